wet <- seeded(1, {
  x <- runif(800)
  data.frame(x, y = ifelse(runif(800) < plogis(2 - 4 * x), 0, exp(x + rlogis(800) / 3)))
})
trend <- jointly(y ~ x, wet, bounds = c(0, Inf), mass = ~x)
peer <- glm(y == 0 ~ x, binomial, wet)
at <- data.frame(x = c(0.1, 0.5, 0.9))

test_that("the share on a bound is a logistic regression", {
  own <- c("mass:(Intercept)", "mass:x")
  expect_each(unname(coef(trend)[own]), unname(coef(peer)), 1e-3)
  expect_each(unname(vcov(trend)[own, own]), unname(vcov(peer)), 0.03)
  share <- predict(peer, at, "response")
  expect_close(predict(trend, at, "probability", y = 0), share, 1e-4)
  expect_close(predict(trend, at, "parameters")$lower_mass, share, 1e-4)
  positive <- jointly(y ~ x, wet, subset = y > 0, bounds = c(0, Inf))
  expect_close(AIC(trend), AIC(positive) + AIC(peer), 1e-3)
  score <- anova(peer, test = "Rao")$Rao[2]
  expect_each(drop1(trend)["mass:x", "LRT"], score, 0.01)
  expect_each(anova(update(trend, mass = ~1), trend)$LRT[2], score, 0.01)
  expect_close(rowMeans(simulate(trend, 4000, 1, at) == 0), share, 0.02)
})

test_that("a smooth share is gam's, with weights as repeated rows", {
  skip_if_not_installed("mgcv")
  days <- data.frame(day = rep(1:365, 3))
  days$dry <- seeded(2, runif(1095) < plogis(3 * cos(2 * pi * days$day / 365)))
  days$rain <- seeded(3, ifelse(days$dry, 0, rgamma(1095, 1.2, scale = 8)))
  year <- list(day = c(0.5, 365.5))
  own <- jointly(rain ~ 1, days, bounds = c(0, Inf), mass = ~ s(day, bs = "cc"), knots = year)
  peer <- mgcv::gam(dry ~ s(day, bs = "cc"), binomial, days, knots = year, method = "REML")
  expect_close(predict(own, type = "probability", y = 0), fitted(peer), 0.01)
  expect_lt(anova(own)["mass:s(day)", "Pr(>Chi)"], 1e-10)
  expect_close(
    predict(update(own, weights = rep(2, 1095))),
    predict(update(own, data = rbind(days, days)), days), 0.05
  )
})

test_that("each of two bounds gets a share of its own", {
  scores <- transform(wet, y = ifelse(seeded(2, runif(800)) < x^2 / 2 & y > 0, 1, y / (1 + y)))
  both <- jointly(y ~ x, scores, bounds = 0:1, mass = ~x)
  upper <- glm(y == 1 ~ x, binomial, scores, subset = y > 0)
  expect_each(unname(coef(both)[c("upper:(Intercept)", "upper:x")]), unname(coef(upper)), 2e-3)
  share <- predict(upper, scores, "response") * (1 - fitted(peer))
  expect_close(predict(both, type = "density", y = 1), share, 1e-3)
  top <- scores$y == 1
  expect_close(pnorm(residuals(both)[top]), 1 - share[top] / 2, 1e-3)
  wald <- confint(both, newdata = at, p = c(0.6, 0.8))
  resampled <- seeded(1, confint(both, newdata = at, p = c(0.6, 0.8), B = 199, type = "bootstrap"))
  expect_close(resampled[3:5, ], wald[3:5, ], 0.1)
  mirrored <- jointly(-y ~ x, wet, bounds = c(-Inf, 0), mass = ~x)
  expect_each(coef(mirrored)["mass:x"], coef(trend)["mass:x"])
})

test_that("bands hold the uncertainty of the share", {
  # The centile just above a mass is as uncertain as the binomial count makes it.
  flat <- data.frame(y = c(rep(0, 80), qlnorm(ppoints(120))))
  constant <- jointly(y ~ 1, flat, bounds = c(0, Inf))
  counted <- sort(flat$y)[qbinom(c(0.025, 0.975), 200, 0.5) + 0:1]
  one <- data.frame(row = 1)
  expect_close(confint(constant, newdata = one, p = 0.5), counted, 0.04)
  for (resample in c("nonparametric", "parametric")) {
    ends <- seeded(1, confint(constant, newdata = one, p = 0.5, B = 399, resample = resample))
    expect_close(ends, counted, 0.05)
  }
  expect_identical(c(confint(constant, newdata = one, p = 0.2)), c(0, 0))
  expect_identical(sign(c(confint(constant, newdata = one, p = 0.39))), c(0, 1))
  wald <- confint(trend, newdata = at[3, , drop = FALSE])
  resampled <- seeded(1, confint(trend, newdata = at[3, , drop = FALSE], type = "bootstrap"))
  expect_close(resampled, wald, 0.15)
})

test_that("a group that lies wholly on the bound is found, and has a narrow band", {
  wet$site <- gl(4, 1, 800)
  wet$y[wet$site == 1] <- 0
  sites <- jointly(y ~ x, wet, bounds = c(0, Inf), mass = ~site)
  expect_lt(anova(sites)["mass:site", "Pr(>Chi)"], 1e-10)
  ends <- confint(sites, newdata = wet[1, ], p = c(0.95, 0.995))
  expect_identical(c(sign(ends)), c(0, 0, 0, 1))
  expect_identical(dim(confint(sites, newdata = wet[0, ])), c(0L, 2L))
  expect_true(all(is.na(confint(sites, newdata = data.frame(x = NA, site = "2")))))
})

test_that("censoring and a mass work together", {
  skip_if_not_installed("survival")
  wet$time <- with(wet, survival::Surv(pmin(y, 3), y < 3))
  cut <- jointly(time ~ x, wet, bounds = c(0, Inf), mass = ~x)
  expect_each(coef(cut)["mass:x"], coef(trend)["mass:x"])
  expect_close(predict(cut, at, p = 0.7), predict(trend, at, p = 0.7), 0.1)
  # Non-detects beside true zeros are known not to be 0, on either bound.
  low <- wet$y > 0 & wet$y < 1
  left <- ifelse(low, NA, wet$y)
  right <- ifelse(low, 1, wet$y)
  wet$found <- survival::Surv(left, right, type = "interval2")
  wet$mirrored <- survival::Surv(-right, -left, type = "interval2")
  found <- jointly(found ~ x, wet, bounds = c(0, Inf), mass = ~x, fixed = list(g = 1, h = 2))
  inner <- survival::survreg(found ~ x, wet, subset = y > 0, dist = "loglogistic")
  expect_close(logLik(found), logLik(inner) + logLik(peer), 1e-3)
  expect_close(logLik(update(found, mirrored ~ ., bounds = c(-Inf, 0))), logLik(found), 1e-3)
  expect_length(summary(found)$cautions, 0)
})

test_that("a share that varies gets a caution, and `mass` needs something to describe", {
  expect_match(printed(update(trend, mass = ~1)), "Caution: The share .* `mass = ~s\\(x\\)`")
  expect_false(grepl("Caution", printed(trend)))
  expect_error(update(trend, bounds = c(-Inf, Inf)), "no `bounds`")
  expect_error(update(trend, subset = y > 0), "none lies on one")
  expect_error(update(trend, mass = y ~ x), "`mass` must be a one-sided")
  expect_error(update(trend, method = "two-stage"), "`mass`")
})

test_that("smooths of the share are kept or dropped as gam() would", {
  skip_if_not_installed("mgcv")
  rows <- seeded(6, data.frame(x = runif(400), z = runif(400), u = runif(400), y = rlnorm(400)))
  rows$y <- with(rows, y * (u > plogis(0.6 * sin(6 * x))))
  trend <- jointly(y ~ 1, rows, bounds = c(0, Inf), mass = ~ s(x) + s(z))
  peer <- summary(mgcv::gam(y == 0 ~ s(x) + s(z), binomial, rows, method = "REML"))$s.pv
  for (p in list(anova(trend)[["Pr(>Chi)"]], peer)) expect_true(p[1] < 0.001 && p[2] > 0.2)
})
