# The means of a trend, and their check against the data. One law of errors serves all rows, so on
# the log scale a large error from a low row can give a high row values that no data show. Those few
# values then rule the means. A trend that checks itself finds that out, and bends its laws as the
# core's `Bend` does until the rows' means add up to those of the data.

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
  plain <- nrow(known) > 4 * prod(mean_grid) && !is.null(sets[["links"]]) && sets$links$kind == 0L &&
    !sets$links$exposed && !is_tilted(known) && all(t(known[, 3:5]) == known[1L, 3:5])
  inner <- if (plain) interpolated_means(trend, sets, known)
  if (is.null(inner)) {
    return(row_means(trend, sets, Inf))
  }
  shares <- mass_shares(trend, sets$theta)
  c(shares %*% mass_places(trend)) + (1 - rowSums(shares)) * inner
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

# A function that gives the mean over the fitted rows for a bend. Rows are joined by the rank of a
# high centile, and the finer the further out they lie. A centre beyond all the data is no fault of
# the tail, and counts as one at their end.
mean_over_rows <- function(trend, predictors = law_predictors(trend)) {
  end <- rescaled(max(trend$frame$y), trend)
  predictors[, "location"] <- pmin(predictors[, "location"], end)
  high <- unname(predictors[, "location"] + 5 * exp(predictors[, "scale"]))
  ranks <- unique(ceiling(length(high) * stats::pnorm(-50:50 / 10)))
  cells <- findInterval(high, sort(high, method = "radix")[ranks])
  weights <- c(rowsum(trend$frame$weights, cells))
  sets <- predictor_sets(trend, band_means(predictors, trend$frame$weights, cells))
  function(bend) {
    sets$links$bend <- bend
    stats::weighted.mean(at_sets("m", 1, sets), weights)
  }
}

# The laws are left alone if their mean is too great by less than this share.
least_excess <- 0.25

# The distance from the lower bound at which the laws must bend; or NULL if their mean is no more
# than the data allow. The further it is beyond that, the nearer it is brought to the data's own.
needed_bend <- function(trend) {
  own <- if (can_bend(trend)) response_mean(trend)
  if (is.null(own) || own$most == Inf) {
    return(NULL)
  }
  size <- own$middle - trend_bounds(trend)[1L]
  allowed <- own$most - own$middle + max(own$room, least_excess * size)
  is_beyond <- function(mean) is.finite(mean) && mean > own$middle + allowed
  # The formula alone is far cheaper to ask.
  if (!is_beyond(mean_over_rows(trend, trend_predictors(trend))(Inf))) {
    return(NULL)
  }
  predictors <- law_predictors(trend)
  mean_at <- mean_over_rows(trend, predictors)
  if (!is_beyond(mean_at(Inf))) {
    return(NULL)
  }
  target <- own$middle + allowed^2 / (mean_at(Inf) - own$middle)
  miss <- function(factor) mean_at(size * exp(factor)) - target
  bend <- size * exp(if (miss(0) < 0) stats::uniroot(miss, 0:1, extendInt = "upX")$root else 0)
  if (suits_rows(trend, predictors, bend)) bend
}

can_bend <- function(trend) {
  identical(is.finite(trend_bounds(trend)), c(TRUE, FALSE)) &&
    inherits(trend$base, "errors_base") && !has_exposed_mass(trend)
}

# A bend must not make the data plainly less likely, as it would if the fault lay elsewhere.
suits_rows <- function(trend, predictors, bend) {
  straight <- bent <- predictor_sets(trend, predictors)
  bent$links$bend <- bend
  y <- placed_response(trend, straight)
  gains <- row_likelihoods(y, bent) - row_likelihoods(y, straight)
  sum(likelihood_weights(trend) * gains, na.rm = TRUE) > -2
}

is_bent <- function(trend) !is.null(trend$base$link[["bend"]])

unbent <- function(trend) {
  trend$base$link$bend <- NULL
  trend
}

bend_note <- function(trend) {
  if (is_bent(trend)) {
    paste0(
      "The formula gives some rows far larger values than the data show. So centiles above ",
      shown(trend_bounds(trend)[1L] + trend$base$link$bend), " are held down, and the means add ",
      "up to those of the data."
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
