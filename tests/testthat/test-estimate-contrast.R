test_that("a contrast of means is near Welch's, and its estimate is that of the fits", {
  rows <- data.frame(g = rep(1:2, c(90, 60)))
  rows$y <- c(qnorm(ppoints(90), 10, 2), qnorm(ppoints(60), 12))
  fits <- automatic(y ~ g, data = rows)
  found <- sdist_contrast(fits, "mean")
  expect_named(found, c("group", "reference", "quantity", "estimate", "lower", "upper"))
  expect_each(found$estimate, unname(diff(mean(fits))))
  expect_close(c(found$lower, found$upper), -rev(t.test(y ~ g, rows)$conf.int), 0.1)
  turned <- sdist_contrast(fits, "mean", reference = "2")
  expect_close(c(turned$lower, turned$upper), -c(found$upper, found$lower), 0.04)
  ratio <- sdist_contrast(fits, "mean", type = "ratio")
  expect_close(c(ratio$lower, ratio$upper), 1 + c(found$lower, found$upper) / 10, 0.015)

  plain <- seeded(1, sdist_contrast(update(fits, "mle"), "mean", B = 199))
  expect_close(c(plain$lower, plain$upper), c(found$lower, found$upper), 0.2)
})

test_that("two copies of a sample differ by nothing, with the error of two samples", {
  fit <- automatic(rivers)
  found <- sdist_contrast(list(a = fit, b = fit), probs = 0.5, exceed = 600, statistic = median)
  expect_identical(found$estimate, c(0, 0, 0))
  own <- confint(fit, probs = 0.5, exceed = 600, statistic = median)
  expect_close((found$upper - found$lower) / (own[, 2] - own[, 1]), sqrt(2), 0.12)
})

test_that("differences of quantiles are near those of quantreg", {
  skip_if_not_installed("quantreg")
  skip_if_not_installed("MASS")
  found <- sdist_contrast(automatic(bwt ~ smoke, data = MASS::birthwt), probs = 0.5)
  peer <- suppressWarnings(summary(quantreg::rq(bwt ~ smoke, 0.5, MASS::birthwt), se = "nid"))
  peer <- peer$coefficients[2, 1] + c(0, -1.96, 1.96) * peer$coefficients[2, 2]
  expect_close(unlist(found[4:6]), peer, 80)
})

test_that("what cannot be contrasted is refused", {
  fits <- automatic(extra ~ group, data = sleep)
  expect_match(printed(sdist_contrast(fits)), "Caution for 1 and 2")
  expect_error(sdist_contrast(fits[[1]]), "at least two fits")
  expect_error(sdist_contrast(fits, reference = "3"), "or one of \"1\", \"2\"")
  expect_error(sdist_contrast(fits, "g"), "`parm` must hold names")
  expect_error(sdist_contrast(fits, type = "ratio"), "\"5%\" is negative")
})

test_that("a contrast whose interval is stretched to hold it says so", {
  humps <- c(qnorm(ppoints(600)), qnorm(ppoints(1400), 6))
  fits <- list(one = automatic(qnorm(ppoints(2000))), two = automatic(humps, refine = FALSE))
  found <- sdist_contrast(fits, probs = 0.25)
  expect_identical(found$estimate, found$upper)
  expect_match(attr(found, "cautions")[["stretched"]], "^for two: The estimate of 25%")
})

test_that("a group named \"\" is compared like any other", {
  blank <- data.frame(y = qlnorm(ppoints(60)), g = c("", "a"))
  named <- transform(blank, g = c("0", "a"))
  both <- function(contrast) lapply(list(blank, named), contrast)
  for (pair in list(
    both(function(data) sdist_contrast(fitsdist(y ~ g, data, "auto"))),
    both(function(data) sdist_contrast(sdist_trend(y ~ g, data, method = "auto"), by = "g"))
  )) {
    expect_identical(pair[[1]]$reference, rep("", 3))
    expect_identical(pair[[1]]$lower, pair[[2]]$lower)
  }
  fits <- fitsdist(y ~ g, blank, "auto")
  expect_identical(levels(sdist_contrast(fits, reference = "a")$group), "")
  expect_identical(sdist_contrast(fits, reference = ""), sdist_contrast(fits))
})
