# The time and the memory of an automatic trend and of its limits, on one thread. The tables
# are for docs/automatic-trends.md.
source("bench/common.R")
source("bench/arena/tables.R")
options(sdist.threads = 1)

# The peers fit a formula and do not check it.
formula_alone <- function(...) suppressWarnings(sdist_trend(..., refine = FALSE))

tables <- Filter(\(table) nrow(table$frame) >= 1200, read_tables("bench/arena/tables.csv"))
seconds <- vapply(tables, function(table) {
  train <- split_table(table, 800, 1)$train
  formula <- reformulate(terms_of(train), "y")
  time_calls(turns = 2, least = 1e-3, list(
    own = \() formula_alone(formula, train),
    refined = \() suppressWarnings(sdist_trend(formula, train)),
    peer = \() mgcv::gam(formula, data = train, method = "REML")
  ))
}, double(3L))
ratios <- seconds["own", ] / seconds["peer", ]
show_table("Time over gam()'s, at 800 rows", data.frame(
  Tables = length(ratios), `Median (s)` = median(seconds["own", ]), Total = sum(seconds["own", ]) /
    sum(seconds["peer", ]), Median = median(ratios), `90th percentile` = quantile(ratios, 0.9),
  `Refined, median` = median(seconds["refined", ] / seconds["peer", ]),
  check.names = FALSE
))

curved_rows <- function(n, smooths) {
  set.seed(1)
  x <- matrix(runif(n * smooths), n)
  data.frame(x, y = exp(rowSums(sin(sweep(x, 2L, seq_len(smooths), "*"))) / 6 + rnorm(n) / 3))
}
rows <- curved_rows(3000, 12)
formula <- reformulate(sprintf("s(X%d)", 1:12), "y")
cubic <- reformulate(sprintf("s(X%d, bs = 'cr')", 1:12), "y")
seconds <- time_calls(turns = 5, list(
  own = \() formula_alone(formula, rows),
  peer = \() mgcv::bam(formula, data = rows, discrete = TRUE),
  own_cubic = \() formula_alone(cubic, rows),
  peer_cubic = \() mgcv::bam(cubic, data = rows, discrete = TRUE)
))
show_table("Twelve smooths of 3,000 rows, beside bam(discrete = TRUE)", data.frame(
  Basis = c("default", "cr"), Seconds = seconds[c(1L, 3L)],
  Ratio = seconds[c(1L, 3L)] / seconds[c(2L, 4L)]
))

factor_times <- function(levels, n = 3000) {
  set.seed(1)
  rows <- data.frame(level = gl(levels, 1, n), x = runif(n))
  rows$y <- exp(rnorm(levels)[rows$level] / 2 + rows$x + rnorm(n) / 3)
  seconds <- time_calls(turns = 3, list(
    own = \() formula_alone(y ~ level + x, rows), peer = \() lm(y ~ level + x, rows)
  ))
  data.frame(Levels = levels, Seconds = seconds[[1L]], Ratio = seconds[[1L]] / seconds[[2L]])
}
factors <- do.call(rbind, lapply(c(25L, 99L, 250L, 990L), factor_times))
show_table("A factor of 3,000 rows, beside lm()", factors)

wide <- Filter(\(table) nrow(table$frame) >= 3600, read_tables("bench/arena/wide.csv"))
seconds <- vapply(wide, function(table) {
  train <- split_table(table, 3200, 1)$train
  system.time(formula_alone(reformulate(terms_of(train), "y"), train))[["elapsed"]]
}, 0)
show_table("Wide tables with smooths, at 3,200 rows", data.frame(
  Tables = length(seconds), `Median (s)` = median(seconds),
  `Slowest over median` = max(seconds) / median(seconds), check.names = FALSE
))

made_rows <- function(n) {
  set.seed(1)
  rows <- data.frame(x = runif(n), arm = gl(2, 1, n))
  rows$y <- exp(0.6 * sin(5 * rows$x) + 0.3 * (rows$arm == 2)) * rgamma(n, 2)
  rows
}
fitted_to <- function(rows) sdist::sdist_trend(y ~ s(x) + arm, rows)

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
    `Adjusted contrast` = seconds[[3L]] / seconds[[1L]], check.names = FALSE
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

# The formula lacks the bend, so the trees have work to do.
show_table("Large tables that are refined", do.call(rbind, lapply(10^(4:6), function(n) {
  rows <- made_rows(n)
  seconds <- vapply(1:2, function(threads) {
    withr::local_options(sdist.threads = threads)
    system.time(sdist_trend(y ~ x + arm, rows))[["elapsed"]]
  }, 0)
  data.frame(
    Rows = n, Seconds = seconds[1L], `Gain of two threads` = seconds[1L] / seconds[2L],
    check.names = FALSE
  )
})))

# The loss is the pinball loss of five centiles on 5,000 other stones, over the forest's.
set.seed(1)
stones <- as.data.frame(ggplot2::diamonds)[sample(53940), ]
new <- tail(stones, 5000)
show_table("The prices of diamonds", do.call(rbind, lapply(c(3000, 1e4, 3e4), function(n) {
  rows <- head(stones, n)
  timed <- function(fit, centiles) {
    seconds <- system.time(model <- fit())[["elapsed"]]
    list(seconds = seconds, loss = pinball(new$price, suppressWarnings(centiles(model))))
  }
  own <- lapply(1:2, function(threads) {
    withr::local_options(sdist.threads = threads)
    timed(\() sdist_trend(price ~ ., rows), \(trend) predict(trend, new, p = table_levels))
  })
  forest <- timed(
    \() ranger::ranger(price ~ ., rows, quantreg = TRUE, num.threads = 1, seed = 1),
    \(forest) predict(forest, new, type = "quantiles", quantiles = table_levels)$predictions
  )
  data.frame(
    Rows = n, Seconds = own[[1L]]$seconds, `Over the forest's` = own[[1L]]$seconds / forest$seconds,
    `Gain of two threads` = own[[1L]]$seconds / own[[2L]]$seconds,
    Loss = exp(mean(log(own[[1L]]$loss / forest$loss))), check.names = FALSE
  )
})))
