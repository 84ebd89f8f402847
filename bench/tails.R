# The automatic fit where the truth is known: far tails, non-detects and a large sample. The
# tables are for docs/real-data.md.
source("bench/common.R")

cells <- grid_of(index = 2, n = 200)
misses <- run_study("pareto", cells, 500, 24, function(cell) {
  ends <- confint(fitsdist(runif(cell$n)^(-1 / cell$index), "auto"), probs = 0.999)
  meanless <- summary(fitsdist(runif(1000)^-1.25, "auto"))$cautions
  c(`truth above` = sqrt(1000) > ends[2L], `no mean` = "infinite_mean" %in% names(meanless))
})
show_table("Pareto tails", by_cell(cells, misses, percent_with_error))

p <- c(0.001, 0.01, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.999)
errors <- run_study("million", grid_of(n = 1e6), 10, 25, function(cell) {
  q <- quantile(fitsdist(two_normals(cell$n), "auto"), p)
  abs((pnorm(q) + pnorm(q, 4)) / 2 - p) / sqrt(p * (1 - p) / cell$n)
})[[1L]]
show_table("Largest error in 10 samples of 1e6, in standard errors", data.frame(
  t(apply(errors, 2L, max)), check.names = FALSE
))

cells <- grid_of(n = c(10, 25, 100, 400))
widths <- run_study("normal-tolerance", cells, 200, 26, function(cell) {
  x <- rnorm(cell$n)
  fit <- fitsdist(x, "auto")
  both <- sdist_tolerance(fit, 0.9)
  exact <- function(type) {
    EnvStats::tolIntNormK(cell$n, coverage = 0.9, ti.type = type, method = "exact") * sd(x)
  }
  c(
    both = (both$upper - both$lower) / 2 / exact("two-sided"),
    upper = (sdist_tolerance(fit, 0.9, side = "upper")$upper - mean(x)) / exact("upper")
  )
})
show_table("90/95 tolerance limits over the exact normal ones", by_cell(cells, widths, function(x) {
  apply(x, 2L, median)
}))

cells <- grid_of(shape = c(0, 0.2), location = c(0, 4, 20))
floods <- run_study("gev", cells, 500, 19, function(cell) {
  gev <- function(p) lmom::quagev(p, c(cell$location, 1, -cell$shape))
  ends <- confint(fitsdist(gev(runif(65)), "auto"), probs = 0.99)
  c(`truth above` = gev(0.99) > ends[2L], `truth below` = gev(0.99) < ends[1L])
})
show_table("The 99% quantile of 65 GEV values", by_cell(cells, floods, percent_with_error))

cells <- grid_of(sdlog = c(0.5, 1, 1.5, 2))
limits <- run_study("non-detects", cells, 400, 20, function(cell) {
  x <- rlnorm(30, 0, cell$sdlog)
  limit <- qlnorm(0.3, 0, cell$sdlog)
  fit <- fitsdist(data.frame(left = ifelse(x < limit, NA, x), right = pmax(x, limit)), "auto")
  sdist_estimate(fit, "mean", side = "upper")$upper / exp(cell$sdlog^2 / 2)
})
show_table("The upper limit for a mean, with non-detects", by_cell(cells, limits, function(ratio) {
  c(coverage = 100 * mean(ratio >= 1), `median over the truth` = median(ratio))
}))

species <- lapply(setNames(nm = data(package = "ssddata")$results[, "Item"]), function(name) {
  set <- getExportedValue("ssddata", name)
  # The tables of many chemicals repeat those of one.
  if (is.data.frame(set) && length(unique(c(set[["Chemical"]], 0))) <= 2L) set[["Conc"]]
})
hazard <- t(vapply(Filter(\(x) length(x) >= 6L, species), function(x) {
  own <- quantile(fitsdist(x, "auto"), 0.05)[[1L]]
  c(lognormal = own / qlnorm(0.05, mean(log(x)), sd(log(x))), `least value` = own / min(x))
}, double(2L)))
show_table(
  paste("The 5% quantile of", nrow(hazard), "species sensitivity distributions, as a ratio"),
  data.frame(To = colnames(hazard), t(apply(hazard, 2L, quantile)), check.names = FALSE)
)
