# How the rows of a trend lie under its centiles, in bands of a covariate.

# A share is not checked where censoring leaves the model to supply more than this part of the rows
# on one side of the centile, unless so many rows are known to lie there.
most_supplied <- 0.75
enough_known <- 10

# A row for each band and a column for each of `p`. Censored residuals get the estimate of Kaplan
# and Meier, since rows that the model had placed would only agree with it.
shares_under <- function(trend, p, band) {
  if (!has_open_rows(trend)) {
    return(band_means(rows_under(trend, p), trend$frame$weights, band))
  }
  scores <- residual_ranges(trend)
  shares <- lapply(split(seq_along(band), band, drop = TRUE), function(rows) {
    steps <- plotted_curve(residual_sample(trend, scores, rows))
    shares <- c(0, steps$upper)[findInterval(stats::qnorm(p), steps$x) + 1L]
    ends <- stats::pnorm(scores[rows, 1:2, drop = FALSE])
    below <- is_hidden(1 - ends[, 2:1, drop = FALSE], 1 - p, trend, rows)
    replace(shares, below | is_hidden(ends, p, trend, rows), NA)
  })
  structure(do.call(rbind, shares), dimnames = list(names(shares), percent_labels(p)))
}

# Whether censoring hides what lies above each of `p`. `ends` are probabilities.
is_hidden <- function(ends, p, trend, rows) {
  weights <- trend$frame$weights[rows]
  counts <- if (is_sampled(trend)) 1 else weights
  vapply(p, function(p) {
    undecided <- ends[, 1L] < p & ends[, 2L] == 1
    supplied <- sum((weights / (1 - ends[, 1L]))[undecided]) / sum(weights)
    supplied > most_supplied && sum(counts * (ends[, 1L] >= p)) < enough_known
  }, NA)
}

has_open_rows <- function(trend) any(is.infinite(trend_response(trend)[, 1:2]))

# The residuals as a response. A row that is censored on one side stays so, and any other that has a
# range of probability takes a place within it, which keeps the residuals of a true model normal.
residual_ranges <- function(trend) {
  scores <- function(position) clamp(unname(trend_residuals(trend, position)), -40, 40)
  placed <- scores(even_spread(length(trend$frame$y)))
  ranges <- cbind(left = placed, right = placed, entry = -Inf)
  y <- trend_response(trend)
  above <- y[, "right"] == Inf
  below <- y[, "left"] == -Inf
  if (any(above)) ranges[above, 1:2] <- cbind(scores(0)[above], Inf)
  if (any(below)) {
    # A non-detect lies above any point mass on the bound.
    least <- if (trend$base$masses$shares[[1L]] > 0) scores(0)[below] else -Inf
    ranges[below, 1:2] <- cbind(least, scores(1)[below])
  }
  ranges
}

# Some rows of such a matrix as a sample, with their weights but not their design.
residual_sample <- function(trend, scores, rows) {
  plain_sample(trend, scores[rows, , drop = FALSE], rows)
}

plain_sample <- function(trend, y, rows) {
  trend$frame$scheme[c("cluster", "design")] <- NULL
  response_data(trend$frame, y, rows)$sample
}

# The number of independent rows of equal weight that some rows are worth.
effective_rows <- function(trend, rows) {
  weighed_size(trend, trend$frame$weights[rows]) / row_dependence(trend)
}

row_dependence <- function(trend) design_effect(design_sample(trend))

# Whether each row is under each centile. A censored row counts by the part of its range of
# probability that lies under it.
rows_under <- function(trend, p) {
  delayedAssign("sets", trend_sets(trend))
  from <- stats::pnorm(trend_residuals(trend, 0, sets))
  atoms <- c(
    mass_places(trend), trend_levels(trend)$values, point_masses(trend$base[["errors"]])$at
  )
  spread <- is_censored(trend) || is_counted(trend) || length(atoms) > 0L
  to <- if (spread) stats::pnorm(trend_residuals(trend, 1, sets)) else from
  under <- vapply(p, function(p) ifelse(to <= p, 1, clamp((p - from) / (to - from), 0, 1)), from)
  structure(under, dimnames = list(NULL, percent_labels(p)))
}

band_means <- function(x, weights, band) rowsum(x * weights, band) / c(rowsum(weights, band))

# Bands of one covariate with about equal numbers of rows, and at least 40 where there are enough.
covariate_bands <- function(trend, along, most = 5L) {
  axis <- chart_axis(trend, along)
  x <- axis$covariates[[axis$along]]
  count <- clamp(length(x) %/% 40L, 1L, most)
  if (!axis$continuous[[axis$along]]) {
    return(list(band = factor(x), along = axis$along))
  }
  list(band = even_bands(x, count), along = axis$along)
}

even_bands <- function(x, count) {
  band <- ceiling(rank(x, "keep", "max") * count / sum(!is.na(x)))
  ends <- vapply(split(x, band), function(x) {
    paste(unique(vapply(as.list(range(x)), format, "", digits = 3L)), collapse = " to ")
  }, "")
  factor(band, labels = make.unique(ends))
}

# The centiles to show where the usual ones would lie on a large mass at the lower bound; or NULL.
above_mass <- function(trend) {
  share <- stats::weighted.mean(trend$frame$y <= trend_bounds(trend)[1L], trend$frame$weights)
  upper <- c(0.75, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999)
  if (share > 0.6 && share < 0.99) utils::head(upper[upper > share], 4L)
}
