#' Intervals and tests for a trend
#'
#' `confint()` gives intervals for the coefficients or, with `newdata`, for centiles. `vcov()` gives
#' the covariance of the coefficients. `anova()` tests each term of one trend, or compares nested
#' trends. `drop1()` refits the trend without each term in turn.
#'
#' By default, intervals come from the curvature of the likelihood, and take a moment. With smooth
#' terms they include the penalty's allowance for bias, as in mgcv. Those of centiles include the
#' uncertainty of a share on a bound, reach further on a side where the residuals show that the
#' family misses the centile, and are never shorter than the ranks of the residuals allow. They can
#' still be too short for a centile with only a row or two beyond it, and below a detection limit.
#'
#' The bootstrap refits the trend to resamples, with the smoothness held, and gives percentile
#' intervals. It is used if you give `B`, `resample` or `parallel`, and for a two-stage fit.
#'
#' Rows are taken as independent, given the terms. Repeated measures need a random effect, or the
#' intervals are too short. The coefficients of `gap` are often unbounded; centiles are not.
#'
#' @section Tests:
#' A linear term gets a likelihood ratio test from `drop1()` and from `anova()` of two trends, with
#' the smoothness of the other terms held. `anova()` of one trend gives it Wald's test, except in
#' `mass`, where the ratio serves again.
#'
#' The ratio for a smooth term or a random effect has no known law. All three give it a score test
#' instead, at the trend without that term, which weighs smooth departures above rough ones. Where
#' Wald's test of all its coefficients gives a p-value under 1e-10, that is reported. `Df` is the
#' effective degrees of freedom of the term.
#'
#' Two trends can be tested only if one is a special case of the other, as `x` is of `s(x)`, and
#' `s(x)` of `group + s(x, by = group)`. Where there is no valid test the p-value is `NA`, and the
#' table says why.
#'
#' @inheritParams predict.sdist_trend
#' @inheritParams bootsdist
#' @param object A result of [sdist_trend()].
#' @param parm Names or numbers of coefficients.
#' @param level The confidence level.
#' @param B The number of replicates.
#' @param resample `"nonparametric"` draws whole rows, and `"parametric"` new responses.
#' @param type `"wald"` or `"bootstrap"`.
#' @param ... For `anova()`, further trends of the same rows.
#' @param scope For `drop1()`, the terms to drop, named as in its table. The default is all that can
#'   be.
#' @param test Only `"Chisq"` or `"LRT"`, which both mean the tests described below.
#' @return `confint()` returns a matrix of limits. `anova()` and `drop1()` return tables.
#' @examples
#' trend <- sdist_trend(dist ~ speed, cars, scale = ~speed)
#' confint(trend, newdata = data.frame(speed = 20), p = 0.95)
#' drop1(trend)
#' anova(update(trend, scale = ~1), trend)
#' @export
confint.sdist_trend <- function(object, parm, level = 0.95, B = 999,
                                resample = c("nonparametric", "parametric"), newdata = NULL,
                                p = c(0.1, 0.5, 0.9), ..., type = NULL,
                                parallel = c("threads", "future"), probs = NULL,
                                exclude = NULL) {
  object <- checked_trend(object)
  check_no_dots(...)
  check_level(level)
  resampled <- !missing(resample) || ((!missing(B) || !missing(parallel)) && !is_automatic(object))
  type <- trend_interval_type(object, type, resampled)
  p <- check_probabilities(either_probs(p, probs, missing(p)), "p")
  if (is.null(newdata) && !is.null(exclude)) abort("`exclude` applies only with `newdata`.")
  if (!is.null(newdata) && !missing(parm) && !is.null(parm)) abort("Give either `parm` or `newdata`.")
  rows <- if (!is.null(newdata)) trend_rows(object, newdata, exclude)
  if (!is.null(rows) && (type == "wald" || is_automatic(object))) {
    settings <- list(type = type, B = if (!missing(B)) B, parallel = parallel)
    if (!missing(resample)) settings$resample <- resample
    return(centile_limits(object, rows, p, level, settings))
  }
  whole <- with_mass_terms(object)
  wanted <- trend_quantities(object, whole, if (!missing(parm)) parm, rows, p)
  estimate <- wanted(whole$coefficients)
  if (type == "bootstrap") {
    replicates <- trend_replicates(whole, check_replicates(B), resample, check_parallel(parallel))
    values <- do.call(rbind, lapply(asplit(replicates, 1L), wanted))
    return(interval_table(values, estimate, level, "percentile", function(...) tail_levels(level)))
  }
  scores <- stats::qt(tail_levels(level), coefficient_freedom(object))
  ends <- estimate + outer(sqrt(diag(trend_covariance(object)))[names(estimate)], scores)
  structure(ends, dimnames = list(names(estimate), level_labels(level)))
}

# A row for each of `p` at each of `rows` in turn.
centile_limits <- function(trend, rows, p, level, settings = NULL) {
  names <- sprintf(
    "%s: %s", rep(rownames(rows$designs$location), each = length(p)), percent_labels(p)
  )
  if (length(names) == 0L) {
    return(matrix(0, 0L, 2L, dimnames = list(NULL, level_labels(level))))
  }
  views <- trend_views(trend, list(rows), FALSE)
  ends <- do.call(answers, c(list(views, list(NULL, p), level), settings))[[1L]]$ends
  `rownames<-`(ends, names)
}

trend_interval_type <- function(trend, type, resampled) {
  type <- type %||% if (resampled || trend$method == "two-stage") "bootstrap" else "wald"
  type <- check_choice(type, c("wald", "bootstrap"), "type")
  if (type == "wald" && resampled) {
    abort("`B`, `resample` and `parallel` apply only to the bootstrap.")
  }
  type
}

# A function from the coefficients of `whole`, which include those of constant masses, to the named
# quantities that intervals are wanted for.
trend_quantities <- function(trend, whole, parm, rows, p) {
  known <- names(trend$coefficients)
  if (is.null(rows)) {
    parm <- if (is.numeric(parm)) known[parm] else parm %||% known
    if (!all(parm %in% known)) {
      abort("`parm` must be numbers or names of coefficients: ", quoted(known), ".")
    }
    return(function(coefficients) coefficients[parm])
  }
  rows <- with_mass_columns(rows, whole)
  function(coefficients) {
    values <- t(centiles(trend_sets(whole, rows, coefficients), p))
    stats::setNames(c(values), sprintf("%s: %s", colnames(values)[col(values)], rownames(values)))
  }
}

#' @rdname confint.sdist_trend
#' @export
vcov.sdist_trend <- function(object, complete = TRUE, ...) {
  object <- checked_trend(object)
  check_no_dots(...)
  kept <- check_flag(complete, "complete") | !is.na(object$coefficients)
  trend_covariance(object)[kept, kept, drop = FALSE]
}

trend_covariance <- function(trend) {
  if (trend$method == "two-stage") {
    abort(
      "A two-stage trend has no likelihood to take a covariance from. Use confint(), or fit it ",
      "jointly."
    )
  }
  trend[["covariance"]] %||% fit_jointly(trend, no_prior)$covariance
}

# The degrees of freedom of that covariance.
coefficient_freedom <- function(trend) if (is_automatic(trend)) design_freedom(trend) else Inf
