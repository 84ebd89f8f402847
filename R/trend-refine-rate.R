# The refinement of a rate. With an exposure the mean is in proportion to it, which a tilt would
# undo. So trees learn a factor on that mean instead, and for amounts also one on the rate at which
# they arise.

has_rate <- function(trend) {
  has_exposed_mass(trend) || (inherits(trend$base, "count_base") && is_exposed(trend))
}

# The trees that gain enough, under the name of the predictor that they add to. Those of the
# location have what is to be added to its `level`, and to the log of the `dispersion` of counts.
rate_trees <- function(trend, progress) {
  learning <- learning_rows(trend, seen_rows(trend), progress)
  ratios <- if (has_errors(trend)) amount_ratios(trend, learning) else count_ratios(trend, learning)
  y <- trend_response(trend)[learning$rows, , drop = FALSE]
  exact <- y[, "left"] == y[, "right"] & y[, "entry"] == -Inf
  # Rows that are exact by virtue of their size would bias a ratio.
  found <- lapply(if (all(exact)) ratios, function(own) {
    learning$grow(cbind(own$ratio, NA, NA), 3 * pmax(own$information, 1e-9), 0)
  })
  found <- Filter(function(trees) trees$gain >= boosting_constants$least_gain, found)
  if (!is.null(found[["location"]])) {
    found$location$level <- lost_level(trend, learning, found$location)
    found$location$dispersion <- left_dispersion(trend, learning, c(found$location$left_out))
  }
  found
}

# An average of logs loses some of the total, and this gives it back.
lost_level <- function(trend, learning, trees) {
  rows <- learning$rows
  means <- row_means(trend, predictor_sets(trend, trend_predictors(trend)[rows, , drop = FALSE]))
  logs <- c(cpp_tilts(trees, learning$values, 0, trees$reach, FALSE, thread_count()))
  weights <- trend$frame$weights[rows]
  log(sum(weights * trend$frame$y[rows]) / sum(weights * means * exp(logs)))
}

# The `ratio` of each row to its mean, and the `information` in that on the log of the mean.
count_ratios <- function(trend, learning) {
  means <- exp(learning$predictors[, "location"])
  zeros <- rowSums(mass_shares(trend, learning$predictors))
  list(location = list(
    ratio = trend$frame$y[learning$rows] / means / (1 - zeros),
    information = means * (1 - zeros) / (variance_ratios(
      trend, learning$predictors
    ) + zeros * means)
  ))
}

# The ratios of observed to expected, for amounts and for whether there is any. The chance of any is
# in proportion to the rate where it is small, and other rows have little information.
amount_ratios <- function(trend, learning) {
  predictors <- learning$predictors
  rate <- exp(clamp(predictors[, "mass"], -30, 5))
  chance <- -expm1(-rate)
  y <- trend$frame$y[learning$rows]
  weights <- trend$frame$weights[learning$rows]
  ratio <- y / exp(predictors[, "location"])
  ratio <- ratio / stats::weighted.mean(ratio, weights * chance)
  squares <- stats::weighted.mean((ratio * chance)^2, weights * (y > 0))
  list(
    location = list(ratio = ratio, information = chance / pmax(squares - chance, 1e-3)),
    mass = list(ratio = (y > 0) / chance, information = rate^2 * exp(-rate) / chance)
  )
}

# The change in the dispersion of counts once their rate is refined. What the formula missed had
# been taken as dispersion.
left_dispersion <- function(trend, learning, logs) {
  if (part_size(trend, "power") == 0L || length(mass_parts(trend)) > 0L) {
    return(0)
  }
  predictors <- learning$predictors
  predictors[, "location"] <- predictors[, "location"] + logs
  likeliest_dispersion(
    trend$frame$y[learning$rows], exp(predictors[, "location"]),
    likelihood_weights(trend)[learning$rows], variance_ratios(trend, predictors) - 1
  )$maximum
}

rate_parts <- function(trend) names(trend[["refinement"]][["rates"]])
