# The automatic fit on real populations, beside its peers. For docs/real-data.md. With the argument
# `own` the peers are left out.
source("bench/common.R")
source("bench/arena/arena.R")
source("bench/arena/peers.R")

lists <- c("unscreened", "populations", "held-out")
populations <- lapply(setNames(nm = lists), function(name) {
  read_populations(file.path("bench/arena", paste0(name, ".csv")))
})

# Scores each row of `cells` on its list of populations, and shows a row for each size.
show_scores <- function(title, name, cells, study, score) {
  scores <- run_study(name, cells, 1, study, \(cell) score(populations[[cell$Populations]], cell))
  show_table(title, do.call(rbind, Map(function(i, score) {
    cbind(cells[i, , drop = FALSE], n = rownames(score), score, row.names = NULL)
  }, seq_along(scores), scores)))
}

estimators <- list(
  auto = function(x, p) quantile(fitsdist(x, "auto"), p),
  unrefined = function(x, p) quantile(fitsdist(x, "auto", refine = FALSE), p),
  cvm = function(x, p) quantile(fitsdist(x), p),
  mle = function(x, p) quantile(fitsdist(x, "mle"), p)
)
intervals <- list(
  auto = function(x, p) confint(fitsdist(x, "auto"), probs = p), `order statistics` = rank_limits
)
cells <- grid_of(Estimator = names(estimators), Populations = lists)
if (!"own" %in% commandArgs(TRUE)) {
  estimators <- c(estimators, lapply(peer_estimators, strictly))
  cells <- rbind(cells, grid_of(Estimator = names(peer_estimators), Populations = lists[1L]))
}
show_scores("Error over the sample quantile's", "arena-error", cells, 16, function(pops, cell) {
  score_estimates(pops, estimators[[cell$Estimator]])
})

cells <- grid_of(Interval = names(intervals), Populations = lists)
show_scores("Coverage and interval score", "arena-interval", cells, 17, function(pops, cell) {
  score_intervals(pops, intervals[[cell$Interval]])
})

show_scores("The mean", "arena-mean", grid_of(Populations = lists), 18, function(pops, cell) {
  score_means(pops, function(x) sdist_estimate(fitsdist(x, "auto"), "mean")[-1L])
})

cells <- grid_of(Populations = lists[1L])
show_scores("90/95 tolerance limits that hold", "arena-tolerance", cells, 22, function(pops, cell) {
  t(sapply(FUN = \(sums) 100 * rowMeans(do.call(cbind, sums)), over_samples(pops, 1:4, \(x, pop) {
    fit <- or_else(fitsdist(x, "auto"), NULL)
    # A value that rounds to a limit is within it.
    half <- median(diff(sort(unique(pop$x)))) / 2
    vapply(c(both = "both", lower = "lower", upper = "upper"), function(side) {
      ends <- if (!is.null(fit)) sdist_tolerance(fit, 0.9, side = side)
      isTRUE(mean(pop$x >= ends$lower - half & pop$x <= ends$upper + half) >= 0.9)
    }, NA)
  })))
})

show_scores("Coverage far out in the tails", "arena-far", cells, 24, function(pops, cell) {
  p <- c(0.002, 0.998)
  t(sapply(FUN = \(sums) 100 * rowMeans(do.call(cbind, sums)), over_samples(pops, 1:4, \(x, pop) {
    ends <- or_else(confint(fitsdist(x, "auto"), probs = p), rank_limits(x, p))
    miss <- distance_from(true_cells(pop$x, p), ends[, 1L], ends[, 2L])
    setNames(miss <= 1e-9 * pop$floor, c("0.2%", "99.8%"))
  })))
})

show_scores("Two samples that differ", "arena-contrast", cells, 23, function(pops, cell) {
  t(sapply(FUN = \(sums) 100 * rowMeans(do.call(cbind, sums)), over_samples(pops, 1:4, \(x, pop) {
    fits <- or_else(lapply(list(x, sample(pop$x, length(x), TRUE)), fitsdist, "auto"), NULL)
    found <- if (!is.null(fits)) sdist_contrast(fits, "mean", probs = c(0.1, 0.5, 0.9))
    setNames(1:4 %in% which(found$lower > 0 | found$upper < 0), c("mean", "10%", "50%", "90%"))
  })))
})
