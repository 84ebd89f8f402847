# Rows of a trend that lie beyond the range of doubles.

test_that("counts that overflow have no finite mean, and spoil no other row", {
  rows <- trend_table(100, function(rows) rpois(100, 10 * (1 + rows$x)))
  rows$exposure <- 1 + rows$x
  trend <- sdist_trend(y ~ arm + offset(log(exposure)), rows)
  expect_true(is_counted(trend))
  new <- data.frame(arm = "a", exposure = c(1e308, NA, 1.5))
  found <- suppressWarnings(sdist_estimate(trend, "mean", probs = 0.5, newdata = new))
  means <- found$estimate[found$quantity == "mean"]
  expect_identical(found$estimate[found$quantity == "50%"][1:2], c(Inf, NA))
  expect_identical(is.finite(means), c(FALSE, FALSE, TRUE))
  expect_equal(means[3L], 15, tolerance = 0.1)
})
