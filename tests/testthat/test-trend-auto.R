test_that("it finds the scale on which the terms add up, and says so", {
  line <- sdist_trend(y ~ x + arm, trend_table(500, \(d) 10 + 30 * d$x + rnorm(500)))
  expect_match(printed(line), "centre of y, in its own units")
  expect_lt(abs(coef(line)[["location:x"]] - 30), 0.5)
  rows <- trend_table(500, \(d) exp(3 * d$x + 0.3 * (d$arm == "b") + rnorm(500) / 4))
  factors <- sdist_trend(y ~ x + arm, rows)
  expect_match(printed(factors), "centre of log(y)", fixed = TRUE)
  expect_lt(max(abs(coef(factors)[1:3] - coef(lm(log(y) ~ x + arm, rows)))), 0.03)
})

test_that("the spread follows a term only where the data show it", {
  fan <- trend_table(1000, \(d) -5 + d$x + exp(2 * d$x) * rnorm(1000))
  trend <- sdist_trend(y ~ x + arm, fan)
  expect_match(printed(trend), "follows x\\. ")
  truth <- -5 + two_rows$x + exp(2 * two_rows$x) * qnorm(0.9)
  expect_lt(max(abs(predict(trend, two_rows, p = 0.9) - truth) / exp(2 * two_rows$x)), 0.2)
  even <- sdist_trend(y ~ x + arm, trend_table(1000, \(d) d$x + rnorm(1000)))
  expect_match(printed(even), "hardly follows any term")
})

test_that("what the user gives is respected, or refused", {
  rows <- trend_table(300, \(d) gamma_response(d) * (runif(300) > 0.2))
  trend <- sdist_trend(
    y ~ x + arm, rows, scale = ~1, mass = ~arm, shape = ~x, bounds = c(0, 100)
  )
  expect_named(coef(trend), paste0(
    rep(c("location", "scale", "skew", "mass"), c(3, 1, 2, 2)), ":",
    c("(Intercept)", "x", "armb", "(Intercept)", "(Intercept)", "x", "(Intercept)", "armb")
  ))
  expect_each(coef(trend)[7:8], coef(glm(y == 0 ~ arm, binomial, rows)), 0.01, ignore_attr = TRUE)
  expect_identical(c(predict(trend, two_rows[1L, ], p = 0:1)), c(0, 100))
  expect_error(sdist_trend(y ~ x, rows, shape = list(gap = ~x)), "skew")
  expect_error(sdist_trend(y ~ x, rows, fixed = list(x0 = 1)), "only g, h and gamma")
  expect_error(sdist_trend(I(y + x) ~ x, rows, mass = ~x), "none lies on one")
  expect_error(jointly(y ~ x, rows, cluster = arm), "need `method = \"auto\"`")
  expect_error(sdist_trend(I(2 * x) ~ x, rows), "fits the response exactly")
  expect_error(sdist_trend(y ~ x, rows, discrete = TRUE), "whole numbers")
})

test_that("with no terms it gives the answers of the automatic fit", {
  for (y in list(rivers, faithful$waiting, c(discoveries), c(rep(0, 30), precip))) {
    trend <- sdist_trend(y ~ 1, data.frame(y))
    fit <- automatic(y)
    expect_identical(predict(trend, data.frame(a = 1))[1L, ], quantile(fit, c(0.1, 0.5, 0.9)))
    expect_each(c(logLik(trend)), c(logLik(fit)))
    expect_identical(sdist_estimate(trend, "mean"), sdist_estimate(fit, "mean"))
    expect_identical(
      sdist_estimate(trend, newdata = data.frame(a = 1:2))$upper, rep(sdist_estimate(fit)$upper, 2)
    )
  }
})

test_that("errors with two modes are followed, and a wild value moves nothing", {
  rows <- trend_table(800, \(d) 2 * d$x + rnorm(800, sample(c(-4, 4), 800, TRUE)))
  trend <- sdist_trend(y ~ x, rows)
  expect_match(printed(trend), "more than one mode")
  density <- predict(trend, data.frame(x = 0.5), "density", y = c(-3, 1, 5))
  expect_lt(density[2L], min(density[-2L]) / 10)
  rows <- trend_table(200, \(d) 5 * d$x + rnorm(200))
  before <- predict(sdist_trend(y ~ x, rows), two_rows)
  rows$y[1L] <- 1e12
  expect_lt(max(abs(predict(sdist_trend(y ~ x, rows), two_rows) - before)), 0.25)
})

test_that("counts get whole centiles, and nearly the score of the right glm()", {
  rows <- trend_table(3000, \(d) rpois(3000, exp(2 * d$x - 0.5)))
  trend <- sdist_trend(y ~ x, rows[1:1000, ])
  new <- rows[-(1:1000), ]
  peer <- dpois(new$y, predict(glm(y ~ x, poisson, rows[1:1000, ]), new, "response"), log = TRUE)
  expect_lt(mean(log(suppressWarnings(predict(trend, new, "density")))) / mean(peer), 1.02)
  truth <- qpois(rep(c(0.5, 0.95), each = 2), exp(2 * two_rows$x - 0.5))
  expect_identical(c(predict(trend, two_rows, p = c(0.5, 0.95))), truth)
  expect_each(sum(predict(trend, two_rows[2L, ], "density", y = 0:500)), 1, 1e-6)
})

test_that("the shares on a floor, a ceiling and a heap follow the terms", {
  rows <- trend_table(2000, function(d) {
    y <- pmin(pmax(rnorm(2000, 20 + 40 * d$x, 15), 10), 70)
    ifelse(runif(2000) < 0.1 + 0.3 * (d$arm == "b"), 40, y)
  })
  trend <- sdist_trend(y ~ x + arm, rows)
  shares <- predict(trend, two_rows, "parameters")
  expect_lt(max(abs(shares$lower_mass - 0.9 * pnorm(10, c(28, 52), 15))), 0.03)
  expect_lt(max(abs(shares$upper_mass - 0.9 * pnorm(-70, -c(28, 52), 15))), 0.03)
  expect_lt(max(abs(shares$mass_at_40 - 0.1)), 0.03)
  expect_each(unname(predict(trend, two_rows, "density", y = 40)), shares$mass_at_40)
})

test_that("a heap of claims leaves the factors their effects", {
  skip_if_not_installed("insuranceData")
  claims <- subset(package_data("dataCar", "insuranceData"), numclaims == 1)
  trend <- sdist_trend(claimcst0 ~ factor(agecat) + gender + area, claims)
  policies <- data.frame(agecat = c(1, 4), gender = c("M", "F"), area = c("F", "A"))
  # quantreg's rq() gives these.
  expect_each(c(predict(trend, policies, p = 0.99)), c(35235, 12866), 0.25)
})

test_that("a response of a few values, or with few rows off its mass, has the shares of a glm()", {
  rows <- trend_table(600, \(d) rbinom(600, 1, plogis(3 * d$x - 1)))
  peer <- predict(glm(y ~ x, binomial, rows), two_rows, "response")
  own <- predict(sdist_trend(y ~ x, rows), two_rows, "density", y = 1)
  expect_each(own, unname(peer), 0.03)
  rare <- trend_table(100, \(d) c(1.3, 2.9, 7.1, 3.3, rep(0, 96)))
  trend <- sdist_trend(y ~ x + arm, rare)
  expect_match(printed(trend), "Only 4 rows lie on no point mass")
  expect_identical(sdist_estimate(trend, probs = 0.5, newdata = two_rows)$upper, c(0, 0))
})

test_that("every kind of response and design gives a proper law, and every method works", {
  skip_if_not_installed("survival")
  p <- c(0.001, 0.03, 0.3, 0.5, 0.7, 0.97, 0.999)
  two_rows$w <- 2
  for (trend in trends_of_every_kind()) {
    expect_true(trend$converged)
    centiles <- predict(trend, two_rows, p = p)
    plateau <- has_plateau_mass(trend)
    expect_identical(
      unname(is.finite(centiles)), rbind(p, p, deparse.level = 0) < 1 - plateau * 0.2
    )
    expect_false(any(apply(centiles, 1L, is.unsorted)))
    reached <- predict(trend, two_rows[1L, ], "probability", y = centiles[1L, ])
    expect_true(all(reached >= p - 1e-9))
    misses <- summary(trend, p)$under - p
    expect_lt(max(abs(misses), na.rm = is_censored(trend)), 0.07)
    expect_true(is.finite(AIC(trend)) && all(is.finite(residuals(trend))))
    expect_identical(dim(simulate(trend, 2, seed = 1)), c(300L, 2L))
    expect_lt(min(anova(trend)[["Pr(>Chi)"]], na.rm = TRUE), 0.01)
    found <- sdist_estimate(trend, "mean", probs = 0.9, exceed = 3.1, newdata = two_rows)
    expect_false("stretched" %in% names(attr(found, "cautions")))
    # In 300 rows, a mean is known to well within the spread of the response.
    if (plateau) next
    means <- found[found$quantity == "mean", ]
    expect_true(all(means$lower < means$estimate & means$estimate < means$upper))
    expect_lt(max((means$upper - means$lower) / (centiles[, 6L] - centiles[, 2L])), 0.3)
  }
})

test_that("censored rows are fitted as survreg() fits them", {
  skip_if_not_installed("survival")
  rows <- trend_table(600, \(d) exp(1 + 2 * d$x + rlogis(600) / 3))
  rows$life <- survival::Surv(pmin(rows$y, 10), rows$y < 10)
  peer <- survival::survreg(life ~ x + arm, rows, dist = "loglogistic")
  trend <- sdist_trend(life ~ x + arm, rows)
  expect_lt(max(abs(coef(trend)[2:3] - coef(peer)[2:3]) / sqrt(diag(vcov(peer)))[2:3]), 1)
  expect_each(c(predict(trend, two_rows, p = 0.3)), predict(peer, two_rows, "quantile", p = 0.3),
              0.06, ignore_attr = TRUE)
})

test_that("the order of the rows, frequencies and the unit of the response change nothing", {
  rows <- trend_table(150, gamma_response)
  trend <- sdist_trend(y ~ x + arm, rows)
  centiles <- predict(trend, two_rows)
  expect_each(predict(sdist_trend(y ~ x + arm, rows[150:1, ]), two_rows), centiles, 1e-5)
  expect_each(
    predict(sdist_trend(I(y / 1e9) ~ x + arm, rows), two_rows) * 1e9, centiles, 1e-4
  )
  rows$times <- rep(1:3, 50)
  expect_each(
    predict(sdist_trend(y ~ x, rows, weights = times, discrete = FALSE), two_rows),
    predict(sdist_trend(y ~ x, rows[rep(1:150, rows$times), ]), two_rows), 0.01
  )
})

test_that("centiles stay sane far beyond the fitted range, with a warning", {
  skip_if_not_installed("mgcv")
  rows <- trend_table(100, \(d) exp(3 * d$x + exp(d$x) * rnorm(100) / 4))
  trend <- sdist_trend(y ~ s(x), rows)
  expect_warning(far <- predict(trend, data.frame(x = c(0.99, 3, 30)), p = 0.975), "outside")
  expect_true(all(diff(c(far)) > 0))
  expect_lt(far[3L], 200 * far[1L])
})

test_that("an offset of logs gives rates", {
  rows <- trend_table(800, \(d) 1)
  rows$years <- seeded(3, runif(800, 1, 20))
  rows$y <- seeded(4, rpois(800, rows$years * exp(rows$x)))
  trend <- sdist_trend(y ~ x + offset(log(years)), rows)
  expect_lt(abs(coef(trend)[["location:x"]] - 1), 0.1)
  means <- sdist_estimate(trend, "mean", newdata = data.frame(x = 0.5, years = c(5, 15)))
  expect_each(means$estimate, c(5, 15) * exp(0.5), 0.06)
})

test_that("a survey's design gives the errors of svyglm(), and clusters those of a new subject", {
  skip_if_not_installed("survey")
  api <- new.env()
  data("api", package = "survey", envir = api)
  design <- survey::svydesign(~1, strata = ~stype, weights = ~pw, data = api$apistrat)
  trend <- sdist_trend(api00 ~ ell + meals, design, bounds = c(-Inf, Inf))
  peer <- survey::svyglm(api00 ~ ell + meals, design)
  expect_match(printed(trend), "in 3 strata, with sampling weights")
  expect_lt(max(abs(coef(trend)[1:3] - coef(peer)) / survey::SE(peer)), 1)
  expect_each(sqrt(diag(vcov(trend)))[1:3], survey::SE(peer), 0.3, ignore_attr = TRUE)
  expect_error(sdist_trend(api00 ~ ell, design, weights = pw), "its own sampling weights")

  rows <- trend_table(800, \(d) d$x + rep(rnorm(100), each = 8) + rnorm(800) / 3)
  rows$id <- gl(100, 8)
  rows$treated <- as.integer(rows$id) %% 2
  clustered <- sdist_trend(y ~ x + treated, rows, cluster = id)
  means <- aggregate(y ~ id + treated, rows, mean)
  error <- sqrt(vcov(lm(y ~ treated, means))[2L, 2L])
  expect_each(sqrt(vcov(clustered)[3L, 3L]), error, 0.2)
  expect_each(sd(predict(clustered, type = "z")), 1, 0.1)
  skip_if_not_installed("mgcv")
  expect_error(sdist_trend(y ~ s(id, bs = "re"), rows, cluster = id), "one of the two")
})

test_that("tests of terms hold their level, and find an effect", {
  skip_on_cran()
  skip_if_not_installed("mgcv")
  p <- sapply(1:40, function(seed) {
    rows <- trend_table(100, \(d) exp(0.8 * (d$arm == "b")) * rgamma(100, 3), seed)
    anova(sdist_trend(y ~ s(x) + arm, rows))[c("location:s(x)", "location:arm"), 3L]
  })
  expect_lte(sum(p[1L, ] < 0.05), 5)
  expect_gt(mean(p[1L, ] < 0.5), 0.25)
  expect_lt(max(p[2L, ]), 0.01)
  rows <- trend_table(200, gamma_response)
  large <- sdist_trend(y ~ x + arm, rows)
  compared <- anova(sdist_trend(y ~ x, rows), large)
  expect_identical(compared[2L, "Pr(>Chi)"], anova(large)["location:arm", "Pr(>Chi)"])
})

test_that("a long fit shows progress", {
  withr::local_options(sdist.progress = TRUE)
  shown <- capture.output(type = "message", invisible(sdist_trend(dist ~ speed, cars)))
  expect_match(paste(shown, collapse = ""), "100%")
})

test_that("a mean that the data rule out gets a caution, and a sound one does not", {
  rows <- trend_table(300, gamma_response)
  sound <- sdist_trend(y ~ x + arm, rows)
  wrong <- sound
  wrong$base$coefficients[[1L]] <- wrong$base$coefficients[[1L]] + 1
  told <- paste("that of the data is", format(mean(rows$y), digits = 3))
  expect_match(printed(sdist_estimate(wrong, "mean", newdata = two_rows)), told)
  expect_length(attr(sdist_estimate(sound, "mean", newdata = two_rows), "cautions"), 0)
})
