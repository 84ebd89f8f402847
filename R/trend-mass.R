# The shares of a trend that lie on its point masses. Their likelihood is apart from that of the
# other rows, unless trend-mass-joint.R joins the two: one logistic regression for each mass, among
# the rows that the earlier ones leave.

# Where the masses lie, by the names of their predictors. Those on the bounds come first.
mass_places <- function(trend) trend$base$masses$places

named_places <- function(at, both_bounds = length(at) == 2L) {
  names <- paste0("mass", seq_along(at), recycle0 = TRUE)
  usual <- seq_len(min(length(at), 1L + both_bounds))
  stats::setNames(at, replace(names, usual, c("mass", "upper")[usual]))
}

# The predictors of the masses. Where every value is a point mass, the last has none, and takes what
# the others leave.
mass_parts <- function(trend) {
  parts <- as.character(names(mass_places(trend)))
  if (is_pointed_trend(trend)) parts[-length(parts)] else parts
}

is_pointed_trend <- function(trend) trend$base$masses$pointed

# A column for each of `places`, which says whether each row lies on it.
on_masses <- function(trend, y = meant_response(trend), places = mass_places(trend)) {
  bounds <- trend_bounds(trend)
  on <- vapply(places, function(at) {
    (y[, "left"] >= at | at == bounds[1L]) & (y[, "right"] <= at | at == bounds[2L])
  }, logical(nrow(y)))
  matrix(on, nrow(y), dimnames = list(NULL, names(places)))
}

# The fitted rows that may lie on none.
inner_rows <- function(trend, y = meant_response(trend)) {
  if (length(mass_places(trend)) == 0L) {
    return(seen_rows(trend))
  }
  rowSums(on_masses(trend, y)) == 0 & seen_rows(trend)
}

# Gives the base masses at `places`, each with a predictor that follows the formula `mass`.
with_masses <- function(trend, places, pointed = FALSE, joint = FALSE) {
  if (has_terms(trend$frame, "mass") && length(places) == 0L) {
    abort(
      "`mass` describes the share of values on a bound, but ",
      if (is_bounded(trend$base$link)) "none lies on one." else
        "there are no `bounds`, such as c(0, Inf)."
    )
  }
  shares <- c(lower = 0, upper = 0)
  if (length(places) > 0L) shares <- shares_on_bounds(trend) * (trend_bounds(trend) %in% places)
  trend$base$masses <- list(places = places, shares = shares, pointed = pointed, joint = joint)
  trend$base$predictors[mass_parts(trend)] <- list(new_predictor(trend$frame, "mass"))
  trend
}

shares_on_bounds <- function(trend) {
  shares_on(trend, stats::setNames(trend_bounds(trend), c("lower", "upper")))
}

shares_on <- function(trend, places = mass_places(trend)) {
  weights <- trend$frame$weights
  colSums(on_masses(trend, places = places) * weights) / sum(weights)
}

# Whether each row `counts` for this mass, and its response `y`. A row on the mass is one whose
# logistic variable lies above 0.
mass_outcome <- function(trend, part, y = meant_response(trend)) {
  on <- on_masses(trend, y)
  side <- 1L + on[, part]
  earlier <- on[, seq_len(match(part, colnames(on)) - 1L), drop = FALSE]
  list(
    counts = rowSums(earlier) == 0 & seen_rows(trend),
    y = cbind(left = c(-Inf, 0)[side], right = c(0, Inf)[side], entry = -Inf)
  )
}

mass_problem <- function(trend, part, grouped = TRUE) {
  outcome <- mass_outcome(trend, part)
  rows <- outcome$counts
  each <- function(x) stats::setNames(list(x), part)
  list(
    bases = trend_bases(trend, part, rows, grouped), rows = rows,
    y = outcome$y[rows, , drop = FALSE], weights = likelihood_weights(trend)[rows],
    law = list(tail = Inf, least_scale = 0), names = coefficient_names(trend, part),
    shifts = each(double(part_size(trend, part))), ridges = each(slight_ridges)
  )
}

fit_mass <- function(part, trend) {
  problem <- mass_problem(trend, part)
  problem$assembled <- assembled(problem$bases, problem$ridges)
  # Where a term nearly separates the rows, the likelihood is flat and a rough descent stops far
  # off.
  start <- mass_start(problem)
  found <- smoothed(problem, start, tolerance = final_tolerance, gains = c(1e-7, 1e-7))
  variance <- jackknifed(problem, found, trend)$variance
  user_estimates(problem, found, sandwich_of(problem, found, variance))
}

# The chance that each row is a `member`, by the terms of the location that do not use the covariate
# with this `name`. The members are a point mass in a response of their own.
borrowed_chances <- function(trend, member, name) {
  own <- list(frame = trend$frame, base = new_base(trend$base$predictors["location"], list()))
  own$frame[c("y", "censored", "designs")] <- list(
    1 * member, NULL, trend$frame$designs["location"]
  )
  own$base$reading$worth <- trend$base$reading$worth
  own <- with_borrowed_terms(with_masses(own, c(mass = 1)), "mass", TRUE)
  lent <- Filter(function(term) term$part == "mass" && name %in% term$variables, term_table(own))
  own <- Reduce(without_term, lent, own)
  problem <- mass_problem(own, "mass")
  found <- smoothed(problem, mass_start(problem), 10L, 0.1, 1e-6)
  design <- trend_rows(own, parts = "mass")$designs$mass
  stats::plogis(c(design %*% na_as_zero(user_coefficients(problem, found$point))))
}

# The overall share, which is the whole answer where there are no terms.
mass_start <- function(problem) {
  share <- stats::weighted.mean(problem$y[, "left"] == 0, problem$weights)
  odds <- stats::qlogis(clamp(share, 1e-15, 1 - 1e-15))
  point <- linear_point(problem$bases[[1L]], rep(odds, length(problem$weights)))
  list(point = point, lambdas = starting_smoothing(problem))
}

# Where nearly all the rows of a group lie on a mass, or nearly none, the likelihood is far from
# normal in the log odds. So the draws are about a fit that has half a row more on each
# side for each coefficient, as with Jeffreys's prior. The variance from a design is kept.
with_steadied_masses <- function(trend) {
  if (is_sampled(trend) || !is.null(trend_design(trend))) {
    return(trend)
  }
  for (part in apart_masses(trend)) {
    problem <- mass_problem(trend, part)
    added <- problem$weights * freedom_of(trend, part) / sum(problem$weights) / 2
    twice <- rep(seq_along(added), 2L)
    problem$bases[[1L]] <- basis_rows(problem$bases[[1L]], twice)
    problem$y <- rbind(problem$y, cbind(-problem$y[, 2:1, drop = FALSE], -Inf))
    problem$weights <- c(problem$weights + added, added)
    start <- replace(mass_start(problem), "lambdas", list(trend$base$tuning$lambdas))
    found <- descended(problem, start, 1e-6)
    steadied <- user_estimates(problem, found, curvature_of(problem, found))
    trend$base$coefficients[problem$names] <- steadied$coefficients
    trend$base$covariance[problem$names, problem$names] <- steadied$covariance
    for (group in Filter(function(group) part %in% names(group$moves), rev(unseen_groups(trend)))) {
      trend <- with_group_at(trend, group, group$shift, 0)
    }
  }
  trend
}

# The share on each of `mass_places()`. The density between them keeps one that rounding does not
# lose.
mass_shares <- function(trend, predictors) {
  places <- mass_places(trend)
  odds <- predictors[, mass_parts(trend), drop = FALSE]
  if (has_exposed_mass(trend)) odds[, 1L] <- -exp(odds[, 1L]) - log_any(odds[, 1L])
  shares <- matrix(0, nrow(odds), length(places), dimnames = list(NULL, names(places)))
  rest <- rep(1, nrow(odds))
  for (j in seq_along(places)) {
    shares[, j] <- if (j > ncol(odds)) rest else pmin(stats::plogis(odds[, j]) * rest, rest - 2e-12)
    rest <- rest - shares[, j]
  }
  shares
}

# The shares of each row on the lower and on the upper bound.
bound_shares <- function(trend, predictors) {
  shares <- cbind(mass_shares(trend, predictors), double(nrow(predictors)))
  shares[, match(trend_bounds(trend), mass_places(trend), ncol(shares)), drop = FALSE]
}
