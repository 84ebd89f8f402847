# The summary of a trend, and how both are shown.

#' @rdname predict.sdist_trend
#' @export
summary.sdist_trend <- function(object, p = c(0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95), ...,
                                along = NULL, probs = NULL) {
  object <- upgraded(object)
  check_no_dots(...)
  if (missing(p) && is.null(probs)) probs <- above_mass(object)
  p <- check_probabilities(either_probs(p, probs, missing(p)), "p")
  check_answers(length(object$y), length(p))
  ranges <- apply(shown_parameters(object), 2L, function(x) {
    middle <- if (is_sampled(object)) typical_value(x, TRUE, object$weights) else stats::median(x)
    c(min(x), middle, max(x))
  })
  rownames(ranges) <- c("least", "median", "most")
  # A shrunken coefficient has no test of its own, but its term has one as a smooth does.
  shrunken <- Filter(function(term) term$borrowed, term_table(object))
  table <- if (object$method != "two-stage") coefficient_table(object)
  if (length(shrunken) > 0L) {
    table[rownames(table) %in% unlist(lapply(shrunken, `[[`, "coefficients")), 3:4] <- NA
  }
  smooth <- union(names(smooth_terms(object)), names(shrunken))
  if (is_alone(object)) smooth <- smooth[!sub(":.*", "", smooth) %in% trend_parts]
  bands <- covariate_bands(object, along)
  shares <- function(band) shares_under(unwidened(object), p, band)
  structure(list(
    trend = object, coefficients = object$coefficients, parameters = ranges, table = table,
    smooths = if (length(smooth) > 0L) term_tests(object, term_table(object)[smooth]),
    under = shares(rep(1L, length(object$y)))[1L, ], by_band = shares(bands$band),
    along = bands$along, cautions = trend_cautions(object), format = format_version
  ), class = "summary.sdist_trend")
}

shown_parameters <- function(trend) {
  theta <- row_parameters(trend)
  if (!is_automatic(trend)) {
    return(theta[, parameters_of(trend), drop = FALSE])
  }
  if (trend$pointed && has_mass_terms(trend)) theta[, -(1:2), drop = FALSE] else theta
}

linear_names <- function(trend) {
  smooth <- Map(
    function(smooths, part) {
      curved <- Filter(function(smooth) is.null(smooth[["linear"]]), smooths)
      sprintf("%s:%s", part, unlist(lapply(curved, `[[`, "columns")))
    },
    trend$smooths, names(trend$smooths)
  )
  setdiff(names(trend$coefficients), unlist(smooth))
}

smooth_terms <- function(trend) {
  linear <- linear_names(trend)
  Filter(function(names) !any(names %in% linear), trend_terms(trend))
}

coefficient_table <- function(trend) {
  names <- linear_names(trend)
  error <- sqrt(diag(trend_covariance(trend)))[names]
  z <- trend$coefficients[names] / error
  cbind(
    Estimate = trend$coefficients[names], `Std. Error` = error, `z value` = z,
    `Pr(>|z|)` = 2 * stats::pt(-abs(z), coefficient_freedom(trend))
  )
}

#' @export
print.sdist_trend <- function(x, digits = 4L, ...) print_report(x, digits)

#' @export
print.summary.sdist_trend <- function(x, digits = 4L, ...) print_report(x, digits)

#' @export
report.sdist_trend <- function(x, digits) { # nolint: object_name.
  c(trend_blocks(x, digits), as.list(caution_notes(trend_cautions(x))))
}

trend_blocks <- function(x, digits) {
  linear <- linear_names(x)
  smooth <- smooth_terms(x)
  if (is_alone(x)) {
    linear <- estimated_names(x, linear)
    smooth <- smooth[!sub(":.*", "", names(smooth)) %in% trend_parts]
  }
  cells <- c(
    format_numbers(x$coefficients[linear], digits),
    vapply(smooth, function(names) sprintf("%.1f df", sum(x$edf[names])), "")
  )
  names <- c(linear, names(smooth))
  places <- cbind(sub("^[^:]+:", "", names), sub(":.*", "", names))
  table <- matrix(
    "", length(unique(places[, 1L])), length(unique(places[, 2L])),
    dimnames = lapply(asplit(places, 2L), unique)
  )
  table[places] <- cells
  table <- table[, intersect(names(x$designs), colnames(table)), drop = FALSE]
  blocks(trend_heading(x), table, trend_notes(x))
}

trend_heading <- function(trend) {
  penalised <- length(unlist(trend[["lambdas"]])) > 0L || has_shape_prior(trend)
  way <- if (trend$method == "two-stage") {
    paste("two stages, in", counted(nrow(trend$groups), "group"))
  } else {
    paste0(if (penalised) "penalised ", "maximum likelihood")
  }
  y <- trend_response(trend)
  censored <- y[, "left"] < y[, "right"]
  censored <- sum(if (is_sampled(trend)) censored else trend$weights[censored])
  details <- c(
    paste("n =", with_commas(trend$n)), if (censored > 0) paste(with_commas(censored), "censored"),
    if (!is.null(trend$errors$sample$design)) describe_design(trend$marginal$sample$design),
    if (is_sampled(trend)) "with sampling weights",
    if (!is.null(trend$na.action)) {
      paste(counted(length(trend$na.action), "incomplete row"), "left out")
    }
  )
  fitted <- paste0(" trend fitted to ", trend$label, " (", toString(details), ")")
  if (is_automatic(trend)) {
    return(paste0("Automatic", fitted))
  }
  paste0(capitalised(family_of(trend)$title), fitted, " by ", way)
}

trend_notes <- function(trend) {
  df <- trend_freedom(trend)
  widening <- widening_of(trend)
  # Rows that are weighted for sampling, or are not independent, have no likelihood to compare by.
  has_likelihood <- !is_sampled(trend) && !is_dependent(trend[["errors"]]$sample)
  criteria <- sprintf(
    "The log-likelihood is %.2f on %s degrees of freedom, and the AIC is %.2f.", trend$loglik,
    format(round(df, 1L)), 2 * (df - trend$loglik)
  )
  c(
    if (is_automatic(trend)) automatic_trend_notes(trend),
    if (trend$loglik == -Inf) outside_note(trend) else if (has_likelihood) criteria,
    if (!is_automatic(trend)) {
      fixed <- list(fixed = trend[["fixed"]], F0 = 0.5)
      c(fixed_note(fixed), bounds_notes(trend), mass_note(trend), shape_notes(trend))
    },
    random_notes(trend),
    if (widening >= 0.01) {
      paste0("The spread is widened by ", shown_share(widening), ", to hold for new data.")
    },
    if (anyNA(trend$coefficients[linear_names(trend)]) && !is_alone(trend)) {
      "Terms shown as NA repeat others and are not used."
    }
  )
}

shape_notes <- function(trend) {
  theta <- trend_sets(trend)$theta
  gap <- theta[, "h"] - theta[, "g"]
  edge <- ncol(trend$designs$gap) > 0L && (all(gap < 0.02) || all(gap > 900))
  c(
    if (edge) {
      "The shape is on the edge of the family, where the coefficients of `gap` mean little."
    },
    if (ncol(trend$designs$skew) > 0L && mean(theta[, "g"] < 0.101) > 0.5) {
      paste0(
        "g is at its least value, 0.1.",
        if (!is_bounded(trend)) " For a positive response, `bounds = c(0, Inf)` may fit better."
      )
    },
    if (has_shape_prior(trend) && length(all_smooths(trend, core_parts(trend))) == 0L) {
      # The prior is on g and gamma, and leaves h free to reach an edge.
      if (edge) {
        "These rows do not settle g either, so a prior holds it steady."
      } else {
        "These rows do not settle the shape, so a prior holds it near the normal one."
      }
    }
  )
}

mass_note <- function(trend) {
  if (!has_mass_terms(trend)) {
    return(NULL)
  }
  bounds <- vapply(bounds_of(trend)[trend$mass > 0], format, "")
  paste0(
    "That is over all rows: `mass` is the log odds of lying at ", bounds[1L],
    if (length(bounds) > 1L) paste0(", and `upper` that of lying at ", bounds[2L], " otherwise"),
    "."
  )
}

#' @export
report.summary.sdist_trend <- function(x, digits) { # nolint: object_name.
  first <- trend_blocks(x$trend, digits)
  if (!is.null(x[["table"]])) {
    first[[2L]] <- format_numbers(x$table, rep(c(digits, 3L), c(2L, 2L) * nrow(x$table)))
    first[[2L]][is.na(x$table) & !is.na(x$table[, 1L])] <- ""
    if (is_alone(x$trend)) first[[2L]] <- first[[2L]][!is.na(x$table[, 1L]), , drop = FALSE]
  }
  shares <- rbind(all = x$under, if (NROW(x[["by_band"]]) > 1L) x$by_band)
  c(first, as.list(caution_notes(x$cautions)), blocks(
    if (!is.null(x[["smooths"]])) {
      kind <- if (is_automatic(x$trend)) "Smooth and shrunken" else "Smooth"
      paste(kind, "terms, with their effective degrees of freedom:")
    },
    if (!is.null(x[["smooths"]])) format_numbers(as.matrix(x$smooths), 3L),
    "Parameters over the rows:", format_numbers(x$parameters, digits),
    paste0(
      "Percentage of the data under each centile curve",
      if (widening_of(x$trend) >= 0.01) " before it is widened",
      if (nrow(shares) > 1L) paste(", overall and by", x$along), ":"
    ),
    replace(format_numbers(round(100 * shares, 1L), digits), is.na(shares), "-"),
    if (anyNA(shares)) "A dash marks a centile that censoring hides, so the data cannot check it."
  ))
}
