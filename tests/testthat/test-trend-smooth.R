skip_if_not_installed("mgcv")

waves <- seeded(1, {
  x <- runif(1200)
  data.frame(x, z = runif(1200), sex = gl(2, 1, 1200), noise = rlogis(1200))
})
waves$y <- with(waves, sin(6 * x) + exp(x - 2) * noise)
grid <- data.frame(x = 1:19 / 20)
smooth <- jointly(y ~ s(x), waves, scale = ~ s(x))

test_that("smooth terms find a curve and its spread, and count their freedom", {
  p <- c(0.1, 0.5, 0.9)
  truth <- sin(6 * grid$x) + outer(exp(grid$x - 2), qlogis(p))
  expect_close(predict(smooth, grid, p = p), truth, 0.15)
  freedom <- summary(smooth)$smooths$Df
  expect_true(freedom[1] > 5 && freedom[1] < 12)
  expect_lt(freedom[2], 3)
  expect_each(attr(logLik(smooth), "df"), sum(freedom) + 4)
  expect_each(AIC(smooth), 2 * (sum(freedom) + 4 - c(logLik(smooth))))
})

test_that("the smoothness is close to mgcv's", {
  waves$y <- sin(6 * waves$x) + qnorm(plogis(waves$noise)) / 3
  peer <- mgcv::gam(y ~ s(x, bs = "ps", k = 15), data = waves, method = "REML")
  own <- jointly(y ~ s(x, bs = "ps", k = 15), waves, family = "gs")
  expect_close(summary(own)$smooths$Df, sum(peer$edf) - 1, 0.5)
  expect_close(predict(own, grid, p = 0.5), c(predict(peer, grid)), 0.03)
})

test_that("smooths take `by`, a second variable and a given smoothness", {
  waves$y <- with(waves, ifelse(sex == 1, sin(6 * x), x) + noise / 10)
  apart <- jointly(y ~ sex + s(x, by = sex), waves)
  new <- data.frame(x = 0.25, sex = c("1", "2"))
  expect_close(predict(apart, new, p = 0.5), c(sin(1.5), 0.25), 0.06)
  waves$y <- with(waves, 4 * x * z^2 + noise / 10)
  surface <- jointly(y ~ te(x, z), waves)
  expect_close(predict(surface, data.frame(x = 0.5, z = 0.5), p = 0.5), 0.5, 0.06)
  expect_close(summary(jointly(y ~ s(x, sp = 1e12), waves))$smooths$Df, 1, 0.01)
  expect_error(jointly(y ~ s(x):sex, waves), "by = group")
})

test_that("the units of the data do not change a smooth fit", {
  scaled <- jointly(I(1e6 * y + 5) ~ s(x), waves, scale = ~ s(x))
  expect_close((predict(scaled, grid) - 5) / 1e6, predict(smooth, grid), 1e-4)
})

test_that("smooth curves do not wrap the support around a small sample", {
  for (seed in 1:8) {
    rows <- seeded(seed, data.frame(x = runif(150), y = rsdist(150, 0.7, 1.7)))
    trend <- jointly(y ~ s(x), rows, scale = ~ s(x), family = "gs")
    expect_gt(min(predict(trend, type = "parameters")[c("g", "gamma")]), 0.4)
  }
})

test_that("a chart of BMI holds its centiles, and gives every child a z-score", {
  skip_if_not_installed("gamlss.data")
  dbbmi <- package_data("dbbmi", "gamlss.data")
  train <- seeded(1, sample(nrow(dbbmi), 1000))
  chart <- jointly(
    bmi ~ s(sqrt(age)), dbbmi[train, ], ~ s(sqrt(age)), family = "gs", bounds = c(0, Inf)
  )
  children <- subset(dbbmi[-train, ], age >= min(dbbmi$age[train]) & age <= max(dbbmi$age[train]))
  z <- predict(chart, children, "z")
  expect_true(all(is.finite(z)))
  p <- c(0.03, 0.1, 0.5, 0.9, 0.97)
  expect_close(ecdf(z)(qnorm(p)), p, 0.025)
  expect_each(unname(colMeans(children$bmi <= predict(chart, children, p = p))), ecdf(z)(qnorm(p)))
})

test_that("each plot of a trend is drawn, with its labels", {
  expect_true(all(c("x", "y", "97%") %in% plotted_text(plot(smooth, bands = TRUE))))
  expect_length(grep("^x .* to ", plotted_text(plot(smooth, which = "worm"))), 4)
  expect_true("Residual" %in% plotted_text(plot(smooth, which = "qq")))
  expect_true("Percentage" %in% plotted_text(plot(smooth, which = "shares")))
  waves$day <- as.Date("2001-01-01") + round(3000 * waves$x)
  dated <- jointly(y ~ s(as.numeric(day)) + sex, waves)
  expect_identical(sum(plotted_text(plot(dated)) == "2004"), 2L)
  expect_each(
    predict(jointly(y ~ s(day) + sex, waves), waves[1:3, ]), predict(dated, waves[1:3, ]), 1e-4
  )
})

test_that("a smooth spread does not collapse on the rows that the median passes through", {
  ozone <- jointly(
    Ozone ~ s(Temp) + s(Wind), airquality, ~ s(Temp), family = "gs", bounds = c(0, Inf)
  )
  expect_true(ozone$converged)
  expect_lt(max(abs(predict(ozone, type = "z"))), 4)
  skip_if_not_installed("MASS")
  crash <- jointly(accel ~ s(times), MASS::mcycle, ~ s(times))
  expect_close(summary(crash, p = c(0.1, 0.9))$under, c(0.1, 0.9), 0.04)
})

test_that("the centiles of a small sample hold for new rows", {
  skip_on_cran()
  draw <- function(n) {
    rows <- data.frame(x = runif(n), z = runif(n), g = gl(25, 1, n))
    noise <- matrix(rnorm(2 * n, 0, 0.3), n)
    transform(rows, y = sin(6 * x) + cos(5 * z) + noise[, 1], u = sin(1:25)[g] + noise[, 2])
  }
  outside <- seeded(1, replicate(20, {
    rows <- draw(100)
    new <- draw(500)
    vapply(list(
      jointly(y ~ s(x) + s(z), rows, ~ s(x), family = "gs"),
      jointly(u ~ s(g, bs = "re"), rows)
    ), function(trend) mean(abs(suppressWarnings(predict(trend, new, "z"))) > qnorm(0.97)), 0)
  }))
  expect_close(rowMeans(outside), 0.065, 0.025)
})

test_that("the curvature is that of the likelihood where each row has its own shape", {
  waves$y <- with(waves, x + qsdist(plogis(noise), 0.6 + x / 2, 2.6 + x / 2))
  trend <- jointly(y ~ s(x, k = 4, fx = TRUE), waves, shape = list(skew = ~x))
  curvature <- optimHess(coef(trend), function(coefficients) {
    trend$base$coefficients <- coefficients
    -sum(log(predict(trend, type = "density")))
  }, control = list(ndeps = rep(1e-4, length(coef(trend)))))
  problem <- trend_problem(trend)
  found <- refitted(problem, trend)
  covariance <- user_estimates(problem, found, curvature_of(problem, found))$covariance
  expect_each(diag(solve(covariance))[1:5], diag(curvature)[1:5], 0.01)
})

test_that("smooths work with held parameters, and their bootstrap is centred on the fit", {
  few <- waves[1:150, ]
  held <- jointly(y ~ s(x), few, fixed = list(alpha = 4, g = 1, h = 2))
  expect_identical(unique(predict(held, type = "parameters")$alpha), 4)
  expect_true(all(is.finite(confint(held, newdata = grid))))
  expect_lt(anova(held)[["Pr(>Chi)"]], 1e-10)
  trend <- jointly(y ~ s(x), few, ~ s(x))
  ends <- seeded(1, confint(trend, "scale:(Intercept)", B = 199, resample = "parametric"))
  expect_close(mean(ends), coef(trend)["scale:(Intercept)"], 0.05)
})
