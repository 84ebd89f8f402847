# How well the location of a row is known. The errors of a trend are those of rows that were left
# out, so they allow for the average error of the coefficients. A row far from the others has more.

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

# What the doubt of the coefficients adds to the log of the spread of each of `rows`.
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
