# The response of a trend in new rows.

has_response <- function(trend, newdata) {
  !is_censored(trend) && all(all.vars(response_call(trend)) %in% names(newdata))
}

evaluated_response <- function(trend, newdata) {
  terms <- trend$frame$terms$location
  variables <- formula_variables(terms, newdata, attr(terms, "kinds"))
  eval(attr(terms, "predvars")[[2L]], variables, environment(terms))
}

read_response <- function(trend, newdata) {
  y <- evaluated_response(trend, newdata)
  if (is_ordinal(trend$frame$unit)) {
    return(as_numbers(y, "The response", trend$frame$unit))
  }
  if (is.character(y)) text_columns(y, "The response")$value %||% y else y
}

refuse_absent_response <- function(trend, cure = "") {
  abort("`newdata` lacks the response, ", quoted(trend$frame$label), ". Add it", cure, ".")
}

# The values to place in the laws `sets`.
new_response <- function(trend, newdata, y, sets) {
  if (is.null(y) && is_censored(trend)) {
    abort("The response is censored, so give the values to place as `y`.")
  }
  if (is.null(y) && !is.null(newdata) && !has_response(trend, newdata)) {
    refuse_absent_response(trend, ", or give `y`")
  }
  if (!is.null(newdata)) y <- y %||% read_response(trend, newdata)
  y <- as_numbers(y %||% trend$frame$y, "`y`", trend$frame[["unit"]])
  rows <- nrow(sets$theta)
  if (rows != 1L && !length(y) %in% c(1L, rows)) {
    abort("`y` must have one value, or one for each row.")
  }
  if (length(y) == rows) stats::setNames(y, rownames(sets$theta)) else y
}

# The value in `newdata` of an argument of the trend's call, such as `weights`. NULL if it was not
# given, or names no column there.
new_argument <- function(trend, newdata, name) {
  env <- environment(trend$frame$terms$location)
  expression <- trend$call[[name]]
  if (is_string(expression)) expression <- as.name(expression)
  if (any(all.vars(expression) %in% names(newdata))) {
    design_variable(evaluate_variable(expression, newdata, env), newdata)
  }
}

# The response in `newdata`, as a matrix like that of trend_response().
new_responses <- function(trend, newdata) {
  given <- if (any(all.vars(response_call(trend)) %in% names(newdata))) {
    tryCatch(without_cen(evaluated_response(trend, newdata)), error = unreadable)
  }
  flags <- new_argument(trend, newdata, "censored")
  if (NROW(given) != new_size(newdata) || (is.null(flags) && !is.null(trend$call[["censored"]]))) {
    refuse_absent_response(
      trend, if (is_censored(trend)) ", with what says which rows are censored" else ""
    )
  }
  read_new_response(given, flags, trend$frame$unit, "The response")
}

# Reads new values into a matrix like that of trend_response(), in the `unit` of a model. Values
# that come with a count keep it as an attribute.
read_new_response <- function(given, flags, unit, name) {
  if (is_ordinal(unit)) given <- as_numbers(given, name, unit)
  columns <- read_columns(given, list(censored = flags, na.rm = TRUE), name)
  y <- response_matrix(columns)
  y[] <- convert_unit(c(y), columns$unit, unit, name)
  structure(y, count = columns[["count"]])
}

# A count that was not detected lies strictly below its limit.
below_whole_limits <- function(y) {
  below <- which(y[, "left"] == -Inf)
  y[below, "right"] <- ceiling(y[below, "right"]) - 0.5
  y
}

# New responses as the laws of a trend take them. An interval that was also fitted has the meaning
# that it had there.
placed_rows <- function(trend, y) {
  if (is_linked(trend)) {
    return(
      apart_from_masses(y, list(bounds = trend_bounds(trend), mass = trend$base$masses$shares))
    )
  }
  if (!is_censored(trend) && identical(y[, "left"], y[, "right"])) {
    return(y)
  }
  same <- match(row_keys(list(y)), row_keys(list(trend_response(trend))))
  known <- which(y[, "left"] < y[, "right"] & !is.na(same))
  if (is_counted(trend)) y <- below_whole_limits(y)
  y[known, ] <- meant_response(trend)[same[known], ]
  y
}

# The rows that lack their response or their law are left out, as `na.omit` would.
new_likelihood <- function(trend, newdata) {
  sets <- trend_sets(trend, trend_rows(trend, newdata))
  y <- placed_rows(trend, new_responses(trend, newdata))
  weights <- new_argument(trend, newdata, "weights") %||% 1
  weights <- rep_len(as_numbers(weights, "`weights`"), nrow(y))
  known <- stats::complete.cases(y, sets$theta, weights)
  if (!all(known)) warn(counted(sum(!known), "row"), " of `newdata` had NA, and did not count.")
  weights <- weights[known] / if (is_sampled(trend)) mean(weights[known]) else 1
  terms <- row_likelihoods(y[known, , drop = FALSE], some_sets(sets, known))
  structure(sum(weights * terms), df = trend$base$df, nobs = sum(weights), class = "logLik")
}
