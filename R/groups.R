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
#' `method = "auto"` may choose another scale for each.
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

# Looks up the expressions `by_row` in the data, and takes a survey's design apart. `typed` says
# whether the user gave the type of the weights.
formula_rows <- function(formula, data, by_row, env, reading, serial, typed) {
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
  reading$drawn <- given_design(
    design_variable(by_row$cluster, data), design_variable(by_row$strata, data), serial
  )
  if (!is.null(survey)) {
    check_survey_alone(by_row$weights, reading$drawn, typed && reading$weight_type == "frequency")
    reading[c("drawn", "weight_type")] <- list(survey$drawn, "sampling")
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
  variables <- term_variables(stats::delete.response(stats::terms(formula, data = data)))
  if (length(variables) == 0L) {
    return(fit_job(new_job(read_data(response, weights, reading), settings, label)))
  }
  columns <- read_columns(response, reading)
  rows <- subset_rows(reading$subset, columns) %||% seq_len(count_rows(columns))
  if (!is.null(reading$drawn$sizes)) rows <- rows[weights[rows] != 0]
  group <- read_groups(lapply(variables, read), count_rows(columns), rows, reading$na.rm)
  clustered <- with_clusters(columns, weights, reading)
  columns <- clustered$columns
  reading$design <- clustered$design
  if (!is.null(columns$cluster)) reading$design$origin <- fingerprint(columns)
  reading$series <- stats::is.ts(response)
  # Faults of the data or the settings as a whole stop everything, before any group is blamed.
  whole <- new_job(data_from_columns(columns, weights, reading, rows), settings, label)
  settings$method <- whole$model$method
  jobs <- lapply(split(rows, group), function(rows) {
    attempt(new_job(data_from_columns(columns, weights, reading, rows), settings, label))
  })
  about <- list(
    label = label, by = in_words(vapply(variables, deparse1, "")), ungrouped = sum(is.na(group))
  )
  fit_groups(jobs, about, parallel)
}

read_groups <- function(variables, size, rows, na.rm) {
  if (any(lengths(variables) != size)) abort("Each grouping variable needs one value for each row.")
  factors <- unname(lapply(variables, function(x) as.factor(x)[rows]))
  # Combinations are told apart by their codes, since pasted labels can coincide.
  codes <- interaction(lapply(factors, as.integer), drop = TRUE, lex.order = TRUE)
  first <- match(levels(codes), codes)
  parts <- lapply(factors, function(x) as.character(x[first]))
  labels <- do.call(paste, c(parts, sep = ", "))
  if (anyDuplicated(labels)) {
    labels <- do.call(paste, c(lapply(parts, encodeString, quote = "\""), sep = ", "))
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

# The value, or the message of the error.
attempt <- function(code) tryCatch(code, error = conditionMessage)

fit_groups <- function(jobs, about, parallel) {
  ready <- !vapply(jobs, is.character, NA)
  work <- lapply(unname(jobs[ready]), function(job) list(job$sample, core_model(job$model)))
  first <- core_results(run_in_core(cpp_fit, work, parallel))
  jobs[ready] <- Map(function(job, i) {
    attempt(fit_job(job, structure(first[i, ], refinement = attr(first, "refinements")[[i]])))
  }, jobs[ready], seq_len(sum(ready)))
  new_groups(jobs, about)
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
