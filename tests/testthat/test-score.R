rows <- trend_table(200, gamma_response)
new <- trend_table(120, gamma_response, seed = 2)
trend <- sdist_trend(y ~ x + arm, rows)

test_that("scores on new rows are those of an independent calculation", {
  found <- suppressWarnings(sdist_score(trend, newdata = new))
  at <- function(...) suppressWarnings(predict(trend, ...))
  grid <- seq(0.005, 80, 0.01)
  crps <- vapply(seq_len(nrow(new)), function(i) {
    0.01 * sum((at(new[i, ], "probability", y = grid) - (new$y[i] <= grid))^2)
  }, 0)
  logs <- -log(at(new, "density"))
  apart <- abs(at(new, "probability") - 0.5)
  want <- c(mean(crps), mean(logs), mean(apart < 0.25), mean(apart < 0.45))
  expect_each(found$estimate, want, 2e-3)
  expect_each(c(found$lower[2L], found$upper[2L]), c(t.test(logs)$conf.int))
  expect_named(found, c("model", "measure", "estimate", "lower", "upper"))
})

test_that("the scores of a fit are those of the closed forms of the logistic law", {
  fit <- fitsdist(seeded(1, rlogis(100, 5)), "mle", fixed = list(g = 1, h = 2))
  y <- seeded(2, rlogis(80, 5))
  scale <- 1 / coef(fit)[["alpha"]]
  z <- (y - coef(fit)[["x0"]]) / scale
  want <- c(scale * mean(z - 2 * plogis(z, log.p = TRUE) - 1), mean(log(scale / dlogis(z))))
  expect_each(sdist_score(fit, newdata = y)$estimate[1:2], want, 1e-3)
})

test_that("cross-validation is that of refitting by hand, and leaves the random stream alone", {
  withr::local_seed(1)
  before <- .Random.seed
  found <- sdist_score(none = automatic(rows$y), trend, folds = 3)
  expect_identical(.Random.seed, before)
  cases <- dealt_cases(rep(1, 200), NULL, TRUE, 3)
  logs <- unlist(lapply(split(cases$row, cases$fold), function(held) {
    suppressWarnings(predict(sdist_trend(y ~ x + arm, rows[-held, ]), rows[held, ], "density"))
  }))
  expect_each(found$estimate[6L], -mean(log(logs)), 1e-6)
  expect_each(found$difference[5L], found$estimate[5L] - found$estimate[1L])
  expect_identical(unique(found$model), c("none", "trend"))
  skip_if_not_installed("future")
  expect_identical(
    sdist_score(none = automatic(rows$y), trend, folds = 3, parallel = "future"), found
  )
})

test_that("folds keep clusters and blocks whole, and share out counts", {
  cases <- dealt_cases(rep(1, 60), rep(1:12, 5), TRUE, 4)
  expect_true(all(tapply(cases$fold, cases$row %% 12, function(x) length(unique(x))) == 1))
  series <- sdist_trend(Nile ~ time(Nile))$frame
  expect_identical(unique(rle(whole_units(series, 10))$lengths), 10L)
  cases <- dealt_cases(c(25, 3, 12), NULL, TRUE, 4)
  expect_identical(c(rowsum(cases$weight, cases$row)), c(25, 3, 12))
  expect_identical(c(rowsum(cases$weight, cases$fold)), rep(10, 4))
})

test_that("weights count as repeated rows do", {
  weighted <- sdist_trend(y ~ x, transform(rows, w = 1), weights = w)
  counts <- rep(1:3, 40)
  found <- lapply(list(transform(new, w = counts), new[rep(1:120, counts), ]), function(newdata) {
    unlist(suppressWarnings(sdist_score(weighted, newdata = newdata))[3:5])
  })
  expect_each(found[[1L]], found[[2L]])
})

test_that("every kind of trend is scored, ranked and simulated", {
  skip_on_cran()
  for (own in trends_of_every_kind()) {
    found <- sdist_score(own, folds = 3)
    expect_close(found$estimate[found$measure == "inside 90%"], 0.9, 0.07)
    expect_identical("crps" %in% found$measure, !is_censored(own))
    drawn <- as.matrix(simulate(own, 20, seed = 1, uncertainty = TRUE))
    plain <- simulate(own, 20, seed = 1)
    middle <- median(unlist(plain))
    expect_close(mean(drawn <= middle), mean(plain <= middle), 0.05)
    if (length(own$frame$covariates) > 0L) {
      effects <- sdist_effects(own)
      expect_true(all(effects$lower <= effects$importance & effects$importance <= effects$upper))
      expect_shows(plot(effects), effects$variable[1L])
    }
  }
})

test_that("fits with censoring, clusters, weights and levels are scored", {
  skip_on_cran()
  for (fit in fits_of_every_kind()) {
    found <- sdist_score(fit, folds = 3)
    expect_close(found$estimate[found$measure == "inside 90%"], 0.9, 3 * sqrt(0.09 / nobs(fit)))
  }
})

test_that("rows without an answer are counted, and other responses are refused", {
  rare <- transform(rows, arm = replace(as.character(arm), 1L, "c"))
  expect_match(printed(sdist_score(sdist_trend(y ~ arm, rare), folds = 3)), "1 row had no")
  expect_error(sdist_score(trend, sdist_trend(log(y) ~ x, rows)), "differ in their response")
  expect_error(sdist_score(trend, automatic(new$y)), "differ in their response")
  expect_error(sdist_score(trend, lm(y ~ x, rows)), "Model 2 is not")
  expect_error(sdist_score(trend, folds = 500), "only 200 independent")
  expect_error(sdist_score(trend, newdata = new["x"]), "lacks the response")
})

test_that("scores and effects print, knit, tidy and plot", {
  results <- list(sdist_score(mine = trend, folds = 3), sdist_effects(trend))
  expect_shows(plot(results[[1L]], along = "x"), "Over all rows")
  expect_error(plot(results[[1L]], along = "z"), "must name a covariate")
  for (package in c("generics", "ggplot2", "knitr")) skip_if_not_installed(package)
  for (result in results) {
    expect_match(printed(result), "with 95% limits")
    expect_match(printed(result[1L, 1:2]), result[1L, 1L])
    expect_match(knitr::knit_print(result), "| lower | upper", fixed = TRUE)
    expect_identical(generics::tidy(result)$conf.low, result$lower)
    expect_s3_class(ggplot2::autoplot(result), "ggplot")
  }
})
