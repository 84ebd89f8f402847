width <- function(found) found$upper - found$lower
schools <- seeded(1, {
  school <- rep(1:40, sample(5:25, 40, TRUE))
  data.frame(school, y = 50 + 4 * rnorm(40)[school] + rnorm(length(school), 0, 5))
})
clustered <- automatic(y ~ 1, data = schools, cluster = school)

# Student's interval for a mean, from the totals of clusters.
by_totals <- function(y, cluster) {
  totals <- rowsum(y - mean(y), cluster)
  size <- length(totals)
  mean(y) + c(-1, 1) * qt(0.975, size - 1) * sqrt(size / (size - 1) * sum(totals^2)) / length(y)
}
want <- by_totals(schools$y, schools$school)

test_that("clusters widen the limits as their totals say, and the print says so", {
  expect_close(confint(clustered, "mean"), want, 0.1 * diff(want))
  expect_lt(diff(c(confint(automatic(schools$y), "mean"))), 0.55 * diff(want))
  expect_match(printed(clustered), "in 40 clusters.*effective size is 1[0-9][0-9]\\.")
  expect_length(summary(clustered)$cautions, 0)
  for (label in list(paste("s", 100 + schools$school), factor(schools$school), ~school)) {
    expect_identical(automatic(y ~ 1, data = schools, cluster = label)$sample, clustered$sample)
  }
  turned <- automatic(rev(schools$y), cluster = rev(schools$school))
  expect_each(confint(turned, probs = 0.9), confint(clustered, probs = 0.9), 1e-6)
  expect_identical(update(clustered, "mle")$sample, clustered$sample)
})

test_that("five copies of each row give nearly the answers of the rows, for every kind of data", {
  skip_if_not_installed("survival")
  kinds <- kinds_of_data()
  for (kind in c(kinds[names(kinds) != "binned"], \(unit) list(seeded(1, rpois(150, 3))))) {
    once <- kind(1)
    rows <- rep(seq_len(NROW(once[[1]])), 5)
    copies <- lapply(once, function(x) {
      if (is.data.frame(x)) x[rows, ] else if (NROW(x) == max(rows)) x[rows] else x
    })
    fits <- list(do.call(automatic, once), do.call(automatic, c(copies, list(cluster = rows))))
    expect_identical(fits[[2]]$refinement$at, fits[[1]]$refinement$at)
    expect_identical(fits[[2]]$discrete, fits[[1]]$discrete)
    found <- lapply(fits, function(fit) quietly(sdist_estimate(fit, "mean", 0.75, exceed = 4.2)))
    kinds_of <- function(found) setdiff(names(attr(found, "cautions")), "few_clusters")
    expect_setequal(c("", kinds_of(found[[2]])), c("", kinds_of(found[[1]])))
    room <- width(found[[1]]) + 1e-9
    expect_close((found[[2]]$estimate - found[[1]]$estimate) / room, 0, 0.03)
    expect_close(as.matrix(found[[2]][3:4] - found[[1]][3:4]) / room, 0, 0.2)
  }
})

test_that("the habit of one cluster makes no heap, and clusters widen the envelope", {
  y <- replace(schools$y, schools$school == which.max(table(schools$school)), 55)
  expect_identical(automatic(y)$refinement$at, 55)
  expect_length(automatic(y, cluster = schools$school)$refinement$at, 0)
  height <- function(fit) {
    band <- Find(function(layer) identical(layer$kind, "band"), panels(fit, "qq")[[1]]$layers)$data
    median(abs(band$y2 - band$y))
  }
  expect_gt(height(clustered) / height(automatic(schools$y)), 1.7)
})

test_that("strata narrow the limits", {
  rows <- seeded(1, data.frame(region = rep(1:4, 100), y = 6 * rep(1:4, 100) + rnorm(400, 0, 3)))
  fit <- automatic(y ~ 1, data = rows, strata = region)
  within <- qt(0.975, 396) * summary(lm(y ~ factor(region), rows))$sigma / 20
  expect_close(diff(c(confint(fit, "mean"))) / (2 * within), 1.1, 0.15)
  expect_match(printed(fit), "in 4 strata")
  rounded <- aggregate(list(count = rows$y), list(y = round(rows$y), region = rows$region), length)
  counted <- automatic(rounded[c("y", "count")], strata = rounded$region)
  repeated <- automatic(round(rows$y), strata = rows$region)
  expect_each(confint(counted, "mean"), confint(repeated, "mean"), 1e-6)
})

test_that("a series gets the limits of its blocks, and another fit of a ts a caution", {
  x <- seeded(1, arima.sim(list(ar = 0.7), 3000))
  exact <- 2 * qnorm(0.975) / (1 - 0.7) / sqrt(3000)
  fit <- automatic(x, serial = TRUE)
  expect_close(diff(c(confint(fit, "mean"))) / exact, 1.1, 0.3)
  expect_match(printed(fit), "a series in [0-9]+ blocks")
  expect_length(summary(fit)$cautions, 0)
  expect_match(summary(fitsdist(x))$cautions[["serial"]], "`serial = TRUE`")
  expect_length(summary(automatic(ts(seeded(1, sample(x)))))$cautions, 0)
  expect_false(anyNA(sdist_estimate(fit, shortfall = 0.01)))
})

test_that("groups that share clusters are paired", {
  fits <- automatic(extra ~ group, data = sleep, cluster = ID)
  found <- sdist_contrast(fits, "mean")
  paired <- with(sleep, t.test(extra[group == 2] - extra[group == 1]))$conf.int
  expect_close(c(found$lower, found$upper), c(paired), 0.2)
  expect_match(printed(found), "compared within them")
  expect_match(printed(fits), "n clusters effective")
  expect_identical(sdist_contrast(list(a = fits[[1]], b = fits[[2]]), "mean")$lower, found$lower)
  own <- sdist_contrast(fits, statistic = mean)
  expect_each(c(own$lower, own$upper), c(found$lower, found$upper))
  plain <- seeded(1, sdist_contrast(update(fits, "mle", fixed = list(g = 1, h = 2)), "mean"))
  expect_gt(plain$lower, 0.3)
  expect_close(width(plain) / diff(paired), 1.2, 0.3)

  apart <- lapply(split(sleep, sleep$group), function(d) automatic(d$extra, cluster = d$ID))
  expect_lt(sdist_contrast(apart, "mean")$lower, 0)
  expect_match(printed(sdist_contrast(apart, "mean")), "made apart are taken as independent")
  boots <- seeded(1, lapply(update(fits, "mle", fixed = list(g = 1, h = 2)), bootsdist, 19))
  expect_error(sdist_contrast(boots), "Pass the fits themselves")
  mixed <- list(fits[[1]], update(fits[[2]], "cvm"))
  expect_error(sdist_contrast(mixed, B = 4000), "one `method`")
  expect_identical(sdist_contrast(mixed, "mean")$lower, found$lower)
})

test_that("groups that share some of their clusters, or none, have the limits of their totals", {
  for (arm in list(schools$school %% 2, (schools$school < 10 | seq_along(schools$y) %% 2))) {
    found <- sdist_contrast(automatic(y ~ arm, data = schools, cluster = school), "mean")
    scores <- (schools$y - ave(schools$y, arm)) * ifelse(arm, 1 / sum(arm), -1 / sum(!arm))
    error <- sqrt(40 / 39 * sum(rowsum(scores, schools$school)^2))
    expect_close(width(found) / (2 * qt(0.975, 39) * error), 1.05, 0.15)
  }
})

test_that("the bootstrap and the test resample clusters, and what cannot is refused", {
  fit <- fitsdist(y ~ 1, data = schools, cluster = school)
  expect_identical(coef(fit), coef(fitsdist(schools$y)))
  boot <- seeded(1, bootsdist(fit, 499))
  for (type in c("adjusted", "bca")) {
    expect_close(confint(boot, "mean", 0.95, type), want, 0.2 * diff(want))
  }
  drawn <- sdist_resample(boot, 3)
  whole <- lapply(split(schools$y, schools$school), sort)
  expect_length(unique(drawn$cluster), 40)
  expect_true(all(split(drawn$left, drawn$cluster) %in% whole))
  expect_each(coef(fitsdist(drawn$left)), boot$estimates[3, ], 1e-6)

  rows <- rep(1:100, 8)
  x <- seeded(2, rlogis(100))
  expect_lt(seeded(1, gofsdist(fitsdist(x[rows]), 99, "nonparametric"))$p.value, 0.02)
  expect_gt(seeded(1, gofsdist(fitsdist(x[rows], cluster = rows), 99))$p.value, 0.1)

  expect_error(bootsdist(fit, 9, "parametric"), "as independent, but they are in clusters")
  expect_error(gofsdist(fit, 9, "parametric"), "as independent")
  expect_error(confint(update(fit, "mle"), type = "profile"), "as independent")
  expect_error(sdist_jackknife(boot), "as independent")
})

test_that("a design that gives no limits, or poor ones, says so", {
  y <- schools$y
  school <- schools$school
  expect_match(
    summary(automatic(y, cluster = school %% 4))$cautions[["few_clusters"]], "only 3 degrees"
  )
  expect_error(automatic(y, cluster = 0 * school), "in one cluster")
  expect_error(
    automatic(y, cluster = school, strata = ifelse(school == 7, "north", "south")),
    "stratum \"north\" has one cluster"
  )
  expect_error(automatic(y, cluster = 1:3), "one label for each of the")
  expect_error(automatic(y, cluster = replace(school, 1:2, NA)), "`cluster` is missing.* 2 rows")
  left_out <- automatic(y, cluster = replace(school, 1:2, NA), na.rm = TRUE)
  expect_match(printed(left_out), "2 missing values left out")
  expect_error(automatic(y, cluster = school, serial = TRUE), "takes neither")
  expect_error(automatic(1:5, serial = TRUE), "at least 10 values")
  expect_error(automatic(hist(y, plot = FALSE), serial = TRUE), "a histogram has no rows")
})
