refused <- function(code, factors) {
  testthat::expect_error(code, paste0("times draws \\(", factors, "\\).*above the limit"))
}

test_that("one rule refuses what is too large for a fit, before it takes a random number", {
  fit <- automatic(rivers)
  plain <- fitsdist(precip)
  groups <- fitsdist(len ~ supp, ToothGrowth, "auto")
  set.seed(1)
  before <- .Random.seed
  refused(sdist_estimate(fit, probs = ppoints(250001)), "1 x 250,001 x 4,000")
  refused(confint(fit, exceed = 1:1e6), "1 x 1,000,000 x 4,000")
  refused(confint(groups, restrict = 1:2e5), "2 x 200,000 x 4,000")
  refused(confint(plain, probs = ppoints(1e5)), "1 x 100,000 x 1,999")
  refused(confint(plain, statistic = median, B = 2e6), "1 x 100 x 2,000,000")
  refused(quantile(rain_boot, ppoints(1e6)), paste("1 x 1,000,000 x", rain_boot$B))
  refused(sdist_jackknife(rain_boot, probs = ppoints(1e6)), paste("1 x 1,000,000 x", rain_boot$B))
  refused(sdist_contrast(groups, probs = ppoints(2e4)), "2 x 20,000 x 4,000")
  refused(sdist_tolerance(fit, ppoints(1e4)), "1 x 1,000,000 x 4,000")
  refused(sdist_tolerance(fit, ppoints(1e6), side = "upper"), "1 x 1,000,000 x 4,000")
  refused(simulate(fit, 1e8, n = 1, uncertainty = TRUE), "100 x 1 x 100,000,000")
  refused(simulate(fit, 2, n = 1e9), "1,000,000,000 x 1 x 2")
  refused(sdist_estimate(fit, statistic = function(d) double(1e5)), "1 x 100,000 x 4,000")
  expect_error(plot(fit, mark = ppoints(1e4)), "marks in a plot.*above the limit")
  expect_identical(.Random.seed, before)
})

test_that("the same rule refuses what is too large for a trend", {
  trend <- sdist_trend(mpg ~ wt, mtcars)
  many <- data.frame(wt = seq(2, 5, length.out = 1e4))
  refused(predict(trend, many, p = ppoints(1e5)), "10,000 x 100,000 x 1")
  refused(predict(trend, many, p = ppoints(1e4), se.fit = TRUE), "10,000 x 10,000 x 2,000")
  refused(confint(trend, newdata = many, p = ppoints(1e4)), "10,000 x 10,000 x 2,000")
  refused(confint(trend, newdata = many, p = ppoints(20), B = 999), "10,000 x 20 x 999")
  refused(sdist_estimate(trend, statistic = median, newdata = many), "10,000 x 100 x 2,000")
  refused(sdist_tolerance(trend, newdata = many), "10,000 x 100 x 2,000")
  refused(simulate(trend, 1e6, newdata = many), "10,000 x 1 x 1,000,000")
  expect_error(plot(trend, p = ppoints(1e5)), "centiles in a plot.*above the limit")
})
