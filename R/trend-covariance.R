# The covariance of the coefficients of a joint trend. The curvature of the likelihood gives it if
# the family is right and no end of the support rests on the rows. Otherwise that can be many times
# too small, so it is checked against a robust fit, and raised to that fit's where it is in doubt.

# So many rows beyond the terms of the median settle a free shape.
settled_rows <- 100

# The curvature is in doubt if the robust variances are so many times greater on average. With
# normal errors they are about 1.05 and 1.15 times greater. Few rows make the ratios noisy, so
# they are allowed as much again at `noisy_rows`, and less in proportion with more.
doubtful_ratios <- c(location = 1.3, scale = 2.5)
noisy_rows <- 30

# It is not relied on either if the middle centiles miss their share by so many standard errors, or
# if an exponent is above this. Such a tail is heavier than exponential, and the other often is too.
doubtful_miss <- 2.5
heavy_exponent <- 1.03

# About so much of the variance of each miss is not in the robust variance already.
unshared_variance <- c(location = 0.5, scale = 1)

# With this weight on its square, an interval reaches nearly as far beyond the robust estimate as
# that estimate's own would.
swayed_weight <- 2

trend_covariance <- function(trend) checked_covariance(trend)$covariance

# The degrees of freedom of that covariance.
coefficient_freedom <- function(trend) {
  if (is_automatic(trend)) {
    return(design_freedom(trend))
  }
  left <- sum(trend$weights[inner_rows(trend)]) - freedom_of(trend, "location")
  if (has_free_shape(trend) && left < settled_rows) max(left, 1) else Inf
}

has_free_shape <- function(trend) {
  length(coefficient_names(trend, intersect(shape_parts, names(trend$designs)))) > 0L
}

# The `covariance`, and the parts for which the likelihood is in `doubt`. Whoever fixes the shape
# vouches for the family.
checked_covariance <- function(trend) {
  if (trend$method == "two-stage") {
    abort(
      "A two-stage trend has no likelihood to take a covariance from. Use confint(), or fit it ",
      "jointly."
    )
  }
  covariance <- trend[["covariance"]] %||% fit_jointly(trend, no_prior)$covariance
  if (is_automatic(trend) || !has_free_shape(trend)) {
    return(list(covariance = covariance))
  }
  problem <- trend_problem(trend)
  robust <- robust_covariances(trend, problem)
  places <- inner_places(trend)
  middle <- middle_misses(places)
  most <- doubtful_ratios * (1 + noisy_rows / sum(problem$weights))
  parts <- lapply(stats::setNames(nm = names(robust)), function(part) {
    basis <- problem$bases[[part]]
    names <- coefficient_names(trend, part)[!basis$aliased]
    unit <- if (part == "location") problem$unit else 1
    map <- basis$map[!basis$aliased, , drop = FALSE] * unit
    own <- solve(map, t(solve(map, covariance[names, names, drop = FALSE], tol = 0)), tol = 0)
    level <- solve(map, basis$linear_fit(middle[[part]]$step)[!basis$aliased], tol = 0)
    own_level <- middle[[part]]$miss^2 + unshared_variance[[part]] * middle[[part]]$variance
    least <- robust[[part]] + own_level * tcrossprod(level)
    list(
      names = names, added = tcrossprod(map %*% excess_root(least, own)),
      doubt = mean(diag(inverse(own) %*% robust[[part]])) > most[[part]],
      missed = middle[[part]]$miss^2 > doubtful_miss^2 * middle[[part]]$variance
    )
  })
  doubt <- vapply(parts, `[[`, NA, "doubt")
  exponents <- places$sets$theta[, intersect(c("g", "gamma"), free_parameters(trend)), drop = FALSE]
  heavy <- colMeans(exponents) > heavy_exponent
  if (any(doubt, heavy, vapply(parts, `[[`, NA, "missed")) || coefficient_freedom(trend) < Inf) {
    for (part in parts) {
      covariance[part$names, part$names] <- covariance[part$names, part$names] + part$added
    }
  }
  list(covariance = covariance, doubt = names(which(doubt)))
}

# Those of the bases of the median and the scale, from the working likelihood at the same
# smoothness. Where a tail is heavier than the family allows, a few rows sway the terms of the
# trend's scale, so their distance from the robust ones counts too.
robust_covariances <- function(trend, problem) {
  own <- basis_point(problem, unwidened(trend)$coefficients)[term_parts(problem$bases) == "scale"]
  problem$bases <- problem$bases[c("location", "scale")]
  problem[c("working", "held")] <- list(working_law(trend), core_values(NULL, NULL))
  problem <- with_shape_prior(problem, no_prior)
  parts <- term_parts(problem$bases)
  core <- core_problem(problem, smoothing_of(trend))
  found <- descend(core, problem, c(problem$start, double(sum(parts == "scale"))), 1e-5)
  variance <- with_sandwich(found, problem, trend, core)$variance
  inverse <- inverse(found$hessian)
  sandwich <- inverse %*% (variance + core$penalty) %*% inverse
  scale <- parts == "scale"
  level <- as.double(constant_coefficients(problem$bases$scale))
  apart <- own - found$point[scale]
  apart <- apart - level * sum(level * apart)
  sandwich[scale, scale] <- sandwich[scale, scale] + swayed_weight * tcrossprod(apart)
  lapply(split(seq_along(parts), parts, drop = TRUE), \(own) sandwich[own, own, drop = FALSE])
}

# A family that is wrong puts the median and the density there wrong in all rows alike. The shares
# of the rows under the middle centiles show that `miss`, with a `variance`, as a multiple of a
# `step` in each row's predictor.
middle_misses <- function(places) {
  weights <- places$trend$weights
  under <- function(p) {
    shares <- ifelse(places$to <= p, 1, clamp((p - places$from) / (places$to - places$from), 0, 1))
    stats::weighted.mean(shares, weights, na.rm = TRUE)
  }
  spreads <- exp(places$predictors[, "scale"])
  between <- clamp(under(0.7) - under(0.3), 0.01, 0.99)
  # The steps are those that would make up the shares under a logistic law.
  list(
    location = list(
      miss = stats::qlogis(clamp(under(0.5), 0.01, 0.99)) / 4, variance = 0.25 / sum(weights),
      step = spreads
    ),
    scale = list(
      miss = log(atanh(between) / atanh(0.4)), variance = 1.9 / sum(weights),
      step = rep(1, length(weights))
    )
  )
}

# The `trend` of some `rows` between the bounds, their `predictors` and their `sets` without the
# masses, and the probabilities `from` and `to` between which each lies in its own.
inner_places <- function(trend, rows = which(inner_rows(trend))) {
  part <- some_rows(unwidened(trend), rows)
  part$covariates <- trend$covariates[rows, , drop = FALSE]
  predictors <- trend_predictors(part)
  sets <- linked_sets(part, predictors, c(lower = 0, upper = 0))
  y <- trend_response(part)
  entry <- entries_of(y)
  place <- function(at) stats::pnorm(interval_scores(y[, "left"], y[, "right"], sets, entry, at))
  exact <- is.null(trend[["censored"]])
  from <- if (exact) at_sets("p", part$y, sets) else place(0)
  list(
    trend = part, predictors = predictors, sets = sets, from = from,
    to = if (exact) from else place(1)
  )
}

# A root of what the covariance `own` lacks, in the directions where `least` is greater.
excess_root <- function(least, own) {
  axes <- eigen(least, TRUE)
  sizes <- sqrt(pmax(axes$values, 1e-14 * axes$values[1L]))
  white <- t(t(axes$vectors) / sizes)
  shares <- eigen(crossprod(white, own %*% white), TRUE)
  axes$vectors %*% (sizes * t(t(shares$vectors) * sqrt(clamp(1 - shares$values, 0, 1))))
}
