#' Fits by group
#'
#' `fitsdist(y ~ group, data = d)` fits each group by itself, with the same settings. Several
#' variables, as in `y ~ site + year`, make a group of each combination. The response may be a
#' `Surv()` object or `data.frame(left, right)`.
#'
#' The result is a named list of fits, so `fits[["A"]]` is an ordinary one. It prints as one table,
#' `plot()` overlays the groups, and [sdist_estimate()], [sdist_contrast()], `confint()`,
#' `update()`, `tidy()` and `glance()` work on all the groups at once.
#'
#' A group that cannot be fitted does not stop the rest. A warning and `print()` name it, and the
#' attribute `"failures"` holds the reason. Each group gets the fit that it would get alone, so
#' `method = "auto"` may choose another scale for each. Only the floor and the ceiling of whole
#' numbers are judged from all the groups together.
#'
#' Only the formula makes groups. If it pools those of a grouped tibble, a warning says so.
#' [sdist_table()] follows the tibble's groups, and takes many columns at once.
#'
#' @param x,object The result of `fitsdist()` on a formula.
#' @inheritParams plot.fitsdist
#' @param which The panels, as in [plot.fitsdist()]. By default they are `"density"` and `"cdf"`.
#' @inheritParams fitsdist-methods
#' @param ... For `plot`, graphical arguments.
#' @return `coef()` and `quantile()` return a matrix with a row for each group.
#' @examples
#' fits <- fitsdist(weight ~ feed, "auto", data = chickwts)
#' fits
#' sdist_estimate(fits, probs = 0.5)
#' plot(fits, "cdf")
#' @name fitsdist-groups
NULL

# Looks up the expressions `by_row` in the data, and takes a survey's design apart.
formula_rows <- function(formula, data, by_row, env, reading) {
  survey <- if (is_survey(data)) read_survey(data)
  data <- survey$variables %||% data
  # An argument that was passed on through `...` was written where the formula was.
  by_row <- lapply(by_row, function(expression) {
    tryCatch(evaluate_variable(expression, data, env), error = function(e) {
      evaluate_variable(expression, data, environment(formula))
    })
  })
  reading$subset <- by_row$subset
  reading$censored <- by_row$censored
  reading$scheme <- given_design(
    design_variable(by_row$cluster, data), design_variable(by_row$strata, data), reading$serial
  )
  if (!is.null(survey)) {
    counts <- reading$typed && reading$weight_type == "frequency"
    check_survey_alone(by_row$weights, reading$scheme, counts)
    reading[c("scheme", "weight_type")] <- list(survey$scheme, "sampling")
  }
  list(data = data, weights = survey$weights %||% by_row$weights, reading = reading)
}

fit_formula <- function(formula, data, weights, reading, settings, label, parallel) {
  if (length(formula) != 3L) abort("The formula needs a response, as in y ~ group.")
  if (!is.null(data) && !is.list(data) && !is.environment(data)) {
    abort("`data` must be a data frame.")
  }
  read <- function(expression) {
    tryCatch(evaluate_variable(expression, data, environment(formula)), error = unreadable)
  }
  response <- with_surv_unit(read(formula[[2L]]), formula[[2L]], read)
  label <- label %||% variable_label(response, formula[[2L]])
  name <- quoted(expression_label(formula[[2L]]))
  variables <- term_variables(stats::delete.response(stats::terms(formula, data = data)))
  if (length(variables) == 0L) {
    job <- naming_sample(new_job(read_data(response, weights, reading), settings, label), name)
    warn_of_pooling(data, all.vars(formula), list(reading$subset %||% TRUE))
    return(fit_job(job))
  }
  columns <- read_columns(response, reading, name)
  rows <- subset_rows(reading$subset, columns) %||% seq_len(count_rows(columns))
  if (is_surveyed(reading)) rows <- rows[weights[rows] != 0]
  names(variables) <- vapply(variables, deparse1, "")
  group <- read_groups(lapply(variables, read), count_rows(columns), rows, reading$na.rm)
  clustered <- with_clusters(columns, weights, reading)
  columns <- clustered$columns
  reading$design <- clustered$design
  if (!is.null(columns$cluster)) reading$design$origin <- fingerprint(columns)
  reading$timed <- stats::is.ts(response)
  # Faults of the data or the settings as a whole stop everything, before any group is blamed.
  whole <- naming_sample(
    new_job(data_from_columns(columns, weights, reading, rows), settings, label), name
  )
  settings$method <- whole$spec$method
  warn_of_pooling(data, all.vars(formula), split(rows, group))
  ends <- known_ends(whole$sample)
  jobs <- lapply(split(rows, group), function(rows) {
    attempt({
      new_job(with_ends(data_from_columns(columns, weights, reading, rows), ends), settings, label)
    })
  })
  about <- list(
    label = label, by = in_words(names(variables)), ungrouped = sum(is.na(group))
  )
  fit_groups(jobs, about, parallel)
}

read_groups <- function(variables, size, rows, na.rm) {
  if (any(lengths(variables) != size)) abort("Each grouping variable needs one value for each row.")
  factors <- unname(lapply(variables, function(x) as.factor(without_missing_codes(x))[rows]))
  Map(warn_of_spaces, factors, names(variables))
  # Combinations are told apart by their codes, since pasted labels can coincide.
  codes <- interaction(lapply(factors, as.integer), drop = TRUE, lex.order = TRUE)
  first <- match(levels(codes), codes)
  pieces <- lapply(factors, function(x) as.character(x[first]))
  labels <- do.call(paste, c(pieces, sep = ", "))
  if (anyDuplicated(labels)) {
    labels <- do.call(paste, c(lapply(pieces, encodeString, quote = "\""), sep = ", "))
  }
  group <- factor(codes, levels(codes), labels)
  if (anyNA(group) && !na.rm) {
    abort(
      "The group is missing (NA) in ", counted(sum(is.na(group)), "row"),
      ". Use `na.rm = TRUE` to leave such rows out."
    )
  }
  group
}

warn_of_spaces <- function(x, name) {
  labels <- if (is.character(x) || is.factor(x)) stats::na.omit(as.character(unique(x)))
  bare <- trimws(enc2utf8(as.character(labels)), whitespace = "[\\h\\v]")
  if (anyDuplicated(bare)) {
    warn(
      quoted(name),
      " has labels that differ only in their outer spaces, and are taken as different: ",
      quoted(labels[bare == bare[anyDuplicated(bare)]]), ". To join them, use trimws()."
    )
  }
}

# The value, or the message of the error.
attempt <- function(code) tryCatch(code, error = conditionMessage)

fit_groups <- function(jobs, about, parallel) {
  ready <- !vapply(jobs, is.character, NA)
  first <- first_fits(jobs[ready], parallel)
  jobs[ready] <- Map(function(job, first) attempt(fit_job(job, first)), jobs[ready], first)
  new_groups(jobs, about)
}

# The core's result for each job, as fit_job() takes it.
first_fits <- function(jobs, parallel) {
  work <- lapply(unname(jobs), function(job) list(job$sample, core_spec(job$spec)))
  first <- core_results(run_in_core(cpp_fit, work, parallel))
  lapply(seq_along(jobs), function(i) {
    structure(first[i, ], refinement = attr(first, "refinements")[[i]])
  })
}

# The names of the columns by which a tibble is grouped. One that goes row by row has no groups.
tibble_groups <- function(data) {
  if (inherits(data, "grouped_df")) setdiff(names(attr(data, "groups")), ".rows")
}

# A tibble that is itself the sample may be grouped by its own values, as a table of counts is.
warn_of_pooled_rows <- function(x, subset) {
  if (inherits(x, "grouped_df")) {
    used <- if (all(c("left", "right") %in% names(x))) c("left", "right", "count") else names(x)
    warn_of_pooling(x, used, list(subset %||% TRUE))
  }
}

# `used` names the columns that the call accounts for, and `sets` has the rows of each fit.
warn_of_pooling <- function(data, used, sets = list(TRUE)) {
  pooled <- Filter(function(name) {
    codes <- match(data[[name]], data[[name]])
    any(vapply(sets, function(rows) length(unique(stats::na.omit(codes[rows]))) > 1L, NA))
  }, setdiff(tibble_groups(data), used))
  if (length(pooled) > 0L) {
    warn(
      "The data are grouped by ", in_words(pooled), ", but those groups are pooled here. To fit ",
      "each, use a formula such as y ~ ", paste(pooled, collapse = " + "), ", or sdist_table(). ",
      "To pool them, use dplyr::ungroup()."
    )
  }
}

new_groups <- function(results, about) {
  failed <- vapply(results, is.character, NA)
  failures <- vapply(results[failed], function(text) gsub("`x`", "It", text, fixed = TRUE), "")
  if (all(failed)) abort("No group could be fitted. ", failure_notes(failures)[1L])
  if (any(failed)) warn(paste(failure_notes(failures), collapse = "\n"))
  structure(
    results[!failed], about = about, failures = failures, format = format_version,
    class = "fitsdist_groups"
  )
}

failure_notes <- function(failures) {
  sprintf("The group %s could not be fitted. %s", vapply(names(failures), quoted, ""), failures)
}
