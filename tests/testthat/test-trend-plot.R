skip_if_not_installed("mgcv")

rows <- seeded(1, data.frame(x = runif(300, 1, 50), sex = gl(2, 1, 300), noise = rlogis(300)))
rows$y <- with(rows, exp(3 - x / 12 + noise / 4))
rows$wet <- with(rows, y * (seeded(2, runif(300)) > x / 60))
trend <- jointly(y ~ s(x) + sex, rows, bounds = c(0, Inf))
systems <- list(plot, function(...) print(ggplot2::autoplot(...)))
usual <- c("97%", "90%", "50%", "10%", "3%")

test_that("each centile is named at its end, apart from the others, and has a look of its own", {
  for (p in list(c(0.03, 0.1, 0.5, 0.9, 0.97), 1:19 / 20)) {
    part <- panels(trend, p)[[1]]
    curves <- Filter(function(layer) layer$kind == "line", part$layers)
    names <- Filter(function(layer) layer$kind == "text", part$layers)
    expect_identical(vapply(names, `[[`, "", "text"), paste0(100 * rev(p), "%"))
    expect_false(anyDuplicated(lapply(curves, \(curve) c(layer_colour(curve), curve$lty))) > 0)
    expect_identical(lapply(names, layer_colour), lapply(curves, layer_colour))
    heights <- vapply(names, function(name) name$data$y, 0)
    expect_gt(min(-diff(c(part$frame$ylim[2], heights, part$frame$ylim[1]))), 0)
    expect_gt(min(-diff(heights)), 0.039 * diff(part$frame$ylim))
  }
})

test_that("the centiles are drawn with each log axis, in both systems", {
  skip_on_cran()
  for (package in c("ggplot2", "survival")) skip_if_not_installed(package)
  rows$classed <- survival::Surv(floor(rows$y), floor(rows$y) + 1, type = "interval2")
  charts <- list(
    trend, jointly(y ~ x, rows),
    jointly(wet ~ x, rows, bounds = c(0, Inf), mass = ~x),
    jointly(survival::Surv(pmax(y, 1), y > 1, type = "left") ~ x, rows, bounds = c(0, Inf)),
    jointly(classed ~ x, rows, bounds = c(0, Inf))
  )
  for (draw in systems) {
    for (chart in charts) {
      for (log in c("", "x", "y", "xy")) {
        expect_silent(text <- plotted_text(draw(chart, log = log, bands = TRUE)))
        expect_true(all(usual %in% text))
      }
    }
  }
})

test_that("the other plots are drawn in both systems, and refuse log axes", {
  skip_if_not_installed("ggplot2")
  titles <- list(
    worm = c("Normal quantile", "Deviation"), qq = c("Residual", "Q-Q plot of the residuals"),
    shares = c("Percentage", "Data under each centile")
  )
  for (draw in systems) {
    for (which in names(titles)) {
      expect_shows(draw(trend, which = which), titles[[which]])
      for (log in c("x", "y", "xy")) expect_error(draw(trend, which, log = log), "applies only")
    }
  }
})

test_that("a log axis shows all the data, or is refused", {
  frame <- panels(trend, log = "xy")[[1]]$frame
  expect_true(all(findInterval(range(rows$y), frame$ylim) == 1) && frame$ylim[1] > min(rows$y) / 4)
  zeros <- panels(jointly(wet ~ x, rows, bounds = c(0, Inf)), log = "y")[[1]]
  foot <- Filter(function(layer) identical(layer$label, "At 0"), zeros$layers)[[1]]$data$y
  expect_length(foot, sum(rows$wet == 0))
  expect_true(all(foot > zeros$frame$ylim[1] & foot < min(rows$wet[rows$wet > 0])))
  expect_error(plot(jointly(noise ~ x, rows), log = "y"), "\"noise\" goes down to -")
  expect_error(plot(jointly(x ~ noise, rows), log = "x"), "\"noise\" goes down to -")
  expect_error(plot(trend, along = "sex", log = "x"), "numeric covariate")
  rows$both <- cbind(rows$x, rows$x^2)
  expect_error(plot(jointly(y ~ both, rows, bounds = c(0, Inf))), "the matrix \"both\"")
  expect_error(plot(jointly(rows$y ~ rows$x)), "give the data frame as `data`")
  expect_error(plot(trend, log = "z"), "`log` must be")
})

test_that("an excluded factor gets no panels", {
  expect_length(panels(trend), 2)
  expect_length(panels(trend, exclude = "sex", bands = TRUE), 1)
})

wide <- seeded(3, data.frame(z = runif(600), x = runif(600), e = rnorm(600), u = runif(600)))
wide$y <- with(wide, 10 * z + sin(4 * x) + e / 2)
two <- sdist_trend(y ~ z + s(x), wide)
curves_of <- function(part) Filter(\(layer) layer$kind == "line" && layer$lwd == 1, part$layers)

test_that("a chart runs along the first smooth, and states what it holds", {
  part <- panels(two, 0.5)[[1]]
  held <- sort(wide$z)[300]
  expect_identical(part$frame$xlab, "x")
  expect_match(part$caption, paste0("z = ", signif(held, 4), ". Points are adjusted"))
  curve <- layers_of(part, "line")
  expect_equal(curve$y, unname(predict(two, data.frame(x = curve$x, z = held), p = 0.5)[, 1]))
  expect_null(panels(trend)[[1]]$caption)
  skip_if_not_installed("ggplot2")
  for (draw in systems) expect_match(plotted_text(draw(two)), "Curves at z", all = FALSE)
  expect_length(grep("Curves at", plotted_text(plot(two, sub = ""))), 0)
})

test_that("points are adjusted to the values in `at`, and keep their centiles", {
  for (fit in list(two, jointly(y ~ z + s(x), wide))) {
    parts <- panels(fit, at = list(z = c(0.1, 0.9)))
    expect_identical(vapply(parts, \(part) part$frame$main, ""), c("z 0.1", "z 0.9"))
    points <- layers_of(parts[[2]], "points")
    expect_lt(mean(abs(points$y - (wide$y + 10 * (0.9 - wide$z)))), 0.1)
    expect_equal(
      unname(predict(fit, data.frame(x = points$x, z = 0.9), "probability", y = points$y)),
      unname(predict(fit, type = "probability")), tolerance = 1e-6
    )
  }
  own <- layers_of(panels(trend, at = list(sex = 2))[[1]], "points")
  expect_identical(own$y, rows$y[rows$sex == 2])
})

test_that("adjusted counts and zeros have the law of the held values", {
  wide$count <- qpois(wide$u, exp(3 * wide$z - 1))
  wide$amount <- ifelse(wide$u < wide$z, exp(wide$e), 0)
  points <- function(formula) {
    fit <- sdist_trend(formula, wide)
    layers_of(panels(fit, along = "x", at = list(z = 0.8), log = "")[[1]], "points")$y
  }
  expect_close(mean(round(points(count ~ x + z))), exp(1.4), 0.3)
  expect_close(mean(points(amount ~ x + z) == 0), 0.2, 0.06)
})

test_that("`at` is used or refused", {
  expect_error(plot(two, at = list(w = 1)), "named list of values")
  expect_error(plot(two, at = list(z = "a")), "finite numbers")
  expect_error(plot(two, at = list(z = NA)), "no NA")
  expect_error(plot(two, along = "z", at = list(z = 0.5)), "on the x axis")
  expect_error(plot(two, at = list(z = 1:20 / 21)), "20 panels")
  expect_error(plot(two, "worm", at = list(z = 0.5)), "applies only")
  expect_error(plot(trend, at = list(sex = 3)), "the level \"3\"")
  expect_error(plot(trend, at = list(sex = 1), exclude = "sex"), "leaves out")
  expect_length(capture_warnings(panels(two, at = list(z = 2:3), bands = TRUE)), 1)
})

test_that("a trend that did not converge warns once for a plot", {
  stopped <- replace(jointly(dist ~ speed, cars), "converged", FALSE)
  for (which in c("centiles", "survival", "worm")) {
    expect_length(capture_warnings(panels(stopped, which, bands = which != "worm")), 1)
  }
})

test_that("a random effect is left out, and its spread is that of a mixed model", {
  skip_if_not_installed("nlme")
  teeth <- transform(as.data.frame(nlme::Orthodont), Subject = factor(Subject, ordered = FALSE))
  fit <- jointly(distance ~ age + s(Subject, bs = "re"), teeth)
  peer <- nlme::VarCorr(nlme::lme(distance ~ age, teeth, ~ 1 | Subject))
  shown <- sub(".*standard deviation of ([0-9.]+)[.].*", "\\1", printed(fit))
  expect_close(as.double(shown), as.double(peer[1, 2]), 0.15)
  expect_match(panels(fit)[[1]]$caption, "within one Subject and are not a reference range")
  expect_match(panels(fit, at = list(Subject = "M01"))[[1]]$caption, "Curves at Subject = M01")
})

test_that("a followed-up response gets the steps of Kaplan and Meier by default", {
  skip_if_not_installed("survival")
  part <- panels(jointly(survival::Surv(time, status) ~ sex, survival::lung))[[1]]
  steps <- na.omit(Find(function(layer) layer$kind == "line", part$layers)$data)
  peer <- survival::survfit(lung_times() ~ 1, subset = survival::lung$sex == 1)
  times <- c(100.5, 500.5)
  expect_equal(steps$y[findInterval(times, steps$x)], summary(peer, times)$surv)
  expect_named(legend_keys(list(part)), c("1", "2"))
})

test_that("survival curves stand beside Kaplan and Meier's, within the follow-up", {
  skip_on_cran()
  for (package in c("ggplot2", "survival")) skip_if_not_installed(package)
  deaths <- subset(survival::colon, etype == 2)
  peer <- survival::survfit(survival::Surv(time, status) ~ 1, deaths, subset = rx == "Obs")
  for (method in c("auto", "joint")) {
    fit <- sdist_trend(
      survival::Surv(time, status) ~ age + rx, deaths, method = method, bounds = c(0, Inf)
    )
    part <- panels(fit, bands = TRUE)[[1]]
    steps <- na.omit(Find(function(layer) layer$kind == "line", part$layers)$data)
    times <- c(500.5, 1500.5, 2500.5)
    expect_equal(steps$y[findInterval(times, steps$x)], summary(peer, times)$surv)
    curve <- curves_of(part)[[1]]$data
    own <- predict(fit, deaths[deaths$rx == "Obs", ], "probability", y = curve$x[100])
    expect_equal(curve$y[100], 1 - mean(own))
    band <- Find(function(layer) layer$kind == "band", part$layers)$data
    width <- approx(band$x, band$y2 - band$y, times[2])$y
    expect_close(width / (2 * 1.96 * summary(peer, times[2])$std.err), 1, 0.3)
    expect_lt(part$frame$xlim[2], 1.1 * max(deaths$time))
    chart <- panels(fit, "centiles", bands = TRUE)[[1]]
    expect_lt(chart$frame$ylim[2], 1.1 * max(deaths$time))
    expect_match(chart$caption, "Censoring hides the 90% and 97% curves")
    under <- summary(fit, p = c(0.25, 0.95))$under
    expect_close(under[[1]], 0.25, 0.03)
    expect_identical(under[[2]], NA_real_)
    expect_lt(max(layers_of(panels(fit, "qq")[[1]], "points")$x), qnorm(0.75))
  }
  expect_match(printed(summary(fit)), "the data cannot check it")
  for (draw in systems) expect_shows(draw(fit, at = list(age = 60)), c("Survival", "Lev"))
  expect_error(plot(fit, which = "survival", p = 0.5), "does not apply")
})

test_that("a survival curve under delayed entry follows that of the rows at risk", {
  skip_if_not_installed("survival")
  formula <- survival::Surv(start, stop, event) ~ age
  fit <- sdist_trend(formula, survival::heart)
  curve <- curves_of(panels(fit, "survival", "age")[[1]])[[1]]$data
  young <- subset(survival::heart, age <= sort(age)[57])
  peer <- summary(survival::survfit(update(formula, . ~ 1), young), c(100, 500))
  expect_close(approx(curve$x, curve$y, c(100, 500))$y, peer$surv, 0.12)
})

test_that("the checks allow for sampling weights", {
  # High errors are drawn three times as often, and weigh a third as much.
  drawn <- transform(subset(wide, e > 0 | u < 1 / 3), weight = ifelse(e > 0, 100, 300))
  fit <- sdist_trend(
    y ~ z + s(x), drawn, weights = weight, weight_type = "sampling"
  )
  expect_close(summary(fit, p = 0.5)$under, 0.5, 0.05)
  part <- panels(fit, "qq")[[1]]
  points <- layers_of(part, "points")
  expect_identical(nrow(points), nrow(drawn))
  expect_lt(median(abs(points$y - points$x)), 0.1)
  band <- layers_of(part, "band")
  size <- sum(drawn$weight)^2 / sum(drawn$weight^2)
  expect_close(min(band$y2 - band$y), 2 * 1.96 * sqrt(pi / 2 / size), 0.01)
})

test_that("every kind of automatic trend has every plot", {
  skip_on_cran()
  wide <- transform(wide[1:150, ], count = qpois(u, 2), yes = 1 * (u < x), id = gl(30, 5))
  fits <- list(
    sdist_trend(y ~ 1, wide), sdist_trend(count ~ x + z, wide),
    sdist_trend(yes ~ x + z, wide),
    sdist_trend(ifelse(u < 0.3, 5, y) ~ x + z, wide),
    sdist_trend(y ~ x + z, wide, cluster = id)
  )
  for (fit in fits) {
    for (which in c("centiles", "survival", "worm", "qq", "shares")) {
      expect_gt(length(expect_silent(plotted_text(plot(fit, which)))), 5)
    }
    expect_close(summary(fit, p = 0.5)$under, 0.5, 0.1)
  }
})

test_that("a shape on the edge of the family is not called near the normal one", {
  skip_if_not_installed("survival")
  formula <- survival::Surv(time, status) ~ factor(trt) + karno
  text <- printed(jointly(formula, survival::veteran))
  expect_match(text, "edge of the family")
  expect_false(grepl("near the normal", text))
})
