skip_if_not_installed("survival")
fits <- fits_of_every_kind()
p <- c(0.001, 0.01, 1:19 / 20, 0.99, 0.999)

test_that("limits rise with p, and nest by level", {
  for (fit in c(fits, fits_of_every_kind(refine = FALSE)[c("exact", "heaped", "counts")])) {
    ends <- lapply(c(0.8, 0.95, 0.999), \(level) quietly(confint(fit, level = level, probs = p)))
    expect_true(all(diff(ends[[2]]) >= 0))
    nested <- cbind(ends[[3]][, 1], ends[[2]][, 1], ends[[1]], ends[[2]][, 2], ends[[3]][, 2])
    expect_true(all(diff(t(nested)) >= 0))
    flat <- ends[[2]][, 1] == ends[[2]][, 2]
    expect_true(all(has_mass_at(as_proxy(fit), ends[[2]][flat, 1])))
  }
})

test_that("only a fit that keeps to the family has an interval stretched, and says so", {
  for (fit in fits) {
    found <- quietly(sdist_estimate(fit, "mean", probs = p))
    expect_false("stretched" %in% names(attr(found, "cautions")))
  }
  found <- sdist_estimate(automatic(faithful$waiting, refine = FALSE), probs = 0.5)
  expect_identical(found$lower, found$estimate)
  expect_identical(found$upper, confint(automatic(faithful$waiting), probs = 0.5)[[2]])
  expect_match(printed(found), "50% lies outside the interval.*stretched")
})

test_that("two ways to ask one question agree", {
  skip_on_cran()
  for (fit in fits) {
    ends <- quietly(confint(fit, "median", probs = c(0.5, 0.85), statistic = median))
    expect_identical(ends[1, ], ends[2, ])
    expect_identical(ends[1, ], ends[4, ])
    # Just outside a limit of the quantile, 15% is outside the limits of the exceedance.
    near <- c(ends[3, 1] - 1e-6, ends[3, 1] + 1e-6, ends[3, 2] - 1e-6, ends[3, 2] + 1e-6)
    exceed <- confint(fit, exceed = near)
    expect_identical(unname(c(exceed[1:2, 1], exceed[3:4, 2]) > 0.15), c(TRUE, FALSE, TRUE, FALSE))
  }
})

test_that("results follow a change of unit", {
  kinds <- kinds_of_data()
  for (name in names(kinds)) {
    answer <- function(fit) as.matrix(quietly(sdist_estimate(fit, "mean", c(0.1, 0.9)))[-1])
    for (unit in c(1e-9, 1234.567)) {
      expect_close(answer(fit_kind(kinds[[name]], unit)) / unit, answer(fits[[name]]), 1e-6)
    }
  }
})

test_that("a mean and its upper limit are not below the least that the data allow", {
  skip_if_not_installed("NADA")
  fan <- subset(package_data("CuZn", "NADA"), Zone == "AlluvialFan" & !is.na(Zn))
  pyrene <- with(package_data("ShePyrene", "NADA"), automatic(
    survival::Surv(Pyrene, !PyreneCen, type = "left")
  ))
  outlying <- list(
    pyrene, automatic(survival::Surv(fan$Zn, !fan$ZnCen, type = "left")),
    automatic(c(qnorm(ppoints(200), 10), 1e4))
  )
  for (fit in c(fits[names(fits) != "late_entry"], outlying)) {
    rows <- observations(fit$sample)
    least <- weighted.mean(pmax(rows$left, fit$bounds[1]), rows$count)
    expect_gt(sdist_estimate(fit, "mean", side = "upper")$upper, least)
    if (fit$sample$kind != "exact") expect_gte(mean(fit), least)
  }
  plain <- update(pyrene, refine = FALSE)
  expect_match(printed(sdist_estimate(plain, "mean")), "that of the sample is at least 153")
})

test_that("where the data speak, the limits are those of plain counting", {
  binomial <- function(count, n) c(binom.test(count, n)$conf.int)
  y <- seeded(1, rlnorm(200, 0, 1.5))
  detected <- automatic(survival::Surv(pmax(y, 3), y >= 3, type = "left"))
  expect_close(confint(detected, exceed = 10), binomial(12, 200), 0.012)
  expect_close(confint(automatic(quakes$mag), exceed = 4.45), binomial(623, 1000), 0.008)
  shares <- automatic(c(rep(0, 10), qbeta(ppoints(70), 2, 2), rep(1, 20)), bounds = 0:1)
  expect_close(confint(shares, exceed = 0.99), binomial(20, 100), 0.015)

  times <- survival::survfit(lung_times() ~ 1)
  counted <- unlist(summary(times, 365)[c("lower", "upper")])
  expect_close(confint(automatic(lung_times()), exceed = 365.5), counted, 0.025)

  skip_if_not_installed("survey")
  rows <- data.frame(x = seeded(1, rnorm(200, 50, 5)), w = rep(c(1, 20), c(180, 20)))
  design <- survey::svydesign(~1, weights = ~w, data = rows)
  surveyed <- automatic(rows$x, weights = rows$w, weight_type = "sampling")
  expect_close(confint(surveyed, "mean"), confint(survey::svymean(~x, design)), 0.4)
})

test_that("heavy tails get finite limits that are not cut short", {
  skip_if_not_installed("fitdistrplus")
  danish <- sdist_estimate(automatic(package_data("danishuni", "fitdistrplus")$Loss), "mean")
  expect_true(danish$lower > 2.9 && danish$lower < 3.3 && danish$upper > 3.78 && danish$upper < 5.5)
  upper <- seeded(1, replicate(40, confint(automatic(runif(200)^-0.5), probs = 0.999)[2]))
  expect_lte(sum(upper < sqrt(1000)), 3)
  meanless <- automatic(seeded(1, runif(1000)^-1.25))
  expect_match(printed(sdist_estimate(meanless, "mean")), "may be no mean")
  expect_no_match(printed(sdist_estimate(meanless, probs = 0.5)), "may be no mean")
  skip_if_not_installed("ssddata")
  found <- sdist_estimate(automatic(ssddata::ccme_endosulfan$Conc), "mean", probs = 0.05)
  expect_true(all(found$lower > 0 & found$upper < 1e4))
})

test_that("cautions are printed with the numbers", {
  values <- qlnorm(ppoints(40), 7, 0.5)
  found <- sdist_estimate(automatic(c(values, sum(values))), "mean")
  expect_named(attr(found, "cautions"), "impossible")
  expect_match(printed(found), "Caution: The largest value")
})

test_that("a shortfall is the mean beyond its quantile", {
  held <- fitsdist(rivers, F0 = 0, fixed = list(g = 0, h = 1, x0 = 0))
  scale <- 1 / coef(held)[["alpha"]]
  found <- seeded(1, sdist_estimate(held, shortfall = c(0.99, 0.2), B = 99))
  expect_identical(found$quantity, c("mean above 99%", "mean below 20%"))
  expect_each(found$estimate, scale * c(1 + log(100), 1 + 4 * log(0.8)), 1e-6)
  for (fit in fits[c("exact", "ceiling", "zeros", "counts")]) {
    found <- sdist_estimate(fit, probs = 0.8, shortfall = c(0.8, 0.4))
    q <- qsdist(ppoints(1e5), fit)
    expect_each(found$estimate[2:3], c(mean(q[-(1:8e4)]), mean(q[1:4e4])), 1e-3)
    expect_true(all(found[2, -1] >= found[1, -1]))
  }
})

test_that("a statistic sees each law in the user's units, for any method", {
  ppk <- function(d) c(Ppk = (4000 - median(d)) / diff(quantile(d, c(0.5, 0.99), names = FALSE)))
  same <- function(d) c(mean(d), psdist(1000, d, lower.tail = FALSE))
  for (source in list(automatic(rivers), seeded(1, bootsdist(fitsdist(rivers, "mle"), 199)))) {
    found <- sdist_estimate(source, "mean", exceed = 1000, statistic = same)
    expect_each(unname(as.matrix(found[1:2, -1])), unname(as.matrix(found[3:4, -1])), 1e-9)
    expect_identical(sdist_estimate(source, statistic = ppk)$quantity, "Ppk")
  }
  expect_error(sdist_estimate(fits$exact, statistic = "mean"), "function of a distribution")
  expect_error(sdist_estimate(fits$exact, statistic = \(d) "a"), "must return numbers")
})

test_that("quantities keep the order in which they were asked for", {
  found <- confint(fits$exact, c("x0", "mean", "g", "median"), probs = 0.1, fun = \(theta) 1)
  expect_identical(rownames(found), c("x0", "mean", "g", "median", "10%", "value"))
  expect_identical(found[2, ], confint(fits$exact, "mean")[1, ])
  expect_identical(found[3, ], confint(fits$exact, "g")[1, ])
})

test_that("simulated samples carry the uncertainty that is reported", {
  fit <- fits$exact
  samples <- simulate(fit, 400, 1, n = 4000, uncertainty = TRUE)
  spread <- quantile(vapply(samples, quantile, 0, 0.9), c(0.1, 0.9))
  expect_close(spread, confint(fit, probs = 0.9, level = 0.8), 0.2)
  expect_identical(simulate(seeded(1, bootsdist(fit, 9)), 400, 1, n = 4000), samples)
  plain <- simulate(fitsdist(rivers), 5, 1, uncertainty = TRUE, B = 19)
  expect_gt(sd(attr(plain, "parameters")[, "x0"]), 0)
})

test_that("many groups or probabilities give the same limits on any workers", {
  groups <- automatic(weight ~ feed, data = chickwts)
  ends <- withr::with_options(list(sdist.threads = 1), confint(groups, probs = 0.5))
  expect_identical(withr::with_options(list(sdist.threads = 2), confint(groups, probs = 0.5)), ends)
  many <- confint(fits$exact, "mean", probs = 1:1499 / 1500, exceed = 5)
  expect_each(many[c(1, 751, 1501), ], confint(fits$exact, "mean", probs = 0.5, exceed = 5), 1e-12)
  skip_if_not_installed("future")
  expect_identical(confint(groups, probs = 0.5, parallel = "future"), ends)
})

test_that("the coefficients of a large sample have the limits of its likelihood", {
  x <- qlogis(ppoints(3000))
  limit <- seeded(1, rnorm(3000, 6))
  censored <- data.frame(left = pmin(x, limit), right = ifelse(x > limit, NA, x))
  for (data in list(x, censored)) {
    ends <- confint(automatic(data, fixed = list(g = 1, h = 2, gamma = 1)), "x0")
    # They may be wider than Wald's, for the family's being only near the truth, but not narrower.
    wald <- qnorm(0.975) * sqrt(3 / 3000)
    expect_close(ends / wald, c(-1.15, 1.15), 0.2)
  }
})

test_that("very unequal sampling weights get a caution, or no limits", {
  surveyed <- function(heavy) {
    automatic(qnorm(ppoints(40)), weights = replace(rep(1, 40), 9, heavy), weight_type = "sampling")
  }
  expect_length(summary(surveyed(2))$cautions, 0)
  expect_match(summary(surveyed(20))$cautions[["small_sample"]], "worth only 8 values")
  expect_error(sdist_estimate(surveyed(1000)), "Nearly all the sampling weight is on one row")
})

test_that("confint() and sdist_estimate() stretch the same intervals, and both say so", {
  plain <- automatic(faithful$waiting, refine = FALSE)
  shifted <- rain_boot
  shifted$estimates[, "x0"] <- shifted$estimates[, "x0"] + 20
  for (model in list(plain, shifted)) {
    expect_message(ends <- confint(model, probs = 0.5), "50% lies outside.*stretched")
    found <- sdist_estimate(model, probs = 0.5)
    expect_identical(c(ends), c(found$estimate, found$upper))
    expect_match(attr(found, "cautions")[["stretched"]], "50% lies outside")
  }
  ends <- expect_silent(confint(shifted, probs = 0.5, type = "percentile"))
  found <- sdist_estimate(shifted, probs = 0.5, type = "percentile")
  expect_identical(c(ends), c(found$lower, found$upper))
  expect_gt(found$lower, found$estimate)
})
