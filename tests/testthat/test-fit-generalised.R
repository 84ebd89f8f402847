generalised <- function(...) fitsdist(..., family = "gs")

test_that("every best known distance is reached", {
  skip_if_not_installed("MASS")
  expect_lte(max(best_known_ratios(read.csv(reference_file("gs_best_known.csv")))), 1.0001)
})

test_that("no fit is worse than the truth or than the S fit, and all hold the data", {
  skip_on_cran()
  seeded(1, for (i in 1:20) {
    drawn <- random_sample("gs")
    for (method in searching_methods) {
      fit <- generalised(drawn$x, method)
      expect_true(covers_data(coef(fit), drawn$x))
      expect_lte(fit$distance, fitsdist(drawn$x, method)$distance)
      if (method %in% paper_distances && covers_data(drawn$theta, drawn$x)) {
        truth <- distance_at(drawn$theta, drawn$x, method)
        expect_lte(distance_at(coef(fit), drawn$x, method), truth * (1 + 1e-6))
      }
    }
  })
})

test_that("large samples recover light and heavy tails", {
  for (theta in list(c(0.5, 1.6, 0.4, 1, 0), c(0.8, 2, 1.4, 1, 0), c(-0.5, 1, -0.5, 1, 0))) {
    x <- at_theta(qsdist, ppoints(6000), theta)
    for (method in c("cvm", "ks", "ad", "quantile")) {
      expect_close(coef(generalised(x, method)), theta, 1e-4)
    }
  }
})

test_that("the likelihood is maximised, and never by a spike", {
  x <- seeded(2, rgsdist(200, 0.6, 2, 0.6))
  fit <- generalised(x, "mle")
  minus_log <- function(theta) min(-sum(at_theta(dsdist, x, theta, log = TRUE)), 1e10)
  expect_each(fit$distance, minus_log(coef(fit)))
  expect_gte(suppressWarnings(optim(coef(fit), minus_log))$value, fit$distance - 1e-6)
  steep <- generalised(seeded(3, rbeta(100, 2, 0.5)), "mle")
  expect_identical(steep$rule, "upper_end")
  expect_gt(psdist(max(steep$sample$x), steep, lower.tail = FALSE), 1e-3)
  tied <- generalised(c(rep(5, 40), 1:4, 6:11), "mle")
  expect_lt(diff(psdist(5 + c(-1e-3, 1e-3), tied)), 0.05)
})

test_that("any set of parameters can be held", {
  held <- list(g = 0.8, h = 3, gamma = 0.9, alpha = 0.06, x0 = 36)
  for (i in 1:31) {
    fixed <- held[bitwAnd(i, 2^(0:4)) > 0]
    for (method in c("cvm", "ks", "mle")) {
      fit <- generalised(rain, method, fixed = fixed)
      expect_identical(coef(fit)[names(fixed)], unlist(fixed))
      expect_true(covers_data(coef(fit), rain))
      expect_lte(fit$distance, generalised(rain, method, fixed = held)$distance)
    }
  }
  expect_identical(coef(generalised(rain, fixed = list(gamma = 1)))[-3], coef(fitsdist(rain)))
  expect_error(fitsdist(rain, fixed = list(gamma = 2)), "family = \"gs\"")
  expect_error(generalised(rain, "graphical"), "only for `family = \"s\"`")
})

test_that("censored and binned data, every interval and the test work", {
  skip_if_not_installed("survival")
  delayed <- with(survival::pbc, survival::Surv(age, age + time / 365.25, status == 2))
  for (x in list(rain, lung_times(), hist(Nile, plot = FALSE), delayed)) {
    fit <- generalised(x, "mle")
    expect_each(fit$distance, -c(logLik(fit)), 1e-7)
    expect_gte(logLik(fit), logLik(fitsdist(x, "mle")))
    expect_length(seeded(1, gofsdist(fit, 9))$replicates, 9)
  }
  boot <- seeded(1, bootsdist(generalised(rain), 199))
  expect_identical(coef(generalised(sdist_resample(boot, 4))), boot$estimates[4, ])
  for (type in all_types) {
    ends <- suppressWarnings(confint(boot, c("gamma", "median", "mode"), type = type))
    expect_true(all(ends[, 1] < ends[, 2]))
  }
  fit <- generalised(rain, "mle")
  lower <- confint(fit, "gamma", type = "profile")[1]
  expect_close(
    logLik(fit) - logLik(generalised(rain, "mle", fixed = c(gamma = lower))), 1.9207, 1e-3
  )
})

test_that("members of the family are recovered by approximation", {
  targets <- list(
    function(p) (1 - p)^-0.3, function(p) (p / (1 - p))^(1 / 3), function(p) (-log(p))^-0.2, qunif
  )
  for (target in targets) expect_lt(sdist_approx(target, family = "gs")$max_error, 1e-7)
})
