test_that("it chooses the family and the bounds, and says so", {
  fit <- automatic(rain)
  expect_identical(fit[c("family", "bounds")], list(family = "gs", bounds = c(0, Inf)))
  expect_match(printed(fit), "on the log scale, which keeps it from negative.*steps of 0.1")
  expect_identical(automatic(rain - 30)$bounds, c(-Inf, Inf))
  expect_identical(automatic(c(0, 0, rain))$mass[["lower"]], 2 / 72)
  expect_named(coef(automatic(rain, family = "s")), c("g", "h", "alpha", "x0"))
  expect_identical(automatic(rain, bounds = c(0, 80))$bounds, c(0, 80))
  expect_identical(coef(automatic(rain, fixed = list(gamma = 1.2)))[["gamma"]], 1.2)
  expect_identical(qsdist(0, automatic(rain, F0 = 0, fixed = list(x0 = 0))), 0)
})

test_that("it minimises the penalised likelihood, written out here", {
  x <- seeded(1, rlogis(40))
  fit <- automatic(x)
  prior <- matrix(fit$prior, 3L)
  objective <- function(theta) {
    traits <- c((theta[1] + theta[3]) / 2, (theta[1] - theta[3]) / 2, log(theta[2] - theta[1]))
    beyond <- c(
      at_theta(psdist, min(x), theta), at_theta(psdist, max(x), theta, lower.tail = FALSE)
    )
    4 * log1p(sum(((traits - prior[, 1]) / prior[, 3])^2) / 5) - 0.02 * sum(log(beyond)) -
      sum(at_theta(dsdist, x, theta, log = TRUE))
  }
  expect_gte(suppressWarnings(optim(coef(fit), objective))$value, objective(coef(fit)) - 1e-5)
})

test_that("it is deterministic, follows the units and works from five values", {
  seeded(1, {
    before <- .Random.seed
    ends <- confint(automatic(rivers), probs = c(0.01, 0.9))
    expect_identical(.Random.seed, before)
  })
  expect_identical(confint(automatic(rev(rivers)), probs = c(0.01, 0.9)), ends)
  expect_each(confint(automatic(rivers * 1e-9), probs = c(0.01, 0.9)) * 1e9, ends, 1e-3)
  for (x in list(c(1, 2, 2, 5, 9), c(-3, 0.2, 1, 1.1, 40), c(7, 7, 7, 8, 8))) {
    found <- expect_silent(sdist_estimate(automatic(x), "mean", probs = c(0.05, 0.95)))
    expect_false("stretched" %in% names(attr(found, "cautions")))
    expect_true(found$lower[1] < mean(x) && mean(x) < found$upper[1])
    expect_true(found$lower[2] < min(x) && max(x) < found$upper[3])
    expect_lt(diff(found$estimate[2:3]), 2 * diff(range(x)))
  }
})

test_that("rounding is undone", {
  x <- round(qnorm(ppoints(2000)))
  expect_close(quantile(automatic(x, discrete = FALSE), c(0.05, 0.95)), qnorm(c(0.05, 0.95)), 0.02)
})

test_that("every kind of data gives sensible limits", {
  skip_if_not_installed("survival")
  x <- qlnorm(ppoints(200))
  shuffled <- seeded(1, sample(x))
  watched <- x > shuffled / 3
  fits <- list(
    automatic(survival::Surv(pmax(x, 0.5), x > 0.5, type = "left")),
    automatic(survival::Surv(pmin(x, 3 * shuffled), x < 3 * shuffled)),
    automatic(hist(x, c(0, 0.3, 0.6, 1, 2, 4, 20), plot = FALSE)),
    automatic(survival::Surv(shuffled[watched] / 3, x[watched], watched[watched])),
    automatic(
      qlnorm(ppoints(200), 0.5), weights = qlnorm(ppoints(200), 0.5)^-0.5, weight_type = "s"
    )
  )
  for (fit in fits) {
    found <- sdist_estimate(fit, probs = c(0.5, 0.9))
    truth <- qlnorm(c(0.5, 0.9))
    expect_true(all(found$lower < truth & truth < found$upper & found$upper < 2 * truth))
  }
})

test_that("with the shape held, the posterior is that of numerical integration", {
  x <- seeded(2, rlogis(15))
  fit <- automatic(x, fixed = list(g = 1, h = 2, gamma = 1))
  grid <- expand.grid(location = seq(-3, 3, 0.02), log_scale = seq(-2, 2, 0.05))
  mass <- mapply(\(m, s) prod(dlogis(x, m, exp(s))), grid$location, grid$log_scale)
  below <- cumsum(tapply(mass, grid$location, sum)) / sum(mass)
  want <- approx(below, unique(grid$location) + 0.01, c(0.1, 0.5, 0.9), ties = mean)$y
  drawn <- drawn_coefficients(fit, 8000)$theta[, "x0"]
  expect_close(quantile(drawn, c(0.1, 0.5, 0.9)), want, 0.03)
})

test_that("in a large sample the limits are those of order statistics, whatever the model", {
  x <- sort(seeded(3, c(rnorm(3000), rnorm(1000, 6))))
  fit <- automatic(x)
  ranks <- x[qbinom(c(0.025, 0.975), 4000, 0.6)]
  expect_close(confint(fit, probs = 0.6), ranks, 0.015)
})

test_that("the intervals cover real quantiles", {
  skip_if_not_installed("MASS")
  p <- c(0.01, 0.5, 0.99)
  populations <- list(
    treering, ChickWeight$weight, MASS::SP500, MASS::Boston$crim, MASS::Pima.te$glu
  )
  hits <- seeded(4, vapply(rep(populations, 10), function(population) {
    ends <- confint(automatic(sample(population, 25, TRUE)), probs = p)
    ends[, 1] <= quantile(population, p) & quantile(population, p) <= ends[, 2]
  }, logical(3)))
  expect_gte(min(rowMeans(hits)), 0.9)
})

test_that("they are the default everywhere, and agree with each other", {
  fit <- automatic(rivers)
  ends <- confint(fit, probs = 0.9)
  boot <- seeded(1, bootsdist(fit, 99))
  expect_identical(quantile(boot, 0.9)[, 2:3], ends[1, ])
  expect_identical(coef(automatic(sdist_resample(boot, 5))), boot$estimates[5, ])
  expect_close(diag(confint(fit, exceed = c(ends))), 0.1, 0.003)
  expect_false(identical(confint(boot, probs = 0.9, type = "percentile"), ends))
  expect_error(confint(fit, resample = "parametric"), "no bootstrap")
  expect_error(confint(rain_boot, type = "blended"), "needs a fit by")
})

test_that("estimates come with one or two limits, for any fit", {
  fit <- automatic(rivers)
  both <- sdist_estimate(
    fit, "mean", 0.9, 2000, function(theta) c(skew = theta[["g"]]), level = 0.9
  )
  expect_identical(both$quantity, c("mean", "90%", "P(X > 2000)", "skew"))
  expect_each(both$estimate, c(mean(fit), qsdist(0.9, fit), 1 - psdist(2000, fit), coef(fit)[[1]]))
  upper <- sdist_estimate(fit, "mean", p = 0.9, exceed = 2000, side = "upper")
  expect_each(upper$upper, both$upper[1:3])
  expect_identical(upper$lower, c(0, 0, 0))
  expect_identical(sdist_estimate(fit, exceed = 2000, side = "lower")$upper, 1)
  found <- sdist_estimate(rain_boot, probs = 0.9)
  expect_each(c(found$lower, found$upper), c(confint(rain_boot, probs = 0.9)))
})
