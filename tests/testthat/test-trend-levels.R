# Ordered levels as the response of a trend.

rating_table <- function(n, seed = 1) {
  trend_table(n, seed = seed, function(d) {
    1 + findInterval(3 * d$x + (d$arm == "b") + rlogis(n), c(-1, 0, 1, 3))
  })
}

test_that("ordered levels get the coefficients, the errors and the shares of polr()", {
  skip_if_not_installed("MASS")
  housing <- MASS::housing
  trend <- sdist_trend(Sat ~ Infl + Type + Cont, housing, scale = ~1, weights = Freq)
  peer <- MASS::polr(Sat ~ Infl + Type + Cont, housing, weights = Freq, Hess = TRUE)
  expect_close(unname(coef(trend)[2:7]), unname(coef(peer)), 1e-3)
  expect_close(coef(trend)[["cut2:Medium|High"]], unname(diff(peer$zeta)), 1e-3)
  expect_each(unname(sqrt(diag(vcov(trend)))[2:7]), unname(sqrt(diag(vcov(peer)))[1:6]), 0.03)
  shares <- predict(trend, housing, "levels")
  expect_identical(colnames(shares), c("Low", "Medium", "High"))
  expect_close(c(shares), c(predict(peer, housing, "probs")), 0.003)
  expect_match(printed(trend), "Low < Medium < High")
  found <- sdist_estimate(trend, exceed = "Medium", newdata = housing[1L, ])
  expect_identical(found$quantity, "P(X > Medium)")
  expect_equal(found$estimate, shares[1L, "High"])
  expect_equal(unname(predict(trend, housing[1:3, ], "density")), diag(shares[1:3, ]))
})

test_that("a logical, or 0 and 1, is a logistic regression", {
  peer <- glm(am ~ wt, binomial, mtcars)
  for (formula in c(am ~ wt, I(am == 1) ~ wt)) {
    trend <- sdist_trend(formula, mtcars)
    expect_close(unname(predict(trend, type = "mean")), unname(fitted(peer)), 0.02)
    expect_identical(range(simulate(trend, 20, seed = 1)), c(0, 1))
  }
  skip_if_not_installed("emmeans")
  rows <- trend_table(400, \(d) runif(400) < plogis(d$x - (d$arm == "b")))
  chances <- function(model) summary(emmeans::emmeans(model, "arm", type = "response"))$prob
  expect_close(
    chances(sdist_trend(y ~ x + arm, rows)), chances(glm(y ~ x + arm, binomial, rows)), 1e-3
  )
})

test_that("ratings stay within their ends, alone and over all rows", {
  rows <- rating_table(600)
  trend <- sdist_trend(y ~ x + arm, rows, refine = FALSE)
  found <- sdist_estimate(trend, probs = c(1e-4, 0.9999), exceed = 5, newdata = two_rows)
  expect_identical(c(found$lower, found$upper), rep(c(1, 5, 0), 4L))
  overall <- sdist_estimate(trend, "mean", exceed = 3)
  expect_close(overall$estimate, c(mean(rows$y), mean(rows$y > 3)), 0.02)
  means <- vapply(c("a", "b"), \(own) mean(predict(trend, transform(rows, arm = own), "mean")), 0)
  expect_equal(
    sdist_contrast(trend, "mean", by = "arm")$estimate, unname(diff(means)), tolerance = 1e-6
  )
})

test_that("a level that no row has keeps a small chance", {
  rows <- rating_table(300)
  rows$y <- ordered(rows$y + (rows$y > 2), 0:7)
  shares <- colMeans(predict(sdist_trend(y ~ x + arm, rows), type = "levels"))
  expect_close(unname(shares), c(table(rows$y)) / 300, 0.015)
  expect_true(all(shares[c("0", "3", "7")] > 0.1 / 300 & shares[c("0", "3", "7")] < 1 / 300))
})

test_that("the plot has the share of each level, fitted and observed", {
  rows <- transform(rating_table(400), y = ordered(y, labels = letters[1:5]))
  trend <- sdist_trend(y ~ arm, rows)
  pane <- panels(trend, bands = TRUE)[[1L]]
  expect_equal(layers_of(pane, "points")$y, c(prop.table(table(rows$arm, rows$y), 1L)))
  fitted <- layers_of(pane, "line")$y[c(TRUE, FALSE, FALSE)]
  expect_equal(fitted, c(predict(trend, data.frame(arm = c("a", "b")), "levels")))
  expect_identical(unlist(lapply(pane$layers, `[[`, "label")), letters[1:5])
  bands <- layers_of(pane, "band")[c(TRUE, FALSE), ]
  expect_true(all(bands$y < fitted & fitted < bands$y2))
})

test_that("what cannot apply to levels is refused", {
  rows <- transform(rating_table(100), y = ordered(y))
  expect_error(sdist_trend(cbind(ncases, ncontrols) ~ agegp, esoph), "^The response .* glm\\(\\)")
  expect_error(sdist_trend(y ~ x, rows, bounds = c(0, 9)), "`bounds` does not apply")
  expect_error(sdist_trend(y ~ x, rows, mass = ~x), "`mass` does not apply")
  expect_error(jointly(y ~ x, rows), "needs `method = \"auto\"`")
  expect_error(sdist_trend(I(x > 2) ~ arm, rows), "Every row has the level")
  expect_error(sdist_trend(I(x > 0.5) ~ arm, rows, scale = ~arm), "Leave out `scale`")
  expect_error(sdist_trend(arm ~ x, rows), "use ordered\\(")
  expect_error(
    predict(sdist_trend(y ~ x, rows), rows, "density", y = "six"), "not one of the levels"
  )
  expect_error(predict(sdist_trend(dist ~ speed, cars), type = "levels"), "not taken as ordered")
})
