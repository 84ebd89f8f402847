# How a sample is laid out for plots.

# The steps of the nonparametric estimate. Each rises from `lower` to `upper` somewhere between
# `from` and `x`. For exact values the two are equal, and `count` says how many rows lie there.
plotted_curve <- function(sample) {
  curve <- empirical_curve(sample)
  size <- nrow(curve)
  exact <- c(sample$weight > 0, FALSE)
  steps <- data.frame(
    from = c(-Inf, curve$x), x = c(curve$x, Inf), lower = c(0, curve$upper),
    upper = c(curve$upper, 1), count = c(row_counts(sample)[seq_len(size)], 0)
  )
  steps$from[exact] <- steps$x[exact]
  steps[steps$upper > steps$lower + 1e-9 / max(sample$n, 1), ]
}

# More points than this add to the size of a file, not to the picture. Both tails are kept whole.
thinned_ranks <- function(size) {
  most <- 2000L
  if (size <= most) {
    return(seq_len(size))
  }
  tails <- seq_len(most / 10)
  sort(unique(c(tails, round(seq(1, size, length.out = most)), size + 1 - tails)))
}

thin_rows <- function(rows) rows[thinned_ranks(nrow(rows)), ]

# A point for each exact observation, at the middle of its own part of the step. Ties thus stand
# side by side.
plotted_points <- function(steps) {
  steps <- steps[steps$count > 0, ]
  last <- cumsum(steps$count)
  rank <- thinned_ranks(max(last, 0))
  at <- findInterval(rank, last, left.open = TRUE) + 1L
  share <- 1 - (last[at] - rank + 0.5) / steps$count[at]
  data.frame(x = steps$x[at], p = steps$lower[at] + share * (steps$upper - steps$lower)[at])
}

# The size of a plain sample whose estimate would be as precise at `p`. For censored data it follows
# from Greenwood's formula, which is run from the top if more of them are non-detects. A step with
# no exact value is taken to hold rows of the same weight as the step before it.
effective_size <- function(trace, p) {
  sample <- trace$sample
  if (sample$kind != "censored") {
    return(plain_size(sample))
  }
  steps <- trace$steps
  if (sum(sample$count[sample$right > 0L]) > sum(sample$count[sample$right == 0L])) {
    steps[c("lower", "upper")] <- 1 - steps[c("upper", "lower")]
    steps <- lapply(steps, rev)
    p <- 1 - p
  }
  odds <- function(p) p / (1 - p)
  exact <- which(steps$count > 0)
  weight <- (steps$upper - steps$lower) / steps$count
  weight <- weight[exact[pmax(findInterval(seq_along(weight), exact), 1L)]]
  before <- cumsum(c(0, weight[-length(weight)] * diff(odds(steps$lower))))
  at <- pmax(findInterval(p, steps$lower), 1L)
  variance <- before[at] + weight[at] * (odds(p) - odds(steps$lower[at]))
  odds(p) / variance / design_effect(sample)
}

# The values that are censored on one side, each at the height of the estimate there.
censoring_marks <- function(sample, steps) {
  if (sample$kind != "censored") {
    return(list())
  }
  records <- observations(sample)
  records <- records[records$count > 0, ]
  marks <- function(x) {
    at <- findInterval(x, steps$x)
    thin_rows(data.frame(x = x, p = c(0, steps$upper)[at + 1L]))
  }
  list(
    below = marks(unique(records$right[is_non_detect(records, sample)])),
    above = marks(unique(records$left[records$right == Inf]))
  )
}

# Bars on the density scale of the axis. `hidden` is the part of each `height` that comes from
# beyond a limit; it is spread at least as far as `ends`. Few `counts` get a bar each.
histogram_bars <- function(sample, steps, ends, logged, breaks, counts) {
  scale <- if (logged) function(x) log10(pmax(x, 0)) else identity
  steps <- steps[scale(steps$x) > -Inf, ]
  from <- scale(steps$from)
  to <- scale(steps$x)
  open <- is.infinite(from) | is.infinite(to)
  mass <- steps$upper - steps$lower
  ends <- scale(ends)
  from <- ifelse(is.finite(from), from, pmin(ends[1L], to))
  to <- ifelse(is.finite(to), to, pmax(ends[2L], from))
  edges <- if (sample$kind == "binned" && is.null(breaks)) {
    sort(unique(c(from, to, scale(sample$x)[scale(sample$x) >= min(from)])))
  } else {
    bar_edges(sample, from, to, mass, breaks, logged, counts)
  }
  from[is.infinite(scale(steps$from))] <- edges[1L]
  to[is.infinite(steps$x)] <- edges[length(edges)]
  # The steps do not overlap, so the share below each edge is a walk along them.
  density <- function(mass) {
    at <- findInterval(edges, to)
    within <- pmin(at + 1L, length(to))
    covered <- ifelse(
      at < length(to) & edges > from[within], (edges - from[within]) / (to - from)[within], 0
    )
    diff(replace(c(0, cumsum(mass))[at + 1L] + covered * mass[within], 1L, 0)) / diff(edges)
  }
  edges_back <- if (logged) 10^edges else edges
  data.frame(
    left = edges_back[-length(edges)], right = edges_back[-1L], height = density(mass),
    hidden = density(mass * open)
  )
}

# The edges of bars for steps of probability `mass`, which may be only a part of the sample.
bar_edges <- function(sample, from, to, mass, breaks, logged, counts) {
  middle <- list(x = (from + to) / 2, upper = cumsum(mass) / sum(mass), n = sample$n * sum(mass))
  span <- range(from, to)
  if (length(breaks) > 1L) {
    if (logged && is.numeric(breaks)) breaks <- log10(pmax(breaks, 0))
    histogram_edges(span, middle, breaks)
  } else if (counts && !logged && is.null(breaks) && diff(span) <= 60) {
    seq(round(span[1L]) - 0.5, round(span[2L]) + 0.5)
  } else {
    between_values(histogram_edges(span, middle, breaks), span, sample, logged)
  }
}

# Moves each edge to where rounding parts two recorded values. A bar that held fewer of the possible
# values than its neighbour, or none, would show a dip that is not there.
between_values <- function(edges, span, sample, logged) {
  step <- tied_step(sample)
  if (step == 0) {
    return(edges)
  }
  if (logged) {
    edges <- 10^edges
    span <- 10^span
  }
  exact <- sample$x[sample$weight > 0]
  parting <- function(x, side) exact[1L] + step * (floor((x - exact[1L]) / step + 1e-6) + side / 2)
  moved <- parting(edges, 1)
  if (logged) {
    # Values that are kept to a few significant digits have steps that grow with them.
    tied <- row_counts(sample)[seq_along(sample$x)][sample$weight > 0] >= 3
    at <- clamp(findInterval(moved, exact), 1L, length(exact) - 1L)
    coarse <- which(
      tied[at] & tied[at + 1L] & exact[at + 1L] <= 2 * exact[at] & moved > exact[at] &
        moved < exact[at + 1L]
    )
    moved[coarse] <- (exact[at] + exact[at + 1L])[coarse] / 2
  }
  first <- parting(span[1L], -1)
  if (logged && first <= 0) first <- span[1L] / 2
  last <- max(moved[length(moved)], parting(span[2L], 1), span[2L])
  inner <- moved[-c(1L, length(moved))]
  inner <- unique(inner[inner > first & inner < last])
  edges <- c(min(first, moved[1L][moved[1L] > 0 || !logged]), inner, last)
  if (logged) log10(edges) else edges
}

# By default as many as Freedman and Diaconis ask for, from Sturges's number up to 60.
histogram_edges <- function(ends, curve, breaks) {
  n <- max(curve$n, 1)
  size <- length(curve$x)
  if (is.null(breaks)) {
    quartiles <- curve$x[pmin(findInterval(c(0.25, 0.75), curve$upper) + 1L, size)]
    wanted <- min(diff(ends) / (2 * diff(quartiles) / n^(1 / 3)), 60, size, na.rm = TRUE)
    breaks <- max(wanted, min(log2(n) + 1, size))
  }
  if (is_number(breaks) && breaks >= 1) {
    return(pretty(ends, min(breaks, 1e4), min.n = 1L))
  }
  spans <- is.numeric(breaks) &&
    isTRUE(min(breaks, Inf) <= min(curve$x) && max(breaks) >= max(curve$x))
  if (!spans) abort("`breaks` must be a number of bins, or edges that span the data.")
  sort(unique(breaks[is.finite(breaks)]))
}
