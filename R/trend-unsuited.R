# Signs that the data of a trend need what only `method = "auto"` gives.

# What is plain shows in so many rows.
most_checked_rows <- 5000

# Only the first is reported, since each would set off the later ones.
unsuited_caution <- function(trend) {
  rows <- which(inner_rows(trend))
  places <- inner_places(trend, rows[even_spread(length(rows)) <= most_checked_rows / length(rows)])
  part <- places$trend
  y <- trend_response(part)
  exact <- y[, "left"] == y[, "right"]
  c(weights = sampling_caution(part, places$from + places$to, trend$n)) %||%
    c(counts = count_caution(y[exact, "left"], places$sets, trend$label)) %||%
    c(heap = heap_caution(y[exact, "left"], part$weights[exact], sum(part$weights), trend)) %||%
    c(spread = spread_caution(part, places$from, places$to, places$predictors[, "location"]))
}

# A table of frequencies has its values on a grid, and its counts fall towards a tail.
sampling_caution <- function(trend, places, size) {
  weights <- trend$weights
  values <- sort(unique(trend$y))
  if (mean(weights) < 10 || length(values) < 10L) {
    return(NULL)
  }
  gridded <- length(values) < 20L || diff(range(values)) < 10 * length(values) * min(diff(values))
  outer <- seq_len(ceiling(length(weights) / 10))
  sorted <- weights[order(places)]
  if (gridded && min(mean(sorted[outer]), mean(rev(sorted)[outer])) < mean(weights) / 2) {
    return(NULL)
  }
  paste0(
    "The weights are taken as frequencies, so the rows count as ", with_commas(size),
    " observations, but they look like sampling weights. If they are, the intervals are far too ",
    "short. Use `weight_type = \"sampling\"` with `method = \"auto\"`."
  )
}

# Whole numbers matter where a quarter of the rows have few of them between their quartiles, or
# where a quarter of the values are small.
count_caution <- function(values, sets, label) {
  if (length(values) < 10L || any(values != round(values)) || !anyDuplicated(values)) {
    return(NULL)
  }
  quartiles <- across_sets("q", c(0.25, 0.75), sets)
  small <- min(values) >= 0 && mean(values <= 5) >= 0.25
  if (small || mean(quartiles[, 2L] - quartiles[, 1L] < 8, na.rm = TRUE) >= 0.25) {
    paste0(
      "The values of ", label, " are whole numbers, such as counts, but the trend takes them as ",
      "continuous. Its centiles and chances can be off by a whole step. Try `method = \"auto\"`."
    )
  }
}

# Rounding ties the values on either side as well, and a heap does not.
heap_caution <- function(values, weights, size, trend) {
  distinct <- sort(unique(values))
  if (length(distinct) < 2L) {
    return(NULL)
  }
  counts <- c(rowsum(weights, match(values, distinct)))
  beside <- function(i, reach) counts[setdiff(max(i - reach, 1):min(i + reach, length(counts)), i)]
  heaps <- Filter(function(i) {
    chance <- stats::ppois(counts[i] - 1, mean(beside(i, 5L)), lower.tail = FALSE)
    counts[i] > 3 * max(beside(i, 2L)) && chance < false_caution / length(counts)
  }, which(counts >= 0.05 * size))
  if (length(heaps) > 0L) {
    at <- distinct[heaps[which.max(counts[heaps])]]
    y <- trend_response(trend)
    share <- stats::weighted.mean(y[, "left"] == at & y[, "right"] == at, trend$weights)
    paste0(
      shown_share(share), " of the values are exactly ", format(at), ". The trend has no place ",
      "for such a heap, which can hide the effects of its terms. Try `method = \"auto\"`."
    )
  }
}

# Mood's test of the spread, along each covariate and along the median. A row lies between the
# probabilities `from` and `to`, and gets its mean score over them.
spread_caution <- function(trend, from, to, medians) {
  ends <- 2 * cbind(from, to) - 1
  scores <- (rowSums(ends^2) + ends[, 1L] * ends[, 2L]) / 3
  axes <- Map(function(x, name) {
    if (is_continuous(name, trend$covariates, trend)) xtfrm(x) else factor(x)
  }, trend$covariates, names(trend$covariates))
  if (length(axes) > 1L) axes[["the median"]] <- signif(medians, 12L)
  tests <- do.call(rbind, lapply(axes, spread_test, scores, trend$weights))
  plain <- which(tests[, "chance"] < false_caution / nrow(tests) & tests[, "factor"] > 1.4)
  if (length(plain) > 0L) {
    along <- rownames(tests)[plain[which.min(tests[plain, "chance"])]]
    paste0(
      "The spread varies with ", along, " in a way that the trend does not follow, so its ",
      "centiles and their limits are off. Add terms to `scale`, or try `method = \"auto\"`."
    )
  }
}

# The `chance` of such a difference between the levels of `x`, or of such a slope or bend along its
# ranks; and the `factor` between the spreads of its levels or its thirds, were the errors normal.
spread_test <- function(x, scores, weights) {
  known <- !is.na(x) & !is.na(scores)
  x <- x[known]
  weights <- weights[known]
  scores <- scores[known]
  centred <- function(x) x - stats::weighted.mean(x, weights)
  if (length(unique(x)) < 2L || sum(weights) < 20) {
    return(c(chance = 1, factor = 1))
  }
  ranks <- rank(x) / length(x)
  band <- if (is.factor(x)) x else ceiling(3 * ranks)
  sums <- rowsum(cbind(weights, weights * scores, weights * centred(scores)), band)
  variance <- stats::weighted.mean(centred(scores)^2, weights)
  chance <- stats::pchisq(
    sum(sums[, 3L]^2 / sums[, 1L]) / variance, max(nrow(sums) - 1, 1), lower.tail = FALSE
  )
  if (!is.factor(x)) {
    products <- centred(ranks) * centred(scores)
    slope <- sum(weights * products)^2 / sum(weights * products^2)
    chance <- 2 * min(chance, stats::pchisq(slope, 1, lower.tail = FALSE))
  }
  # The mean score of normal errors with a spread of s is 2 asin(s^2 / (1 + s^2)) / pi.
  full <- sums[, 1L] >= min(10, sort(sums[, 1L], TRUE)[2L], na.rm = TRUE)
  shares <- sin(pi / 2 * sums[full, 2L] / sums[full, 1L])
  spreads <- sqrt(shares / (1 - shares))
  c(chance = chance, factor = max(spreads) / min(spreads))
}
