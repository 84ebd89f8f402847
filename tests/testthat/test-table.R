numbers <- c("estimate", "lower", "upper")

expect_alone <- function(rows, alone) {
  columns <- c("quantity", numbers)
  testthat::expect_identical(as.list(rows)[columns], as.list(alone)[columns])
  for (text in attr(alone, "cautions")) testthat::expect_match(rows$caution, text, fixed = TRUE)
}

air <- sdist_table(airquality, c("Ozone", "Wind"), "Month", "mean", 0.9, 15)

test_that("each row is the answer for its column and group alone", {
  expect_s3_class(air, c("sdist_table", "data.frame"), exact = TRUE)
  expect_named(air, c("Month", "variable", "n", "missing", "quantity", numbers, "caution"))
  expect_identical(air$Month, rep(5:9, each = 6L))
  for (rows in split(air, air[c("Month", "variable")])) {
    x <- airquality[airquality$Month == rows$Month[1L], rows$variable[1L]]
    alone <- sdist_estimate(fitsdist(x, "auto", na.rm = TRUE), "mean", 0.9, 15)
    expect_alone(rows, alone)
    expect_equal(c(rows$n[1L], rows$missing[1L]), c(sum(!is.na(x)), sum(is.na(x))))
    expect_identical(anyNA(rows$caution), length(attr(alone, "cautions")) == 0L)
  }
})

test_that("settings reach the fit and the limits", {
  table <- sdist_table(
    cars, "dist", restrict = 50, period = 20, shortfall = 0.9, bounds = c(0, 200), level = 0.8,
    side = "upper", B = 5000, statistic = function(d) c(middle = qsdist(0.5, d))
  )
  expect_alone(table, sdist_estimate(
    fitsdist(cars$dist, "auto", bounds = c(0, 200)), restrict = 50, period = 20, shortfall = 0.9,
    level = 0.8, side = "upper", B = 5000, statistic = function(d) c(middle = qsdist(0.5, d))
  ))
  set.seed(1)
  table <- sdist_table(cars, method = "cvm", probs = 0.5, B = 199)
  for (name in names(cars)) {
    set.seed(1)
    alone <- sdist_estimate(fitsdist(cars[[name]]), probs = 0.5, B = 199)
    expect_alone(table[table$variable == name, ], alone)
  }
})

test_that("a cell with no answer has its reason, and stops nothing", {
  data <- data.frame(
    same = 1, none = NA_real_, good = cars$dist, endless = c(Inf, cars$speed[-1L]),
    text = c("1,5", NA, cars$speed[-(1:2)]), kind = gl(2L, 25L)
  )
  table <- expect_silent(sdist_table(data, names(data), probs = 0.5))
  expect_identical(is.na(table$estimate), names(data) != "good")
  expect_identical(table$quantity, rep("50%", 6L))
  expect_identical(table$missing, c(0, 50, 0, 0, 1, 0))
  reasons <- c("distinct", "missing", "infinite", "\"1,5\"", "factor")
  for (i in seq_along(reasons)) expect_match(table$caution[-3L][i], reasons[i])
  expect_alone(table[3L, ], sdist_estimate(fitsdist(cars$dist, "auto"), probs = 0.5))
  none <- sdist_table(data, "same", parm = c("g", "mean"), exceed = 3)
  expect_identical(none$quantity, c("g", "mean", "P(X > 3)"))
  expect_error(plot(none), "no estimate")
})

test_that("a fault in the limits is laid to its own cell", {
  skip_on_cran()
  data <- data.frame(y = cars$dist, g = rep(1:5, 10L), w = c(1e9, rep(1, 49L)))
  table <- sdist_table(data, by = "g", probs = 0.5, weights = w, weight_type = "sampling")
  expect_identical(is.na(table$estimate), 1:5 == 1L)
  expect_match(table$caution[1L], "weight")
  noisy <- function(d) {
    if (qsdist(0.5, d) > 25) warning("Large.")
    1
  }
  table <- expect_silent(sdist_table(cars, statistic = noisy))
  expect_identical(grepl("Large", table$caution), c(FALSE, TRUE))
})

test_that("groups keep their class and order, and a missing one counts", {
  data <- data.frame(
    y = cars$dist, day = as.Date("2020-01-02") - 0:1, note = "a",
    variable = factor(rep(c("a", "b", NA), c(20, 20, 10)), c("b", "unused", "a"))
  )
  table <- sdist_table(data, by = ~ variable + day, probs = 0.5)
  expect_identical(table$variable.1, data$variable[rep(c(21, 1, 50), each = 2L)])
  expect_identical(table$day, rep(data$day[2:1], 3L))
  expect_identical(table$n, c(10, 10, 10, 10, 5, 5))
  expect_identical(unique(table$variable), "y")
  data$lead <- c("<1", cars$speed[-1L])
  expect_message(sdist_table(data, probs = 0.5), "lead")
})

test_that("a grouped tibble gives its groups, and is never pooled in silence", {
  skip_if_not_installed("dplyr")
  grouped <- dplyr::group_by(ToothGrowth, dose)
  expect_identical(sdist_table(grouped), sdist_table(ToothGrowth, "len", "dose"))
  expect_warning(sdist_table(grouped, "len", "supp"), "grouped by dose")
  expect_warning(fitsdist(len ~ 1, grouped), "grouped by dose")
  expect_warning(fitsdist(len ~ supp, grouped), "grouped by dose")
  expect_silent(fitsdist(len ~ dose, grouped))
  expect_silent(fitsdist(len ~ 1, grouped, subset = dose == 1))
  expect_warning(fitsdist(dplyr::mutate(grouped, left = len, right = len + 1)), "grouped by dose")
  expect_silent(fitsdist(dplyr::count(dplyr::group_by(cars, dist), name = "count")))
  kept <- dplyr::filter(air, variable == "Ozone", Month == 6)
  expect_output(print(kept), "only 9 values")
})

test_that("weights, clusters and strata are those of a fit", {
  data <- data.frame(y = replace(cars$dist, 2L, NA), w = 1:2, id = rep(1:25, each = 2L))
  table <- sdist_table(data, weights = w, cluster = id)
  expect_alone(table, sdist_estimate(
    fitsdist(y ~ 1, data, "auto", weights = w, cluster = id, na.rm = TRUE)
  ))
  expect_identical(c(table$n[1L], table$missing[1L]), c(73, 2))
  expect_identical(sdist_table(data, weights = "w", cluster = ~id), table)
  passing <- function(...) sdist_table(data, "y", ...)
  expect_identical((function(own) passing(weights = own, cluster = id))(data$w), table)
  expect_alone(
    sdist_table(data.frame(Nile), serial = TRUE),
    sdist_estimate(fitsdist(Nile, "auto", serial = TRUE))
  )
})

test_that("the groups of a survey are its domains", {
  skip_if_not_installed("survey")
  api <- new.env()
  utils::data("api", package = "survey", envir = api)
  design <- survey::svydesign(
    ~dnum, weights = ~pw, data = api$apiclus1[c("dnum", "pw", "stype", "api00")]
  )
  table <- sdist_table(design, by = "stype", parm = "mean")
  expect_identical(table$variable, rep("api00", 3L))
  for (i in 1:3) {
    fit <- fitsdist(api00 ~ 1, design, "auto", subset = stype == table$stype[i])
    expect_alone(table[i, ], sdist_estimate(fit, "mean"))
    domain <- sdist_table(subset(design, stype == table$stype[i]), parm = "mean")
    expect_equal(unlist(domain[numbers]), unlist(table[i, numbers]))
  }
  expect_error(sdist_table(design, weights = pw), "its own sampling weights")
})

test_that("censored columns are read, and say what rests on the model", {
  skip_if_not_installed("survival")
  data <- data.frame(sex = survival::lung$sex)
  data$time <- survival::Surv(survival::lung$time, survival::lung$status)
  table <- expect_silent(sdist_table(data, by = "sex", probs = 0.99))
  fit <- fitsdist(data$time[data$sex == 2], "auto")
  expect_alone(table[2L, ], suppressMessages(sdist_estimate(fit, probs = 0.99)))
  expect_match(table$caution[2L], "model")
})

test_that("a laboratory's results are read by group, as text or with flags", {
  data <- data.frame(g = rep(1:2, each = 25L), y = pmax(cars$dist, 15), z = cars$speed)
  data$nd <- as.integer(cars$dist < 15)
  data$text <- paste0(ifelse(data$nd == 1L, "<", ""), data$y)
  table <- sdist_table(data, "text", "g", probs = 0.5)
  for (i in 1:2) {
    alone <- sdist_estimate(fitsdist(data$text[data$g == i], "auto"), probs = 0.5)
    expect_alone(table[i, ], alone)
  }
  expect_identical(sdist_table(data, "y", "g", probs = 0.5, censored = nd)$upper, table$upper)
  both <- sdist_table(data[1:4], by = "g", probs = 0.5, censored = c(y = "nd"))
  expect_identical(both$variable, c("y", "z", "y", "z"))
  expect_identical(both$upper[c(1L, 3L)], table$upper)
  expect_identical(both$upper[c(2L, 4L)], sdist_table(data, "z", "g", probs = 0.5)$upper)
  expect_identical(sdist_table(data[1:4], by = "g", probs = 0.5, censored = list(y = nd)), both)
  expect_error(sdist_table(data[1:4], censored = nd), "which columns")
  expect_error(sdist_table(data[1:4], censored = c(x = "nd")), "names of `censored`")
  data$text[49:50] <- c("", "ND")
  spoilt <- sdist_table(data, "text", "g", probs = 0.5)
  expect_identical(spoilt$upper, c(table$upper[1L], NA))
  expect_identical(spoilt$missing, c(0, 1))
  expect_match(spoilt$caution[2L], "\"ND\"")
  skip_if_not_installed("NADA")
  computed <- sdist_table(data, ~ NADA::Cen(y, nd == 1L), ~ factor(g), probs = 0.5)
  expect_identical(computed$upper, table$upper)
})

test_that("a fault of the call stops it", {
  expect_error(sdist_table(cars$dist), "data frame")
  expect_error(sdist_table(cars[0L, ]), "no rows")
  expect_error(sdist_table(cars, "Dist"), "\"Dist\", which is not a column")
  expect_error(sdist_table(cars, by = speed), "in quotes")
  expect_error(sdist_table(iris[5L]), "no column of numbers")
  expect_error(sdist_table(cbind(cars, cars)), "name of its own")
  expect_error(sdist_table(cars, probs = 2), "`probs`")
  expect_error(sdist_table(cars, parm = "average"), "`parm`")
  expect_error(sdist_table(cars, method = "best"), "`method`")
  expect_error(sdist_table(cars, bounds = 1), "`bounds`")
  expect_error(sdist_table(cars, bonds = 1), "Unused argument `bonds`")
  expect_error(sdist_table(cars, resample = "parametric"), "no bootstrap")
  expect_error(sdist_table(cars, method = "mle", resample = "other"), "`resample`")
  expect_error(sdist_table(cars, weights = absent), "`weights` cannot be read")
  expect_error(sdist_table(cars, weights = speed / 7), "frequencies")
  expect_error(sdist_table(cars, cluster = 1:3), "one label for each")
  expect_error(sdist_table(cars, probs = 1:1e6 / 2e6), "above the limit")
})

test_that("threads, futures and a progress bar change nothing", {
  again <- function(...) sdist_table(airquality, c("Ozone", "Wind"), "Month", "mean", 0.9, 15, ...)
  set.seed(1)
  seed <- .Random.seed
  withr::local_options(sdist.threads = 2, sdist.progress = TRUE)
  bar <- capture.output(table <- again(), type = "message")
  expect_identical(table, air)
  expect_length(grep("100%", bar), 1L)
  expect_identical(.Random.seed, seed)
  skip_if_not_installed("future")
  skip_on_cran()
  withr::local_options(sdist.progress = FALSE)
  before <- future::plan(future::multisession, workers = 2L)
  withr::defer(future::plan(before))
  expect_identical(again(parallel = "future"), air)
})

test_that("a table prints and knits with footnotes", {
  text <- withr::with_options(list(width = 120L), capture.output(print(air)))
  expect_length(grep("^[5-9] ", text), 10L)
  expect_identical(grep("\\[1\\]$", text), grep("^6 +Ozone", text))
  expect_length(grep("only 9 values", text), 1L)
  narrow <- withr::with_options(list(width = 70L), capture.output(print(air)))
  expect_length(grep("P(X > 15)  ", narrow, fixed = TRUE), 10L)
  expect_false(any(grepl("only 9", capture.output(print(air[air$Month == 5L, ])))))
  expect_output(print(air[c("Month", "estimate")]), "Month +estimate")
  expect_setequal(names(attributes(as.data.frame(air))), c("names", "row.names", "class"))
  skip_if_not_installed("knitr")
  knitted <- strsplit(knitr::knit_print(air), "\n")[[1L]]
  expect_length(grep("^[|]", knitted), 12L)
  expect_length(grep("only 9 values", knitted), 1L)
})

test_that("a plot has a panel for each variable, with its estimates and limits", {
  means <- air[air$quantity == "mean", ]
  parts <- panels(means)
  expect_identical(vapply(parts, function(part) part$frame$main, ""), c("Ozone", "Wind"))
  wind <- means[means$variable == "Wind", ]
  expect_identical(parts[[2L]]$layers[[1L]]$data$y, c(rbind(wind$lower, wind$upper, NA)))
  expect_identical(parts[[2L]]$layers[[2L]]$data$y, wind$estimate)
  expect_length(panels(air), 4L)
  withr::local_pdf(NULL)
  expect_identical(plot(air), air)
  expect_error(plot(air, log = "x"), "log axis")
  skip_if_not_installed("ggplot2")
  built <- ggplot2::ggplot_build(ggplot2::autoplot(means, log = "y"))
  expect_identical(as.character(built$layout$layout$panel), c("Ozone", "Wind"))
})

test_that("a fault of the settings stops the table, and blames no column", {
  profiled <- function(...) sdist_table(iris[1:2], ..., method = "mle", type = "profile")
  expect_error(profiled(), "Profile intervals are for the parameters")
  expect_error(profiled(parm = "g", B = 9), "Unused argument `B`")
  expect_error(sdist_table(iris, method = "regression", form = "z"), "`form` must be one of")
  alone <- confint(fitsdist(iris[[2L]], "mle"), "g", type = "profile")
  table <- profiled(parm = "g")
  expect_identical(c(table$lower[2L], table$upper[2L]), c(alone))
})

test_that("a table says once which columns it took as counts", {
  text <- printed(sdist_table(mtcars, c("mpg", "carb", "gear"), probs = 0.5))
  expect_match(text, "For carb and gear: Values are taken as counts")
  expect_no_match(printed(sdist_table(mtcars, "carb", probs = 0.5, discrete = FALSE)), "counts")
})
