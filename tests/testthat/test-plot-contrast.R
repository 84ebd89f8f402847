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
  skip_if_not_installed("ggplot2")
  expect_shows(print(ggplot2::autoplot(ratio)), "Ratio of len")
})
