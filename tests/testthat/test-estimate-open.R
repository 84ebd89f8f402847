skip_if_not_installed("survival")
holds <- function(found, truth) found$lower <= truth & truth <= found$upper

test_that("the tails of far modes are not cut short", {
  fit <- automatic(seeded(3, rnorm(100, c(100, 120))))
  expect_true(holds(sdist_estimate(fit, exceed = 122.054), 0.01))
  hits <- seeded(1, vapply(rep(c(6, 30, 1000), 20), function(apart) {
    fit <- automatic(rnorm(100, c(0, apart)))
    holds(sdist_estimate(fit, probs = c(0.01, 0.99)), c(0, apart) + c(1, -1) * qnorm(0.02))
  }, logical(2)))
  expect_gte(mean(hits), 0.9)
})

test_that("a life test that ends early has wide limits, and says why", {
  stopped <- function(life, end) automatic(survival::Surv(pmin(life, end), life < end))
  hits <- seeded(1, vapply(rep(c(0.7, 3), 15), function(shape) {
    fit <- stopped(rweibull(300, shape), qweibull(0.05, shape))
    found <- quietly(sdist_estimate(fit, "mean", probs = 0.5))
    holds(found, c(gamma(1 + 1 / shape), qweibull(0.5, shape)))
  }, logical(2)))
  expect_gte(min(rowMeans(hits)), 0.9)
  found <- sdist_estimate(stopped(seeded(1, rweibull(300, 3, 1000)), 372), "mean")
  expect_gt(found$lower, 372)
  expect_match(printed(found), "97% of the data are known only to lie above 372.*remote or open")
})

test_that("inside intervals that all overlap, a quantile can be anywhere", {
  fit <- automatic(data.frame(left = 1:15, right = seq(200, 900, 50)))
  expect_message(sdist_estimate(fit, probs = 0.5), "holds the stretch from 15 to 200")
  found <- quietly(sdist_estimate(fit, probs = c(0.25, 0.5, 0.75)))
  expect_true(all(found$lower < 17 & found$upper > 190))
  expect_true(all(found$estimate > 30 & found$estimate < 180 & diff(c(0, found$estimate)) > 10))
})

test_that("a share beyond a bound that the fit chose has the limits of counting", {
  gains <- c(8, 10, 7, 8, 10, 11, 5, 5, 6, 8, 10, 5) / 100
  found <- sdist_estimate(automatic(gains), exceed = c(0, -1))
  expect_each(found$lower, rep(binom.test(12, 12)$conf.int[1], 2))
  expect_identical(c(found$estimate, found$upper), rep(1, 4))
  expect_match(printed(found), "takes 0 as a bound")
  expect_identical(sdist_estimate(automatic(gains, bounds = c(0, Inf)), exceed = 0)$lower, 1)
  both <- sdist_contrast(list(a = automatic(gains), b = automatic(gains - 0.065)), exceed = 0)
  expect_gt(both$upper, -0.05)
})

test_that("tied extremes leave room for a value beyond them", {
  found <- sdist_estimate(automatic(rep(2:4, c(44, 2, 14)), bounds = c(0, Inf)), exceed = 4.5)
  expect_close(found$upper, binom.test(0, 60)$conf.int[2], 0.02)
})

test_that("the mean of a censored sample is at least what the data show", {
  skip_if_not_installed("NADA")
  atra <- package_data("Atra", "NADA")
  fit <- automatic(survival::Surv(atra$Sept, !atra$SeptCen, type = "left"))
  expect_gte(mean(fit), mean(atra$Sept * !atra$SeptCen))
  expect_close(median(fit), median(atra$Sept), 0.1)
})

test_that("draws for which a function is undefined count against both limits", {
  fit <- automatic(rivers)
  ends <- confint(fit, probs = 0.5)
  capped <- function(most) function(d) if (median(d) > most) NA_real_ else median(d)
  expect_warning(found <- confint(fit, statistic = capped(450)), "undefined in [0-9,]+ draws")
  expect_identical(c(found), c(-Inf, Inf))
  expect_warning(found <- confint(fit, statistic = capped(ends[2] + 12)), "undefined")
  expect_true(found[1] < ends[1] && found[1] > 300)
  expect_identical(found[2], ends[2])
})

test_that("a level that the draws cannot reach gets more of them, or is refused", {
  fit <- automatic(rivers)
  ends <- vapply(c(0.999, 0.9995), \(level) sdist_tolerance(fit, 0.9, level)$upper, 0)
  expect_gt(ends[2], ends[1])
  expect_error(sdist_tolerance(fit, 0.9, 0.999999), "too near 1.*`B` of at least 1,000,000")
  expect_error(confint(fit, probs = 0.5, level = 1 - 1e-9), "too near 1")
})
