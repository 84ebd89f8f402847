test_that("quantiles make a shift function, and other quantities a panel each", {
  fits <- fitsdist(len ~ dose, ToothGrowth, "auto")
  contrast <- sdist_contrast(fits, "mean", probs = c(0.9, 0.1, 0.5))
  parts <- panels(contrast)
  rows <- contrast[c(3, 4, 2, 7, 8, 6), ]
  expect_each(
    layers_of(parts[[1]], "band")[c("x", "y", "y2")],
    data.frame(x = c(0.1, 0.5, 0.9), y = rows$lower, y2 = rows$upper)
  )
  expect_identical(layers_of(parts[[2]], "points")$y, contrast$estimate[c(1, 5)])
  expect_shows(plot(contrast), c("Difference in len", "dose", "Mean against dose = 0.5"))
  expect_shows(plot(contrast[3, ]), "10% quantile against dose = 0.5")
  expect_error(plot(contrast[1:3]), "must be a result of sdist_contrast")
  expect_error(plot(contrast[1, ], log = "x"), "only to a shift function")
  ratio <- sdist_contrast(c(fits), type = "ratio")
  expect_identical(panels(ratio)[[1]]$frame$log, "y")
  skip_on_cran()
  skip_if_not_installed("ggplot2")
  expect_shows(print(ggplot2::autoplot(ratio)), "Ratio of len")
})

test_that("the contrast of a trend follows the rows of `newdata`", {
  fit <- sdist_trend(len ~ supp * dose, ToothGrowth, method = "auto")
  contrast <- function(...) seeded(1, sdist_contrast(fit, "mean", probs = 0.9, by = "supp", ...))
  expect_shows(plot(contrast()), "Mean against supp = OJ")
  along <- contrast(newdata = data.frame(dose = c(2, 0.5, NA, 1)))
  means <- along[c(3, 7, 1), ]
  expect_each(
    layers_of(panels(along)[[1]], "band")[c("x", "y", "y2")],
    data.frame(x = c(0.5, 1, 2), y = means$lower, y2 = means$upper)
  )
  expect_identical(layers_of(panels(along[1:4, ])[[2]], "points")$y, along$estimate[c(2, 4)])
  expect_shows(plot(along[1:2, ]), "At dose = 2.")
  expect_error(plot(along[1:4, ], log = "x"), "where a number varies")
  skip_on_cran()
  skip_if_not_installed("ggplot2")
  expect_shows(print(ggplot2::autoplot(along)), c("dose", "90% quantile"))
})
