# The refinement of a trend, and its answers about the population.

crossed_response <- function(d) 10 + 4 * d$x * (d$arm == "b") + rnorm(nrow(d))
corners <- data.frame(x = c(0.1, 0.9), arm = rep(c("a", "b"), each = 2L))
corner_means <- 10 + 4 * corners$x * (corners$arm == "b")

test_that("an interaction that the formula lacks is found, and its limits hold", {
  rows <- transform(trend_table(1500, crossed_response), noise = seeded(2, runif(1500)))
  trend <- sdist_trend(y ~ x + arm + noise, rows)
  new <- cbind(corners, noise = 0.5)
  found <- sdist_estimate(trend, "mean", probs = 0.9, newdata = new)
  truth <- c(rbind(corner_means, corner_means + qnorm(0.9)))
  expect_close(found$estimate, truth, 0.35)
  expect_true(all(found$lower < truth & truth < found$upper))
  expect_lt(max(found$upper - found$lower), 1.3)
  expect_match(printed(trend), "depart from the formula, mostly along .*x.* only part of the story")
  plain <- update(trend, refine = FALSE)
  expect_gt(max(abs(predict(plain, new, "mean") - corner_means)), 0.6)
  expect_identical(coef(plain), coef(trend))
  expect_identical(anova(plain), anova(trend))
  expect_close(unname(summary(trend)$under), c(0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95), 0.025)
  skip_if_not_installed("emmeans")
  table <- summary(emmeans::emmeans(trend, c("x", "arm"), at = lapply(new, unique), probs = 0.9))
  centiles <- found[found$quantity == "90%", ]
  expect_equal(table$emmean, centiles$estimate)
  expect_each(table$upper.CL - table$lower.CL, centiles$upper - centiles$lower, 0.4)
})

test_that("a formula that is right is seldom touched", {
  refined <- vapply(1:20, function(seed) {
    rows <- trend_table(300, \(d) 10 + 3 * d$x + (d$arm == "b") + rnorm(300), seed)
    grepl("depart", printed(sdist_trend(y ~ x + arm, rows)))
  }, NA)
  expect_lte(sum(refined), 2)
})

test_that("modes stay in place while their shares follow the terms", {
  rows <- trend_table(1500, \(d) 50 + 25 * (runif(1500) < plogis(5 * d$x - 2.5)) + 3 * rnorm(1500))
  new <- data.frame(x = c(0.2, 0.8))
  high <- plogis(5 * new$x - 2.5)
  trend <- sdist_trend(y ~ x, rows)
  for (y in c(50, 62, 75)) {
    truth <- (1 - high) * pnorm(y, 50, 3) + high * pnorm(y, 75, 3)
    expect_close(unname(predict(trend, new, "probability", y = y)), truth, 0.08)
  }
})

test_that("every kind of response and design is refined, and keeps what it is", {
  skip_if_not_installed("survival")
  rows <- trend_table(1000, \(d) 8 * (d$x - 0.5)^2 + rnorm(1000, 0, 0.4))
  rows$id <- (1:1000 + 3) %/% 4
  seeded(2, {
    rows$count <- rpois(1000, exp(8 * (rows$x - 0.5)^2))
    rows$zeros <- exp(rows$y) * (runif(1000) < 0.7)
    rows$life <- ifelse(runif(1000) < 0.7, exp(rows$y), Inf)
    rows$w <- runif(1000, 1, 3)
  })
  fit <- function(response, ...) automatic_trend_of(reformulate("x", str2lang(response)), rows, ...)
  trends <- list(
    count = fit("count"), zeros = fit("zeros"), yes = fit("I(y > 1)"),
    levels = fit("cut(y, c(-9, 0, 1, 9), ordered_result = TRUE)"),
    traces = fit("survival::Surv(pmax(exp(y), 1), y > 0, type = 'left')"),
    plateau = fit("survival::Surv(pmin(life, 30), life < 30)"), series = fit("y", serial = TRUE),
    clustered = sdist_trend(y ~ x, rows, cluster = id),
    weighted = sdist_trend(y ~ x, rows, weights = w, weight_type = "sampling")
  )
  new <- data.frame(x = c(0.1, 0.5, NA))
  p <- c(1e-6, 0.01, 0.2, 0.5, 0.6, 0.99, 1 - 1e-6)
  for (name in names(trends)) {
    trend <- trends[[name]]
    centiles <- predict(trend, new, p = p)
    expect_gt(centiles[1L, 4L], centiles[2L, 4L], label = name)
    expect_true(all(is.na(centiles[3L, ])) && !any(apply(centiles[1:2, ], 1L, is.unsorted)))
    below <- predict(trend, new[1L, , drop = FALSE], "probability", y = centiles[1L, ])
    expect_true(all(below >= p - 1e-7), label = name)
    found <- sdist_estimate(trend, probs = 0.5, restrict = 5, newdata = new)
    expect_false("stretched" %in% names(attr(found, "cautions")), label = name)
  }
  expect_true(all(predict(trends$count, new, p = p) %% 1 == 0, na.rm = TRUE))
  expect_equal(unname(rowSums(predict(trends$levels, new, "levels"))), c(1, 1, NA))
  expect_close(unname(predict(trends$zeros, new, "density", y = 0))[1:2], c(0.3, 0.3), 0.12)
  expect_close(unname(predict(trends$count, new, "mean"))[1:2] / exp(c(1.28, 0)), c(1, 1), 0.25)
})

test_that("a refined law is proper: its density adds up, and its mean is that of its quantiles", {
  trend <- sdist_trend(y ~ x + arm, trend_table(1500, crossed_response))
  row <- corners[4L, ]
  y <- seq(5, 22, 0.002)
  density <- predict(trend, row, "density", y = y)
  expect_equal(sum(density) * 0.002, 1, tolerance = 1e-3)
  expect_equal(
    sum(y * density) / sum(density), unname(predict(trend, row, "mean")), tolerance = 1e-3
  )
  expect_equal(predict(trend, row, "probability", y = c(predict(trend, row))), c(0.1, 0.5, 0.9))
})

test_that("threads, the order of the rows and the units change nothing, nor is the seed moved", {
  rows <- trend_table(600, crossed_response)
  withr::local_seed(1)
  seed <- .Random.seed
  centiles <- function(rows, threads, new = corners) {
    withr::local_options(sdist.threads = threads)
    predict(sdist_trend(y ~ x + arm, rows), new)
  }
  first <- centiles(rows, 1)
  expect_identical(.Random.seed, seed)
  expect_identical(centiles(rows, 2), first)
  expect_each(centiles(rows[600:1, ], 2), first, 1e-3)
  expect_each(
    centiles(transform(rows, x = 1e6 * x), 2, transform(corners, x = 1e6 * x)), first, 1e-3
  )
})

test_that("a rate is refined, and its mean stays in proportion to the exposure", {
  rate <- function(d) exp(4 * (d$x - 0.4)^2 * (1 + (d$arm == "b")) - 1)
  rows <- transform(trend_table(2000, rate), t = seeded(2, runif(2000, 1, 9)))
  rows$count <- seeded(3, rpois(2000, rows$t * rows$y))
  rows$cost <- rows$count * seeded(4, rgamma(2000, 4, 4))
  new <- rbind(cbind(corners, t = 1), cbind(corners, t = 5))
  for (response in c("count", "cost")) {
    trend <- sdist_trend(reformulate(c("x", "arm", "offset(log(t))"), response), rows)
    found <- sdist_estimate(trend, "mean", newdata = new)
    expect_true(all(found$lower < new$t * rate(new) & new$t * rate(new) < found$upper))
    expect_each(found$estimate, new$t * rate(new), 0.3)
    expect_each(found$estimate[5:8], 5 * found$estimate[1:4], 1e-5)
    expect_each(sum(predict(trend, type = "mean")), sum(rows[[response]]), 0.03)
    expect_gt(
      max(abs(log(predict(update(trend, refine = FALSE), new, "mean") / new$t / rate(new)))), 0.5
    )
  }
})

test_that("an offset that is added stays so in a refined trend", {
  rows <- transform(trend_table(1500, crossed_response), z = seeded(2, runif(1500, 0, 50)))
  trend <- sdist_trend(I(y + z) ~ x + arm + offset(z), rows, bounds = c(-Inf, Inf))
  centiles <- predict(trend, cbind(corners, z = 5))
  expect_close(centiles[, "50%"], corner_means + 5, 0.35)
  expect_equal(predict(trend, cbind(corners, z = 45)), centiles + 40, tolerance = 1e-6)
})

test_that("a row far from the others gets a wider interval, as it does from lm()", {
  rows <- seeded(
    1, transform(data.frame(u = rnorm(40)), v = u + rnorm(40, 0, 0.1), y = u + rnorm(40))
  )
  new <- data.frame(u = c(0, 0.5), v = c(0, -0.5))
  widening <- function(fit) {
    ends <- predict(fit, new, interval = "prediction")
    unname(diff(log(ends[, "upr"] - ends[, "lwr"])))
  }
  expect_close(widening(sdist_trend(y ~ u + v, rows, ~1)), widening(lm(y ~ u + v, rows)), 0.2)
  expect_gt(widening(lm(y ~ u + v, rows)), 0.5)
})

test_that("with ten terms and a few detected values, intervals hold most new rows", {
  wells <- function(n) {
    x <- matrix(rnorm(10 * n), n)
    data.frame(x, y = exp(0.3 * rowSums(x) + rnorm(n, 0.3, 0.3)))
  }
  new <- seeded(0, wells(500))
  held <- vapply(1:8, function(seed) {
    trend <- sdist_trend(pmax(y, 1) ~ ., seeded(seed, wells(30)), censored = y < 1)
    ends <- suppressWarnings(predict(trend, new, p = c(0.05, 0.95)))
    expect_gt(min(ends), 1e-4)
    mean(ends[, 1L] < new$y & new$y < ends[, 2L])
  }, 0)
  expect_close(mean(held), 0.9, 0.07)
  expect_error(
    sdist_trend(pmax(y, 4) ~ ., seeded(1, wells(30)), censored = y < 4), "rows are not censored"
  )
})

test_that("the limits of a mixture include the sampling of the covariates", {
  rows <- trend_table(400, \(d) 10 + 30 * d$x + rnorm(400))
  found <- sdist_estimate(sdist_trend(y ~ x, rows, refine = FALSE), "mean")
  expect_each(found$upper - found$lower, diff(t.test(rows$y)$conf.int), 0.15)
})

test_that("an adjusted contrast of censored lives is corrected by its residuals too", {
  skip_if_not_installed("survival")
  lives <- function(x, arm) rexp(length(x), exp(-1 + (arm == "b") * (3 * x - 2)))
  rows <- seeded(1, {
    rows <- data.frame(x = runif(3000), end = runif(3000, 1, 8))
    rows$arm <- ifelse(runif(3000) < plogis(4 * rows$x - 2), "b", "a")
    transform(rows, life = lives(x, arm))
  })
  trend <- sdist_trend(survival::Surv(pmin(life, end), life < end) ~ x + arm, rows, ~1)
  # The correction must do the work alone.
  trend["refinement"] <- list(NULL)
  truth <- integrate(\(x) exp(-3 * exp(3 * x - 3)), 0, 1)$value - exp(-3 * exp(-1))
  found <- sdist_contrast(trend, exceed = 3, by = "arm")
  expect_true(found$lower < truth && truth < found$upper && found$upper - found$lower < 0.12)
  plain <- sdist_contrast(update(trend, refine = FALSE), exceed = 3, by = "arm")
  expect_gt(abs(plain$estimate - truth), abs(found$estimate - truth))
})

test_that("dropping a term from a refined trend judges the formula alone", {
  rows <- trend_table(600, crossed_response)
  expect_equal(
    drop1(sdist_trend(y ~ x + arm, rows)), drop1(sdist_trend(y ~ x + arm, rows, refine = FALSE))
  )
})

test_that("over all rows, a trend gives the answers of the sample", {
  states <- data.frame(state.x77)
  found <- sdist_estimate(sdist_trend(Income ~ Population + Area, states), "mean", probs = 0.9)
  expect_equal(found, sdist_estimate(automatic(states$Income), "mean", probs = 0.9))
})

test_that("an adjusted contrast is right if the chance of a level is, though the formula is not", {
  rows <- seeded(1, {
    x <- runif(3000)
    arm <- ifelse(runif(3000) < plogis(3 * x - 1.5), "b", "a")
    data.frame(x, arm, y = exp(2 * x) * (arm == "b") * (runif(3000) < 0.3) + rnorm(3000))
  })
  found <- sdist_contrast(sdist_trend(y ~ x + arm, rows), "mean", by = "arm")
  truth <- 0.3 * (exp(2) - 1) / 2
  expect_true(found$lower < truth && truth < found$upper && found$upper - found$lower < 0.35)
  plain <- sdist_contrast(sdist_trend(y ~ x + arm, rows, refine = FALSE), "mean", by = "arm")
  expect_gt(abs(plain$estimate - truth), abs(found$estimate - truth))
  apart <- sdist_trend(y ~ x + arm, transform(rows, arm = ifelse(x > 0.5, "b", "a")))
  expect_error(sdist_contrast(apart, "mean", by = "arm"), "do not overlap")
})

test_that("beyond the data a cycle stays a cycle, and limits hold what the formula would give", {
  months <- data.frame(y = c(nottem), t = 1:240)
  trend <- sdist_trend(y ~ sin(pi * t / 6) + cos(pi * t / 6), months, refine = FALSE)
  expect_warning(centiles <- predict(trend, data.frame(t = c(235, 247))), "extrapolations")
  expect_equal(centiles[1L, ], centiles[2L, ])
  rows <- trend_table(500, \(d) exp(1 + 2 * d$x + rnorm(500, 0, 0.3)))
  found <- suppressWarnings(
    sdist_estimate(sdist_trend(y ~ x, rows), probs = 0.5, newdata = list(x = 1.5))
  )
  expect_true(found$estimate < exp(4) && exp(4) < found$upper)
})

test_that("there are prediction intervals ahead of a steady series, but not of a random walk", {
  ahead <- function(y) {
    trend <- sdist_trend(y ~ week, data.frame(week = 1:150, y), serial = TRUE)
    suppressWarnings(predict(trend, data.frame(week = 162), interval = "prediction"))
  }
  expect_error(ahead(seeded(1, cumsum(rnorm(150)))), "wanders as a random walk does")
  ends <- ahead(seeded(1, c(arima.sim(list(ar = 0.4), 150))))
  expect_close(ends[, "upr"] - ends[, "lwr"], 3.92 / sqrt(1 - 0.16), 1)
})

test_that("the correction of a contrast does not cost a right formula its precision", {
  rows <- trend_table(400, function(d) 100 + 60 * d$x + rnorm(nrow(d), 0, exp(3 * d$x) / 2))
  found <- lapply(c(TRUE, FALSE), function(refine) {
    sdist_contrast(sdist_trend(y ~ x + arm, rows, refine = refine), "mean", by = "arm")
  })
  expect_close(found[[1L]]$estimate, found[[2L]]$estimate, 0.05)
  expect_gt(found[[1L]]$upper - found[[1L]]$lower, 1.5 * (found[[2L]]$upper - found[[2L]]$lower))
})
