test_that("simulate draws from the fit, and a seed leaves the stream alone", {
  fit <- fitsdist(rain)
  seeded(1, {
    before <- .Random.seed
    samples <- simulate(fit, 3, seed = 2)
    expect_identical(.Random.seed, before)
  })
  expect_identical(unlist(samples, use.names = FALSE), seeded(2, at_theta(rsdist, 210, coef(fit))))
  expect_error(simulate(fit, 1e6, n = 1e6), "above the limit")
})

test_that("a bootstrap adds uncertainty to variability", {
  samples <- simulate(rain_boot, 100, seed = 1, n = 4000)
  medians <- vapply(samples, median, 0)
  expect_gt(cor(medians, attr(samples, "parameters")[, "x0"]), 0.95)
  expect_gt(
    sd(medians), 3 * sd(vapply(simulate(rain_boot$fit, 100, seed = 1, n = 4000), median, 0))
  )
})

test_that("an approximation is simulated, and has no uncertainty", {
  closest <- sdist_approx(qlogis, location = 3)
  samples <- simulate(closest, 2, seed = 1, n = 50)
  expect_named(samples, c("sim_1", "sim_2"))
  expect_close(unlist(samples), seeded(1, qlogis(runif(100), 3)), 1e-3)
  expect_identical(dim(simulate(closest, 3)), c(1L, 3L))
  expect_error(simulate(closest, uncertainty = TRUE), "rests on no data")
})
