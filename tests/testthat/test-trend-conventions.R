test_that("predict takes the arguments that it takes for a linear model", {
  trend <- tool_trend("auto_mass")
  own <- sdist_estimate(trend, probs = c(0.5, 0.9), level = 0.8, newdata = tool_grid)
  found <- predict(trend, tool_grid, p = c(0.5, 0.9), interval = "confidence", level = 0.8)
  expect_equal(c(found), c(own$estimate, own$lower, own$upper))
  expect_identical(rownames(found)[2:3], c("1: 90%", "2: 50%"))
  expect_equal(
    unname(predict(trend, tool_grid, interval = "prediction", level = 0.9)),
    unname(predict(trend, tool_grid, p = c(0.5, 0.05, 0.95)))
  )
  expect_identical(predict(trend, type = "response"), fitted(trend))
  expect_error(predict(trend, type = "z", se.fit = TRUE), "only to centiles")
  expect_error(predict(trend, p = 0.9, interval = "prediction"), "about the median")
  # The median of normal errors has a variance of pi / 2n, and the slope adds its own.
  rows <- withr::with_seed(2, data.frame(x = 1:400, y = 1:400 / 50 + rnorm(400)))
  new <- data.frame(x = c(20, 200))
  errors <- predict(jointly(y ~ x, rows), new, se.fit = TRUE)$se.fit
  expected <- sqrt((pi / 2 + (new$x - mean(rows$x))^2 / var(rows$x)) / 400)
  expect_lt(max(abs(errors / expected - 1)), 0.25)
})

test_that("missing values are passed, left out or padded", {
  trend <- jointly(Ozone ~ Solar.R, airquality, na.action = na.exclude)
  new <- data.frame(Solar.R = c(100, NA, 200))
  expect_identical(rownames(predict(trend, new, na.action = na.omit)), c("1", "3"))
  expect_identical(predict(trend, new, na.action = na.exclude), predict(trend, new))
  expect_error(predict(trend, new, na.action = na.fail), "missing values")
  found <- predict(trend, new, se.fit = TRUE, interval = "confidence", na.action = "na.omit")
  expect_identical(c(rownames(found$fit), names(found$se.fit)), c("1", "3", "1", "3"))
  expect_identical(is.na(predict(trend, interval = "prediction")[, "upr"]), is.na(fitted(trend)))
  expect_equal(residuals(trend, "response"), airquality$Ozone - fitted(trend))
})

test_that("Pearson's residuals use the mean and the standard deviation of each row", {
  trend <- tool_trend("spread")
  own <- sdist_estimate(trend, c("mean", "sd"), newdata = tool_rows[7, c("x", "g")])$estimate
  expect_equal(residuals(trend, "pearson")[[7]], (tool_rows$y[7] - own[1]) / own[2])
  expect_identical(unname(is.na(residuals(tool_trend("censored"), "response"))), !tool_rows$event)
})

test_that("the frame, the design and the weights are those of a linear model", {
  rows <- transform(airquality, w = 1 + Day %% 2)
  rows$both <- cbind(rows$Day, rows$Temp)
  formula <- log(Ozone) ~ poly(Wind, 2) + factor(Month) + both
  trend <- jointly(formula, rows, weights = w, subset = Day > 2)
  linear <- lm(formula, rows, weights = w, subset = Day > 2)
  expect_equal(model.frame(trend), model.frame(linear), ignore_attr = TRUE)
  expect_identical(dimnames(model.frame(trend)), dimnames(model.frame(linear)))
  expect_equal(model.matrix(trend), model.matrix(linear))
  expect_equal(model.matrix(trend, rows[3:4, ])[, 2], model.matrix(linear)[1:2, 2])
  expect_identical(weights(trend), weights(linear))
  expect_identical(df.residual(trend), sum(weights(linear)) - length(coef(linear)))
  expect_identical(nobs(trend, use.fallback = TRUE), sum(weights(linear)))
  rows$Ozone <- rev(rows$Ozone)
  expect_error(model.frame(trend), "have changed")
  expect_null(weights(tool_trend("spread")))
  expect_equal(model.matrix(tool_trend("spread"), part = "scale"), model.matrix(~x, tool_rows))
  expect_named(model.frame(tool_trend("auto_smooth")), c("size", "g", "x"))
  response <- model.response(model.frame(tool_trend("censored")))
  expect_equal(response, with(tool_rows, survival::Surv(time, event)), ignore_attr = "dimnames")
  expect_identical(df.residual(tool_trend("auto_cluster")), 29)
  aliased <- jointly(mpg ~ wt + I(2 * wt), mtcars)
  expect_named(coef(aliased, complete = FALSE), rownames(vcov(aliased, complete = FALSE)))
})
