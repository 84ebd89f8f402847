wells <- function() {
  data <- package_data("TCEReg", "NADA")
  sdist_trend(TCEConc ~ PopDensity + Depth, data, censored = data$TCECen)
}

test_that("the means of rows add up to what censored data allow", {
  data <- package_data("TCEReg", "NADA")
  trend <- wells()
  mean <- mean(predict(trend, type = "mean"))
  expect_gte(mean, mean(data$TCEConc * !data$TCECen))
  expect_lte(mean, mean(data$TCEConc))
  for (value in c(10.5, 30, 100)) {
    seen <- sum(data$TCEConc > value)
    expect_close(sum(1 - predict(trend, type = "probability", y = value)), seen, 1.5 * sqrt(seen))
  }
  expect_match(printed(trend), "are held down")
  # The limits leave room for a lognormal regression, whose mean there is 28.
  found <- sdist_estimate(trend, "mean", newdata = data.frame(PopDensity = 10, Depth = 100))
  expect_true(found$lower < found$estimate && found$estimate < 28 && found$upper > 28)
  expect_length(attr(found, "cautions"), 0L)
})

test_that("a bent law is one distribution", {
  trend <- wells()
  row <- data.frame(PopDensity = 10, Depth = 100)
  p <- c(0.85, 0.95, 0.999, 1 - 1e-6)
  centiles <- c(predict(trend, row, p = p))
  expect_each(predict(trend, row, "probability", y = centiles), p, 1e-9, ignore_attr = TRUE)
  density <- function(x) predict(trend, row, "density", y = x)
  expect_each(integrate(density, centiles[1L], centiles[3L])$value, p[3L] - p[1L], 1e-4)
  by_odds <- function(odds) c(predict(trend, row, p = plogis(odds))) * dlogis(odds)
  odds <- seq(-20, 25, 0.01)
  expect_each(unname(predict(trend, row, "mean")), sum(by_odds(odds)) / 100, 1e-3)
})

test_that("one row with a mistyped covariate bends nothing, and stays near the data", {
  skip_on_cran()
  rows <- seeded(1, data.frame(a = runif(1500), b = runif(1500)))
  rows$y <- seeded(2, exp(2 * rows$a + rows$b^4 + rnorm(1500) / 10))
  rows$a[1L] <- 30
  trend <- sdist_trend(y ~ a + b, rows)
  centiles <- predict(trend, p = c(0.1, 0.9))
  expect_close(colMeans(rows$y < centiles), c(0.1, 0.9), 0.03)
  expect_lt(centiles[1L, 2L], 10 * max(rows$y))
  expect_gt(diff(c(predict(trend, data.frame(a = 5, b = 0.5), p = c(0.1, 0.9)))), 1)
  expect_no_match(printed(trend), "held down")
})

test_that("three detects among nine rows leave centiles near the data", {
  data <- package_data("DFe", "NADA")
  trend <- sdist_trend(Summer ~ Year, data, censored = SummerCen)
  centiles <- predict(trend, p = c(0.5, 0.95))
  expect_true(all(centiles > 0.5 & centiles < 10 * max(data$Summer)))
})

test_that("the means of many rows are those of each alone", {
  rows <- trend_table(500, gamma_response)
  rows$wet <- rows$y * (seeded(2, runif(500)) < 0.3 + 0.5 * rows$x)
  new <- rows
  new$x[7L] <- NA
  for (trend in list(
    sdist_trend(y ~ x + arm, rows, refine = FALSE), sdist_trend(wet ~ x, rows, refine = FALSE),
    jointly(log(y) ~ x, rows, ~arm)
  )) {
    expect_each(predict(trend, new, "mean")[1:50], predict(trend, new[1:50, ], "mean"), 1e-5)
  }
})
