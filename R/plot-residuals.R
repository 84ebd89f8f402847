# The diagnostic plots of a trend. The help is in plot-trend.R.

worm_panels <- function(trend, bands) {
  rows <- split(seq_along(trend$frame$y), bands$band)
  scores <- residual_ranges(trend)
  titles <- paste(bands$along, names(rows))
  panes <- Map(residual_panel, list(trend), list(scores), rows, titles, TRUE)
  with_caption(sharing_frames(unname(panes)), check_notes(trend))
}

qq_panels <- function(trend) {
  rows <- seq_along(trend$frame$y)
  pane <- residual_panel(trend, residual_ranges(trend), rows, "Q-Q plot of the residuals", FALSE)
  with_caption(list(pane), check_notes(trend))
}

check_notes <- function(trend) {
  size <- with_commas(round(effective_rows(trend, TRUE)))
  c(
    if (has_open_rows(trend)) "Nothing is shown where censoring hides the data.",
    if (is_sampled(trend) || row_dependence(trend) > 1) {
      paste0("The bands allow for the design, whose effective size is ", size, ".")
    }
  )
}

# A worm is a Q-Q plot with its diagonal laid flat. A censored row has no point, but moves those of
# the others and widens the band, as it does in the estimate of Kaplan and Meier.
residual_panel <- function(trend, scores, rows, main, worm) {
  sample <- residual_sample(trend, scores, rows)
  steps <- plotted_curve(sample)
  exact <- any(steps$count > 0)
  points <- if (exact) plotted_points(steps) else step_corners(steps)
  expected <- stats::qnorm(points$p)
  xlim <- with_margin(if (length(expected) > 1L) expected else c(expected, -1, 1))
  grid <- along_axis(xlim, FALSE, 101L)
  centre <- if (worm) 0 * grid else grid
  size <- residual_sizes(trend, if (exact) sample, rows, stats::pnorm(grid))
  variance <- stats::pnorm(grid) * stats::pnorm(-grid) / size
  error <- stats::qnorm(0.975) * sqrt(variance) / stats::dnorm(grid)
  y <- points$x - worm * expected
  panel(
    list(
      if (exact) layer("band", grid, centre - error, y2 = centre + error, series = 1L),
      layer("line", grid, centre, series = 1L, lwd = 0.6), layer("points", expected, y, cex = 0.8)
    ),
    main, "Normal quantile", if (worm) "Deviation" else "Residual", xlim,
    with_margin(if (worm) c(y, -y, c(-3, 3) * min(error)) else c(y, expected))
  )
}

# Where every row is censored on one side, the estimate is known only at the ends of its steps, and
# has no normal law to give it a band.
step_corners <- function(steps) {
  steps <- steps[is.finite(steps$x) & steps$upper < 1 - 1e-9, ]
  data.frame(x = steps$x, p = steps$upper)
}

shares_panels <- function(trend, p, bands) {
  shares <- 100 * shares_under(trend, p, bands$band)
  at <- seq_len(nrow(shares))
  xlim <- range(at) + c(-0.5, 0.5)
  sizes <- share_sizes(trend, p, bands$band)
  layers <- lapply(seq_along(p), function(j) {
    limit <- function(level) 100 * stats::qbinom(level, sizes[, j], p[j]) / sizes[, j]
    # A band with no check has no width.
    checked <- !is.na(shares[, j] + sizes[, j])
    ends <- lapply(c(0.025, 0.975), function(level) ifelse(checked, limit(level), 100 * p[j]))
    list(
      layer(
        "band", rep(at, each = 2L) + c(-0.5, 0.5), rep(ends[[1L]], each = 2L),
        y2 = rep(ends[[2L]], each = 2L), series = j
      ),
      layer("line", xlim, 100 * p[j], series = j, lwd = 0.5, text = percent_labels(p[j])),
      layer("points", at, shares[, j], series = j, cex = 1.4)
    )
  })
  pane <- panel(
    flattened(layers), "Data under each centile", bands$along, "Percentage",
    xlim, 100 * probability_range, ticks = list(at = at, labels = rownames(shares))
  )
  with_caption(list(with_curve_names(pane, 1)), check_notes(trend))
}

# The number of plain rows whose residuals would be as precise, at each of `p`. It is not known for
# a censored `sample` with no exact value.
residual_sizes <- function(trend, sample, rows, p) {
  size <- rep(effective_rows(trend, rows), length(p))
  if (!identical(sample$kind, "censored")) {
    return(size)
  }
  if (all(sample$weight == 0)) {
    return(NA * size)
  }
  pane <- list(sample = sample, steps = plotted_curve(sample))
  pmin(effective_size(pane, p) / row_dependence(trend), size, na.rm = TRUE)
}

# The effective numbers of rows, rounded, with a row for each band.
share_sizes <- function(trend, p, band) {
  scores <- if (has_open_rows(trend)) residual_ranges(trend)
  do.call(rbind, lapply(split(seq_along(band), band, drop = TRUE), function(rows) {
    sample <- if (!is.null(scores)) residual_sample(trend, scores, rows)
    pmax(round(residual_sizes(trend, sample, rows, p)), 1)
  }))
}
