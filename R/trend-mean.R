# The means of a trend, and their check against that of the data.

# The mean of each of a trend's `sets`, up to a `limit`. That of counts needs no sum.
row_means <- function(trend, sets, limit = mean_limit(trend)) {
  if (!inherits(trend$base, "count_base") || is_tilted(sets$theta)) {
    return(at_sets("l", limit, sets))
  }
  exp(sets$theta[, "location"]) * (1 - rowSums(mass_shares(trend, sets$theta)))
}

# As row_means(), with a short cut for many rows. Where they differ only in location, spread and
# point masses, the mean of their continuous part is a smooth function of the first two.
many_means <- function(trend, sets) {
  known <- sets$theta[stats::complete.cases(sets$theta), , drop = FALSE]
  inner <- if (nrow(known) > 4 * prod(mean_grid) && have_one_shape(sets$links, known)) {
    interpolated_means(trend, sets, known)
  }
  if (is.null(inner)) {
    return(row_means(trend, sets, Inf))
  }
  shares <- mass_shares(trend, sets$theta)
  c(shares %*% mass_places(trend)) + (1 - rowSums(shares)) * inner
}

# Whether rows with these `predictors` differ only in location, spread and point masses.
have_one_shape <- function(links, predictors) {
  identical(links$kind, 0L) && !links$exposed && !is_tilted(predictors) &&
    all(t(predictors[, shape_parts]) == predictors[1L, shape_parts])
}

# The number of Chebyshev points along the location and along the scale.
mean_grid <- c(14L, 6L)

# The means of the continuous parts, from a polynomial in the location and the scale. NULL if that
# misses any of 20 `known` rows by more than 1e-5 of the spread.
interpolated_means <- function(trend, sets, known) {
  exact <- function(points) {
    own <- sets
    own$theta <- cbind(points, outer(rep(1, nrow(points)), known[1L, -(1:2)]))
    own$theta[, -seq_along(trend_parts)] <- -Inf
    own$mass <- matrix(0, nrow(points), 2L)
    inward(at_sets("m", 1, own), trend_bounds(trend))
  }
  ends <- apply(known[, 1:2], 2L, range)
  middle <- colMeans(ends)
  half <- pmax(ends[2L, ] - middle, 1e-9 * (abs(middle) + 1))
  angles <- lapply(mean_grid, function(count) pi * (seq_len(count) - 0.5) / count)
  nodes <- lapply(1:2, function(j) middle[j] + half[j] * cos(angles[[j]]))
  at_nodes <- lapply(angles, function(own) solve(cos(outer(own, seq_along(own) - 1))))
  values <- matrix(exact(as.matrix(expand.grid(nodes))), mean_grid[1L])
  coefficients <- at_nodes[[1L]] %*% values %*% t(at_nodes[[2L]])
  polynomial <- function(points) {
    bases <- lapply(1:2, function(j) {
      cos(outer(acos(clamp((points[, j] - middle[j]) / half[j], -1, 1)), seq_len(mean_grid[j]) - 1))
    })
    rowSums((bases[[1L]] %*% coefficients) * bases[[2L]])
  }
  probes <- known[order(known[, 1L])[round(seq(1, nrow(known), length.out = 20L))], 1:2]
  spread <- if (is_bounded(trend$base$link)) 1 else exp(ends[1L, 2L])
  if (isTRUE(max(abs(polynomial(probes) - exact(probes))) < 1e-5 * spread)) {
    outward(polynomial(sets$theta), trend_bounds(trend))
  }
}

# The `least` and the `most` that censoring allows the mean of the response to be, its `middle`, and
# the `room` of three standard errors. NULL if rows entered late, and so are no sample of it.
response_mean <- function(trend) {
  y <- clamp(trend_response(trend), trend_bounds(trend)[1L], trend_bounds(trend)[2L])
  average <- function(x) stats::weighted.mean(x, trend$frame$weights)
  middle <- middles(y)
  if (all(y[, "entry"] <= trend_bounds(trend)[1L])) {
    list(
      least = average(y[, "left"]), most = average(y[, "right"]), middle = average(middle),
      room = 3 * sqrt(average((middle - average(middle))^2) / sum(likelihood_weights(trend)))
    )
  }
}

trend_mean_caution <- function(trend) {
  if (has_plateau_mass(trend)) {
    return(paste(
      "Some rows never fail, so the mean is not finite. Report the mean up to a time, with",
      "`restrict`."
    ))
  }
  # A refinement keeps the tails of its base, but mends its mean.
  own <- if (!is_refined(trend)) response_mean(trend)
  trend$refinement <- NULL
  fitted <- at_sets("m", 1, if (inherits(trend$base, "sample_base")) {
    fitted_set(trend$base$errors)
  } else {
    mixed_set(trend, trend_rows(trend), most = most_mixed[["adjusted"]])
  })
  nearest <- clamp(fitted, own$least %||% -Inf, own$most %||% Inf)
  if (!is.finite(fitted) || isTRUE(abs(fitted - nearest) > own$room)) {
    side <- if (isTRUE(own$least < own$most)) c("at least ", "at most ")[1L + (fitted > own$most)]
    paste0(
      "The mean of the trend over its rows is ",
      if (is.finite(fitted)) shown(fitted) else "not finite",
      if (is.finite(fitted)) paste0(", but that of the data is ", side, shown(nearest)),
      ". Its tails are not to be trusted for a mean. Report quantiles instead, or the mean up ",
      "to a limit, with `restrict`."
    )
  }
}
