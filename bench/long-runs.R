# How soon an interrupt returns, and how memory grows with B. For docs/speed.md. Linux only.
source("bench/common.R")

runs <- expression(
  `bootstrap, threads` = bootsdist(small, 1e6),
  `bootstrap, future` = bootsdist(small, 1e6, parallel = "future"),
  `bootstrap, n = 1e6` = bootsdist(large, 1e4),
  `fits, n = 1e6, mle` = repeat fitsdist(x, "mle"),
  `trend, 1e5 rows` = repeat sdist_trend(y ~ age, rows, ~age, ~age, method = "joint")
)
delay <- function(run) {
  child <- callr::r_bg(args = list(run), function(run) {
    library(sdist)
    future::plan("multisession", workers = 2)
    x <- rsdist(1e6, 0.5, 1.6)
    data <- list(
      x = x, small = fitsdist(x[1:100]), large = fitsdist(x),
      rows = data.frame(y = x[1:1e5], age = runif(1e5))
    )
    cat("running\n")
    stopped <- tryCatch(eval(run, data), interrupt = function(condition) Sys.time())
    stopifnot(all(bootsdist(data$small, 20, parallel = "future")$converged))
    stopped
  })
  while (child$is_alive() && !"running" %in% child$read_output_lines()) child$poll_io(1000)
  Sys.sleep(2)
  sent <- Sys.time()
  child$interrupt()
  child$wait()
  as.double(child$get_result() - sent, units = "secs")
}
show_table("Return from an interrupt", data.frame(
  Work = names(runs), Seconds = vapply(runs, delay, 0)
), 2)

fit <- fitsdist(rsdist(2e4, 0.5, 1.6))
sizes <- c(100, 2000)
show_table("Extra memory of a bootstrap at n = 20,000", data.frame(
  B = sizes, MB = vapply(sizes, \(B) extra_megabytes(sdist::bootsdist, fit, B), 0)
))
