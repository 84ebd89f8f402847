# The second set of trees of a refinement, which starts from the response alone and not from the
# base.

# The trees for where the rows lie among all responses, with the weight that gives the centiles of
# the left-out rows the least loss; or NULL if that is 0.
overall_trees <- function(trend, rows, sets, own, grow) {
  y <- trend$frame$y[rows]
  weights <- trend$frame$weights[rows]
  tied <- match(y, unique(y))
  totals <- rowsum(weights, tied)
  above <- cumsum(totals)[tied] / sum(weights)
  below <- above - totals[tied] / sum(weights)
  alone <- tabulate(tied)[tied] == 1L & (is_sampled(trend) | weights == 1)
  ends <- stats::qlogis(
    clamp(cbind(below, above) + alone * outer(above - below, c(0.5, -0.5)), 0, 1)
  )
  found <- grow(tidy_places(ends[, 1L], ends[, 2L]))
  found$scale <- overall_scale(trend, rows)
  judged <- vapply(
    stats::qlogis(judged_levels), function(odds) which.min(abs(tilt_levels - odds)), 0L
  )
  p <- rep(stats::plogis(tilt_levels[judged]), each = length(y))
  first <- at_sets("q", stats::plogis(c(t(own$left_out[judged, ]))), sets)
  second <- overall_quantiles(found$scale, c(t(found$left_out[judged, ])))$y
  shares <- 0:10 / 10
  losses <- vapply(shares, function(share) {
    miss <- y - (1 - share) * first - share * second
    mean(log(colSums(matrix(weights * miss * (p - (miss < 0)), length(y))) + .Machine$double.xmin))
  }, 0)
  found$weight <- shares[which.min(replace(losses, is.na(losses), Inf))]
  if (found$weight > 0) found
}

# So many values describe the responses, or the ranks of a covariate.
most_marks <- 256L

# The distribution of the response, as the values `y` at the probabilities `p`. A value that has
# probability of its own in the base stands at both ends of its range, and any other in the middle.
overall_scale <- function(trend, rows) {
  y <- trend$frame$y[rows]
  values <- unique(y)
  shares <- c(rowsum(trend$frame$weights[rows], match(y, values)))
  shares <- shares / sum(shares)
  above <- cumsum(shares)
  atom <- is_counted(trend) | values %in% mass_places(trend)
  repeated <- tabulate(match(y, values)) > 1L & trend$base$reading$recording$step == 0
  heaped <- atom | (repeated & shares > 1 / most_marks)
  # The marks are even in the normal score, so that the tails keep their values.
  cell <- round(stats::qnorm(above - shares / 2) * most_marks / 8)
  kept <- heaped | !duplicated(cell) | values == max(values)
  p <- rbind(above - shares * ifelse(heaped, 1, 0.5), ifelse(heaped, above, NA))[, kept]
  list(y = rep(values[kept], each = 2L)[!is.na(p)], p = cummax(clamp(p[!is.na(p)], 0, 1)))
}

# The quantiles `y` of such a scale at some log odds; their `position` within their own probability;
# and how far the log odds lie `beyond` its ends.
overall_quantiles <- function(scale, odds) {
  size <- length(scale$p)
  within <- clamp(odds, stats::qlogis(scale$p[1L]), stats::qlogis(scale$p[size]))
  p <- stats::plogis(within)
  piece <- findInterval(p, scale$p, all.inside = TRUE)
  position <- clamp((p - scale$p[piece]) / pmax(diff(scale$p)[piece], 1e-300), 0, 1)
  list(
    y = scale$y[piece] + position * diff(scale$y)[piece], position = position,
    beyond = odds - within
  )
}
