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
  fit <- automatic(api00 ~ 1, districts)
  expect_match(printed(fit), "in 15 clusters.*a finite population correction. That is not used")
  expect_match(printed(automatic(api00 ~ 1, data = stages)), "later stages")
  by_hand <- automatic(
    api00 ~ 1, data = api$apiclus1, weights = pw, weight_type = "sampling", cluster = dnum
  )
  expect_each(confint(by_hand, "mean"), confint(fit, "mean"))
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
  expect_error(automatic(api00 ~ 1, data = survey::as.svrepdesign(districts)), "svyrep.design")
  expect_error(automatic(api00 ~ 1, data = districts, cluster = cnum), "its own sampling weights")
  expect_error(automatic(districts), "design as `data`")
})
