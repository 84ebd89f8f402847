# The one form in which data are kept:
#   kind                 "exact", "censored" or "binned"
#   x, weight            the sorted distinct points, and the weight of exact values at each
#   left, right, count   intervals (x[left], x[right]] with 0 for an open end, and their weights
#   n, removed           the number of observations used, and of missing ones left out
#   unit                 that of the data, if they had one
# Sampling weights and delayed entry add `rows`, the table that the bootstrap draws from:
#   kind                 the place among the points and then the intervals
#   entry                the point from which the row was watched, or 0
#   weight, count        the weight of each such row, with a mean of 1, and how many there are

new_sample <- function(kind, x, weight, left = integer(), right = integer(), count = double(),
                       removed = 0) {
  if (length(x) > 0L && x[length(x)] - x[1L] > 1e300) {
    abort("The range of `x` is above the limit of 1e300. Divide the values by a constant.")
  }
  list(
    kind = kind, x = x, weight = weight, left = left, right = right, count = count,
    n = sum(weight) + sum(count), removed = as.double(removed)
  )
}

# R's radix sort is the faster for long vectors, but takes long to start.
tabulate_values <- function(x, weights) {
  order <- if (length(x) > 500L) order(x, method = "radix") else integer()
  cpp_tabulate(x, order, weights %||% double())
}

exact_sample <- function(x, weights = NULL, removed = 0) {
  table <- tabulate_values(x, weights)
  new_sample("exact", table[[1L]], table[[2L]], removed = removed)
}

# Records are a list of `left` and `right`, infinite where open, and of any of `entry`, the
# frequency `count` and the sampling `weight`.
sample_from_records <- function(records, removed = 0) {
  points <- sort(unique(c(records$left, records$right, records$entry)))
  points <- points[is.finite(points)]
  exact <- records$left == records$right
  base <- length(points) + 1
  pairs <- match(records$left, points, 0L) * base + match(records$right, points, 0L)
  distinct <- sort(unique(pairs[!exact]))
  rows <- merge_rows(
    kind = ifelse(exact, pairs %/% base, length(points) + match(pairs, distinct)),
    entry = if (is.null(records$entry)) 0L else match(records$entry, points),
    weight = records$weight %||% 1, count = records$count %||% 1
  )
  rows$weight <- rows$weight / stats::weighted.mean(rows$weight, rows$count)
  sums <- sum_by_kind(rows$weight * rows$count, rows$kind, length(points) + length(distinct))
  sample <- new_sample(
    if (all(exact) && is.null(records$entry)) "exact" else "censored", points,
    sums[seq_along(points)], as.integer(distinct %/% base), as.integer(distinct %% base),
    sums[length(points) + seq_along(distinct)], removed
  )
  sample$n <- sum(rows$count)
  if (!is.null(records$weight %||% records$entry)) sample$rows <- rows
  sample$sampling <- if (!is.null(records$weight)) TRUE
  with_size(sample)
}

merge_rows <- function(kind, entry, weight, count) {
  size <- length(kind)
  columns <- lapply(list(kind = as.integer(kind), entry = entry, weight = weight), rep_len, size)
  order <- do.call(order, c(unname(columns), method = "radix"))
  columns <- lapply(columns, `[`, order)
  first <- c(TRUE, Reduce(`|`, lapply(columns, function(x) diff(x) != 0)))[seq_len(size)]
  counts <- tabulate_values(as.double(cumsum(first)), rep_len(count, size)[order])[[2L]]
  c(lapply(columns, `[`, first), list(count = counts))
}

sum_by_kind <- function(values, kind, size) {
  table <- tabulate_values(as.double(kind), values)
  replace(double(size), table[[1L]], table[[2L]])
}

# The inverse of sample_from_records(), with one record for each of resampled_counts().
sample_records <- function(sample) {
  records <- as.list(observations(sample))
  rows <- sample$rows
  if (!is.null(rows)) {
    records <- list(left = records$left[rows$kind], right = records$right[rows$kind])
    records$entry <- if (has_entry(sample)) sample$x[rows$entry]
    records$weight <- if (has_sampling_weights(sample)) rows$weight
    records$count <- rows$count
  }
  list2DF(records)
}

# The same, with a record for each observation.
repeated_records <- function(sample) {
  records <- sample_records(sample)
  records[rep(seq_len(nrow(records)), records$count), ]
}

# Adds the size of a plain sample that would say as much, where that is not `n`.
with_size <- function(sample) {
  if (has_sampling_weights(sample)) sample$size <- cpp_size(sample)
  sample
}

plain_size <- function(sample) sample[["size"]] %||% sample$n

has_entry <- function(sample) any(sample$rows$entry > 0L)

has_sampling_weights <- function(sample) isTRUE(sample$sampling)

# What the bootstrap draws from.
resampled_counts <- function(sample) sample$rows$count %||% c(sample$weight, sample$count)

# The number of rows of the data at each point and then in each interval, whatever their weights.
row_counts <- function(sample) {
  if (is.null(sample$rows)) {
    return(c(sample$weight, sample$count))
  }
  sum_by_kind(sample$rows$count, sample$rows$kind, length(sample$x) + length(sample$count))
}

has_ties <- function(sample) any(row_counts(sample)[seq_along(sample$x)] > 1)

# The observations as intervals, with infinite open ends: exact values first.
observations <- function(sample) {
  list2DF(list(
    left = c(sample$x, c(-Inf, sample$x)[sample$left + 1L]),
    right = c(sample$x, c(Inf, sample$x)[sample$right + 1L]),
    count = c(sample$weight, sample$count)
  ))
}
