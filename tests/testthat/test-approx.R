test_that("members of the family are recovered", {
  expect_close(coef(sdist_approx(qlogis, 3, scale = 2)), c(1, 2, 0.5, 3), 1e-6)
  expect_close(coef(sdist_approx(qexp, rate = 4)), c(0, 1, 4, log(2) / 4), 1e-6)
  expect_lt(sdist_approx(qsdist, g = -0.5, h = 3)$max_error, 1e-6)
})

test_that("the reported error is the largest, and nothing nearby is closer", {
  closest <- sdist_approx(qgamma, shape = 3)
  x <- seq(-1, 20, by = 0.005)
  error <- function(theta) max(abs(at_theta(psdist, x, theta) - pgamma(x, 3)))
  expect_each(closest$max_error, error(coef(closest)), tolerance = 1e-3)
  expect_gt(
    optim(coef(closest), error, control = list(maxit = 150))$value, 0.999 * closest$max_error
  )
  expect_match(printed(closest), "qgamma\\(p, shape = 3\\).*largest error")
  expect_identical(quantile(sdist_approx(qgamma, 3, F0 = 0, fixed = list(x0 = 0)), 0)[[1]], 0)
})

test_that("stated quantiles are met", {
  for (p in list(c(0.1, 0.9), c(0.05, 0.5, 0.95), c(0, 0.5, 0.95), c(0.05, 0.25, 0.75, 0.99))) {
    expect_close(quantile(sdist_approx(probs = p, values = qgamma(p, 3)), p), qgamma(p, 3), 1e-6)
  }
  want <- coef(sdist_approx(probs = c(0.05, 0.5, 0.95), values = c(2, 5, 12)))
  expect_identical(coef(sdist_approx(c(`50%` = 5, `5%` = 2, `95%` = 12))), want)
  expect_identical(coef(sdist_approx(cbind(c(0.05, 0.5, 0.95), c(2, 5, 12)))), want)
})

test_that("bad targets are refused", {
  expect_error(sdist_approx(qpois, 3), "continuous")
  expect_error(sdist_approx(function(p) 1), "Vectorize")
  expect_error(sdist_approx(), "either")
  expect_error(sdist_approx(1:3), "must be a function")
  expect_error(sdist_approx(probs = c(0.1, 0.9), values = 2:1), "must rise")
  expect_error(sdist_approx(probs = 0:1, values = 1:2), "at least one quantile between")
})

test_that("three skewed quantiles are met, and what cannot be met is said", {
  p <- c(0.05, 0.5, 0.95)
  for (values in list(c(0.5, 0.9, 0.98), c(0, 0.99, 1), c(1, 2, 200))) {
    expect_close(quantile(sdist_approx(probs = p, values = values), p), values, 1e-4)
  }
  expect_warning(sdist_approx(probs = 1:4 / 5, values = c(0, 1, 1.01, 9)), "passes through")
})

test_that("a stated least value is reached, also beside a greatest one", {
  for (family in c("s", "gs")) {
    found <- suppressWarnings(
      sdist_approx(probs = 0:4 / 4, values = c(0, 20, 30, 50, 100), family = family)
    )
    expect_identical(qsdist(0:1, found), c(0, 100))
    expect_close(psdist(c(20, 30, 50), found), 1:3 / 4, found$max_error + 1e-12)
  }
})
