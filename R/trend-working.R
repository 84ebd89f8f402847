# The fit of an automatic trend, once its choices are made. A working likelihood gives the
# coefficients. What they leave of each row, had that been left out, gets the automatic fit.

# A spread that the user has not asked for is kept above this, in mean absolute residuals.
least_spread <- 0.03

# Nor does its log pass that of 99% of the rows by more than this, since few rows show it there.
spread_room <- 0.2

# What trend_problem() needs: the `law` for a stride, with the fields of the core's `Working`; the
# `ridges`; how the values are `tamed` for the start; and the `least_stride`, as a share of the
# spread about the linear terms. What a smooth leaves of a curve without noise is no stride.
working_likelihood <- function(trend) {
  list(
    law = function(stride) list(tail = 10, least_scale = least_spread * has_borrowed_spread(trend)),
    ridges = list(skew = rep(1 / skew_spread^2, 2L)), tamed = without_outliers, least_stride = 1e-3
  )
}

has_borrowed_spread <- function(trend) length(trend$base$predictors$scale$borrowed) > 0L

# The log of a spread that is kept above its least.
floored <- function(scale, least) {
  if (all(least == 0)) {
    return(scale)
  }
  pmax(scale, log(least)) + log1p(exp(-2 * abs(scale - log(least)))) / 2
}

# A start from least squares would follow a value that is far beyond all the others.
without_outliers <- function(y) {
  marks <- stats::quantile(y, c(0.1, 0.9), na.rm = TRUE, names = FALSE)
  room <- 20 * diff(marks)
  if (room > 0) clamp(y, marks[1L] - room, marks[2L] + room) else y
}

# The `problem`, and what a few rounds have `found`. That is enough to judge a scale by.
rough_working <- function(trend, bases = trend_bases(trend)) {
  problem <- trend_problem(trend, bases)
  problem$assembled <- assembled(problem$bases, problem$ridges)
  lambdas <- starting_smoothing(problem, 0.3)
  lambdas$location <- pmin(lambdas$location, most_smoothing(bases$location, problem$start$location))
  # The mean absolute residual of a logistic law is log(4) times its scale.
  scale <- linear_point(problem$bases$scale, rep(-log(log(4)), length(problem$weights)))
  point <- joined_point(problem$bases, c(problem$start, list(scale = scale)))
  found <- smoothed(problem, list(point = point, lambdas = lambdas), 3L, gains = c(0.1, 0.1))
  list(problem = problem, found = found)
}

# A curve that stands far above its noise is plainly not to be held back more than this, which is
# what the marginal likelihood would give if all its coefficients were free.
most_smoothing <- function(basis, point) {
  roughness <- vapply(basis$penalties, function(penalty) {
    sum(rowsum(penalty$weight * point[penalty$column], penalty$square)^2)
  }, 0)
  ties <- penalty_field(basis, "tie")
  tied <- function(x) c(x %*% outer(ties, ties, "=="))
  most <- tied(penalty_field(basis, "rank")) / tied(roughness)
  ifelse(penalty_field(basis, "given") >= 0 | is.na(most), Inf, most)
}

# Turns the core's predictors for the rows of a problem into those of `trend_parts` and of any joint
# masses, for the rows that may lie on no mass.
left_out_predictors <- function(trend, problem, own) {
  colnames(own) <- names(problem$bases)
  own <- own[inner_rows(trend)[problem$rows], , drop = FALSE]
  offset <- row_offsets(trend$frame, inner_rows(trend))
  known <- offset + location_values(trend, problem$shifts$location)[inner_rows(trend)]
  doubt <- if (length(problem$doubt) > 0L) problem$doubt[inner_rows(trend)] else 0
  scale <- log(problem$stride) + floored(own[, 2L], sqrt(problem$law$least_scale^2 + doubt))
  masses <- own[, intersect(mass_parts(trend), colnames(own)), drop = FALSE]
  if (has_exposed_mass(trend)) masses[, 1L] <- masses[, 1L] + offset
  skew <- if ("skew" %in% colnames(own)) own[, "skew"] else 0
  cbind(known + problem$stride * own[, 1L], scale, skew, 0, 0, masses)
}

# With many terms in the skew, the likelihood can rise as the errors of some rows become one-sided.
# A skew beyond this stretches one side 20,000 times more than the other, and is such a runaway.
most_skew <- 5

is_skew_finite <- function(predictors) all(abs(predictors[, 3L]) < most_skew)

# The errors of clusters or of a series are worth less than their number. That changes the
# smoothness, and the smoothness changes the errors, so the two are settled in turn.
fit_working <- function(trend, rough = NULL) {
  trend$base$link$spreads <- NULL
  rough <- rough %||% rough_working(trend)
  problem <- rough$problem
  found <- rough$found
  settings <- trend$base$tuning$settings
  for (round in 1:3) {
    problem$weights <- likelihood_weights(trend)[problem$rows]
    found <- smoothed(problem, found, 10L, 0.1, 1e-7)
    left_out <- jackknifed(problem, found, trend)
    predictors <- left_out_predictors(trend, problem, left_out$predictors)
    trend <- with_errors(trend, predictors, 1, settings[names(settings) %in% c("family", "fixed")])
    worth <- weighed_size(trend) / sum(trend$frame$weights) / row_dependence(trend)
    if (round == 3L || abs(log(worth / trend$base$reading$worth)) < 0.2) break
    trend$base$reading$worth <- worth
  }
  estimates <- user_estimates(problem, found, sandwich_of(problem, found, left_out$variance))
  # Where the errors are refined, their family was only a start.
  errors <- trend$base$errors
  settled <- errors$converged || !is.null(refinement_of(errors))
  estimates$converged <- estimates$converged && settled && is_skew_finite(predictors)
  trend <- with_idle_centres(finished_base(trend, estimates))
  if (has_borrowed_spread(trend)) {
    scales <- trend_predictors(without_doubt(trend))[inner_rows(trend), "scale"]
    most <- min(max(scales), stats::quantile(scales, 0.99) + spread_room)
    trend$base$link$spreads <- c(least = problem$stride * least_spread, most = most)
    predictors[, 2L] <- predictors[, 2L] - pmax(scales - most, 0)
  }
  # A spread that differed between rows would move the mean of amounts away from their rate.
  if (!has_exposed_mass(trend)) trend <- with_row_widening(trend)
  trend$base$left_out <- matrix(0, length(problem$rows), 2L)
  trend$base$left_out[inner_rows(trend), ] <- predictors[, 1:2] -
    trend_predictors(unwidened(trend))[inner_rows(trend), 1:2]
  with_likelihood(with_unseen_placed(with_error_freedom(trend)))
}
