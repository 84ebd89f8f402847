test_that("covariates and new data go through the reader", {
  for (package in c("bit64", "units")) skip_if_not_installed(package)
  trend <- sdist_trend(dist ~ poly(speed, 2), cars)
  want <- predict(trend, data.frame(speed = c(4, 25)))
  expect_identical(predict(trend, data.frame(speed = bit64::as.integer64(c(4, 25)))), want)
  long <- transform(cars, speed = bit64::as.integer64(speed))
  expect_identical(coef(sdist_trend(dist ~ poly(speed, 2), long)), coef(trend))
  expect_true(all(is.na(predict(sdist_trend(dist ~ speed, cars), data.frame(speed = NA)))))
  metric <- data.frame(x = units::as_units(cars$speed, "m"), y = units::as_units(cars$dist, "kg"))
  trend <- sdist_trend(y ~ x, metric)
  other <- data.frame(x = units::as_units(1500, "cm"), y = units::as_units(4e4, "g"))
  expect_each(
    predict(trend, other, "probability"), predict(trend, data.frame(x = 15, y = 40), "probability")
  )
  expect_warning(
    predict(sdist_trend(dist ~ speed, cars), list(speed = other$x / 100)), "has a unit"
  )
})

test_that("dates and durations keep their meaning in new data", {
  start <- as.Date("2020-01-01")
  dated <- sdist_trend(dist ~ day, transform(cars, day = start + speed))
  expect_each(
    predict(dated, data.frame(day = as.POSIXct("2020-01-11", tz = "Asia/Tokyo"))),
    predict(dated, data.frame(day = start + 10))
  )
  expect_error(predict(dated, data.frame(day = 10)), "held dates")
  timed <- sdist_trend(dist ~ t, transform(cars, t = as.difftime(speed, units = "days")))
  expect_each(
    predict(timed, data.frame(t = as.difftime(240, units = "hours"))),
    predict(timed, data.frame(t = 10))
  )
})

test_that("formula, terms and update behave as for lm", {
  formula <- len ~ 0 + supp + supp:dose
  trend <- sdist_trend(formula, ToothGrowth, scale = ~dose)
  peer <- lm(formula, ToothGrowth)
  expect_identical(formula(trend), formula(peer))
  fields <- c("term.labels", "intercept", "factors", "predvars", "dataClasses")
  expect_identical(attributes(terms(trend))[fields], attributes(terms(peer))[fields])
  spread <- sdist_trend(dist ~ 1, cars, scale = ~speed)
  expect_named(coef(update(spread, log(.) ~ .)), names(coef(spread)))
})

test_that("each formula keeps its own environment", {
  degree <- 1
  curved <- function(degree) ~poly(speed, degree)
  trend <- jointly(dist ~ poly(speed, degree), cars, scale = curved(3))
  expect_length(coef(trend), 8)
  expect_each(predict(trend, cars[7:9, ]), predict(trend)[7:9, ])
})

test_that("na.exclude pads every result", {
  gaps <- cars
  gaps$speed[3] <- NA
  trend <- sdist_trend(dist ~ 1, gaps, ~speed, na.action = "na.exclude")
  expect_identical(is.na(simulate(trend, 2, seed = 1)$sim_2), unname(is.na(fitted(trend))))
  expect_length(fitted(trend), 50)
})

test_that("a smoother from another package is refused", {
  for (package in c("survival", "VGAM")) skip_if_not_installed(package)
  expect_error(sdist_trend(dist ~ VGAM::s(speed), cars), "smoother from another package")
  expect_error(sdist_trend(dist ~ 1, cars, ~ survival::pspline(speed)), "smoother")
})
