test_that("impossible requests are refused with their cause", {
  expect_error(fitsdist(rain, "moments"), "`method` must be one of")
  expect_error(fitsdist(rain, character()), "`method` must be one of")
  expect_error(fitsdist(rain, F0 = 1), "`F0` must be one number")
  expect_error(fitsdist(rain, F0 = double()), "`F0` must be one number")
  expect_error(fitsdist(rain, fixed = list(beta = 1)), "unknown name \"beta\"")
  expect_error(fitsdist(rain, fixed = list(1)), "needs a name")
  expect_error(fitsdist(rain, fixed = list(g = double())), "one finite number")
  expect_error(fitsdist(rain, fixed = list(g = 2, h = 1)), "`g` below `h`")
  expect_error(fitsdist(rain, fixed = list(g = 1), start = list(g = 2)), "in both")
  expect_error(fitsdist(rain, "combined", start = list(g = 1)), "takes no `start`")
  expect_error(fitsdist(rain, form = "cdf"), "applies only")
  expect_error(fitsdist(rain, F0 = 0, fixed = list(x0 = 10)), "above the smallest observation")
  expect_error(fitsdist(c(0, rain), "mle", F0 = 0, fixed = list(x0 = 0)), "on the fixed lower end")
  expect_error(fitsdist(rain, fixed = list(g = 0, h = 1, alpha = 1, x0 = 30)), "inside its support")
})

test_that("the number of distinct values must match the free parameters", {
  expect_error(fitsdist(c(1, 1, 2, 3)), "3 distinct values, too few for 4 free parameters")
  expect_error(fitsdist(double()), "no observations")
  expect_each(coef(fitsdist(c(1, 2, 3), fixed = list(g = 1, h = 2)))[["x0"]], 2)
})

test_that("a method that cannot handle censoring names one that can", {
  censored <- data.frame(left = c(NA, rain), right = c(10, rain))
  expect_error(fitsdist(censored, "cvm"), "cannot handle censored data.*\"mle\"")
  expect_error(fitsdist(data.frame(left = 1:9, right = NA)), "censored on the same side")
})

test_that("a sample of nothing but non-detects is told what its limit shows", {
  expect_error(
    automatic(data.frame(left = NA, right = rep(0.5, 10))),
    "is a non-detect.*at most 26% of the population is at or above the limit of 0.5"
  )
})
