test_that("a point mass is a spike and a jump, and is left out of the bars", {
  fit <- fitsdist(c(rep(40, 220), qnorm(ppoints(180), 41, 13)), "auto")
  parts <- panels(fit, 1:2)
  expect_identical(layers_of(parts[[1]], "points")$x, 40)
  expect_close(sum(bar_areas(parts[[1]])), 0.45, 0.01)
  expect_shows(plot(fit, "density"), "55%")
  curve <- parts[[2]]$layers[[length(parts[[2]]$layers)]]$data
  expect_close(diff(curve$y[match(40, curve$x) - 1:0]), dsdist(40, fit), 1e-4)
})

test_that("counts have a bar and a probability each, and a curve of steps", {
  x <- qpois(ppoints(300), 2)
  fit <- fitsdist(x, "auto")
  parts <- panels(fit, 1:2)
  expect_each(layers_of(parts[[1]], "bars")$y, tabulate(x + 1) / 300)
  points <- layers_of(parts[[1]], "points")
  expect_each(points$y, dsdist(as.double(0:max(x)), fit))
  curve <- parts[[2]]$layers[[length(parts[[2]]$layers)]]$data
  expect_true(all(diff(curve$y) == 0 | diff(curve$x) < 1e-4))
})

test_that("rounded data have no false gaps on a log axis", {
  values <- qlnorm(ppoints(2000), 1.5, 1)
  for (x in list(ceiling(values), ceiling(values) / 10, signif(values, 1))) {
    for (breaks in list(NULL, 40)) {
      part <- panels(fitsdist(x, bounds = c(0, Inf)), "density", breaks, log = "x")[[1]]
      bars <- layers_of(part, "bars")
      expect_true(all(bars$y[bars$x2 > quantile(x, 0.02) & bars$x < quantile(x, 0.98)] > 0))
      expect_each(sum(bar_areas(part)), 1)
    }
  }
})

test_that("only a density with narrow peaks is drawn smoothed, and its axis says so", {
  skip_if_not_installed("MASS")
  fit <- automatic(MASS::galaxies)
  for (log in c("", "x")) {
    part <- panels(fit, "density", log = log)[[1]]
    line <- layers_of(part, "line")
    expect_match(part$frame$ylab, ", smoothed$")
    expect_lt(max(line$y[line$x < 12000]), 2 * max(layers_of(part, "bars")$y[1:3]))
    area <- sum(line$y[-1] * diff(if (log == "x") log10(line$x) else line$x))
    expect_close(area, diff(psdist(range(line$x), fit)), 0.03)
  }
  for (x in faithful) {
    part <- panels(automatic(x), "density")[[1]]
    expect_identical(part$frame$ylab, "Density")
    expect_each(layers_of(part, "line")$y, dsdist(layers_of(part, "line")$x, automatic(x)))
  }
})

test_that("heaped counts over a wide range keep their whole curve", {
  fit <- fitsdist(c(rep(10, 60), round(qlnorm(ppoints(100), 3, 1.3)) + 1), "auto", discrete = TRUE)
  for (log in c("", "x")) {
    parts <- panels(fit, 1:2, log = log, bands = FALSE)
    curve <- parts[[2]]$layers[[length(parts[[2]]$layers)]]$data
    expect_close(approx(curve$x, curve$y, 2:400 + 0.5)$y, psdist(2:400, fit), 0.01)
    expect_lte(max(layers_of(parts[[1]], "line")$y), parts[[1]]$frame$ylim[2])
  }
})

test_that("each group has a histogram of its own data", {
  breaks <- seq(4, 8, 0.5) + 0.05
  part <- panels(fitsdist(Sepal.Length ~ Species, iris), "density", breaks)[[1]]
  outlines <- Filter(\(layer) layer$kind == "band", part$layers)
  expect_length(outlines, 3)
  for (own in outlines) {
    x <- split(iris$Sepal.Length, iris$Species)[[own$series]]
    expect_each(own$data$y2, rep(hist(x, breaks, plot = FALSE)$density, each = 2))
  }
})

test_that("grouped counts show their shares, however wide their range", {
  for (mean in c(2, 30)) {
    counts <- function(mean) c(rep(0, 100), 1 + qnbinom(ppoints(300), 2, mu = mean))
    rows <- data.frame(y = c(counts(mean), counts(1.5 * mean)), g = rep(1:2, each = 400))
    part <- panels(fitsdist(y ~ g, rows, "auto", discrete = TRUE), "density")[[1]]
    expect_identical(part$frame$ylab, "Probability")
    at_zero <- vapply(part$layers, function(layer) {
      with(layer$data, max(c(y, y2)[abs(x + x2) <= 1], 0))
    }, 0)
    expect_close(at_zero, 0.25, 0.04)
    expect_true(any(vapply(part$layers, is_area, NA)))
    expect_gt(part$frame$ylim[2], 0.25)
  }
})
