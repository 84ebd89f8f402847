# How well the location of a row is known, and what that does to its law. The errors of a trend are
# those of rows that were left out, so they allow for the average error of the coefficients. A row
# far from the others has more.

# The standard deviation of the working law of the errors, in its scales.
working_deviation <- pi / sqrt(3)

# Off the plain scale, a wider law soon passes all that is plausible. There the doubt of the
# coefficients adds no more than this many times the variance of the errors.
most_doubt <- 3

# Keeps the `covariance` of the location with the widening, and what that adds to the log of the
# spread in the `usual` row.
with_row_widening <- function(trend) {
  names <- coefficient_names(trend, "location")
  trend$base$tuning$widening$covariance <- unname(na_as_zero(trend$base$covariance[names, names]))
  rows <- trend_rows(trend)
  own <- row_widening(trend, rows, trend_predictors(trend, rows))[inner_rows(trend)]
  usual <- stats::weighted.mean(own, trend$frame$weights[inner_rows(trend)])
  trend$base$tuning$widening$usual <- usual
  trend
}

# The amount that the variance of the coefficients adds to the log of the spread of each of `rows`.
row_widening <- function(trend, rows, predictors) {
  widening <- trend$base$tuning$widening
  if (is.null(widening[["covariance"]])) {
    return(0)
  }
  design <- rows$designs$location
  variance <- rowSums(cpp_product(design, as.matrix(widening$covariance)) * design)
  ratio <- pmax(variance, 0) / (working_deviation * exp(predictors[, "scale"]))^2
  if (!is_plain_scale(trend)) ratio <- ratio / (1 + ratio / most_doubt)
  log1p(ratio) / 2 - widening[["usual"]] %||% 0
}

# The `doubt` of a row is the variance of its location that is left by gaps in its covariates. That
# of a new subject is its `variation`. Its law then has the mean and the variance of the mixture.
with_doubt <- function(trend, predictors, variance) {
  rows <- which(variance > 0)
  if (length(rows) == 0L) {
    return(predictors)
  }
  own <- predictors[rows, , drop = FALSE]
  variance <- variance[rows]
  if (!inherits(trend$base, "count_base")) {
    # The scale of the family is one over its density at the median.
    deviation <- if (is_linked(trend)) stats::dnorm(0) else working_deviation
    predictors[rows, "scale"] <- floored(own[, "scale"], sqrt(variance) / deviation)
    return(predictors)
  }
  location <- predictors[rows, "location"] <- own[, "location"] + variance / 2
  if (part_size(trend, "power") > 0L) {
    dispersion <- (variance_ratios(trend, own) - 1) / exp(own[, "location"])
    relative <- location - log(trend$base$link$typical_mean)
    predictors[rows, "scale"] <- log(dispersion * exp(variance) + expm1(variance)) + location -
      (own[, "power"] - 1) * relative
  }
  predictors
}

without_doubt <- function(trend) {
  trend$base$doubt <- NULL
  trend
}

# The doubt of each fitted row as the core's likelihoods take it, for a location measured in this
# `stride`.
problem_doubt <- function(trend, stride = 1) {
  doubt <- trend$base[["doubt"]]
  if (inherits(trend$base, "count_base")) doubt else doubt / (working_deviation * stride)^2
}

# The doubt follows the coefficients, so a base that has been fitted without it is fitted again. The
# first coefficients go on `doubting` new rows too.
refitted_with_doubt <- function(trend) {
  if (!has_gaps(trend$frame) || !trend$base$link$centred) {
    return(trend)
  }
  trend$base$tuning$doubting <- formula_coefficients(trend)
  trend$base$doubt <- with_filled_rows(
    trend$frame[c("designs", "offset")], trend$frame, given_covariates(trend$frame),
    trend$base$tuning$doubting
  )$doubt
  fit_base(trend)
}

# The coefficients of the location for all the columns of its formula, with 0 for any that it has
# dropped.
formula_coefficients <- function(trend) {
  coefficients <- double(ncol(trend$frame$designs$location))
  replace(coefficients, trend$base$predictors$location$kept, part_coefficients(trend, "location"))
}
