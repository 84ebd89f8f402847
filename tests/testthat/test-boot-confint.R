medians <- rain_boot$estimates[, "x0"]

test_that("percentile intervals are order statistics, with the edge as its limit", {
  ends <- confint(rain_boot, type = "percentile")
  expect_identical(dimnames(ends), list(c("g", "h", "alpha", "x0"), c("2.5 %", "97.5 %")))
  expect_each(unname(ends["x0", ]), sort(medians)[c(25, 975)])
  expect_identical(ends["alpha", 2], Inf)
  expect_identical(seeded(1, confint(rain_boot$fit, B = 999)), confint(rain_boot))
  expect_identical(seeded(1, confint(fitsdist(ppoints(60)), "h", B = 99))[, 2], Inf)
})

test_that("the adjusted interval is shifted within its cap, and widened except for supremum fits", {
  expect_scores <- function(boot, name, z) {
    values <- boot$estimates[, name]
    shift <- 2 * qnorm(mean(values < coef(boot)[name]))
    shift <- sign(shift) * min(abs(shift), 4.5 / sqrt(70))
    expect_close(ecdf(values)(confint(boot, name)), pnorm(shift + c(-z, z)), 0.002)
  }
  expect_scores(rain_boot, "x0", 1.07 * qnorm(0.975))
  expect_scores(seeded(1, bootsdist(fitsdist(rain, "ks"), 999)), "g", qnorm(0.975))
  # With the shape held, a small sample has nearly Student's interval for its centre.
  x <- qlogis(ppoints(8))
  small <- seeded(1, bootsdist(fitsdist(x, "mle", fixed = list(g = 1, h = 2)), 3999))
  expect_close(confint(small, "x0") / c(t.test(x)$conf.int), 1.1, 0.15)
})

test_that("BCa agrees with boot.ci given the same replicates and influence values", {
  skip_if_not_installed("boot")
  left_out <- vapply(seq_along(rain), function(i) coef(fitsdist(rain[-i])), double(4))
  for (resample in c("nonparametric", "parametric")) {
    ours <- seeded(2, bootsdist(rain_boot$fit, 999, resample))
    shell <- seeded(1, boot::boot(rain, function(x, i) 0, R = 999))
    for (name in c("g", "x0")) {
      peer <- boot::boot.ci(
        shell, 0.8, "bca",
        t0 = coef(ours)[[name]], t = ours$estimates[, name],
        L = mean(left_out[name, ]) - left_out[name, ]
      )
      expect_each(c(confint(ours, name, 0.8, "bca")), peer$bca[4:5], tolerance = 1e-6)
    }
  }
})

test_that("BCa works for B below n, on the edge, and by groups", {
  expect_warning(
    ends <- seeded(3, confint(fitsdist(rivers), type = "bca", B = 30)), "most extreme replicate"
  )
  expect_false(anyNA(ends))
  x <- seeded(4, rsdist(1500, 0.5, 3))
  boot <- seeded(5, bootsdist(fitsdist(x), 199))
  expect_close(confint(boot, "x0", 0.8, "bca"), confint(boot, "x0", 0.8, "percentile"), 0.02)
})

test_that("the extreme interval has the paper's sizes and does not take a larger range", {
  expect_identical(vapply(c(0, 0.01, 0.05, 0.1), extreme_size, 0, level = 0.95), c(39, 45, 75, 125))
  ends <- confint(rain_boot, "x0", type = "extreme")
  expect_close(ecdf(medians)(ends), c(0.025, 0.975), 0.01)
  symmetric <- fitsdist(qlogis(ppoints(40)), fixed = list(g = 1, h = 2))
  small <- seeded(6, bootsdist(symmetric, 39))
  expect_each(
    c(seeded(6, confint(symmetric, "x0", type = "extreme"))), range(small$estimates[, "x0"])
  )
})

test_that("other quantities get the intervals of their replicates", {
  ends <- function(f) unname(sort(apply(rain_boot$estimates, 1, f))[c(25, 975)])
  percentile <- function(...) c(confint(rain_boot, ..., type = "percentile"))
  expect_each(percentile(probs = 0.95), ends(function(theta) at_theta(qsdist, 0.95, theta)))
  expect_each(percentile(exceed = 50), ends(function(theta) 1 - at_theta(psdist, 50, theta)))
  expect_each(percentile("lower"), ends(lower_end))
  expect_each(percentile("mean"), ends(function(theta) at_theta(msdist, 1, theta)))
  expect_each(
    percentile("mode"), ends(function(theta) do.call(sdist_properties, as.list(theta))$mode)
  )
  expect_each(percentile(function(theta) 2 * theta[["x0"]]), 2 * percentile("x0"))
  for (type in all_types) {
    table <- quantile(rain_boot, c(0.25, 0.9), type = type)
    expect_true(all(table[, 2] < table[, 1] & table[, 1] < table[, 3]))
  }
})

test_that("vcov is that of the replicates, and warns of the edge", {
  expect_warning(covariance <- vcov(rain_boot), "search bound")
  expect_each(covariance, cov(rain_boot$estimates))
})

test_that("odd levels and arguments get a warning or an error", {
  expect_warning(ends <- confint(rain_boot, "x0", 1 - 1e-12), "most extreme replicate")
  expect_each(c(ends), range(medians))
  expect_warning(quietly(confint(rain_boot$fit, B = 1)), "`B` of at least 39")
  expect_close(diff(c(confint(rain_boot, "x0", 1e-12))), 0, 1e-9)
  for (level in list(0, 1, 95, NA, double())) expect_error(
    confint(rain_boot, level = level), "`level`"
  )
  expect_error(confint(rain_boot, "beta"), "`parm` must be")
  expect_error(confint(rain_boot, B = 9), "Unused argument `B`")
  expect_error(confint(rain_boot, function(theta) "a"), "must return numbers")
  expect_identical(dim(quantile(rain_boot, double())), c(0L, 3L))
})

test_that("the limits of a bootstrap print plainly, say why one is infinite, and stay a matrix", {
  ends <- confint(seeded(1, bootsdist(fitsdist(rivers * 1000), 199)))
  expect_no_match(printed(ends), "e[-+]0")
  expect_match(printed(ends), "\"alpha\" is infinite because some replicates lie on the edge")
  expect_no_match(printed(confint(rain_boot, probs = 0.5)), "infinite")
  expect_match(printed(confint(rain_boot, probs = 1)), "have no end")
  expect_true(is.matrix(ends) && is.double(ends) && inherits(ends, "matrix"))
  expect_identical(ends[, ], unclass(ends))
  expect_identical(as.data.frame(ends), as.data.frame(unclass(ends)))
  expect_true(all.equal(ends, ends[, ]))
  expect_output(print(t(ends)), "alpha")
  far <- as_shown_limits(rbind(x0 = 1e6 + c(0.12, 0.57)))
  expect_match(printed(far), "1000000.12 1000000.57")
})
