# What the two main calls give with no options, for docs/real-data.md and docs/automatic-trends.md.
source("bench/common.R")
source("bench/arena/arena.R")

populations <- read_populations("bench/arena/unscreened.csv")
cells <- grid_of(Draw = 1:4)
scores <- run_study("default-intervals", cells, 1, 41, function(cell) {
  limits <- function(x, p) suppressMessages(confint(fitsdist(x), probs = p))
  score_intervals(populations, limits, cell$Draw)
})
covered <- Reduce(`+`, scores)[, seq_along(arena_levels)] / length(scores)
show_table(
  "Coverage of the limits of `fitsdist(x)` (%)",
  data.frame(n = rownames(covered), covered, All = rowMeans(covered), check.names = FALSE)
)

cells <- grid_of(Correlation = c(0, 0.3, 0.5, 0.8), Length = c(100L, 400L))
found <- run_study("default-series", cells, 400, 42, function(cell) {
  y <- arima.sim(list(ar = cell$Correlation[cell$Correlation > 0]), cell$Length)
  trend <- sdist_trend(y ~ time, data.frame(y = y, time = seq_along(y)))
  c(
    `Taken as a series` = any(grepl("taken as a series", capture.output(trend))),
    `Found to have a trend` = anova(trend)["location:time", "Pr(>Chi)"] < 0.05
  )
})
show_table("Series with no trend (%)", by_cell(cells, found, \(x) 100 * colMeans(x)))
