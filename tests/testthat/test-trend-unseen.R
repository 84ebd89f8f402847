# Groups in which nothing was seen.

site_table <- function(draw, levels = c("A", "B", "C")) {
  rows <- data.frame(site = rep(c("A", "B", "C"), each = 20))
  rows$y <- seeded(1, draw(rep(c(0, 1, -Inf), each = 20)))
  rows$site <- factor(rows$site, levels)
  rows
}

responses <- list(
  traces = function(at) {
    level <- rlnorm(60, at, 0.6)
    ifelse(level < 0.5, "<0.5", signif(level, 3))
  },
  counts = function(at) rpois(60, 3 * exp(at)),
  amounts = function(at) exp(at) * (1 + rexp(60)) * (runif(60) < 0.7),
  yes = function(at) runif(60) < plogis(at)
)

test_that("a group with nothing seen gets the limits of a binomial sample with none", {
  most <- binom.test(0, 20)$conf.int[2L]
  for (kind in names(responses)) {
    trend <- sdist_trend(y ~ site, site_table(responses[[kind]]))
    found <- sdist_estimate(trend, "mean", exceed = 0.5, newdata = data.frame(site = "C"))
    expect_close(found$lower, c(0, 0), 1e-9)
    expect_each(found$upper[2L], most, 0.3, label = kind)
    expect_lt(found$upper[1L], 1)
    expect_lt(found$estimate[2L], 0.05)
    expect_match(printed(trend), "one end of the response where site is C")
    expect_lt(min(anova(trend)[["Pr(>Chi)"]], na.rm = TRUE), 0.01)
  }
})

test_that("it leaves the other groups alone, in any order of the levels", {
  for (kind in names(responses)) {
    answer <- function(rows, sites = c("A", "B")) {
      trend <- sdist_trend(y ~ site, rows)
      found <- sdist_estimate(trend, "mean", exceed = 0.9, newdata = data.frame(site = sites))
      unlist(found[c("estimate", "lower", "upper")], use.names = FALSE)
    }
    rows <- site_table(responses[[kind]])
    expect_each(answer(rows), answer(rows[1:40, ]), 0.06, label = kind)
    turned <- site_table(responses[[kind]], c("C", "B", "A"))
    expect_close(answer(turned, "C"), answer(rows, "C"), 0.05)
  }
})

test_that("survivors set only a lower limit, and the coefficient says so", {
  skip_if_not_installed("survival")
  rows <- site_table(\(at) rexp(60, exp(at) + 1e-9))
  trend <- sdist_trend(survival::Surv(pmin(y, 3), y < 3) ~ site, rows)
  found <- sdist_estimate(trend, probs = 0.5, exceed = 3, newdata = data.frame(site = "C"))
  expect_identical(found$upper, c(Inf, 1))
  expect_close(found$lower[2L], binom.test(20, 20)$conf.int[1L], 0.06)
  ends <- confint(trend)["location:siteC", ]
  expect_true(ends[[1L]] > 1 && ends[[2L]] == Inf)
  gap <- sdist_contrast(trend, exceed = 3, by = "site")
  expect_true(gap$lower[2L] > 0.6 && gap$upper[2L] <= 1)
})

test_that("no events in some exposure give Poisson's exact limit, and add little to the total", {
  rows <- trend_table(300, \(d) rpois(300, 2 * d$x))
  rows$site <- rep(c("A", "B", "C"), c(280, 15, 5))
  rows$y[rows$site == "C"] <- 0
  trend <- sdist_trend(y ~ site + offset(log(x)), rows)
  found <- sdist_estimate(trend, "mean", newdata = data.frame(site = "C", x = sum(rows$x[296:300])))
  expect_each(found$upper, poisson.test(0)$conf.int[2L], 0.1)
  expect_close(sum(predict(trend, type = "mean")), sum(rows$y), 0.51)
})

test_that("a group of zeros is placed however rare zeros are among the others", {
  rows <- trend_table(2000, \(d) rlnorm(2000) * (d$arm == "a"))
  trend <- sdist_trend(y ~ x + arm, rows)
  found <- sdist_estimate(trend, exceed = 0, newdata = data.frame(x = 0.5, arm = "b"))
  expect_each(found$estimate, 0.5 / 1000, 0.1)
  expect_each(found$upper, binom.test(0, 1000)$conf.int[2L], 0.1)
})
