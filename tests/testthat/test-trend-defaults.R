test_that("with no options, a trend of lives agrees with Cox and with Kaplan and Meier", {
  skip_if_not_installed("survival")
  lives <- sdist_trend(survival::Surv(time, status) ~ karno, survival::veteran)
  expect_lt(anova(lives)["location:karno", "Pr(>Chi)"], 1e-8)
  weak <- subset(survival::veteran, karno == 30)
  counted <- survival::survfit(survival::Surv(time, status) ~ 1, weak)
  expect_each(c(predict(lives, data.frame(karno = 30), p = 0.5)), unname(c(median(counted))), 0.2)
})

test_that("with no options, no centile of ozone is negative", {
  ozone <- sdist_trend(Ozone ~ Temp + Wind, airquality)
  expect_gte(min(predict(ozone, data.frame(Temp = 60, Wind = 14), p = c(0.001, 0.5))), 0)
})

test_that("a call that only the joint fit can serve names it", {
  joint <- "use `method = \"joint\"`"
  expect_error(sdist_trend(dist ~ speed, cars, fixed = list(alpha = 1)), joint)
  expect_error(sdist_trend(dist ~ speed, cars, shape = list(gap = ~speed)), joint)
  expect_error(sdist_trend(dist ~ speed, cars, family = "gs", shape = list(tail = ~speed)), joint)
})

test_that("a ts with correlated errors is a series, and one that only has a trend is not", {
  lake <- data.frame(y = LakeHuron, year = 1875:1972)
  trend <- sdist_trend(y ~ year, lake)
  expect_match(printed(trend), "taken as a series")
  expect_identical(anova(trend), anova(sdist_trend(y ~ year, lake, serial = TRUE)))
  expect_gt(anova(trend)[1L, "Pr(>Chi)"], 0.05)
  expect_lt(anova(sdist_trend(y ~ year, lake, serial = FALSE))[1L, "Pr(>Chi)"], 1e-4)
  lake$y <- ts(lake$year / 10 + seeded(1, rnorm(98)))
  expect_no_match(printed(sdist_trend(y ~ year, lake)), "series")
})

test_that("confint() and sdist_estimate() give one answer", {
  trend <- sdist_trend(dist ~ speed, cars, method = "joint")
  at <- data.frame(speed = 20)
  both <- suppressWarnings(list(
    seeded(1, confint(trend, newdata = at, p = 0.95, type = "bootstrap", B = 99)),
    seeded(1, sdist_estimate(trend, probs = 0.95, newdata = at, type = "bootstrap", B = 99))
  ))
  expect_identical(c(both[[1L]]), c(both[[2L]]$lower, both[[2L]]$upper))
})

test_that("a dot in the scale keeps the terms that it had borrowed", {
  trend <- update(sdist_trend(Ozone ~ Temp, airquality), scale = ~ . + Wind)
  expect_true(all(c("scale:Temp", "scale:Wind") %in% names(coef(trend))))
})

test_that("two stages make groups that are large enough from two numeric covariates", {
  rows <- seeded(1, data.frame(a = rnorm(400), b = runif(400), arm = gl(3, 1, 400), e = rnorm(400)))
  trend <- sdist_trend(I(1 + b + e) ~ a + b + arm, rows, method = "two-stage")
  ends <- confint(trend, c("location:a", "location:b"))
  expect_true(all(ends[, 1L] < 0:1 & 0:1 < ends[, 2L] & ends[, 2L] - ends[, 1L] < 1.5))
})
