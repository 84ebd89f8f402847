# The summary of a trend, and how both are shown.

#' @rdname predict.sdist_trend
#' @export
summary.sdist_trend <- function(object, p = c(0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95), ...,
                                along = NULL, probs = NULL) {
  object <- upgraded(object)
  check_no_dots(...)
  if (missing(p) && is.null(probs)) probs <- above_mass(object)
  p <- check_probabilities(either_probs(p, probs, missing(p)), "p")
  check_answers(length(object$frame$y), length(p))
  ranges <- apply(shown_parameters(object), 2L, function(x) {
    weights <- object$frame$weights
    middle <- if (is_sampled(object)) typical_value(x, TRUE, weights) else stats::median(x)
    c(min(x), middle, max(x))
  })
  rownames(ranges) <- c("least", "median", "most")
  # A shrunken coefficient has no test of its own, but its term has one as a smooth does.
  shrunken <- Filter(function(term) term$borrowed, term_table(object))
  table <- coefficient_table(object)
  table[rownames(table) %in% unlist(lapply(shrunken, `[[`, "coefficients")), 3:4] <- NA
  smooth <- union(names(smooth_terms(object)), used_terms(object, names(shrunken)))
  bands <- covariate_bands(object, along)
  checked <- as_checked(object)
  shares <- function(band) shares_under(checked, p, band)
  structure(list(
    trend = object, coefficients = object$coefficients, parameters = ranges, table = table,
    smooths = if (length(smooth) > 0L) term_tests(object, term_table(object)[smooth]),
    under = shares(rep(1L, length(object$frame$y)))[1L, ], by_band = shares(bands$band),
    along = bands$along, cautions = trend_cautions(object), format = format_version
  ), class = "summary.sdist_trend")
}

# A response of a few values has nothing but its shares.
shown_parameters <- function(trend) {
  theta <- row_parameters(trend)
  if (is_pointed_trend(trend) && ncol(theta) > 2L) theta[, -(1:2), drop = FALSE] else theta
}

linear_names <- function(trend) {
  curved <- lapply(part_names(trend), function(part) {
    smooths <- Filter(function(smooth) is.null(smooth[["linear"]]), part_smooths(trend, part))
    sprintf("%s:%s", part, unlist(lapply(smooths, `[[`, "columns")))
  })
  setdiff(shown_names(trend), unlist(curved))
}

# Which of the terms with these `names` have some coefficient.
used_terms <- function(trend, names) {
  terms <- trend_terms(trend)[names]
  names(Filter(function(own) length(estimated_names(trend, own)) > 0L, terms))
}

smooth_terms <- function(trend) {
  linear <- linear_names(trend)
  terms <- Filter(function(names) !any(names %in% linear), trend_terms(trend))
  terms[used_terms(trend, names(terms))]
}

# The linear coefficients to print. Those that repeat others are shown as NA, but not those of a
# centre that was never fitted.
printed_names <- function(trend) {
  linear <- linear_names(trend)
  if (trend$base$link$centred) linear else estimated_names(trend, linear)
}

coefficient_table <- function(trend) {
  names <- linear_names(trend)
  error <- sqrt(diag(trend$base$covariance))[names]
  z <- trend$coefficients[names] / error
  cbind(
    Estimate = trend$coefficients[names], `Std. Error` = error, `z value` = z,
    `Pr(>|z|)` = 2 * stats::pt(-abs(z), design_freedom(trend))
  )
}

#' @export
print.sdist_trend <- function(x, digits = 4L, ...) print_report(x, digits, ...)

#' @export
print.summary.sdist_trend <- function(x, digits = 4L, ...) print_report(x, digits, ...)

#' @export
report.sdist_trend <- function(x, digits) { # nolint: object_name.
  c(trend_blocks(x, digits), as.list(caution_notes(trend_cautions(x))))
}

trend_blocks <- function(x, digits) {
  if (inherits(x$base, "sample_base") && on_levels(x$base$errors)) {
    return(level_blocks(x$base$errors, digits))
  }
  linear <- printed_names(x)
  smooth <- smooth_terms(x)
  cells <- c(
    format_numbers(x$coefficients[linear], digits),
    vapply(smooth, function(names) sprintf("%.1f df", sum(x$edf[names])), "")
  )
  names <- c(linear, names(smooth))
  places <- cbind(sub("^[^:]+:", "", names), sub("^cut.*", "cut", sub(":.*", "", names)))
  table <- matrix(
    "", length(unique(places[, 1L])), length(unique(places[, 2L])),
    dimnames = lapply(asplit(places, 2L), unique)
  )
  table[places] <- cells
  table <- table[, intersect(c(part_names(x), "cut"), colnames(table)), drop = FALSE]
  described <- fitter_of(x$method)$describe(x)
  blocks(trend_heading(x, described), table, c(described$notes, trend_notes(x)))
}

trend_heading <- function(trend, described = fitter_of(trend$method)$describe(trend)) {
  frame <- trend$frame
  y <- trend_response(trend)
  censored <- y[, "left"] < y[, "right"]
  censored <- sum(if (is_sampled(trend)) censored else frame$weights[censored])
  design <- trend$base$reading$recording$sample[["design"]]
  details <- c(
    paste("n =", with_commas(frame$n)), if (censored > 0) paste(with_commas(censored), "censored"),
    if (!is.null(design)) describe_design(design), if (is_sampled(trend)) "with sampling weights",
    if (!is.null(frame$na.action)) {
      paste(counted(length(frame$na.action), "incomplete row"), "left out")
    }
  )
  fitted <- paste0(" trend fitted to ", frame$label, " (", toString(details), ")")
  paste0(described$kind, fitted, described$way)
}

trend_notes <- function(trend) {
  df <- trend$base$df
  widening <- widening_of(trend)
  # Rows that are weighted for sampling, or are not independent, have no likelihood to compare by.
  has_likelihood <- !is_sampled(trend) && is.null(trend_design(trend))
  criteria <- sprintf(
    "The log-likelihood is %.2f on %s degrees of freedom, and the AIC is %.2f.", trend$loglik,
    format(round(df, 1L)), 2 * (df - trend$loglik)
  )
  if (is_refined(trend) || is_bent(trend)) {
    criteria <- sub("^The", "For the formula alone, the", criteria)
  }
  c(
    if (trend$loglik == -Inf) outside_note(trend) else if (has_likelihood) criteria,
    gap_notes(trend$frame), origin_note(trend$frame), random_notes(trend),
    if (widening >= 0.01) {
      paste0("The spread is widened by ", shown_share(widening), ", to hold for new data.")
    },
    if (anyNA(trend$coefficients[printed_names(trend)])) {
      "Terms shown as NA repeat others and are not used."
    }
  )
}

origin_note <- function(frame) {
  origins <- unlist(unname(lapply(frame$linear, attr, "origins")))
  origins <- origins[!duplicated(names(origins))]
  shown <- vapply(names(origins), function(name) {
    x <- frame$covariates[[name]]
    format(if (is.null(x)) origins[[name]] else min(x), digits = 15L)
  }, "")
  sprintf("In the coefficients, %s is measured from %s.", names(origins), shown)
}

#' @export
report.summary.sdist_trend <- function(x, digits) { # nolint: object_name.
  first <- trend_blocks(x$trend, digits)
  if (!is.null(x[["table"]]) && length(printed_names(x$trend)) > 0L) {
    first[[2L]] <- format_numbers(x$table, rep(c(digits, 3L), c(2L, 2L) * nrow(x$table)))
    first[[2L]][is.na(x$table) & !is.na(x$table[, 1L])] <- ""
    first[[2L]] <- first[[2L]][rownames(x$table) %in% printed_names(x$trend), , drop = FALSE]
  }
  shares <- rbind(all = x$under, if (NROW(x[["by_band"]]) > 1L) x$by_band)
  c(first, as.list(caution_notes(x$cautions)), blocks(
    if (!is.null(x[["smooths"]])) {
      shrunken <- any(vapply(all_smooths(x$trend), is_borrowed, NA))
      kind <- if (shrunken) "Smooth and shrunken" else "Smooth"
      paste(kind, "terms, with their effective degrees of freedom:")
    },
    if (!is.null(x[["smooths"]])) format_numbers(as.matrix(x$smooths), 3L),
    "Parameters over the rows:", format_numbers(x$parameters, digits),
    paste0(
      "Percentage of the data under each centile curve",
      if (is_refined(x$trend)) " when they are left out",
      if (!is_refined(x$trend) && widening_of(x$trend) >= 0.01) " before it is widened",
      if (nrow(shares) > 1L) paste(", overall and by", x$along), ":"
    ),
    replace(format_numbers(round(100 * shares, 1L), digits), is.na(shares), "-"),
    if (anyNA(shares)) "A dash marks a centile that censoring hides, so the data cannot check it."
  ))
}
