growth <- seeded(1, {
  age <- runif(3000)
  data.frame(
    age, sex = gl(2, 1, 3000),
    y = rsdist(3000, 0.4 + 0.9 * age, 2.9 + 0.9 * age, exp(-age), 3 * age)
  )
})
few <- growth[1:300, ]

test_that("a constant trend is the maximum likelihood fit", {
  trend <- jointly(rain ~ 1)
  fit <- fitsdist(rain, "mle")
  expect_each(logLik(trend), logLik(fit), tolerance = 1e-8)
  expect_each(unlist(predict(trend, type = "parameters")[1, ]), coef(fit), tolerance = 1e-3)
})

test_that("with a factor in every formula, each group gets its own fit", {
  own <- vapply(split(few$y, few$sex), function(y) c(logLik(fitsdist(y, "mle"))), 0)
  expect_close(logLik(jointly(y ~ sex, few, ~sex, ~sex)), sum(own), 0.05)
})

test_that("skewness that reverses with age is recovered, in curves that never cross", {
  trend <- jointly(y ~ age, growth, scale = ~age, shape = ~age)
  ages <- c(0.1, 0.5, 0.9)
  p <- c(0.05, 0.5, 0.95)
  curves <- predict(trend, data.frame(age = ages), p = p)
  for (j in 1:3) {
    expect_close(
      psdist(curves[, j], 0.4 + 0.9 * ages, 2.9 + 0.9 * ages, exp(-ages), 3 * ages), p[j], 0.025
    )
  }
  expect_identical(sign(c(curves %*% c(1, -2, 1))[-2]), c(1, -1))
  expect_warning(
    far <- predict(trend, data.frame(age = -5:5), p = 1:19 / 20),
    "11 rows.*outside the fitted range"
  )
  expect_false(any(apply(far, 1, is.unsorted)))
  expect_gt(ks.test(residuals(trend), "pnorm")$p.value, 0.05)
})

test_that("a general optimiser cannot improve on the joint fit", {
  for (shape in c(~1, ~age)) {
    trend <- jointly(y ~ age, few, ~age, shape)
    deviance <- function(coefficients) {
      trend$base$coefficients <- coefficients
      min(-sum(log(predict(trend, type = "density"))), 1e10)
    }
    expect_each(deviance(coef(trend)), -c(logLik(trend)))
    expect_gt(
      optim(coef(trend), deviance, control = list(maxit = 300))$value, -logLik(trend) - 0.05
    )
  }
})

test_that("centiles of real data hold their share", {
  skip_if_not_installed("MASS")
  for (trend in list(
    jointly(log(GAG) ~ splines::ns(Age, 4), MASS::GAGurine),
    jointly(size ~ poly(Time, 2) + treat, MASS::Sitka)
  )) {
    expect_close(colMeans(trend$frame$y <= predict(trend)), c(0.1, 0.5, 0.9), 0.04)
    expect_each(predict(trend, trend$frame$covariates[5:6, , drop = FALSE]), predict(trend)[5:6, ])
  }
})

test_that("formulas work as in lm", {
  gaps <- few
  gaps$age[3] <- NA
  trend <- jointly(y ~ 1, gaps, ~age, subset = sex == 1, na.action = na.exclude)
  expect_identical(nobs(trend), 149)
  expect_identical(which(is.na(residuals(trend))), c(`3` = 2L))
  expect_match(printed(trend), "1 incomplete row left out")
  expect_error(jointly(y ~ age, gaps, na.action = na.fail), "missing values")
  plain <- jointly(y ~ age + sex, few)
  expect_each(coef(jointly(y ~ ., few)), coef(plain))
  expect_close(predict(jointly(y ~ age + sex + offset(2 * age), few)), predict(plain), 1e-6)
  aliased <- jointly(y ~ age + sex + I(2 * age), few)
  expect_identical(coef(aliased)[["location:I(2 * age)"]], NA_real_)
  expect_each(predict(aliased, few[1:2, ]), predict(plain)[1:2, ], tolerance = 1e-5)
  twice <- jointly(y ~ age + sex, few, weights = rep(2, 300))
  expect_each(c(logLik(twice)), 2 * c(logLik(plain)), tolerance = 1e-7)
  expect_length(coef(jointly(y ~ age, few, shape = list(skew = ~age))), 6)
})

test_that("the units of the data do not matter", {
  want <- predict(jointly(y ~ age, few, ~age))
  expect_close(predict(jointly(I(y * 1e-12) ~ I(age * 1e12), few, ~age)) * 1e12, want, 1e-4)
  expect_close(predict(jointly(I(y + 1e9) ~ age, few, ~age)) - 1e9, want, 1e-3)
})

test_that("two stages fit each group and then regress", {
  trend <- sdist_trend(y ~ sex, few, ~sex, ~sex, method = "two-stage")
  own <- fitsdist(few$y[few$sex == 2])
  expect_each(unlist(trend$groups[2, 3:6]), coef(own))
  expect_close(predict(trend, data.frame(sex = "2")), quantile(own, c(0.1, 0.5, 0.9)), 0.02)
  cut <- sdist_trend(y ~ age, growth, ~age, ~age, method = "two-stage", groups = cut(age, 10))
  ages <- tapply(growth$age, cut(growth$age, 10), mean)
  expect_close(coef(cut)[1:2], coef(lm(x0 ~ ages, cut$groups, weights = n)), 1e-10)
  expect_identical(nrow(sdist_trend(y ~ age, few, method = "two-stage")$groups), 7L)
  expect_error(
    sdist_trend(y ~ age, few, method = "two-stage", groups = cut(age, 90)), "smallest group"
  )
})

test_that("probabilities, simulations and intervals agree with the centiles", {
  trend <- jointly(y ~ age, few, ~age)
  new <- data.frame(age = c(0.2, 0.8, NA))
  new$y <- predict(trend, new, p = 0.9)[, 1]
  expect_each(unname(predict(trend, new, "probability")), c(0.9, 0.9, NA))
  expect_close(mean(as.matrix(simulate(trend, 50, seed = 1)) < fitted(trend)), 0.5, 0.02)
  interval <- function(threads, ...) {
    withr::with_options(list(sdist.threads = threads), seeded(2, confint(trend, B = 59, ...)))
  }
  ends <- interval(2)
  expect_identical(interval(1), ends)
  expect_true(ends["location:age", 1] < 3 && 3 < ends["location:age", 2])
  band <- interval(2, resample = "parametric", newdata = new[1:2, ], p = 0.9)
  expect_true(all(band[, 1] < new$y[1:2] & new$y[1:2] < band[, 2]))
  staged <- sdist_trend(y ~ sex, few, method = "two-stage")
  expect_identical(dim(seeded(3, confint(staged, 1:2, B = 39))), c(2L, 2L))
  expect_match(printed(summary(trend)), "under each centile")
})

test_that("bad models are refused with their cause", {
  expect_error(jointly(~age, few), "with a response")
  expect_error(jointly(y ~ age, few, scale = y ~ age), "one-sided")
  expect_error(jointly(y ~ age, few, scale = ~ 0 + age), "needs an intercept")
  expect_error(jointly(y ~ height, few), "height")
  expect_error(jointly(sex ~ age, few), "is a factor")
  expect_error(jointly(y ~ age, few[1:4, ]), "too few")
  expect_error(jointly(I(2 * age) ~ age, few), "exactly")
  expect_error(sdist_trend(sign(y) ~ sex, few, method = "two-stage"), "4 distinct values")
  expect_error(jointly(I(y / 0) ~ age, few), "infinite")
  trend <- jointly(y ~ sex, few)
  expect_warning(predict(trend, data.frame(sex = "3")), "new level")
  expect_error(predict(trend, data.frame(sex = "1"), "probability"), "lacks the response")
})

test_that("with delayed entry, a trend has the conditional likelihood of each group", {
  skip_if_not_installed("survival")
  rows <- seeded(3, data.frame(group = gl(2, 400), entry = runif(800, -3, 0.5)))
  rows$time <- seeded(4, rlogis(800, as.integer(rows$group) - 1))
  rows <- rows[rows$time > rows$entry, ]
  rows$y <- with(rows, survival::Surv(entry, pmin(time, 3), time < 3))
  held <- list(g = 1, h = 2)
  trend <- jointly(y ~ group, rows, scale = ~group, fixed = held)
  fits <- fitsdist(y ~ group, rows, fixed = held)
  centiles <- predict(trend, data.frame(group = gl(2, 1)), p = 1:3 / 4)
  expect_close(centiles, quietly(quantile(fits, 1:3 / 4)), 1e-4)
  expect_close(logLik(trend), logLik(fits), 1e-5)
})

test_that("many rows, whose starts are tried on a part of them, reach the maximum", {
  rows <- data.frame(y = seeded(5, rsdist(6000, 0.7, 5)))
  expect_close(logLik(jointly(y ~ 1, rows)), logLik(fitsdist(rows$y, "mle")), 1e-4)
})
