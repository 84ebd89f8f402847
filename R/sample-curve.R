# What the data say by themselves. One estimate serves tests, summaries and plots.

# The estimate of F just below (`lower`) and at (`upper`) each point `x`: the empirical function,
# or that of Kaplan and Meier or of Turnbull. Under delayed entry it is that of F given a value
# above the first entry.
empirical_curve <- function(sample, bins = FALSE) {
  curve <- cpp_curve(sample, bins)
  if (curve[[4L]] == 0) {
    warn("Turnbull's estimate from the censored data did not converge, so it is approximate.")
  }
  list2DF(list(x = curve[[1L]], lower = curve[[2L]], upper = curve[[3L]]))
}

# A non-detect lies strictly below its limit, so a limit that equals an exact value is moved just
# below it. Among values rounded to `resolution`, it moves to where rounding divides the two.
strict_nondetects <- function(sample, resolution = 0) {
  if (sample$kind != "censored") {
    return(sample)
  }
  records <- sample_records(sample)
  exact <- sample$x[sample$weight > 0]
  below <- is_non_detect(records, sample)
  limit <- records$right[below]
  moved <- if (resolution > 0) {
    exact[1L] + resolution * (ceiling((limit - exact[1L]) / resolution - 1e-9) - 0.5)
  } else {
    ifelse(limit %in% exact, next_below(limit), limit)
  }
  moved <- ifelse(moved > records$left[below], moved, limit)
  if (all(moved == limit)) {
    return(sample)
  }
  records$right[below] <- moved
  sample_from_records(as.list(records[records$count > 0, ]), sample$removed, sample[["design"]])
}

# Whether each record is a non-detect: its left end is open, or is a zero with nothing below it.
is_non_detect <- function(records, sample) {
  from_start <- records$left == -Inf | (records$left == 0 & sample$x[1L] == 0)
  from_start & records$left < records$right & records$right < Inf
}

# The values and the probabilities between which censoring lets the data speak. Below the first
# value that was detected they say only that some rows lie under each limit, so the last such limit
# is the one that holds for all of those rows. The same goes for the other side.
observed_range <- function(fit) {
  sample <- fit$sample
  if (sample$kind == "exact") {
    return(list(x = c(-Inf, Inf), p = 0:1))
  }
  records <- observations(sample)
  records <- records[records$count > 0, ]
  below <- is_non_detect(records, sample)
  above <- records$right == Inf
  low <- max(min(records$left[!below], Inf), min(records$right))
  high <- min(max(records$right[!above], -Inf), max(records$left))
  x <- c(
    max(records$right[below & records$right <= low], -Inf),
    min(records$left[above & records$left >= high], Inf)
  )
  curve <- empirical_curve(meant_sample(fit))
  shares <- c(curve$upper[curve$upper > 0][1L], max(curve$upper))
  list(x = x, p = ifelse(is.finite(x), shares, 0:1))
}
