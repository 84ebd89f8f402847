# Whether the data plainly depart from a fit. bench/cautions.R measures how often that is said.

misfit_caution <- function(fit) {
  tails <- c(0.001, 0.01, 0.05)
  body <- 1:49 / 50
  shares <- shares_below(fit, c(tails, 1 - tails, body))
  size <- plain_size(fit$sample)
  beyond <- clamp(c(shares[1:3], 1 - shares[4:6]), 0, 1)
  evidence <- tail_evidence(beyond, rep(tails, 2L), size, fit) %||%
    body_evidence(shares[-(1:6)], body, size, fit)
  if (!is.null(evidence)) {
    cure <- try_automatic(fit, "Where the two part, trust the intervals more than the estimates.")
    paste("The data depart from the fit:", evidence, "Look at plot(fit).", cure)
  }
}

# Kuiper's and Watson's distances ignore a shift in F, so their fits stray further from true models.
ignores_shift <- function(fit) fit$method %in% c("kuiper", "watson")

# The chance of a share at least as far to that side of the expected one, among `size` values.
binomial_chance <- function(observed, expected, size) {
  count <- size * observed
  ifelse(
    observed > expected, stats::pbeta(expected, count, size - count + 1),
    stats::pbeta(expected, count + 1, size - count, lower.tail = FALSE)
  )
}

# A tail must hold twice or half its share, and by far more than chance or a loose fit explains.
tail_evidence <- function(observed, expected, size, fit) {
  chance <- binomial_chance(observed, expected, size)
  chance[abs(log(observed / expected)) < log(2)] <- 1
  i <- which.min(chance)
  if (chance[i] < if (ignores_shift(fit)) 1e-11 else 1e-5) {
    low <- i <= length(expected) / 2
    paste0(
      shown_share(observed[i]), " of them lie ", if (low) "below" else "above", " its ",
      percent_labels(if (low) expected[i] else 1 - expected[i]), " quantile."
    )
  }
}

# Watson's statistic, against a point that true models seldom pass. That point falls as more
# parameters are fitted. However large the sample, an error in F under a tenth of the standard
# deviation of one observation, which is 0.05 at the median, is not plain.
body_evidence <- function(observed, expected, size, fit) {
  error <- observed - expected
  free <- length(free_parameters(fit))
  fitted <- if (fit$method == "quantile") 0.22 else 0.16
  if (fit$method %in% distance_methods && !ignores_shift(fit)) fitted <- 0.08
  critical <- max(c(0.27, 0.25, 0.17, 0.16, 0)[min(free, 4L) + 1L], fitted)
  shifted <- size * mean(error)^2 > if (ignores_shift(fit)) 1.5 else 0.6
  plain <- abs(error) > pmax(0.1 * sqrt(expected * (1 - expected)), 0.03)
  i <- which.max(abs(error) * plain)
  if ((size * mean((error - mean(error))^2) > critical || shifted) && plain[i]) {
    paste0(
      shown_share(observed[i]), " of them lie below its ", percent_labels(expected[i]), " quantile."
    )
  }
}

# The share of the data below each quantile of the fit. An observation that is known only as an
# interval is spread over it as the fit would spread it, which errs on the side of the fit.
shares_below <- function(fit, p) {
  sample <- fit$sample
  exact <- sample$kind == "exact"
  coarse <- if (exact) {
    length(sample$x) < 0.9 * sample$n
  } else {
    sum(sample$weight > 0) < 0.9 * sum(row_counts(sample)[seq_along(sample$x)])
  }
  step <- fit[["step"]] %||% if (coarse) sample_resolution(sample) else 0
  if (exact && step == 0 && length(point_masses(fit)$at) == 0L && !is_discrete(fit)) {
    below <- findInterval(at_fit("q", p, fit), sample$x)
    return(ifelse(below > 0L, cumsum(sample$weight)[pmax(below, 1L)], 0) / fit$n)
  }
  records <- meant_records(sample, meanings(fit))
  # A fit that took rounded values as exact is not blamed for where they lie within their steps.
  loose <- !is.na(records$value) & step > 0 & !is_automatic(fit)
  half <- loose * step / 2
  start <- ifelse(is.na(records$value), Inf, just_below(records$value, fitted_set(fit)))
  from <- at_fit("p", pmin(records$from - half, start), fit)
  to <- at_fit("p", records$to + half, fit)
  from[records$to <= bounds_of(fit)[1L]] <- 0
  from[records$from >= bounds_of(fit)[2L]] <- 1 - mass_of(fit)[[2L]]
  before <- if (has_entry(sample)) at_fit("p", records$entry, fit) else 0
  weight <- records$count * (records[["weight"]] %||% 1) / fit$n
  width <- pmax(to - from, 1e-300)
  vapply(p, function(level) {
    cut <- before + level * (1 - before)
    share <- pmin.int(pmax.int((cut - from) / width, 0), 1)
    open <- loose & cut < to
    least <- sum(weight * replace(share, loose, !open[loose]))
    min(max(level, least), least + sum(weight[open & from < cut]))
  }, 0)
}
