# Reads the data of sdist_table() into cells, each of which is one column in one group.

table_frame <- function(data) {
  if (!is.data.frame(data) && !is_survey(data)) {
    abort(
      "`data` must be a data frame, or a design from the package survey. For one variable, use ",
      "fitsdist() and sdist_estimate()."
    )
  }
  if (is_survey(data)) read_survey(data)$variables else data
}

# The data of a table, as formula_rows() gives them, with the `rows` that count and the names of the
# columns that arguments `used`. Those that a survey's design uses are its `own`.
table_source <- function(data, by_row, reading) {
  values <- lapply(by_row, `[[`, "value")
  source <- formula_rows(~1, data, values, emptyenv(), reading)
  frame <- source$data
  size <- nrow(frame)
  survey <- is_surveyed(source$reading)
  # Faults of the weights or the design stop everything, before any column is blamed.
  read_weights(source$weights, size, source$reading$weight_type, zeros = survey)
  with_clusters(list(value = double(size)), source$weights, source$reading)
  rows <- if (survey) which(source$weights != 0) else seq_len(size)
  if (length(rows) == 0L) abort("`data` has no rows.")
  used <- unlist(lapply(by_row, function(own) all.vars(own$expression)))
  source$data <- structure(
    as.list(frame), names = names(frame), row.names = .set_row_names(size), class = "data.frame",
    grouped_by = tibble_groups(frame)
  )
  c(source, list(rows = rows, used = used, own = if (survey) survey_columns(data)))
}

# The `value` of an argument that is looked up in the data, and its `expression`. A name in quotes,
# or a formula, stands for its column. `promise` serves an argument that came through `...`.
row_argument <- function(expression, promise, name, frame, env) {
  value <- tryCatch(evaluate_variable(expression, frame, env), error = function(error) {
    tryCatch(promise, error = function(other) abort_unread(name, error))
  })
  if (inherits(value, "formula")) {
    variables <- term_variables(stats::terms(value, data = frame))
    if (length(value) != 2L || length(variables) != 1L) {
      abort("A formula for `", name, "` names one variable, as in ~", names(frame)[1L], ".")
    }
    expression <- variables[[1L]]
    value <- row_value(expression, name, frame, environment(value))
  } else if (is_string(value) && is.null(names(value)) && nrow(frame) > 1L) {
    expression <- as.name(given_names(value, name, frame))
    value <- frame[[value]]
  }
  list(value = value, expression = expression)
}

row_value <- function(expression, name, frame, env) {
  tryCatch(evaluate_variable(expression, frame, env), error = \(error) abort_unread(name, error))
}

abort_unread <- function(name, error) {
  abort("`", name, "` cannot be read: ", conditionMessage(error), ".")
}

# The flags of `censored`: those `shared` by all columns, or each column's `own`.
table_flags <- function(censored, data) {
  value <- censored$value
  if (is.null(value)) {
    return(NULL)
  }
  own <- (is.list(value) || is.character(value)) && !is.null(names(value))
  values <- if (own) as.list(value) else list(value)
  flags <- lapply(values, function(x) {
    read_flags(if (is_string(x)) data[[given_names(x, "censored", data)]] else x, nrow(data))
  })
  list(
    own = if (own) flags, shared = if (!own) flags[[1L]],
    # A column that is compared, as in `lead < 1`, may still be one to fit.
    used = c(unlist(Filter(is_string, values)), flag_columns(censored$expression))
  )
}

flag_columns <- function(expression) {
  if (is.name(expression)) {
    return(as.character(expression))
  }
  if (is.call(expression) && identical(expression[[1L]], quote(list))) {
    unlist(lapply(as.list(expression)[-1L], flag_columns))
  }
}

# The flags of each of `columns`, which the user has `chosen` or left to the default.
column_flags <- function(flags, columns, chosen) {
  if (!is.null(flags$shared) && !chosen && length(columns) > 1L) {
    abort("Say which columns `censored` applies to: name them in `columns`.")
  }
  unknown <- setdiff(names(flags$own), columns)
  if (length(unknown) > 0L || anyDuplicated(names(flags$own))) {
    abort(
      "The names of `censored` must be different ones among the columns that are fitted, as in ",
      "c(", columns[1L], " = \"its_flags\")."
    )
  }
  lapply(columns, function(name) flags$own[[name]] %||% flags$shared)
}

survey_columns <- function(design) {
  made <- if (grepl("(svy|svrep)design$", called_name(design$call))) all.vars(design$call)
  data <- design$variables
  # A column that repeats the weights or the sizes of the population is no measurement.
  known <- c(list(survey_weights(design)), as.data.frame(design$fpc$popsize))
  if (is_replicated(design)) {
    replicates <- lapply(c("replication", "analysis"), \(type) stats::weights(design, type))
    known <- c(known, do.call(c, lapply(replicates, as.data.frame)))
  }
  totals <- vapply(known, sum, 0)
  copies <- vapply(data, function(x) {
    alike <- if (is.numeric(x) && NCOL(x) == 1L) known[which(abs(totals / sum(x) - 1) < 1e-6)]
    any(vapply(alike, function(own) isTRUE(all.equal(as.double(x), as.double(own))), NA))
  }, NA)
  c(names(design$cluster), names(design$strata), names(design$allprob), made, names(data)[copies])
}

# Adds a column for each call in a formula, named as it is written.
with_computed <- function(data, formula, argument) {
  formula <- tryCatch(formula, error = function(e) {
    abort("`", argument, "` takes the names of columns in quotes: ", conditionMessage(e), ".")
  })
  if (!inherits(formula, "formula") || length(formula) != 2L) {
    return(data)
  }
  read <- function(expression) row_value(expression, argument, data, environment(formula))
  columns <- unclass(data)
  for (call in Filter(is.call, term_variables(stats::terms(formula, data = data)))) {
    value <- with_surv_unit(without_cen(read(call)), call, read)
    if (NROW(value) != nrow(data)) abort(quoted(deparse1(call)), " needs one value for each row.")
    columns[[deparse1(call)]] <- value
  }
  structure(columns, class = "data.frame")
}

given_names <- function(names, argument, data) {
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

# Dates and unordered factors are stored as numbers, but are not measurements.
number_columns <- function(data, used, own) {
  data <- as.list(data)[!names(data) %in% used]
  own <- names(Filter(is.numeric, data[names(data) %in% own]))
  if (length(own) > 0L) message("Left out as part of the design: ", first_in_words(own, 12L), ".")
  data <- data[!names(data) %in% own]
  numbers <- vapply(data, function(x) {
    is.numeric(x) || inherits(x, c("difftime", "Surv")) || is_ordinal(response_unit(x))
  }, NA)
  texts <- names(Filter(is_mostly_numbers, data[!numbers]))
  advice <- if (length(texts) > 0L) {
    paste0(
      "Left out as text or as a factor, though it looks like numbers: ", in_words(texts),
      ". To fit such a column, name it in `columns`."
    )
  }
  if (!any(numbers)) {
    abort("`data` has no column of numbers to fit. ", advice %||% "Name some in `columns`.")
  }
  if (!is.null(advice)) message(advice)
  check_own_names(names(data)[numbers], data)
}

# Whether most of a column of text reads as numbers, allowing for any limit, sign, currency,
# separator, exponent or short unit that people type.
is_mostly_numbers <- function(x) {
  if (!is.character(x) && !is.factor(x)) {
    return(FALSE)
  }
  x <- trimws(
    iconv(utils::head(as.character(x[!is.na(x) & x != ""]), 1000L), to = "ASCII", sub = "")
  )
  number <- "^[<>=~$( +-]*[0-9.,' ]*[0-9]([eE][-+]?[0-9]+)?[)]? *(%|[A-Za-z/]{1,5})?$"
  typed <- grepl(number, x) | !parse_results(x)$bad
  undetected <- grepl(paste0("^", undetected_pattern, "$"), x, perl = TRUE)
  any(typed) && mean(typed | undetected) > 0.5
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
    x <- without_missing_codes(x)[rows]
    warn_of_spaces(x, name)
    # The bits of these numbers are not in their order.
    if (inherits(x, "integer64")) x <- formatC(as.character(x), width = 20L)
    x <- as.vector(unclass(x))
    match(x, sort(unique(x), na.last = TRUE))
  }, by, names(by))
  order <- do.call(order, unname(codes))
  starts <- Reduce(`|`, lapply(codes, function(code) c(TRUE, diff(code[order]) != 0L)))
  list(
    keys = list2DF(lapply(by, function(x) without_missing_codes(x)[rows[order[starts]]])),
    rows = unname(split(rows[order], cumsum(starts)))
  )
}

# A cell has its `variable`, `n` and `missing`; and its `data`, or a caution with the reason.
column_cells <- function(name, flags, source, groups) {
  x <- source$data[[name]]
  weights <- source$weights
  reading <- c(source$reading, list(censored = flags, timed = stats::is.ts(x)))
  read <- function(rows = NULL) {
    attempt(with_clusters(read_columns(x, c(reading, list(subset = rows))), weights, reading))
  }
  whole <- read(if (length(source$rows) < nrow(source$data)) source$rows)
  counts <- if (reading$weight_type == "frequency") read_weights(weights, nrow(source$data))
  ends <- if (length(groups) > 1L && is.list(whole) && is_whole(whole$columns$value %||% 0.5)) {
    pooled <- attempt({
      data_from_columns(whole$columns, weights, c(reading, whole["design"]), source$rows)
    })
    if (is.list(pooled)) known_ends(pooled$sample)
  }
  lapply(groups, function(rows) {
    # A value that cannot be read spoils only its own group.
    own <- if (is.list(whole)) whole else read(rows)
    data <- if (is.list(own)) {
      attempt(data_from_columns(own$columns, weights, c(reading, own["design"]), rows))
    }
    if (is.list(data)) {
      data <- with_ends(data, ends)
      return(list(variable = name, n = data$sample$n, missing = data$sample$removed, data = data))
    }
    absent <- absent_rows(if (is.list(own)) own$columns else list(value = x), rows)
    sizes <- counts[rows] %||% rep(1, length(rows))
    cell <- list(variable = name, n = sum(sizes[!absent]), missing = sum(sizes[absent]))
    failed_cell(cell, data %||% own)
  })
}

absent_rows <- function(columns, rows) {
  Reduce(`&`, lapply(Filter(length, columns[c("value", "left", "right")]), function(x) {
    absent <- if (is.character(x)) is.na(x) | x %in% c("", "NA") else is.na(x)
    (if (NCOL(absent) > 1L) rowSums(absent) > 0 else absent)[rows]
  }))
}
