logistic <- list(g = 1, h = 2)

test_that("censored log-logistic responses agree with survreg", {
  skip_if_not_installed("survival")
  lung <- survival::lung
  lung$right <- with(lung, survival::Surv(time, status))
  lung$left <- with(lung, survival::Surv(pmax(time, 100), time > 100, type = "left"))
  lung$within <- with(
    lung, survival::Surv(time %/% 90 * 90 + 1, time %/% 90 * 90 + 91, type = "interval2")
  )
  for (formula in c(right ~ age + sex, left ~ age + sex, within ~ age + sex)) {
    peer <- survival::survreg(formula, lung, dist = "loglogistic")
    own <- jointly(formula, lung, bounds = c(0, Inf), fixed = logistic)
    expect_each(unname(coef(own)), unname(c(coef(peer), log(4 * peer$scale))), 1e-4)
    expect_each(c(logLik(own)), c(logLik(peer)), 1e-8)
    # The sandwich can only raise the errors of the likelihood, and where that is right by little.
    raised <- sqrt(diag(vcov(own)) / diag(vcov(peer)))
    expect_true(all(raised > 0.999 & raised < c(1.05, 1.05, 1.05, 1.15)))
    expect_close(predict(own, p = 0.9) / predict(peer, type = "quantile", p = 0.9), 1, 1e-4)
    smaller <- survival::survreg(update(formula, ~ . - sex), lung, dist = "loglogistic")
    expect_each(drop1(own)["location:sex", "AIC"], AIC(smaller), 1e-7)
    expect_each(drop1(own)["location:sex", "LRT"], summary(peer)$table["sex", "z"]^2, 0.05)
    expect_each(
      anova(update(own, . ~ . - sex), own)$LRT[2], drop1(own)["location:sex", "LRT"], 1e-5
    )
  }
})

test_that("a constant trend with a family, bounds or fixed values is the single fit", {
  for (settings in list(
    list(family = "gs"), list(bounds = c(0, Inf)), list(fixed = list(g = 0.8)),
    list(family = "gs", bounds = c(0, 100), fixed = list(gamma = 0.7, h = 3))
  )) {
    x <- seeded(2, qlogis(runif(300), 50, 5))
    trend <- do.call(sdist_trend, c(list(x ~ 1, method = "joint"), settings))
    fit <- do.call(fitsdist, c(list(x, "mle"), settings))
    expect_each(logLik(trend), logLik(fit), 1e-6)
    expect_close(predict(trend, p = c(0.1, 0.9))[1, ], quantile(fit, c(0.1, 0.9)), 0.02)
  }
})

test_that("values on a bound become a point mass", {
  dry <- data.frame(x = 1:100, y = c(rbind(0, matrix(seeded(1, rlnorm(75)), 3))))
  trend <- jointly(y ~ x, dry, bounds = c(0, Inf))
  expect_identical(unname(predict(trend, dry[1, ], p = 0.2)[1]), 0)
  expect_each(unname(predict(trend, dry[1, ], "probability", y = 0)), 0.25)
  expect_error(jointly(I(y - 1) ~ x, dry, bounds = c(0, Inf)), "-1")
})

test_that("z-scores are normal scores within 3, and go on in a line beyond", {
  trend <- jointly(dist ~ speed, cars)
  at <- data.frame(speed = 15)
  marks <- c(predict(trend, at, p = pnorm(c(-3, -2, 0, 2, 3))))
  expect_close(predict(trend, at, "z", y = marks), c(-3, -2, 0, 2, 3), 1e-9)
  beyond <- c(marks[1] - 10 * diff(marks[1:2]), marks[5] + 2 * diff(marks[4:5]))
  expect_close(predict(trend, at, "z", y = beyond), c(-13, 5), 1e-9)
  z <- predict(trend, at, "z", y = seq(-500, 500, 0.5))
  expect_true(all(is.finite(z)) && all(diff(z) > 0))
})

test_that("bands agree with the bootstrap, which is the same on any workers", {
  rows <- seeded(1, data.frame(x = runif(1500), noise = rlogis(1500)))
  trend <- jointly(I(x + exp(x) * noise) ~ x, rows, ~x)
  at <- data.frame(x = c(0.2, 0.8))
  boot <- seeded(1, confint(trend, newdata = at, B = 399, type = "bootstrap"))
  wald <- confint(trend, newdata = at)
  expect_close((boot - wald) / (wald[, 2] - wald[, 1]), 0, 0.15)
  skip_if_not_installed("future")
  apart <- seeded(1, confint(trend, newdata = at, B = 399, type = "bootstrap", parallel = "future"))
  expect_identical(apart, boot)
})

test_that("the shares under the centiles show where a model fails", {
  rows <- seeded(1, data.frame(x = 1:1000, y = rlogis(1000, 0, exp(1:1000 / 400))))
  shares <- function(scale) summary(jointly(y ~ 1 + x, rows, scale), p = 0.9)$by_band
  expect_close(shares(~x), 0.9, 0.06)
  expect_gt(max(abs(shares(~1) - 0.9)), 0.09)
})

test_that("small survival samples converge, with errors like survreg's", {
  for (package in c("MASS", "survival")) skip_if_not_installed(package)
  for (case in list(
    list(survival::Surv(futime, fustat) ~ rx, survival::ovarian),
    list(survival::Surv(futime, fustat) ~ rx + age + ecog.ps, survival::ovarian),
    list(survival::Surv(time, status) ~ x, survival::aml),
    list(survival::Surv(time, cens) ~ treat, MASS::gehan)
  )) {
    peer <- survival::survreg(case[[1]], case[[2]], dist = "lognormal")
    error <- sqrt(vcov(peer)[2, 2])
    for (family in c("s", "gs")) {
      expect_silent(own <- jointly(case[[1]], case[[2]], family = family, bounds = c(0, Inf)))
      expect_close(coef(own)[2], coef(peer)[2], error)
      expect_close(log(sqrt(vcov(own)[2, 2]) / error), 0, log(1.5))
      expect_match(printed(own), "a prior holds it")
      expect_close(log(drop1(own)$LRT[2] / summary(peer)$table[2, "z"]^2), 0, log(3))
    }
  }
})

test_that("bands reach a centile that the family misses", {
  x <- rep(c(0, 1), 2000)
  errors <- c(qnorm(ppoints(1600)), qnorm(ppoints(400), 2.5))
  trend <- jointly(I(x + rep(errors, each = 2)) ~ x, family = "gs")
  at <- data.frame(x = 0)
  ends <- confint(trend, newdata = at, p = 0.9)
  truth <- quantile(errors, 0.9)
  expect_gt(abs(predict(trend, at, p = 0.9) - truth), 0.1)
  expect_true(ends[1] < truth && truth < ends[2])
})

test_that("where the support rests on the rows, bands are near those of ranks, and finite", {
  at <- data.frame(x = c(0.1, 0.5, 0.9))
  for (seed in 1:6) {
    rows <- seeded(seed, data.frame(x = runif(300), u = runif(300)))
    trend <- suppressWarnings(jointly(I(x + u) ~ x, rows, ~x, family = "gs"))
    widths <- apply(confint(trend, newdata = at, p = 0.5), 1, diff)
    expect_close(log(widths / (2 * qnorm(0.975) * sqrt(0.25 / 300))), 0, log(1.6))
    expect_lt(max(apply(confint(trend, newdata = at, p = c(0.03, 0.97)), 1, diff)), 0.5)
  }
})

test_that("intervals of coefficients hold when the family is wrong", {
  skip_on_cran()
  for (error in c(qunif, qlnorm, function(p) qt(p, 2))) {
    hits <- seeded(4, replicate(40, {
      rows <- data.frame(a = rnorm(150), b = runif(150), y = error(runif(150)) - error(0.5))
      ends <- suppressWarnings(confint(jointly(y ~ a + b, rows, ~b), c(1:3, 5)))
      ends[, 1] < 0 & ends[, 2] > 0
    }))
    expect_gte(mean(hits), 0.92)
  }
})

test_that("the errors of a flat response are near those of lm(), in any units", {
  flat <- seeded(2, data.frame(y = sample(20:50, 400, TRUE), a = rnorm(400), b = runif(400)))
  errors <- function(fit) unname(sqrt(diag(vcov(fit)))[2:3])
  own <- errors(jointly(y ~ a + b, flat))
  expect_close(log(own / errors(lm(y ~ a + b, flat))), 0, log(1.3))
  expect_each(errors(jointly(I(1000 * y) ~ I(a + 2000) + b, flat)), 1000 * own, 0.01)
})

test_that("a regular fit of many rows has slopes as precise as those of least squares", {
  rows <- seeded(1, data.frame(x = runif(500), y = rnorm(500)))
  # The log of a normal spread has half the variance of a mean.
  peer <- sqrt(vcov(lm(y ~ x, rows))[2, 2]) * c(1, sqrt(0.5) / sd(rows$y))
  for (family in c("s", "gs")) {
    errors <- sqrt(diag(vcov(jointly(y ~ x, rows, ~x, family = family))))
    expect_each(unname(errors[c("location:x", "scale:x")]), peer, 0.15)
  }
})

test_that("the intercept of the scale holds its truth where the family misses the density", {
  for (seed in 1:5) {
    rows <- seeded(seed, data.frame(x = runif(400), y = rcauchy(400)))
    ends <- confint(suppressWarnings(jointly(y ~ x, rows)), "scale:(Intercept)")
    expect_true(ends[1L] < log(pi) && log(pi) < ends[2L])
  }
})

test_that("a null term of the skew has the standard error that its estimates show", {
  scores <- vapply(1:60, function(seed) {
    rows <- seeded(seed, data.frame(z = runif(200), y = rnorm(200)))
    trend <- suppressWarnings(jointly(y ~ 1, rows, shape = list(skew = ~z)))
    coef(trend)[["skew:z"]] / sqrt(vcov(trend)["skew:z", "skew:z"])
  }, 0)
  expect_close(sqrt(mean(scores^2)), 0.95, 0.2)
})

test_that("two stages have a covariance, which holds the bias of their groups", {
  rows <- seeded(1, data.frame(x = runif(2000), noise = rlogis(2000)))
  staged <- sdist_trend(I(60 * x + noise) ~ x, rows, method = "two-stage", groups = cut(x, 8))
  truth <- c(0, 60, log(4))
  ends <- confint(staged, 1:3)
  expect_true(all(ends[, 1] < truth & truth < ends[, 2]))
  expect_gt(seeded(1, confint(staged, 3, B = 39))[1], truth[3])
  expect_lt(anova(staged)[["Pr(>Chi)"]], 1e-10)
})

test_that("a centile has the same limits by either route, also from a bootstrap", {
  at <- data.frame(speed = 20)
  for (method in c("auto", "joint", "two-stage")) {
    trend <- sdist_trend(dist ~ speed, cars, method = method)
    for (settings in list(list(), list(type = "bootstrap", B = 59))) {
      both <- lapply(c(confint, sdist_estimate), function(verb) {
        arguments <- c(list(trend, newdata = at, probs = 0.95), settings)
        suppressWarnings(seeded(1, do.call(verb, arguments)))
      })
      expect_identical(c(both[[1]]), c(both[[2]]$lower, both[[2]]$upper))
    }
  }
})
