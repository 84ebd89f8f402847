test_that("every best known distance is reached", {
  skip_if_not_installed("MASS")
  skip_if_not_installed("boot")
  expect_lte(max(best_known_ratios(read.csv(reference_file("best_known.csv")))), 1.0001)
})

test_that("no fit is further from simulated data than the truth", {
  seeded(1, for (i in 1:50) {
    drawn <- random_sample()
    for (method in paper_distances) {
      fit <- fitsdist(drawn$x, method)
      expect_lte(lower_end(coef(fit)), min(drawn$x))
      expect_each(fit$distance, distance_at(coef(fit), drawn$x, method), tolerance = 1e-6)
      if (lower_end(drawn$theta) <= min(drawn$x)) {
        expect_lte(fit$distance, distance_at(drawn$theta, drawn$x, method) * (1 + 1e-6))
      }
    }
  })
})

# Nelder-Mead from the fit, over the free parameters, within the search range and the constraint.
polished <- function(fit, objective, floor) {
  free <- setdiff(names(coef(fit)), names(fit$fixed))
  suppressWarnings(optim(coef(fit)[free], control = list(maxit = 300), function(values) {
    theta <- replace(coef(fit), free, values)
    gap <- theta[[2]] - theta[[1]]
    valid <- gap > 0.999e-3 && (gap < 1001 || gap == Inf) && theta[[3]] > 0
    if (valid && lower_end(theta) <= floor) objective(theta) else 1e10
  }))$value
}

test_that("a general optimiser cannot improve on any method", {
  x <- seeded(2, sort(rsdist(60, 0.6, 3)))
  objectives <- list(
    ad = function(theta) distance_at(theta, x, "ad"),
    mle = function(theta) -sum(at_theta(dsdist, x, theta, log = TRUE)),
    mps = function(theta) -sum(log(diff(c(0, at_theta(psdist, x, theta), 1)))),
    quantile = function(theta) sum((x - at_theta(qsdist, (1:60 - 0.5) / 60, theta))^2)
  )
  for (method in names(objectives)) {
    fit <- fitsdist(x, method)
    expect_each(fit$distance, objectives[[method]](coef(fit)), tolerance = 1e-7)
    expect_gte(polished(fit, objectives[[method]], x[1]), fit$distance * (1 - 1e-6))
  }
})

test_that("any set of parameters can be held", {
  held <- list(g = 0.8, h = 3, alpha = 0.06, x0 = 36)
  patterns <- c(lapply(1:15, function(i) held[bitwAnd(i, 2^(0:3)) > 0]), list(list(h = Inf)))
  for (fixed in patterns) {
    for (method in all_methods) {
      expect_identical(coef(fitsdist(rain, method, fixed = fixed))[names(fixed)], unlist(fixed))
    }
    fit <- fitsdist(rain, fixed = fixed)
    if (length(fixed) < 4) {
      expect_gte(
        polished(fit, function(theta) distance_at(theta, rain, "cvm"), 7), fit$distance * (1 - 1e-5)
      )
    }
  }
})

test_that("F0 moves the anchor and nothing else", {
  plain <- fitsdist(rain)
  expect_each(coef(fitsdist(rain, F0 = 0.9))[["x0"]], quantile(plain, 0.9)[[1]])
  expect_identical(quantile(fitsdist(rivers, F0 = 0, fixed = list(x0 = 0)), 0)[[1]], 0)
})

test_that("a fit is deterministic, needs no start and leaves the seed alone", {
  seeded(3, {
    before <- .Random.seed
    fit <- fitsdist(rain, "ks")
    expect_identical(.Random.seed, before)
  })
  expect_identical(coef(fitsdist(rev(rain), "ks")), coef(fit))
  expect_each(
    fitsdist(rain, "ks", start = list(g = -3, alpha = 50))$distance, fit$distance, tolerance = 1e-6
  )
})

test_that("a fit follows any change of location and scale", {
  x <- seeded(4, round(rsdist(80, 0.5, 2.6) * 2^20) / 2^20)
  for (method in all_methods) {
    want <- quantile(fitsdist(x, method))
    expect_close(quantile(fitsdist(x * 1e-12, method)) * 1e12, want, 1e-6)
    expect_close(quantile(fitsdist(x * 1e12, method)) / 1e12, want, 1e-6)
    expect_close(quantile(fitsdist(x + 1e9, method)) - 1e9, want, 1e-6)
  }
})

test_that("awkward samples work with every method and interval", {
  skip_on_cran()
  samples <- seeded(5, list(
    rgamma(200, 1800, 1400), 10^runif(100, -3, 3), c(rep(0, 30), rexp(70)),
    c(rep(5, 80), 1, 2, 7, 9),
    c(1.2, 3.4, 2.2, 8, 4.1)
  ))
  for (x in samples) {
    for (method in all_methods) {
      fit <- expect_silent(fitsdist(x, method))
      expect_true(all(is.finite(c(coef(fit), fit$distance))))
      if (method %in% searching_methods) expect_lte(lower_end(coef(fit)), min(x))
      boot <- suppressWarnings(seeded(1, bootsdist(fit, 39)))
      for (type in all_types) {
        ends <- suppressWarnings(confint(boot, type = type))
        expect_true(all(ends[, 1] <= ends[, 2]))
      }
    }
  }
})

test_that("one huge outlier does not move a distance fit", {
  x <- seeded(6, rlogis(3000))
  for (method in c(paper_distances, "regression")) {
    expect_close(quantile(fitsdist(c(x, 1e9), method)), quantile(fitsdist(x, method)), 0.03)
  }
  for (method in c("ad", "mle", "mps")) expect_true(is.finite(fitsdist(c(x, 1e9), method)$distance))
})

test_that("large samples recover the parameters", {
  x <- qsdist(ppoints(20000), 0.5, 1.6)
  # These points are the targets of the distances. The likelihoods see a sample short of its tails.
  reached <- c(ad = 5e-6, regression = 2e-5, mle = 0.008, mps = 0.013)
  for (method in searching_methods) {
    tolerance <- if (method %in% names(reached)) reached[[method]] else 1e-8
    expect_close(coef(fitsdist(x, method)), c(0.5, 1.6, 1, 0), tolerance)
  }
  expect_close(coef(fitsdist(x, "regression", form = "density")), c(0.5, 1.6, 1, 0), 0.1)
  expect_close(coef(fitsdist(qsdist(ppoints(20000), 0.5, 5), "graphical")), c(0.5, 5, 1, 0), 0.6)
})

test_that("among equal supremum distances the closest in squares is chosen", {
  x <- c(rep(0, 40), qlogis(ppoints(60)))
  fit <- fitsdist(x, "ks")
  expect_each(fit$distance, 0.2, tolerance = 1e-6)
  tied <- function(theta) {
    if (distance_at(theta, x, "ks") > 0.2 + 1e-7) 1e10 else distance_at(theta, x, "cvm")
  }
  expect_gte(polished(fit, tied, min(x)), distance_at(coef(fit), x, "cvm") * (1 - 1e-4))
})

test_that("the combined method reproduces the paper's Table 1", {
  x <- seeded(7, rexp(100))
  expect_close(coef(fitsdist(x, "combined")), c(0.810135, 1.40772, 1 / sd(x), median(x)), 5e-6)
})

test_that("maximum likelihood agrees with MASS for the logistic shape", {
  skip_if_not_installed("MASS")
  peer <- MASS::fitdistr(rain, "logistic", control = list(reltol = 1e-14))
  fit <- fitsdist(rain, "mle", fixed = list(g = 1, h = 2))
  expect_each(c(coef(fit)[[4]], 1 / coef(fit)[[3]]), unname(peer$estimate), tolerance = 1e-5)
  expect_each(c(AIC(fit), BIC(fit)), c(AIC(peer), BIC(peer)))
})

test_that("maximum likelihood never returns a spike", {
  steep <- fitsdist(seeded(8, rgamma(100, 0.5)), "mle")
  expect_identical(steep$rule, "held_end")
  expect_gt(at_theta(psdist, min(steep$sample$x), coef(steep)), 1e-3)
  expect_match(printed(steep), "unbounded")
  expect_each(lower_end(coef(fitsdist(stackloss$Air.Flow, "mle"))), 47)
  expect_each(lower_end(coef(fitsdist(c(rep(0, 80), 1:4), "mle"))), -0.5)
  expect_lte(coef(fitsdist(c(rep(10, 80), 1:4), "mle"))[["g"]], 1)
})

test_that("censored fits agree with survreg for the logistic shape", {
  skip_if_not_installed("survival")
  skip_if_not_installed("fitdistrplus")
  frames <- list(
    package_data("salinity", "fitdistrplus"), log10(package_data("smokedfish", "fitdistrplus"))
  )
  as_surv <- function(x) {
    if (is.data.frame(x)) survival::Surv(x$left, x$right, type = "interval2") else x
  }
  left <- survival::Surv(pmax(rain, 15), rain > 15, type = "left")
  for (x in c(frames, list(lung_times(), left))) {
    peer <- survival::survreg(as_surv(x) ~ 1, dist = "logistic", rel.tolerance = 1e-13)
    fit <- fitsdist(x, fixed = list(g = 1, h = 2))
    expect_each(
      c(coef(fit)[[4]], 1 / coef(fit)[[3]]), c(coef(peer)[[1]], peer$scale), tolerance = 1e-6
    )
    expect_each(c(logLik(fit)), c(logLik(peer)))
    expect_gt(logLik(fitsdist(x)), logLik(fit))
    expect_identical(coef(fitsdist(as_surv(x))), coef(fitsdist(x)))
  }
})

test_that("a histogram is fitted as binned counts", {
  bins <- hist(Nile, plot = FALSE)
  fit <- fitsdist(bins)
  expect_each(
    c(logLik(fit)), sum(bins$counts * log(diff(at_theta(psdist, bins$breaks, coef(fit)))))
  )
  expect_close(quantile(fitsdist(bins, "regression"), 0.5), median(Nile), 20)
  expect_identical(fit$label, "Nile")
})
