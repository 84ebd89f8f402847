titles <- c("Histogram and density", "Distribution function", "Q-Q plot", "P-P plot")

test_that("a fit has four plots with the user's variable on them", {
  expect_shows(plot(fitsdist(precip)), c(titles, "precip"))
  expect_shows(plot(fitsdist(rivers, "graphical")), "log F")
  expect_shows(plot(fitsdist(hist(Nile, plot = FALSE))), c(titles, "Nile"))
  expect_shows(
    plot(rain_boot$fit, 1, main = "Mine", xlab = "Inches", col = "red", las = 1),
    c("Mine", "Inches")
  )
  expect_error(plot(rain_boot$fit, "box"), "`which` must be")
})

test_that("par is restored", {
  withr::local_pdf(NULL)
  par(mfrow = c(1, 3), mar = c(3, 3, 1, 1), cex = 0.9)
  before <- par(no.readonly = TRUE)
  plot(rain_boot$fit)
  plot(rain_boot, "pairs")
  kept <- setdiff(names(before), c("pin", "plt", "mai"))
  expect_each(par(kept), before[kept])
})

test_that("the plots hold the data and the fit", {
  fit <- rain_boot$fit
  drawn <- panels(fit, breaks = 0:7 * 10)
  expect_each(drawn[[1]]$layers[[1]]$data$y, hist(rain, 0:7 * 10, plot = FALSE)$density)
  density <- drawn[[1]]$layers[[2]]$data
  expect_each(density$y, at_theta(dsdist, density$x, coef(fit)))
  band <- panels(rain_boot, "cdf")[[1]]$layers[[1]]$data
  fitted <- at_theta(psdist, band$x, coef(fit))
  expect_true(all(band$y <= fitted & fitted <= band$y2))
  expect_lte(nrow(panels(fitsdist(qlogis(ppoints(1e5))), "qq")[[1]]$layers[[2]]$data), 2400)
})

test_that("censored data are drawn by an estimate that agrees with survival's", {
  skip_if_not_installed("survival")
  skip_if_not_installed("fitdistrplus")
  fit <- fitsdist(lung_times())
  peer <- summary(survival::survfit(lung_times() ~ 1))
  expect_each(
    subset(plotted_curve(fit$sample), count > 0)[c("x", "upper")],
    data.frame(x = peer$time, upper = 1 - peer$surv),
    ignore_attr = TRUE
  )
  own <- empirical_curve(fit$sample)
  expect_close(own$upper[match(peer$time, own$x)], 1 - peer$surv, 1e-6)
  skip_on_cran()
  expect_shows(plot(fitsdist(package_data("salinity", "fitdistrplus"))), titles)
  expect_shows(plot(fitsdist(log(package_data("smokedfish", "fitdistrplus")))), titles)
})

test_that("the other classes have their plots", {
  expect_shows(plot(rain_boot), c("Replicates", "log10(alpha)"))
  expect_shows(plot(rain_boot, "pairs"), "on the edge")
  expect_shows(plot(rain_boot, c("cdf", "qq")), titles[2:3])
  expect_shows(plot(sdist_jackknife(rain_boot)), "Jackknife standard error")
  expect_shows(
    plot(sdist_compare(a = fitsdist(rain), b = fitsdist(rain, "mle"))), c(titles, "a", "b")
  )
  expect_shows(plot(sdist_approx(qnorm)), "Error in probability")
  expect_shows(plot(sdist_trend(dist ~ speed, cars)), c("speed", "dist", "97%"))
  expect_shows(plot(sdist_trend(len ~ supp + dose, ToothGrowth)), c("supp OJ", "supp VC", "dose"))
  expect_shows(plot(sdist_trend(len ~ factor(dose), ToothGrowth)), c("0.5", "dose"))
  expect_shows(plot(sdist_trend(rain ~ 1)), "row")
})

test_that("every tied value has a point of its own", {
  x <- rep(1:6, c(30, 24, 9, 5, 2, 1))
  points <- layers_of(panels(fitsdist(x), "qq")[[1]], "points")
  expect_identical(points$y, as.double(x))
  expect_each(points$x, qsdist(ppoints(71), fitsdist(x)))
})

test_that("survival and return panels show the fit, and bands run to the frame", {
  fit <- fitsdist(Nile, "auto")
  parts <- panels(fit, c("survival", "return", "cdf"))
  curve <- parts[[2]]$layers[[2]]$data
  expect_each(curve$y, qsdist(1 - 1 / curve$x, fit))
  curve <- parts[[1]]$layers[[length(parts[[1]]$layers)]]$data
  expect_each(curve$y, psdist(curve$x, fit, lower.tail = FALSE))
  for (part in parts) expect_each(range(layers_of(part, "band")$x), part$frame$xlim)
  expect_null(layers_of(panels(fit, "cdf", bands = FALSE)[[1]], "band"))
})

test_that("log axes, xlim and xlab go where the data's units are", {
  wide <- fitsdist(islands, "auto")
  logs <- function(...) vapply(panels(..., bands = FALSE), function(part) part$frame$log, "")
  expect_identical(logs(wide), c("x", "x", "xy", ""))
  expect_identical(logs(wide, log = ""), rep("", 4))
  expect_identical(logs(fitsdist(rain, "auto")), rep("", 4))
  expect_error(plot(fitsdist(rain - 30), log = "x"), "negative values")
  parts <- panels(rain_boot$fit, xlim = c(-50, 150), xlab = "Inches")
  expect_identical(range(layers_of(parts[[1]], "line")$x), c(-50, 150))
  expect_identical(
    vapply(parts, \(part) part$frame$xlab, ""),
    c("Inches", "Inches", "Fitted quantile", "Fitted probability")
  )
  expect_identical(parts[[3]]$frame$ylab, "Inches")
})

test_that("censored values are marked, and the histogram holds what lies below a limit", {
  for (package in c("fitdistrplus", "survival")) skip_if_not_installed(package)
  parts <- panels(fitsdist(package_data("smokedfish", "fitdistrplus"), "auto"), bands = FALSE)
  bars <- layers_of(parts[[1]], "bars")
  expect_each(sum((bars$y - bars$y2) * log10(bars$x2 / bars$x)), 1)
  boxes <- layers_of(parts[[2]], "boxes")
  expect_close(c(boxes$x2[1], boxes$y[1]), c(0.04, 0.54), 0.005)
  marks <- layers_of(panels(fitsdist(lung_times()), "survival")[[1]], "points")
  expect_setequal(marks$x, with(survival::lung, time[status == 1]))
})

test_that("every panel of every class is drawn on each log axis, or refuses it by name", {
  skip_on_cran()
  for (package in c("ggplot2", "survival", "fitdistrplus")) skip_if_not_installed(package)
  withr::local_pdf(NULL)
  auto <- function(x, ...) fitsdist(x, "auto", ...)
  groups <- auto(len ~ supp, data = ToothGrowth)
  counts <- auto(qpois(ppoints(200), 2))
  of_fits <- list(
    auto(c(rep(0, 20), rep(40, 30), rain)), counts, auto(lung_times()), groups, rain_boot,
    fitsdist(hist(Nile, plot = FALSE)), sdist_compare(counts, "pois", "norm")
  )
  drawn <- function(object, ...) {
    result <- tryCatch(plot(object, ...), error = conditionMessage, warning = conditionMessage)
    if (is.character(result)) result else "drawn"
  }
  for (object in of_fits) {
    for (log in c("", "x", "y", "xy")) {
      for (which in setdiff(panel_names, "graphical")) {
        expect_identical(drawn(object, which, log = log), "drawn", label = paste(which, log))
      }
    }
    for (which in c("density", "survival", "qq", "pp", "return")) {
      expect_silent(ggplot2::ggplot_build(ggplot2::autoplot(object, which, log = "xy")))
    }
  }
  expect_match(drawn(counts, "graphical", log = "x"), "`log` applies only to")
  others <- list(
    list(rain_boot), list(rain_boot, "pairs"), list(sdist_jackknife(rain_boot)),
    list(sdist_approx(qexp)), list(sdist_contrast(groups)),
    list(sdist_contrast(groups, "mean", 1:3 / 4, type = "ratio"))
  )
  results <- sapply(c("x", "y", "xy"), function(log) {
    vapply(others, function(call) do.call(drawn, c(call, log = log)), "")
  })
  expect_match(results, "^drawn$|^A log axis needs positive values")
  expect_true(all(c(results[1, "y"], results[3, ], results[6, ]) == "drawn"))
})

test_that("an axis or an argument that cannot be used is refused", {
  withr::local_pdf(NULL)
  expect_error(plot(fitsdist(rain - 30), "return", log = "y"), "negative values")
  expect_error(plot(rain_boot$fit, "cdf", log = "y", ylim = 0:1), "`ylim` must be above 0")
  expect_error(plot(rain_boot$fit, lables = 1), "Unused argument `lables`")
})

test_that("groups have bands and a titled legend, and rivals a look of their own", {
  fits <- fitsdist(len ~ supp, ToothGrowth, "auto")
  bands <- Filter(\(layer) layer$kind == "band", panels(fits, "survival")[[1]]$layers)
  expect_each(bands[[2]]$data$y2, unname(confint(fits$VC, exceed = bands[[2]]$data$x)[, 2]))
  expect_null(layers_of(panels(fits, "cdf", bands = FALSE)[[1]], "band"))
  expect_shows(plot(fits), c("supp", "OJ", "VC"))
  both <- sdist_compare(a = fitsdist(rivers), b = fitsdist(rivers, "mle"))
  looks <- lapply(panels(both, c("cdf", "qq")), \(part) unname(legend_keys(list(part))))
  expect_gt(looks[[1]][[1]]$lwd, looks[[1]][[2]]$lwd)
  expect_identical(vapply(looks[[2]], `[[`, 0L, "pch"), 1:2)
  for (points in looks[[2]]) expect_identical(range(points$data$y), range(rivers))
  skip_if_not_installed("ggplot2")
  expect_shows(print(ggplot2::autoplot(fits, "cdf")), c("supp", "OJ", "VC"))
})

test_that("with delayed entry, the fit is drawn given a value above the first entry", {
  skip_if_not_installed("survival")
  times <- with(seeded(1, list(entry = runif(80, 3, 5), rest = rexp(80))), {
    survival::Surv(entry, entry + rest, rep(TRUE, 80))
  })
  fit <- fitsdist(times, fixed = list(g = 1, h = 2))
  first <- min(times[, 1])
  lasted <- psdist(first, fit, lower.tail = FALSE)
  parts <- panels(fit, c("density", "survival", "qq"))
  curves <- lapply(parts[1:2], function(part) {
    Filter(\(layer) layer$kind == "line" && layer$series == 1, part$layers)[[1]]$data
  })
  expect_lt(lasted, 0.9)
  expect_each(curves[[1]]$y, dsdist(curves[[1]]$x, fit) / lasted * (curves[[1]]$x >= first))
  expect_each(curves[[2]]$y, pmin(psdist(curves[[2]]$x, fit, lower.tail = FALSE) / lasted, 1))
  expect_gt(min(layers_of(parts[[3]], "points")$x), first)
  times <- survival::Surv(times[, 1], pmin(times[, 2], 6), rep(TRUE, 80))
  heaped <- as_observed(as_proxy(automatic(times, bounds = c(-Inf, Inf))))
  expect_each(heaped$atoms$mass, exp(heaped$log_d(6)))
})

test_that("a band starts at a bound that the fit chose, and never falls", {
  fit <- automatic(InsectSprays$count[1:12])
  band <- layers_of(panels(fit, "cdf", xlim = c(-2, 25))[[1]], "band")
  expect_gte(min(band$x), 0)
  expect_false(is.unsorted(band$y2))
  expect_shows(plot(fit, "cdf", xlim = c(-5, -1)), "Distribution function")
})
