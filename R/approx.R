#' The closest S distribution to a known one
#'
#' Finds the member of the family whose largest error in probability is least, from a quantile
#' function or from a few quantiles.
#'
#' Four pairs determine the four parameters, if some S distribution passes through them. With three
#' pairs `h` is held at 2, or at another round value if they cannot be met so. With two, `g` is also
#' held at 1, which is the logistic shape. Use `fixed` to choose otherwise. A warning says when up
#' to four pairs cannot be met. The generalised family holds `gamma` at 1 after `h`.
#'
#' A probability of 0 gives the lower end of the support, which then becomes `x0`. A probability of
#' 1 gives an upper bound, as in `bounds`, and a value of probability 0 is then the lower bound.
#'
#' A small error in probability does not make far tails agree: the approximation may have an end
#' where the original has none, or the reverse. To keep it positive, use `bounds = c(0, Inf)`.
#'
#' @param quantile_function The quantile function of a continuous distribution. It may instead be
#'   the pairs: a data frame or matrix of probabilities and values, or values with names such as
#'   `"5%"`.
#' @param ... Arguments for `quantile_function`. For `plot`, graphical arguments as in
#'   [plot.fitsdist()].
#' @param probs,values The pairs, as two vectors.
#' @param p Another name for `probs`.
#' @inheritParams fitsdist
#' @return A list of class `"sdist_approx"` with `coefficients`, `F0`, `max_error`, the probability
#'   `at` which that error occurs, `converged`, `boundary`, and the data frame `target` of
#'   probabilities `p` and values `x`. It has methods for `coef`, `quantile`, `mean`, `print`,
#'   `plot` and [simulate()][fitsdist-methods], and can be passed to [psdist()] and its siblings.
#' @examples
#' closest <- sdist_approx(qgamma, shape = 3)
#' closest
#' plot(closest)
#'
#' # An expert's 5th, 50th and 95th percentiles
#' stated <- sdist_approx(probs = c(0.05, 0.5, 0.95), values = c(2, 5, 12))
#' quantile(stated, 0.99)
#' simulate(stated, n = 5, seed = 1)
#' @export
sdist_approx <- function(quantile_function, ..., probs = NULL, values = NULL, F0 = 0.5,
                         fixed = NULL, family = c("s", "gs"), bounds = c(-Inf, Inf), p = NULL) {
  probs <- either_probs(probs, p)
  spec <- new_spec("ks", family, check_bounds(bounds, NULL), F0, fixed)
  given <- !missing(quantile_function)
  if (given == !is.null(c(probs, values))) {
    abort("Give either a quantile function, or both `probs` and `values`.")
  }
  if (given && is.function(quantile_function)) {
    call <- match.call(expand.dots = FALSE)
    label <- expression_label(as.call(c(call$quantile_function, quote(p), call$...)))
    return(
      approximate_function(tabulate_quantiles(function(p) quantile_function(p, ...)), spec, label)
    )
  }
  check_no_dots(...)
  approximate_pairs(if (given) read_pairs(quantile_function) else check_pairs(probs, values), spec)
}

# Steps of 5e-5, which bound the error between them, and finer ones in the tails.
tabulate_quantiles <- function(quantiles) {
  tails <- 10^seq(-8, -4.4, by = 0.2)
  p <- c(tails, 1:19999 / 20000, 1 - rev(tails))
  x <- quantiles(p)
  if (!is.numeric(x) || length(x) != length(p) || anyNA(x)) {
    abort(
      "`quantile_function` must return a number for each of many probabilities. Check its ",
      "arguments, or wrap it in Vectorize()."
    )
  }
  rising <- is.finite(x) & x > cummax(c(-Inf, x[-length(x)]))
  if (mean(rising) < 0.95) {
    abort(
      "`quantile_function` must rise with the probability, as that of a continuous variable does."
    )
  }
  data.frame(p = p[rising], x = as.double(x[rising]))
}

read_pairs <- function(pairs) {
  if (length(dim(pairs)) == 2L && ncol(pairs) == 2L) {
    pairs <- as.data.frame(pairs)
    return(check_pairs(pairs[[1L]], pairs[[2L]]))
  }
  if (is.null(names(pairs)) || !all(grepl("^[0-9.]+ ?%$", names(pairs)))) {
    abort(
      "`quantile_function` must be a function such as qnorm. Give pairs as `probs` and `values`."
    )
  }
  check_pairs(as.double(sub("%", "", names(pairs))) / 100, pairs)
}

check_pairs <- function(probs, values) {
  probs <- check_probabilities(probs, "probs")
  values <- as_numbers(values, "`values`")
  if (length(probs) != length(values) || length(probs) < 2L || !all(is.finite(values))) {
    abort("`probs` and `values` must be at least two pairs of finite numbers.")
  }

  pairs <- data.frame(p = probs, x = values)[order(probs), ]
  if (any(diff(pairs$p) <= 0 | diff(pairs$x) <= 0)) {
    abort("`values` must rise with `probs`, with no ties.")
  }
  pairs
}

# A stated greatest value becomes a bound. So does a least one beside it; alone, that becomes x0.
with_stated_ends <- function(spec, pairs) {
  check_within(pairs$x, spec$bounds)
  least <- pairs$x[pairs$p == 0]
  most <- pairs$x[pairs$p == 1]
  if (length(most) > 0L) spec$bounds[2L] <- most
  if (length(least) > 0L && is_bounded(spec)) {
    spec$bounds[1L] <- least
  } else if (length(least) > 0L && !"x0" %in% names(spec$fixed)) {
    spec$F0 <- 0
    spec$fixed["x0"] <- least
  }
  if (any(pairs$x %in% spec$bounds & !pairs$p %in% 0:1)) {
    abort("A value on a bound must have the probability 0 or 1.")
  }
  spec
}

# Tries each way to hold the `spare` parameters, until one meets the pairs.
closest_shape <- function(pairs, inside, spec, spare) {
  best <- NULL
  for (h in if (spare > 0L) held_h else NA) {
    fit <- fit_targets(inside, range(inside$x), hold_shape(spec, spare, h))
    if (is.null(fit)) next
    found <- new_approx(fit, pairs, counted(nrow(pairs), "quantile"))
    if (found$max_error < min(best$max_error, Inf)) best <- found
    if (best$max_error < 1e-7) break
  }
  best
}

# With an exponent below 1 the support stops short of its bound, which no error in probability
# shows. The exponent of a stated end is then held at 1.
reaching_ends <- function(closest, spec, stated) {
  best <- closest(spec)
  short <- names(which(tail_exponents(best) < 1 & stated & is.finite(spec$bounds)))
  if (length(short) == 0L) {
    return(best)
  }
  if (any(short %in% names(spec$fixed))) {
    abort("With `", short[1L], "` fixed below 1, the distribution cannot reach the stated end.")
  }
  spec$fixed[short] <- 1
  reaching_ends(closest, spec, stated)
}

approximate_pairs <- function(pairs, spec) {
  spec <- with_stated_ends(spec, pairs)
  inside <- pairs[!pairs$x %in% spec$bounds, ]
  if (nrow(inside) < 2L) {
    if (nrow(inside) == 0L) {
      abort("State at least one quantile between the least and the greatest value.")
    }
    # One quantile leaves the scale open too. This makes the family's logistic shape uniform.
    if (!"alpha" %in% names(spec$fixed)) spec$fixed["alpha"] <- 1
    inside <- with_neighbour(inside, spec)
  }
  stated <- sum(pairs$p > 0 & !pairs$x %in% spec$bounds)
  closest <- function(spec) {
    closest_shape(pairs, inside, spec, length(free_parameters(spec)) - stated) %||%
      abort_infeasible(spec)
  }
  best <- reaching_ends(closest, spec, c(any(pairs$p == 0), any(pairs$p == 1)))
  if (length(free_parameters(spec)) >= stated && best$max_error > 1e-4) {
    warn(
      "No member of the family passes through these quantiles. The closest misses by ",
      format(best$max_error, digits = 2L), " in probability."
    )
  }
  best
}

# Where too few pairs are stated, h is held at the first of these that lets them be met. With NA
# nothing is held.
held_h <- c(2, 3, 5, 10, 30, 100, 1000, 1, NA)

hold_shape <- function(spec, spare, h) {
  if (is.na(h)) {
    return(spec)
  }
  shape <- c(h = max(h, spec$fixed["g"] + 1, na.rm = TRUE), g = if (spec$F0 == 0) 0.5 else 1)
  shape[["g"]] <- min(shape[["g"]], c(spec$fixed, shape)[["h"]] - 1)
  shape <- c(shape[1L], gamma = 1, shape[2L])
  held <- utils::head(shape[names(shape) %in% free_parameters(spec)], spare)
  spec$fixed <- check_parameters(c(spec$fixed, held), "fixed", spec)
  spec
}

# A search needs two targets. The second is a close one, on the logistic curve through the first.
with_neighbour <- function(pair, spec) {
  step <- 1e-6 * min(abs(pair$x - spec$bounds))
  rise <- spec$fixed[["alpha"]] * diff(inward(pair$x + c(0, step), spec$bounds))
  rbind(pair, data.frame(p = stats::plogis(stats::qlogis(pair$p) + rise), x = pair$x + step))
}

# Each end is sought both beyond all the targets and among them. Each search fits a thin grid, and
# then adds the points where the error peaks.
approximate_function <- function(target, spec, label) {
  check_within(target$x, spec$bounds)
  target <- target[!target$x %in% spec$bounds, ]
  coarse <- pmin(target$p, 1 - target$p) < 1e-4 | seq_along(target$p) %% 25L == 0L
  inset <- c(0L, nrow(target) %/% 5L)
  spans <- expand.grid(
    1L + inset, nrow(target) - if ("gamma" %in% parameters_of(spec)) inset else 0L
  )
  found <- lapply(asplit(as.matrix(spans), 1L), function(span) {
    used <- coarse
    for (round in 1:3) {
      fit <- fit_targets(target[used, ], target$x[span], spec)
      if (is.null(fit)) return(NULL)
      error <- abs(probability_errors(fit, target))
      peaks <- error >= pmax(c(error[-1L], 0), c(0, error[-length(error)]), max(error[used]))
      used <- used | peaks | c(peaks[-1L], FALSE) | c(FALSE, peaks[-length(peaks)])
    }
    new_approx(fit, target, label)
  })
  found <- Filter(length, found)
  if (length(found) == 0L) abort_infeasible(spec)
  best <- found[[which.min(vapply(found, `[[`, 0, "max_error"))]]
  best$target <- target[coarse, ]
  best
}

probability_errors <- function(fit, target) at_fit("p", target$x, fit) - target$p

new_approx <- function(fit, target, label) {
  error <- abs(probability_errors(fit, target))
  fields <- c("coefficients", "converged", "boundary", "edge", "F0", "fixed", "family", "bounds")
  structure(c(fit[fields], list(
    max_error = max(error), at = target$p[which.max(error)], target = target, label = label,
    format = format_version
  )), class = "sdist_approx")
}

#' @export
coef.sdist_approx <- function(object, ...) {
  refuse_newdata(...)
  object$coefficients
}

#' @export
quantile.sdist_approx <- function(x, ...) quantile.fitsdist(x, ...)

#' @export
print.sdist_approx <- function(x, digits = 4L, ...) print_report(x, digits, ...)

#' @export
report.sdist_approx <- function(x, digits) { # nolint: object_name.
  error <- if (x$max_error < 1e-8) {
    "below 1e-8"
  } else {
    paste0(
      format(x$max_error, digits = 2L), ", at the ", percent_labels(signif(x$at, 3L)), " quantile"
    )
  }
  blocks(
    paste("The closest", family_of(x)$title, "to", x$label), parameter_table(x, digits),
    c(paste0("The largest error in probability is ", error, "."), parameter_notes(x),
      if (!x$converged) "The search ended before it converged.")
  )
}

#' @rdname sdist_approx
#' @param x A result of `sdist_approx()`.
#' @export
plot.sdist_approx <- function(x, ...) {
  draw_panels(panels(x), list(...))
  invisible(x)
}

#' @export
panels.sdist_approx <- function(x, ...) { # nolint: object_name.
  check_no_dots(...)
  target <- x$target
  kind <- if (nrow(target) > 100L) "line" else "points"
  p <- c(0.002, 1:199 / 200, 0.998)
  values <- at_fit("q", p, x)
  curves <- list(
    layer("line", values, p, series = 1L, label = capitalised(family_of(x)$title)),
    layer(kind, target$x, target$p, series = 2L, label = x$label, lty = 2L)
  )
  errors <- list(
    layer("line", 0:1, 0), layer(kind, target$p, probability_errors(x, target), series = 1L)
  )
  ends <- with_margin(c(values, if (kind == "points") target$x))
  list(
    panel(curves, "Distribution function", "Value", "Probability", ends,
          probability_range, "bottomright"),
    panel(errors, "Error in probability", "Probability", "Error")
  )
}
