test_that("the default limits of a claim about the population are those of the automatic fit", {
  x <- faithful$eruptions
  ask <- function(fit) confint(fit, "mean", probs = c(0.05, 0.9), exceed = 4)
  wanted <- ask(automatic(x))
  set.seed(1)
  before <- .Random.seed
  for (method in c("cvm", "ks", "mle", "graphical")) {
    expect_identical(suppressMessages(ask(fitsdist(x, method))), wanted)
  }
  expect_identical(.Random.seed, before)
})

test_that("an estimate that the limits exclude gives way to the automatic one, and that is said", {
  fit <- fitsdist(faithful$eruptions)
  expect_lt(quantile(fit, 0.05), 0)
  found <- sdist_estimate(fit, probs = c(0.05, 0.5))
  expect_each(found$estimate[1L], quantile(faithful$eruptions, 0.05, names = FALSE), 0.03)
  expect_identical(found$estimate[2L], unname(quantile(fit, 0.5)))
  expect_match(printed(found), "exclude the fit's own estimate of 5% \\(-1.27\\)\\. The answer")
  skip_if_not_installed("MASS")
  crime <- MASS::Boston$crim
  expect_each(sdist_estimate(fitsdist(crime), "mean")$estimate, mean(crime), 0.03)
})

test_that("coefficients keep their bootstrap, also beside a quantile", {
  fit <- fitsdist(rain)
  both <- seeded(1, confint(fit, c("x0", "mean", "g"), probs = 0.9, fun = \(p) c(h = p[["h"]])))
  expect_identical(rownames(both), c("x0", "mean", "g", "90%", "h"))
  own <- seeded(1, confint(bootsdist(fit), c("x0", "g", "h")))
  expect_identical(c(unclass(both)[c(1, 3, 5), ]), c(own))
  expect_identical(c(unclass(both)[c(2, 4), ]), c(confint(automatic(rain), "mean", probs = 0.9)))
})

test_that("a bootstrap, a type or a number of replicates gives the model's own limits", {
  fit <- fitsdist(rain)
  own <- confint(rain_boot, probs = 0.9)
  expect_identical(seeded(1, confint(fit, probs = 0.9, B = 999)), own)
  expect_identical(
    seeded(1, confint(fit, probs = 0.9, type = "adjusted")),
    seeded(1, confint(bootsdist(fit), probs = 0.9))
  )
  expect_gt(max(abs(confint(fit, probs = 0.9) - own)), 0.1)
})

test_that("every verb takes its default limits from the automatic fit", {
  ends <- function(table) unlist(table[c("lower", "upper")])
  same <- function(verb, ...) {
    expect_identical(ends(verb(fitsdist(...))), ends(verb(automatic(...))))
  }
  same(sdist_tolerance, rivers)
  same(\(fits) sdist_contrast(fits, "mean", probs = 0.9), len ~ supp, data = ToothGrowth)
  same(sdist_estimate, len ~ supp, data = ToothGrowth)
  same(sdist_estimate, weight ~ 1, data = ChickWeight, cluster = ~Chick)
  same(sdist_estimate, c(0, 0, 0, rain), bounds = c(0, Inf))
  same(sdist_estimate, pmax(rain, 15), censored = rain < 15)
  same(sdist_estimate, hist(rain, plot = FALSE))
  expect_identical(ends(sdist_table(cars, method = "cvm")), ends(sdist_table(cars)))
})

test_that("a plainly correlated ts is a series for the automatic fit, unless the user says not", {
  fit <- automatic(LakeHuron)
  expect_match(printed(fit), "taken as a series")
  declared <- confint(automatic(c(LakeHuron), serial = TRUE), "mean")
  expect_identical(confint(fit, "mean"), declared)
  expect_identical(confint(fitsdist(LakeHuron), "mean"), declared)
  expect_identical(confint(update(fitsdist(LakeHuron), "auto"), "mean"), declared)
  expect_identical(coef(update(fit, "cvm")), coef(fitsdist(c(LakeHuron))))
  expect_identical(
    confint(automatic(LakeHuron, serial = FALSE), "mean"), confint(automatic(c(LakeHuron)), "mean")
  )
  expect_no_match(printed(automatic(ts(seeded(1, rnorm(100))))), "series")
  halves <- data.frame(level = LakeHuron, half = gl(2, 49))
  expect_match(printed(automatic(level ~ half, data = halves)), "For 2: The data are a `ts`")
  expect_error(bootsdist(fit, resample = "parametric"), "serial = FALSE")
})
