rows <- trend_table(400, gamma_response)
trend <- sdist_trend(y ~ x + arm, rows)

test_that("estimates come row by row, after the columns of the new data", {
  found <- sdist_estimate(trend, "mean", probs = 0.99, exceed = 10, newdata = two_rows)
  expect_named(found, c("x", "arm", "quantity", "estimate", "lower", "upper"))
  expect_identical(found$quantity, rep(c("mean", "99%", "P(X > 10)"), 2))
  expect_identical(found$arm, two_rows$arm[rep(1:2, each = 3)])
  scale <- rep(exp(two_rows$x), each = 3)
  truth <- ifelse(found$quantity == "mean", 2 * scale, qgamma(0.99, 2) * scale)
  truth[c(3, 6)] <- pgamma(10 / exp(two_rows$x), 2, lower.tail = FALSE)
  expect_true(all(found$lower < truth & truth < found$upper))
  expect_identical(found, sdist_estimate(trend, "mean", 0.99, 10, newdata = two_rows))
  gap <- sdist_estimate(trend, probs = 0.5, newdata = data.frame(x = c(NA, 0.8), arm = "a"))
  expect_identical(is.na(gap$upper), c(TRUE, FALSE))
  expect_error(sdist_estimate(trend, "g"), "names from")
  expect_error(sdist_estimate(automatic(rivers), newdata = two_rows), "only to a trend")
})

test_that("the laws of rows agree with their own integrals, on every scale and with a skew", {
  for (power in c(0, 0.5, 1)) {
    own <- sdist_trend(y ~ x, rows, shape = ~x)
    own <- new_trend(fit_working(with_power(own, power)), "auto", own$call)
    at <- two_rows[2L, ]
    q <- function(p) c(predict(own, at, p = p))
    ends <- q(c(0.2, 0.9999))
    expect_each(unname(predict(own, at, "probability", y = ends)), c(0.2, 0.9999), 1e-9)
    y <- seq(ends[1L], ends[2L], length.out = 40001)
    area <- sum(predict(own, at, "density", y = y[-1L] - diff(y) / 2) * diff(y))
    expect_each(area, 0.7999, 1e-5)
    values <- q(ppoints(2e4))
    found <- sdist_estimate(own, c("mean", "sd"), restrict = 4, newdata = at)$estimate
    expect_each(found[-2L], c(mean(values), mean(pmin(values, 4))), 1e-3)
    expect_each(found[2L], sd(values), 0.03)
  }
})

test_that("the short cut for centiles gives the limits of the long way", {
  p <- c(0.0005, 0.5, 0.9995)
  long <- sdist_estimate(trend, probs = p, exceed = 1, newdata = two_rows)
  short <- sdist_estimate(trend, probs = p, newdata = two_rows)
  expect_each(
    short[c("lower", "upper")], long[-c(4, 8), c("lower", "upper")], 1e-9, ignore_attr = TRUE
  )
})

test_that("the formula alone, with no new data, is the mixture over its rows", {
  skip_on_cran()
  rows$y <- rows$y * (seeded(2, runif(400)) < 0.5 + 0.4 * rows$x)
  trends <- list(
    sdist_trend(y ~ x + arm, rows, refine = FALSE), sdist_trend(round(y) ~ x, rows, refine = FALSE),
    jointly(y ~ x + arm, rows, ~x, ~arm, bounds = c(0, Inf), mass = ~x)
  )
  for (own in trends) {
    found <- sdist_estimate(own, "mean", probs = 0.8, exceed = c(0, 7))
    above <- function(y) mean(predict(own, type = "probability", y = y, lower.tail = FALSE))
    expect_each(found$estimate[3:4], c(above(0), above(7)), 1e-4)
    expect_lt(above(found$estimate[2L]), 0.2001)
    expect_gt(above(found$estimate[2L] - 0.01), 0.2)
    expect_each(found$estimate[1L], mean(predict(own, p = ppoints(2000))), 0.005)
    expect_true(found$lower[1L] < mean(rows$y) && mean(rows$y) < found$upper[1L])
    expect_each(found$estimate[1L] - found$lower[1L], 1.96 * sd(rows$y) / 20, 0.35)
  }
})

test_that("contrasts are paired, and as wide as those of lm()", {
  rows <- trend_table(400, \(d) 20 * d$x + 2 * (d$arm == "b") + rnorm(400))
  peer <- confint(lm(y ~ x + arm, rows))
  trends <- list(sdist_trend(y ~ x + arm, rows), jointly(y ~ x + arm, rows))
  for (own in trends) {
    mixed <- sdist_contrast(own, "mean", by = "arm")
    at <- sdist_contrast(own, probs = 0.5, by = "arm", newdata = data.frame(x = c(0.3, 0.6)))
    expect_named(at, c("x", "group", "reference", "quantity", "estimate", "lower", "upper"))
    ends <- rbind(mixed[c("lower", "upper")], at[c("lower", "upper")])
    expect_lt(max(abs(t(ends) - peer["armb", ])), 0.07)
    slope <- sdist_contrast(own, "mean", by = list(x = c(0.25, 0.75)), reference = "0.75")
    expect_lt(max(abs(c(slope$upper, slope$lower) + peer["x", ] / 2)), 0.07)
  }
  ratio <- sdist_contrast(trend, probs = c(0.1, 0.9), by = "arm", type = "ratio")
  expect_true(all(ratio$lower < exp(0.3) & exp(0.3) < ratio$upper))
  expect_error(sdist_contrast(trend, by = "x"), "by = list(x = c(", fixed = TRUE)
  expect_error(sdist_contrast(trend), "must name one covariate")
})

test_that("tolerance limits of a row hold their content, and are near those of normal theory", {
  rows <- trend_table(400, \(d) 3 * d$x + rnorm(400))
  own <- sdist_trend(y ~ x, rows)
  both <- sdist_tolerance(own, c(0.8, 0.9), newdata = two_rows["x"])
  expect_identical(both$content, c(0.8, 0.9, 0.8, 0.9))
  held <- pnorm(both$upper, 3 * both$x) - pnorm(both$lower, 3 * both$x)
  expect_true(all(held > both$content & held < both$content + 0.1))
  upper <- sdist_tolerance(own, 0.9, side = "upper", newdata = two_rows["x"])
  expect_identical(
    upper$upper, sdist_estimate(own, probs = 0.9, side = "upper", newdata = two_rows)$upper
  )
})

test_that("a statistic gets the law of each row", {
  found <- sdist_estimate(trend, probs = 0.7, statistic = \(d) quantile(d, 0.7), newdata = two_rows)
  ends <- as.matrix(found[c("estimate", "lower", "upper")])
  expect_each(ends[c(2, 4), ], ends[c(1, 3), ], 0.005, ignore_attr = TRUE)
})

test_that("a limit never falls as its centile rises, for any method", {
  skip_if_not_installed("ismev")
  sea <- package_data("fremantle", "ismev")
  for (method in c("joint", "two-stage", "auto")) {
    own <- sdist_trend(SeaLevel ~ Year, sea, family = "gs", method = method)
    found <- seeded(1, sdist_estimate(
      own, probs = c(0.5, 0.9), period = c(100, 1000), newdata = data.frame(Year = 1989)
    ))
    expect_identical(found$quantity[3:4], c("100-year level", "1000-year level"))
    expect_true(all(diff(found$lower) >= 0 & diff(found$upper) > 0))
  }
})

test_that("limits widen beyond the follow-up, and a note says why", {
  skip_if_not_installed("survival")
  rows$life <- survival::Surv(pmin(rows$y, 3), rows$y < 3)
  found <- lapply(c(y ~ x, life ~ x), function(formula) {
    sdist_estimate(sdist_trend(formula, rows), probs = 0.95, newdata = two_rows[1L, ])
  })
  widths <- vapply(found, \(own) own$upper - own$lower, 0)
  expect_gt(widths[2L], 2 * widths[1L])
  expect_match(printed(found[[2L]]), "The data show nothing above 3")
})

test_that("the standard deviation, restricted means and return levels hold for every model", {
  exponential <- fitsdist(
    qexp(ppoints(200), 0.5), "mle", F0 = 0, fixed = list(g = 0, h = 1, x0 = 0)
  )
  rate <- coef(exponential)[["alpha"]]
  found <- seeded(1, sdist_estimate(
    exponential, "sd", restrict = c(3, Inf), period = 10, per_year = 12, B = 99
  ))
  expect_identical(
    found$quantity, c("sd", "10-year level", "restricted mean to 3", "restricted mean to Inf")
  )
  expect_each(found$estimate, c(1, log(120), pexp(3, rate), 1) / rate, 1e-5)
  skip_if_not_installed("survival")
  curve <- summary(survival::survfit(lung_times() ~ 1), rmean = 500)$table
  own <- sdist_estimate(automatic(lung_times()), restrict = 500)
  expect_each(c(own$lower, own$upper), curve[["rmean"]] + c(-2, 2) * curve[["se(rmean)"]], 0.03)
  groups <- sdist_contrast(automatic(len ~ supp, data = ToothGrowth), "sd", period = 5)
  expect_identical(groups$quantity, c("sd", "5-year level"))
  expect_error(sdist_estimate(trend, period = 1), "longer than the time between")
  expect_error(sdist_estimate(trend, per_year = 12), "only with `period`")
})

test_that("a request that is too large is refused at once", {
  many <- rows[rep(1:400, 240), ]
  expect_error(predict(trend, many, p = ppoints(1e5)), "above the limit")
  expect_error(sdist_estimate(trend, probs = ppoints(100), newdata = many), "above the limit")
  expect_error(sdist_estimate(automatic(rivers), probs = ppoints(1e6)), "above the limit")
})
