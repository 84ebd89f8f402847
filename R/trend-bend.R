# One law of errors serves all rows, so on the log scale a large error from a low row can give a
# high row values that no data show. Those few values then rule the means. A trend that checks
# itself finds that out, and bends its laws as the core's `Bend` does, until the rows' means add up
# to those of the data.

# A function that gives the mean over the fitted rows for a bend. Rows are joined by the rank of a
# high centile, and the finer the further out they lie. A centre beyond all the data is no fault of
# the tail, and counts as one at their end.
mean_over_rows <- function(trend, predictors) {
  end <- rescaled(max(trend$frame$y), trend)
  predictors[, "location"] <- pmin(predictors[, "location"], end)
  high <- unname(predictors[, "location"] + 5 * exp(predictors[, "scale"]))
  ranks <- unique(ceiling(length(high) * stats::pnorm(-50:50 / 10)))
  cells <- findInterval(high, sort(high, method = "radix")[ranks])
  weights <- c(rowsum(trend$frame$weights, cells))
  sets <- predictor_sets(trend, band_means(predictors, trend$frame$weights, cells))
  function(bend) stats::weighted.mean(at_sets("m", 1, bent_sets(sets, bend)), weights)
}

bent_sets <- function(sets, bend) {
  sets$links$bend <- bend
  sets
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
  sets <- predictor_sets(trend, predictors)
  y <- placed_response(trend, sets)
  gains <- row_likelihoods(y, bent_sets(sets, bend)) - row_likelihoods(y, sets)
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
