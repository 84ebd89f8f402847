# What keeps a trend from fitting its own rows too well: a prior on the shape of the family, and a
# wider spread for new rows.

# Smooth curves can bend an end of the support around the outermost rows, and a few rows can pin it
# down. The likelihood rewards that and new data do not. A prior on g and gamma with this standard
# deviation prevents it.
exponent_spread <- 0.12

# The `weight` of that prior, and the `freedom` of the median that the shape is charged for.
shape_prior <- function(trend) trend$base$tuning[["prior"]] %||% no_prior

no_prior <- c(weight = 0, freedom = 0)

has_shape_prior <- function(trend) shape_prior(trend)[["weight"]] > 0

# The fields of the core's `ShapePrior`, for rows of this total weight.
prior_fields <- function(prior, weight) {
  shares <- prior / weight
  list(pull = shares[["weight"]] / exponent_spread^2, leverage = shares[["freedom"]])
}

# With an exponent under 0.5 or a k above 20, an end of the support or a cliff rests on as many rows
# as the median has terms. With under 50 rows for each term that is mostly chance, and the standard
# errors come out several times too small. A constant median is left to agree with fitsdist().
is_irregular <- function(fit, trend) {
  terms <- part_size(trend, "location")
  y <- trend_response(trend)
  closed <- sum(trend$frame$weights[is.finite(y[, "left"] + y[, "right"]) & inner_rows(trend)])
  if (fit$found$status != 0 || terms <= 1L || closed >= 50 * terms) {
    return(fit$found$status != 0)
  }
  trend$base$coefficients <- user_coefficients(fit$problem, fit$found$point)
  rows <- trend_rows(trend, parts = core_parts(trend))
  theta <- linked_parameters(trend, trend_predictors(trend, rows))
  free <- intersect(c("g", "gamma"), free_parameters(trend$base$link))
  cliff <- part_size(trend, "gap") > 0L & theta[, "h"] - theta[, "g"] > 20
  any(theta[, free] < 0.5, cliff)
}

# New rows lie further from the fitted curves than the rows that made them, by the error of the
# curves themselves. The log of the spread allows for that, by this much for each degree of freedom
# per row. The first is exact for normal errors. The others match the 3rd and 97th centiles, as
# Student's t does; bench/trend-studies.R checks them.
widening_rates <- c(location = 0.5, scale = 1.5, skew = 1, gap = 1, tail = 1)

# The `widening` is that of the `log` of the spread, and what it adds to the `coefficients`.
with_widening <- function(estimates, problem, charge = NULL) {
  charge <- charge %||% sum(widening_rates[sub(":.*", "", problem$names)] * estimates$edf)
  scale <- problem$names[startsWith(problem$names, "scale:")]
  rows <- problem$bases$scale[["size"]] %||% length(problem$weights)
  shift <- charge / (mean(problem$weights) * rows) * (length(scale) > 0L)
  added <- linear_fit(problem$bases$scale, rep(shift, length(problem$weights)))
  estimates$widening <- list(log = shift, coefficients = stats::setNames(added, scale))
  estimates$coefficients[scale] <- estimates$coefficients[scale] + added
  estimates
}

# The share by which the spread was widened.
widening_of <- function(trend) expm1(trend$base$tuning$widening$log %||% 0)

# The trend as it is checked against its own rows. It is not widened, since that would look like a
# fault. A refined trend uses the places that its rows had when they were left out, since trees fit
# their own rows too well.
as_checked <- function(trend) {
  checked <- trend[["refinement"]]$checked
  unknown <- which(is.na(checked[, 1L]))
  if (length(unknown) > 0L) {
    sets <- trend_sets(trend)
    for (side in 1:2) checked[unknown, side] <- stats::pnorm(
      trend_residuals(trend, side - 1, sets)
    )[unknown]
  }
  replace(unwidened(trend), "checked", list(checked))
}

unwidened <- function(trend) {
  added <- trend$base$tuning$widening$coefficients
  trend$base$coefficients[names(added)] <- trend$base$coefficients[names(added)] - as.double(added)
  trend$base$tuning$widening <- NULL
  trend
}
