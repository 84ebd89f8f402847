# The law of a row is one of errors, which its predictors skew or reshape, stretch and shift. The
# `link` of a base says how:
#   bounds, power, knee   the scale of the coefficients, as the core's `Scale` has it
#   discrete              whether the values are then rounded to whole numbers
#   typical               the predictors of the row whose errors are not changed, less its location
#   edges                 the least and the greatest error of the fitted rows
#   centred               FALSE if the rows had no room for a centre, which then ignores the offset
#   damped, contained     what holds new rows back; see trend-beyond.R
#   centres               set if fitted rows are held back too; see trusted_centres()
#   spreads               the least and the greatest spread; see trend_predictors()
#   bend                  where large values begin to be held down; see trend-bend.R
#   exposure              whether the offset is the log of an exposure
#   family, fixed         set if the predictors are linked to the parameters of a family, whose
#                         errors then serve for the estimates

is_linked <- function(trend) !is.null(trend$base$link[["family"]])

trend_bounds <- function(trend) trend$base$link$bounds

is_counted <- function(trend) trend$base$link$discrete

trend_scale <- function(trend) unname(unlist(trend$base$link[c("bounds", "power", "knee")]))

is_plain_scale <- function(trend) trend$base$link$power == 1 || !is_bounded(trend$base$link)

rescaled <- function(x, trend, kind = "inward") cpp_rescale(x, trend_scale(trend), kind)

typical_row <- function(predictors, weights) {
  c(0, unname(colSums(predictors * weights)[seq_along(trend_parts)[-1L]]) / sum(weights))
}

# The spread of rows with these predictors, over that of the errors.
relative_spreads <- function(trend, predictors) exp(predictors[, 2L] - trend$base$link$typical[2L])

held_values <- function(trend) core_values(trend$base$link[["fixed"]], trend$base$link)

# The parameters of the family, for each row of `predictors`.
linked_parameters <- function(trend, predictors) {
  own <- predictors[, seq_along(trend_parts), drop = FALSE]
  theta <- t(cpp_link(t(own), held_values(trend), FALSE))
  dimnames(theta) <- list(rownames(predictors), core_parameters)
  theta[, parameters_of(trend$base$link), drop = FALSE]
}

# Drawn errors may pass an end of the family, so a varying shape is followed only this far in the
# log odds.
drawn_reach <- 6

core_links <- function(trend, reach = drawn_reach, tilted = FALSE) {
  link <- trend$base$link
  linked <- is_linked(trend)
  sizes <- vapply(shape_parts, part_size, 0L, trend = trend)
  levels <- trend_levels(trend)
  list(
    scale = trend_scale(trend), whole = link$discrete, typical = link$typical,
    edges = link[["edges"]] %||% c(-Inf, Inf),
    masses = levels$values %||% unname(mass_places(trend)),
    odds = length(predictor_parts(trend)) - length(trend_parts),
    held = if (linked) held_values(trend) else double(),
    reshaped = any(sizes > 1L), reach = reach, skewed = !linked && any(sizes > 0L),
    kind = kind_code(trend), exposed = has_exposed_mass(trend),
    log_typical = log(link[["typical_mean"]] %||% 1), regularity = link[["regularity"]] %||% 1,
    cuts = as.integer(levels$cuts), gaps = as.double(levels$gaps),
    levels = tilt_levels[tilted], bend = link[["bend"]] %||% Inf
  )
}

# The errors of the estimates, as the core takes them. It makes those of a family itself.
estimated_errors <- function(trend) if (!is_linked(trend)) fitted_errors(trend)

# A base without errors gives the core a standard law, which it does not use.
fitted_errors <- function(trend) {
  standard <- list(
    theta = c(1, 2, 1, 1, 0, 0, 0), F0 = 0.5, bounds = c(-Inf, Inf), refinement = NULL
  )
  if (has_errors(trend)) core_law(fitted_set(trend$base$errors)) else standard
}

# The laws of some rows, as parameter_sets() has many laws.
trend_sets <- function(trend, rows = trend_rows(trend)) UseMethod("trend_sets", trend$base)

#' @export
trend_sets.default <- function(trend, rows = trend_rows(trend)) { # nolint: object_name.
  predictor_sets(trend, law_predictors(trend, rows))
}

#' @export
trend_sets.sample_base <- function(trend, rows = trend_rows(trend)) { # nolint: object_name.
  location <- rows$designs$location
  sets <- some_sets(fitted_set(trend$base$errors), rep(1L, nrow(location)))
  rownames(sets$theta) <- rownames(location)
  sets
}

# The `predictors` may be followed by a tilt.
predictor_sets <- function(trend, predictors) {
  sets <- list(
    theta = predictors, mass = bound_shares(trend, predictors), bounds = trend_bounds(trend),
    discrete = is_counted(trend), family = trend$base$link[["family"]],
    links = core_links(trend, tilted = is_tilted(predictors)), errors = estimated_errors(trend)
  )
  for (side in which(is_tilted(predictors) & colSums(sets$mass, na.rm = TRUE) > 0)) {
    sets$mass[, side] <- at_sets("d", sets$bounds[side], sets)
  }
  sets
}

# On the log scale the errors are factors, and are fitted as a sample with that bound would be.
# Their tails then leave a mean wherever those of such a sample do.
error_bounds <- function(trend) {
  closed <- is.finite(trend_bounds(trend))
  ifelse(trend$base$link$power == 0 & sum(closed) == 1L & closed, 0, c(-Inf, Inf))
}

# The errors of the rows that lie on no mass, whose `predictors` are given, as a response.
row_errors <- function(trend, predictors) {
  trend$base$link$edges <- NULL
  y <- meant_response(trend)[inner_rows(trend), , drop = FALSE]
  cpp_place(y, t(predictors), core_links(trend), TRUE)
}

# A rounded value whose step is under this share of the spread is as good as exact.
fine_step <- 0.1

# Adds the typical row of such `predictors`, and the automatic fit of their errors. `settings` may
# have its `family` and what is `fixed` in it.
with_errors <- function(trend, predictors, stretch = 1, settings = list()) {
  rows <- inner_rows(trend)
  typical <- trend$base$link$typical <- typical_row(predictors, trend$frame$weights[rows])
  errors <- stretch * row_errors(trend, predictors)
  frame <- trend$frame
  if (has_joint_masses(trend)) {
    frame$weights[rows] <- thinned_weights(trend, predictors, errors, exp(typical[2L]))
  }
  fine <- which(errors[, "right"] - errors[, "left"] < fine_step * exp(typical[2L]))
  errors[fine, c("left", "right")] <- errors[fine, "left"] / 2 + errors[fine, "right"] / 2
  bounds <- error_bounds(trend)
  finite <- is.finite(errors)
  if (any(is.finite(bounds))) errors[finite] <- clamp(errors[finite], -300, 300)
  trend$base$link$edges <- range(errors[, c("left", "right")], 0, finite = TRUE)
  errors[finite] <- outward(errors[finite], bounds)
  # A row that may lie anywhere says nothing.
  told <- (finite[, "left"] | finite[, "right"]) & frame$weights[rows] > 0
  data <- response_data(frame, errors[told, , drop = FALSE], which(rows)[told])
  settings <- c(settings, list(method = "auto", bounds = bounds, discrete = FALSE))
  job <- new_job(data["sample"], settings, trend$frame$label)
  job$spec[c("step", "of_errors")] <- list(0, TRUE)
  trend$base$errors <- c(fitted_fields(job$sample, job$spec, job$label), of_errors = TRUE)
  trend
}

# Each value as it was meant, and each interval as the law takes it.
placed_response <- function(trend, sets) {
  y <- trend_response(trend)
  meant <- trend$base$reading[["meant"]] %||%
    apart_from_masses(y, list(bounds = trend_bounds(trend), mass = trend$base$masses$shares))
  moved <- y[, "left"] < y[, "right"] | !inner_rows(trend)
  y[moved, ] <- meant[moved, ]
  if (isTRUE(sets$links$whole)) y[!moved, 1:2] <- round(y[!moved, 1:2])
  y
}

with_likelihood <- function(trend) {
  sets <- trend_sets(trend)
  terms <- row_likelihoods(placed_response(trend, sets), sets)
  trend$base$loglik <- sum(trend$frame$weights * terms)
  trend
}

# The log-likelihood of each row of a response.
row_likelihoods <- function(y, sets) {
  exact <- y[, "left"] == y[, "right"]
  terms <- double(nrow(y))
  terms[exact] <- at_sets("d", y[exact, "left"], some_sets(sets, exact), log = TRUE)
  log_p <- function(x, lower) at_sets("p", x, some_sets(sets, !exact), lower, log = TRUE)
  terms[!exact] <- log_interval_probability(y[!exact, "left"], y[!exact, "right"], log_p)
  if (any(y[, "entry"] > -Inf)) terms <- terms - at_sets("p", y[, "entry"], sets, FALSE, log = TRUE)
  terms
}
