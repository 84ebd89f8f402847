skip_if_not_installed("mgcv")

rows <- seeded(1, data.frame(x = runif(300, 1, 50), sex = gl(2, 1, 300), noise = rlogis(300)))
rows$y <- with(rows, exp(3 - x / 12 + noise / 4))
rows$wet <- with(rows, y * (seeded(2, runif(300)) > x / 60))
trend <- sdist_trend(y ~ s(x) + sex, rows, bounds = c(0, Inf))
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
  for (package in c("ggplot2", "survival")) skip_if_not_installed(package)
  rows$classed <- survival::Surv(floor(rows$y), floor(rows$y) + 1, type = "interval2")
  charts <- list(
    trend, sdist_trend(y ~ x, rows),
    sdist_trend(wet ~ x, rows, bounds = c(0, Inf), mass = ~x),
    sdist_trend(survival::Surv(pmax(y, 1), y > 1, type = "left") ~ x, rows, bounds = c(0, Inf)),
    sdist_trend(classed ~ x, rows, bounds = c(0, Inf))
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
  for (draw in systems) {
    for (which in c("worm", "qq", "shares")) {
      expect_gt(length(plotted_text(draw(trend, which = which))), 5)
      for (log in c("x", "y", "xy")) expect_error(draw(trend, which, log = log), "applies only")
    }
  }
})

test_that("a log axis shows all the data, or is refused", {
  frame <- panels(trend, log = "xy")[[1]]$frame
  expect_true(all(findInterval(range(rows$y), frame$ylim) == 1) && frame$ylim[1] > min(rows$y) / 4)
  zeros <- panels(sdist_trend(wet ~ x, rows, bounds = c(0, Inf)), log = "y")[[1]]
  foot <- Filter(function(layer) identical(layer$label, "At 0"), zeros$layers)[[1]]$data$y
  expect_length(foot, sum(rows$wet == 0))
  expect_true(all(foot > zeros$frame$ylim[1] & foot < min(rows$wet[rows$wet > 0])))
  expect_error(plot(sdist_trend(noise ~ x, rows), log = "y"), "\"noise\" goes down to -")
  expect_error(plot(sdist_trend(x ~ noise, rows), log = "x"), "\"noise\" goes down to -")
  expect_error(plot(trend, along = "sex", log = "x"), "numeric covariate")
  rows$both <- cbind(rows$x, rows$x^2)
  expect_error(plot(sdist_trend(y ~ both, rows, bounds = c(0, Inf))), "the matrix \"both\"")
  expect_error(plot(trend, log = "z"), "`log` must be")
})

test_that("an excluded factor gets no panels", {
  expect_length(panels(trend), 2)
  expect_length(panels(trend, exclude = "sex", bands = TRUE), 1)
})
