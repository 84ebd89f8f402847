skip_if_not_installed("mgcv")

rows <- seeded(1, {
  n <- 360
  data.frame(
    x = runif(n, 0, 10), z = runif(n), w = runif(n), sex = gl(2, 1, n, labels = c("F", "M")),
    g = factor(sample(8, n, TRUE)), noise = rnorm(n, 0, 0.5)
  )
})
rows$y <- with(rows, (sex == "M") * (3 + sin(x)) + cos(x) + 2 * z^2 + sin(2 * 1:8)[g] + noise + 10)
rows$ranked <- ordered(rows$sex)
rows$both <- cbind(rows$x, 10 * rows$z)
new_rows <- transform(rows[1:60, ], x = rev(x))
new_rows$both <- rows$both[60:1, ]

# The data are normal around what the formula can describe. The distance between the two fits is in
# residual standard deviations, at the fitted rows and at new ones.
expect_like_gam <- function(formula, knots = NULL) {
  fit_peer <- function() {
    suppressWarnings(mgcv::gam(formula, data = rows, knots = knots, method = "REML"))
  }
  rows$y <- fitted(fit_peer()) + rev(rows$noise)
  peer <- fit_peer()
  for (method in c("joint", "auto")) {
    own <- suppressWarnings(sdist_trend(formula, rows, knots = knots, method = method))
    distances <- c(
      mean((fitted(own) - fitted(peer))^2),
      mean((predict(own, new_rows, p = 0.5) - c(predict(peer, new_rows)))^2)
    )
    testthat::expect_lt(sqrt(max(distances) / peer$sig2), 0.2, label = deparse1(formula))
  }
}

test_that("every basis gives gam's fit", {
  for (basis in c("tp", "ts", "ds", "cr", "cs", "cc", "ps", "cp", "bs", "gp", "ad")) {
    expect_like_gam(eval(bquote(y ~ sex + s(x, bs = .(basis)))))
  }
  neighbours <- stats::setNames(lapply(1:8, \(i) setdiff(i + c(-1, 1), c(0, 9))), 1:8)
  for (formula in c(
    y ~ s(x), y ~ s(x, z), y ~ s(x, sex, bs = "fs"), y ~ s(x) + s(x, sex, bs = "fs", m = 1),
    y ~ s(x) + s(g, bs = "re") + s(z, g, bs = "re"),
    y ~ s(I(8 * x), I(100 * z), bs = "sos", k = 15),
    y ~ s(g, bs = "mrf", xt = list(nb = neighbours))
  )) {
    expect_like_gam(formula)
  }
})

test_that("`by`, products and the other arguments give gam's fit", {
  skip_on_cran()
  for (formula in c(
    y ~ sex + s(x, by = sex), y ~ ranked + s(x) + s(x, by = ranked), y ~ s(x, by = z),
    y ~ te(x, z), y ~ t2(x, z), y ~ sex + t2(x, z, by = sex, k = 4), y ~ s(x) + s(z) + ti(x, z),
    y ~ s(x) + te(x, z), y ~ te(x, z, w, d = c(2, 1), k = c(8, 3)),
    y ~ te(x, z, fx = c(TRUE, FALSE)),
    y ~ s(x, m = 1), y ~ s(x, bs = "ps", m = c(2, 1)), y ~ s(x, fx = TRUE), y ~ s(x, pc = 3),
    y ~ s(x, id = 1) + s(z, id = 1), y ~ 0 + sex + s(x) + offset(z), y ~ s(both),
    y ~ s(sqrt(x)) + s(I(z + w)) + s(I(z - w))
  )) {
    expect_like_gam(formula)
  }
  expect_like_gam(y ~ s(x, bs = "cr", k = 5), list(x = c(0, 1, 2, 6, 10)))
})

test_that("a factor smooth keeps each group's level", {
  rows$y <- with(rows, 10 + (sex == "M") * (3 + sin(x)) + noise)
  trend <- jointly(y ~ s(x, sex, bs = "fs"), rows)
  peak <- data.frame(x = 1.57, sex = c("F", "M"))
  want <- predict(mgcv::gam(y ~ s(x, sex, bs = "fs"), data = rows, method = "REML"), peak)
  expect_close(predict(trend, peak, p = 0.5), as.vector(want), 0.1)
})

test_that("`id` shares the smoothness, and `sp` is gam's over the residual variance", {
  linked <- jointly(y ~ sex + s(x, by = sex, id = 1), rows)
  lambdas <- linked$base$tuning$lambdas$location
  expect_length(lambdas, 2)
  expect_each(lambdas[1], lambdas[2])
  rows$y <- sin(rows$x) + 4 * rows$noise
  peer <- mgcv::gam(y ~ s(x, bs = "cr", sp = 300), data = rows)
  own <- jointly(y ~ s(x, bs = "cr", sp = 300 / peer$sig2), rows, family = "gs")
  expect_close(summary(own)$smooths$Df, sum(peer$edf) - 1, 0.15)
})

test_that("a removed smooth is not fitted, and any name will do for a variable", {
  expect_identical(rownames(anova(jointly(y ~ s(x) + z - s(x), rows))), "location:z")
  expect_identical(coef(jointly(y ~ s(x) - s(x), rows)), coef(jointly(y ~ 1, rows)))
  rows$`my x` <- rows$x
  odd <- jointly(y ~ s(`my x`) + s(as.character(g), bs = "re"), rows)
  plain <- jointly(y ~ s(x) + s(g, bs = "re"), rows)
  expect_each(predict(odd, rows[1:5, ]), predict(plain, rows[1:5, ]), 1e-6)
})

test_that("`knots` gives a cycle its period", {
  months <- data.frame(month = rep(1:12, 20))
  months$y <- sin(2 * pi * months$month / 12) + seeded(1, rnorm(240, 0, 0.1))
  trend <- jointly(y ~ s(month, bs = "cc"), months, knots = list(month = c(0.5, 12.5)))
  expect_silent(ends <- predict(trend, data.frame(month = c(1, 12, 0.5, 12.5)), p = 0.5))
  expect_close(ends[1:2], c(0.5, 0), 0.05)
  expect_close(ends[3], ends[4], 1e-10)
})

test_that("`exclude` gives the population curve, and needs no group", {
  trend <- jointly(y ~ sex + s(x, by = sex) + s(z) + s(g, bs = "re"), rows, ~ s(g, bs = "re"))
  peer <- mgcv::gam(formula(trend), data = rows, method = "REML")
  curve <- predict(trend, rows[c("x", "z", "sex")], p = 0.5, exclude = "s(g)")
  expect_lt(sqrt(mean((curve - c(predict(peer, exclude = "s(g)")))^2) / peer$sig2), 0.2)
  expect_each(predict(trend, p = 0.5, exclude = "location:s(g)"), curve)
  ends <- confint(trend, newdata = transform(rows[1, ], g = "new"), p = 0.5, exclude = "s(g)")
  expect_true(ends[1] < curve[1] && curve[1] < ends[2])
  expect_error(predict(trend, exclude = "s(h)"), "must name terms.*s\\(g\\)")
  expect_error(confint(trend, exclude = "s(g)"), "only with `newdata`")
})

test_that("what is not honoured is refused by name", {
  refusals <- list(
    "`\\|`.*`scale`" = y ~ x | z, "`\\|`.*bs = \"re\"" = y ~ x + (1 | g),
    "cluster\\(\\).*bs = \"re\"" = y ~ x + cluster(g),
    "strata\\(\\).*`scale`" = y ~ survival::strata(g),
    "pb\\(\\).*s\\(\\)" = y ~ pb(x), "`df`" = y ~ s(x, df = 4), "a constant" = y ~ s(x, 4),
    "`m` has no effect" = y ~ te(x, z, m = 1), "`xt` has no effect" = y ~ s(x, bs = "cr", xt = 1),
    "needs a numeric variable" = y ~ s(g), "in I\\(\\)" = y ~ s(x + z),
    "factor\\(\\)" = y ~ s(x, by = I(z > 0.5)),
    "mgcv cannot set up" = y ~ s(x, bs = "none"), "needs an intercept" = y ~ 0 + t2(x, z)
  )
  for (message in names(refusals)) expect_error(jointly(refusals[[message]], rows), message)
  expect_error(jointly(y ~ s(x), rows, knots = list(z = 0:1)), "names \"z\"")
  expect_error(jointly(y ~ s(x), rows, knots = 1:5), "named list")
  expect_error(jointly(y ~ s(x, id = 1), rows, ~ s(x, id = 1)), "two formulas")
})

test_that("too large a model is refused before it is built", {
  many <- data.frame(x = 1:20000, z = 20000:1 %% 997, id = factor(1:20000 %/% 2), y = sin(1:20000))
  for (formula in c(y ~ s(x, k = 5000), y ~ te(x, z, k = 70), y ~ id, y ~ s(id, bs = "re"))) {
    expect_error(jointly(formula, many), "above the limit of 1,000")
  }
})

test_that("`pc` and `knots` name a variable before its transform, as in gam()", {
  trend <- jointly(mpg ~ s(log(wt), k = 5, pc = 3), mtcars)
  expect_each(c(predict(trend, data.frame(wt = 3), p = 0.5)), unname(coef(trend)[1]))
  formula <- mpg ~ s(log(wt), k = 4, bs = "cr")
  for (knots in list(list(wt = 2:5), list(`log(wt)` = c(0.5, 1, 1.2, 1.6)))) {
    expect_each(
      jointly(formula, mtcars, knots = knots)$frame$smooths$location[[1]]$xp,
      mgcv::gam(formula, data = mtcars, knots = knots)$smooth[[1]]$xp
    )
  }
  expect_error(jointly(mpg ~ s(log(wt), pc = 0), mtcars), "`pc` gives no finite value")
  expect_error(jointly(mpg ~ s(I(wt / hp)), mtcars, knots = list(wt = 1:10)), "\"hp\"")
})

test_that("t2() may share a variable with another smooth, and a logical term stand beside one", {
  expect_like_gam(y ~ s(x, k = 8) + t2(x, z, k = 4))
  expect_like_gam(y ~ t2(x, w, k = 4) + t2(x, z, k = 4))
  medians <- function(formula) predict(jointly(formula, rows), new_rows, p = 0.5)
  expect_each(medians(y ~ s(x) + (z > 0.5) + w), medians(y ~ s(x) + I(z > 0.5) + w))
  expect_each(medians(y ~ s(x) + (z > 0.5):w + sex), medians(y ~ s(x) + I(z > 0.5):w + sex))
})

test_that("a level that no row has is dropped, however it was lost", {
  wanted <- coef(jointly(Sepal.Length ~ Species, droplevels(iris[1:100, ])))
  gaps <- transform(iris, Sepal.Length = replace(Sepal.Length, 101:150, NA))
  expect_identical(coef(jointly(Sepal.Length ~ Species, iris[1:100, ])), wanted)
  expect_identical(coef(jointly(Sepal.Length ~ Species, iris, subset = 1:100)), wanted)
  expect_identical(coef(jointly(Sepal.Length ~ Species, gaps)), wanted)
  by_level <- jointly(Sepal.Length ~ Species + s(Petal.Length, by = Species, k = 4), gaps)
  expect_length(by_level$frame$smooths$location, 2)
})

test_that("the time of a series is a covariate, and its values are not", {
  own <- sdist_trend(Nile ~ time(Nile), serial = TRUE)
  plain <- sdist_trend(y ~ t, data.frame(y = c(Nile), t = 1871:1970), serial = TRUE)
  expect_each(predict(own), predict(plain), ignore_attr = TRUE)
  expect_identical(names(coef(own))[2L], "location:time(Nile)")
  expect_each(predict(own, list(`time(Nile)` = 1900)), predict(plain, list(t = 1900)))
  expect_each(sdist_score(own, folds = 3)$estimate, sdist_score(plain, folds = 3)$estimate)
  y <- seeded(1, rnorm(200))
  expect_null(sdist_trend(y ~ c(NA, y[-200]))$refinement)
  expect_error(sdist_score(sdist_trend(cars$dist ~ cars$speed)), "held out of cars\\$speed")
})
