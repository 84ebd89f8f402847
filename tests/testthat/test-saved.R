saved <- readRDS(test_path("saved", "format-1.rds"))

# Each plot names what its class is drawn for, and a trend its response and its last centile.
expect_plots <- function(objects) {
  for (object in objects) {
    text <- switch(class(object)[1L],
      fitsdist = , sdist_compare = c("Distribution function", "Fitted quantile", "P-P plot"),
      fitsdist_groups = c("Distribution function", names(object)),
      sdist_contrast = "Difference in len",
      bootsdist = c("Replicates", "g", "x0"),
      sdist_jackknife = c("Jackknife standard error", "upper limit"),
      sdist_approx = c("Distribution function", "Error in probability"),
      sdist_trend = c(deparse1(formula(object)[[2L]]), "97%")
    )
    expect_shows(plot(object), text) # nolint: object_usage_linter.
  }
}

test_that("objects of format 1 print, plot and give their results", {
  for (object in saved) {
    expect_identical(object$format, 1L)
    expect_match(printed(object), "[0-9]")
  }
  expect_plots(saved[c("fit", "censored", "boot", "jackknife", "approx", "compare", "trend")])
  expect_each(summary(saved$fit)$quantiles, saved$fit_summary$quantiles)
  expect_each(summary(saved$boot)$coefficients, saved$boot_summary$coefficients)
  expect_each(
    fitsdist(sdist_resample(saved$boot, 7))$distance, saved$boot$distances[7], tolerance = 1e-6
  )
  expect_each(
    colMeans(cars$dist <= predict(saved$trend, cars, p = 0.9)), saved$trend_summary$under["90%"]
  )
})

test_that("an object from a later format is refused", {
  expect_error(bootsdist(modifyList(saved$fit, list(format = 99L))), "newer version")
})

test_that("a saved bootstrap works in a new process", {
  skip_if_not_installed("callr")
  elsewhere <- callr::r(args = list(rain_boot), function(boot) {
    loadNamespace("sdist")
    confint(boot, "x0", type = "bca")
  })
  expect_identical(elsewhere, confint(rain_boot, "x0", type = "bca"))
})

test_that("objects of format 1 work as distributions, and in new intervals", {
  expect_identical(psdist(40, saved$fit), at_theta(psdist, 40, coef(saved$fit)))
  expect_identical(mean(saved$approx), at_theta(msdist, 1, coef(saved$approx)))
  expect_identical(sdist_resample(saved$boot, 1)[1:3], c(7, 7, 7.2))
  expect_true(all(is.finite(confint(saved$boot, "median", level = 0.8, type = "bca"))))
  expect_s3_class(seeded(1, gofsdist(saved$censored, 9)), "htest")
})

test_that("objects of format 2 print, plot and give the results that they gave", {
  skip_if_not_installed("mgcv")
  file <- readRDS(test_path("saved", "format-2.rds"))
  objects <- file$objects
  for (object in objects) expect_match(printed(object), "[0-9]")
  expect_plots(objects[c("fit", "general", "boot", "weighted", "groups", "approx", "trend")])
  expect_each(quantile(objects$fit), file$results$quantiles, 1e-13)
  expect_each(sdist_resample(objects$boot, 3), file$results$resample, 1e-13)
  expect_each(predict(objects$trend, cars), file$results$centiles, 1e-12)
})

test_that("an automatic fit of format 2 stays unrefined, and gets limits from the draws", {
  fit <- readRDS(test_path("saved", "format-2.rds"))$objects$fit
  again <- update(fit, label = "rain")
  expect_false(again$refine)
  expect_each(quantile(again), quantile(fit), 1e-6)
  expect_each(confint(fit, probs = 0.9), confint(again, probs = 0.9), 1e-5)
})

test_that("objects of format 3 print, plot and give the results that they gave", {
  skip_if_not_installed("mgcv")
  file <- readRDS(test_path("saved", "format-3.rds"))
  objects <- file$objects
  for (object in objects) expect_match(printed(object), "[0-9]")
  expect_plots(objects[1:6])
  expect_each(tolerance = 1e-12, file$results, list(
    quantiles = quantile(objects$fit, c(0.001, 1:19 / 20, 0.999)),
    densities = dsdist(40:100, objects$fit), counts = psdist(0:30, objects$counts),
    resample = sdist_resample(objects$boot, 3), centiles = predict(objects$trend, cars)
  ))
})

test_that("objects of formats 2 and 3 get limits that hold their estimates, in every verb", {
  objects <- readRDS(test_path("saved", "format-3.rds"))$objects
  found <- sdist_estimate(objects$fit, probs = c(0.1, 0.5, 0.9))
  expect_identical(found$estimate, unname(quantile(objects$fit, c(0.1, 0.5, 0.9))))
  expect_false("stretched" %in% names(attr(found, "cautions")))
  expect_each(sdist_contrast(objects$groups)$estimate, objects$contrast$estimate, 1e-12)
  weighted <- readRDS(test_path("saved", "format-2.rds"))$objects$weighted
  weights <- with(weighted$sample$rows, rep(weight, count))
  expect_each(plain_size(upgraded(weighted)$sample), sum(weights)^2 / sum(weights^2))
})

test_that("objects of format 4 print, plot and give the results that they gave", {
  file <- readRDS(test_path("saved", "format-4.rds"))
  objects <- file$objects
  for (object in objects) expect_match(quietly(suppressWarnings(printed(object))), "[0-9]")
  expect_plots(objects[1:4])
  expect_each(tolerance = 1e-12, file$results, list(
    prices = quantile(objects$prices), stray = psdist(0:30, objects$stray),
    series = quantile(objects$series), resample = sdist_resample(objects$boot, 3)
  ))
  expect_gt(sdist_contrast(objects$pairs, "mean")$lower, 0)
})

test_that("automatic trends of format 5 print, plot and give the centiles that they gave", {
  skip_if_not_installed("mgcv")
  file <- readRDS(test_path("saved", "format-5.rds"))
  for (object in file$objects) {
    expect_match(printed(object), "Automatic trend")
    expect_true(all(is.finite(sdist_estimate(object)$upper)))
  }
  expect_plots(file$objects)
  expect_each(lapply(file$objects, predict, p = c(0.001, 0.5, 0.999)), file$results, 1e-10)
})

test_that("trends of the family in format 5 keep their estimates, and get tests and limits", {
  skip_if_not_installed("mgcv")
  file <- readRDS(test_path("saved", "format-5-family.rds"))
  expect_each(lapply(file$objects, predict, p = c(0.1, 0.5, 0.999)), file$results$centiles, 1e-10)
  expect_identical(lapply(file$objects, coef), file$results$coefficients)
  expect_plots(file$objects)
  for (object in file$objects) {
    # The call of an old trend need not name its method.
    again <- update(object)
    expect_identical(again$method, object$method)
    expect_each(predict(again, p = 0.9), predict(object, p = 0.9), 1e-4)
    expect_equal(sqrt(diag(vcov(object)))[1:2], sqrt(diag(vcov(again)))[1:2], tolerance = 0.05)
    expect_lt(anova(object)[1L, "Pr(>Chi)"], 0.001)
  }
})

test_that("objects of format 6 give the results that they gave", {
  skip_if_not_installed("mgcv")
  file <- readRDS(test_path("saved", "format-6.rds"))
  expect_plots(file$trends)
  expect_each(lapply(file$trends, predict, p = c(0.1, 0.5, 0.999)), file$centiles, 1e-10)
  expect_each(confint(file$series, probs = 0.9), file$limits, 1e-8)
})

test_that("a fit that was saved without its rows has residuals, but takes no labels", {
  expect_each(residuals(saved$fit), qnorm(psdist(sort(rain), saved$fit)))
  expect_error(plot(saved$fit, labels = names(precip)), "order of its rows")
})

test_that("trends of each kind of base, and a refined one, open with their estimates", {
  saved <- readRDS(test_path("saved", "format-6-kinds.rds"))
  expect_equal(
    lapply(saved$trends, predict, saved$new, "probability", y = 2), saved$below, tolerance = 1e-5
  )
  expect_match(printed(saved$trends$refined), "is refined")
  for (trend in saved$trends) {
    found <- sdist_estimate(trend, exceed = 2, newdata = saved$new)
    expect_true(all(found$lower < found$estimate & found$estimate < found$upper))
  }
})
