# The speed of sdist_table() on 20 columns in 10 groups: what a second thread gains, and what a cell
# costs against its own fit and limits. For docs/speed.md. Run it on an idle machine.
source("bench/common.R")

made_data <- function(rows) {
  set.seed(rows)
  makers <- list(
    rnorm, rlnorm, function(n) rgamma(n, 2), function(n) round(rnorm(n, 50, 10)),
    function(n) rt(n, 4), function(n) rnorm(n, 4 * rbinom(n, 1, 0.5)),
    function(n) rpois(n, 6), runif,
    function(n) rexp(n) * rbinom(n, 1, 0.7), function(n) replace(rweibull(n, 2), runif(n) < 0.1, NA)
  )
  columns <- lapply(rep(makers, 2L), function(make) make(10 * rows))
  data.frame(group = gl(10, rows), setNames(columns, paste0("x", 1:20)))
}

whole <- function(data) sdist_table(data, by = "group")

one_by_one <- function(data) {
  for (part in split(data[-1L], data$group)) {
    for (x in part) sdist_estimate(fitsdist(x, "auto", na.rm = TRUE))
  }
}

sizes <- as.integer(commandArgs(TRUE))
results <- lapply(if (length(sizes) > 0L) sizes else c(30L, 100L, 1000L), function(rows) {
  data <- made_data(rows)
  on_threads <- function(threads, run) {
    function() withr::with_options(list(sdist.threads = threads), run(data))
  }
  time <- time_calls(list(on_threads(1, whole), on_threads(2, whole), on_threads(1, one_by_one)))
  data.frame(
    `Rows in a group` = rows, `One thread (s)` = time[1L], `Two (s)` = time[2L],
    Gain = time[1L] / time[2L], `A cell over its own fit and limits` = time[1L] / time[3L],
    check.names = FALSE
  )
})
show_table("A table of 20 columns in 10 groups", do.call(rbind, results))
