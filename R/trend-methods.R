#' Predictions from a trend
#'
#' `predict()` gives centiles, z-scores, parameters, or where an observation falls. `residuals()`
#' gives quantile residuals, which are standard normal if the model holds, and `fitted()` the
#' medians. `summary()` adds standard errors, tests of the smooth terms, and the share of the data
#' under each centile curve, both overall and within bands of a covariate. Those shares are
#' counted before the spread of a smooth trend is widened for new rows.
#'
#' A z-score is the normal score of an observation's probability, between -3 and 3. No sample
#' determines the tails beyond that, so further out it continues in a straight line, as the growth
#' standards of the World Health Organization do: each step as long as that from 2 to 3 adds 1. It
#' is thus finite, and rises with the value, even beyond an end of the fitted support.
#'
#' A covariate outside the range that was fitted gives a warning.
#'
#' @param object,x A result of [sdist_trend()].
#' @param newdata A data frame of covariates. The default is the rows that were fitted.
#' @param type `"quantile"`; `"z"`, the z-score of `y`; `"probability"`, the distribution function
#'   at `y`; `"density"`; or `"parameters"`.
#' @param p,probs The probabilities of the centiles.
#' @param y Observations on the scale of the response, one or one for each row. By default they are
#'   the response in `newdata`.
#' @param lower.tail `FALSE` gives the probability of exceeding `y`.
#' @param exclude Terms to leave out, such as `"s(subject)"` for the curve of the population without
#'   a random effect. A label stands for that term in every formula, and `"location:s(subject)"` for
#'   it in one. Their variables need not be in `newdata`. The centiles are then those of a subject
#'   whose effect is 0, and do not include the variation between subjects.
#' @param along The covariate whose bands are summarised. The default is the first numeric one.
#' @inheritParams fitsdist-methods
#' @return `predict()` returns a matrix with a column for each `p`, a data frame of the parameters
#'   (with `lower_mass` or `upper_mass` if these vary), or a vector.
#'   `simulate()` returns a data frame with one response for each row in each column.
#'   `summary()` returns a list that includes `table` (the linear coefficients with their standard
#'   errors), `smooths`, `under`, `by_band` and `cautions`.
#' @examples
#' trend <- sdist_trend(dist ~ speed, cars, scale = ~speed)
#' summary(trend)
#' predict(trend, data.frame(speed = c(10, 20)), p = c(0.5, 0.95))
#' predict(trend, data.frame(speed = 15, dist = 80), "z")
#' @export
predict.sdist_trend <- function(object, newdata = NULL,
                                type = c("quantile", "parameters", "probability", "density", "z"),
                                p = c(0.1, 0.5, 0.9), y = NULL, lower.tail = TRUE, ...,
                                probs = NULL, exclude = NULL) {
  object <- checked_trend(object)
  check_no_dots(...)
  type <- check_choice(type, c("quantile", "parameters", "probability", "density", "z"), "type")
  rows <- trend_rows(object, newdata, exclude)
  sets <- trend_sets(object, rows)
  if (!type %in% c("quantile", "parameters")) y <- new_response(object, newdata, y, sets)
  values <- switch(type,
    quantile = centiles(sets, check_probabilities(either_probs(p, probs, missing(p)), "p")),
    parameters = row_parameters(object, rows, sets),
    probability = at_sets("p", y, sets, check_flag(lower.tail, "lower.tail")),
    density = at_sets("d", y, sets),
    z = z_scores(y, sets)
  )
  if (is.null(newdata)) values <- stats::napredict(object$na.action, values)
  if (type == "parameters") as.data.frame(values) else values
}

#' @rdname predict.sdist_trend
#' @export
quantile.sdist_trend <- function(x, probs = c(0.1, 0.5, 0.9), newdata = NULL, ...,
                                 exclude = NULL) {
  check_no_dots(...)
  predict(x, newdata, p = probs, exclude = exclude)
}

# Those of the family; or for an automatic trend its predictors, with the spread as a length. Then
# come the shares on the masses, if they follow terms.
row_parameters <- function(trend, rows = trend, sets = trend_sets(trend, rows)) {
  theta <- sets$theta
  if (is_automatic(trend)) {
    theta <- trend_predictors(trend, rows)[, core_parts(trend), drop = FALSE]
    theta[, "scale"] <- exp(theta[, "scale"])
    colnames(theta)[2L] <- "spread"
  }
  if (!has_mass_terms(trend)) {
    return(theta)
  }
  shares <- mass_shares(trend, mass_odds(trend, rows, trend$coefficients))
  places <- mass_places(trend)
  names <- c("lower_mass", "upper_mass")[match(places, bounds_of(trend))]
  colnames(shares) <- ifelse(is.na(names), paste0("mass_at_", vapply(places, format, "")), names)
  cbind(theta, shares)
}

centiles <- function(sets, p) {
  check_size(as.double(nrow(sets$theta)) * length(p), "The number of rows times `p`", limits$resample)
  structure(across_sets("q", p, sets), dimnames = list(rownames(sets$theta), percent_labels(p)))
}

z_scores <- function(y, sets) {
  check_within(y, sets$bounds)
  z <- normal_scores(y, sets)
  for (side in c(-1, 1)) {
    far <- which(side * z > 3)
    at <- if (nrow(sets$theta) > 1L) some_sets(sets, far) else sets
    marks <- across_sets("q", stats::pnorm(side * 2:3), at)
    beyond <- rep_len(y, length(z))[far] - marks[, 2L]
    continued <- side * (3 + beyond / (marks[, 2L] - marks[, 1L]))
    z[far] <- ifelse(is.na(continued), z[far], continued)
  }
  z
}

normal_scores <- function(y, sets) {
  scores <- interval_scores(y, y, sets)
  stats::setNames(scores, if (length(y) == length(scores)) names(y))
}

has_response <- function(trend, newdata) {
  is.null(trend[["censored"]]) && all(all.vars(trend$terms[[2L]]) %in% names(newdata))
}

read_response <- function(trend, newdata) {
  terms <- trend$parts$location
  eval(terms[[2L]], formula_variables(terms, newdata, attr(terms, "kinds")), environment(terms))
}

new_response <- function(trend, newdata, y, sets) {
  if (is.null(y) && !is.null(trend[["censored"]])) {
    abort("The response is censored, so give the values to place as `y`.")
  }
  if (is.null(y) && !is.null(newdata) && !has_response(trend, newdata)) {
    abort("`newdata` lacks the response, ", quoted(trend$label), ". Add it, or give `y`.")
  }
  if (!is.null(newdata)) y <- y %||% read_response(trend, newdata)
  y <- as_numbers(y %||% trend$y, "`y`", trend[["unit"]])
  rows <- nrow(sets$theta)
  if (rows != 1L && !length(y) %in% c(1L, rows)) {
    abort("`y` must have one value, or one for each row.")
  }
  if (length(y) == rows) stats::setNames(y, rownames(sets$theta)) else y
}

#' @rdname predict.sdist_trend
#' @export
residuals.sdist_trend <- function(object, ...) {
  object <- checked_trend(object)
  check_no_dots(...)
  stats::naresid(object$na.action, trend_residuals(object))
}

# `position` says where in its range of probability a censored row is taken to lie.
trend_residuals <- function(trend, position = 0.5) {
  y <- placed_response(trend)
  sets <- trend_sets(trend)
  entry <- if (any(y[, "entry"] > -Inf)) y[, "entry"]
  stats::setNames(
    interval_scores(y[, "left"], y[, "right"], sets, entry, position), rownames(sets$theta)
  )
}

#' @rdname predict.sdist_trend
#' @export
fitted.sdist_trend <- function(object, ...) predict(object, p = 0.5)[, 1L]

#' @export
coef.sdist_trend <- function(object, ...) object$coefficients

#' @export
nobs.sdist_trend <- function(object, ...) object$n

#' @rdname predict.sdist_trend
#' @export
logLik.sdist_trend <- function(object, ...) {
  if (object$loglik == -Inf) warn(outside_note(object))
  structure(object$loglik, df = trend_freedom(object), nobs = object$n, class = "logLik")
}

outside_note <- function(trend) {
  outside <- sum(at_sets("d", trend$y, trend_sets(trend)) == 0)
  paste0("The log-likelihood is -Inf because the support leaves out ", counted(outside, "row"), ".")
}

#' @rdname predict.sdist_trend
#' @export
simulate.sdist_trend <- function(object, nsim = 1, seed = NULL, newdata = NULL, ...,
                                 exclude = NULL) {
  object <- checked_trend(object)
  check_no_dots(...)
  sets <- trend_sets(object, trend_rows(object, newdata, exclude))
  rows <- nrow(sets$theta)
  if (rows == 0L) abort("`newdata` has no rows.")
  samples <- simulation(nsim, rows, seed, function() at_sets("r", rows * nsim, sets))
  rownames(samples) <- rownames(sets$theta)
  if (!is.null(newdata)) {
    return(samples)
  }
  padded <- stats::napredict(object$na.action, as.matrix(samples))
  structure(as.data.frame(padded), seed = attr(samples, "seed"))
}

#' @export
formula.sdist_trend <- function(x, ...) upgraded(x)$formulas$location

#' @export
terms.sdist_trend <- function(x, ...) {
  x <- upgraded(x)
  if (length(x$smooths$location) > 0L) stats::terms(formula(x)) else x$parts$location
}

# The default method serves. This one keeps update() from being refused for the class.
#' @export
update.sdist_trend <- function(object, ...) NextMethod()
