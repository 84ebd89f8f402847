# The share of a trend that lies on each bound. Its likelihood is apart from that of the other rows:
# one logistic regression for the first bound that holds values, and one for the upper bound among
# the remaining rows, if both do.

# The name of the predictor of each bound that holds values.
mass_parts <- function(trend) {
  sides <- c("lower", "upper")[mass_of(trend) > 0]
  stats::setNames(c("mass", "upper")[seq_along(sides)], sides)
}

has_mass_terms <- function(trend) !is.null(trend$designs[["mass"]])

on_bounds <- function(trend, y = trend_response(trend)) {
  bounds <- bounds_of(trend)
  cbind(lower = y[, "right"] <= bounds[1L], upper = y[, "left"] >= bounds[2L])
}

# The rows that lie between the bounds.
inner_rows <- function(trend, y = trend_response(trend)) rowSums(on_bounds(trend, y)) == 0

# Notes the overall shares, and gives the formula `mass` to each bound that holds values.
with_masses <- function(trend) {
  trend$mass <- colSums(on_bounds(trend) * trend$weights) / trend$n
  if (has_mass_terms(trend) && all(trend$mass == 0)) {
    abort(
      "`mass` describes the share of values on a bound, but ",
      if (is_bounded(trend)) "none lies on one." else "there are no `bounds`, such as c(0, Inf)."
    )
  }
  if (has_mass_terms(trend) && all(trend$mass > 0)) {
    for (field in c("designs", "parts", "linear", "smooths")) {
      trend[[field]]["upper"] <- trend[[field]]["mass"]
    }
  }
  trend
}

# A constant share has no coefficient of its own, but gets one where its uncertainty is wanted.
with_mass_terms <- function(trend) {
  if (has_mass_terms(trend) || length(mass_parts(trend)) == 0L) {
    return(trend)
  }
  if (trend$method == "joint") trend$covariance <- vcov(trend)
  trend <- with_mass_columns(trend, trend)
  with_fields(trend, Reduce(joined_fits, lapply(mass_parts(trend), fit_mass, trend), trend))
}

with_mass_columns <- function(rows, trend) {
  ones <- matrix(1, nrow(rows$designs$location), 1L, dimnames = list(NULL, "(Intercept)"))
  rows$designs[setdiff(mass_parts(trend), names(rows$designs))] <- list(ones)
  rows
}

# For each row, whether it is `on` the bound of this predictor and whether it `counts` for it.
mass_outcome <- function(trend, part, y = trend_response(trend)) {
  on <- on_bounds(trend, y)
  side <- names(which(mass_parts(trend) == part))
  list(on = on[, side], counts = part == "mass" | !on[, "lower"])
}

mass_problem <- function(trend, part) {
  outcome <- mass_outcome(trend, part)
  design <- trend$designs[[part]]
  basis <- part_basis(design[outcome$counts, , drop = FALSE], trend$smooths[[part]], part)
  list(
    bases = stats::setNames(list(basis), part), map = basis$map, shift = 0,
    names = coefficient_names(trend, part), terms = design %*% basis$map, on = outcome$on,
    weights = trend$weights * outcome$counts
  )
}

fit_mass <- function(part, trend) {
  problem <- mass_problem(trend, part)
  refit <- function(lambdas, last) {
    descend_logistic(problem, whole_penalty(problem$bases, lambdas, constant_ridge), last$point)
  }
  lambdas <- lapply(problem$bases, starting_smoothing, 0.15)
  found <- choose_smoothness(problem$bases, lambdas, double(ncol(problem$terms)), refit)
  user_fields(problem, found, found$lambdas)
}

logistic_scores <- function(problem, odds) {
  list(
    score = crossprod(problem$terms, problem$weights * (problem$on - stats::plogis(odds))),
    information = crossprod(problem$terms * sqrt(problem$weights * stats::dlogis(odds)))
  )
}

# Newton's method, with steps halved until they gain.
descend_logistic <- function(problem, penalty, point) {
  objective <- function(point) {
    odds <- c(problem$terms %*% point) * (2 * problem$on - 1)
    sum(point * (penalty %*% point)) / 2 - sum(problem$weights * stats::plogis(odds, log.p = TRUE))
  }
  value <- objective(point)
  for (round in 1:100) {
    local <- logistic_scores(problem, c(problem$terms %*% point))
    hessian <- local$information + penalty
    score <- local$score - penalty %*% point
    step <- c(inverse(hessian) %*% score)
    converged <- sum(step * score) < 1e-12 * (1 + value)
    if (converged) break
    for (half in 0:40) {
      trial <- objective(point + step / 2^half)
      if (trial <= value) break
    }
    point <- point + step / 2^half
    value <- trial
  }
  list(status = as.double(!converged), value = value, point = point, hessian = hessian)
}

# The log odds of each row, in a column for each of `mass_parts()`.
mass_odds <- function(trend, rows, coefficients) {
  coefficients[is.na(trend$coefficients)] <- 0
  do.call(cbind, lapply(mass_parts(trend), function(part) {
    rows$designs[[part]] %*% coefficients[coefficient_names(trend, part)]
  }))
}

# The shares on the lower and the upper bound.
mass_shares <- function(trend, odds) {
  shares <- matrix(0, nrow(odds), 2L, dimnames = list(NULL, c("lower", "upper")))
  shares[, names(mass_parts(trend))] <- stats::plogis(odds)
  shares[, "upper"] <- shares[, "upper"] * (1 - shares[, "lower"])
  # The density between the bounds must keep a share that rounding does not lose.
  shares * pmin(1, (1 - 1e-12) / rowSums(shares))
}
