trend <- jointly(dist ~ speed, cars)

test_that("tidy and glance repeat what the objects hold", {
  skip_if_not_installed("broom")
  fit <- rain_boot$fit
  expect_each(broom::tidy(fit)$estimate, unname(coef(fit)))
  expect_each(
    broom::tidy(rain_boot, conf.level = 0.8)$conf.low, unname(confint(rain_boot, level = 0.8)[, 1])
  )
  expect_each(broom::tidy(rain_boot)$std.error[3:4], c(Inf, sd(rain_boot$estimates[, "x0"])))
  expect_named(
    broom::tidy(trend, conf.int = TRUE),
    c("term", "estimate", "std.error", "statistic", "p.value", "conf.low", "conf.high", "caution")
  )
  expect_each(broom::glance(fit)$AIC, AIC(fit))
  expect_each(broom::glance(trend)$BIC, BIC(trend))
  expect_identical(broom::glance(rain_boot)$B, 999L)
})

test_that("augment places each observation", {
  skip_if_not_installed("generics")
  fit <- rain_boot$fit
  expect_each(generics::augment(fit)$rain, sort(rain))
  expect_each(
    generics::augment(fit, data.frame(id = 1:70, rain))$.probability,
    at_theta(psdist, rain, coef(fit))
  )
  table <- generics::augment(rain_boot, newdata = c(50, 20))
  expect_true(all(table$.lower < table$.probability & table$.probability < table$.upper))
  expect_each(generics::augment(trend)$.resid, unname(residuals(trend)))
  expect_each(generics::augment(trend, newdata = cars[1])$.fitted, unname(fitted(trend)))
  expect_identical(sum(generics::augment(fitsdist(hist(Nile, plot = FALSE)))$count), 100)
})

test_that("autoplot draws what plot draws", {
  skip_if_not_installed("ggplot2")
  plot <- ggplot2::autoplot(rain_boot$fit)
  expect_identical(plot$labels$x, "rain")
  line <- na.omit(ggplot2::layer_data(plot, 2)[c("x", "y")])
  expect_each(line$y, at_theta(dsdist, line$x, coef(rain_boot)))
  skip_on_cran()
  expect_true("speed" %in% plotted_text(print(ggplot2::autoplot(trend))))
  expect_match(plotted_text(print(ggplot2::autoplot(rain_boot))), "^Replicates", all = FALSE)
  shown <- function(object) print(ggplot2::autoplot(object))
  expect_shows(shown(sdist_approx(qnorm)), c("Error in probability", "S distribution"))
  expect_shows(shown(sdist_jackknife(rain_boot)), c("Jackknife standard error", "upper limit"))
  expect_shows(shown(sdist_compare(rain_boot$fit, rain_boot$fit)), c("rain", "S (cvm)"))
})

test_that("tidy gives the quantities that are asked for", {
  skip_if_not_installed("generics")
  table <- generics::tidy(rain_boot, parm = "mean", probs = 0.95, exceed = 50)
  expect_identical(table$term, c("mean", "95%", "P(X > 50)"))
  expect_each(table$estimate[2], quantile(rain_boot$fit, 0.95)[[1]])
  expect_each(table$conf.high, unname(confint(rain_boot, "mean", probs = 0.95, exceed = 50)[, 2]))
  expect_error(generics::tidy(rain_boot$fit, prob = 0.5), "Unused argument")
  once <- generics::augment(trend, cars)
  expect_identical(generics::augment(trend, once), once)
})

test_that("glance carries all that is needed to rebuild the distribution", {
  skip_if_not_installed("generics")
  fit <- fitsdist(c(0, rain), F0 = 0.2, family = "gs", bounds = c(0, Inf))
  rebuilt <- with(generics::glance(fit), {
    lower_mass + (1 - lower_mass) * pgsdist(log(40 - lower_bound), g, h, gamma, alpha, x0, F0)
  })
  expect_each(unname(rebuilt), psdist(40, fit))
})

test_that("ggplot2 panels have axis titles, log axes and line types in the legend", {
  skip_on_cran()
  for (package in c("ggplot2", "patchwork")) skip_if_not_installed(package)
  both <- sdist_compare(a = rain_boot$fit, b = fitsdist(rain, "mle"))
  text <- plotted_text(print(ggplot2::autoplot(both, 1:4)))
  expect_true(all(c("Density", "Probability", "Fitted quantile", "rain") %in% text))
  plot <- ggplot2::autoplot(both, "cdf", log = "x")
  expect_identical(plot$scales$get_scales("x")$trans$name, "log-10")
  expect_identical(ggplot2::layer_data(plot, 3)$linetype[1], 2L)
  strips <- plotted_text(
    print(ggplot_panels(lapply(panels(both, 1:2, log = "x"), titled_in_strip)))
  )
  expect_true("Probability against log10(rain)" %in% strips)
})

test_that("tidy has the tests of a trend, and one row for a smooth", {
  skip_if_not_installed("generics")
  for (kind in c("smooth", "auto_smooth")) {
    trend <- tool_trend(kind)
    table <- generics::tidy(trend, conf.int = TRUE, conf.level = 0.8)
    expect_identical(table$term[1:4], paste0("location:", c("(Intercept)", "gb", "gc", "s(x)")))
    expect_equal(unname(unlist(table[2, 2:5])), unname(summary(trend)$table[2, ]))
    expect_equal(table$conf.low[2], confint(trend, 2, 0.8)[[1]])
    test <- anova(trend)["location:s(x)", ]
    expect_equal(c(table$edf[4], table$p.value[4]), c(test[[1]], test[[3]]))
    expect_equal(generics::tidy(trend, exponentiate = TRUE)$estimate, exp(table$estimate))
  }
  staged <- generics::tidy(sdist_trend(y ~ g, tool_rows, method = "two-stage"))
  expect_true(all(staged$std.error > 0))
})

test_that("augment adds intervals", {
  skip_if_not_installed("generics")
  new <- data.frame(speed = c(10, 20))
  table <- generics::augment(trend, new, interval = "confidence", probs = 0.9, se_fit = TRUE)
  own <- sdist_estimate(trend, probs = 0.9, newdata = new)
  expect_equal(c(table$.fitted, table$.lower, table$.upper), c(own$estimate, own$lower, own$upper))
  expect_equal(table$.se.fit, (own$upper - own$lower) / (2 * qnorm(0.975)), tolerance = 0.05)
  table <- generics::augment(trend, interval = "prediction", conf.level = 0.8)
  expect_equal(table$.upper, c(predict(trend, p = 0.9)))
  expect_error(generics::augment(trend, level = 0.8), "Unused argument")
  fit <- fitsdist(rain, "auto")
  table <- generics::augment(fit, newdata = 40, interval = "confidence")
  expect_equal(table$.lower, 1 - sdist_estimate(fit, exceed = 40)$upper)
})

test_that("tidy gives restricted means and return levels", {
  skip_if_not_installed("generics")
  fit <- fitsdist(rain, "auto")
  table <- generics::tidy(fit, conf.int = TRUE, restrict = 40, period = 10, per_year = 2)
  own <- sdist_estimate(fit, restrict = 40, period = 10, per_year = 2)
  expect_identical(table$term, own$quantity)
  expect_equal(unname(c(table$estimate, table$conf.high)), c(own$estimate, own$upper))
})

test_that("tidy carries the cautions of each row", {
  skip_if_not_installed("generics")
  data <- data.frame(y = unname(precip), g = rep(c("many", "few", "more"), c(30, 9, 31)))
  fits <- fitsdist(y ~ g, data, "auto")
  few <- unname(attr(sdist_estimate(fits$few, probs = 0.5), "cautions"))
  expect_match(few, "only 9 values")
  expect_identical(generics::tidy(fits$few)$caution, rep(few, 5L))
  expect_identical(generics::tidy(sdist_estimate(fits$few))$caution, rep(few, 3L))
  estimates <- sdist_estimate(fits, probs = 0.5)
  for (x in list(estimates, sdist_table(data, by = "g", probs = 0.5))) {
    expect_named(generics::tidy(x), union(names(x), "caution"))
    expect_identical(generics::tidy(x)$caution, c(few, NA, NA))
    expect_identical(generics::tidy(x[2:1, ])$caution, c(NA, few))
  }
  expect_identical(generics::tidy(fits, conf.int = TRUE, probs = 0.5)$caution, c(few, NA, NA))
  against <- function(name) generics::tidy(sdist_contrast(fits, probs = 0.5, reference = name))
  expect_identical(against("many")$caution, c(paste("For few:", few), NA))
  expect_identical(against("few")$caution, rep(paste("For few:", few), 2L))
})
