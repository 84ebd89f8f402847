# Censoring, delayed entry and sampling weights.
skip_if_not_installed("survival")
ozone <- as.vector(na.omit(airquality$Ozone))
below <- function(limit) survival::Surv(pmax(ozone, limit), ozone >= limit, type = "left")

test_that("a non-detect lies strictly below its limit", {
  test <- function(limit) seeded(1, gofsdist(fitsdist(below(limit)), 199))
  expect_gt(test(20)$p.value, 0.2)
  expect_each(test(20)$statistic, test(20 - 1e-6)$statistic, 1e-6)
  curve <- empirical_curve(strict_nondetects(fitsdist(below(20))$sample))
  expect_each(curve$upper[1:2], c(mean(ozone < 20), mean(ozone <= 20)))
})

test_that("what censoring hides is said", {
  fit <- fitsdist(below(20))
  expect_message(quantile(fit, 0.1), "lowest 28%.*below 20.*model alone")
  expect_message(confint(seeded(1, bootsdist(fit, 99)), probs = 0.1), "model alone")
  expect_silent(quantile(fit, 0.5))
  expect_match(printed(fit), "lowest 28%")
})

test_that("the nonparametric estimate agrees with survfit under heavy censoring", {
  x <- seeded(1, {
    life <- rsdist(2e5, 0.5, 3, F0 = 0)
    end <- rexp(2e5, 1 / 0.17)
    survival::Surv(pmin(life, end), life <= end)
  })
  peer <- survival::survfit(x ~ 1, timefix = FALSE, se.fit = FALSE)
  expect_close(empirical_curve(read_sample(x))$upper, 1 - peer$surv, 1e-10)
  mirrored <- survival::Surv(-x[1:500, 1], x[1:500, 2], type = "left")
  peer <- survival::survfit(x[1:500] ~ 1)
  expect_close(rev(empirical_curve(read_sample(mirrored))$upper), c(1, peer$surv[-500]), 1e-10)
})

test_that("Turnbull's estimate meets the conditions for a maximum", {
  x <- seeded(2, rlogis(300))
  data <- seeded(3, data.frame(left = x - runif(300), right = x + runif(300)))
  curve <- empirical_curve(read_sample(data))
  inside <- outer(data$left, curve$x, "<") & outer(data$right, curve$x, ">=")
  gradient <- colMeans(inside / c(inside %*% diff(c(0, curve$upper))))
  expect_lte(max(gradient), 1 + 1e-6)
})

test_that("a test that refits says so", {
  skip_if_not_installed("NADA")
  x <- with(package_data("ShePyrene", "NADA"), survival::Surv(Pyrene, !PyreneCen, type = "left"))
  test <- seeded(1, gofsdist(fitsdist(x, F0 = 0, fixed = list(x0 = 0)), 99))
  expect_match(printed(test), "refitted.*not for your fit by maximum likelihood.*0.63.*far above")
})

test_that("a remote median does not swallow the low quantiles", {
  failures <- qweibull(1:28 / 4156, 0.2, 1e14)
  fit <- fitsdist(survival::Surv(c(failures, rep(1500, 4128)), rep(1:0, c(28, 4128))))
  p <- c(5e-4, 1e-3, 2e-3, 5e-3)
  expect_identical(fit$F0, 0)
  expect_close(4156 * pweibull(quantile(fit, p), 0.2, 1e14), 4156 * p, 1)
})

test_that("delayed entry is fitted by the conditional likelihood", {
  pbc <- survival::pbc
  exit <- pbc$age + pbc$time / 365.25
  dead <- pbc$status == 2
  x <- survival::Surv(pbc$age, exit, dead)
  minus_log <- function(theta) {
    beyond <- function(x) plogis(x, theta[1], theta[2], lower.tail = FALSE, log.p = TRUE)
    -sum(ifelse(dead, dlogis(exit, theta[1], theta[2], log = TRUE), beyond(exit)) - beyond(pbc$age))
  }
  peer <- optim(c(50, 10), minus_log, control = list(reltol = 1e-15))
  fit <- fitsdist(x, fixed = list(g = 1, h = 2))
  expect_each(c(coef(fit)[["x0"]], 1 / coef(fit)[["alpha"]]), peer$par, 1e-5)
  expect_each(c(fit$distance, -logLik(fit)), rep(peer$value, 2))
  expect_gt(logLik(fitsdist(x)), logLik(fit))
  curve <- survival::survfit(x ~ 1, timefix = FALSE)
  own <- empirical_curve(fit$sample)
  expect_close(own$upper[match(curve$time, own$x)], 1 - curve$surv, 1e-12)
  boot <- seeded(1, bootsdist(fit, 20))
  subjects <- sdist_resample(boot, 3)
  expect_true(all(paste(subjects[, 1], subjects[, 2]) %in% paste(pbc$age, exit)))
  expect_each(coef(fitsdist(subjects, fixed = list(g = 1, h = 2))), boot$estimates[3, ], 1e-6)
})

test_that("sampling weights shape the estimate, and rows are resampled", {
  skip_if_not_installed("survey")
  api <- new.env()
  data("api", package = "survey", envir = api)
  schools <- api$apistrat
  fit <- fitsdist(schools$api00, weights = schools$pw, weight_type = "sampling")
  expect_identical(nobs(fit), 200)
  repeated <- fitsdist(schools$api00, weights = round(100 * schools$pw))
  expect_each(quantile(fit), quantile(repeated), 1e-5)
  boot <- seeded(1, bootsdist(fit, 499))
  peer <- survey::svymean(~api00, survey::svydesign(~1, weights = ~pw, data = schools))
  expect_close(diff(c(confint(boot, "mean"))) / diff(c(confint(peer))), 1, 0.15)
  drawn <- sdist_resample(boot, 2)
  again <- fitsdist(drawn, weights = drawn$weight, weight_type = "sampling")
  expect_each(again$distance, boot$distances[2], 1e-6)
  expect_match(seeded(1, gofsdist(fit, 19))$method, "nonparametric")
  expect_true(all(is.finite(confint(boot, "x0", type = "bca"))))
  expect_error(bootsdist(fit, resample = "parametric"), "sampling weights")
  expect_error(fitsdist(schools$api00, weights = schools$pw), "weight_type")
  expect_error(fitsdist(1:9, weights = 0:8, weight_type = "sampling"), "above 0")
})
