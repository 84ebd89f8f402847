#' Intervals and tests for a trend
#'
#' `confint()` gives intervals for the coefficients or, with `newdata`, for centiles. `vcov()` gives
#' the covariance of the coefficients. `anova()` tests each term of one trend, or compares nested
#' trends.
#'
#' The bootstrap refits the trend to resamples, with the smoothness held. It is used if you give
#' `resample` or `type = "bootstrap"`, and for coefficients also if you give `B` or `parallel`.
#'
#' A joint or two-stage trend takes its rows as independent, given the terms. Repeated measures need
#' a random effect, or `cluster` in an automatic trend, or the intervals are too short.
#'
#' @section Coefficients:
#' The covariance of an automatic trend joins the curvature of a robust working likelihood with a
#' jackknife of its rows or clusters. With smooth terms it includes the penalty's allowance for
#' bias, as in mgcv. All intervals use Student's t, with the degrees of freedom of [df.residual()].
#'
#' The curvature of the family's own likelihood misleads if the family is wrong, or if an end of the
#' support rests on the rows, as with flat or very skewed errors. So for the median and the scale of
#' a joint trend it is raised, wherever it is less, to the covariance that an automatic trend would
#' give the same terms. The intercepts also allow for the family's missing the median or the density
#' there, unless its whole shape is `fixed`. Terms of the shape are raised to the family's own
#' sandwich, and those of `gap` are often unbounded. A two-stage trend adds its distance from the
#' joint estimate.
#'
#' @section Centiles:
#' Limits of centiles come from draws, as do those of [sdist_estimate()]. Each draw has its own
#' coefficients, its own shares on the masses and its own law of the errors. That law is drawn about
#' the automatic fit of the residuals, so the limits can reach a centile that the family misses. All
#' rows and centiles share the draws, and a limit never falls as its centile rises. Use [set.seed()]
#' to repeat them.
#'
#' @section Tests:
#' Every method has the same tests. A linear term gets Wald's test, and one in a point mass a score
#' test. A smooth term or a random effect gets a score test that weighs smooth departures above
#' rough ones; its `Df` is its effective degrees of freedom. All take their variance from the
#' jackknife, and use an F law that allows for few rows or clusters. A ratio of likelihoods would
#' hold only if the family were right.
#'
#' Two trends can be tested only if one is a special case of the other, as `x` is of `s(x)`, and
#' `s(x)` of `group + s(x, by = group)`. Where there is no valid test the p-value is `NA`, and the
#' table says why.
#'
#' Two trends are compared by the terms that the larger adds, as it has fitted them. The statistic
#' stands under `LRT`, as in R's other tables. It is a ratio of likelihoods only where two joint
#' trends differ in `family` or `fixed`, and have neither smooths nor a prior.
#'
#' @inheritParams predict.sdist_trend
#' @inheritParams bootsdist
#' @param object A result of [sdist_trend()].
#' @param parm Names or numbers of coefficients.
#' @param level The confidence level.
#' @param B The number of replicates, or for centiles without a bootstrap the least number of draws.
#' @param resample `"nonparametric"` draws whole rows, and `"parametric"` new responses.
#' @param type `"wald"` for the intervals that are described below, or `"bootstrap"`.
#' @param complete `FALSE` leaves out the rows and columns of aliased coefficients.
#' @param ... For `anova()`, further trends of the same rows.
#' @param test Only `"Chisq"` or `"LRT"`, which both mean the tests described below.
#' @return `confint()` returns a matrix of limits. `anova()` returns a table.
#' @seealso [drop1.sdist_trend()] for single terms and for `step()`.
#' @examples
#' trend <- sdist_trend(dist ~ speed, cars, scale = ~speed)
#' confint(trend, newdata = data.frame(speed = 20), p = 0.95)
#' anova(trend)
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
  p <- check_probabilities(either_probs(p, probs, missing(p)), "p")
  if (missing(parm)) parm <- NULL
  if (!is.null(newdata)) check_request(object, newdata, length(p), TRUE)
  rows <- limited_rows(object, parm, newdata, exclude)
  if (!is.null(rows)) {
    return(centile_limits(
      object, rows, p, level, type = type, B = if (!missing(B)) B,
      resample = if (!missing(resample)) resample, parallel = parallel
    ))
  }
  estimate <- named_coefficients(object, parm)
  resampled <- !missing(B) || !missing(resample) || !missing(parallel)
  if (trend_interval_type(type, resampled) == "bootstrap") {
    replicates <- trend_replicates(object, check_replicates(B), resample, check_parallel(parallel))
    values <- replicates[, names(estimate), drop = FALSE]
    return(interval_table(values, estimate, level, "percentile", function(...) tail_levels(level)))
  }
  scores <- stats::qt(tail_levels(level), design_freedom(object))
  ends <- estimate + outer(sqrt(diag(object$base$covariance))[names(estimate)], scores)
  dimnames(ends) <- list(names(estimate), level_labels(level))
  with_open_coefficients(ends, object)
}

# The rows for which confint() is to give limits, or NULL if those are for coefficients.
limited_rows <- function(trend, parm, newdata, exclude) {
  if (is.null(newdata) && !is.null(exclude)) abort("`exclude` applies only with `newdata`.")
  if (!is.null(newdata) && !is.null(parm)) abort("Give either `parm` or `newdata`.")
  if (!is.null(newdata)) trend_rows(trend, newdata, exclude)
}

# A row for each of `p` at each of `rows` in turn.
centile_limits <- function(trend, rows, p, level, ...) {
  names <- rownames(rows$designs$location)
  if (length(names) == 0L || length(p) == 0L) {
    return(matrix(0, 0L, 2L, dimnames = list(NULL, level_labels(level))))
  }
  views <- trend_model(trend, list(rows), FALSE)
  ends <- answers(views, list(probs = p), level, ...)[[1L]]$ends
  `rownames<-`(ends, sprintf("%s: %s", rep(names, each = length(p)), percent_labels(p)))
}

trend_interval_type <- function(type, resampled) {
  type <- type %||% if (resampled) "bootstrap" else "wald"
  type <- check_choice(type, c("wald", "bootstrap"), "type")
  if (type == "wald" && resampled) {
    abort("`B`, `resample` and `parallel` apply only to the bootstrap.")
  }
  type
}

named_coefficients <- function(trend, parm) {
  known <- names(trend$coefficients)
  parm <- if (is.numeric(parm)) known[parm] else parm %||% known
  if (!all(parm %in% known)) {
    abort("`parm` must be numbers or names of coefficients: ", quoted(known), ".")
  }
  trend$coefficients[parm]
}

#' @rdname confint.sdist_trend
#' @export
vcov.sdist_trend <- function(object, complete = TRUE, ...) {
  object <- checked_trend(object)
  check_no_dots(...)
  kept <- which(check_flag(complete, "complete") | !is.na(object$coefficients))
  object$base$covariance[kept, kept, drop = FALSE]
}
