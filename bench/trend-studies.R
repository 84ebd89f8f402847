# Whether the tests, the centiles and the bands of a trend hold their levels. For docs/trends.md.
source("bench/common.R")
library(survival)

# Quantile functions. Only the first is in the family.
errors <- list(
  family = \(p) qgsdist(p, 0.8, 1.8, 0.9) / 1.6, normal = qnorm, t3 = \(p) qt(p, 3),
  gamma = \(p) qgamma(p, 2) - 2, Laplace = \(p) ifelse(p < 0.5, log(2 * p), -log(2 - 2 * p))
)

# About 40% of the values are censored on the right.
censored <- function(y) {
  end <- exp(rnorm(length(y), quantile(log(y), 0.6), sd(log(y))))
  Surv(pmin(y, end), y < end)
}

draw_rows <- function(n, quantiles) {
  rows <- data.frame(x = runif(n), z = runif(n), g = gl(20, 1, n))
  rows$y <- quantiles(rows, runif(n))
  rows
}

null_terms <- list(
  smooth = list(formula = y ~ s(x) + s(z), scale = ~1, name = "location:s(z)"),
  `scale smooth` = list(formula = y ~ s(x), scale = ~ s(z), name = "scale:s(z)"),
  `random effect` = list(formula = y ~ s(x) + s(g, bs = "re"), scale = ~1, name = "location:s(g)")
)
cells <- merge(
  data.frame(n = c(100L, 300L, 200L), errors = c("normal", "gamma", "t3"), censored = 1:3 == 3),
  data.frame(term = names(null_terms))
)[c("term", "n", "errors", "censored")]
rejected <- run_study("trend-tests", cells, 400, 22, function(cell) {
  rows <- draw_rows(cell$n, \(rows, p) exp(sin(6 * rows$x) + 0.4 * errors[[cell$errors]](p)))
  if (cell$censored) rows$y <- censored(rows$y)
  term <- null_terms[[cell$term]]
  trend <- sdist_trend(term$formula, rows, term$scale, bounds = c(0, Inf), method = "joint")
  # drop1() makes this same test.
  c(rejected = anova(trend)[term$name, "Pr(>Chi)"] < 0.05)
})
show_table("Null terms rejected at 5% (%)", by_cell(cells, rejected, \(hits) 100 * colMeans(hits)))

small_models <- list(
  `median in x and z` = list(y ~ s(x) + s(z)),
  `median and spread in x` = list(y ~ s(x), scale = ~ s(x)),
  `both in x and z` = list(y ~ s(x) + s(z), scale = ~ s(x) + s(z))
)
cells <- grid_of(family = c("s", "gs"), smooths = names(small_models))[2:1]
outside <- run_study("trend-small", cells, 200, 23, function(cell) {
  model <- small_models[[cell$smooths]]
  error <- sample(errors, 1L)[[1L]]
  quantiles <- function(rows, p) {
    spread <- if (is.null(model$scale)) 0.3 else 0.2 * exp(sin(3 * rows$x))
    sin(6 * rows$x) + ("z" %in% all.vars(model[[1L]])) * cos(5 * rows$z) + spread * error(p)
  }
  rows <- draw_rows(100, quantiles)
  settings <- list(data = rows, family = cell$family, method = "joint")
  trend <- do.call(sdist_trend, c(model, settings))
  c(outside = mean(abs(predict(trend, draw_rows(500, quantiles), "probability") - 0.5) > 0.47))
})
show_table(
  "New rows outside the 3rd to 97th centiles (%)", by_cell(cells, outside, \(x) 100 * colMeans(x))
)

p <- c(0.03, 0.1, 0.5, 0.9, 0.97)
sizes <- c(200L, 1000L)
at <- data.frame(x = 1:9 / 10)
cells <- rbind(
  grid_of(terms = "smooth", n = sizes, errors = names(errors)[-2L], data = "plain"),
  grid_of(terms = "smooth", n = sizes, errors = "family", data = c("40% zeros", "censored")),
  grid_of(terms = "linear", n = c(60L, 500L), errors = "normal", data = c("plain", "censored")),
  grid_of(terms = "linear", n = c(60L, 500L), errors = names(errors)[3:5], data = "plain")
)
covered <- run_study("trend-bands", cells, 100, 21, function(cell) {
  zeros <- 0.4 * (cell$data == "40% zeros")
  smooth <- cell$terms == "smooth"
  quantiles <- function(rows, p) {
    centre <- 2 + (if (smooth) sin(3 * rows$x) else rows$x) / 2
    error <- errors[[cell$errors]](pmax(p - zeros, 1e-12) / (1 - zeros))
    (p > zeros) * exp(centre + exp(rows$x / 2 - 2) * error)
  }
  rows <- draw_rows(cell$n, quantiles)
  if (cell$data == "censored") rows$y <- censored(rows$y)
  trend <- if (smooth) {
    sdist_trend(y ~ s(x), rows, ~ s(x), family = "gs", bounds = c(0, Inf), method = "joint")
  } else {
    sdist_trend(y ~ x, rows, ~x, bounds = c(0, Inf), method = "joint")
  }
  ends <- confint(trend, newdata = at, p = p)
  truth <- quantiles(data.frame(x = rep(at$x, each = length(p))), p)
  hits <- rowMeans(matrix(ends[, 1L] <= truth & truth <= ends[, 2L], length(p)))
  c(setNames(replace(hits, p < zeros, NA), 100 * p), Cautions = length(summary(trend)$cautions) > 0)
})
show_table("Coverage of 95% bands (%)", by_cell(cells, covered, \(hits) 100 * colMeans(hits)))
