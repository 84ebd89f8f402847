# The scale on which the terms of an automatic trend act: the response itself, its square root or
# its logarithm, each measured from its bounds.

# Beyond so many rows, a part of them chooses the scale.
most_judging_rows <- 4000

# An exposure is meant for the log scale, and any other offset for the plain one.
possible_powers <- function(trend, free) {
  if (!free || !is_bounded(trend$base$link) || is_exposed(trend)) {
    return(0)
  }
  if (has_offset(trend$frame)) {
    return(1)
  }
  c(1, 0, if (is.finite(trend_bounds(trend)[1L])) 0.5)
}

# A value for each row that lies on no mass.
bounded_middles <- function(trend) {
  bounds <- trend_bounds(trend)
  y <- meant_response(trend)
  y[] <- pmin.int(pmax.int(y, bounds[1L]), bounds[2L])
  middles(y)[inner_rows(trend)]
}

# The 10% and the 90% quantile of the distance from the nearer bound.
bound_distances <- function(trend) {
  y <- bounded_middles(trend)
  room <- pmin(y - trend_bounds(trend)[1L], trend_bounds(trend)[2L] - y)
  stats::quantile(room[room > 0], c(0.1, 0.9), names = FALSE)
}

# What each scale must gain in its score, which is like a log-likelihood. Where the rows hardly
# tell, values that differ by factors get the log and others the plain scale, as a reader would
# expect.
scale_costs <- function(trend, powers) {
  factors <- min(diff(log(bound_distances(trend))), 3) - 1
  c(max(factors, 0), max(-factors, 0), 3)[match(powers, c(1, 0, 0.5))]
}

# The trend on the scale of a `power`. The knee lies well below the values, so that the scale is the
# plain power where they are.
with_power <- function(trend, power) {
  knee <- if (power > 0) bound_distances(trend)[1L]^power / 10 else 0
  trend$base$link[c("power", "knee")] <- list(power, knee)
  trend
}

# The `trend` on the scale that predicts best, and its `rough` fit if that took all rows.
best_scale <- function(trend, free) {
  powers <- possible_powers(trend, free)
  candidates <- lapply(powers, with_power, trend = trend)
  if (length(powers) == 1L) {
    return(list(trend = candidates[[1L]]))
  }
  inner <- which(if (has_joint_masses(trend)) seen_rows(trend) else inner_rows(trend))
  spaced <- round(seq(1, length(inner), length.out = min(length(inner), most_judging_rows)))
  whole <- length(spaced) == length(inner)
  judged <- if (whole) trend else some_rows(trend, sort(inner[order(trend$frame$y[inner])[spaced]]))
  # A likelihood is to judge how the terms act, and not the skew of the errors.
  if (is_censored(trend) && part_size(trend, "skew") == 0L) {
    judged$base$predictors$skew <- constant_predictor
    whole <- FALSE
  }
  bases <- trend_bases(judged)
  if (!is_censored(trend)) refuse_exact_line(judged, bases$location)
  fits <- lapply(candidates, function(candidate) {
    judged$base$link <- candidate$base$link
    rough <- rough_working(judged, bases)
    c(rough, score = left_out_score(judged, rough$problem, rough$found))
  })
  scores <- vapply(fits, `[[`, 0, "score")
  best <- which.max(replace(scores, is.na(scores), -Inf) - scale_costs(judged, powers))
  list(trend = candidates[[best]], rough = if (whole) fits[[best]])
}

# Refuses a response that the terms fit exactly, which the knee would hide on the plain scale. The
# second pass takes out the rounding errors of the first.
refuse_exact_line <- function(trend, basis) {
  rows <- inner_rows(trend)
  left <- y <- trend$frame$y[rows]
  for (pass in 1:2) left <- left - location_values(trend, linear_fit(basis, left))[rows]
  refuse_exact_fit(mean(abs(left)), max(abs(y)))
}

# A power scale presses against the bound whatever it would have put beyond it. The likelihood of
# non-detects allows that, but their centiles are absurd. So each such row costs 1, up to this sum.
most_crushed <- 20

crushed_rows <- function(trend, predictors) {
  if (trend$base$link$power == 0 || !is.finite(trend_bounds(trend)[1L])) {
    return(0)
  }
  bound <- rescaled(trend_bounds(trend)[1L] + bound_distances(trend)[1L] / 1000, trend)
  weights <- likelihood_weights(trend)[inner_rows(trend)]
  shares <- stats::plogis(bound, predictors[, 1L], exp(predictors[, 2L]))
  min(sum(weights * shares), most_crushed)
}

judged_levels <- c(0.025, 0.1, 0.5, 0.9, 0.975)

# How well the centiles hold the rows that were left out, by the pinball loss. That takes the errors
# as they are, whereas the working likelihood would favour the scale on which they are logistic.
# Censored rows are too coarse for that, and leave only the likelihood.
left_out_score <- function(trend, problem, found) {
  left_out <- jackknifed(problem, found, trend, variance = FALSE)
  weights <- problem$weights
  if (is_censored(trend)) {
    y <- meant_response(trend)[problem$rows, , drop = FALSE]
    exact <- y[, "left"] == y[, "right"] & inner_rows(trend)[problem$rows]
    slopes <- rescaled(rescaled(y[exact, "left"], trend), trend, "slope") - log(problem$stride)
    score <- sum(weights * left_out$likelihood) + sum(weights[exact] * slopes)
    return(score - crushed_rows(trend, left_out_predictors(trend, problem, left_out$predictors)))
  }
  y <- bounded_middles(trend)
  predictors <- left_out_predictors(trend, problem, left_out$predictors)
  trend$base$link$typical <- typical_row(predictors, weights)
  links <- core_links(trend)
  errors <- cpp_place(y, t(predictors), links, TRUE)
  order <- order(errors)
  shares <- (cumsum(weights[order]) - weights[order] / 2) / sum(weights)
  marks <- stats::approx(shares, errors[order], judged_levels, rule = 2L, ties = "ordered")$y
  miss <- y - cpp_place(rep(marks, each = length(y)), t(predictors), links, FALSE)
  losses <- weights * miss * (rep(judged_levels, each = length(y)) - (miss < 0))
  -sum(weights) * mean(log(pmax(colSums(matrix(losses, length(y))), .Machine$double.xmin)))
}
