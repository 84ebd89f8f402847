test_that("the Q-Q envelope is that of the order statistics of the fit", {
  fit <- rain_boot$fit
  band <- layers_of(panels(fit, "qq", level = 0.9)[[1]], "band")
  least <- qsdist(1 - (1 - c(0.05, 0.95))^(1 / 70), fit) + c(-0.05, 0.05)
  expect_each(c(band$y[1], band$y2[1]), least)
  expect_gt(share_outside(fitsdist(faithful$waiting, "auto", refine = FALSE)), 0.3)
  expect_lt(share_outside(fitsdist(faithful$waiting, "auto")), 0.05)
  expect_null(layers_of(panels(fit, "qq", bands = FALSE)[[1]], "band"))
})

test_that("the envelope holds about 95% of the points for each kind of data", {
  skip_on_cran()
  truth <- c(g = 1, h = 2, alpha = 1, x0 = 0)
  known <- function(x, ...) fitsdist(x, "mle", fixed = truth, ...)
  kinds <- list(
    function(x) known(x), function(x) known(round(x)),
    function(x) known(x, weights = rexp(length(x)), weight_type = "sampling"),
    function(x, end = rlogis(length(x))) {
      known(data.frame(left = pmin(x, end), right = ifelse(x < end, x, NA)))
    }
  )
  outside <- seeded(1, sapply(kinds, \(kind) mean(replicate(60, share_outside(kind(rlogis(100)))))))
  expect_lt(max(outside), 0.09)
  expect_gt(min(outside[-2]), 0.015)
})

test_that("heaps and counts of a good fit lie in the envelope and on the diagonal", {
  for (x in list(c(rep(40, 220), round(qnorm(ppoints(180), 41, 13))), qpois(ppoints(300), 2))) {
    fit <- fitsdist(x, "auto")
    expect_lt(share_outside(fit), 0.02)
    points <- layers_of(panels(fit, "pp")[[1]], "points")
    expect_close(points$x, points$y, 0.03)
  }
})

test_that("return periods are in years with per_year, and the axis names its unit", {
  fit <- fitsdist(Nile, "auto")
  expect_shows(plot(fit, "return"), "Return period (observations)")
  part <- panels(fit, "return", per_year = 12, bands = FALSE)[[1]]
  expect_identical(part$frame$xlab, "Return period (years)")
  curve <- layers_of(part, "line")
  expect_each(curve$y, qsdist(1 - 1 / (12 * curve$x), fit))
  expect_each(max(layers_of(part, "points")$x), 200 / 12)
  expect_error(plot(fit, per_year = 12), "`per_year` applies only to \"return\"")
  expect_error(plot(fit, "return", per_year = 0), "one positive number")
})

test_that("the envelope of point masses holds the values that their ranks take", {
  for (counts in list(c(30, 50, 15, 25), c(3000, 5000, 1500, 40))) {
    x <- rep(c(0.5, 1.7, 2.25, 4), counts)
    part <- panels(automatic(x), "qq", level = 0.9)[[1]]
    bars <- na.omit(Find(\(layer) layer$lwd > 1, part$layers)$data)
    ranked <- seeded(1, replicate(200, sort(sample(x, replace = TRUE))))
    want <- sapply(unique(x), \(at) quantile(ranked[x == at, ], c(0.05, 0.95), type = 1))
    expect_identical(bars$y, c(want))
    expect_null(layers_of(part, "band"))
  }
})
