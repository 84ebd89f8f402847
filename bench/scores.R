# The limits of sdist_score() and sdist_effects(). The table is for docs/automatic-trends.md.
source("bench/common.R")

# The larger trend has `b`, which acts by this much. With clusters, five rows share their covariates
# and half of their error.
designs <- list(none = 0, faint = 0.15, plain = 0.6, clustered = 0.3)
made <- function(n, design) {
  cluster <- if (design == "clustered") rep(seq_len(n / 5), each = 5L) else seq_len(n)
  shared <- function() rnorm(max(cluster))[cluster]
  rows <- data.frame(cluster, a = shared(), b = shared(), noise = shared())
  errors <- (shared() + rnorm(n)) / sqrt(2)
  transform(rows, y = exp((rows$a + designs[[design]] * rows$b + errors) / 2))
}

cells <- grid_of(design = names(designs))
results <- run_study("scores", cells, 50, 1, function(cell) {
  rows <- made(150, cell$design)
  cluster <- if (cell$design == "clustered") rows$cluster
  trends <- lapply(c(y ~ a, y ~ a + b + noise), function(formula) {
    do.call(sdist_trend, list(formula, rows, cluster = cluster))
  })
  found <- sdist_score(trends)[5:8, ]
  truth <- sdist_score(trends, newdata = made(5000, cell$design))$difference[5:8]
  held <- found$difference_lower <= truth & truth <= found$difference_upper
  100 * c(setNames(held, found$measure), noise = sdist_effects(trends[[2L]], "noise")$lower == 0)
})
show_table("Limits that held (%)", by_cell(cells, results, colMeans))
