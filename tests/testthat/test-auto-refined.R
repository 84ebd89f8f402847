hours <- c(rep(40, 220), round(qnorm(ppoints(180), 41, 13)))
visits <- rep(1:6, c(380, 240, 90, 20, 4, 1))

test_that("two modes are followed, and named", {
  fit <- automatic(faithful$waiting)
  expect_close(median(fit), 76, 1)
  expect_lt(dsdist(66, fit), min(dsdist(c(54, 80), fit)) / 2)
  expect_match(printed(fit), "two modes.*describe only its centre")
  expect_length(summary(fit)$cautions, 0)
  expect_lt(seeded(1, gofsdist(fit, 99))$p.value, 0.02)
  plain <- update(fit, refine = FALSE)
  expect_close(median(plain), 71.1, 0.05)
  expect_identical(coef(plain), coef(fit))
  expect_match(summary(plain)$cautions[["misfit"]], "refine = TRUE")
  expect_gt(attr(logLik(fit), "df"), 7)
  expect_lt(AIC(fit), AIC(plain) - 20)
})

test_that("true models are seldom refined, and then keep the family's estimate", {
  fits <- seeded(1, replicate(60, automatic(rgsdist(80, 0.7, 1.7, 1.1)), simplify = FALSE))
  plain <- Filter(function(fit) is.null(fit$refinement), fits)
  expect_gte(length(plain), 54)
  expect_identical(quantile(plain[[1]]), quantile(update(plain[[1]], refine = FALSE)))
})

test_that("a large sample outweighs the family", {
  p <- c(0.001, 0.01, 0.2, 0.5, 0.62, 0.9, 0.999)
  x <- seeded(1, rnorm(2e5, 4 * (runif(2e5) < 0.4)))
  q <- quantile(automatic(x), p)
  expect_close((0.6 * pnorm(q) + 0.4 * pnorm(q, 4) - p) / sqrt(p * (1 - p) / 2e5), 0, 3)
  skip_if_not_installed("survival")
  kappa <- with(survival::flchain, kappa[sex == "M"])
  expect_close(quantile(automatic(kappa), c(0.025, 0.975)) / c(0.39, 3.61), 1, 0.05)
})

test_that("a heap is a point mass, wherever it lies", {
  fit <- automatic(hours)
  expect_close(dsdist(40, fit), 0.55, 0.02)
  expect_match(printed(fit), "56% of the values are exactly 40")
  found <- sdist_estimate(fit, "mean", probs = 0.99)
  expect_close(found$estimate[1], mean(hours), 0.1)
  expect_true(all(found$upper < c(42, 85)))

  ceiling <- automatic(pmin(100, round(qnorm(ppoints(200), 90, 9))))
  found <- sdist_estimate(ceiling, exceed = c(100, 99.5))
  expect_close(found$estimate, c(0, 0.145), 0.005)
  expect_lt(found$upper[1], 0.025)

  wet <- qgamma(ppoints(70), 1.5, scale = 20)
  for (zeros in c(3, 30)) {
    stray <- automatic(c(rep(0, zeros), -1e-14, wet))
    expect_each(dsdist(0, stray), zeros / (71 + zeros))
    expect_close(mean(stray), sum(wet) / (71 + zeros), 0.5)
  }
})

test_that("ties on a coarse grid make neither heaps nor a comb", {
  inches <- seeded(1, round(rgamma(5000, 4, 0.1)))
  fit <- automatic(round(inches * 0.254, 1))
  expect_length(fit$refinement$at, 0)
  x <- seq(4, 18, by = 0.05)
  expect_close(dsdist(x, fit) / dgamma(x, 4, 0.1 / 0.254), 1, 0.25)
})

test_that("counts get a law on whole numbers", {
  fit <- automatic(visits)
  expect_match(printed(fit), "taken as counts")
  found <- sdist_estimate(fit, probs = 0.05, exceed = 1:3)
  expect_close(found$estimate, c(1, 0.483, 0.156, 0.034), 0.01)
  drawn <- seeded(1, rsdist(200, fit))
  expect_identical(drawn, round(drawn))
  expect_identical(dsdist(1.5, fit), 0)
  expect_each(cumsum(dsdist(0:8, fit)), psdist(0:8, fit))
  expect_identical(qsdist(psdist(1:5, fit), fit), as.double(1:5))
  expect_each(mean(fit), sum(0:99 * dsdist(0:99, fit)))
  expect_identical(sdist_properties(fit)$mode, 1)

  expect_false(automatic(visits, discrete = FALSE)$discrete)
  expect_false(automatic(faithful$waiting)$discrete)
  for (refine in c(TRUE, FALSE)) {
    wide <- automatic(rivers, discrete = TRUE, refine = refine)
    expect_each(sum(dsdist(0:900, wide)), psdist(900, wide))
  }
  expect_error(automatic(rain, discrete = TRUE), "needs whole numbers, but `x` holds 7.2")
  expect_error(fitsdist(visits, discrete = TRUE), "only to `method = \"auto\"`")
  expect_s3_class(update(automatic(rivers, refine = TRUE), "mle"), "fitsdist")
})

test_that("an exceedance at a recorded value says where the ties are", {
  fit <- automatic(quakes$mag)
  expect_match(printed(sdist_estimate(fit, exceed = 4.5)), "half of the ties.*`exceed = 4.55`")
  expect_no_match(printed(sdist_estimate(fit, exceed = 4.45)), "ties")
})

test_that("every refined fit is a proper distribution", {
  skip_if_not_installed("survival")
  u <- ppoints(20000)
  for (fit in fits_of_every_kind()) {
    q <- qsdist(u, fit)
    expect_false(is.unsorted(q))
    expect_close(q[1:9 * 2000], vapply(u[1:9 * 2000], qsdist, 0, fit), 1e-11)
    expect_close(qsdist(log1p(-u), fit, lower.tail = FALSE, log.p = TRUE), q, 1e-8)
    p <- psdist(q, fit)
    expect_close(p + psdist(q, fit, lower.tail = FALSE), 1, 1e-12)
    expect_close(exp(psdist(q, fit, log.p = TRUE)), p, 1e-12)
    jump <- has_mass_at(as_proxy(fit), q)
    expect_close(c(0, (p - u)[!jump]), 0, 1e-11)
    expect_true(all((p >= u & p - dsdist(q, fit) <= u)[jump]))
    # Between point masses the density is the slope of F.
    x <- q[!jump][1:50 * 200]
    x <- x[!is.na(x)]
    slope <- (psdist(x + 1e-7, fit) - psdist(x - 1e-7, fit)) / 2e-7
    expect_close(c(1, dsdist(x, fit) / slope), 1, 1e-4)
    expect_close(mean(fit) / mean(q), 1, 2e-3)
    expect_close(msdist(2, fit, central = TRUE) / var(q), 1, 0.03)
    if (fit$sample$kind != "binned") expect_close(mean(residuals(fit)), 0, 0.15)
  }
})

test_that("a tail stays sensible after a sharp peak, and heavy where the data are", {
  peaked <- seeded(1, c(rnorm(300, 0, 0.05), rnorm(100, 0, 3)))
  expect_lt(quantile(automatic(peaked), 0.9999), 4 * max(peaked))
  expect_close(mean(automatic(peaked)), mean(peaked), 0.1)
  heavy <- c(rep(3, 500), (1 - ppoints(2000))^-0.5)
  expect_close(log(quantile(automatic(heavy), 1 - 0.8e-4) / 100), 0, 0.4)
})

test_that("the bootstrap and other packages get the refined law", {
  fit <- automatic(hours)
  boot <- seeded(1, bootsdist(fit, 39, "parametric"))
  expect_close(mean(sdist_resample(boot, 2) == 40), 0.55, 0.08)
  expect_identical(c(confint(boot, probs = 0.5, type = "percentile")), c(40, 40))
  skip_if_not_installed("distributional")
  expect_identical(distributional::cdf(as_distribution(fit), 40), psdist(40, fit))
})

test_that("a row of totals is not absorbed", {
  values <- c(qlnorm(ppoints(40), 7, 0.2), qlnorm(ppoints(40), 8.5, 0.2))
  fit <- automatic(c(values, sum(values)))
  expect_match(summary(fit)$cautions[["impossible"]], "sum of all the others")
})

test_that("each group gets the fit that it gets alone", {
  dry <- c(rep(0, 12), qlnorm(ppoints(18), 0, 1.3))
  sites <- data.frame(site = rep(c("a", "b"), each = 30), y = c(dry, -0.1, qnorm(ppoints(29), 5)))
  fits <- automatic(y ~ site, data = sites)
  together <- sdist_estimate(fits, "mean")
  expect_identical(unlist(together[1, 3:5]), unlist(sdist_estimate(automatic(dry), "mean")[-1]))
  expect_match(printed(fits), "log\\(x\\) for a")
})

test_that("likelihoods are ranked only where they are comparable, in any unit", {
  skip_if_not_installed("fitdistrplus")
  wet <- c(rep(0, 20), qexp(ppoints(80)))
  apart <- sdist_compare(automatic(wet), "exp")
  expect_true(all(is.na(apart$table$AIC)))
  expect_match(printed(apart), "cannot be compared")
  criteria <- lapply(c(1, 100), function(unit) {
    sdist_compare(automatic(round(wet, 2) * unit, discrete = FALSE), "exp")$table$AIC
  })
  expect_each(criteria[[1]], criteria[[2]], 1e-5)
  counted <- sdist_compare(automatic(visits), "pois")$table
  expect_each(counted$logLik[2], sum(dpois(visits, mean(visits), log = TRUE)), 1e-6)
})

test_that("three tied maxima among other ties are no ceiling", {
  x <- round(qlnorm(ppoints(22), 2, 1), 1)
  x <- c(x, x[c(8, 13, 19)])
  expect_gt(confint(automatic(c(x, rep(70, 3))), probs = 0.95)[2], 75)
  expect_identical(automatic(c(x, rep(70, 6)))$refinement$at, 70)
})

test_that("a refinement keeps to a held lower end, and so do its limits", {
  fit <- automatic(faithful$eruptions, F0 = 0, fixed = list(x0 = 1.55), refine = TRUE)
  expect_gt(fit$refinement$df, 2)
  expect_gte(min(quantile(fit, 0), confint(fit, probs = 1e-4)), 1.55 - 1e-9)
  expect_each(unname(confint(fit, "x0")[1, ]), c(1.55, 1.55))
})

test_that("only modes that the data support are named", {
  mixed <- function(sizes, at) automatic(unlist(Map(\(n, at) qnorm(ppoints(n), at), sizes, at)))
  expect_identical(count_modes(mixed(c(200, 200, 200), c(0, 6, 12))), 3L)
  expect_identical(count_modes(mixed(c(950, 50), c(0, 10))), 2L)
  expect_identical(count_modes(automatic(faithful$waiting)), 2L)
  skip_if_not_installed("ismev")
  expect_no_match(printed(automatic(package_data("rain", "ismev"))), "modes")
})
