# What each observation stands for in a fit. For an automatic fit the core decides that, once.

# For each point of the sample and then each interval: its `value`, or NA if it is censored; the
# stretch from `from` to `to` that it stands for; and at a point the `entry` above which a row that
# entered there could be seen. Other fits take the data as they are written.
meanings <- function(fit) {
  if (is_automatic(fit)) {
    found <- cpp_records(fit$sample, core_spec(fit))
    return(stats::setNames(found[1:4], c("value", "from", "to", "entry")))
  }
  x <- fit$sample$x
  if (fit$sample$kind == "exact") {
    return(list(value = x, from = x, to = x, entry = x))
  }
  rows <- observations(fit$sample)
  ends <- apart_from_masses(rows, fit)
  value <- replace(rows$left, -seq_along(x), NA)
  list(value = value, from = ends$left, to = ends$right, entry = rows$left)
}

# How the automatic fit of a job would read its values, without the fit: the fields of its spec, its
# data and its settings, and its point masses as a fit has them.
recording_of <- function(job) {
  found <- cpp_records(job$sample, core_spec(job$spec))
  at <- found[[5L]]
  ends <- match(job$spec$bounds, at)
  heaps <- !seq_along(at) %in% ends
  c(job$spec, job[c("sample", "observed", "settings")], list(
    mass = replace(found[[6L]][ends], is.na(ends), 0),
    refinement = list(at = at[heaps], mass = found[[6L]][heaps])
  ))
}

# The stretch that each of sample_records() stands for, with its `count` and its `weight`.
meant_records <- function(sample, meanings) {
  rows <- sample$rows
  kind <- rows$kind %||% seq_along(meanings$value)
  list2DF(c(
    lapply(meanings[c("value", "from", "to")], `[`, kind),
    list(count = resampled_counts(sample)), if (has_sampling_weights(sample)) rows["weight"],
    if (has_entry(sample)) list(entry = meanings$entry[rows$entry])
  ))
}

# The sample with each limit on the right side of the ties on it, for the nonparametric estimate.
meant_sample <- function(fit) {
  sample <- fit$sample
  if (!is_automatic(fit) || sample$kind == "binned") {
    return(strict_nondetects(sample))
  }
  meant <- meanings(fit)
  if (sample$kind == "exact" && identical(meant$value, sample$x)) {
    return(sample)
  }
  records <- sample_records(sample)
  meant <- meant_records(sample, meant)
  records$left <- ifelse(is.na(meant$value), pmin(records$left, meant$from), meant$value)
  # A bin of counts takes in the whole step of its last one.
  right <- if (is_discrete(fit)) meant$to else pmin(records$right, meant$to)
  records$right <- ifelse(is.na(meant$value), right, meant$value)
  sample_from_records(as.list(records[records$count > 0, ]), sample$removed, sample[["design"]])
}

# The place of each row of the data, given by its two ends, among the points and the intervals of
# the sample.
row_kinds <- function(left, right, sample) {
  place <- function(x) ifelse(is.infinite(x), 0L, match(x, sample$x))
  key <- function(left, right) left * (length(sample$x) + 1) + right
  kind <- match(left, sample$x)
  hidden <- which(left != right)
  kind[hidden] <- length(sample$x) +
    match(key(place(left[hidden]), place(right[hidden])), key(sample$left, sample$right))
  kind
}

# The two ends of the stretch that each row stands for, which are equal for an exact value. A row
# that is not in the sample, such as one of weight 0, keeps its ends.
meant_ends <- function(left, right, sample, meanings) {
  kind <- row_kinds(left, right, sample)
  value <- meanings$value[kind]
  ends <- ifelse(is.na(c(value, value)), c(meanings$from[kind], meanings$to[kind]), value)
  matrix(ifelse(is.na(c(kind, kind)), c(left, right), ends), ncol = 2L)
}

# Whether all that was observed exactly lies in point masses.
is_pointed <- function(fit) {
  at <- point_masses(fit)$at
  if (is.null(refinement_of(fit)) || length(at) < 2L || sum(fit$sample$weight > 0) > 1000L) {
    return(FALSE)
  }
  meant <- meanings(fit)
  used <- c(fit$sample$weight, fit$sample$count) > 0
  open <- meant$from <= bounds_of(fit)[1L] | meant$to >= bounds_of(fit)[2L]
  all(ifelse(is.na(meant$value), open, meant$value %in% at)[used])
}

# Data in single precision have their point masses a little off the numbers that people ask about.
meant_thresholds <- function(exceed, at) {
  for (digits in if (length(at) > 0L && length(exceed) > 0L) c(6L, 14L)) {
    near <- abs(signif(at, digits) - at) <= pmin(2^-22 * abs(at), min(diff(at), Inf) / 100)
    found <- match(exceed, signif(at[near], digits))
    exceed <- ifelse(is.na(found), exceed, at[near][found])
  }
  as.double(exceed)
}

# The top of the stretch that rounds to each value, or the value itself if none does.
above_ties <- function(x, fit) {
  if (length(x) == 0L || is_discrete(fit) || is_pointed(fit)) {
    return(x)
  }
  step <- fit[["step"]] %||% tied_step(fit$sample)
  if (step == 0) {
    return(x)
  }
  sample <- fit$sample
  steps <- (x - sample$x[which.max(sample$weight)]) / step
  top <- ifelse(abs(steps - round(steps)) < 0.01 & !x %in% bounds_of(fit), x + step / 2, x)
  if (!is_automatic(fit)) {
    return(top)
  }
  meant <- meanings(fit)
  nearest <- vapply(x, function(at) which.min(abs(sample$x - at))[1L], 0L)
  ifelse(abs(sample$x[nearest] - x) < step / 100, pmax(meant$to[nearest], x), top)
}
