assay <- seeded(1, {
  dose <- stats::runif(80)
  true <- signif(stats::rlnorm(80, dose), 4)
  limit <- rep(c(0.5, 0.8), 40)
  data.frame(dose, site = gl(2, 40), value = pmax(true, limit), low = true < limit)
})
assay$text <- paste0(ifelse(assay$low, "<", ""), assay$value)
assay$left <- ifelse(assay$low, NA, assay$value)
intervals <- data.frame(left = assay$left, right = assay$value)

test_that("text, flags and Cen() give the fit of the intervals that they stand for", {
  want <- fitsdist(intervals)[c("coefficients", "sample", "method")]
  same <- function(fit) expect_identical(fit[names(want)], want)
  same(fitsdist(assay$text))
  same(fitsdist(assay["text"]))
  same(fitsdist(table(assay$text)))
  same(fitsdist(assay$value, censored = assay$low))
  same(fitsdist(assay$text, censored = as.integer(assay$low)))
  same(fitsdist(value ~ 1, assay, censored = low))
  same(update(fitsdist(rain), x = assay$value, censored = assay$low))
  same(update(fitsdist(rain), x = value ~ 1, data = assay, censored = low))
  same(update(fitsdist(assay$text, "auto"), "mle"))
  expect_identical(coef(fitsdist(as.character(rain))), coef(fitsdist(rain)))
  expect_identical(coef(fitsdist(rain, censored = rain < 0)), coef(fitsdist(rain)))
  skip_if_not_installed("NADA")
  fit <- with(assay, fitsdist(NADA::Cen(value, low)))
  same(fit)
  expect_identical(fit$label, "value")
})

test_that("groups take them too", {
  want <- coef(fitsdist(data.frame(left, right = value) ~ site, assay))
  expect_identical(coef(fitsdist(text ~ site, assay)), want)
  fits <- fitsdist(value ~ site, assay, "auto", censored = low)
  expect_identical(coef(update(fits, "mle")), want)
  plain <- fitsdist(value ~ site, assay, "mle")
  expect_identical(coef(update(plain, x = value ~ site, data = assay, censored = low)), want)
  expect_error(update(plain, censored = low), "^update.. cannot change `censored`.*with `x`")
  skip_if_not_installed("NADA")
  expect_identical(coef(fitsdist(NADA::Cen(value, low) ~ site, assay)), want)
})

test_that("trends take them, with a subset and missing rows", {
  skip_if_not_installed("survival")
  assay[3, c("text", "value")] <- list("", NA)
  assay$text[1] <- "positive"
  for (method in c("joint", "auto")) {
    want <- sdist_trend(
      survival::Surv(value, !low, type = "left") ~ dose, assay[-c(1, 3), ], method = method
    )
    text <- sdist_trend(text ~ dose, assay, subset = -1, method = method)
    flagged <- sdist_trend(value ~ dose, assay, subset = -1, method = method, censored = low)
    expect_identical(coef(text), coef(want))
    expect_identical(coef(flagged), coef(want))
    expect_identical(predict(text, assay[1:2, ], p = 0.9), predict(want, assay[1:2, ], p = 0.9))
  }
  expect_identical(coef(update(flagged, . ~ . + site)), coef(update(want, . ~ . + site)))
  expect_error(sdist_trend(text ~ dose, assay), "\"positive\"")
  skip_if_not_installed("NADA")
  expect_identical(coef(update(text, NADA::Cen(value, low) ~ .)), coef(want))
})

test_that("a trend of plain numbers as text reads them in new data too", {
  written <- transform(assay, value = as.character(value))
  scores <- function(data) predict(sdist_trend(value ~ dose, data), data[1:3, ], type = "z")
  expect_identical(scores(written), scores(assay))
})

test_that("the spellings of spreadsheets are read", {
  text <- c(
    " 3.1 ", "< 0.5", "> 200", "<\u00a01E-02", "\u2264.5", ">=7", "\u22122", "ND (<0.3)",
    "n.d.(0.2)", "=4", "", "NA", NA, "<\xa02"
  )
  columns <- read_columns(text)
  expect_identical(columns$left, c(3.1, NA, 200, NA, NA, 7, -2, NA, NA, 4, NA, NA, NA, NA))
  expect_identical(columns$right, c(3.1, 0.5, NA, 0.01, 0.5, NA, -2, 0.3, 0.2, 4, NA, NA, NA, 2))
})

test_that("text that could mean two things is refused, and the first such value is quoted", {
  for (bad in c("1,5", "1,500", "<0,5", "ND", "<LOD", "<", "0.5 U", "1-5", "1 200", "0x1A", "5%")) {
    expect_error(fitsdist(c("2.5", "<1", bad, "n/a")), paste0("is \"", bad, "\"."), fixed = TRUE)
  }
  expect_error(fitsdist(c("2.5", "ND")), "needs its limit")
  expect_error(fitsdist(c(1:9, ">=10")), "\">=10\".*\">10\" for a measurement.*\">9\" for a count")
  expect_error(fitsdist(factor(assay$text)), "is a factor.*use as.character")
  expect_error(fitsdist(assay$value, weights = assay$text), "only in the variable that is fitted")
})

test_that("the cure for a file with decimal commas works", {
  lines <- c("site;result", paste0("A;", chartr(".", ",", assay$text)))
  result <- read.csv2(text = lines)$result
  expect_error(fitsdist(result), "chartr(\",\", \".\", x), since read.csv2()", fixed = TRUE)
  expect_identical(coef(fitsdist(chartr(",", ".", result))), coef(fitsdist(intervals)))
})

test_that("`censored` is used or refused", {
  expect_error(fitsdist(assay$value, censored = TRUE), "1 value for 80 rows")
  expect_error(fitsdist(assay$value, censored = assay$low + 1), "must be TRUE for a non-detect")
  expect_error(fitsdist(assay$value, censored = assay$text), "column of remarks")
  expect_error(fitsdist(intervals, censored = assay$low), "goes with plain values")
  expect_error(fitsdist(hist(rain, plot = FALSE), censored = TRUE), "histogram")
  expect_error(fitsdist(assay$text, censored = !assay$low), "says otherwise")
  flags <- replace(assay$low, 1, NA)
  expect_error(fitsdist(assay$value, censored = flags), "`censored` is missing .* 1 row")
  want <- coef(fitsdist(intervals[-1, ]))
  expect_identical(coef(fitsdist(assay$value, censored = flags, na.rm = TRUE)), want)
  expect_identical(coef(fitsdist(assay$value, censored = flags, subset = -1)), want)
})

test_that("Surv() keeps the unit of its times, and is named after the time of exit", {
  skip_if_not_installed("survival")
  days <- as.difftime(assay$value, units = "days")
  hours <- as.difftime(48 * assay$value, units = "hours")
  day <- as.difftime(24, units = "hours")
  want <- psdist(1, fitsdist(data.frame(left = assay$value, right = 2 * assay$value)))
  fit <- suppressWarnings(fitsdist(survival::Surv(days, hours, type = "interval2")))
  expect_equal(psdist(day, fit), want, tolerance = 1e-6)
  fit <- fitsdist(survival::Surv(days, 2 * days, type = "interval2") ~ 1)
  expect_equal(psdist(day, fit), want, tolerance = 1e-6)
  trend <- sdist_trend(survival::Surv(days, 2 * days, type = "interval2") ~ dose, assay)
  expect_identical(units(trend$frame$unit), "days")
  fit <- fitsdist(survival::Surv(dose / 4, value, !low) ~ 1, assay)
  expect_identical(fit$label, "value")
})
