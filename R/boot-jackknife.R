#' Is B large enough? The jackknife after the bootstrap
#'
#' Measures how uncertain each endpoint of the percentile intervals is, and how that changes with
#' the number of replicates. It needs no new fits.
#'
#' For each observation, the endpoint is computed again from the replicates that lack it. The
#' jackknife variance of these values has two parts. The sampling part stays however large `B` is.
#' The Monte Carlo part is noise from having only about 37% of the replicates for each observation;
#' it is `(n - 1) * (exp(1) - 1)` times the Monte Carlo variance of the endpoint itself, and is
#' often the larger. That variance is estimated from the spacing of the order statistics around the
#' endpoint. Above 300 observations, 300 evenly spaced ones stand for all.
#'
#' `B` is judged enough when the Monte Carlo standard error of every finite endpoint is within
#' `tolerance` of its distance from the median replicate.
#'
#' @param boot A result of [bootsdist()] with nonparametric resampling.
#' @inheritParams confint.fitsdist
#' @param probs,p Probabilities whose quantiles are wanted.
#' @param sizes The values of `B` to report, up to that of `boot`.
#' @param tolerance The share of an endpoint's distance from the median that may be Monte Carlo
#'   error.
#' @return A list of class `"sdist_jackknife"` with `enough`, `advised_B`, `advice` and a data frame
#'   `table`. That has a row for each `quantity`, `side` and `B`, with the `endpoint`, its jackknife
#'   `variance` and `cv`, the two parts `monte_carlo` and `sampling` of that variance, and the
#'   endpoint's own Monte Carlo standard error, `mc_se`, also as a share, `mc_share`. These are `NA`
#'   for an infinite endpoint.
#' @examples
#' set.seed(1)
#' boot <- bootsdist(fitsdist(precip), B = 999)
#' jackknife <- sdist_jackknife(boot, probs = c(0.05, 0.95))
#' jackknife
#' plot(jackknife)
#' @export
sdist_jackknife <- function(boot, parm = NULL, level = 0.95, probs = NULL, exceed = NULL,
                            fun = NULL, sizes = NULL, tolerance = 0.1, p = NULL) {
  probs <- either_probs(probs, p)
  boot <- check_class(boot, "bootsdist", "boot")
  refuse_dependent(boot$fit$sample, "The jackknife after the bootstrap", "Compare two bootstraps.")
  if (boot$resample != "nonparametric") {
    abort(
      "The jackknife after the bootstrap is defined only for nonparametric resampling, where ",
      "replicates lack some observations. Use bootsdist(fit, resample = \"nonparametric\")."
    )
  }
  if (!is_number(tolerance) || tolerance <= 0) abort("`tolerance` must be one number above 0.")
  if (is.null(c(parm, probs, exceed, fun))) parm <- free_parameters(boot$fit)
  quantities <- quantities_in(list(parm = parm, probs = probs, exceed = exceed, fun = fun))
  check_answers(1, quantities, boot$B)
  check_answers(min(boot$fit$n, most_left_out), quantities, boot$B, kept = FALSE)
  values <- quantity_values(new_request(boot$fit, parm, probs, exceed, fun), replicate_sets(boot))
  sizes <- check_sizes(sizes, nrow(values))
  absent <- absences(boot)
  p <- tail_levels(check_level(level))
  table <- do.call(rbind, lapply(seq_len(ncol(values)), function(j) {
    rows <- lapply(sizes, endpoint_errors, values[, j], absent, p, boot$fit$n)
    cbind(quantity = colnames(values)[j], do.call(rbind, rows))
  }))
  worst <- max(table$mc_share[table$B == max(sizes)], 0, na.rm = TRUE)
  advised <- max(
    max(sizes), 1000 * ceiling(max(sizes) * (worst / tolerance)^2 / 1000) * (worst > tolerance) - 1
  )
  structure(list(
    table = table, enough = worst <= tolerance, advised_B = advised,
    advice = jackknife_advice(max(sizes), worst, tolerance, advised),
    level = level, tolerance = tolerance, label = boot$fit$label, format = format_version
  ), class = "sdist_jackknife")
}

check_sizes <- function(sizes, B) {
  if (B < 20L) abort("The jackknife after the bootstrap needs `B` of at least 20.")
  sizes <- sizes %||% pmax(20, round(B * 2^seq(-3.5, 0, by = 0.5)))
  if (!is.numeric(sizes) || length(sizes) == 0L || anyNA(sizes) || any(sizes < 20 | sizes > B)) {
    abort("`sizes` must be numbers from 20 to ", B, ", the number of usable replicates.")
  }
  sort(unique(round(sizes)))
}

most_left_out <- 300

# A raw matrix, observations by replicates: 1 where the replicate lacks the observation.
absences <- function(boot) {
  counts <- resampled_counts(boot$fit$sample)
  size <- min(boot$fit$n, most_left_out)
  ranks <- ceiling((seq_len(size) - 0.5) * boot$fit$n / size)
  kinds <- findInterval(ranks, cumsum(counts), left.open = TRUE) + 1L
  absent <- cpp_absences(counts, kinds, boot$seed, boot$B, thread_count())
  matrix(absent, size)[, boot$converged, drop = FALSE]
}

endpoint_errors <- function(size, values, absent, p, n) {
  order <- order(values[seq_len(size)], na.last = NA)
  sorted <- values[order]
  endpoint <- order_statistics(sorted, p)
  without <- vapply(seq_len(nrow(absent)), function(i) {
    kept <- sorted[as.logical(absent[i, order])]
    if (length(kept) > 0L) order_statistics(kept, p) else c(NA, NA)
  }, double(2L))
  variance <- (n - 1) * rowMeans((without - rowMeans(without, na.rm = TRUE))^2, na.rm = TRUE)
  # The binomial error of a rank, as a normal score, times the slope over two such errors each way.
  score <- stats::qnorm(p)
  reach <- 2 * sqrt(p * (1 - p) / size) / stats::dnorm(score)
  at <- function(score) order_statistics(sorted, stats::pnorm(score))
  mc_se <- (at(score + reach) - at(score - reach)) / 4
  monte_carlo <- pmin(variance, (n - 1) * (exp(1) - 1) * mc_se^2)
  errors <- cbind(
    variance = variance, cv = sqrt(variance) / abs(endpoint), monte_carlo = monte_carlo,
    sampling = variance - monte_carlo, mc_se = mc_se,
    mc_share = mc_se / abs(endpoint - stats::median(sorted))
  )
  errors[!is.finite(errors) | !is.finite(endpoint)] <- NA
  data.frame(side = c("lower", "upper"), B = size, endpoint = endpoint, errors)
}

jackknife_advice <- function(B, worst, tolerance, advised) {
  paste0(
    "B = ", with_commas(B), " is ", if (worst > tolerance) "not ", "enough: the Monte Carlo error ",
    "of an endpoint is up to ", format(100 * worst, digits = 2L), "% of its distance from the ",
    "median replicate, against a tolerance of ", percent_labels(tolerance), ".",
    if (worst > tolerance) paste0(" Use B of about ", with_commas(advised), ".")
  )
}
