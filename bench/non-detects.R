# The mean of a high row where three quarters of the values are non-detects, with and without the
# check against the data. The table is for docs/automatic-trends.md.
source("bench/common.R")

# Both are fitted by a straight line on the log scale.
centres <- list(straight = function(x) 3 * x, `levelling off` = function(x) 3 * pmin(2 * x, 1))
cells <- grid_of(sd = c(1.5, 2.8), centre = names(centres))
found <- run_study("non-detects", cells, 100, 41, function(cell) {
  centre <- centres[[cell$centre]]
  rows <- data.frame(x = rbeta(250, 1, 3))
  y <- exp(centre(rows$x) + rnorm(250, 0, cell$sd))
  limit <- quantile(y, 0.75)
  rows <- transform(rows, y = pmax(y, limit), below = y < limit)
  truth <- exp(centre(0.6) + cell$sd^2 / 2)
  c(vapply(c(TRUE, FALSE), function(refine) {
    trend <- sdist_trend(y ~ x, rows, censored = rows$below, refine = refine)
    own <- sdist_estimate(trend, "mean", newdata = data.frame(x = 0.6))
    c(
      !is.null(trend$base$link$bend), abs(log(own$estimate / truth)),
      own$lower <= truth && truth <= own$upper
    )
  }, double(3L)))
})
factors <- function(errors) toString(signif(exp(quantile(errors, c(0.5, 0.9))), 2L))
show_table("The mean at a high row", by_cell(cells, found, function(own) {
  data.frame(
    `Bent (%)` = 100 * mean(own[, 1L]), `Off by, at the median and at 90%` = factors(own[, 2L]),
    `The formula alone` = factors(own[, 5L]), `Covered (%)` = 100 * mean(own[, 3L]),
    `By the formula alone` = 100 * mean(own[, 6L]), check.names = FALSE
  )
}))
