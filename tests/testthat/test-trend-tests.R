skip_if_not_installed("mgcv")

draw_rows <- function(n) {
  data.frame(x = runif(n), z = runif(n), g = gl(10, 1, n), sex = gl(2, n / 2), noise = rnorm(n))
}
rows <- seeded(1, draw_rows(300))
p_value <- function(table, row = nrow(table)) table[row, "Pr(>Chi)"]

test_that("a strong term is found by all three tests", {
  rows$y <- with(rows, (sex == 2) * (6 + 2 * sin(9 * x)) + 2 * sin(1:10)[g]) +
    exp(2 * rows$z - 1) * rows$noise
  trend <- jointly(y ~ sex + s(x, by = sex) + s(g, bs = "re"), rows, ~ s(z))
  strong <- c("location:sex", "location:s(x):sex2", "location:s(g)", "scale:s(z)")
  dropped <- drop1(trend)
  expect_lt(max(p_value(dropped, strong), p_value(anova(trend), strong)), 1e-8)
  expect_true(all(dropped[strong, "AIC"] > AIC(trend) + 20))
  for (smaller in list(
    update(trend, . ~ . - sex), update(trend, scale = ~1), update(trend, . ~ . - s(g, bs = "re")),
    update(trend, . ~ sex + s(x) + s(g, bs = "re")), update(trend, . ~ sex * x + s(g, bs = "re"))
  )) {
    expect_lt(p_value(anova(smaller, trend)), 1e-8)
    expect_identical(p_value(anova(trend, smaller)), p_value(anova(smaller, trend)))
  }
})

test_that("the p-values of null terms are uniform", {
  skip_on_cran()
  p <- seeded(2, replicate(40, {
    trend <- jointly(noise ~ s(x) + s(g, bs = "re"), draw_rows(100), ~ s(z))
    anova(trend)[["Pr(>Chi)"]]
  }))
  expect_gt(min(apply(p, 1, function(p) ks.test(p, "punif")$p.value)), 0.01)
  expect_lt(mean(p < 0.05), 0.1)
})

test_that("the test of a random effect is close to the F test, in all three forms", {
  rows$y <- rows$noise + sin(1:10)[rows$g] / 4
  trend <- jointly(y ~ x + s(g, bs = "re"), rows)
  p <- p_value(anova(trend))
  expect_close(log(p), log(anova(lm(y ~ x + g, rows))["g", "Pr(>F)"]), 0.7)
  expect_each(p_value(drop1(trend)), p)
  expect_each(p_value(anova(jointly(y ~ x, rows), trend)), p, 1e-6)
})

test_that("a line is tested against a curve by the bend alone", {
  bend <- function(y) {
    p_value(anova(jointly(y ~ x, cbind(rows, y)), jointly(y ~ s(x), cbind(rows, y))))
  }
  expect_gt(bend(20 * rows$x + rows$noise), 0.05)
  expect_lt(bend(20 * rows$x + sin(6 * rows$x) + rows$noise), 1e-6)
})

test_that("a linear term beside a smooth gets gam's test", {
  rows$y <- with(rows, sin(6 * x) + z / 2 + noise)
  trend <- jointly(y ~ z + s(x), rows, family = "gs")
  peer <- summary(mgcv::gam(y ~ z + s(x), data = rows, method = "REML"))$p.pv[["z"]]
  own <- c(p_value(drop1(trend), "location:z"), p_value(anova(update(trend, . ~ . - z), trend)))
  expect_close(log(own), log(peer), 0.7)
})

test_that("where there is no test, the table says why", {
  expect_no_test <- function(table, why, row = nrow(table)) {
    expect_identical(p_value(table, row), NA_real_)
    expect_match(printed(table), why)
  }
  fit <- function(formula, ...) jointly(formula, rows, ...)
  expect_no_test(anova(fit(noise ~ x), fit(noise ~ z + sex)), "special case")
  expect_no_test(anova(fit(noise ~ s(x) + s(z)), fit(noise ~ te(x, z))), "special case")
  expect_no_test(anova(fit(noise ~ s(x, k = 5)), fit(noise ~ s(x))), "same terms")
  expect_no_test(anova(fit(noise ~ 1), fit(noise ~ s(x), family = "gs")), "`family`")
  expect_no_test(drop1(fit(noise ~ x + I(2 * x))), "take its place")
  expect_no_test(anova(fit(noise ~ g + s(g, bs = "re"))), "cannot tell")
})

test_that("two families are compared by the ratio of their likelihoods", {
  fits <- lapply(c("s", "gs"), function(family) fitsdist(rows$noise, "mle", family = family))
  compared <- anova(jointly(noise ~ 1, rows), jointly(noise ~ 1, rows, family = "gs"))
  expect_close(compared$LRT[2], 2 * c(logLik(fits[[2]]) - logLik(fits[[1]])), 0.01)
})

test_that("an offset is tested as a coefficient of 1, and any methods may be compared", {
  rows$y <- 1.5 * rows$x + rows$noise
  large <- sdist_trend(y ~ x, rows)
  statistic <- (coef(large)[[2]] - 1)^2 / vcov(large)[2, 2]
  expect_each(anova(sdist_trend(y ~ offset(x), rows), large)$LRT[2], statistic, 1e-6)
  expect_each(p_value(anova(jointly(y ~ 1, rows), large)), p_value(anova(large), 1), 1e-6)
})

test_that("with few rows to a term, the tests are near the F tests", {
  trend <- jointly(mpg ~ ., mtcars)
  dropped <- drop1(trend)
  compared <- anova(update(trend, . ~ . - am), trend)
  expect_each(p_value(compared), p_value(dropped, "location:am"), 1e-4)
  peer <- drop1(lm(mpg ~ ., mtcars), test = "F")
  expect_gt(cor(p_value(dropped, -1), peer[-1, "Pr(>F)"]), 0.7)
  expect_close(p_value(dropped, "location:wt"), peer["wt", "Pr(>F)"], 0.04)
})

test_that("null terms are seldom found in a flat response", {
  skip_on_cran()
  p <- seeded(3, replicate(40, {
    flat <- data.frame(y = runif(200), a = rnorm(200), b = runif(200))
    trend <- suppressWarnings(jointly(y ~ a + b, flat))
    suppressWarnings(c(p_value(drop1(trend), -1), p_value(anova(trend), TRUE)))
  }))
  expect_lt(max(rowMeans(p < 0.05)), 0.1)
})

test_that("a comparison warns of any trend that did not converge", {
  small <- jointly(noise ~ x, rows)
  large <- replace(update(small, . ~ . + z), "converged", FALSE)
  expect_warning(anova(small, large), "before it converged")
  for (method in c(anova, drop1, extractAIC, vcov, confint, \(trend) add1(trend, "sex"))) {
    expect_warning(method(large), "before it converged")
  }
})
