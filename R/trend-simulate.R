#' Simulate responses and totals from a trend
#'
#' Each column has one response for each row, drawn independently from that row's law. The sum of a
#' column is thus a possible total, as of the claims of a portfolio.
#'
#' Chance averages out in a large total, but the error of the fit does not, since all rows share it.
#' With `uncertainty = TRUE` each column comes from one of the draws that give the limits of
#' [sdist_estimate()], so the columns differ by both. For a very large result, `sapply(x, sum)`
#' gives the totals without the copy that `colSums(x)` makes.
#'
#' @param object A result of [sdist_trend()].
#' @param nsim The number of columns. Rows times columns may be up to 1.5e8.
#' @param seed As for [stats::simulate()].
#' @param uncertainty Whether each column has its own draw of the trend.
#' @inheritParams predict.sdist_trend
#' @return A data frame with a row for each row of `newdata`, which is `NA` if it has no law.
#' @examples
#' trend <- sdist_trend(dist ~ speed, cars)
#' totals <- colSums(simulate(trend, 1000, seed = 1, uncertainty = TRUE))
#' quantile(totals, c(0.5, 0.995))
#' @export
simulate.sdist_trend <- function(object, nsim = 1, seed = NULL, newdata = NULL, ...,
                                 exclude = NULL, uncertainty = FALSE) {
  object <- checked_trend(object)
  check_no_dots(...)
  check_flag(uncertainty, "uncertainty")
  check_simulated(asked_size(object, newdata), check_count(nsim, "nsim", maxima$values))
  rows <- trend_rows(object, newdata, exclude)
  size <- nrow(rows$designs$location)
  if (size == 0L) abort("`newdata` has no rows.")
  samples <- if (!uncertainty) {
    simulation(nsim, size, seed, function() random_columns(trend_sets(object, rows), size, nsim))
  } else if (inherits(object$base, "sample_base")) {
    uncertain_samples(object$base$errors, nsim, size, seed)
  } else {
    simulation(nsim, size, seed, function() uncertain_columns(object, rows, nsim))
  }
  rownames(samples) <- rownames(rows$designs$location)
  if (!is.null(newdata) || !inherits(object$frame$na.action, "exclude")) {
    return(samples)
  }
  padded <- stats::napredict(object$frame$na.action, as.matrix(samples))
  structure(as.data.frame(padded), seed = attr(samples, "seed"))
}

uncertain_columns <- function(trend, rows, nsim) {
  trend <- with_steadied_masses(trend)
  job <- trend_job(trend, list(count = least_trend_draws))
  view <- varying_rows(list(rows = rows, mixed = FALSE), trend, job)
  picks <- rep_len(sample.int(least_trend_draws), nsim)
  columns <- cpp_trend_samples(job, view, picks, thread_count())
  for (j in seq_len(nsim * !all(view$known))) {
    columns[[j]] <- replace(rep(NA_real_, length(view$known)), view$known, columns[[j]])
  }
  columns
}
