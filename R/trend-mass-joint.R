# Masses that share one likelihood with the rest of the law. They must where a row may lie on a mass
# or off it, as a censored row may, and where an exposure acts on both.

# The most masses that can share the likelihood of the rest, as the core's `kMostJointMasses`.
most_joint_masses <- 2L

has_joint_masses <- function(trend) isTRUE(trend$base$masses[["joint"]])

# The predictors of the masses that have a logistic regression of their own.
apart_masses <- function(trend) if (!has_joint_masses(trend)) mass_parts(trend)

# Whether an exposure gives the chance of any amount, as in a Poisson process.
has_exposed_mass <- function(trend) {
  is_exposed(trend) && has_errors(trend) && isTRUE(mass_places(trend)[1L] == 0)
}

# A column for each of `places`, which says whether each row lies on it or may do so.
near_masses <- function(trend, places = mass_places(trend)) {
  y <- meant_response(trend)
  reaching <- outer(y[, "right"], places, ">") | y[, "right"] == Inf
  (outer(y[, "left"], places, "<") & reaching) | on_masses(trend, y, places)
}

needs_joint_masses <- function(trend) {
  hidden <- is_censored(trend) && any(near_masses(trend) & !on_masses(trend))
  (hidden || has_exposed_mass(trend)) && !is_pointed_trend(trend)
}

# The shares of the fitted rows that lie on each mass, or are expected to.
joint_shares <- function(trend) {
  shares <- mass_shares(trend, trend_predictors(trend))
  colSums(shares * trend$frame$weights) / sum(trend$frame$weights)
}

# Gives a `problem` of the rows that may lie on no mass the others too, and the predictors of the
# masses. The terms of the other predictors are 0 in the rows that it gains.
with_joint_masses <- function(problem, trend) {
  if (!has_joint_masses(trend)) {
    return(problem)
  }
  rows <- seen_rows(trend)
  inner <- match(which(rows), which(problem$rows))
  masses <- trend_bases(trend, mass_parts(trend), rows, FALSE)
  near <- near_masses(trend)[rows, , drop = FALSE]
  above <- outer(meant_response(trend)[rows, "entry"], mass_places(trend), "<")
  y <- problem$y[inner, 1:3, drop = FALSE]
  y[is.na(inner), ] <- rep(c(0, 0, -Inf), each = sum(is.na(inner)))
  flags <- cbind(near, above)[, order(rep(seq_along(masses), 2L)), drop = FALSE]
  starts <- Map(function(basis, start) {
    linear_point(basis, rep(start, sum(rows)))
  }, masses, joint_starts(trend))
  problem$bases <- lapply(problem$bases, function(basis) {
    terms <- basis$terms[inner, , drop = FALSE]
    terms[is.na(inner), ] <- 0
    replace(basis, c("terms", "size"), list(terms, nrow(basis$terms)))
  })
  problem$law[c("masses", "exposed")] <- list(length(masses), has_exposed_mass(trend))
  problem[c("bases", "rows", "y", "weights", "names", "shifts", "ridges", "start")] <- list(
    c(problem$bases, masses), rows, cbind(response_columns(trend, y, rows, !is.na(inner)), flags),
    likelihood_weights(trend)[rows], c(problem$names, coefficient_names(trend, names(masses))),
    c(problem$shifts, lapply(masses, function(basis) double(nrow(basis$map)))),
    c(problem$ridges, lapply(masses, function(basis) slight_ridges)),
    c(problem$start, starts)
  )
  problem
}

# A constant for the predictor of each mass. A row that may lie on it counts as half.
joint_starts <- function(trend) {
  rows <- seen_rows(trend)
  weights <- trend$frame$weights * rows / sum(trend$frame$weights * rows)
  shares <- clamp(colSums((near_masses(trend) + on_masses(trend)) * weights) / 2, 1e-6, 1 - 1e-6)
  starts <- stats::qlogis(shares)
  if (has_exposed_mass(trend)) {
    starts[1L] <- log(-log(shares[1L]) / sum(weights * exp(trend$frame$offset)))
  }
  starts
}

# The log of the chance of any amount, from the predictor of an exposed mass with its offset.
log_any <- function(predictor) log(-expm1(-exp(predictor)))

# The weights of the rows that may lie on no mass, for the law of their errors. Each that may also
# lie on one counts by its chance of not doing so. To keep frequencies whole, such rows are thinned
# evenly in the order of their `errors`, whose working law has the given `spread`.
thinned_weights <- function(trend, predictors, errors, spread) {
  rows <- inner_rows(trend)
  weights <- trend$frame$weights[rows]
  shares <- mass_shares(trend, predictors)
  massed <- rowSums(shares * near_masses(trend)[rows, , drop = FALSE])
  rest <- (1 - rowSums(shares)) *
    (stats::plogis(-errors[, "left"] / spread) - stats::plogis(-errors[, "right"] / spread))
  hidden <- which(massed > 0)
  hidden <- hidden[order(errors[hidden, "left"], errors[hidden, "right"], massed[hidden])]
  counts <- if (is_sampled(trend)) 1 else weights[hidden]
  kept <- diff(c(0, round(cumsum(counts * (rest / (rest + massed))[hidden]))))
  replace(weights, hidden, weights[hidden] * kept / counts)
}

# Whether a mass past the end of the follow-up predicts rows that are left out plainly better. That
# has paid for one coefficient by Akaike's criterion, and this raises the price to Schwarz's.
gains_by_plateau <- function(trend, plateau) {
  scores <- vapply(list(trend, plateau), function(own) {
    rough <- rough_working(own)
    left_out <- jackknifed(rough$problem, rough$found, own, variance = FALSE)
    exact <- rough$problem$y[, 1L] == rough$problem$y[, 2L] & inner_rows(own)[rough$problem$rows]
    sum(rough$problem$weights * (left_out$likelihood - exact * log(rough$problem$stride)))
  }, 0)
  isTRUE(diff(scores) > log(sum(likelihood_weights(trend))) / 2 - 1)
}

# The errors' draws have the level and the spread of the average row. So the coefficients are drawn
# with those held: a row of deviations times this matrix is what regression on them leaves.
level_removal <- function(trend, names) {
  rows <- trend_rows(trend)
  predictors <- trend_predictors(trend, rows)
  weights <- placing_weights(trend)
  averages <- function(part, weights) {
    replace(double(length(names)), names %in% coefficient_names(trend, part), {
      crossprod(rows$designs[[part]], weights)[coefficient_names(trend, part) %in% names]
    })
  }
  located <- weights / relative_spreads(trend, predictors)
  held <- vapply(core_parts(trend), function(part) {
    averages(part, if (part == "location") located else weights)
  }, double(length(names)))
  if (has_exposed_mass(trend)) {
    slope <- exp(predictors[, "mass"] - exp(predictors[, "mass"]) - log_any(predictors[, "mass"]))
    held[, 1L] <- held[, 1L] - averages("mass", ifelse(located > 0, located * slope, 0))
  }
  across <- trend$base$covariance[names, names, drop = FALSE] %*% held
  diag(length(names)) - held %*% inverse(crossprod(held, across)) %*% t(across)
}
