skip_if_not_installed("distributional")

test_that("a trend gives the distribution of each row", {
  new <- data.frame(x = c(1, NA, 3), g = "b")
  for (kind in names(tool_calls)) {
    trend <- tool_trend(kind)
    laws <- as_distribution(trend, new)
    expect_identical(is.na(laws), c(FALSE, TRUE, FALSE))
    expect_equal(quantile(laws, 0.9), c(predict(trend, new, p = 0.9)))
    expect_equal(distributional::cdf(laws, 12), unname(predict(trend, new, "probability", y = 12)))
    expect_equal(
      as.list(distributional::parameters(laws[-2])),
      as.list(predict(trend, new[-2, ], "parameters"))
    )
  }
  expect_length(as_distribution(trend), nrow(tool_rows))
  expect_length(as_distribution(trend, new[0, ]), 0)
  expect_match(format(laws[1]), "^automatic[(]")
  expect_error(as_distribution(rain_boot$fit, new), "only to a trend")
})

test_that("the generics give what is known of the logistic distribution", {
  law <- as_distribution(sdist_approx(qlogis))
  expect_equal(distributional::variance(law), pi^2 / 3, tolerance = 1e-4)
  expect_lt(abs(distributional::skewness(law)), 1e-3)
  expect_equal(distributional::kurtosis(law), 1.2, tolerance = 1e-3)
  expect_equal(unlist(distributional::parameters(law))[1:2], c(g = 1, h = 2), tolerance = 1e-3)
  expect_equal(
    distributional::log_likelihood(law, list(c(-1, 2))), sum(dlogis(c(-1, 2), log = TRUE)),
    tolerance = 1e-4
  )
  expect_equal(distributional::hilo(law, 90)$upper, qlogis(0.95), tolerance = 1e-4)
  region <- unclass(distributional::hdr(law, 90, n = 4000))
  expect_equal(c(region$lower[[1]], region$upper[[1]]), qlogis(c(0.05, 0.95)), tolerance = 0.01)
  expect_identical(family(law), "sdist")
})

test_that("counts are drawn as integers, and regions take in masses", {
  counts <- as_distribution(fitsdist(qpois(ppoints(500), 4), "auto"))
  expect_type(distributional::generate(counts, 5)[[1]], "integer")
  expect_type(unclass(distributional::support(counts))$x[[1]], "integer")
  # The Poisson law has 78% from 2 to 6, and 69% from 2 to 5.
  expect_equal(unlist(unclass(distributional::hdr(counts, 75))[1:2]), c(lower = 2, upper = 6))
  law <- as_distribution(tool_trend("auto_count"), tool_grid[1, ])
  expect_type(distributional::generate(law, 5)[[1]], "integer")
  law <- as_distribution(tool_trend("auto_mass"), tool_grid[1, ])
  region <- lapply(unclass(distributional::hdr(law, 60))[1:2], unlist)
  expect_identical(c(region$lower[1], region$upper[1]), c(0, 0))
  below <- function(q) vapply(q, distributional::cdf, 0, x = law)
  expect_equal(sum(below(region$upper)) - sum(below(region$lower[-1])), 0.6, tolerance = 0.01)
})
