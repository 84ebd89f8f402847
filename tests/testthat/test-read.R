whole <- round(rain)
expect_same_fit <- function(x, ...) {
  testthat::expect_identical(coef(fitsdist(x, ...)), coef(fitsdist(whole)))
}

test_that("base containers give the same fit", {
  expect_same_fit(as.integer(whole))
  expect_same_fit(ts(whole))
  expect_same_fit(na.omit(c(NA, whole)))
  expect_same_fit(matrix(whole))
  expect_same_fit(data.frame(whole))
  expect_same_fit(as.difftime(whole, units = "days"))
  expect_same_fit(data.frame(left = whole, right = whole), "cvm")
  expect_same_fit(c(whole, NA, NaN), na.rm = TRUE)
})

test_that("containers from other packages give the same fit", {
  for (package in c("tibble", "haven", "units", "bit64")) skip_if_not_installed(package)
  expect_same_fit(tibble::tibble(whole))
  expect_same_fit(units::set_units(whole, "m", mode = "standard"))
  expect_same_fit(bit64::as.integer64(whole))
  expect_same_fit(haven::labelled_spss(c(whole, 99), na_values = 99), na.rm = TRUE)
  expect_identical(fitsdist(haven::labelled(whole, label = "Rain"))$label, "Rain")
  expect_identical(psdist(bit64::as.integer64(1), 1, 2), psdist(1, 1, 2))
})

test_that("weights give exactly the fit of the repeated data", {
  weights <- rep(0:4, 14)
  for (method in all_methods) {
    expect_identical(
      coef(fitsdist(rain, method, weights = weights)), coef(fitsdist(rep(rain, weights), method))
    )
  }
  huge <- fitsdist(rain, weights = rep(1e10, 70))
  expect_identical(nobs(huge), 7e11)
  expect_true(all(seeded(1, bootsdist(huge, 5))$converged))
  expect_error(fitsdist(rain, weights = rep(0.5, 70)), "whole numbers.*0.5")
  expect_error(fitsdist(rain, weights = double()), "0 values for 70 observations")
})

test_that("bad data are refused with the cause and the cure", {
  expect_error(fitsdist(c(rain, NA, NA)), "2 missing values.*na.rm = TRUE")
  expect_error(fitsdist(c(rain, Inf)), "1 infinite value")
  expect_error(fitsdist(factor(rain)), "is a factor")
  expect_error(fitsdist(cbind(rain, rain)), "2 columns")
  expect_error(fitsdist(Sys.Date() + 1:9), "dates")
  expect_error(fitsdist(NULL), "must be numeric")
  expect_error(fitsdist(data.frame(left = 2:9, right = 1)), "Row 1")
  expect_null(conditionCall(tryCatch(fitsdist("a"), error = identity)))
  expect_match(printed(fitsdist(c(rain, NA), na.rm = TRUE)), "1 missing value left out")
})

test_that("columns from read.csv get advice that fits the fault", {
  column <- function(...) read.csv(text = c("id,x", paste0("1,", c(...))))$x
  expect_error(fitsdist(column("2", "\"1,5\"")), "\"1,5\".*read.csv2")
  expect_error(fitsdist(column("2", "", "ND")), "\"ND\".*needs its limit")
  expect_error(fitsdist(column(1:5, "")), "1 missing value")
})

test_that("a table and a count column are frequencies", {
  visits <- rep(1:6, c(380, 240, 90, 20, 4, 1))
  want <- fitsdist(visits)[c("coefficients", "n")]
  expect_identical(fitsdist(table(visits))[names(want)], want)
  expect_identical(fitsdist(data.frame(x = 1:6, count = tabulate(visits)))[names(want)], want)
  expect_error(fitsdist(table(c(visits, NA, NA), useNA = "ifany")), "2 missing values")
  expect_error(fitsdist(table(cut(visits, 3))), "not a number.*`count`")
  expect_error(fitsdist(table(visits, visits)), "several variables")
  expect_error(fitsdist(prop.table(table(visits))), "whole numbers")
  bins <- data.frame(left = c(0, 10, 20, 25, 30), right = c(10, 20, 25, 30, NA))
  counts <- c(50, 25, 15, 9, 1)
  expect_identical(nobs(fitsdist(cbind(bins, count = counts))), 100)
  expect_error(fitsdist(cbind(bins, count = counts), weights = counts), "its own counts")
  for (name in c("n", "Freq", "weight")) {
    bins[[name]] <- counts
    expect_message(fitsdist(bins[c("left", "right", name)]), paste0("`", name, "`.*not used"))
  }
  expect_silent(fitsdist(bins, weights = counts))
})

test_that("units are converted, and never taken for granted", {
  withr::local_envvar(TZ = "UTC")
  for (package in c("units", "lubridate", "generics")) skip_if_not_installed(package)
  want <- fitsdist(data.frame(left = 1:9, right = 2 * 1:9))$sample$x
  metres <- units::as_units(1:9, "m")
  ends <- function(left, right) fitsdist(data.frame(left = left, right = right))$sample$x
  expect_each(ends(metres, units::as_units(200 * 1:9, "cm")), want)
  expect_each(
    ends(as.difftime(1:9, units = "days"), as.difftime(48 * 1:9, units = "hours")), want
  )
  expect_error(ends(metres, units::as_units(2 * 1:9, "s")), "cannot be converted")
  period <- lubridate::minutes(whole) + lubridate::seconds(5)
  expect_identical(coef(fitsdist(period)), coef(fitsdist(60 * whole + 5)))
  expect_identical(coef(fitsdist(lubridate::dminutes(whole))), coef(fitsdist(60 * whole)))
  fit <- fitsdist(units::as_units(whole, "m"))
  expect_each(
    generics::tidy(fit, exceed = units::as_units(4000, "cm")), generics::tidy(fit, exceed = 40)
  )
})

test_that("a class is read by its rule or refused by name", {
  spss <- structure(
    c(whole, 99, 1000), na_values = 99, na_range = c(900, Inf),
    class = c("haven_labelled_spss", "haven_labelled", "vctrs_vctr", "double")
  )
  expect_same_fit(spss, na.rm = TRUE)
  odd <- structure(whole, class = "logged")
  expect_error(fitsdist(odd), "class \"logged\"")
  expect_error(fitsdist(whole, weights = odd), "`weights` has the class \"logged\"")
  expect_error(sdist_trend(whole ~ odd), "class \"logged\"")
})

test_that("what survival counts as missing is missing", {
  skip_if_not_installed("survival")
  x <- survival::Surv(c(5, whole), c(NA, whole), c(3, rep(1, 70)), type = "interval")
  expect_error(fitsdist(x), "1 missing value")
  expect_identical(nobs(fitsdist(x, na.rm = TRUE)), 70)
})

test_that("a unit that cannot be converted is named once, and whole", {
  skip_if_not_installed("units")
  fit <- fitsdist(units::set_units(precip, "cm"))
  expect_error(
    psdist(units::set_units(3, "kg/s"), fit),
    "^`q` is in kg/s, which cannot be converted to cm[.]$"
  )
})
