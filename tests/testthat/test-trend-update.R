stated <- function(trend) vapply(trend$frame$formulas, deparse1, "")

test_that("a dot stands for what each formula had", {
  trend <- jointly(mpg ~ wt, mtcars[1:6], scale = ~wt)
  expect_identical(
    coef(update(trend, . ~ . + hp, scale = ~ . + hp)),
    coef(jointly(mpg ~ wt + hp, mtcars[1:6], scale = ~ wt + hp))
  )
  wider <- ~ . + hp
  expect_identical(stated(update(trend, scale = wider))[["scale"]], "~wt + hp")
  expect_identical(stated(update(trend, scale = ~ . - wt))[["scale"]], "~1")
  expect_named(stated(update(trend, scale = NULL, mass = NULL)), "location")
  expect_identical(update(trend, scale = ~., evaluate = FALSE), trend$call)
  expect_identical(nobs(update(trend, subset = cyl > 4)), 21)
  expect_error(update(trend, . ~ ., ~hp), "by name")
  expect_error(update(trend, spread = ~hp), "`spread`")
})

test_that("a dot works in `shape`, as a formula or a list, and in `mass`", {
  rows <- seeded(1, data.frame(x = runif(300), z = runif(300), y = rlogis(300)))
  shapes <- function(trend) {
    vapply(c("skew", "gap"), USE.NAMES = FALSE, function(part) {
      terms <- colnames(model.matrix(trend, part = part))[-1]
      deparse1(reformulate(c(terms, if (length(terms) == 0) "1")))
    }, "")
  }
  shared <- jointly(y ~ x, rows, shape = ~x)
  listed <- update(shared, shape = list(skew = ~x))
  expect_identical(shapes(update(shared, shape = ~ . + z)), c("~x + z", "~x + z"))
  expect_identical(shapes(update(listed, shape = ~ . + z)), c("~x + z", "~z"))
  expect_identical(shapes(update(shared, shape = list(gap = ~ . + z))), c("~x", "~x + z"))
  expect_identical(shapes(listed), c("~x", "~1"))
  outside <- rev(rows$z)
  expect_identical(shapes(update(listed, shape = list(gap = ~ . + outside))), c("~x", "~outside"))
  dry <- jointly(pmax(y, 0) ~ x, rows, bounds = c(0, Inf))
  twice <- update(update(dry, mass = ~ . + x), mass = ~ . + z)
  expect_identical(stated(twice)[["mass"]], "~x + z")
  automatic <- sdist_trend(y ~ x, rows, scale = ~x)
  changed <- update(automatic, scale = ~ . + z, shape = ~ . + z)
  expect_identical(unname(stated(changed)), c("y ~ x", "~x + z", "~z"))
})

test_that("a logical term keeps its parentheses", {
  trend <- update(jointly(mpg ~ (hp > 120) + wt, mtcars), . ~ . + qsec)
  expect_identical(coef(trend), coef(jointly(mpg ~ (hp > 120) + wt + qsec, mtcars)))
  expect_identical(deparse1(formula(update(trend, . ~ . - (hp > 120)))), "mpg ~ wt + qsec")
})

test_that("a dot keeps the terms that an automatic trend has lent to its spread and its masses", {
  trend <- sdist_trend(Ozone ~ Temp, airquality)
  expect_identical(
    coef(update(trend, scale = ~ . + Wind)),
    coef(sdist_trend(Ozone ~ Temp, airquality, scale = ~ Temp + Wind))
  )
  skip_if_not_installed("mgcv")
  mixed <- sdist_trend(claim ~ s(x, k = 5) + g + s(id, bs = "re"), tool_rows)
  expect_identical(stated(update(mixed, mass = ~ . - g))[["mass"]], "~s(x, k = 5)")
})
