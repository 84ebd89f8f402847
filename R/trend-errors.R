# Any trend is a law of errors, which each row skews or reshapes, stretches and shifts. An automatic
# trend is fitted so, and the others take this form for their limits and their mixtures. The errors
# are those of the `typical` row, less its location, and they reach to the `edges`.

# The bounds, the power and the knee of the core's `Scale`.
trend_scale <- function(trend) c(bounds_of(trend), trend[["power"]] %||% 0, trend[["knee"]] %||% 0)

rescaled <- function(x, trend, kind = "inward") cpp_rescale(x, trend_scale(trend), kind)

typical_row <- function(predictors, weights) {
  c(0, unname(colSums(predictors * weights)[-1L]) / sum(weights))
}

has_varying_shape <- function(trend) {
  any(vapply(trend$designs[intersect(shape_parts, names(trend$designs))], ncol, 0L) > 1L)
}

# Drawn errors may pass an end of the family, so a varying shape is followed only this far in the
# log odds.
drawn_reach <- 6

core_links <- function(trend, reach = drawn_reach) {
  reshaped <- !is_automatic(trend) && has_varying_shape(trend)
  list(
    scale = trend_scale(trend), whole = is_discrete(trend), typical = trend$typical,
    edges = trend[["edges"]] %||% c(-Inf, Inf), masses = unname(mass_places(trend)),
    odds = length(mass_parts(trend)), held = if (reshaped) held_values(trend) else double(),
    reach = reach, skewed = is_automatic(trend) && !is.null(trend$designs[["skew"]])
  )
}

# On the log scale the errors are factors, and are fitted as a sample with that bound would be.
# Their tails then leave a mean wherever those of such a sample do.
error_bounds <- function(trend) {
  logged <- trend_scale(trend)[3L] == 0 && sum(is.finite(bounds_of(trend))) == 1L
  ifelse(logged & is.finite(bounds_of(trend)), 0, c(-Inf, Inf))
}

# A rounded value whose step is under this share of the spread is as good as exact.
fine_step <- 0.1

# Adds the automatic fit of the `errors` of the inner rows, whose `predictors` are given.
with_errors <- function(trend, predictors, stretch = 1) {
  rows <- inner_rows(trend)
  trend$edges <- NULL
  y <- meant_response(trend)[rows, , drop = FALSE]
  errors <- stretch * cpp_place(y, t(predictors), core_links(trend), TRUE)
  fine <- which(errors[, "right"] - errors[, "left"] < fine_step * exp(trend$typical[2L]))
  errors[fine, c("left", "right")] <- errors[fine, "left"] / 2 + errors[fine, "right"] / 2
  bounds <- error_bounds(trend)
  finite <- is.finite(errors)
  if (any(is.finite(bounds))) errors[finite] <- clamp(errors[finite], -300, 300)
  trend$edges <- range(errors[, c("left", "right")], 0, finite = TRUE)
  errors[finite] <- outward(errors[finite], bounds)
  # A row that may lie anywhere says nothing.
  told <- finite[, "left"] | finite[, "right"]
  data <- response_data(trend, errors[told, , drop = FALSE], which(rows)[told])
  settings <- trend[["settings"]][c("family", "fixed")]
  settings <- c(Filter(length, settings), list(method = "auto", bounds = bounds, discrete = FALSE))
  job <- new_job(data["sample"], settings, trend$label)
  job$spec[c("step", "of_errors")] <- list(0, TRUE)
  trend$errors <- c(fitted_fields(job$sample, job$spec, job$label), of_errors = TRUE)
  trend
}

# The predictors of `trend_parts`, and then the log odds of the masses.
row_predictors <- function(trend, rows, coefficients = trend$coefficients) {
  cbind(trend_predictors(trend, rows, coefficients), mass_odds(trend, rows, coefficients))
}

# As parameter_sets(), with the predictors for `theta`.
warped_sets <- function(trend, rows, coefficients) {
  predictors <- row_predictors(trend, rows, coefficients)
  if (is_marginal(trend)) {
    sets <- some_sets(fitted_set(trend$marginal), rep(1L, nrow(predictors)))
    rownames(sets$theta) <- rownames(predictors)
    return(sets)
  }
  list(
    theta = predictors, mass = bound_shares(trend, predictors[, mass_parts(trend), drop = FALSE]),
    bounds = bounds_of(trend), discrete = is_discrete(trend), links = core_links(trend),
    errors = core_plan(trend$errors)
  )
}

# A trend of the family in that form, with a coefficient for each mass.
as_warped <- function(trend) {
  if (is_automatic(trend)) {
    return(trend)
  }
  trend <- with_mass_terms(trend)
  rows <- inner_rows(trend)
  predictors <- trend_predictors(unwidened(trend))[rows, , drop = FALSE]
  trend$typical <- typical_row(predictors, trend$weights[rows])
  theta <- linked_sets(trend, t(trend$typical))$theta
  trend$errors <- list(
    method = "mle", family = trend[["family"]], F0 = 0.5, bounds = error_bounds(trend),
    coefficients = theta[1L, ]
  )
  trend
}

# The same with the automatic fit of its residuals for its errors, since the family may not be their
# law. They are stretched for the freedom that the median has taken from them.
with_fitted_errors <- function(trend) {
  if (is_automatic(trend)) {
    return(trend)
  }
  rows <- inner_rows(trend)
  left <- 1 - freedom_of(trend, "location") / sum(trend$weights[rows])
  predictors <- trend_predictors(unwidened(trend))[rows, , drop = FALSE]
  with_errors(trend, predictors, 1 / sqrt(left))
}
