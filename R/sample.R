# The one form in which data are kept:
#   kind                 "exact", "censored" or "binned"
#   x, weight            the sorted distinct points, and the weight of exact values at each
#   left, right, count   intervals (x[left], x[right]] with 0 for an open end, and their weights
#   n, removed           the number of observations used, and of missing ones left out
#   unit                 that of the data, if they had one
#   ends                 the floor and the ceiling of all groups, where a group shows others
#   size                 that of a plain sample which would say as much, where it is not `n`
# Sampling weights, delayed entry and a `design` add `rows`, which the bootstrap draws from:
#   kind                 the place among the points and then the intervals
#   entry                the point from which the row was watched, or 0
#   weight, count        the weight of each such row, with a mean of 1, and how many there are
#   cluster              see sample-design.R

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
# frequency `count`, the sampling `weight` and, with a `design`, the `cluster`.
sample_from_records <- function(records, removed = 0, design = NULL) {
  kinds <- if (is.null(records$entry) && identical(records$left, records$right)) {
    exact_kinds(records$left)
  } else {
    censored_kinds(records)
  }
  entry <- if (is.null(records$entry)) 0L else match(records$entry, kinds$points)
  columns <- list(kind = kinds$kind, entry = entry, weight = records$weight %||% 1)
  columns$cluster <- records$cluster
  rows <- merge_rows(columns, records$count %||% 1, kinds$order)
  if (!is.null(records$weight)) {
    rows$weight <- rows$weight / stats::weighted.mean(rows$weight, rows$count)
  }
  size <- length(kinds$points)
  sums <- sum_by_kind(rows$weight * rows$count, rows$kind, size + length(kinds$left))
  exact <- length(kinds$left) == 0L
  sample <- new_sample(
    if (exact && is.null(records$entry)) "exact" else "censored", kinds$points,
    if (exact) sums else sums[seq_len(size)], kinds$left, kinds$right,
    sums[size + seq_along(kinds$left)], removed
  )
  sample$n <- sum(rows$count)
  if (!is.null(records$weight %||% records$entry %||% design)) sample$rows <- rows
  sample$sampling <- if (!is.null(records$weight)) TRUE
  sample$design <- design
  with_size(sample)
}

# The distinct `points`, the ends of the distinct intervals, and the `kind` of each record. Where no
# two are alike, also their `order`.
exact_kinds <- function(x) {
  order <- order(x, method = "radix")
  points <- cpp_tabulate(x, order, double())[[1L]]
  tied <- length(points) < length(x)
  kind <- replace(order, order, if (tied) findInterval(x[order], points) else seq_along(x))
  list(points = points, kind = kind, left = integer(), right = integer(), order = if (!tied) order)
}

censored_kinds <- function(records) {
  points <- sort(unique(c(records$left, records$right, records$entry)))
  points <- points[is.finite(points)]
  exact <- records$left == records$right
  base <- length(points) + 1
  pairs <- match(records$left, points, 0L) * base + match(records$right, points, 0L)
  distinct <- sort(unique(pairs[!exact]))
  kind <- as.integer(ifelse(exact, pairs %/% base, length(points) + match(pairs, distinct)))
  list(
    points = points, kind = kind, left = as.integer(distinct %/% base),
    right = as.integer(distinct %% base)
  )
}

# Sorts the rows, and joins those that are alike unless their `order` is known. A column may be one
# value for all.
merge_rows <- function(columns, count, order = NULL) {
  size <- length(columns$kind)
  varied <- lengths(columns) == size
  distinct <- !is.null(order)
  order <- order %||% do.call(base::order, c(unname(columns[varied]), method = "radix"))
  sorted <- function(x) if (length(x) == size) x[order] else rep_len(x, size)
  columns <- lapply(columns, sorted)
  if (distinct) {
    return(c(columns, list(count = sorted(as.double(count)))))
  }
  first <- c(TRUE, Reduce(`|`, lapply(columns[varied], function(x) diff(x) != 0)))[seq_len(size)]
  count <- sum_by_kind(sorted(count), cumsum(first), sum(first))
  c(lapply(columns, `[`, first), list(count = count))
}

# `kind` is in ascending order.
sum_by_kind <- function(values, kind, size) {
  if (length(kind) == size && !is.unsorted(kind, strictly = TRUE)) {
    return(as.double(values))
  }
  table <- cpp_tabulate(as.double(kind), seq_along(kind), values)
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
    records$cluster <- rows$cluster
  }
  list2DF(records)
}

# As sample_records(), with a record for each observation.
repeated_records <- function(sample) {
  records <- sample_records(sample)
  records[rep(seq_len(nrow(records)), records$count), ]
}

# Adds the size of a plain sample that would say as much, where that is not `n`.
with_size <- function(sample) {
  if (is_asked(sample[["design"]])) sample <- with_loadings(list(sample))[[1L]]
  if (has_sampling_weights(sample) || is_dependent(sample)) {
    found <- cpp_size(sample)
    sample$size <- found[1L]
    if (is_dependent(sample)) sample$design$effect <- found[2L]
  }
  sample
}

plain_size <- function(sample) sample[["size"]] %||% sample$n

has_entry <- function(sample) any(sample$rows$entry > 0L)

has_sampling_weights <- function(sample) isTRUE(sample$sampling)

# The count of each record that the bootstrap draws from.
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
