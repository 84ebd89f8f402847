# The speed of sdist_table() on 20 columns in 10 groups: what a second thread gains, and what a cell
# costs against its own fit and limits. Run it alone on the machine. On a busy one, go by the
# processor times and by the gain that the share of the threaded core allows.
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

processor <- function(time) time[["user.self"]] + time[["sys.self"]]

timed <- function(run, data, threads) {
  options(sdist.threads = threads)
  time <- system.time(run(data))
  c(elapsed = time[["elapsed"]], processor = processor(time))
}

# The share of the processor time that is spent in the two bindings that run on threads.
threaded_share <- function(data) {
  inside <- 0
  bindings <- mget(c("cpp_fit", "cpp_drawn_values"), asNamespace("sdist"))
  install <- function(functions) {
    for (name in names(bindings)) assignInNamespace(name, functions[[name]], "sdist")
  }
  on.exit(install(bindings))
  install(lapply(bindings, function(binding) {
    function(...) {
      arguments <- list(...)
      inside <<- inside + processor(system.time(value <- do.call(binding, arguments), FALSE))
      value
    }
  }))
  total <- timed(whole, data, 1)[["processor"]]
  inside / total
}

invisible(whole(made_data(20)[1:3]))
sizes <- as.integer(commandArgs(TRUE))
results <- lapply(if (length(sizes) > 0L) sizes else c(30L, 100L, 1000L), function(rows) {
  data <- made_data(rows)
  runs <- replicate(3L, cbind(
    one = timed(whole, data, 1), two = timed(whole, data, 2), alone = timed(one_by_one, data, 1)
  ))
  time <- apply(runs, 1:2, median)
  share <- threaded_share(data)
  data.frame(
    `rows in a group` = rows, `seconds on one thread` = time["elapsed", "one"],
    `on two` = time["elapsed", "two"], gain = time["elapsed", "one"] / time["elapsed", "two"],
    `threaded share` = share, `gain that it allows` = 1 / (1 - share / 2),
    `processor ms for a cell` = 5 * time["processor", "one"],
    `against the cell alone` = time["processor", "one"] / time["processor", "alone"],
    check.names = FALSE
  )
})
show_table("A table of 20 columns in 10 groups (medians of three runs)", do.call(rbind, results))
