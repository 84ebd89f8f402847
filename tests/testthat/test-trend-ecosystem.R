expect_as_wide <- function(widths, limits, label) {
  ratios <- widths / (limits$upper - limits$lower)
  testthat::expect_lt(max(abs(log(ratios))), log(1.3), label = label)
}

test_that("emmeans gives a trend's centiles, with intervals as wide as its own", {
  skip_if_not_installed("emmeans")
  p <- c(0.5, 0.95)
  for (kind in setdiff(names(tool_calls), "auto_count")) {
    trend <- tool_trend(kind)
    means <- emmeans::emmeans(trend, ~ g | centile, at = list(x = 3), probs = p)
    table <- confint(means)
    expect_equal(table$emmean, c(predict(trend, tool_grid, p = p)), tolerance = 1e-6)
    own <- sdist_estimate(trend, probs = p, newdata = tool_grid[1, ])
    expect_as_wide((table[[7]] - table[[6]])[table$g == "a"], own, kind)
    gaps <- confint(emmeans::contrast(means, list(gap = c(-1, 1, 0))))
    own <- sdist_contrast(trend, probs = p, by = list(g = c("a", "b")), newdata = data.frame(x = 3))
    expect_equal(gaps$estimate, own$estimate, tolerance = 1e-6)
    expect_as_wide(gaps[[7]] - gaps[[6]], own, kind)
  }
})

test_that("effects on a plain median are the coefficients, with their standard errors", {
  skip_if_not_installed("emmeans")
  trend <- jointly(mpg ~ poly(hp, 2) + wt + factor(cyl), mtcars)
  table <- summary(trend)$table
  slope <- summary(emmeans::emtrends(trend, ~1, "wt"))
  expect_equal(c(slope$wt.trend, slope$SE), unname(table["location:wt", 1:2]), tolerance = 1e-4)
  gaps <- summary(emmeans::emmeans(trend, trt.vs.ctrl ~ cyl)$contrasts)
  expect_equal(gaps$SE, unname(table[paste0("location:factor(cyl)", c(6, 8)), 2]), tolerance = 1e-4)
  logged <- jointly(log(mpg) ~ wt, mtcars)
  back <- summary(emmeans::emmeans(logged, ~wt, at = list(wt = 3), type = "response"))
  expect_equal(back$response, exp(predict(logged, data.frame(wt = 3), p = 0.5)[[1]]))
})

test_that("emmeans follows counts, offsets, dates, empty cells and random effects", {
  skip_if_not_installed("emmeans")
  counts <- tool_trend("auto_count")
  table <- summary(emmeans::emmeans(counts, ~g, at = list(x = 3), probs = 0.9))
  expect_identical(round(table$emmean), unname(predict(counts, tool_grid, p = 0.9)[, 1]))
  expect_true(all(table$SE > 0))
  rows <- transform(tool_rows, day = as.Date("2020-01-01") + round(100 * x), w = 1 + x)
  dated <- jointly(y ~ day + g + offset(w), rows)
  typical <- data.frame(day = mean(rows$day), g = tool_grid$g, w = mean(rows$w))
  expect_equal(predict(emmeans::emmeans(dated, ~g)), unname(predict(dated, typical, "response")))
  holed <- jointly(breaks ~ wool * tension, warpbreaks, subset = wool == "B" | tension != "H")
  expect_identical(which(is.na(predict(emmeans::emmeans(holed, ~ wool * tension)))), 5L)
  mixed <- jointly(visit ~ g + s(id, bs = "re"), tool_rows)
  expect_equal(
    predict(emmeans::emmeans(mixed, ~g, exclude = "s(id)")),
    unname(predict(mixed, tool_grid, "response", exclude = "s(id)"))
  )
})

test_that("emmeans is refused what a trend cannot honour", {
  skip_if_not_installed("emmeans")
  trend <- tool_trend("spread")
  expect_error(emmeans::emmeans(trend, ~g, probs = 1), "above 0 and below 1")
  expect_error(emmeans::emmeans(trend, ~x, nuisance = "g"), "leave out `nuisance`")
  expect_error(emmeans::emmeans(trend, ~g, vcov. = vcov(trend)), "its own covariance")
  binary <- sdist_trend(am ~ wt, mtcars, mass = ~wt)
  expect_error(emmeans::emmeans(binary, ~wt), "only a few values")
})

test_that("marginaleffects gives a trend's centiles and their differences", {
  local_marginaleffects()
  for (kind in c("spread", "censored", "auto_smooth", "auto_mass", "auto_cluster")) {
    trend <- tool_trend(kind)
    found <- marginaleffects::predictions(trend, tool_grid, type = "95%")
    own <- sdist_estimate(trend, probs = 0.95, newdata = tool_grid)
    expect_equal(found$estimate, own$estimate)
    expect_as_wide(found$conf.high - found$conf.low, own, kind)
  }
  trend <- tool_trend("spread")
  gap <- marginaleffects::avg_comparisons(trend, variables = list(g = c("a", "b")), type = "10%")
  row <- unname(summary(trend)$table["location:gb", 1:2])
  expect_equal(c(gap$estimate, gap$std.error), row, tolerance = 1e-4)
  test <- marginaleffects::hypotheses(trend, "`location:gb` = 0")
  expect_equal(c(test$estimate, test$std.error), row, tolerance = 1e-4)
  expect_warning(
    slope <- marginaleffects::slopes(trend, tool_grid[1, ], variables = "x", probs = c(0.1, 0.9)),
    "not known to be supported"
  )
  near <- predict(trend, data.frame(x = 3 + c(-1, 1) / 200, g = "a"), p = c(0.1, 0.9))
  expect_equal(slope$estimate, 100 * c(diff(near)), tolerance = 1e-4)
  expect_error(marginaleffects::predictions(trend, type = "link"), "such as \"90%\"")
  expect_error(marginaleffects::predictions(trend, vcov = "HC3"), "its own covariance")
})

test_that("ggeffects draws a centile with its limits", {
  for (package in c("ggeffects", "ggplot2")) skip_if_not_installed(package)
  for (kind in c("spread", "censored", "auto_smooth", "auto_count")) {
    trend <- tool_trend(kind)
    found <- suppressMessages(ggeffects::ggpredict(trend, c("x [1, 3]", "g"), probs = 0.9))
    own <- sdist_estimate(trend, probs = 0.9, newdata = data.frame(x = found$x, g = found$group))
    expect_equal(found$predicted, own$estimate)
    expect_equal(found$conf.high, own$upper)
    expect_setequal(ggplot2::layer_data(plot(found))$y, found$predicted)
  }
})

test_that("geom_smooth draws the median and its band", {
  for (package in c("ggplot2", "mgcv")) skip_if_not_installed(package)
  drawn <- function(...) {
    plot <- ggplot2::ggplot(tool_rows, ggplot2::aes(x, size))
    ggplot2::layer_data(plot + ggplot2::geom_smooth(method = sdist_trend, n = 5, ...))
  }
  band <- drawn(formula = y ~ s(x), level = 0.8)
  trend <- sdist_trend(size ~ s(x), tool_rows)
  own <- sdist_estimate(trend, probs = 0.5, level = 0.8, newdata = band["x"])
  expect_equal(c(band$y, band$ymin, band$ymax), c(own$estimate, own$lower, own$upper))
  line <- drawn(formula = y ~ x, method.args = list(scale = ~x, method = "joint"), se = FALSE)
  trend <- jointly(size ~ x, tool_rows, scale = ~x)
  expect_equal(line$y, c(predict(trend, line["x"], p = 0.5)))
})

test_that("car tests terms, hypotheses and functions of the coefficients", {
  skip_if_not_installed("car")
  trend <- jointly(y ~ x * g, tool_rows)
  expect_identical(car::Anova(trend, type = 3), anova(trend))
  # A term's statistic is what it adds to that of the interaction.
  misfit <- function(names) {
    b <- coef(trend)[names]
    sum(b * solve(vcov(trend)[names, names], b))
  }
  higher <- c("location:x:gb", "location:x:gc")
  expect_equal(
    car::Anova(trend)["location:g", "Chisq"],
    misfit(c(higher, "location:gb", "location:gc")) - misfit(higher), tolerance = 1e-6
  )
  for (kind in c("spread", "auto_cluster")) {
    trend <- tool_trend(kind)
    table <- summary(trend)$table
    for (text in c("gb = 0", "location:gb = 0")) {
      test <- car::linearHypothesis(trend, text)
      expect_equal(test[2, ncol(test)], table["location:gb", 4])
    }
    expect_equal(car::deltaMethod(trend, "2 * x")$SE, 2 * table["location:x", 2])
    spread <- car::deltaMethod(trend, "exp(`scale:(Intercept)`)")
    expect_equal(spread$SE, spread$Estimate * table["scale:(Intercept)", 2])
  }
  smooth <- tool_trend("auto_smooth")
  expect_identical(car::Anova(smooth)[[3]], anova(smooth)[[3]])
})
