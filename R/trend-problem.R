# A trend as the core sees it: the rows between the bounds, the response in units of its spread, and
# each design as a basis of orthogonal terms, so that the units of the data do not matter.

core_parts <- function(trend) intersect(trend_parts, names(trend$designs))

trend_problem <- function(trend) {
  rows <- inner_rows(trend)
  y <- inner_response(trend, trend_response(trend))[rows, , drop = FALSE]
  bases <- lapply(stats::setNames(nm = core_parts(trend)), function(part) {
    part_basis(trend$designs[[part]][rows, , drop = FALSE], trend$smooths[[part]], part)
  })
  typical <- middles(y)
  location <- bases$location
  centre <- location$linear_fit(replace(typical, is.na(typical), mean(typical, na.rm = TRUE)))
  y <- y - c(trend$designs$location[rows, , drop = FALSE] %*% centre)
  typical <- middles(y)
  typical[is.na(typical)] <- 0
  start <- rough_location(location, typical)
  unit <- mean(abs(typical - location$terms %*% start))
  size <- max(abs(inward(trend$y[rows], bounds_of(trend))), na.rm = TRUE)
  if (!(unit > 4 * .Machine$double.eps * size)) {
    abort("The formula fits the response exactly, so there is no distribution to estimate.")
  }
  held <- trend[["fixed"]] %||% double()
  held[names(held) == "alpha"] <- held[names(held) == "alpha"] * unit
  shifts <- lapply(bases, function(basis) double(nrow(basis$map)))
  shifts$location <- centre
  shifts$scale <- bases$scale$linear_fit(rep(log(unit), length(typical)))
  maps <- lapply(bases, `[[`, "map")
  maps$location <- maps$location * unit
  problem <- list(
    bases = bases, y = y / unit, weights = trend$weights[rows], unit = unit, centre = centre,
    held = core_values(held, trend), start = start / unit, map = block_diagonal(maps),
    shift = unlist(shifts, use.names = FALSE), names = coefficient_names(trend, names(bases))
  )
  with_shape_prior(problem, shape_prior(trend))
}

# Responses on the scale of the coefficients, less what is known of their location.
inner_response <- function(trend, y) {
  bounds <- bounds_of(trend)
  y[] <- inward(clamp(y, bounds[1L], bounds[2L]), bounds)
  y - known_location(trend, trend$offset)
}

known_location <- function(trend, offset) offset + c(trend[["fixed"]], x0 = 0)[["x0"]]

rough_location <- function(basis, y) {
  if (ncol(basis$terms) == 0L) {
    return(double())
  }
  penalty <- part_penalty(basis, first_smoothing(basis, 0.4))
  c(inverse(crossprod(basis$terms) + penalty) %*% crossprod(basis$terms, y))
}

# What cpp_trend() takes.
core_problem <- function(problem, lambdas, ridge = constant_ridge, correction = NULL) {
  sizes <- stats::setNames(integer(length(trend_parts)), trend_parts)
  sizes[names(problem$bases)] <- vapply(problem$bases, function(basis) ncol(basis$terms), 0L)
  list(
    terms = do.call(cbind, lapply(problem$bases, `[[`, "terms")), sizes = sizes,
    penalty = whole_penalty(problem$bases, lambdas, ridge), held = problem$held,
    one_shape = all(sizes[shape_parts] <= 1L), pull = problem$pull, leverage = problem$leverage,
    correction = as.double(correction)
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

smoothing_of <- function(trend) {
  lapply(stats::setNames(nm = names(trend$designs)), function(part) {
    as.double(unlist(trend[["lambdas"]][[part]]))
  })
}
