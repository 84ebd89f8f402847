#' Tolerance intervals
#'
#' Gives limits that hold at least a stated share of the population, with a stated confidence. They
#' need no normal distribution, and unlike limits from ranks they exist for a sample of any size.
#'
#' One limit is a confidence limit of a quantile, as [sdist_estimate()] gives it. Two limits are
#' those of the quantiles that leave half of `1 - content` on each side. They are moved out together
#' until the interval holds `content` of the distribution in a share `level` of its draws.
#'
#' The draws are those of [sdist_estimate()]. By default they allow for misfit.
#'
#' @param fit A result of [fitsdist()], also by group, of [bootsdist()] or of [sdist_trend()].
#' @inheritParams sdist_estimate
#' @param content The shares of the population to hold.
#' @param level The confidence.
#' @param side `"both"`, or `"lower"` or `"upper"` for that limit alone. The other end is then the
#'   bound of the variable.
#' @param ... `B`, `resample` and `parallel`, as in [confint.fitsdist()].
#' @return A data frame with the columns `content`, `level`, `lower` and `upper`, and for fits by
#'   group also `group`; those of any `newdata` come first.
#'   Its attribute `"cautions"` holds those of the fit, which are printed.
#' @examples
#' fit <- fitsdist(airquality$Wind, "auto")
#' sdist_tolerance(fit, content = 0.9)
#' sdist_tolerance(fit, side = "upper")
#' @export
sdist_tolerance <- function(fit, content = 0.95, level = 0.95, side = c("both", "lower", "upper"),
                            ..., newdata = NULL, exclude = NULL) {
  check_draw_dots(...)
  fit <- as_verb_model(fit, "fit", newdata, exclude, 2, ...)
  fit <- stand_ins(fit, ...) %||% fit
  fits <- laws(fit)
  side <- check_side(side, level)
  if (!is.numeric(content) || length(content) == 0L || !isTRUE(all(content > 0 & content < 1))) {
    abort("`content` must hold shares above 0 and below 1, such as 0.95.")
  }
  ends <- if (side == "both") {
    drawn <- draws(fit, level, ..., guard = size_guard(fit, whole_law * length(content)))
    Map(function(law, member) {
      mention_unobserved(law, c(1 - content, 1 + content) / 2)
      known <- !is.na(at_fit("q", 0.5, law))
      do.call(rbind, lapply(seq_along(known), function(row) {
        if (!known[row]) {
          return(matrix(NA_real_, length(content), 2L))
        }
        two_sided_limits(drawn$sets(member, row), drawn, member, content, level)
      }))
    }, fits, seq_along(fits))
  } else {
    one_sided_limits(fit, content, level, side, ...)
  }
  result <- as_estimates(class = "sdist_tolerance", Map(function(law, ends) {
    list(
      table = list(
        content = rep_len(content, NROW(ends)), level = rep(level, NROW(ends)), lower = ends[, 1L],
        upper = ends[, 2L]
      ),
      cautions = cautions_for(law, NULL)
    )
  }, fits, ends))
  # With no estimate beside it, a limit takes its digits from the rough error of a quantile.
  errors <- vapply(fits, function(fit) {
    quantiles <- across_sets("q", c(0.05, 0.95), fitted_set(fit))
    min(quantiles[, 2L] - quantiles[, 1L], Inf, na.rm = TRUE) / sqrt(about(fit)$n)
  }, 0)
  with_newdata(structure(result, error = min(errors[errors > 0], Inf)), newdata, length(content))
}

one_sided_limits <- function(model, content, level, side, ...) {
  open <- match(side, c("upper", "lower"))
  fits <- laws(model)
  drawn <- draws(model, level, ..., guard = size_guard(model, length(content)))
  requests <- lapply(fits, request_to, list(probs = if (open == 1L) content else 1 - content))
  Map(function(law, ends) {
    ends[, open] <- about(law)$bounds[open]
    ends
  }, fits, drawn$limits(requests, 2 * level - 1))
}

two_sided_limits <- function(sets, drawn, member, content, level) {
  if (level > 0.5) level <- drawn$tails(2 * level - 1, member)[2L]
  t(vapply(content, function(share) {
    quantiles <- across_sets("q", tail_levels(share), sets)
    ends <- cbind(sort(quantiles[, 1L], decreasing = TRUE), sort(quantiles[, 2L]))
    holds <- function(rank) {
      # A point mass on the lower limit is inside.
      below <- if (ends[rank, 1L] <= sets$bounds[1L]) -Inf else just_below(ends[rank, 1L], sets)
      p <- across_sets("p", c(below, ends[rank, 2L]), sets)
      mean(p[, 2L] - p[, 1L] >= share) >= level - 1e-12
    }
    ranks <- c(0L, nrow(ends))
    while (diff(ranks) > 1L) {
      middle <- sum(ranks) %/% 2L
      ranks[1L + holds(middle)] <- middle
    }
    ends[ranks[2L], ]
  }, double(2L)))
}
