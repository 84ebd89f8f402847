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
  levels <- stats::plogis(c(t(found$left_out[judged, ])))
  second <- stats::approx(found$scale$p, found$scale$y, levels, rule = 2L, ties = "ordered")$y
  shares <- 0:10 / 10
  losses <- vapply(shares, function(share) {
    miss <- y - (1 - share) * first - share * second
    mean(log(colSums(matrix(weights * miss * (p - (miss < 0)), length(y))) + .Machine$double.xmin))
  }, 0)
  found$weight <- shares[which.min(replace(losses, is.na(losses), Inf))]
  if (found$weight > 0) found
}

# At most this many values describe the distribution of the response or of a covariate. More would
# put the chance gaps between few rows into the centile curves.
most_marks <- 256L

mark_count <- function(rows) clamp(rows %/% 8L, 12L, most_marks)

# The distribution of the response, as the values `y` at the probabilities `p`. A point mass stands
# at both ends of its range of probability, and any other value in the middle.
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
  cell <- round(stats::qnorm(above - shares / 2) * mark_count(length(y)) / 8)
  kept <- heaped | !duplicated(cell) | values == max(values)
  p <- rbind(above - shares * ifelse(heaped, 1, 0.5), ifelse(heaped, above, NA))[, kept]
  list(y = rep(values[kept], each = 2L)[!is.na(p)], p = cummax(clamp(p[!is.na(p)], 0, 1)))
}
