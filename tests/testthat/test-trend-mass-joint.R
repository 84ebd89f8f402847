# Censored rows that may lie on a point mass, and where censored data end.

# The arms differ in who fails, and in the opposite way in when.
cure_table <- function(n, seed = 1) {
  trend_table(n, seed = seed, function(d) {
    treated <- d$arm == "b"
    life <- ifelse(runif(n) < 0.3 + 0.3 * treated, Inf, rweibull(n, 1.2, 1.6 - 0.8 * treated))
    end <- runif(n, 5, 9)
    survival::Surv(pmin(life, end), life <= end)
  })
}

arms <- data.frame(arm = c("a", "b"))

test_that("each arm's survival is Kaplan and Meier's, with limits as wide as Greenwood's", {
  skip_if_not_installed("survival")
  rows <- cure_table(1000)
  trend <- sdist_trend(y ~ arm, rows)
  times <- c(0.5, 1, 3, 7)
  found <- sdist_estimate(trend, exceed = times, newdata = arms)
  counted <- summary(survival::survfit(y ~ arm, rows), times = times)
  expect_lt(max(abs(found$estimate - counted$surv) / counted$std.err), 1)
  expect_each(found$upper - found$lower, counted$upper - counted$lower, 0.3)
  expect_match(printed(trend), "never to fail.* follows arm")
  expect_lt(anova(trend)["mass:arm", "Pr(>Chi)"], 1e-6)
  expect_match(printed(sdist_estimate(trend, "mean")), "with `restrict`")
  skip_if_not_installed("emmeans")
  means <- summary(emmeans::emmeans(trend, "arm"))
  table <- summary(survival::survfit(y ~ arm, rows), rmean = max(rows$y[, 1L]))$table
  expect_each(means$emmean, unname(table[, 5L]), 0.02)
  expect_each(means$SE, unname(table[, 6L]), 0.2)
})

test_that("lives that all end get no plateau, and late entry keeps one", {
  skip_if_not_installed("survival")
  lives <- sdist_trend(survival::Surv(time, status) ~ age + sex, survival::lung)
  expect_false(grepl("never", printed(lives)))
  rows <- cure_table(3000)
  rows$entry <- seeded(3, runif(3000, 0, 2) * (runif(3000) < 0.6))
  rows <- rows[rows$entry < rows$y[, 1L], ]
  trend <- sdist_trend(survival::Surv(entry, y[, 1L], y[, 2L]) ~ arm, rows)
  truth <- c(0.3, 0.6) + c(0.7, 0.4) * pweibull(6, 1.2, c(1.6, 0.8), FALSE)
  expect_close(sdist_estimate(trend, exceed = 6, newdata = arms)$estimate, truth, 0.03)
})

test_that("a quantile that the data do not reach has no upper limit, and the note names its rows", {
  skip_if_not_installed("survival")
  rows <- cure_table(600)
  found <- sdist_estimate(sdist_trend(y ~ arm, rows), probs = 0.5, newdata = arms)
  expect_identical(is.finite(found$upper), c(TRUE, FALSE))
  expect_identical(found$lower[2L], max(rows$y[rows$arm == "b", 1L]))
  expect_match(printed(found), "has no upper limit")
  rows <- trend_table(400, \(d) rexp(400, 0.2))
  rows$end <- c(2, 100)[rows$arm]
  trend <- sdist_trend(survival::Surv(pmin(y, end), y < end) ~ arm, rows)
  early <- sdist_estimate(trend, probs = 0.8, newdata = arms[1L, , drop = FALSE])
  expect_match(printed(early), "nothing above 2 where arm is a")
  expect_identical(early$upper, Inf)
  expect_null(attr(sdist_estimate(trend, probs = 0.8, newdata = arms[2L, , drop = FALSE]), "notes"))
})

test_that("a non-detect may be a zero", {
  rows <- trend_table(2000, \(d) rlnorm(2000) * (runif(2000) < 0.4 + 0.4 * (d$arm == "b")))
  rows$written <- ifelse(rows$y < 0.5 & rows$x < 0.5, "<0.5", rows$y)
  found <- sdist_estimate(sdist_trend(written ~ arm, rows), exceed = c(0, 1), newdata = arms)
  truth <- c(0.4, 0.2, 0.8, 0.4)
  expect_true(all(found$lower < truth & truth < found$upper))
  expect_close(found$estimate[c(1L, 3L)], c(tapply(rows$y > 0, rows$arm, mean)), 0.02)
  expect_lt(max(found$upper - found$lower), 0.08)
})

test_that("a censored row may lie on a heap between the bounds", {
  skip_if_not_installed("survival")
  rows <- trend_table(2000, \(d) ifelse(runif(2000) < 0.3, 2, rexp(2000, 0.5)))
  rows$end <- seeded(2, runif(2000, 0, 8))
  trend <- sdist_trend(survival::Surv(pmin(y, end), y < end) ~ x, rows)
  expect_close(unname(predict(trend, data.frame(x = 0.5), "density", y = 2)), 0.3, 0.03)
})
