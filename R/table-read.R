# Reads the data of sdist_table() into cells, each of which is one column in one group.

# As formula_rows(), with the `rows` that count and the names of the columns that the design `used`.
table_source <- function(data, by_row, env, weight_type, serial, typed) {
  if (!is.data.frame(data) && !is_survey(data)) {
    abort(
      "`data` must be a data frame, or a design from survey::svydesign(). For one variable, use ",
      "fitsdist() and sdist_estimate()."
    )
  }
  frame <- if (is_survey(data)) read_survey(data)$variables else data
  by_row <- Map(row_expression, by_row, names(by_row), list(frame), list(env))
  reading <- list(
    na.rm = TRUE, weight_type = check_choice(weight_type, c("frequency", "sampling"), "weight_type")
  )
  source <- formula_rows(stats::as.formula("~1", env), data, by_row, env, reading, serial, typed)
  size <- nrow(frame)
  survey <- !is.null(source$reading$drawn$sizes)
  # Faults of the weights or the design stop everything, before any column is blamed.
  read_weights(source$weights, size, source$reading$weight_type, zeros = survey)
  with_clusters(list(value = double(size)), source$weights, source$reading)
  rows <- if (survey) which(source$weights != 0) else seq_len(size)
  if (length(rows) == 0L) abort("`data` has no rows.")
  used <- c(unlist(lapply(by_row, all.vars)), if (survey) survey_columns(data))
  source$data <- structure(
    as.list(frame), names = names(frame), row.names = .set_row_names(size), class = "data.frame",
    grouped_by = tibble_groups(frame)
  )
  c(source, list(rows = rows, used = used))
}

# A name in quotes, or in a formula, stands for its column.
row_expression <- function(expression, name, frame, env) {
  value <- tryCatch(evaluate_variable(expression, frame, env), error = function(e) {
    abort("`", name, "` cannot be read: ", conditionMessage(e), ".")
  })
  if (inherits(value, "formula") && length(value) == 2L && is.name(value[[2L]])) {
    value <- as.character(value[[2L]])
  } else if (!is_string(value) || nrow(frame) == 1L) {
    return(expression)
  }
  as.name(given_names(value, name, frame))
}

survey_columns <- function(design) {
  c(names(design$cluster), names(design$strata), names(design$allprob), all.vars(design$call))
}

given_names <- function(names, argument, data) {
  names <- tryCatch(names, error = function(e) {
    abort("`", argument, "` takes the names of columns in quotes: ", conditionMessage(e), ".")
  })
  if (is.null(names)) {
    return(NULL)
  }
  if (inherits(names, "formula") && length(names) == 2L) {
    names <- vapply(term_variables(stats::terms(names, data = data)), deparse1, "")
  }
  if (is.numeric(names) && all(names %in% seq_along(data))) names <- names(data)[names]
  if (!is.character(names) || anyNA(names)) {
    abort("`", argument, "` must hold the names of columns of `data`.")
  }
  unknown <- setdiff(names, names(data))
  if (length(unknown) > 0L) {
    abort(
      "`", argument, "` names ", quoted(unknown[1L]), ", which is not a column of `data`. Its ",
      "columns are ", first_in_words(encodeString(names(data), quote = "\""), 12L), "."
    )
  }
  check_own_names(unique(unname(names)), data)
}

check_own_names <- function(names, data) {
  shared <- intersect(names, c("", NA, names(data)[duplicated(names(data))]))
  if (length(shared) > 0L) {
    abort(
      "Each column needs a name of its own, which ", quoted(shared[1L]), " is not. Use ",
      "make.names(names(data), unique = TRUE)."
    )
  }
  names
}

table_by <- function(data, by) {
  own <- attr(data, "grouped_by")
  pooled <- setdiff(own, by %||% own)
  if (length(pooled) > 0L) {
    warn(
      "`data` is grouped by ", in_words(pooled), ", which `by` leaves out, so those groups are ",
      "pooled. Add them to `by`, or use dplyr::ungroup()."
    )
  }
  as.character(by %||% own)
}

# Dates and factors are stored as numbers, but are not measurements.
number_columns <- function(data, used) {
  data <- as.list(data)[!names(data) %in% used]
  numbers <- vapply(data, function(x) is.numeric(x) || inherits(x, c("difftime", "Surv")), NA)
  texts <- names(Filter(is_mostly_numbers, data[!numbers]))
  advice <- if (length(texts) > 0L) {
    paste0(
      "Left out as text, though it looks like numbers: ", first_in_words(texts, 6L),
      ". To fit such a column, name it in `columns`."
    )
  }
  if (!any(numbers)) {
    abort("`data` has no column of numbers to fit. ", advice %||% "Name some in `columns`.")
  }
  if (!is.null(advice)) message(advice)
  check_own_names(names(data)[numbers], data)
}

is_mostly_numbers <- function(x) {
  if (!is.character(x)) {
    return(FALSE)
  }
  x <- utils::head(x[!is.na(x) & nzchar(x)], 1000L)
  isTRUE(mean(grepl("^[<>= +-]*[0-9]*[.,]?[0-9]+ *$", x, useBytes = TRUE)) > 0.5)
}

# The `keys` of the groups that occur, in order and with NA last, and the `rows` of each.
table_groups <- function(by, rows) {
  if (ncol(by) == 0L) {
    return(list(keys = list2DF(nrow = 1L), rows = list(rows)))
  }
  codes <- Map(function(x, name) {
    if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
    if (!is.atomic(x) || NCOL(x) > 1L) {
      abort("The column ", quoted(name), " cannot make groups, since it has no one label in a row.")
    }
    x <- x[rows]
    # The bits of these numbers are not in their order.
    if (inherits(x, "integer64")) x <- formatC(as.character(x), width = 20L)
    x <- as.vector(unclass(x))
    match(x, sort(unique(x), na.last = TRUE))
  }, by, names(by))
  order <- do.call(order, unname(codes))
  starts <- Reduce(`|`, lapply(codes, function(code) c(TRUE, diff(code[order]) != 0L)))
  list(
    keys = list2DF(lapply(by, `[`, rows[order[starts]])),
    rows = unname(split(rows[order], cumsum(starts)))
  )
}

# A cell has its `variable`, `n` and `missing`; and its `data`, or the `failure` to read them.
column_cells <- function(name, source, groups) {
  x <- source$data[[name]]
  weights <- source$weights
  reading <- source$reading
  read <- attempt(with_clusters(read_columns(x), weights, reading))
  if (is.character(read)) {
    absent <- is.na(x)
    if (NCOL(absent) > 1L) absent <- rowSums(absent) > 0
  } else {
    reading$design <- read$design
    reading$series <- stats::is.ts(x)
    absent <- Reduce(`&`, lapply(Filter(length, read$columns[c("value", "left", "right")]), is.na))
  }
  counts <- if (!is.null(weights) && reading$weight_type == "frequency") {
    round(as_numbers(weights, "`weights`"))
  } else {
    rep(1, length(absent))
  }
  lapply(groups, function(rows) {
    data <- read
    if (is.list(read)) data <- attempt(data_from_columns(read$columns, weights, reading, rows))
    if (is.list(data)) {
      return(list(variable = name, n = data$sample$n, missing = data$sample$removed, data = data))
    }
    missing <- sum(counts[rows][absent[rows]])
    failed_cell(list(variable = name, n = sum(counts[rows]) - missing, missing = missing), data)
  })
}
