# Turns whatever the user passed as data into a sample, the form that sample.R describes.

read_sample <- function(x, weights = NULL) {
  read_data(x, weights, list(na.rm = FALSE, weight_type = "frequency"))$sample
}

# Returns the `sample`, and what was `observed` in each row, in the user's order.
read_data <- function(x, weights, reading) {
  if (inherits(x, "histogram")) {
    if (!is.null(reading$subset)) abort("`subset` chooses rows, but a histogram has no rows.")
    if (!is.null(reading$scheme %||% reading$censored)) {
      abort("`censored`, `cluster`, `strata` and `serial` need rows, but a histogram has no rows.")
    }
    sample <- read_histogram(x, !is.null(weights) || reading$weight_type == "sampling")
    edges <- x$breaks
    observed <- list(left = edges[-length(edges)], right = edges[-1L])
    return(list(sample = sample, observed = observed))
  }
  columns <- read_columns(x, reading)
  if (is.data.frame(x) && ncol(x) > 1L && is.null(weights %||% columns$count)) {
    mention_unused_counts(names(x))
  }
  read <- with_clusters(columns, weights, reading)
  reading$design <- read$design
  reading$timed <- stats::is.ts(x)
  data_from_columns(read$columns, weights, reading, subset_rows(reading$subset, columns))
}

count_rows <- function(columns) length(columns$value %||% columns$left)

# The numbers of the rows that `subset` keeps, or NULL for all. As in subset(), NA keeps none.
subset_rows <- function(subset, columns) {
  if (is.null(subset)) {
    return(NULL)
  }
  size <- count_rows(columns)
  if (is.logical(subset) && length(subset) == size) {
    return(which(subset))
  }
  numbers <- is.numeric(subset) && !is.object(subset) && all(abs(subset) %in% seq_len(size))
  if (!numbers || (any(subset < 0) && any(subset > 0))) {
    abort(
      "`subset` must be TRUE or FALSE for each of the ", counted(size, "row"), ", or row numbers."
    )
  }
  seq_len(size)[subset]
}

data_from_columns <- function(columns, weights, reading, rows = NULL) {
  if (!is.null(rows)) {
    weights <- if (!is.null(weights)) one_weight_each(weights, count_rows(columns))[rows]
    columns <- c(lapply(columns[names(columns) != "unit"], `[`, rows), list(unit = columns$unit))
  }
  size <- check_size(count_rows(columns), "The length of `x`", maxima$values)
  # A survey's design marks the rows outside a domain by weights of 0.
  zeros <- is_surveyed(reading)
  weights <- read_weights(weights, size, reading$weight_type, columns$count, zeros)
  read <- if (is.null(columns$value)) read_intervals else read_exact
  sampling <- reading$weight_type == "sampling"
  sample <- read(columns, weights, reading$na.rm, sampling, reading[["design"]])
  sample$unit <- columns$unit
  if (isTRUE(reading$timed) && is.null(reading[["design"]])) {
    sample$correlation <- plain_correlation(columns$value)
  }
  if (isTRUE(reading$series) && !is.null(sample[["correlation"]])) {
    sample$series <- list(weights = weights, weight_type = reading$weight_type)
  }
  list(
    sample = sample, observed = columns[names(columns) %in% c("value", "left", "right", "entry")]
  )
}

# A plainly correlated `ts` that the user said nothing of is a series for the automatic fit, and for
# no other. Its sample keeps as its `series` what is needed to read it again.
data_for_method <- function(data, automatic) {
  sample <- data$sample
  series <- sample[["series"]]
  if (is.null(series) || automatic == is_dependent(sample)) {
    return(data)
  }
  reading <- list(
    na.rm = TRUE, weight_type = series$weight_type, timed = TRUE,
    design = if (automatic) series_design(sample$correlation)
  )
  data <- data_from_columns(c(data$observed, list(unit = sample$unit)), series$weights, reading)
  data$sample$series <- series
  data
}

# A list with `value`, or `left` and `right`; and `count`, `entry` and `unit` where there are any.
# Of `reading` it uses `censored`, `subset` and `na.rm`.
read_columns <- function(x, reading = list(), name = "`x`") {
  x <- without_cen(x)
  ends <- is.data.frame(x) && all(c("left", "right") %in% names(x))
  if (!is.null(reading$censored) && (ends || inherits(x, c("Surv", "table")))) {
    abort(
      "`censored` goes with plain values, one in each row. Leave it out if ", name,
      " says by itself which are censored."
    )
  }
  if (inherits(x, "Surv")) {
    return(surv_columns(x))
  }
  if (inherits(x, "table")) {
    if (length(dim(x)) > 1L) abort("`x` is a table of several variables. Pass that of one.")
    return(c(table_values(names(x)), list(count = as.vector(x))))
  }
  if (ends) interval_columns(x) else value_columns(x, reading, name)
}

interval_columns <- function(x) {
  unit <- unit_of(x[["left"]]) %||% unit_of(x[["right"]])
  list(
    left = as_numbers(x[["left"]], "`x$left`", unit),
    right = as_numbers(x[["right"]], "`x$right`", unit), count = x[["count"]], unit = unit
  )
}

value_columns <- function(x, reading, name) {
  count <- NULL
  if (is.data.frame(x) && ncol(x) == 2L && sum(names(x) == "count") == 1L) {
    count <- x[["count"]]
    x <- x[names(x) != "count"]
  }
  if (is.data.frame(x) && ncol(x) == 1L) x <- x[[1L]]
  # A long file may hold other kinds of result in the rows that `subset` leaves out.
  chosen <- function(values) {
    rows <- subset_rows(reading$subset, list(value = values))
    if (is.null(rows)) values else replace(values, !seq_along(values) %in% rows, NA)
  }
  text <- is.character(x) && NROW(x) == length(x)
  unit <- response_unit(x)
  refuse_unordered(x, name)
  columns <- if (text) {
    text_columns(chosen(unclass(x)), name)
  } else {
    list(value = as_numbers(x, name, unit))
  }
  columns <- c(columns, list(count = count, unit = unit))
  if (is.null(reading$censored)) {
    return(columns)
  }
  flags <- read_flags(reading$censored, count_rows(columns))
  flags[is.na(chosen(seq_along(flags)))] <- FALSE
  with_nondetects(columns, flags, name, isTRUE(reading$na.rm))
}

table_values <- function(names) {
  names <- replace(as.character(names), names %in% "NaN", NA)
  bad <- names[parse_results(names)$bad]
  if (length(bad) > 0L) {
    abort(
      "`x` is a table, and its name ", quoted(bad[1L]), " is not a number. Give classes as a data ",
      "frame with the columns `left`, `right` and `count`."
    )
  }
  text_columns(names, "`x`")
}

# The rows to use, after the rule for missing values and without those of weight 0.
usable_rows <- function(missing, removed, weights, na.rm) {
  if (removed > 0 && !na.rm) {
    abort(
      "`x` has ", counted(removed, "missing value"), " (NA). Use `na.rm = TRUE` to leave ",
      "missing values out."
    )
  }
  if (is.null(weights)) !missing else !missing & weights > 0
}

count_missing <- function(missing, weights, sampling) {
  if (sampling) weights <- weights > 0
  as.double(sum(if (is.null(weights)) missing else weights[missing]))
}

read_exact <- function(columns, weights, na.rm, sampling, design) {
  x <- columns$value
  removed <- 0
  if (anyNA(x) || !is.null(weights)) {
    removed <- count_missing(is.na(x), weights, sampling)
    rows <- usable_rows(is.na(x), removed, weights, na.rm)
    x <- x[rows]
    weights <- weights[rows]
    columns$cluster <- columns$cluster[rows]
  }
  if (any(is.infinite(x))) {
    abort(
      "`x` has ", counted(sum(is.infinite(x)), "infinite value"), ". Remove infinite values, or ",
      "give them as censored in a data frame with the columns `left` and `right`."
    )
  }
  if (!sampling && is.null(design)) {
    return(exact_sample(x, weights, removed))
  }
  records <- list(left = x, right = x, cluster = columns$cluster)
  records[[if (sampling) "weight" else "count"]] <- weights
  sample_with_design(records, removed, design)
}

read_intervals <- function(columns, weights, na.rm, sampling, design) {
  left <- replace(columns$left, is.na(columns$left), -Inf)
  right <- replace(columns$right, is.na(columns$right), Inf)
  bad <- which(left > right | left == Inf | right == -Inf)[1L]
  if (!is.na(bad)) {
    abort(
      "Row ", bad, " of `x` runs from ", format(left[bad]), " to ", format(right[bad]),
      ". `left` must not be above `right`, and an exact value must not be infinite."
    )
  }
  missing <- left == -Inf & right == Inf
  removed <- count_missing(missing, weights, sampling)
  rows <- usable_rows(missing, removed, weights, na.rm)
  if (any(is.infinite(columns$entry[rows]))) abort("The times of entry in `x` must be finite.")
  records <- list(left = left[rows], right = right[rows], entry = columns$entry[rows])
  records$cluster <- columns$cluster[rows]
  records[[if (sampling) "weight" else "count"]] <- weights[rows]
  sample_with_design(records, removed, design)
}

# An open bin is added at each end, for parametric resamples to fall into.
read_histogram <- function(x, weighted) {
  if (weighted) abort("`weights` cannot be used with a histogram, which has its own counts.")
  breaks <- as_numbers(x$breaks, "`x$breaks`")
  counts <- check_counts(as_numbers(x$counts, "`x$counts`"), "`x$counts`")
  if (!isTRUE(all(diff(breaks) > 0)) || length(breaks) != length(counts) + 1L) {
    abort("`x$breaks` must increase, and be one longer than `x$counts`.")
  }
  counts <- c(if (breaks[1L] > -Inf) 0, counts, if (breaks[length(breaks)] < Inf) 0)
  breaks <- breaks[is.finite(breaks)]
  edges <- seq_along(breaks)
  new_sample("binned", breaks, double(length(breaks)), c(0L, edges), c(edges, 0L), counts)
}
