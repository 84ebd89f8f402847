skip_if_not_installed("survival")
surv <- survival::Surv
above <- function(fit, at) psdist(at, fit, lower.tail = FALSE)
counts <- seeded(1, rpois(500, 2))
single <- function(x) readBin(writeBin(x, raw(), size = 4L), "double", length(x), size = 4L)

test_that("a non-detect lies below the ties on its limit", {
  skip_if_not_installed("NADA")
  tce <- package_data("TCE", "NADA")
  fit <- automatic(surv(tce$TCEConc, !tce$TCECen, type = "left"))
  turned <- survival::survfit(surv(-tce$TCEConc, !tce$TCECen) ~ 1)
  found <- sdist_estimate(fit, exceed = 1)
  expect_close(found$estimate, 1 - summary(turned, -1.001)$surv, 0.01)
  expect_lt(found$upper, 0.26)
  expect_false(fit$discrete)
  expect_false("misfit" %in% names(summary(fit)$cautions))
})

test_that("a censored time lies above the events at that time, in any unit", {
  rows <- seeded(1, data.frame(life = ceiling(rexp(2000, 0.5)), end = sample(6, 2000, TRUE)))
  times <- function(unit) with(rows, surv(unit * pmin(life, end), life <= end))
  want <- summary(survival::survfit(times(1) ~ 1), 1:5)$surv
  for (unit in c(1, 12, 1 / 365.25)) {
    expect_close(above(automatic(times(unit)), unit * (1:5 + 0.5)), want, 0.006)
  }
})

test_that("the likelihood and the residuals read a limit as the fit does", {
  hidden <- counts < 2 & seq_along(counts) %% 2 == 0
  fit <- automatic(surv(ifelse(hidden, 2, counts), !hidden, type = "left"))
  by_hand <- sum(dsdist(counts[!hidden], fit, log = TRUE)) + sum(hidden) * log(psdist(1, fit))
  expect_each(c(logLik(fit)), by_hand)
  expect_each(unique(residuals(fit)[hidden]), qnorm(psdist(1, fit) / 2))
  expect_close(dsdist(0:1, fit), dpois(0:1, 2), 0.04)
})

test_that("zeros are among the non-detects only where the limits differ between rows", {
  x <- c(double(100), qlnorm(ppoints(100)))
  trace <- x > 0 & x < 0.5
  expect_each(automatic(surv(ifelse(trace, 0.5, x), !trace, type = "left"))$mass[["lower"]], 0.5)
  limit <- rep(c(0, 1), 100)
  mixed <- automatic(surv(pmax(x, limit), x >= limit, type = "left"))
  expect_close(mixed$mass[["lower"]], 0.5, 0.01)
})

test_that("a few values on no grid are point masses", {
  prices <- c(4.99, 9.99, 19.99, 99.99)
  fit <- automatic(rep(prices, c(400, 300, 200, 100)))
  expect_each(dsdist(prices, fit), 4:1 / 10)
  expect_identical(unname(quantile(fit, c(0, 0.4, 0.41, 0.95, 1))), prices[c(1, 1, 2, 4, 4)])
  expect_setequal(seeded(1, rsdist(200, fit)), prices)
  expect_match(printed(fit), "each of their 4 values is a point mass")
  expect_length(summary(fit)$cautions, 0)
  found <- sdist_estimate(fit, exceed = c(100, 15))
  expect_identical(found$estimate[1], 0)
  expect_close(found$upper, c(binom.test(0, 1000)$conf.int[2], 0.33), 0.004)
  expect_true("Probability of each value" %in% plotted_text(plot(fit)))

  for (times in list(c(900, 90, 10), c(900, 98, 2))) {
    claims <- rep(c(0, 250, 1000), times)
    found <- sdist_estimate(automatic(claims), "mean", probs = 0.95)
    expect_each(found$estimate, c(mean(claims), 250))
    student <- t.test(claims)$conf.int
    expect_close(found$lower[1], student[1], 3)
    # The upper limit also allows for a larger claim that the sample missed.
    expect_gt(found$upper[1], student[2])
    expect_lt(found$upper[1] - found$lower[1], 2.5 * diff(student))
  }
})

test_that("point masses under censoring have the limits of Kaplan and Meier", {
  values <- c(1.5, 4, 11, 30)
  rows <- seeded(1, data.frame(x = sample(values, 300, TRUE), end = sample(values, 300, TRUE)))
  times <- with(rows, surv(pmin(x, end), x <= end))
  want <- summary(survival::survfit(times ~ 1, conf.type = "logit"), values[1:3])
  found <- sdist_estimate(automatic(times), exceed = values[1:3])
  expect_each(found$estimate, want$surv)
  expect_close(c(found$lower, found$upper), c(want$lower, want$upper), 0.015)
})

test_that("a column of two values is fitted", {
  for (values in list(0:1, 1:2, c(-1, 1), c(2.5, 7.1))) {
    fit <- automatic(rep(values, c(70, 30)))
    expect_each(mean(fit), sum(values * c(0.7, 0.3)))
    expect_close(confint(fit, exceed = mean(values)), c(binom.test(30, 100)$conf.int), 0.015)
  }
  expect_each(mean(automatic(rep(0:1, 50), bounds = 0:1)), 0.5)
  expect_error(automatic(rep(1, 50)), "1 distinct value: at least 2 are needed")
})

test_that("bins of whole numbers hold both ends, and bins that share their ends do not", {
  bins <- data.frame(left = c(0:3, 6), right = c(0:2, 5, 10), count = c(300, 200, 150, 250, 100))
  fit <- automatic(bins)
  expect_close(psdist(c(0:2, 5, 10), fit), cumsum(bins$count) / 1000, 0.01)
  expect_gt(dsdist(3, fit), 0.25 / 3)
  ages <- data.frame(left = 5 * 0:4, right = c(5 * 1:4 - 1, NA), count = c(50, 120, 200, 90, 40))
  error <- sqrt(0.25 / 500)
  for (discrete in c(TRUE, FALSE)) {
    fit <- automatic(ages, discrete = discrete)
    expect_close(psdist(5 * 1:4 - 0.5, fit), cumsum(ages$count)[1:4] / 500, error)
  }
  shared <- automatic(transform(ages, right = right + 1))
  expect_false(shared$discrete)
  expect_close(psdist(5 * 1:4, shared), cumsum(ages$count)[1:4] / 500, error)
})

test_that("noise, single precision, an offset and a stray value leave counts as counts", {
  want <- above(automatic(counts), 0:4)
  expect_close(want, vapply(0:4, function(k) mean(counts > k), 0), 0.015)
  jitter <- seeded(1, 1 + sample(-3:3, 500, TRUE) * .Machine$double.eps)
  for (x in list(counts * 0.1 / 0.1, single(counts * 0.1) / 0.1, counts * jitter)) {
    fit <- automatic(x)
    expect_close(above(fit, 0:4), want, 1e-6)
    expect_each(c(logLik(fit)), sum(dsdist(counts, fit, log = TRUE)))
  }
  for (offset in c(-1e12, -7, 1e6, 1e12)) {
    expect_close(above(automatic(offset + counts), offset + 0:4), want, 0.015)
  }
  stray <- automatic(c(counts, 2.5))
  expect_close(above(stray, 0:4), want, 0.005)
  expect_each(dsdist(2.5, stray), 1 / 501)
  expect_each(sum(dsdist(c(0:40, 2.5), stray)), 1)
})

test_that("they leave rounded values and point masses as they were, too", {
  tenths <- seeded(1, round(rnorm(400, 5, 0.2), 1))
  want <- above(automatic(tenths), 5)
  for (x in list(single(tenths), tenths + 0.2 - 0.2, c(tenths, 5.037))) {
    fit <- automatic(x)
    expect_close(c(fit$step, above(fit, 5)), c(0.1, want), 0.005)
  }
  doses <- single(rep(c(0.1, 0.3, 1.7), 30))
  expect_each(sdist_estimate(automatic(doses), exceed = c(0.1, 0.3))$estimate, 2:1 / 3)
})

test_that("a contrast asks every group the same question", {
  wide <- seeded(1, round(rnorm(2000, 30, 6)))
  fits <- list(counts = automatic(wide), rounded = automatic(wide, discrete = FALSE))
  expect_gt(abs(diff(vapply(fits, above, 0, 30))), 0.025)
  found <- sdist_contrast(fits, probs = 0.3, exceed = c(30, 30.2))
  expect_close(found$estimate, 0, 0.005)
  expect_identical(found$quantity, c("30%", "P(X > 30)", "P(X > 30.2)"))

  heaped <- automatic(c(wide, rep(30, 400)) / 10)
  found <- sdist_contrast(list(a = heaped, b = automatic(wide / 10)), exceed = 3)
  expect_close(found$estimate, mean(wide > 30) / 6, 0.008)
})

test_that("the note on non-detects says what is known of them all", {
  fit <- automatic(surv(c(0.1, rep(5, 12), 6:18), rep(0:1, each = 13), type = "left"))
  expect_match(printed(fit), "lowest 50% of the data are known only to lie below 5,")
})

# A population on a few or many values, with any of rounding, a heap and zeros.
random_population <- function() {
  x <- switch(sample(3, 1), rlnorm(5000, 1, 0.8), rnorm(5000, 3 * rbinom(5000, 1, 0.4)), rexp(5000))
  x <- switch(sample(5, 1),
    x, round(x), round(x * 2) * 0.254, round(round(x * 4) * 0.254, 1),
    sample(quantile(x, runif(sample(2:12, 1)), names = FALSE), 5000, TRUE)
  )
  if (runif(1) < 0.4) x[runif(5000) < 0.25] <- sample(x, 1)
  if (runif(1) < 0.2) x[runif(5000) < 0.3] <- 0
  x
}

# Records as the package takes them, and as closed intervals of the ranks of the possible values.
random_records <- function(x, values) {
  rank <- match(x, values)
  cut <- function() sample(sample(rank, sample(c(2, 30), 1)), length(x), TRUE)
  from <- to <- rank
  kind <- sample(c("exact", "non_detects", "follow_up", "bins"), 1)
  if (kind == "non_detects") {
    limit <- replace(cut(), seq_along(x) %% 4 == 0, 1)
    from[rank < limit] <- 0
    to[rank < limit] <- limit[rank < limit] - 1
  } else if (kind == "follow_up") {
    end <- cut()
    from[rank > end] <- end[rank > end] + 1
    to[rank > end] <- length(values) + 1
  } else if (kind == "bins") {
    edges <- sort(unique(c(0, sample(rank, 8), length(values))))
    binned <- findInterval(rank, edges, left.open = TRUE)
    from <- edges[binned] + 1
    to <- edges[binned + 1]
  }
  padded <- c(NA, values, NA)
  between <- c(NA, (values[-1] + values[-length(values)]) / 2, NA)
  ends <- switch(kind,
    bins = data.frame(left = between[from], right = between[to + 1]),
    data.frame(
      left = padded[from + 1 - (to > length(values))], right = padded[to + 1 + (from == 0)]
    )
  )
  list(ends = ends, from = from, to = to)
}

# By self-consistency, over the ranks.
turnbull_by_hand <- function(records, weights, size) {
  holds <- outer(records$from, 0:(size + 1), `<=`) & outer(records$to, 0:(size + 1), `>=`)
  mass <- rep(1, size + 2)
  for (i in 1:150) mass <- mass * c(crossprod(holds, weights / c(holds %*% mass))) / sum(weights)
  cumsum(mass)[1 + seq_len(size)]
}

test_that("whatever is guessed, the fit is within sampling error of Turnbull's estimate", {
  skip_on_cran()
  scores <- unlist(lapply(1:120, function(seed) {
    seeded(seed, {
      x <- sample(random_population(), sample(c(40, 150, 600), 1))
      values <- sort(unique(x))
      records <- random_records(x, values)
      weights <- if (seed %% 3 == 0) runif(length(x), 1, 4)
    })
    if (length(unique(records$from)) < 3 || anyNA(rowMeans(records$ends, na.rm = TRUE))) {
      return(NULL)
    }
    type <- if (is.null(weights)) "frequency" else "sampling"
    fit <- automatic(records$ends, weights = weights, weight_type = type)
    want <- turnbull_by_hand(records, weights %||% rep(1, length(x)), length(values))
    # It is determined between two records that are not open there, and rests on the rows that say
    # on which side they are.
    closed <- !is.na(records$ends$left + records$ends$right)
    at <- intersect(records$to[closed], records$from[closed] - 1)
    known <- vapply(at, function(i) sum(records$to <= i | records$from > i), 0)
    p <- pmin(want[at], 1)
    error <- sqrt(p * (1 - p) / known) + 1 / known
    (psdist((values[at] + values[at + 1]) / 2, fit) - p) / error
  }))
  expect_gt(length(scores), 2000)
  expect_lt(max(abs(scores)), 2.5)
  expect_lt(mean(abs(scores)), 0.5)
})
