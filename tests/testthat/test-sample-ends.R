ends_of <- function(x, ...) plain_ends(read_sample(x, ...))

test_that("ratings have a floor and a ceiling", {
  expect_identical(ends_of(1:5, c(1, 10, 20, 40, 25)), c(1, 5))
  expect_identical(ends_of(-2:2, c(30, 20, 20, 20, 30)), c(-2, 2))
  expect_identical(ends_of(1:6, c(60, 30, 12, 5, 2, 1)), c(1, Inf))
  expect_identical(ends_of(c(0, 0, 1)), c(0, 1))
  expect_identical(ends_of(1:5 / 2, c(1, 10, 20, 40, 25)), c(-Inf, Inf))
  exact <- fisher.test(rbind(c(20, 10), c(10, 0)), alternative = "less")$p.value
  expect_equal(stopping_chance(10, 20), exact)
  expect_no_warning(stopping_chance(0.3, 1.7))
})

test_that("the largest of some small counts is no ceiling", {
  set.seed(1)
  capped <- function(draw) mean(replicate(200L, ends_of(draw())[2L] < Inf))
  expect_lt(capped(function() rpois(50L, 1)), 0.05)
  expect_lt(capped(function() rpois(300L, 3)), 0.05)
  expect_lt(capped(function() rnbinom(100L, 2, mu = 1)), 0.05)
  fit <- fitsdist(rep(0:4, c(37, 37, 18, 6, 2)), "auto")
  expect_gt(sdist_estimate(fit, exceed = 4)$upper, 0.01)
})

test_that("estimates and limits stay within plain ends", {
  binary <- sdist_estimate(fitsdist(rep(0:1, c(160, 40)), "auto"), "mean", exceed = 1)
  expect_close(unlist(binary[1L, c("lower", "upper")]), binom.test(40, 200)$conf.int, 0.005)
  expect_identical(binary$upper[2L], 0)
  set.seed(1)
  scores <- fitsdist(pmin(round(rnorm(200L, 85, 12)), 100), "auto")
  expect_identical(sdist_estimate(scores, probs = 0.9999)$upper, 100)
  expect_match(printed(scores), "a ceiling of 100")
  signed <- sdist_estimate(fitsdist(-2:2, "auto", weights = rep(30, 5)), exceed = c(-3, -1))
  expect_identical(signed$lower[1L], 1)
  expect_close(signed$lower[2L], binom.test(90, 150)$conf.int[1L], 0.01)
})

test_that("the user's bounds take the place of plain ends", {
  x <- rep(1:5, c(5, 10, 20, 40, 25))
  expect_identical(fitsdist(x, "auto")$bounds, c(1, 5))
  expect_identical(coef(fitsdist(x, "auto", bounds = c(1, 5))), coef(fitsdist(x, "auto")))
  expect_gt(sdist_estimate(fitsdist(x, "auto", bounds = c(1, 7)), exceed = 5)$upper, 0)
})

test_that("groups take the ends of the whole variable", {
  data <- data.frame(g = rep(c("a", "b"), each = 20), yes = rep(0:1, c(32, 8)))
  data$count <- c(rep(0:1, 10), rep(0:4, c(6, 6, 5, 2, 1)))
  expect_close(sdist_estimate(fitsdist(yes ~ g, data, "auto"), "mean")$upper[1L], 0.14, 0.015)
  expect_close(sdist_table(data, "yes", "g", "mean")$upper[1L], 0.14, 0.015)
  expect_identical(fitsdist(count ~ g, data, "auto")$a$bounds, c(0, Inf))
  expect_gt(sdist_table(data, "count", "g", exceed = 1)$upper[1L], 0)
})
