# Reads how the rows were drawn: `cluster`, `strata` and `serial`.

# A value for each row, or the name of a column, or a formula that names one as survey takes it.
design_variable <- function(value, data) {
  if (is_string(value) && value %in% names(data)) {
    return(data[[value]])
  }
  if (!inherits(value, "formula")) {
    return(value)
  }
  variables <- term_variables(stats::terms(value))
  if (length(value) != 2L || length(variables) != 1L) {
    abort("A formula for `cluster` or `strata` names one variable, as in ~school.")
  }
  evaluate_variable(variables[[1L]], data, environment(value))
}

# How rows are to be read. `typed` says whether the user named the type of the weights, and `series`
# whether a `ts` may be taken as one.
new_reading <- function(na.rm, weight_type, serial) {
  list(
    na.rm = check_flag(na.rm, "na.rm"),
    weight_type = check_choice(weight_type, c("frequency", "sampling"), "weight_type"),
    typed = length(weight_type) == 1L, serial = check_flag(serial %||% FALSE, "serial"),
    series = is.null(serial)
  )
}

# The design that these arguments describe, or NULL for independent rows.
given_design <- function(cluster, strata, serial) {
  if (serial && !is.null(cluster %||% strata)) {
    abort(
      "`serial = TRUE` is for one series, and takes neither `cluster` nor `strata`. For several ",
      "series, give each as a `cluster`, which allows for any likeness within it."
    )
  }
  if (serial || !is.null(cluster %||% strata)) {
    list(cluster = cluster, strata = strata, serial = serial)
  }
}

# Codes from 1, in the order of the labels, which are an attribute.
label_codes <- function(x, name, size, na.rm) {
  if (is.data.frame(x) && ncol(x) == 1L) x <- x[[1L]]
  if (inherits(x, c("integer64", "POSIXlt"))) x <- as.character(x)
  x <- without_missing_codes(x)
  if (!is.atomic(x) || length(x) != size) {
    abort("`", name, "` must have one label for each of the ", counted(size, "row"), ".")
  }
  if (anyNA(x) && !na.rm) {
    abort(
      "`", name, "` is missing (NA) in ", counted(sum(is.na(x)), "row"),
      ". Use `na.rm = TRUE` to leave such rows out."
    )
  }
  warn_of_spaces(x, name)
  values <- as.vector(unclass(x))
  labels <- sort(unique(values), method = "radix")
  structure(match(values, labels), labels = if (is.factor(x)) levels(x)[labels] else labels)
}

# Numbers the clusters of all the rows, before any are chosen, so that a subset or a group is a
# domain. Gives the `columns` with each row's `cluster`, and what the design of any sample shares:
# the `stratum` of each cluster and the labels of the `strata`, if the empty clusters matter.
with_clusters <- function(columns, weights, reading) {
  scheme <- reading$scheme
  size <- count_rows(columns)
  if (is.null(scheme) || scheme$serial) {
    return(list(columns = columns, design = scheme["serial"]))
  }
  if (!is.null(scheme[["asked"]])) {
    return(list(columns = c(columns, scheme["cluster"]), design = scheme$asked))
  }
  code <- function(name) label_codes(scheme[[name]], name, size, reading$na.rm)
  stratum <- if (is.null(scheme$strata)) 1L else code("strata")
  if (is.null(scheme$cluster)) {
    # Each observation is a cluster. They are numbered by value, so that their order cannot matter.
    counts <- read_weights(weights, size, reading$weight_type, columns$count)
    keys <- Filter(length, c(list(stratum), columns[c("value", "left", "right")], list(counts)))
    order <- do.call(order, c(unname(keys), method = "radix", na.last = TRUE))
    counts <- if (reading$weight_type == "frequency") counts[order] %||% 1 else 1
    counts <- rep_len(counts, size)
    check_size(sum(counts), "The number of observations in strata", maxima$replicates)
    cluster <- replace(integer(size), order, as.integer(cumsum(counts) - counts + 1))
    cluster[is.na(stratum)] <- NA
    own <- as.vector(stats::na.omit(rep(stratum[order], counts)))
  } else if (is.null(scheme$strata)) {
    cluster <- c(code("cluster"))
    own <- NULL
  } else {
    labels <- code("cluster")
    cluster <- c(label_codes(stratum * (size + 1) + labels, "cluster", size, TRUE))
    own <- stratum[match(seq_len(max(cluster, 0L, na.rm = TRUE)), cluster)]
  }
  if (!is.null(scheme$sizes)) {
    sizes <- scheme$sizes[match(seq_along(attr(stratum, "labels")), stratum)]
    own <- c(own, rep(seq_along(sizes), pmax(sizes - tabulate(own, length(sizes)), 0)))
  }
  # A row without its cluster is a missing row.
  for (name in intersect(c("value", "left", "right"), names(columns))[anyNA(cluster)]) {
    columns[[name]][is.na(cluster)] <- NA
  }
  columns$cluster <- cluster
  list(columns = columns, design = list(
    serial = FALSE, stratum = own, strata = attr(stratum, "labels"),
    single = is.null(scheme$cluster)
  ))
}

# The rank correlation of neighbours in a time series, if it is plain; otherwise NULL.
plain_correlation <- function(x) {
  x <- rank(x, na.last = "keep")
  x <- x - mean(x, na.rm = TRUE)
  correlation <- sum(x[-1L] * x[-length(x)], na.rm = TRUE) / sum(x^2, na.rm = TRUE)
  if (isTRUE(correlation > max(0.1, 3 / sqrt(sum(!is.na(x)))))) correlation
}

# The design of a `ts` that is taken as a series for its `correlation`, without being declared one.
series_design <- function(correlation) list(serial = TRUE, correlation = correlation)
