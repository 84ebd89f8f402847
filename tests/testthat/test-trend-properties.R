# Random small tables, which mix gaps, rare levels, empty cells, tied columns and clock times with
# every kind of response.

random_responses <- list(
  plain = function(m) m + rnorm(length(m)), skewed = function(m) exp(m + rnorm(length(m), 0, 0.5)),
  zeros = function(m) exp(m + rnorm(length(m), 0, 0.5)) * (runif(length(m)) < 0.7),
  counts = function(m) rpois(length(m), exp(m)), yes = function(m) m + rlogis(length(m)) > 1,
  levels = function(m) cut(m + rlogis(length(m)), c(-Inf, 0, 1.5, Inf), ordered_result = TRUE),
  traces = function(m) {
    y <- exp(m + rnorm(length(m), 0, 0.5))
    ifelse(y < 1.2, "<1.2", as.character(y))
  },
  lives = function(m) {
    y <- rexp(length(m), exp(-m))
    survival::Surv(pmin(y, 6), y < 6)
  }
)

random_table <- function(seed) {
  seeded(seed, {
    n <- sample(c(40, 80, 200), 1L)
    rows <- data.frame(
      x = runif(n), g = factor(sample(letters[1:4], n, TRUE, c(8, 6, 4, 0.5))),
      h = sample(c("u", "v"), n, TRUE), t = as.POSIXct("2024-05-01", tz = "UTC") + runif(n, 0, 100)
    )
    if (runif(1L) < 0.5) rows$h[rows$g == "c"] <- "u"
    rows$twice <- 2 * rows$x + 1
    rows$y <- random_responses[[1L + seed %% 8L]](rows$x + 0.5 * (rows$g == "b") + 0.3)
    gapped <- runif(1L) < 0.4
    for (name in if (gapped) c("g", "t")) is.na(rows[[name]]) <- runif(n) < 0.1
    terms <- c(
      "x", sample(c("g", "g * h", "g + h"), 1L), c("twice", "t", "I(x > mean(x))")[runif(3L) < 0.4]
    )
    list(rows = rows, terms = terms, action = if (gapped && runif(1L) < 0.7) na.pass else na.omit)
  })
}

# The package's own errors have no call.
answer_or_refusal <- function(code) {
  tryCatch(suppressMessages(suppressWarnings(code)), error = function(error) {
    if (is.null(conditionCall(error))) NULL else stop(error)
  })
}

test_that("no answer depends on the order of rows, terms or levels, or on units", {
  skip_if_not_installed("survival")
  fitted <- 0
  for (seed in seq_len(as.integer(Sys.getenv("SDIST_TABLES", "24")))) {
    made <- random_table(seed)
    rows <- made$rows
    new <- rbind(
      rows[1:6, ], transform(rows[1:2, ], g = c("c", "new"), h = "v"),
      transform(rows[3L, ], twice = 0)
    )
    changed <- function(d) {
      transform(d, g = factor(g, rev(levels(d$g))), x = 1000 * x, twice = twice / 7, t = t + 86400)
    }
    below <- function(rows, terms, new) {
      answer_or_refusal({
        trend <- sdist_trend(reformulate(terms, "y"), rows, na.action = made$action)
        printed(summary(trend))
        sdist_estimate(trend, exceed = 1.5, newdata = new)
        predict(trend, new, "probability", y = if (is.logical(rows$y)) 0 else 2)
      })
    }
    first <- below(rows, made$terms, new)
    second <- below(changed(rows[rev(seq_len(nrow(rows))), ]), rev(made$terms), changed(new))
    expect_identical(is.na(second), is.na(first), label = seed)
    expect_lt(max(abs(second - first), 0, na.rm = TRUE), 0.01, label = seed)
    fitted <- fitted + !is.null(first)
  }
  expect_gt(fitted, 0.8 * seed)
})

test_that("overall answers agree with counting", {
  skip_if_not_installed("survival")
  for (seed in 1:16) {
    made <- random_table(seed)
    trend <- sdist_trend(reformulate(made$terms, "y"), made$rows, na.action = na.pass)
    y <- made$rows$y
    # No row is censored on the wrong side of this threshold.
    values <- if (is.character(y)) as.double(sub("<", "", y)) else as.matrix(unclass(y))[, 1L]
    threshold <- if (is.logical(y)) 0.5 else 1.5
    found <- suppressMessages(sdist_estimate(trend, exceed = threshold))
    counted <- binom.test(sum(values > threshold), length(values))
    expect_true(found$lower <= counted$estimate && counted$estimate <= found$upper, label = seed)
    expect_lt(found$upper - found$lower, 1.5 * diff(counted$conf.int), label = seed)
  }
})
