cautions_of <- function(...) names(summary(fitsdist(...))$cautions)
peaks <- c(
  10.2, 10.8, 11.4, 12.2, 12.4, 14, 14.3, 14.3, 14.9, 15.6, 15.7, 16, 16.2, 17, 17.4, 17.4, 18.5,
  18.6, 18.6, 18.8, 19, 19.1, 19.8, 20, 20.2, 20.2, 23.4
)

test_that("each bad fit gets its caution, and a sensible answer from the automatic method", {
  expect_identical(cautions_of(rain), "negative")
  expect_close(quantile(fitsdist(rain, "auto"), 0.01), 6, 3)
  expect_identical(cautions_of(peaks), "impossible")
  expect_gt(quantile(fitsdist(peaks, "auto"), 0.999), 23.4)
  for (package in c("fitdistrplus", "ssddata")) skip_if_not_installed(package)
  toxic <- package_data("endosulfan", "fitdistrplus")$ATV
  expect_true("misfit" %in% cautions_of(toxic))
  expect_false(grepl("normal result", printed(fitsdist(toxic))))
  expect_lte(mean(toxic > quantile(fitsdist(toxic, "auto"), 0.99)), 0.02)
  species <- ssddata::anon_e$Conc
  expect_identical(cautions_of(log(species)), c("small_sample", "infinite_mean"))
  expect_close(log(quantile(fitsdist(species, "auto"), 0.05)), 0, 1)
})

test_that("a row of totals and a mixture are noticed by every kind of fit", {
  x <- qgamma(ppoints(50), 5)
  two <- c(qnorm(ppoints(100)), 5 + qnorm(ppoints(100)))
  for (method in c("cvm", "mle", "auto")) {
    expect_true("impossible" %in% cautions_of(c(x, sum(x)), method))
    expect_true("misfit" %in% cautions_of(two, method, refine = FALSE))
  }
  expect_true("misfit" %in% cautions_of(hist(two, plot = FALSE)))
})

test_that("true models are seldom called misfits", {
  flagged <- seeded(1, replicate(100, {
    x <- random_sample()$x
    vapply(c("cvm", "mle"), function(method) "misfit" %in% cautions_of(x, method), NA)
  }))
  expect_lte(max(rowMeans(flagged)), 0.05)
})

test_that("cautions are shown, and are not warnings", {
  expect_identical(summary(fitsdist(rivers, "auto"))$cautions, character())
  expect_match(expect_silent(printed(rain_boot$fit)), "Caution: No value is negative.*5%")
  expect_match(printed(rain_boot), "Caution")
  expect_match(printed(fitsdist(qsdist(ppoints(99), 1, 1.001, 1e3))), "normal result")
  skip_if_not_installed("knitr")
  expect_match(knitr::knit_print(summary(rain_boot$fit)), "Caution")
})

test_that("a likelihood that only rounding keeps finite is not a number", {
  for (scale in c(1, 0.3, 0.7, 1.9)) {
    fit <- fitsdist(scale * rivers)
    expect_identical(summary(fit)$loglik, -Inf)
    expect_warning(logLik(fit), "at the smallest observation")
  }
})

test_that("a trivial departure raises no caution, however large the sample", {
  x <- qlogis(ppoints(1e5))
  nearly <- x + 0.1 * sin(3 * x)
  expect_lt(seeded(1, gofsdist(fitsdist(nearly[1:1e4 * 10]), 19))$p.value, 0.06)
  expect_false("misfit" %in% cautions_of(nearly, "mle"))
})
