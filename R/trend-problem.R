# A trend as the core sees it: the rows between the bounds, the response in units of its spread, and
# each design as a basis of orthogonal terms, so that the units of the data do not matter.

core_parts <- function(trend) intersect(trend_parts, names(trend$designs))

trend_bases <- function(trend) {
  rows <- inner_rows(trend)
  bases <- lapply(stats::setNames(nm = core_parts(trend)), function(part) {
    part_basis(trend$designs[[part]][rows, , drop = FALSE], trend$smooths[[part]], part)
  })
  if (is_automatic(trend) && !is.null(bases[["skew"]])) {
    bases$skew$variation <- bases$skew$variation / variation_ridge / skew_spread^2
    bases$skew$means <- bases$skew$means / sqrt(rough$ridge) / skew_spread
  }
  bases
}

# The standard deviation of the prior on the skew of an automatic trend, and on its variation.
skew_spread <- 0.5

trend_problem <- function(trend, bases = trend_bases(trend)) {
  rows <- inner_rows(trend)
  y <- inner_response(trend, meant_response(trend))[rows, , drop = FALSE]
  tamed <- if (is_automatic(trend)) without_outliers else identity
  typical <- tamed(middles(y))
  location <- bases$location
  centre <- location$linear_fit(replace(typical, is.na(typical), mean(typical, na.rm = TRUE)))
  fitted <- c(unname(trend$designs$location) %*% centre)[rows]
  y <- y - fitted
  size <- max(abs(typical), na.rm = TRUE)
  typical <- replace(typical - fitted, is.na(typical), 0)
  start <- rough_location(location, typical)
  unit <- mean(abs(typical - location$terms %*% start))
  refuse_exact_fit(unit, max(size, abs(known_location(trend, trend$offset))))
  # What a smooth leaves of a curve without noise is no scale to search on.
  if (is_automatic(trend)) unit <- max(unit, 1e-3 * mean(abs(typical)))
  held <- trend[["fixed"]] %||% double()
  held[names(held) == "alpha"] <- held[names(held) == "alpha"] * unit
  shifts <- lapply(bases, function(basis) double(nrow(basis$map)))
  shifts$location <- centre
  shifts$scale <- bases$scale$linear_fit(rep(log(unit), length(typical)))
  maps <- lapply(bases, `[[`, "map")
  maps$location <- maps$location * unit
  problem <- list(
    bases = bases, y = y / unit, weights = likelihood_weights(trend)[rows], unit = unit,
    rows = rows, centre = centre, working = if (is_automatic(trend)) working_law(trend),
    held = core_values(held, trend), start = start / unit, map = block_diagonal(maps),
    shift = unlist(shifts, use.names = FALSE), names = coefficient_names(trend, names(bases))
  )
  with_shape_prior(problem, shape_prior(trend))
}

refuse_exact_fit <- function(residual, size) {
  if (!(residual > 4 * .Machine$double.eps * size)) {
    abort("The formula fits the response exactly, so there is no distribution to estimate.")
  }
}

# A start from least squares would follow a value that is far beyond all the others.
without_outliers <- function(y) {
  marks <- stats::quantile(y, c(0.1, 0.9), na.rm = TRUE, names = FALSE)
  room <- 20 * diff(marks)
  if (room > 0) clamp(y, marks[1L] - room, marks[2L] + room) else y
}

# Responses on the scale of the coefficients, less what is known of their location.
inner_response <- function(trend, y) rescaled(y, trend) - known_location(trend, trend$offset)

known_location <- function(trend, offset) {
  if (is_alone(trend)) 0 else offset + c(trend[["fixed"]], x0 = 0)[["x0"]]
}

rough_location <- function(basis, y) {
  if (ncol(basis$terms) == 0L) {
    return(double())
  }
  penalty <- part_penalty(basis, first_smoothing(basis, 0.4))
  c(inverse(crossprod(basis$terms) + penalty) %*% crossprod(basis$terms, y))
}

# What cpp_trend() takes.
core_problem <- function(problem, lambdas, ridge = constant_ridge, correction = NULL) {
  bases <- problem$bases
  # The one predictor of a mass takes the place of the location.
  sizes <- integer(length(trend_parts))
  sizes[match(names(bases), trend_parts, 1L)] <- vapply(bases, \(basis) ncol(basis$terms), 0L)
  list(
    terms = do.call(cbind, lapply(bases, `[[`, "terms")), sizes = sizes,
    penalty = whole_penalty(bases, lambdas, ridge),
    held = problem$held %||% core_values(NULL, NULL),
    one_shape = all(sizes[-(1:2)] <= 1L), pull = problem$pull %||% 0,
    leverage = problem$leverage %||% 0, correction = as.double(correction),
    working = as.double(problem[["working"]])
  )
}

descend <- function(core, problem, start, tolerance = rough$tolerance) {
  result <- cpp_trend(
    core, list(problem$y), as.matrix(problem$weights), start, tolerance, TRUE, 1L
  )[[1L]]
  size <- length(start)
  list(
    status = result[1L], value = result[2L], point = result[2L + seq_len(size)],
    hessian = if (result[2L] < Inf) matrix(result[-seq_len(size + 2L)], size)
  )
}

coefficient_names <- function(trend, parts = names(trend$designs)) {
  unlist(lapply(unname(parts), function(part) {
    sprintf("%s:%s", part, colnames(trend$designs[[part]]))
  }))
}

# Those of `names` that are not aliased.
estimated_names <- function(trend, names = base::names(trend$coefficients)) {
  names[!is.na(trend$coefficients[names])]
}

smoothing_of <- function(trend) {
  lapply(stats::setNames(nm = names(trend$designs)), function(part) {
    as.double(unlist(trend[["lambdas"]][[part]]))
  })
}
