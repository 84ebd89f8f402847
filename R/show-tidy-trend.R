# The tidiers of a trend. The help is in show-tidy.R.

tidy_trend <- function(x, conf.int = FALSE, conf.level = 0.95, ..., exponentiate = FALSE) {
  x <- checked_trend(x)
  linear <- linear_names(x)
  tests <- coefficient_table(x)
  table <- data.frame(
    term = linear, estimate = x$coefficients[linear], std.error = tests[, 2L],
    statistic = tests[, 3L], p.value = tests[, 4L]
  )
  if (check_flag(conf.int, "conf.int")) {
    table[c("conf.low", "conf.high")] <- as.data.frame(confint(x, linear, conf.level, ...))
  } else {
    check_no_dots(...)
  }
  if (check_flag(exponentiate, "exponentiate")) {
    columns <- intersect(c("estimate", "conf.low", "conf.high"), names(table))
    table[columns] <- exp(table[columns])
  }
  table <- with_smooth_rows(table, x)
  as_tidy(table, caution = rep(caution_text(trend_cautions(x)), nrow(table)))
}

# Each smooth gets one row, after the linear terms of its predictor.
with_smooth_rows <- function(table, trend) {
  smooth <- names(smooth_terms(trend))
  if (length(smooth) == 0L) {
    return(table)
  }
  tests <- term_tests(trend, term_table(trend)[smooth])
  table$edf <- rep(NA_real_, nrow(table))
  rows <- nrow(table) + seq_along(smooth)
  table[rows, c("term", "edf", "statistic", "p.value")] <- data.frame(smooth, tests[1:3])
  table[order(match(sub(":.*", "", table$term), part_names(trend))), ]
}

glance_trend <- function(x, ...) {
  refuse_newdata(...)
  x <- upgraded(x)
  df <- x$base$df
  as_tidy(x["method"], information_criteria(x$loglik, df, x$n), df = df, x["converged"], nobs = x$n)
}

augment_trend <- function(x, data = NULL, newdata = NULL, ..., se_fit = FALSE,
                          interval = c("none", "confidence", "prediction"), conf.level = 0.95,
                          probs = NULL, exclude = NULL) {
  x <- checked_trend(x)
  check_no_dots(...)
  interval <- check_interval(interval, check_flag(se_fit, "se_fit"), conf.level, p = probs)
  p <- named_centiles(probs, NULL, 1L)
  data <- newdata %||% data
  check_request(x, data, 1, se_fit || interval == "confidence")
  rows <- trend_rows(x, data, exclude)
  sets <- trend_sets(x, rows)
  theta <- row_parameters(x, rows)
  found <- with_limits(centiles(sets, p), x, rows, p, se_fit, interval, conf.level)
  fitted <- as.matrix(if (se_fit) found$fit else found)
  columns <- c(
    stats::setNames(asplit(fitted, 2L), c(".fitted", ".lower", ".upper")[seq_len(ncol(fitted))]),
    if (se_fit) list(.se.fit = found$se.fit),
    stats::setNames(asplit(theta, 2L), paste0(".", colnames(theta)))
  )
  if (is.null(data) && is_censored(x)) {
    columns$.resid <- trend_residuals(x, sets = sets)
  } else if (is.null(data) || has_response(x, data)) {
    y <- new_response(x, data, NULL, sets)
    columns <- c(columns, placement(y, sets), list(.z = z_scores(y, sets)))
  }
  as_tidy(
    data %||% cbind(
      stats::setNames(data.frame(x$frame$y), x$frame$label), given_covariates(x$frame)
    ),
    lapply(columns, as.vector)
  )
}
