skip_if_not_installed("survey")
api <- new.env()
utils::data("api", package = "survey", envir = api)
districts <- survey::svydesign(~dnum, weights = ~pw, data = api$apiclus1, fpc = ~fpc)
types <- survey::svydesign(~1, strata = ~stype, weights = ~pw, data = api$apistrat)
stages <- survey::svydesign(~ dnum + snum, fpc = ~ fpc1 + fpc2, data = api$apiclus2)
nhanes <- survey::svydesign(
  ~SDMVPSU, strata = ~SDMVSTRA, weights = ~WTMEC2YR, nest = TRUE,
  data = package_data("nhanes", "survey")
)

expect_like_survey <- function(formula, design) {
  found <- sdist_estimate(automatic(update(formula, . ~ 1), data = design, na.rm = TRUE), "mean")
  want <- survey::svymean(formula[-3], design, na.rm = TRUE)
  width <- diff(c(confint(want, df = survey::degf(design))))
  testthat::expect_lt(abs(found$estimate - coef(want)) / width, 0.05)
  testthat::expect_lt(abs((found$upper - found$lower) / width - 1), 0.15)
}

test_that("the limits of a mean are those of svymean()", {
  for (design in list(districts, types, stages)) expect_like_survey(api00 ~ 1, design)
  expect_like_survey(HI_CHOL ~ 1, nhanes)
  expect_match(printed(automatic(api00 ~ 1, districts)), "in 15 clusters, with a finite population")
  fit <- automatic(api00 ~ 1, survey::svydesign(~dnum, weights = ~pw, data = api$apiclus1))
  by_hand <- automatic(
    api00 ~ 1, data = api$apiclus1, weights = pw, weight_type = "sampling", cluster = dnum
  )
  expect_each(confint(by_hand, "mean"), confint(fit, "mean"))
})

totals <- c(6194, 3914069)
whole <- rbind(api$apistrat, transform(api$apistrat[1L, ], stype = "whole", fpc = 1))
asked <- list(
  calibrated = survey::calibrate(districts, ~api99, totals),
  sharp = survey::calibrate(types, ~api99, totals), jackknife = survey::as.svrepdesign(districts),
  bootstrap = seeded(1, survey::as.svrepdesign(types, "bootstrap", replicates = 80)),
  poststrata = survey::postStratify(
    districts, ~stype, data.frame(stype = c("E", "H", "M"), Freq = c(4421, 755, 1018))
  ),
  most = survey::svydesign(~1, fpc = rep(225, 200), data = api$apisrs),
  whole = survey::svydesign(~1, strata = ~stype, fpc = ~fpc, data = whole)
)

test_that("replicates, calibration and a finite population give the limits of svymean()", {
  for (design in c(asked, list(subset(asked$sharp, stype == "E")))) {
    for (formula in c(~api00, ~meals, ~ I(1 * (meals > 40)))) {
      found <- sdist_table(design, formula, parm = "mean")
      want <- c(confint(survey::svymean(formula, design), df = survey::degf(design)))
      expect_close(c(found$lower, found$upper), want, 0.15 * diff(want))
    }
  }
})

test_that("contrasts, trends and bootstraps follow such designs too", {
  for (design in asked[c("sharp", "jackknife", "most")]) {
    found <- sdist_contrast(automatic(api00 ~ I(meals > 40), data = design), "mean")
    want <- c(survey::svyttest(api00 ~ I(meals > 40), design)$conf.int)
    expect_close(c(found$lower, found$upper), want, 0.2 * diff(want))
    trend <- sdist_trend(I(api00 > 650) ~ meals, design)
    peer <- survey::svyglm(I(api00 > 650) ~ meals, design, family = quasibinomial)
    expect_each(unname(sqrt(diag(vcov(trend)))), unname(survey::SE(peer)), 0.3)
    expect_error(confint(trend, B = 99), "cannot follow a design with")
  }
  fit <- fitsdist(api00 ~ 1, asked$jackknife, method = "mle", fixed = list(g = 1, h = 2))
  errors <- c(sd(seeded(1, bootsdist(fit, 299))$estimates[, "x0"]))
  expect_each(errors, unname(survey::SE(survey::svymean(~api00, asked$jackknife))), 0.25)
})

test_that("a table names the columns of a design that it leaves out, and no others", {
  design <- survey::svydesign(~dnum, weights = ~pw, data = api$apiclus1[c("dnum", "pw", "api00")])
  expect_message(
    found <- sdist_table(update(design, half = api00 / 2), parm = "mean"), "dnum and pw"
  )
  expect_identical(found$variable, c("api00", "half"))
})

test_that("a subset is a domain, however it is made", {
  expect_like_survey(api00 ~ 1, subset(types, meals > 30))
  expect_like_survey(HI_CHOL ~ 1, subset(nhanes, race == 3 & RIAGENDR == 1))
  chosen <- api$apistrat$meals > 30
  fits <- list(
    automatic(api00 ~ 1, data = subset(types, meals > 30)),
    automatic(api00 ~ 1, data = types, subset = meals > 30),
    automatic(api00 ~ 1, data = types[chosen, , drop = FALSE]),
    automatic(api00 ~ I(meals > 30), data = types)[["TRUE"]]
  )
  for (fit in fits) {
    expect_identical(nobs(fit), as.double(sum(chosen)))
    expect_each(confint(fit, "mean"), confint(fits[[1]], "mean"), 1e-6)
  }
})

test_that("a contrast of domains is that of svyttest()", {
  found <- sdist_contrast(automatic(HI_CHOL ~ RIAGENDR, data = nhanes, na.rm = TRUE), "mean")
  want <- survey::svyttest(HI_CHOL ~ RIAGENDR, nhanes)$conf.int
  expect_close(c(found$lower, found$upper), c(want), 0.1 * diff(c(want)))
})

test_that("the bootstrap of strata with two clusters has their variance", {
  rows <- seeded(1, data.frame(unit = rep(1:60, 10), y = rnorm(60)[rep(1:60, 10)] + rnorm(600)))
  design <- survey::svydesign(~unit, strata = ~ I(unit %% 30), weights = rep(1, 600), data = rows)
  fit <- fitsdist(y ~ 1, design, method = "mle", fixed = list(g = 1, h = 2))
  boot <- seeded(1, bootsdist(fit, 499))
  expect_close(sd(boot$estimates[, "x0"]) / c(survey::SE(survey::svymean(~y, design))), 1, 0.12)
})

test_that("a design that cannot be followed is refused", {
  phases <- survey::twophase(list(~1, ~1), subset = ~ I(meals > 30), data = api$apisrs)
  expect_error(automatic(api00 ~ 1, data = phases), "twophase2")
  far <- survey::calibrate(districts, ~api99, c(6194, 6194 * 800))
  expect_error(automatic(api00 ~ 1, data = far), "negative weight.*raking")
  expect_error(automatic(api00 ~ 1, data = districts, cluster = cnum), "its own sampling weights")
  expect_error(automatic(districts), "design as `data`")
})
