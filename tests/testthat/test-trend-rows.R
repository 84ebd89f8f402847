# What new rows mean to a trend, and what the data cannot say of them.

test_that("a term that is worked out from a whole column keeps its fitted values", {
  plain <- predict(sdist_trend(dist ~ speed, cars), cars[48:50, ])
  terms <- c(
    "I(speed - mean(speed))", "I(scale(speed) * 2)", "I(speed / max(speed))", "I(speed - speed[1])"
  )
  for (term in terms) {
    expect_each(predict(sdist_trend(reformulate(term, "dist"), cars), cars[48:50, ]), plain, 1e-4)
  }
  for (term in c(
    "rank(speed)", "cut(speed, 3)", "ecdf(speed)(speed)", "I(speed > median(speed))"
  )) {
    trend <- sdist_trend(reformulate(term, "dist"), cars)
    expect_equal(predict(trend, cars[c(50, 20), ]), predict(trend)[c(50, 20), ])
  }
  expect_error(
    predict(sdist_trend(dist ~ rank(speed), cars), list(speed = 10.5)), "rank.speed. is worked out"
  )
  scaled <- sdist_trend(scale(dist) ~ speed, cars)
  expect_equal(predict(scaled, cars[48:50, ], "z"), predict(scaled, type = "z")[48:50])
})

test_that("newdata is used or refused", {
  expect_error(predict(sdist_trend(cars$dist ~ cars$speed), data.frame(speed = 25)), "cars[$]speed")
  speed <- cars$speed
  trend <- sdist_trend(dist ~ speed, cars)
  expect_error(sdist_estimate(trend, newdata = data.frame(sped = 1:50)), "lacks \"speed\"")
  expect_equal(
    c(logLik(trend, newdata = cars[1:5, ])), sum(log(predict(trend, cars[1:5, ], "density")))
  )
  expect_equal(fitted(trend, newdata = cars[1:5, ]), fitted(trend)[1:5])
  traces <- sdist_trend(pmax(dist, 20) ~ speed, cars, censored = dist < 20)
  expect_equal(c(logLik(traces, newdata = cars)), c(logLik(traces)), tolerance = 1e-3)
  verbs <- c(coef, nobs, formula, terms, df.residual, print, summary, residuals, vcov, extractAIC)
  for (verb in verbs) expect_error(verb(trend, newdata = cars), "newdata")
  for (verb in c(coef, nobs, logLik, print, median, summary, residuals)) {
    expect_error(verb(automatic(cars$dist), newdata = cars), "newdata")
  }
})

test_that("a new level of a factor gets NA, and stops nothing else", {
  trend <- sdist_trend(len ~ dose + supp, ToothGrowth)
  new <- data.frame(dose = 1, supp = c("VC", "tea", "OJ", "milk"))
  warnings <- capture_warnings(found <- sdist_estimate(trend, probs = 0.5, newdata = new))
  expect_match(warnings, "2 rows with a new level.*\"tea\" and \"milk\" of \"supp\"")
  expect_length(warnings, 1L)
  expect_equal(found$estimate, c(rbind(predict(trend, new[c(1, 3), ], "response"), NA)))
})

test_that("a new level of a random effect gets the law of a new subject", {
  skip_if_not_installed("mgcv")
  rows <- seeded(1, data.frame(farm = gl(100, 8), x = runif(800), e = rnorm(800, 0, 0.5)))
  effects <- seeded(2, c(scale(rnorm(100))))
  rows$y <- rows$x + effects[rows$farm] + rows$e
  rows$count <- seeded(3, rpois(800, exp(2 + effects[rows$farm] / 2)))
  new <- data.frame(farm = c("1", "new"), x = 0.5)
  p <- c(0.05, 0.5, 0.95)
  expect_no_warning(centiles <- predict(sdist_trend(y ~ x + s(farm, bs = "re"), rows), new, p = p))
  expect_close(centiles[2L, ], qnorm(p, 0.5, sqrt(1.25)), 0.2)
  expect_close(centiles[1L, ], qnorm(p, 0.5 + effects[1L], 0.5), 0.4)
  counts <- predict(sdist_trend(count ~ x + s(farm, bs = "re"), rows), new, p = p)
  expect_close(counts[2L, ], quantile(rows$count, p), 2)
})

test_that("an empty cell and a broken tie get NA, whatever the order of levels and terms", {
  rows <- expand.grid(soil = c("clay", "loam", "sand"), crop = c("oat", "rye"), plot = 1:25)
  rows$yield <- seeded(5, rlnorm(150, 2, 0.25))
  rows <- subset(rows, soil != "clay" | crop != "rye")
  new <- data.frame(soil = c("clay", "sand"), crop = "rye")
  found <- lapply(list(rows, transform(rows, soil = relevel(soil, "sand"))), function(rows) {
    expect_warning(
      centiles <- predict(sdist_trend(yield ~ soil * crop, rows), new), "cannot answer"
    )
    centiles
  })
  expect_true(all(is.na(found[[1L]][1L, ])) && !anyNA(found[[1L]][2L, ]))
  expect_each(found[[2L]][2L, ], found[[1L]][2L, ], 1e-4)
  expect_error(
    sdist_contrast(sdist_trend(yield ~ soil * crop, rows), by = "crop"), "where crop is rye"
  )
  tied <- sdist_trend(dist ~ speed + metric, transform(cars, metric = 1.609 * speed))
  new <- data.frame(speed = 10, metric = c(16.09, 20))
  expect_warning(centiles <- predict(tied, new), "speed and metric")
  expect_identical(unname(is.na(centiles[, 1L])), c(FALSE, TRUE))
  expect_match(plotted_text(plot(tied)), "metric follows speed", all = FALSE)
})

test_that("a clock time keeps its slope, also in an interaction", {
  rows <- trend_table(120, \(d) exp(2 * d$x * (1 + (d$arm == "b")) + rnorm(120, 0, 0.3)))
  rows$t <- as.POSIXct("2024-05-01 12:00", tz = "UTC") + 120 * rows$x
  timed <- sdist_trend(y ~ t * arm, rows)
  expect_each(
    predict(timed, rows[1:4, ]), predict(sdist_trend(y ~ x * arm, rows), rows[1:4, ]), 1e-3
  )
  expect_match(printed(timed), "t is measured from 2024-05-01 12:00")
})

test_that("a term that one cluster or one row decides has limits as wide as those of lm()", {
  for (count in c(15L, 30L)) {
    rows <- seeded(1, data.frame(id = gl(count, 8), x = rnorm(8 * count), y = rnorm(8 * count)))
    trend <- sdist_trend(y ~ x + id, rows, ~1, cluster = id)
    ratios <- sqrt(diag(vcov(trend))[3:count] / diag(vcov(lm(y ~ x + id, rows)))[3:count])
    expect_close(ratios, rep(1, count - 2L), 0.2)
  }
  rows$rare <- seq_len(240) == 1L
  errors <- vapply(
    list(sdist_trend(y ~ rare, rows, ~1), lm(y ~ rare, rows)), \(fit) vcov(fit)[2L, 2L], 0
  )
  expect_close(sqrt(errors[1L] / errors[2L]), 1, 0.25)
})

test_that("messages name the user's own column", {
  expect_error(sdist_trend(y ~ x, data.frame(x = 1:30, y = 3)), "\"y\" has 1 distinct value")
  expect_error(fitsdist(Ozone ~ 1, airquality), "\"Ozone\" has 37 missing values")
  expect_error(sdist_trend(len ~ supp, ToothGrowth[1:30, ]), "\"supp\" is \"VC\" in all")
  expect_error(sdist_trend(dist ~ log(speed - 4), cars), "in log.speed - 4.")
  expect_error(sdist_trend(dist ~ speed, cars, cluster = "town"), "`cluster` must have one label")
  expect_identical(
    vcov(sdist_trend(weight ~ Time, ChickWeight, cluster = "Chick")),
    vcov(sdist_trend(weight ~ Time, ChickWeight, cluster = Chick))
  )
})

test_that("nothing vanishes from a table or a design", {
  rows <- data.frame(
    k = 1:30 + 0.5, lead = factor(c("<0.5", 2:30 / 4)),
    flow = format(1:30 * 1000.5, big.mark = ","),
    share = paste0(1:30, "%"), site = c("A", "A ", "B")
  )
  expect_message(sdist_table(rows), "lead, flow and share")
  expect_warning(sdist_table(rows, "k", "site"), "outer spaces.*\"A\", \"A \"")
  expect_warning(fitsdist(k ~ site, rows), "outer spaces")
  expect_warning(sdist_trend(k ~ site, rows), "outer spaces")
  coded <- structure(
    rep(c(1:9, -99), 5), na_values = -99, class = c("haven_labelled_spss", "double")
  )
  expect_identical(automatic(cars$dist, cluster = coded, na.rm = TRUE)$n, 45)
  expect_identical(nobs(sdist_trend(dist ~ speed, cars, cluster = coded)), 45)
})

test_that("other packages get right answers, or a refusal", {
  for (package in c(
    "emmeans", "car", "ggeffects", "distributional", "units"
  )) skip_if_not_installed(package)
  floored <- transform(mtcars, y = pmax(mpg, 15), below = mpg < 15)
  logged <- sdist_trend(log(y) ~ wt, floored, censored = below)
  found <- summary(emmeans::emmeans(logged, "wt", at = list(wt = 3), type = "response"))
  expect_equal(found$response, exp(unname(predict(logged, list(wt = 3), "response"))))
  feet <- automatic(units::set_units(cars$dist, "ft"))
  metres <- units::set_units(15, "m")
  expect_equal(distributional::cdf(as_distribution(feet), metres), psdist(15 / 0.3048, feet))
  trend <- sdist_trend(mpg ~ wt + hp + disp, mtcars)
  expect_equal(car::vif(trend), car::vif(lm(mpg ~ wt + hp + disp, mtcars)))
  trend <- sdist_trend(mpg ~ wt, mtcars)
  found <- ggeffects::ggpredict(trend, "wt [3]", interval = "prediction")
  want <- predict(trend, list(wt = 3), p = c(0.025, 0.975))
  expect_equal(c(found$conf.low, found$conf.high), c(want))
  local_marginaleffects()
  weighted <- sdist_trend(mpg ~ wt, mtcars, weights = carb)
  expect_error(marginaleffects::avg_predictions(weighted), "`wts = TRUE`")
  averages <- vapply(
    c(TRUE, FALSE), \(wts) marginaleffects::avg_predictions(weighted, wts = wts)$estimate, 0
  )
  expect_equal(averages, c(weighted.mean(fitted(weighted), mtcars$carb), mean(fitted(weighted))))
})
