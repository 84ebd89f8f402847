# Neutralises each constant of the automatic trend in turn. For docs/constants.md. Its draws and
# seeds are used by no other figure.
source("bench/common.R")
source("bench/arena/shapes.R")
source("bench/arena/tables.R")

# The value at which each has no effect, or else a plainly different one. A name with a `$` is an
# element of a constant.
neutral <- list(
  `boosting_constants$depth` = 2L, `boosting_constants$tries` = 1L,
  `boosting_constants$ridge` = 1, `boosting_constants$rates` = c(0.4, 0.2, 0, 0.3),
  `boosting_constants$least_progress` = 2e-3, `boosting_constants$least_gain` = 10,
  `boosting_constants$widening` = 0, `boosting_constants$reach` = 1e-3,
  `boosting_constants$onward` = c(mean = 0, sd = 0), least_errors = c(0, 0), most_doubt = 1e-9,
  spread_room = Inf, smooth_room = 1e3, least_spread = 1e-6, borrowed_patterns = 1L,
  `borrowed_sizes$scale` = c(usual = 1, weight = 0.1, most = Inf), least_heap = 1,
  small_count = 0, value_counts = c(least = 2L, most = 3L),
  variance_ratios_kept = c(counts = 0, errors = Inf), judged_levels = 0.5,
  plain_end_chance = c(floor = 0, ceiling = 0)
)

set_constant <- function(name, value) {
  path <- strsplit(name, "$", fixed = TRUE)[[1L]]
  old <- getFromNamespace(path[1L], "sdist")
  assignInNamespace(
    path[1L], if (length(path) > 1L) replace(old, path[2L], list(value)) else value, "sdist"
  )
  function() assignInNamespace(path[1L], old, "sdist")
}

narrow <- read_tables("bench/arena/tables.csv")
wide <- read_tables("bench/arena/wide.csv")
designs <- shapes[c("plain", "dose", "one_tail", "skewing", "crossed", "bent", "rating")]
# A faint bend, which the smooth often misses.
designs$faint <- new_shape(function(d) 10 + 0.3 * sin(6 * d$x) + treated(d) + rnorm(nrow(d)))
truths <- lapply(designs, shape_truth)

# `skewed` lets the skew follow the terms of the centre.
fitted_to <- function(formula, rows, skewed) {
  sdist_trend(formula, rows, shape = if (skewed) formula[-2L])
}

table_losses <- function(tables, size, smooth, skewed) {
  centiles <- function(train, test, p) {
    predict(fitted_to(reformulate(terms_of(train, smooth), "y"), train, skewed), test, p = p)
  }
  table_results(tables, centiles, 201, size, yardstick = linear_centiles)$loss
}

# For the mean and three centiles at two rows: whether the limits hold, and their interval score.
design_scores <- function(name, skewed) {
  truth <- truths[[name]]$values[c(1:4, 6:9)]
  rowMeans(vapply(1:20, function(run) {
    set.seed(2e7 + run)
    rows <- made_rows(200)
    rows$y <- designs[[name]]$draw(rows)
    fit <- fitted_to(designs[[name]]$formula, rows, skewed && name != "rating")
    found <- sdist_estimate(fit, "mean", probs = shape_levels, newdata = shape_rows)
    miss <- pmax(found$lower - truth, truth - found$upper, 0)
    c(covered = 100 * mean(miss < 1e-9), score = mean(found$upper - found$lower + 40 * miss))
  }, double(2L)))
}

variants <- grid_of(constant = c("none", "skew", names(neutral)))
variants$constant <- sub("$", ".", variants$constant, fixed = TRUE)
found <- run_study("trend-constants", variants, 1, 0, function(cell) {
  name <- sub(".", "$", cell$constant, fixed = TRUE)
  if (name %in% names(neutral)) {
    restore <- set_constant(name, neutral[[name]])
    on.exit(restore())
  }
  skewed <- name == "skew"
  list(
    narrow = table_losses(narrow, 50, TRUE, skewed), wide = table_losses(wide, 200, FALSE, skewed),
    large = table_losses(wide[c(TRUE, FALSE, FALSE)], 800, FALSE, skewed),
    limits = vapply(names(designs), design_scores, double(2L), skewed)
  )
})

base <- found[[1L]][1L, ]
show_table("With every constant", data.frame(t(base$limits["covered", ])))
worst <- function(harm) sprintf("%.1f (%s)", max(harm), names(which.max(harm)))
show_table("The harm of each change", data.frame(
  Constant = c("a fitted skew", names(neutral)), check.names = FALSE,
  `Set to` = c("", vapply(neutral, toString, "")), t(vapply(found[-1L], function(own) {
    own <- own[1L, ]
    ratios <- Map(function(a, b) log(a / b), own[1:3], base[1:3])
    c(
      `Loss added` = toString(sprintf("%.1f", 100 * expm1(vapply(ratios, mean, 0)))),
      `Worst table` = sprintf("%.0f", 100 * expm1(max(unlist(ratios)))),
      `Coverage lost` = worst(base$limits["covered", ] - own$limits["covered", ]),
      `Score added` = worst(100 * (own$limits["score", ] / base$limits["score", ] - 1)),
      `Score saved` = worst(100 * (1 - own$limits["score", ] / base$limits["score", ]))
    )
  }, character(5L)))
))
