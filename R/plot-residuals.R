# The diagnostic plots of a trend. The help is in plot-trend.R.

worm_panels <- function(trend, bands) {
  rows <- split(seq_along(trend$y), bands$band)
  sharing_frames(
    unname(Map(residual_panel, list(trend), rows, paste(bands$along, names(rows)), TRUE))
  )
}

# A worm is a Q-Q plot with its diagonal laid flat. Censored rows are spread evenly over their
# ranges of probability, which keeps the residuals of a true model normal.
residual_panel <- function(trend, rows, main, worm) {
  scores <- trend_residuals(trend, even_spread(length(trend$y)))[rows]
  steps <- plotted_curve(exact_sample(clamp(scores, -40, 40), trend$weights[rows]))
  points <- plotted_points(steps)
  expected <- stats::qnorm(points$p)
  xlim <- with_margin(expected)
  grid <- along_axis(xlim, FALSE, 101L)
  centre <- if (worm) 0 * grid else grid
  variance <- stats::pnorm(grid) * stats::pnorm(-grid) / sum(trend$weights[rows])
  error <- stats::qnorm(0.975) * sqrt(variance) / stats::dnorm(grid)
  y <- points$x - worm * expected
  panel(
    list(
      layer("band", grid, centre - error, y2 = centre + error, series = 1L),
      layer("line", grid, centre, series = 1L, lwd = 0.6), layer("points", expected, y, cex = 0.8)
    ),
    main, "Normal quantile", if (worm) "Deviation" else "Residual", xlim,
    with_margin(if (worm) c(y, -y, c(-3, 3) * min(error)) else c(y, expected))
  )
}

shares_panel <- function(trend, p, bands) {
  shares <- 100 * shares_under(trend, p, bands$band)
  at <- seq_len(nrow(shares))
  xlim <- range(at) + c(-0.5, 0.5)
  size <- trend$n / nrow(shares)
  layers <- lapply(seq_along(p), function(j) {
    expected <- 100 * stats::qbinom(c(0.025, 0.975), round(size), p[j]) / round(size)
    list(
      layer("band", xlim, expected[1L], y2 = expected[2L], series = j),
      layer("line", xlim, 100 * p[j], series = j, lwd = 0.5),
      layer("points", at, shares[, j], series = j, cex = 1.4)
    )
  })
  panel(
    flattened(layers), "Data under each centile", bands$along, "Percentage",
    xlim, 100 * probability_limits, ticks = list(at = at, labels = rownames(shares))
  )
}
