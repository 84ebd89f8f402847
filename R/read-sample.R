# Turns whatever the user passed as data into a sample, the form that sample.R describes.

read_sample <- function(x, weights = NULL) {
  read_data(x, weights, list(na.rm = FALSE, weight_type = "frequency"))$sample
}

# Returns the `sample`, and what was `observed` in each row, in the user's order.
read_data <- function(x, weights, reading) {
  if (inherits(x, "histogram")) {
    if (!is.null(reading$subset)) abort("`subset` chooses rows, but a histogram has no rows.")
    if (!is.null(reading$drawn)) {
      abort("`cluster`, `strata` and `serial` describe rows, but a histogram has no rows.")
    }
    sample <- read_histogram(x, !is.null(weights) || reading$weight_type == "sampling")
    edges <- x$breaks
    observed <- list(left = edges[-length(edges)], right = edges[-1L])
    return(list(sample = sample, observed = observed))
  }
  columns <- read_columns(x)
  if (is.data.frame(x) && ncol(x) > 1L && is.null(weights %||% columns$count)) {
    mention_unused_counts(names(x))
  }
  read <- with_clusters(columns, weights, reading)
  reading$design <- read$design
  reading$series <- stats::is.ts(x)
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
  size <- check_size(count_rows(columns), "The length of `x`", limits$values)
  # A survey's design marks the rows outside a domain by weights of 0.
  zeros <- !is.null(reading$drawn$sizes)
  weights <- read_weights(weights, size, reading$weight_type, columns$count, zeros)
  read <- if (is.null(columns$value)) read_intervals else read_exact
  sampling <- reading$weight_type == "sampling"
  sample <- read(columns, weights, reading$na.rm, sampling, reading[["design"]])
  sample$unit <- columns$unit
  if (isTRUE(reading$series) && is.null(reading[["design"]])) {
    sample$correlation <- plain_correlation(columns$value)
  }
  list(
    sample = sample, observed = columns[names(columns) %in% c("value", "left", "right", "entry")]
  )
}

# A list with `value`, or `left` and `right`; and `count`, `entry` and `unit` where there are any.
read_columns <- function(x) {
  if (inherits(x, "Surv")) {
    return(surv_columns(x))
  }
  if (inherits(x, "table")) {
    if (length(dim(x)) > 1L) abort("`x` is a table of several variables. Pass that of one.")
    return(list(value = table_values(names(x)), count = as.vector(x)))
  }
  if (is.data.frame(x)) frame_columns(x) else list(value = as_numbers(x, "`x`"), unit = unit_of(x))
}

frame_columns <- function(x) {
  if (all(c("left", "right") %in% names(x))) {
    unit <- unit_of(x[["left"]]) %||% unit_of(x[["right"]])
    return(list(
      left = as_numbers(x[["left"]], "`x$left`", unit),
      right = as_numbers(x[["right"]], "`x$right`", unit), count = x[["count"]], unit = unit
    ))
  }
  count <- NULL
  if (ncol(x) == 2L && sum(names(x) == "count") == 1L) {
    count <- x[["count"]]
    x <- x[names(x) != "count"]
  }
  list(value = as_numbers(x, "`x`"), count = count, unit = unit_of(x))
}

table_values <- function(names) {
  values <- suppressWarnings(as.double(names))
  bad <- names[is.na(values) & !is.na(names) & names != "NaN"]
  if (length(bad) > 0L) {
    abort(
      "`x` is a table, and its name ", quoted(bad[1L]), " is not a number. Give classes as a data ",
      "frame with the columns `left`, `right` and `count`."
    )
  }
  values
}

surv_columns <- function(x) {
  type <- attr(x, "type")
  if (!type %in% c("right", "left", "interval", "counting")) {
    abort(
      "`x` is a Surv object of type ", quoted(type), ". Right, left and interval censoring and ",
      "delayed entry can be fitted, but not several states."
    )
  }
  unit <- attr(x, "inputAttributes")$time$units
  x <- unclass(x)
  x[rowSums(is.na(x)) > 0, ] <- NA
  status <- x[, ncol(x)]
  if (type == "left") status <- 2 - status
  time <- x[, if (type == "counting") 2L else 1L]
  list(
    left = as.double(ifelse(status == 2, NA, time)),
    right = as.double(ifelse(status == 0, NA, ifelse(status == 3, x[, 2L], time))),
    entry = if (type == "counting") as.double(x[, 1L]),
    unit = if (is_string(unit)) as.difftime(double(), units = unit)
  )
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
