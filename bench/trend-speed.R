# The time and the memory of an automatic trend and of its limits, on one thread. The tables
# are for docs/automatic-trends.md.
source("bench/common.R")
source("bench/arena/tables.R")
options(sdist.threads = 1)

tables <- Filter(\(table) nrow(table$frame) >= 1200, read_tables("bench/arena/tables.csv"))
seconds <- vapply(tables, function(table) {
  train <- split_table(table, 800, 1)$train
  formula <- reformulate(terms_of(train), "y")
  time_calls(turns = 2, least = 1e-3, list(
    own = \() suppressWarnings(sdist_trend(formula, train, method = "auto")),
    peer = \() mgcv::gam(formula, data = train, method = "REML")
  ))
}, double(2L))
ratios <- seconds["own", ] / seconds["peer", ]
show_table("Time over gam()'s, at 800 rows", data.frame(
  Tables = length(ratios), `Median (s)` = median(seconds["own", ]), Total = sum(seconds["own", ]) /
    sum(seconds["peer", ]), Median = median(ratios), `90th percentile` = quantile(ratios, 0.9),
  check.names = FALSE
))

made_rows <- function(n) {
  set.seed(1)
  rows <- data.frame(x = runif(n), arm = gl(2, 1, n))
  rows$y <- exp(0.6 * sin(5 * rows$x) + 0.3 * (rows$arm == 2)) * rgamma(n, 2)
  rows
}
fitted_to <- function(rows) sdist::sdist_trend(y ~ s(x) + arm, rows, method = "auto")

along <- data.frame(x = seq(0.05, 0.95, length.out = 200), arm = "1")
show_table("Limits, in times of the fit", do.call(rbind, lapply(c(200, 800, 1e4), function(n) {
  rows <- made_rows(n)
  fit <- fitted_to(rows)
  seconds <- time_calls(turns = 3, list(
    fit = \() fitted_to(rows),
    centiles = \() sdist_estimate(fit, probs = table_levels, newdata = along),
    contrast = \() sdist_contrast(fit, probs = c(0.1, 0.5, 0.9), by = "arm")
  ))
  data.frame(
    Rows = n, `Fit (s)` = seconds[["fit"]],
    `Five centiles at 200 rows` = seconds[[2L]] / seconds[[1L]],
    `Contrast of mixtures` = seconds[[3L]] / seconds[[1L]], check.names = FALSE
  )
})))

show_table("Large tables", do.call(rbind, lapply(10^(4:6), function(n) {
  rows <- made_rows(n)
  warm <- function(rows, fit) fit(rows)$converged
  data.frame(
    Rows = n, Seconds = system.time(fitted_to(rows))[["user.self"]],
    Megabytes = extra_megabytes(warm, rows, fitted_to)
  )
})))
