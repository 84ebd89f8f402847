test_that("on normal data the limits are near the exact ones", {
  x <- qnorm(ppoints(100))
  found <- sdist_tolerance(automatic(x), 0.9)
  expect_named(found, c("content", "level", "lower", "upper"))
  howe <- qnorm(0.95) * sqrt(99 * 1.01 / qchisq(0.05, 99))
  expect_close(c(-found$lower, found$upper) / howe, 1.08, 0.1)
  upper <- sdist_tolerance(automatic(x), c(0.9, 0.99), side = "upper")
  expect_identical(upper$lower, c(-Inf, -Inf))
  limit <- sdist_estimate(automatic(x), probs = c(0.9, 0.99), side = "upper")$upper
  expect_identical(upper$upper, limit)
  # The exact one-sided factor, from the noncentral t distribution.
  expect_close(upper$upper[1] / 1.527, 1.08, 0.1)
  expect_identical(sdist_tolerance(automatic(exp(x)), side = "lower")$upper, Inf)
})

test_that("they hold their content on skewed data and on counts", {
  skip_on_cran()
  held <- seeded(1, replicate(40, {
    skewed <- sdist_tolerance(automatic(rlnorm(30)), 0.9)
    counts <- sdist_tolerance(automatic(rpois(30, 3)), 0.9)
    c(
      diff(plnorm(c(skewed$lower, skewed$upper))), diff(ppois(c(counts$lower - 1, counts$upper), 3))
    ) >= 0.9
  }))
  expect_gte(min(rowMeans(held)), 0.9)
})

test_that("groups and other methods have them too", {
  fits <- automatic(len ~ supp, data = ToothGrowth)
  expect_identical(sdist_tolerance(fits)$upper[2], sdist_tolerance(fits$VC)$upper)
  found <- sdist_tolerance(rain_boot, c(0.5, 0.9))
  expect_true(all(psdist(found$upper, rain_boot) - psdist(found$lower, rain_boot) > c(0.55, 0.92)))
  expect_error(sdist_tolerance(fits, 95), "`content` must hold shares")
  expect_error(sdist_tolerance(fits, lvel = 0.9), "Unused argument `lvel`")
})
