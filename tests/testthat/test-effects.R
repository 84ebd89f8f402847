made <- function(n, draw) {
  seeded(1, {
    rows <- data.frame(a = rnorm(n), b = runif(n), arm = gl(2, 1, n), noise = rnorm(n))
    transform(rows, y = draw(rows))
  })
}

test_that("the importance of a normal effect is that of the closed form", {
  # The score on ranks of a normal law with this variance, among standard normal responses.
  score <- function(variance) acos(1 - variance / 2) / (2 * pi)
  found <- sdist_effects(sdist_trend(y ~ a + noise, made(2000, \(d) d$a + rnorm(2000))))
  expect_identical(found$variable, c("a", "noise"))
  expect_close(found$importance[1L], 1 - score(0.5) / score(1), 0.04)
  expect_identical(found$lower[2L], 0)
  expect_null(attr(found, "interaction"))
})

test_that("a spread and an interaction that the formula lacks are found", {
  found <- sdist_effects(sdist_trend(y ~ ., made(1000, \(d) rnorm(1000) * exp(2 * d$b))))
  expect_identical(found$variable[found$lower > 0], "b")
  crossed <- made(1000, function(d) d$a * 2 * (d$arm == 2) + d$b + rnorm(1000))
  found <- sdist_effects(sdist_trend(y ~ ., crossed))
  expect_setequal(attr(found, "interaction"), c("a", "arm"))
  expect_match(printed(found), "strongest interaction is that of")
})

test_that("curves follow the true centiles, also beside a variable that says the same", {
  rows <- made(1500, function(d) 2 * d$a + (d$arm == 2) + rnorm(1500))
  rows$twin <- rows$a + rows$noise / 5
  trend <- sdist_trend(y ~ a + twin + arm, rows, scale = ~1)
  slope <- with(effect_curves(trend, "a", 0.5), coef(lm(centiles ~ at))[[2L]])
  expect_close(slope, coef(trend)[["location:a"]], 0.02)
  levels <- effect_curves(trend, "arm", c(0.1, 0.9))$centiles
  expect_close(c(levels), c(0, 1) + rep(qnorm(c(0.1, 0.9)), each = 2L), 0.2)
  expect_match(printed(sdist_effects(trend)), "nearly all that is in a, or in twin")
  expect_error(sdist_effects(trend, "b"), "must name covariates")
})

test_that("a total with uncertainty varies as that of a linear model does", {
  rows <- made(200, function(d) d$a + rnorm(200))
  trend <- sdist_trend(y ~ a, rows, refine = FALSE)
  many <- rows[rep(1:200, 10), ]
  spreads <- vapply(c(FALSE, TRUE), function(uncertainty) {
    sd(colSums(simulate(trend, 400, 1, many, uncertainty = uncertainty)))
  }, 0)
  expect_each(spreads, sigma(lm(y ~ a, rows)) * sqrt(2000 + c(0, 2000^2 / 200)), 0.2)
  gapped <- simulate(trend, 2, 1, data.frame(a = c(0, NA)), uncertainty = TRUE)
  expect_identical(is.na(gapped$sim_2), c(FALSE, TRUE))
  one <- withr::with_options(
    list(sdist.threads = 1), simulate(trend, 3, 1, many, uncertainty = TRUE)
  )
  expect_identical(simulate(trend, 3, 1, many, uncertainty = TRUE), one)
})

test_that("values that are drawn with uncertainty follow the drawn laws of their row", {
  skip_on_cran()
  new <- data.frame(a = c(-1.5, 0.2))
  draws <- list(
    function(d) d$a^2 + rexp(3000), function(d) rnbinom(3000, 2, mu = exp(d$a)),
    function(d) exp(d$a + rnorm(3000)) * (runif(3000) < 0.6),
    function(d) cut(d$a + rlogis(3000), c(-Inf, -1, 0, 2, Inf), ordered_result = TRUE)
  )
  for (draw in draws) {
    trend <- sdist_trend(y ~ a, made(3000, draw))
    values <- simulate(trend, 1000, 2, new[rep(1:2, 50), , drop = FALSE], uncertainty = TRUE)
    values <- matrix(unlist(values), 2L)
    job <- trend_job(trend, list(count = least_trend_draws))
    for (row in 1:2) {
      marks <- c(predict(trend, new[row, , drop = FALSE], p = c(0.05, 0.3, 0.7, 0.95)))
      view <- list(rows = trend_rows(trend, new[row, , drop = FALSE]), mixed = FALSE)
      views <- list(varying_rows(view, trend, job))
      above <- cpp_trend_values(job, views, list(p = marks), double(), 1L)[[1L]]
      expect_close(1 - ecdf(values[row, ])(marks), colMeans(matrix(above, ncol = 4L)), 0.008)
    }
  }
})
