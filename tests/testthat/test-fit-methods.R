test_that("a fit on the edge says so, and shows g and h apart", {
  fit <- fitsdist(rivers)
  expect_true(fit$boundary && fit$converged)
  expect_match(printed(fit), "edge of the family.*as close to g")
  shown <- scan(text = capture.output(fit)[5], quiet = TRUE)
  expect_each(shown[2] - shown[1], 1e-3, tolerance = 0.02)
  expect_match(printed(fitsdist(ppoints(50))), "ends abruptly")
})

test_that("summary, quantile and nobs describe the fit", {
  fit <- fitsdist(rain, "ks")
  expect_each(
    quantile(fit, c(0.025, 0.5)),
    c(`2.5%` = 1, `50%` = 1) * at_theta(qsdist, c(0.025, 0.5), coef(fit))
  )
  expect_length(quantile(fit, double()), 0)
  expect_error(quantile(fit, 2), "from 0 to 1")
  expect_error(quantile(fit, porbs = 0.1), "Unused argument `porbs`")
  expect_identical(nobs(fit), 70)
  expect_each(
    summary(fit)$distances, sapply(paper_distances, distance_at, theta = coef(fit), x = rain)
  )
  expect_match(printed(summary(fit)), "Quantiles:.*kurtosis")
})

test_that("logLik works for every fit, and says why it is -Inf", {
  fit <- fitsdist(rain)
  expect_each(AIC(fit), 8 - 2 * sum(at_theta(dsdist, rain, coef(fit), log = TRUE)))
  expect_warning(value <- logLik(fitsdist(rivers)), "lower end of the support is at the smallest")
  expect_identical(c(value), -Inf)
  expect_warning(logLik(fitsdist(airquality$Ozone, na.rm = TRUE)), "at the smallest observation")
})

test_that("a summary prints only what the data support, and keeps the rest in its fields", {
  long <- summary(fitsdist(rivers, "auto"))
  expect_named(long$properties, property_names)
  expect_identical(colnames(property_blocks(long, 4)[[2]])[1:2], c("mode", "mean"))
  expect_match(printed(long), "upper end.* skewness and kurtosis of the fit .* are not shown")
  expect_false(grepl("cvm", printed(long)))
  moments <- function(x) {
    fit <- fitsdist(x, "mle")
    unname(supported_moments(fit, unlist(sdist_properties(fit)[6:9])))
  }
  for (unit in c(1e-12, 1, 1e12)) expect_true(all(moments(unit * qnorm(ppoints(100)))))
  expect_identical(moments(qnorm(ppoints(12))), c(TRUE, TRUE, FALSE, FALSE))
  expect_match(printed(summary(fitsdist(rain[1:25], "auto"))), "does not reach 1% and 99%")
})

test_that("digits follow the width of an interval", {
  shown <- function(..., digits = 4) unname(format_interval(c(...), digits))
  expect_identical(shown(74.0176, 0, 74.0207), c("74.0176", "0", "74.0207"))
  expect_identical(shown(74.0176, 74.0143, Inf), c("74.0176", "74.0143", "Inf"))
  expect_identical(shown(4.6512, 4.4913, 4.9049), c("4.65", "4.49", "4.90"))
  expect_identical(shown(4.6512, 4.4913, 4.9049, digits = 5), c("4.651", "4.491", "4.905"))
  expect_identical(shown(2689.3, 1912.2, 5432.1), c("2690", "1910", "5430"))
  expect_identical(shown(1.234, 0.004321, 98765.4), c("1.2", "0.0043", "98800"))
  expect_identical(shown(1234, 1001, 5432), c("1234", "1001", "5432"))
  expect_identical(shown(0.3, 0.1 + 0.2, 0.456), c("0.30", "0.30", "0.46"))
  expect_identical(shown(NaN, -Inf, Inf), c("NaN", "-Inf", "Inf"))
  expect_identical(shown(0, 74.02071), c("0", "74.0207"))
  expect_identical(format_interval(c(0, 126.283), 4, error = 4), c("0", "126.3"))
})

test_that("the standard arguments of base generics are taken", {
  fit <- rain_boot$fit
  groups <- fitsdist(len ~ supp, ToothGrowth)
  for (model in list(fit, rain_boot, groups, sdist_approx(probs = 1:3 / 4, values = 1:3))) {
    for (f in list(quantile, mean, median)) expect_identical(f(model, na.rm = TRUE), f(model))
  }
  expect_error(mean(fit, na.rm = "yes"), "`na.rm` must be")
  expect_null(rownames(quantile(rain_boot, names = FALSE)))
  suppressWarnings({
    expect_identical(vcov(rain_boot, complete = FALSE), vcov(rain_boot))
    expect_identical(seeded(1, vcov(fit, B = 999, complete = FALSE)), vcov(rain_boot))
  })
  expect_each(residuals(fit, type = "response"), rain - qsdist(0.5, fit))
  moments <- sdist_properties(fit)
  expect_each(residuals(fit, "pearson"), (rain - moments$mean) / sqrt(moments$variance))
  expect_error(residuals(fit, type = "deviance"), "`type` must be one of")
  limited <- fitsdist(data.frame(left = c(NA, rain), right = c(5, rain)))
  expect_identical(which(is.na(residuals(limited, "response"))), 1L)
})
