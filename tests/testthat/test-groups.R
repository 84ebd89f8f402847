fits <- fitsdist(weight ~ feed, "auto", data = chickwts)

test_that("each group gets the fit that it would get alone", {
  expect_named(fits, levels(chickwts$feed))
  own <- fitsdist(chickwts$weight[chickwts$feed == "linseed"], "auto")
  expect_identical(coef(fits)["linseed", ], coef(own))
  expect_identical(quantile(fits, p = 0.9)["linseed", ], quantile(own, 0.9)[[1]])
  table <- sdist_estimate(fits, "mean", probs = 0.5)
  expect_named(table, c("group", "quantity", "estimate", "lower", "upper"))
  expect_identical(table$upper[table$group == "linseed"], sdist_estimate(own, "mean", 0.5)$upper)
  expect_identical(coef(update(fits, "mle")), coef(fitsdist(weight ~ feed, "mle", data = chickwts)))
  expect_named(fits[2:3], names(fits)[2:3])
  expect_match(
    printed(fits), "for each feed.*casein 12.*sunflower 12.*Caution for casein, horsebean"
  )
  expect_true(all(names(fits) %in% plotted_text(plot(fits))))
  expect_error(bootsdist(fits), "a fit for each group")
})

test_that("formulas take weights, censoring and several variables", {
  skip_if_not_installed("survival")
  counted <- transform(ToothGrowth, times = rep(1:2, 30))
  both <- fitsdist(len ~ supp + dose, data = counted, weights = times)
  expect_identical(c(length(both), nobs(both[["VC, 2"]])), c(6, 15))
  by_sex <- fitsdist(survival::Surv(time, status) ~ sex, data = survival::lung)
  expect_identical(coef(by_sex)["2", ], coef(fitsdist(lung_times()[survival::lung$sex == 2])))
  expect_identical(coef(fitsdist(rain ~ 1)), coef(fitsdist(rain)))
  expect_error(fitsdist(rain, data = cars), "only to a formula")
})

test_that("a group that cannot be fitted is named, and does not stop the rest", {
  data <- data.frame(y = c(rain, 5, 5, 1), g = c(rep(c("a", "b"), 35), "few", "few", NA))
  expect_error(fitsdist(y ~ g, data = data), "missing \\(NA\\) in 1 row")
  expect_warning(some <- fitsdist(y ~ g, data = data, na.rm = TRUE), "\"few\".*1 distinct value")
  expect_named(some, c("a", "b"))
  expect_match(printed(some), "1 row with missing.*\"few\" could not be fitted")
})

test_that("futures give the same fits, and the tidiers stack them", {
  for (package in c("future", "generics")) skip_if_not_installed(package)
  expect_identical(fitsdist(weight ~ feed, "auto", data = chickwts, parallel = "future"), fits)
  expect_identical(generics::tidy(fits)$estimate, c(t(coef(fits))))
  expect_identical(as.character(generics::glance(fits)$group), names(fits))
})

test_that("combinations whose labels would coincide stay apart", {
  places <- data.frame(
    a = rep(c("p, q", "p"), each = 20), b = rep(c("r", "q, r"), each = 20), y = c(1:20, 101:120)
  )
  expect_close(sort(mean(automatic(y ~ a + b, data = places))), c(10.5, 110.5), 0.2)
})

test_that("the data may come second, as in lm()", {
  named <- fitsdist(weight ~ feed, "auto", data = chickwts)
  expect_identical(fitsdist(weight ~ feed, chickwts, "auto"), named)
  expect_identical(fitsdist(weight ~ feed, chickwts, method = "auto"), named)
  expect_identical(fitsdist(weight ~ feed, chickwts), fitsdist(weight ~ feed, data = chickwts))
})

test_that("`subset` chooses rows, with their weights and groups", {
  some <- fitsdist(Ozone ~ Month, airquality, weights = Day, subset = Ozone > 5 & Month > 6)
  rows <- subset(airquality, Ozone > 5 & Month > 6)
  expect_identical(coef(some), coef(fitsdist(Ozone ~ Month, rows, weights = Day)))
  expect_identical(nobs(fitsdist(Wind ~ 1, airquality, subset = Month == 5)), 31)
  expect_identical(coef(fitsdist(rivers, subset = -(1:9))), coef(fitsdist(rivers[-(1:9)])))
  expect_error(fitsdist(rivers, subset = c(TRUE, FALSE)), "each of the 141 rows")
  expect_error(fitsdist(hist(rivers, plot = FALSE), subset = 1:3), "has no rows")
})

test_that("what R works out while other threads draw can warn, fail, jump and draw", {
  fits <- automatic(weight ~ feed, data = chickwts)
  on_threads <- function(threads, statistic) {
    withr::with_options(list(sdist.threads = threads), sdist_estimate(fits, statistic = statistic))
  }
  first_call <- function(action) {
    called <- FALSE
    function(d) {
      if (!called) {
        called <<- TRUE
        action()
      }
      1
    }
  }
  expect_error(on_threads(2, function(d) stop("from the statistic")), "from the statistic")
  jumped <- tryCatch(on_threads(2, function(d) warning("caught")), warning = conditionMessage)
  expect_identical(jumped, "caught")
  fits <- fits[1:2]
  inner <- NULL
  nested <- first_call(function() inner <<- sdist_estimate(fits, "mean"))
  expect_identical(on_threads(2, nested)$upper, c(1, 1))
  withr::local_options(sdist.threads = 1)
  expect_identical(inner, sdist_estimate(fits, "mean"))
})

test_that("no setting of the user's is taken for one of the route's own", {
  fits <- automatic(len ~ supp, data = ToothGrowth)
  expect_error(sdist_contrast(fits, paired = TRUE), "Unused argument `paired`")
  expect_error(sdist_estimate(fits[[1L]], paired = TRUE), "Unused argument `paired`")
  expect_error(sdist_estimate(fits[[1L]], least = 10), "Unused argument `least`")
})

test_that("a caution keeps the names of crossed groups apart", {
  expect_match(printed(automatic(breaks ~ wool + tension, data = warpbreaks)), "A, L; A, M; ")
})
