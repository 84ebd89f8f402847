# The shares of a trend that lie on its point masses. Their likelihood is apart from that of the
# other rows: one logistic regression for each mass, among the rows that the earlier ones leave.

# Where the masses lie, by the names of their predictors. Those on the bounds come first.
mass_places <- function(trend) trend[["places"]] %||% named_places(bounds_of(trend)[trend$mass > 0])

named_places <- function(at, both_bounds = length(at) == 2L) {
  names <- paste0("mass", seq_along(at), recycle0 = TRUE)
  usual <- seq_len(min(length(at), 1L + both_bounds))
  stats::setNames(at, replace(names, usual, c("mass", "upper")[usual]))
}

# Where every value is a point mass, the last has what the others leave.
mass_parts <- function(trend) {
  parts <- as.character(names(mass_places(trend)))
  if (isTRUE(trend[["pointed"]])) parts[-length(parts)] else parts
}

has_mass_terms <- function(trend) !is.null(trend$designs[["mass"]])

# A column for each of `places`, which says whether each row lies on it.
on_masses <- function(trend, y = meant_response(trend), places = mass_places(trend)) {
  bounds <- bounds_of(trend)
  on <- vapply(places, function(at) {
    (y[, "left"] >= at | at == bounds[1L]) & (y[, "right"] <= at | at == bounds[2L])
  }, logical(nrow(y)))
  matrix(on, nrow(y), dimnames = list(NULL, names(places)))
}

# The rows that lie on none.
inner_rows <- function(trend, y = meant_response(trend)) rowSums(on_masses(trend, y)) == 0

# Notes the overall shares on the bounds, and gives the formula `mass` to each mass.
with_masses <- function(trend) {
  ends <- c(lower = bounds_of(trend)[1L], upper = bounds_of(trend)[2L])
  shares <- colSums(on_masses(trend, places = ends) * trend$weights) / sum(trend$weights)
  trend$mass <- shares * (ends %in% (trend[["places"]] %||% ends))
  if (has_mass_terms(trend) && length(mass_places(trend)) == 0L) {
    abort(
      "`mass` describes the share of values on a bound, but ",
      if (is_bounded(trend)) "none lies on one." else "there are no `bounds`, such as c(0, Inf)."
    )
  }
  for (field in if (has_mass_terms(trend)) part_fields) {
    trend[[field]][mass_parts(trend)] <- trend[[field]]["mass"]
  }
  trend
}

# A constant share has no coefficient of its own, but gets one where its uncertainty is wanted.
with_mass_terms <- function(trend) {
  if (has_mass_terms(trend) || length(mass_parts(trend)) == 0L) {
    return(trend)
  }
  if (trend$method == "joint") trend$covariance <- trend_covariance(trend)
  trend <- with_mass_columns(trend, trend)
  with_fields(trend, with_mass_fits(trend, trend))
}

with_mass_columns <- function(rows, trend) {
  ones <- matrix(1, nrow(rows$designs$location), 1L, dimnames = list(NULL, "(Intercept)"))
  rows$designs[setdiff(mass_parts(trend), names(rows$designs))] <- list(ones)
  rows
}

with_mass_fits <- function(fit, trend) {
  Reduce(joined_fits, lapply(mass_parts(trend), fit_mass, trend), fit)
}

# Whether each row `counts` for this mass, and its response `y`. A row on the mass is one whose
# logistic variable lies above 0.
mass_outcome <- function(trend, part, y = meant_response(trend)) {
  on <- on_masses(trend, y)
  side <- 1L + on[, part]
  list(
    counts = rowSums(on[, seq_len(match(part, colnames(on)) - 1L), drop = FALSE]) == 0,
    y = cbind(left = c(-Inf, 0)[side], right = c(0, Inf)[side], entry = -Inf)
  )
}

mass_problem <- function(trend, part) {
  outcome <- mass_outcome(trend, part)
  rows <- outcome$counts
  basis <- part_basis(trend$designs[[part]][rows, , drop = FALSE], trend$smooths[[part]], part)
  list(
    bases = stats::setNames(list(basis), part), map = basis$map, shift = 0, rows = rows,
    names = coefficient_names(trend, part), y = outcome$y[rows, , drop = FALSE],
    weights = likelihood_weights(trend)[rows], working = c(tail = Inf, least_scale = 0)
  )
}

fit_mass <- function(part, trend) {
  problem <- mass_problem(trend, part)
  refit <- function(lambdas, last) {
    descend(core_problem(problem, lambdas), problem, last$point, final_tolerance)
  }
  lambdas <- starting_smoothing(problem, NA)
  found <- choose_smoothness(problem$bases, lambdas, double(ncol(problem$map)), refit)
  if (is_automatic(trend)) found <- with_covariance(with_sandwich(found, problem, trend), problem)
  user_fields(problem, found, found$lambdas)
}

# Where nearly all the rows of a group lie on a mass, or nearly none, the likelihood is far from
# normal in the log odds. So the draws are about a fit that has half a row more on each side for
# each coefficient, as with Jeffreys's prior. The variance from a design is kept.
with_steadied_masses <- function(trend) {
  if (is_automatic(trend) && (is_sampled(trend) || is_dependent(trend$errors$sample))) {
    return(trend)
  }
  for (part in mass_parts(trend)) {
    problem <- mass_problem(trend, part)
    added <- problem$weights * freedom_of(trend, part) / sum(problem$weights) / 2
    core <- core_problem(problem, smoothing_of(trend))
    core$terms <- rbind(core$terms, core$terms)
    opposite <- cbind(-problem$y[, 2:1, drop = FALSE], -Inf)
    both <- list(y = rbind(problem$y, opposite), weights = c(problem$weights + added, added))
    found <- descend(core, both, double(ncol(core$terms)), 1e-6)
    fit <- user_fields(problem, found, smoothing_of(trend))
    trend$coefficients[problem$names] <- fit$coefficients
    if (!is.null(trend[["covariance"]])) {
      trend$covariance[problem$names, problem$names] <- fit$covariance
    }
  }
  trend
}

# The log odds of each row, in a column for each of `mass_parts()`.
mass_odds <- function(trend, rows, coefficients) {
  coefficients[is.na(trend$coefficients)] <- 0
  odds <- lapply(stats::setNames(nm = mass_parts(trend)), function(part) {
    c(rows$designs[[part]] %*% coefficients[coefficient_names(trend, part)])
  })
  do.call(cbind, c(list(matrix(0, nrow(rows$designs$location), 0L)), odds))
}

# The share on each of `mass_places()`. The density between them keeps one that rounding does not
# lose.
mass_shares <- function(trend, odds) {
  places <- mass_places(trend)
  shares <- matrix(0, nrow(odds), length(places), dimnames = list(NULL, names(places)))
  rest <- rep(1, nrow(odds))
  for (j in seq_along(places)) {
    shares[, j] <- if (j > ncol(odds)) rest else pmin(stats::plogis(odds[, j]) * rest, rest - 2e-12)
    rest <- rest - shares[, j]
  }
  shares
}

# The same on the lower and the upper bound.
bound_shares <- function(trend, odds) {
  shares <- cbind(mass_shares(trend, odds), double(nrow(odds)))
  shares[, match(bounds_of(trend), mass_places(trend), ncol(shares)), drop = FALSE]
}
