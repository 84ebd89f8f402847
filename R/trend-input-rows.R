# The rows of the data that a trend is fitted to, and their variables.

# A frame for each formula, all with the same rows: those of `subset` that `na.action` keeps. The
# `extras` have the weights, the groups, the number of each row, and what else is given `by_row`.
trend_frames <- function(call, formulas, data, env, by_row, reading) {
  given <- given_response(formulas$location, data)
  extras <- row_extras(call, formulas$location, data, env, by_row, NROW(given))
  # A survey's design marks the rows outside a domain by weights of 0.
  if (is_surveyed(reading)) extras <- extras[extras[["(weights)"]] != 0, , drop = FALSE]
  rows <- extras[["(row)"]]
  response <- read_trend_response(given, reading$censored, rows)
  action <- eval(call$na.action, env) %||% getOption("na.action", "na.fail")
  if (!is.function(action)) action <- get(action, env, mode = "function")
  covariates <- row_variables(formulas, data, NROW(given))
  answered <- stats::complete.cases(take_rows(response$values, rows), extras)
  gaps <- NULL
  if (identical(action, stats::na.pass)) {
    action <- stats::na.exclude
    gaps <- gaps_of_rows(covariates, extras[answered, , drop = FALSE], formulas, reading)
    data <- with_typical_values(data, gaps, covariates)
  }
  frames <- lapply(formulas, function(terms) {
    own <- response$coded && attr(terms, "response") > 0L
    formula_frame(terms, data, response = if (own) seq_len(NROW(given)))
  })
  frames$location[[1L]] <- if (response$coded) response$values else frames$location[[1L]]
  frames <- lapply(frames, match_rows, frames$location)
  whole <- action(do.call(cbind, c(unname(lapply(frames, `[`, rows, , drop = FALSE)), extras)))
  kept <- whole[["(row)"]]
  lost <- setdiff(rows[answered], kept)
  if (!is.null(gaps)) gaps$missing <- missing_covariates(gaps, covariates)[kept, , drop = FALSE]
  list(
    frames = lapply(frames, kept_frame, kept), extras = whole[names(extras)], gaps = gaps,
    na.action = attr(whole, "na.action"), response = given, unit = response$unit,
    censored = response$censored,
    covariates = plain_covariates(row_variables(formulas, data, NROW(given)), whole),
    lost = list(rows = length(lost), counts = vapply(covariates, \(x) sum(is.na(x[lost])), 0))
  )
}

row_extras <- function(call, formula, data, env, by_row, size) {
  extras <- call[c(1L, match(c("subset", "weights", "groups"), names(call), 0L))]
  extras[[1L]] <- quote(stats::model.frame)
  extras$formula <- stats::as.formula(quote(~1), environment(formula))
  extras$data <- data
  extras$row <- seq_len(size)
  for (name in intersect(c("cluster", "strata"), names(by_row))) {
    if (NROW(by_row[[name]]) != size) {
      abort("`", name, "` must have one label for each of the ", counted(size, "row"))
    }
  }
  for (name in names(by_row)) extras[[name]] <- by_row[[name]]
  extras$na.action <- stats::na.pass
  extras <- eval(extras, env)
  if (!is.null(extras[["(weights)"]])) {
    extras[["(weights)"]] <- as_numbers(extras[["(weights)"]], "`weights`")
  }
  extras
}

# The `values` and the `unit` of the response. One that is `coded` as text or with flags is read
# only in these `rows`. If it is `censored`, its values are a matrix like that of trend_response().
read_trend_response <- function(given, censored, rows) {
  refuse_trials(given)
  if (!is.character(given) && !inherits(given, "Surv") && is.null(censored)) {
    values <- if (is.atomic(given)) without_missing_codes(given) else seq_len(NROW(given))
    return(list(values = values, unit = response_unit(given), coded = FALSE, censored = FALSE))
  }
  reading <- list(censored = censored, subset = rows[!is.na(rows)], na.rm = TRUE)
  columns <- read_columns(given, reading, "The response")
  list(
    values = columns$value %||% response_matrix(columns), unit = columns$unit, coded = TRUE,
    censored = is.null(columns$value)
  )
}

kept_frame <- function(frame, rows) {
  kept <- frame[rows, , drop = FALSE]
  unused <- vapply(kept, function(x) is.factor(x) && !all(levels(x) %in% x), NA)
  kept[unused] <- lapply(kept[unused], droplevels)
  kept
}

# The copula that fills missing covariates, or NULL if there is no covariate or no row.
gaps_of_rows <- function(covariates, extras, formulas, reading) {
  if (length(covariates) > 0L && nrow(extras) > 0L) {
    weights <- read_weights(extras[["(weights)"]], nrow(extras), reading$weight_type)
    weights <- weights %||% rep(1, nrow(extras))
    fillable <- setdiff(names(covariates), unlist(lapply(formulas, asked_gaps)))
    new_copula(lapply(covariates, `[`, extras[["(row)"]]), weights, fillable)
  }
}

with_typical_values <- function(data, gaps, covariates) {
  names <- Filter(function(name) anyNA(covariates[[name]]), gaps$fillable)
  if (length(names) == 0L) {
    return(data)
  }
  filled <- filled_covariates(gaps, covariates, matrix(0))[names]
  if (is.environment(data)) {
    return(list2env(filled, parent = data))
  }
  replace(if (is.data.frame(data)) as.data.frame(data) else as.list(data), names, filled)
}

refuse_trials <- function(response) {
  if (is.matrix(response) && ncol(response) == 2L && !inherits(response, "Surv")) {
    abort(
      "The response has two columns. For successes and failures out of trials, use glm() with ",
      "`family = binomial`; or give a logical response, with a row for each and their `weights`."
    )
  }
}

given_response <- function(terms, data) {
  read <- function(expression) evaluate_variable(expression, data, environment(terms))
  with_surv_unit(without_cen(read(terms[[2L]])), terms[[2L]], read)
}

# Turns the result of read_columns() into a matrix like that of trend_response().
response_matrix <- function(columns) {
  left <- columns$value %||% columns$left
  right <- columns$value %||% columns$right
  y <- cbind(
    left = replace(left, is.na(left), -Inf), right = replace(right, is.na(right), Inf),
    entry = columns$entry %||% rep(-Inf, length(left))
  )
  y[is.na(left) & is.na(right), ] <- NA
  y
}

# The variables as they are before any function of them is taken, which have a value in each row.
row_variables <- function(formulas, data, size) {
  values <- do.call(c, unname(lapply(formulas, function(terms) {
    formula_variables(stats::delete.response(terms), data)
  })))
  values <- Filter(function(x) is.atomic(x) && is.null(dim(x)) && length(x) == size, values)
  values[!duplicated(names(values))]
}

plain_covariates <- function(values, extras) {
  covariates <- list2DF(lapply(as.list(values), `[`, extras[["(row)"]]), nrow(extras))
  structure(covariates, row.names = attr(extras, "row.names"))
}
