positive <- c(0, Inf)

test_that("bounds fit a transformation, and answer in the user's units", {
  x <- rain
  cases <- list(
    list(positive, log), list(c(-Inf, 80), function(x) -log(80 - x)),
    list(c(5, 80), function(x) log((x - 5) / (80 - x)))
  )
  for (case in cases) {
    for (family in c("s", "gs")) {
      # Above 1, gamma would leave an exponentiated variable without a mean.
      fixed <- if (family == "gs") list(gamma = 0.8)
      fit <- fitsdist(x, "mle", fixed = fixed, family = family, bounds = case[[1]])
      inner <- fitsdist(case[[2]](x), "mle", fixed = fixed, family = family)
      expect_each(case[[2]](quantile(fit)), quantile(inner), 1e-6)
      expect_each(psdist(c(20, 50), fit), psdist(case[[2]](c(20, 50)), inner), 1e-6)
      area <- function(f) {
        integrate(\(x) f(x) * dsdist(x, fit), qsdist(0, fit), qsdist(1, fit))$value
      }
      expect_each(c(area(\(x) 1), area(identity)), c(1, mean(fit)), 1e-4)
      expect_each(fit$distance, -sum(dsdist(x, fit, log = TRUE)))
      peak <- optimize(dsdist, c(20, 60), g = fit, maximum = TRUE, tol = 1e-8)$maximum
      expect_each(sdist_properties(fit)$mode, peak, 1e-6)
    }
  }
})

test_that("the logistic shape on logs is the log-logistic, with its moments", {
  skip_if_not_installed("survival")
  fit <- fitsdist(lung_times(), fixed = list(g = 1, h = 2), bounds = positive)
  peer <- survival::survreg(lung_times() ~ 1, dist = "loglogistic")
  expect_each(c(logLik(fit)), c(logLik(peer)))
  angle <- pi * peer$scale
  expect_each(msdist(1:2, fit), c(exp(coef(peer)[[1]]) * angle / sin(angle), Inf), 1e-5)
  expect_identical(sdist_properties(fit)$variance, Inf)
})

test_that("values on a bound become a point mass", {
  x <- c(rep(0, 30), rain)
  fit <- fitsdist(x, "mle", bounds = positive)
  wet <- fitsdist(rain, "mle", bounds = positive)
  expect_each(coef(fit), coef(wet), 1e-6)
  expect_each(psdist(c(-1, 0, 40), fit), c(0, 0.3, 0.3 + 0.7 * psdist(40, wet)), 1e-6)
  expect_each(qsdist(c(0.2, 0.3, 0.65), fit), c(0, 0, qsdist(0.5, wet)), 1e-6)
  expect_each(mean(fit), 0.7 * mean(wet), 1e-6)
  expect_each(c(logLik(fit)), c(logLik(wet)) + 30 * log(0.3) + 70 * log(0.7))
  expect_each(c(fit$distance, attr(logLik(fit), "df")), c(-logLik(fit), 5))
  expect_match(printed(fit), "30% lies exactly at 0")
  long <- seeded(1, runif(5000))
  expect_each(qsdist(long, fit)[1:50], qsdist(long[1:50], fit), 1e-13)
  for (resample in c("nonparametric", "parametric")) {
    boot <- seeded(1, bootsdist(fit, 999, resample))
    expect_close(confint(boot, exceed = 0), 0.7 + c(-2, 2) * sqrt(0.21 / 100), 0.03)
    expect_identical(mean(sdist_resample(boot, 2) == 0), boot$mass[[2, "lower"]])
  }
  shares <- fitsdist(c(0, 0, 100, rain), bounds = c(0, 100))
  expect_each(dsdist(c(0, 100), shares), c(2, 1) / 73)
  expect_identical(qsdist(c(0.01, 0.99), shares), c(0, 100))
})

test_that("the test holds its size on rounded data with zeros", {
  for (resample in c("parametric", "nonparametric")) {
    p <- seeded(2, replicate(40, {
      x <- pmax(round(exp(rlogis(150, 2, 0.3))), 1) * rbinom(150, 1, 0.7)
      gofsdist(fitsdist(x, bounds = positive), 19, resample)$p.value
    }))
    expect_close(mean(p), 0.525, 0.13)
  }
})

test_that("every kind of data keeps its observations inside the support", {
  skip_if_not_installed("survival")
  for (method in searching_methods) {
    ends <- quantile(fitsdist(rivers, method, family = "gs", bounds = positive), 0:1)
    expect_true(ends[1] <= min(rivers) && ends[2] >= max(rivers))
  }
  bins <- hist(rivers, plot = FALSE)
  fit <- fitsdist(bins, bounds = positive)
  expect_each(
    fit$distance, -sum((bins$counts * log(diff(psdist(bins$breaks, fit))))[bins$counts > 0])
  )
  from_birth <- survival::Surv(0 * rivers, rivers, rep(1, 141))
  expect_each(
    coef(fitsdist(from_birth, bounds = positive)), coef(fitsdist(rivers, "mle", bounds = positive)),
    1e-4
  )
  weighted <- fitsdist(
    c(0, rain), weights = c(70, rep(1, 70)), weight_type = "samp", bounds = positive
  )
  expect_each(psdist(0, weighted), 0.5)
})

test_that("a fit with bounds is compared with a lognormal on equal terms", {
  skip_if_not_installed("fitdistrplus")
  fit <- fitsdist(rivers, "mle", family = "gs", bounds = positive)
  table <- sdist_compare(fit, fitdistrplus::fitdist(rivers, "lnorm"))$table
  expect_each(table$logLik[1], sum(dsdist(rivers, fit, log = TRUE)))
  expect_lt(table$AIC[1], table$AIC[2])
})

test_that("what lies outside the bounds is named", {
  expect_error(fitsdist(c(rain, -2.5), bounds = positive), "-2.5 is outside `bounds`")
  expect_error(fitsdist(rain, bounds = c(0, 60)), "67 is outside")
  expect_error(fitsdist(rain, bounds = 0), "a lower and a higher")
  expect_error(fitsdist(c(0, 0, 0, 1, 2, 3), bounds = positive), "3 distinct values between")
})

test_that("an approximation takes bounds, and stated ends", {
  expect_lt(sdist_approx(function(p) (p / (1 - p))^0.4, bounds = positive)$max_error, 1e-7)
  for (p in list(c(0, 0.5, 1), c(0.1, 0.5, 1), c(0, 0.1, 0.5, 0.9, 1))) {
    values <- 10 * qbeta(p, 2, 5)
    expect_close(quantile(sdist_approx(probs = p, values = values), p), values, 1e-5)
  }
  expect_error(sdist_approx(qnorm, bounds = positive), "outside `bounds`")
})

test_that("beside zeros, a non-detect is not a zero, in the fit and in what is said of it", {
  x <- c(double(20), qlnorm(ppoints(60)))
  hidden <- x > 0 & x < 0.5
  data <- data.frame(left = ifelse(hidden, NA, x), right = ifelse(hidden, 0.5, x))
  fit <- fitsdist(data, bounds = c(0, Inf))
  below <- psdist(0.5, fit) - 0.25
  by_hand <- sum(dsdist(x[!hidden], fit, log = TRUE)) + sum(hidden) * log(below)
  expect_each(c(logLik(fit), -fit$distance), rep(by_hand, 2), 1e-7)
  expect_each(residuals(fit)[hidden], rep(qnorm(0.25 + below / 2), sum(hidden)))
})
