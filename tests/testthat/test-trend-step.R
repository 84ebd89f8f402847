rows <- seeded(1, data.frame(
  x = runif(200), z = runif(200), w = runif(200), g = gl(2, 1, 200), noise = rlogis(200)
))
rows$y <- with(rows, 6 * x + 2 * (g == 2) + noise)

test_that("drop1() takes the arguments that it takes for lm()", {
  trend <- jointly(y ~ x + z * g, rows, ~w)
  table <- drop1(trend, ~x, k = log(200))
  expect_identical(rownames(table), c("<none>", "x"))
  expect_each(table$AIC, c(BIC(trend), BIC(update(trend, . ~ . - x))))
  expect_each(extractAIC(trend), c(attr(logLik(trend), "df"), AIC(trend)))
  expect_identical(
    unname(as.matrix(drop1(trend, c("x", "g:z", "scale:w")))), unname(as.matrix(drop1(trend)))
  )
  expect_named(drop1(trend, test = "none", scale = 0, trace = FALSE), c("Df", "AIC"))
  expect_output(drop1(trend, "x", trace = 2), "trying - x")
  expect_error(drop1(trend, ~w), "`scope`")
  expect_error(drop1(trend, scale = 1), "`scale` must be 0")
  expect_error(drop1(trend, k = -1), "`k`")
})

test_that("add1() undoes drop1()", {
  for (method in c("joint", "auto")) {
    small <- sdist_trend(y ~ x + g, rows, ~1, method = method)
    added <- add1(small, ~ . + z + x:g)
    expect_identical(rownames(added), c("<none>", "z", "x:g"))
    large <- update(small, . ~ . + z)
    expect_each(added["z", "AIC"], AIC(large))
    expect_each(unlist(added["z", -2]), unlist(drop1(large, "z")["z", -2]), 1e-6)
    expect_each(add1(small, "scale:w")$AIC[2], AIC(update(small, scale = ~w)))
  }
  expect_error(add1(small), "`scope`")
  expect_error(add1(small, ~ . + replace(z, 1, NA)), "other rows")
})

test_that("step() finds the terms that it finds for lm()", {
  chosen <- function(fit, ...) {
    sort(attr(terms(step(fit, ..., k = log(200), trace = 0)), "term.labels"))
  }
  expect_identical(chosen(lm(y ~ x + z + w + g, rows)), c("g", "x"))
  for (method in c("joint", "auto")) {
    expect_identical(chosen(sdist_trend(y ~ x + z + w + g, rows, method = method)), c("g", "x"))
    expect_identical(chosen(sdist_trend(y ~ 1, rows, method = method), ~ x + z + g), c("g", "x"))
    both_ways <- chosen(sdist_trend(y ~ z, rows, method = method), ~ . + x, test = "none")
    expect_identical(both_ways, "x")
  }
  skip_if_not_installed("mgcv")
  for (method in c("joint", "auto")) {
    smooth <- sdist_trend(y ~ g + s(x, k = 5) + s(z, by = g, k = 4), rows, method = method)
    expect_identical(chosen(smooth), c("g", "s(x, k = 5)"))
  }
})

test_that("broom names each model of a comparison", {
  skip_if_not_installed("broom")
  small <- jointly(y ~ x, rows)
  tidied <- suppressWarnings(broom::tidy(anova(small, update(small, . ~ . + g, scale = ~w))))
  expect_identical(tidied$term, c("y ~ x", "y ~ x + g, scale ~w"))
})
