# Rows that lack a covariate.

# Given the others, each covariate has a standard deviation of sqrt(4 / 3), and given none sqrt(2).
correlated_rows <- function(n, seed, share = 0.15) {
  seeded(seed, {
    rows <- setNames(data.frame(matrix(rnorm(3 * n), n) + rnorm(n)), c("u", "v", "idle"))
    rows$arm <- factor(ifelse(rows$v + rnorm(n) > 0, "b", "a"))
    rows$y <- rows$u + 0.5 * rows$v + 0.5 * (rows$arm == "b") + rnorm(n, 0, 0.5)
    for (name in c("u", "v", "idle", "arm")) is.na(rows[[name]]) <- runif(n) < share
    rows
  })
}

test_that("every row is fitted, and a gap gets the law that follows from what is known", {
  rows <- correlated_rows(2000, 1)
  trend <- sdist_trend(y ~ u + v + idle + arm, rows, na.action = na.pass)
  expect_identical(nobs(trend), 2000)
  expect_close(coef(trend)[2:5], c(1, 0.5, 0, 0.5), 0.07)
  expect_match(printed(trend), "rows with gaps are fitted.*The gaps are in .*idle")
  new <- data.frame(u = c(1, NA), v = 1.5, idle = 1.5, arm = "b")
  truth <- 2.25 + outer(sqrt(0.25 + c(0, 4 / 3)), qnorm(c(0.1, 0.5, 0.9)))
  expect_close(predict(trend, new), truth, 0.15)
  # A BLAS may round the last rows of a product differently.
  expect_each(predict(trend, rows[1:50, ]), predict(trend)[1:50, ], 1e-12)
  expect_identical(nrow(predict(trend, new, na.action = na.omit)), 1L)
  expect_true(anyNA(model.frame(trend)$u))
  found <- sdist_contrast(trend, "mean", by = "arm")
  expect_true(found$lower < 0.5 && 0.5 < found$upper && found$upper - found$lower < 0.4)
})

test_that("intervals hold complete and incomplete rows of every kind of response", {
  skip_if_not_installed("mgcv")
  with_responses <- function(rows) {
    seeded(3, transform(rows, amount = exp(y), count = rpois(nrow(rows), exp(1 + y / 2))))
  }
  rows <- with_responses(correlated_rows(600, 1))
  new <- with_responses(correlated_rows(4000, 2))
  complete <- complete.cases(new)
  for (response in c("y", "amount", "count", "round(pmax(y, 0), 6)")) {
    formula <- reformulate(c("s(u)", "poly(v, 2)", "arm"), str2lang(response))
    trend <- sdist_trend(formula, rows, na.action = na.pass)
    y <- eval(formula[[2L]], new)
    ends <- suppressWarnings(
      lapply(c(-1e-5, 0), \(step) predict(trend, new, "probability", y = y + step))
    )
    held <- abs(ends[[1L]] + ppoints(4000) * (ends[[2L]] - ends[[1L]]) - 0.5) < 0.45
    expect_close(tapply(held, complete, mean), c(0.9, 0.9), 0.03)
  }
})

test_that("a gap that no fitted row had widens the law too, but only with na.pass", {
  rows <- transform(correlated_rows(1000, 1, 0), y = y + u^2 / 2)
  new <- data.frame(u = c(0, NA), v = 0)
  widths <- predict(
    sdist_trend(y ~ u + v, rows, na.action = "na.pass"), new, p = c(0.05, 0.95)
  ) %*% c(-1, 1)
  expect_gt(widths[2L], 2 * widths[1L])
  expect_true(all(is.na(predict(sdist_trend(y ~ u + v, rows), new)[2L, ])))
})

test_that("the default drops such rows, and says so where they are many", {
  expect_match(
    printed(sdist_trend(y ~ u + v, correlated_rows(200, 1))),
    "% of the rows are left out for gaps in [uv] .* and [uv] .*na.action = na.pass"
  )
  expect_false(grepl("na.pass", printed(sdist_trend(y ~ u + v, correlated_rows(200, 1, 0.02)))))
})

test_that("a missing response is left out, and a formula may ask for gaps itself", {
  rows <- correlated_rows(200, 1)
  rows$y[1:3] <- NA
  trend <- sdist_trend(y ~ u + is.na(v), rows, na.action = na.pass)
  expect_identical(nobs(trend), 197)
  expect_identical(unname(is.na(fitted(trend))), is.na(rows$y))
  expect_identical(unname(model.matrix(trend)[, 3L]), 1 * is.na(rows$v[-(1:3)]))
  expect_error(jointly(y ~ u, rows, na.action = na.pass), "lack a covariate need")
  expect_error(
    sdist_trend(y ~ u + v, transform(rows, v = NA), na.action = na.pass), "\"v\" is missing"
  )
})
