# Counts at a rate, and amounts with an exposure.

exposed_table <- function(n, draw, seed = 1) {
  seeded(seed, {
    rows <- data.frame(x = runif(n), arm = gl(2, 1, n, c("a", "b")))
    rows$t <- exp(runif(n, log(0.1), log(300)))
    rows$mean <- rows$t * exp(rows$x - 1 + 0.3 * (rows$arm == "b"))
    rows$y <- draw(rows)
    rows
  })
}

size_at <- function(trend, mean) {
  own <- unname(coef(trend)[c("scale:(Intercept)", "power:(Intercept)")])
  mean / exp(own[1L]) / (mean / trend$base$link$typical_mean)^(own[2L] - 1)
}

by_exposure <- y ~ x + arm + offset(log(t))

test_that("the laws of counts are those of dnbinom(), from rare events to millions", {
  trend <- sdist_trend(by_exposure, exposed_table(300, \(d) rnbinom(300, 2, mu = d$mean)))
  for (t in c(1e-4, 0.3, 20, 5000, 1e7)) {
    new <- data.frame(x = 0.5, arm = "a", t = t)[rep(1L, 5L), ]
    mean <- t * exp(sum(coef(trend)[1:2] * c(1, 0.5)))
    size <- size_at(trend, mean)
    y <- qnbinom(c(0.001, 0.1, 0.5, 0.9, 0.9999), size, mu = mean)
    below <- predict(trend, new, "probability", y = y)
    expect_each(unname(below), pnbinom(y, size, mu = mean), 1e-4)
    expect_each(unname(predict(trend, new[1L, ], "mean")), mean)
    expect_each(sdist_estimate(trend, "mean", newdata = new[1L, ])$estimate, mean, 1e-4)
  }
})

test_that("counts with an exposure get the coefficients and the errors of their glm()", {
  rows <- exposed_table(1000, \(d) rpois(1000, d$mean))
  trend <- sdist_trend(by_exposure, rows)
  peer <- glm(by_exposure, poisson, rows)
  expect_close(unname(coef(trend)[1:3]), unname(coef(peer)), 0.002)
  expect_each(unname(sqrt(diag(vcov(trend)))[1:3]), unname(sqrt(diag(vcov(peer)))), 0.1)
  new <- data.frame(x = 0.5, arm = "a", t = 140)
  wanted <- qpois(c(0.05, 0.95), predict(peer, new, "response"))
  expect_close(c(predict(trend, new, p = c(0.05, 0.95))), wanted, 1.01)
  skip_if_not_installed("MASS")
  rows <- exposed_table(1000, \(d) rnbinom(1000, 2, mu = d$mean))
  trend <- sdist_trend(by_exposure, rows)
  peer <- MASS::glm.nb(by_exposure, rows)
  expect_close(unname(coef(trend)[2:3]), unname(coef(peer)[2:3]), 0.01)
  expect_each(size_at(trend, trend$base$link$typical_mean), peer$theta, 0.1)
  expect_close(coef(trend)[["power:(Intercept)"]], 2, 0.2)
})

test_that("the means of the fitted rows add up to the events, whatever the formula leaves out", {
  skip_if_not_installed("MASS")
  ships <- subset(MASS::ships, service > 0)
  for (terms in c("1", "type", "type + factor(year) + factor(period)")) {
    trend <- sdist_trend(reformulate(c(terms, "offset(log(service))"), "incidents"), ships)
    expect_equal(sum(predict(trend, type = "mean")), sum(ships$incidents), tolerance = 1e-3)
  }
})

test_that("counts may have too many zeros, be too regular, or be censored", {
  rows <- exposed_table(1000, \(d) rpois(1000, d$mean) * (runif(1000) > 0.3))
  new <- data.frame(x = 0.5, arm = "a", t = 100)
  found <- sdist_estimate(sdist_trend(by_exposure, rows), "mean", exceed = 0, newdata = new)
  share <- mean(rows$y[rows$arm == "a" & rows$mean > 5] > 0)
  expect_each(found$estimate, share * c(100 * exp(-0.5), 1), 0.05)
  rows <- exposed_table(1000, \(d) rbinom(1000, ceiling(d$t) + 10, 0.7))
  trend <- sdist_trend(y ~ offset(log(ceiling(t) + 10)), rows)
  expect_close(c(predict(trend, new, p = c(0.05, 0.95))), qbinom(c(0.05, 0.95), 110, 0.7), 1.01)
  rows <- exposed_table(1000, \(d) rpois(1000, d$mean))
  trend <- sdist_trend(ifelse(y > 20, ">20", y) ~ x + arm + offset(log(t)), rows)
  expect_equal(unname(predict(trend, new, "mean")), 100 * exp(-0.5), tolerance = 0.05)
})

test_that("an exposure acts on the chance of any amount, and the mean is in proportion to it", {
  rows <- exposed_table(3000, \(d) rgamma(3000, 2 * rpois(3000, d$mean / 50), 0.01))
  trend <- sdist_trend(by_exposure, rows)
  new <- data.frame(x = 0.5, arm = "a", t = c(1, 10, 100))
  found <- sdist_estimate(trend, "mean", exceed = 0, newdata = new)
  rate <- new$t * exp(-0.5) / 50
  truth <- c(rbind(200 * rate, -expm1(-rate)))
  expect_true(all(found$lower < truth & truth < found$upper))
  expect_true(all(found$upper < 1.5 * found$lower))
  means <- unname(predict(trend, rbind(new, transform(new, arm = "b")), "mean"))
  expect_each(means[1:3], means[1L] * new$t, 1e-5)
  expect_each(means[4:6] / means[1:3], rep(exp(coef(trend)[["location:armb"]]), 3L), 1e-5)
  # The sum of many amounts varies less than one does.
  many <- seeded(2, rgamma(1e5, 2 * rpois(1e5, 200 * exp(0.2) / 50), 0.01))
  centiles <- predict(trend, data.frame(x = 0.9, arm = "b", t = 200), p = c(0.1, 0.9))
  expect_each(c(centiles), quantile(many, c(0.1, 0.9), names = FALSE), 0.15)
  peer <- glm(I(y > 0) ~ x + arm + offset(log(t)), binomial("cloglog"), rows)
  expect_each(found$estimate[c(2L, 4L, 6L)], unname(predict(peer, new, "response")), 0.03)
})

test_that("an offset means the same in a column, and a scale that cannot be told is asked for", {
  counts <- exposed_table(300, \(d) rpois(300, d$mean / 20))
  amounts <- exposed_table(300, \(d) rgamma(300, 2 * rpois(300, d$mean / 20), 0.01))
  for (rows in list(counts, amounts)) {
    rows$logged <- log(rows$t)
    stated <- sdist_trend(by_exposure, rows)
    expect_equal(coef(sdist_trend(y ~ x + arm + offset(logged), rows)), coef(stated))
    told <- sdist_trend(y ~ x + arm + offset(logged), rows, bounds = c(0, Inf))
    expect_equal(coef(told), coef(stated))
  }
  raw <- transform(counts, t = t / 50)
  expect_error(sdist_trend(y ~ x + offset(t), raw), "write offset\\(log")
  rows <- trend_table(200, \(d) 100 + 30 * d$x + 2 * (d$arm == "b") + rnorm(200))
  added <- sdist_trend(y ~ arm + offset(30 * x), rows)
  expect_close(unname(coef(added)[1:2]), c(100, 2), 0.4)
  expect_error(sdist_trend(y ~ x + offset(x), rows), "do not tell the scale of offset\\(x\\)")
})

test_that("a measurement in whole numbers is no count, and small counts have no ceiling", {
  ozone <- predict(sdist_trend(Ozone ~ Temp + Wind, airquality), data.frame(Temp = 80, Wind = 9))
  expect_true(all(ozone %% 1 != 0))
  beyond <- vapply(1:20, function(seed) {
    rows <- trend_table(100, \(d) rpois(100, 0.5 + d$x), seed)
    predict(
      sdist_trend(y ~ x, rows), two_rows[2L, ], "probability", y = max(rows$y), lower.tail = FALSE
    )
  }, 0)
  expect_true(all(beyond > 1e-5))
})

test_that("emmeans gives the rates of glm(), at any offset", {
  skip_if_not_installed("emmeans")
  rows <- exposed_table(500, \(d) rpois(500, d$mean))
  rates <- function(model, ...) {
    summary(emmeans::emmeans(model, "arm", type = "response", data = rows, ...))
  }
  trend <- sdist_trend(by_exposure, rows)
  peer <- glm(by_exposure, poisson, rows)
  expect_each(rates(trend)$rate, rates(peer, offset = log(mean(rows$t)))$rate, 0.002)
  expect_each(rates(trend, offset = log(1000))$rate, rates(peer, offset = log(1000))$rate, 0.002)
  expect_each(rates(trend, offset = 0)$SE, rates(peer, offset = 0)$SE, 0.15)
  expect_error(rates(trend, offset = 0, probs = 0.9), "only to the mean")
})

test_that("rare events are plotted by their mean", {
  rows <- exposed_table(2000, \(d) rpois(2000, d$mean / 200))
  trend <- sdist_trend(y ~ arm + offset(log(t)), rows)
  pane <- panels(trend, at = list(t = 100))[[1L]]
  points <- layers_of(pane, "points")
  expect_each(points$y, c(100 * rowsum(rows$y, rows$arm) / rowsum(rows$t, rows$arm)), 1e-6)
})
