# Limits for clusters, surveys, pairs and series. For docs/dependence.md.
source("bench/common.R")
source("bench/arena/dependence.R")
options(sdist.threads = 1)

limits <- function(...) {
  as.matrix(sdist_estimate(fitsdist(..., method = "auto"), "mean", dependence_levels)[3:4])
}
methods <- list(
  auto = function(x, cluster) limits(x, cluster = cluster, serial = is.null(cluster)),
  `auto, as if independent` = function(x, cluster) limits(x), yardstick = plain_limits
)
populations <- list(
  clusters = read_dependent("bench/arena/clusters.csv"),
  series = c(read_dependent("bench/arena/series.csv"), made_series())
)
cells <- grid_of(Method = names(methods), Size = c(15, 50, 100, 500))
cells$Data <- ifelse(cells$Size < 100, "clusters", "series")
scores <- run_study("dependence", cells, 1, 0, function(cell) {
  score_dependence(populations[[cell$Data]], cell$Size, methods[[cell$Method]])
})
show_table("Coverage and score", by_cell(cells, scores, identity), 4)

cells <- grid_of(law = c("normal", "lognormal"))
ratios <- run_study("serial-cost", cells, 100, 40, function(cell) {
  x <- if (cell$law == "normal") rnorm(500) else rlnorm(500)
  ratios <- diff(t(limits(x, serial = TRUE))) / diff(t(limits(x)))
  setNames(c(ratios), c("mean", paste0(100 * dependence_levels, "%")))
})
show_table("Mean width with `serial = TRUE` over that without", by_cell(cells, ratios, colMeans))

cells <- grid_of(pairs = c(20, 100), correlation = c(0, 0.5, 0.8, 0.95))
found <- run_study("pairs", cells, 400, 41, function(cell) {
  before <- rnorm(cell$pairs)
  after <- cell$correlation * before + sqrt(1 - cell$correlation^2) * rnorm(cell$pairs)
  rows <- data.frame(y = 10 + c(before, after), time = rep(1:2, each = cell$pairs))
  fits <- fitsdist(y ~ time, rows, "auto", cluster = rep(seq_len(cell$pairs), 2))
  own <- sdist_contrast(fits, "mean", probs = c(0.1, 0.5, 0.9))
  c(
    width = (own$upper - own$lower)[1L] / diff(t.test(after - before)$conf.int),
    setNames(own$lower > 0 | own$upper < 0, own$quantity)
  )
})
show_table("Pairs that do not differ", by_cell(cells, found, function(x) {
  c(width = median(x[, 1L]), 100 * colMeans(x[, -1L]))
}))

# The family is true, and the rows of a cluster have a correlation of about 0.4.
cells <- grid_of(clusters = c(15, 50))
found <- run_study("cluster-bootstrap", cells, 200, 42, function(cell) {
  cluster <- rep(seq_len(cell$clusters), 8)
  z <- sqrt(0.4) * rnorm(cell$clusters)[cluster] + sqrt(0.6) * rnorm(length(cluster))
  fit <- fitsdist(qlogis(pnorm(z)), cluster = cluster)
  ends <- suppressMessages(confint(fit, probs = c(0.5, 0.95), B = 199))
  c(ends[, 1L] < qlogis(c(0.5, 0.95)) & qlogis(c(0.5, 0.95)) < ends[, 2L],
    rejected = gofsdist(fit, 99)$p.value <= 0.05)
})
show_table("The paper's bootstrap and test", by_cell(cells, found, \(x) 100 * colMeans(x)))

set.seed(1)
p <- c(0.05, 0.5, 0.95)
answer <- function(x, cluster = NULL) {
  sdist::sdist_estimate(sdist::fitsdist(x, "auto", cluster = cluster), "mean", c(0.05, 0.5, 0.95))
}
resampled <- function(x, ...) boot::boot(x, \(x, i) c(mean(x[i]), quantile(x[i], p, ...)), 1999)
small <- rweibull(200, 2, 3)
cluster <- sample(1e5, 1e6, TRUE)
large <- rnorm(1e5)[cluster] + rgamma(1e6, 3)
times <- time_calls(turns = 15, list(
  \() answer(small), \() answer(small, rep(1:40, 5)), \() resampled(small),
  \() resampled(small, names = FALSE)
))
long <- time_calls(list(\() answer(large), \() answer(large, cluster)), turns = 3)
show_table("Speed", data.frame(
  Ratio = c(
    "boot() over sdist", "the same with names = FALSE", "40 clusters over none",
    "1e5 clusters over none", "the same, in memory"
  ),
  Value = c(
    times[c(3L, 4L, 2L)] / times[1L], long[2L] / long[1L],
    extra_megabytes(answer, large, cluster) / extra_megabytes(answer, large)
  )
))
cat("\nThe fit of 200 values with its limits took", round(1000 * times[1L], 1), "ms.\n")
