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
#' A covariate outside the range that was fitted gives a warning, and a row that the data
#' [cannot answer][sdist_trend] gives `NA`. `logLik()` with `newdata` adds up the log
#' densities of the responses there.
#'
#' @param object,x A result of [sdist_trend()].
#' @param newdata A data frame with all the covariates. The default is the rows that were fitted.
#' @param type `"quantile"`; `"z"`, the z-score of `y`; `"probability"`, the distribution function
#'   at `y`; `"density"`; `"parameters"`; `"response"`, the median as a vector; `"mean"`; or, for
#'   ordered levels, `"levels"`, a matrix with the chance of each. For `residuals()`, `"quantile"`;
#'   `"response"`, the distance from the median; or `"pearson"`, that from the mean in standard
#'   deviations. The last two are `NA` for a censored row.
#' @param p,probs The probabilities of the centiles. If `se.fit` or `interval` is given, the default
#'   is the median alone.
#' @param se.fit Whether to add standard errors. They are those that would give the width of the 95%
#'   limits, which need not be symmetric.
#' @param interval `"confidence"` for the limits of each centile, as from [sdist_estimate()], or
#'   `"prediction"` for the two centiles between which a share `level` of new values lies.
#' @param level The level of that interval.
#' @param na.action What to do with rows of `newdata` that lack a covariate. By default they give
#'   `NA`, unless the trend was fitted with `na.pass`.
#' @param names Whether the result has names.
#' @param y Observations on the scale of the response, one or one for each row. By default they are
#'   the response in `newdata`. Ordered levels may be given by their labels.
#' @param lower.tail `FALSE` gives the probability of exceeding `y`.
#' @param exclude Terms to leave out, such as `"s(subject)"` for the curve of the population without
#'   a random effect. A label stands for that term in every formula, and `"location:s(subject)"` for
#'   it in one. Their variables need not be in `newdata`. The centiles are then those of a subject
#'   whose effect is 0, and do not include the variation between subjects.
#' @param along The covariate whose bands are summarised. The default is that of the first smooth,
#'   or else the first numeric one. A share is `NA` where censoring hides it. Where over 60% of the
#'   rows lie on its lower bound, the default `p` moves above them.
#' @param ... Not used.
#' @return `predict()` returns a matrix with a column for each `p`, a data frame of the parameters
#'   (with `lower_mass` or `upper_mass` if these vary), or a vector. With `se.fit` or `interval`,
#'   one centile is a vector. An interval is a matrix with the columns `fit`, `lwr` and `upr`, and
#'   `se.fit = TRUE` gives a list of `fit`, `se.fit` and `df`.
#'   `summary()` returns a list that includes `table` (the linear coefficients with their standard
#'   errors), `smooths`, `under`, `by_band` and `cautions`.
#' @examples
#' trend <- sdist_trend(dist ~ speed, cars, scale = ~speed)
#' summary(trend)
#' predict(trend, data.frame(speed = c(10, 20)), p = c(0.5, 0.95))
#' predict(trend, data.frame(speed = 15, dist = 80), "z")
#' predict(trend, data.frame(speed = 15), p = 0.95, interval = "confidence")
#' @seealso [simulate.sdist_trend()]; and [sdist-ecosystem] for emmeans, marginaleffects, ggplot2
#' and car.
#' @export
predict.sdist_trend <- function(object, newdata = NULL,
                                type = c("quantile", "parameters", "probability", "density", "z",
                                         "response", "mean", "levels"),
                                p = c(0.1, 0.5, 0.9), y = NULL, lower.tail = TRUE, ...,
                                probs = NULL, exclude = NULL, se.fit = FALSE,
                                interval = c("none", "confidence", "prediction"), level = 0.95,
                                na.action = stats::na.pass) {
  object <- checked_trend(object)
  check_no_dots(...)
  type <- check_choice(type, eval(formals()$type), "type")
  asked <- either_probs(if (!missing(p)) p, probs)
  # Whoever gives these expects one value for each row, as from any other model.
  single <- type == "response" || !missing(se.fit) || !missing(interval)
  p <- check_probabilities(asked %||% if (single) 0.5 else c(0.1, 0.5, 0.9), "p")
  interval <- check_interval(interval, se.fit, level, type, asked)
  drawn <- se.fit || interval == "confidence"
  check_request(object, newdata, if (type == "quantile") length(p) else 1, drawn)
  rows <- trend_rows(object, newdata, exclude)
  sets <- trend_sets(object, rows)
  if (type %in% c("probability", "density", "z")) y <- new_response(object, newdata, y, sets)
  values <- switch(type,
    quantile = , response = centiles(sets, p),
    parameters = row_parameters(object, rows),
    probability = at_sets("p", y, sets, check_flag(lower.tail, "lower.tail")),
    density = at_sets("d", y, sets),
    z = z_scores(y, sets),
    mean = stats::setNames(many_means(object, sets), rownames(sets$theta)),
    levels = level_shares(object, sets)
  )
  kept <- kept_rows(object, rows, newdata, na.action)
  if (single && type %in% c("quantile", "response")) {
    return(with_limits(values, object, rows, p, se.fit, interval, level, kept))
  }
  if (type == "parameters") as.data.frame(kept(values)) else kept(values)
}

check_interval <- function(interval, se.fit, level, type = "quantile", p = NULL) {
  interval <- check_choice(interval, c("none", "confidence", "prediction"), "interval")
  check_level(level)
  limited <- check_flag(se.fit, "se.fit") || interval != "none"
  if (limited && !type %in% c("quantile", "response")) {
    abort(
      "`se.fit` and `interval` apply only to centiles. For the limits of a mean or of a ",
      "probability use sdist_estimate(), with \"mean\" or with `exceed`."
    )
  }
  if (interval == "prediction" && !is.null(p) && !identical(p, 0.5)) {
    abort("A prediction interval lies about the median, so give its `level` and no centile.")
  }
  interval
}

# A function that leaves out or pads the rows of a result, as `na.action` says.
kept_rows <- function(trend, rows, newdata, na.action) {
  if (is.null(newdata)) {
    return(function(values) stats::napredict(trend$frame$na.action, values))
  }
  sums <- Reduce(`+`, lapply(rows$designs, rowSums), rows$offset)
  if (!is.null(rows[["missing"]])) sums[rowSums(rows$missing) > 0] <- NA
  omitted <- attr(match.fun(na.action)(data.frame(sums = unname(sums))), "na.action")
  function(values) {
    if (!inherits(omitted, "omit")) {
      return(values)
    }
    if (is.matrix(values)) values[-omitted, , drop = FALSE] else values[-omitted]
  }
}

# The centiles in `values`, laid out as predict() of a linear model lays out its results.
with_limits <- function(values, trend, rows, p, se.fit, interval, level, kept = identity) {
  if (interval == "prediction") refuse_wandering(trend, rows)
  limits <- function(level) {
    ends <- centile_limits(trend, rows, p, level)
    lapply(1:2, \(j) matrix(ends[, j], ncol = length(p), byrow = TRUE, dimnames = dimnames(values)))
  }
  ends <- switch(interval,
    confidence = limits(level),
    prediction = lapply(tail_levels(level), centiles, sets = trend_sets(trend, rows))
  )
  plain <- function(x) if (length(p) == 1L) stats::setNames(x[, 1L], rownames(x)) else x
  fit <- plain(kept(values))
  if (!is.null(ends)) {
    fit <- do.call(cbind, lapply(c(list(values), ends), function(x) c(t(kept(x)))))
    names <- rep(rownames(kept(values)), each = length(p))
    if (length(p) > 1L) names <- sprintf("%s: %s", names, colnames(values))
    dimnames(fit) <- list(names, c("fit", "lwr", "upr"))
  }
  if (!se.fit) {
    return(fit)
  }
  usual <- if (interval == "confidence" && level == 0.95) ends else limits(0.95)
  errors <- width_errors(usual[[2L]] - usual[[1L]], trend)
  list(fit = fit, se.fit = plain(kept(errors)), df = design_freedom(trend))
}

#' @rdname predict.sdist_trend
#' @export
quantile.sdist_trend <- function(x, probs = c(0.1, 0.5, 0.9), newdata = NULL, ...,
                                 exclude = NULL, names = TRUE) {
  check_no_dots(...)
  values <- predict(x, newdata, p = probs, exclude = exclude)
  if (check_flag(names, "names")) values else unname(values)
}

# The parameters of each row. They are the family's if the predictors are linked to one, and
# otherwise the predictors, with the spread as a length. Then come the shares on the masses, unless
# their coefficients are hidden.
row_parameters <- function(trend, rows = trend_rows(trend)) {
  predictors <- trend_predictors(trend, rows)
  theta <- if (is_linked(trend)) {
    linked_parameters(trend, predictors)
  } else {
    own <- predictors[, core_parts(trend), drop = FALSE]
    own[, colnames(own) == "scale"] <- exp(own[, colnames(own) == "scale"])
    name <- if (inherits(trend$base, "count_base")) "dispersion" else "spread"
    `colnames<-`(own, sub("scale", name, colnames(own)))
  }
  if (length(mass_parts(trend)) == 0L || length(trend$base$hidden) > 0L) {
    return(theta)
  }
  shares <- mass_shares(trend, predictors)
  places <- mass_places(trend)
  names <- c("lower_mass", "upper_mass")[match(places, trend_bounds(trend))]
  colnames(shares) <- ifelse(is.na(names), paste0("mass_at_", vapply(places, format, "")), names)
  cbind(theta, shares)
}

centiles <- function(sets, p) {
  check_answers(nrow(sets$theta), length(p))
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

#' @rdname predict.sdist_trend
#' @export
residuals.sdist_trend <- function(object, type = c("quantile", "response", "pearson"), ...) {
  object <- checked_trend(object)
  check_no_dots(...)
  type <- check_choice(type, c("quantile", "response", "pearson"), "type")
  values <- if (type == "quantile") trend_residuals(object) else plain_residuals(object, type)
  stats::naresid(object$frame$na.action, values)
}

plain_residuals <- function(trend, type) {
  sets <- trend_sets(trend)
  y <- trend_response(trend)
  y <- ifelse(y[, "left"] == y[, "right"], trend$frame$y, NA_real_)
  stats::setNames(plain_deviations(y, sets, type), rownames(sets$theta))
}

# `position` says where in its range of probability a censored row is taken to lie.
trend_residuals <- function(trend, position = 0.5, sets = trend_sets(trend)) {
  checked <- trend[["checked"]]
  if (!is.null(checked)) {
    return(stats::qnorm(checked[, 1L] + position * (checked[, 2L] - checked[, 1L])))
  }
  y <- placed_response(trend, sets)
  stats::setNames(
    interval_scores(y[, "left"], y[, "right"], sets, entries_of(y), position), rownames(sets$theta)
  )
}

#' @rdname predict.sdist_trend
#' @export
fitted.sdist_trend <- function(object, ..., newdata = NULL) predict(object, newdata, p = 0.5)[, 1L]

#' @export
coef.sdist_trend <- function(object, complete = TRUE, ...) {
  refuse_newdata(...)
  coefficients <- checked_trend(object)$coefficients
  coefficients[check_flag(complete, "complete") | !is.na(coefficients)]
}

#' @export
nobs.sdist_trend <- function(object, ...) {
  refuse_newdata(...)
  object$n
}

#' @rdname predict.sdist_trend
#' @export
logLik.sdist_trend <- function(object, ..., newdata = NULL) {
  object <- checked_trend(object)
  if (!is.null(newdata)) {
    return(new_likelihood(object, newdata))
  }
  if (object$loglik == -Inf) warn(outside_note(object))
  structure(object$loglik, df = object$base$df, nobs = object$n, class = "logLik")
}

outside_note <- function(trend) {
  outside <- sum(at_sets("d", trend$frame$y, trend_sets(trend)) == 0)
  paste0("The log-likelihood is -Inf because the support leaves out ", counted(outside, "row"), ".")
}

#' @export
formula.sdist_trend <- function(x, ...) {
  refuse_newdata(...)
  upgraded(x)$frame$formulas$location
}

#' @export
terms.sdist_trend <- function(x, ...) {
  refuse_newdata(...)
  x <- upgraded(x)
  if (length(x$frame$smooths$location) > 0L) stats::terms(formula(x)) else x$frame$terms$location
}
