#' How well do models predict rows that they have not seen?
#'
#' Scores fits and trends of one response, on `newdata` or else by cross-validation, and compares
#' each with the first. `plot()` shows whether their centiles hold, over all rows and along a
#' covariate.
#'
#' | Measure | Meaning |
#' |---|---|
#' | `crps` | The continuous ranked probability score, in the units of the response. |
#' | `log` | Minus the mean log density, or log probability for a count, a mass or an interval. |
#' | `inside 50%`, `inside 90%` | The share of rows in the central interval of that probability. |
#'
#' Lower is better for the first two. A count, a value on a point mass and a censored row each
#' stand for a range of probability, and are inside by the share of that range which is. A censored
#' response has no `crps`. `log` is infinite if a response lies beyond an end of a law, which the
#' fit of one sample often has. Where one model gives a value a probability and another a density,
#' the density is multiplied by the least step between the responses, so that the two compare.
#'
#' @section Cross-validation:
#' Each model is fitted again without each fold, and makes all its choices again. The folds keep
#' clusters and blocks of a series whole, are the same every time, and do not use the random seed.
#' Scores use the weights. Trends are scored on the rows that they share, and a fit on those rows
#' too. A row that some model cannot answer, such as the only one of its level, is left out for all
#' of them, and `print()` says so. The limits allow for the sampling of the rows, and for how the
#' models change with them. A variable such as `d$x` must be given as a column of `data`.
#'
#' @param ... Results of [fitsdist()] or [sdist_trend()], with names. For `plot()`, graphical
#'   parameters.
#' @param newdata A data frame with the response, the covariates, and any weights or clusters. For
#'   fits alone it may be the new values, as [fitsdist()] takes them.
#' @param folds The number of folds, from 3 to 1,000.
#' @param level The level of the limits.
#' @param parallel `"threads"` fits the folds in turn, each on threads, and `"future"` gives them to
#'   the workers of [future::plan()].
#' @return A data frame with the columns `model`, `measure`, `estimate`, `lower` and `upper`. With
#'   several models it also has the `difference` from the first, `difference_lower` and
#'   `difference_upper`. `ggplot2::autoplot()` draws what `plot()` does.
#' @seealso [sdist_effects()]
#' @examples
#' scores <- sdist_score(
#'   none = fitsdist(cars$dist, "auto"), speed = sdist_trend(dist ~ speed, cars), folds = 5
#' )
#' scores
#' plot(scores)
#' @export
sdist_score <- function(..., newdata = NULL, folds = 10, level = 0.95,
                        parallel = c("threads", "future")) {
  models <- named_models(list(...), as.list(substitute(list(...)))[-1L])
  check_level(level)
  folds <- check_count(folds, "folds", 1000, 3)
  parallel <- check_parallel(parallel)
  scored <- if (is.null(newdata)) {
    cross_validated(models, folds, parallel)
  } else {
    scored_on(models, newdata)
  }
  score_table(without_unanswered(comparable(scored)), level)
}

named_models <- function(models, typed) {
  if (length(models) == 1L && is.list(models[[1L]]) && !is.object(models[[1L]])) {
    models <- models[[1L]]
    typed <- vector("list", length(models))
  }
  if (length(models) == 0L) abort("Give at least one fit or trend to score.")
  for (i in which(!vapply(models, inherits, NA, c("fitsdist", "sdist_trend")))) {
    abort("Model ", i, " is not one result of fitsdist() or of sdist_trend().")
  }
  names <- names(models) %||% character(length(models))
  for (i in which(!nzchar(names))) {
    names[i] <- if (is.name(typed[[i]])) as.character(typed[[i]]) else paste("model", i)
  }
  stats::setNames(lapply(models, upgraded), make.unique(names, " "))
}

is_trend <- function(model) inherits(model, "sdist_trend")

# The share of each row's range of probability that lies under `p`.
share_under <- function(values, p) {
  from <- values[, "from"]
  ifelse(values[, "to"] <= p, 1, clamp((p - from) / (values[, "to"] - from), 0, 1))
}

score_measures <- function(values) {
  inside <- function(share) {
    share_under(values, (1 + share) / 2) - share_under(values, (1 - share) / 2)
  }
  cbind(
    values[, c("crps", "log"), drop = FALSE], `inside 50%` = inside(0.5), `inside 90%` = inside(0.9)
  )
}

# The mean of each measure with its limits. Folds share most of their rows, so their errors are not
# independent. What that adds to the variance is about the variance of one row's score between
# samples, over the number of rows, and a jackknife of the folds measures it on the `probes`.
score_limits <- function(measures, probes, scored, level) {
  means <- case_means(measures, scored$cases)
  folds <- length(probes)
  between <- vapply(seq_len(ncol(measures) * (folds > 0L)), function(j) {
    values <- vapply(probes, function(own) own[, j], double(nrow(scored$probe_cases)))
    values[cbind(seq_len(nrow(values)), scored$probe_cases$fold)] <- NA
    variances <- (folds - 1)^2 / folds * apply(values, 1L, stats::var, na.rm = TRUE)
    usable <- is.finite(variances)
    na_as_zero(stats::weighted.mean(variances[usable], scored$probe_cases$weight[usable]))
  }, 0)
  variance <- means$variance + if (folds > 0L) between / means$size else 0
  half <- stats::qt((1 + level) / 2, means$freedom) * sqrt(variance)
  limits <- unname(cbind(means$mean, means$mean - half, means$mean + half))
  replace(limits, is.nan(limits), NA)
}

score_table <- function(scored, level) {
  measures <- lapply(scored$values, score_measures)
  probes <- lapply(seq_along(measures), \(i) lapply(scored$probes[i][[1L]], score_measures))
  table <- do.call(rbind, lapply(seq_along(measures), function(i) {
    own <- score_limits(measures[[i]], probes[[i]], scored, level)
    own[-2L, ] <- pmin(pmax(own[-2L, ], 0), c(Inf, 1, 1))
    apart <- if (i == 1L) own * NA else score_limits(
      measures[[i]] - measures[[1L]], Map(`-`, probes[[i]], probes[[1L]]), scored, level
    )
    data.frame(scored$names[i], colnames(measures[[i]]), own, apart)
  }))
  names(table) <- c(
    "model", "measure", "estimate", "lower", "upper",
    paste0("difference", c("", "_lower", "_upper"))
  )
  table <- table[
    !(scored$censored & table$measure == "crps"), seq_len(if (length(measures) > 1L) 8L else 5L)
  ]
  structure(
    table, row.names = seq_len(nrow(table)), class = c("sdist_score", "data.frame"),
    format = format_version, level = level, label = scored$label,
    heading = paste("Scores of", scored$label, scored$way), notes = score_notes(table, scored),
    calibration = calibration_of(scored)
  )
}

score_notes <- function(table, scored) {
  c(
    paste("Lower is better for", if (scored$censored) "log." else "crps and log."),
    if (length(scored$names) > 1L) paste0("Differences are from ", quoted(scored$names[1L]), "."),
    if (scored$censored) {
      "There is no crps, which needs the whole of each response, and some are censored."
    },
    if (any(is.infinite(table$estimate))) {
      "A log score is infinite where some response lies beyond the end of a model's law."
    },
    scored$notes
  )
}
