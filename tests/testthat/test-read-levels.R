grades <- c("bad", "poor", "fair", "good", "best")
rating <- ordered(rep(grades, c(8, 12, 0, 30, 0)), grades)

# The limits at which the binomial tail, with half of its last term, is 2.5%.
mid_p <- function(count, size) {
  below <- function(p) pbinom(count, size, p) - dbinom(count, size, p) / 2
  at <- function(tail) uniroot(function(p) below(p) - tail, 0:1, tol = 1e-9)$root
  c(if (count > 0) at(0.975) else 0, if (count < size) at(0.025) else 1)
}

test_that("an ordered factor is fitted by the shares of its levels", {
  fit <- fitsdist(rating)
  shares <- c(prop.table(table(rating)))
  expect_equal(coef(fit), setNames(shares, sprintf("P(X = %s)", grades)))
  expect_equal(mean(fit), mean(as.integer(rating)))
  expect_equal(psdist(grades, fit), unname(cumsum(shares)))
  expect_equal(c(logLik(fit)), sum(log(shares[rating])))
  expect_equal(attr(logLik(fit), "df"), 2)
  expect_close(confint(fit), t(sapply(table(rating), mid_p, 50)), 0.01)
  expect_match(printed(fit), "good +30 +0.600")
  expect_match(printed(summary(fit)), "1 for bad to 5 for best")
})

test_that("every container of levels gives the same fit", {
  shares <- coef(fitsdist(rating))
  data <- data.frame(y = rating)
  counted <- data.frame(y = ordered(grades, grades), count = c(table(rating)))
  fits <- list(
    fitsdist(data), fitsdist(y ~ 1, data), fitsdist(counted), update(fitsdist(rating), label = "y"),
    fitsdist(counted$y, weights = counted$count), fitsdist(rating[c(NA, 1:50)], na.rm = TRUE),
    fitsdist(rating[c(1:50, 1:9)], subset = 1:50), fitsdist(rating, "auto", bounds = c(1, 5))
  )
  for (fit in fits) expect_identical(coef(fit), shares)
})

test_that("exceedances take labels, and have the limits of a binomial share", {
  found <- sdist_estimate(fitsdist(rating), "mean", exceed = c("bad", "good", "best"))
  expect_identical(found$quantity[2L], "P(X > bad)")
  ends <- cbind(found$lower, found$upper)
  expect_close(ends[1L, ], t.test(as.integer(rating))$conf.int, 0.05)
  expect_close(ends[-1L, ], rbind(mid_p(42, 50), mid_p(0, 50), 0), 0.015)
  expect_error(sdist_estimate(fitsdist(rating), exceed = "fine"), "not one of the levels")
})

test_that("a sample on one level leaves the others possible", {
  expect_close(confint(fitsdist(logical(20)), "mean"), mid_p(0, 20), 0.01)
  expect_close(confint(fitsdist(!logical(20)), exceed = FALSE), mid_p(20, 20), 0.01)
  upper <- confint(fitsdist(ordered(rep("bad", 20), grades)), exceed = 1:4)[, 2L]
  expect_true(all(upper > 0.13 & upper < 0.17))
})

test_that("no draw leaves the levels, and each level can be drawn", {
  fit <- fitsdist(rating)
  expect_setequal(unlist(simulate(fit, 200, seed = 1, uncertainty = TRUE)), 1:5)
  expect_identical(range(confint(fit, probs = c(0, 1e-6, 1 - 1e-6, 1))), c(1, 5))
  set.seed(1)
  boot <- bootsdist(fit, B = 199)
  expect_close(vcov(boot)[4L, 4L], 0.6 * 0.4 / 50, 0.002)
  expect_match(printed(boot), "P(X = good)", fixed = TRUE)
})

test_that("the limits of levels allow for a survey's design", {
  skip_if_not_installed("survey")
  data(api, package = "survey", envir = environment())
  design <- survey::svydesign(~dnum, weights = ~pw, data = apiclus1)
  expected <- survey::svyciprop(~ I(api00 > 650), design, method = "beta")
  fit <- fitsdist(api00 > 650 ~ 1, data = design)
  expect_equal(mean(fit), c(expected), ignore_attr = TRUE)
  expect_close(confint(fit)[2L, ], confint(expected), 0.04)
})

test_that("groups of levels can be compared", {
  data <- data.frame(g = rep(c("a", "b"), each = 100), y = rep(1:4 %% 2 == 1, c(20, 80, 45, 55)))
  fits <- fitsdist(y ~ g, data)
  expect_equal(coef(fits), unclass(prop.table(table(data), 1L)), ignore_attr = TRUE)
  found <- sdist_contrast(fits, "mean")
  expect_close(c(found$lower, found$upper), prop.test(c(45, 20), c(100, 100))$conf.int, 0.015)
  expect_match(printed(fits), "n +FALSE +TRUE")
})

test_that("a table gives the shares of ordered and logical columns", {
  data <- data.frame(rating, good = rating >= "good", size = sqrt(1:50))
  found <- sdist_table(data)
  expect_identical(found$quantity, c(sprintf("P(X = %s)", c(grades, TRUE)), "5%", "50%", "95%"))
  expect_equal(found$estimate[1:6], c(8, 12, 0, 30, 0, 30) / 50)
  expect_identical(sdist_table(data, "good", side = "lower")$upper, 1)
  labelled <- sdist_table(data, c("good", "rating"), exceed = "bad")
  expect_equal(labelled$estimate, c(NA, 42 / 50))
  expect_error(sdist_table(data, "rating", exceed = "fine"), "not one of the levels")
})

test_that("a plot shows the share of each level under its label", {
  fit <- fitsdist(rating)
  pane <- panels(fit)[[1L]]
  expect_identical(pane$ticks$labels, grades)
  expect_equal(pane$layers[[1L]]$data$y, c(8, 12, 0, 30, 0) / 50)
  expect_identical(panels(fit, "cdf")[[1L]]$ticks$labels, grades)
  expect_error(panels(fit, mark = 0.5), "does not apply to the shares")
  skip_if_not_installed("ggplot2")
  expect_identical(ggplot2::autoplot(fit)$labels$y, "Share")
})

test_that("a report shows the shares, and has no test", {
  skip_if_not(requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available())
  page <- readLines(sdist_report(rating, tempfile(fileext = ".html")))
  expect_true(any(grepl("Shares of the levels of rating", page, fixed = TRUE)))
  expect_false(any(grepl("The test", page, fixed = TRUE)))
})

test_that("what cannot serve ordered levels is refused", {
  expect_error(fitsdist(rating, "mle"), "cannot handle ordered or logical data")
  expect_error(fitsdist(rating, fixed = list(g = 1)), "`fixed` does not apply")
  expect_error(fitsdist(rating, censored = rating == "bad"), "`censored` does not apply")
  expect_error(fitsdist(factor(grades)), "ordered(", fixed = TRUE)
  expect_error(fitsdist(ordered("a")), "fewer than two levels")
  expect_error(fitsdist(1:50, weights = rating), "is a factor")
  expect_error(fitsdist(1:50, weights = rating > "bad"), "not logical")
  expect_error(gofsdist(fitsdist(rating)), "no family to test")
})
