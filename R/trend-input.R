# From the formulas and the data of a trend to its frame.

unreadable <- function(error) {
  abort(
    "The variables of the formulas could not be read: ", sub("[.]$", "", conditionMessage(error)),
    "."
  )
}

# A frame for each formula, all with the same rows: those of `subset` that `na.action` keeps. The
# `extras` have the weights, the groups, the number of each row, and what else is given `by_row`.
trend_frames <- function(call, formulas, data, env, by_row, reading) {
  censored <- reading$censored
  response <- given_response(formulas$location, data)
  # Such a response is read once its rows are known. Until then their numbers stand for it.
  coded <- is.character(response) || inherits(response, "Surv") || !is.null(censored)
  frames <- lapply(formulas, function(terms) {
    own <- coded && attr(terms, "response") > 0L
    formula_frame(terms, data, response = if (own) seq_len(NROW(response)))
  })
  extras <- call[c(1L, match(c("subset", "weights", "groups"), names(call), 0L))]
  extras[[1L]] <- quote(stats::model.frame)
  extras$formula <- stats::as.formula(quote(~1), environment(formulas$location))
  extras$data <- data
  extras$row <- seq_len(nrow(frames$location))
  for (name in names(by_row)) extras[[name]] <- by_row[[name]]
  extras$na.action <- stats::na.pass
  extras <- eval(extras, env)
  # A survey's design marks the rows outside a domain by weights of 0.
  if (is_surveyed(reading)) extras <- extras[extras[["(weights)"]] != 0, , drop = FALSE]
  if (!is.null(extras[["(weights)"]])) {
    extras[["(weights)"]] <- as_numbers(extras[["(weights)"]], "`weights`")
  }
  unit <- response_unit(response)
  if (coded) {
    rows <- extras[["(row)"]]
    reading <- list(censored = censored, subset = rows[!is.na(rows)], na.rm = TRUE)
    columns <- read_columns(response, reading, "The response")
    frames$location[[1L]] <- columns$value %||% censored_response(columns)
    unit <- columns$unit
  }
  frames <- lapply(frames, match_rows, frames$location)
  whole <- do.call(cbind, c(unname(lapply(frames, `[`, extras[["(row)"]], , drop = FALSE)), extras))
  action <- eval(call$na.action, env) %||% getOption("na.action", "na.fail")
  whole <- if (is.function(action)) action(whole) else get(action, env, mode = "function")(whole)
  frames <- lapply(frames, function(frame) {
    kept <- frame[whole[["(row)"]], , drop = FALSE]
    unused <- vapply(kept, function(x) is.factor(x) && !all(levels(x) %in% x), NA)
    kept[unused] <- lapply(kept[unused], droplevels)
    kept
  })
  list(
    frames = frames, extras = whole[names(extras)], na.action = attr(whole, "na.action"),
    response = response, unit = unit, censored = coded && is.null(columns$value)
  )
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

# A formula with no variables has a frame with no rows of its own.
match_rows <- function(frame, like) {
  if (ncol(frame) == 0L) {
    return(structure(like[0L], terms = attr(frame, "terms")))
  }
  if (nrow(frame) != nrow(like)) {
    abort("variable lengths differ (found for '", names(frame)[1L], "')")
  }
  frame
}

# `sampled` is from formula_rows().
read_frame <- function(call, formulas, sampled, env, knots) {
  data <- sampled$data
  reading <- sampled$reading
  stated <- lapply(formulas, formula_terms, formulas$location[[2L]], data)
  split <- lapply(stated, split_smooths)
  check_knots_and_ids(knots, split)
  by_row <- Filter(length, c(sampled["weights"], reading$scheme[c("cluster", "strata", "sizes")]))
  read <- tryCatch(error = unreadable, trend_frames(
    call, lapply(split, `[[`, "variables"), data, env, lapply(by_row, as_column), reading
  ))
  refuse_trials(read$response)
  refuse_unordered(read$response, "The response")
  frames <- read$frames
  if (nrow(frames$location) == 0L) abort("No rows are left to fit.")
  terms <- lapply(frames, attr, "terms")
  label <- variable_label(read$response, formulas$location[[2L]])
  censored <- if (read$censored) frames$location[[1L]]
  y <- if (is.null(censored)) {
    as_numbers(frames$location[[1L]], paste("The response", quoted(label)), read$unit)
  } else {
    middles(censored)
  }
  check_finite(y, frames)
  check_coefficient_count(sum(unlist(Map(least_columns, split, frames))))
  joined <- Map(formula_design, split, frames, names(split), list(knots))
  designs <- lapply(joined, `[[`, "design")
  check_coefficient_count(sum(vapply(designs, ncol, 0L)))
  check_designs(designs, terms)
  levels <- do.call(c, unname(Map(stats::.getXlevels, terms, frames)))
  reading$series <- reading$series && is.null(reading$scheme) && stats::is.ts(read$response)
  c(read_scheme(reading, read$extras, y), list(
    y = y, censored = censored, label = label, unit = read$unit,
    offset = stats::model.offset(frames$location) %||% 0, group = read$extras[["(groups)"]],
    covariates = plain_covariates(terms, data, read$extras, NROW(read$response)),
    na.action = read$na.action, xlevels = levels[!duplicated(names(levels))], knots = knots,
    formulas = lapply(stated, stats::formula), terms = terms, designs = designs,
    linear = lapply(split, `[[`, "linear"), smooths = lapply(joined, `[[`, "smooths")
  ))
}

# The `weights`, `n` and the `scheme` of the rows that are left. `extras` has their labels.
read_scheme <- function(reading, extras, y) {
  type <- reading$weight_type
  given <- read_weights(extras[["(weights)"]], length(y), type)
  weights <- given %||% rep(1, length(y))
  if (any(weights == 0)) abort("`weights` must be above 0. Leave rows out with `subset`.")
  if (!is.null(reading$scheme)) {
    labels <- list(extras[["(cluster)"]], extras[["(strata)"]], extras[["(sizes)"]])
    reading$scheme[c("cluster", "strata", "sizes")] <- labels
  }
  read <- with_clusters(list(value = y), given, reading)
  list(
    weights = if (type == "sampling") weights / mean(weights) else weights,
    n = if (type == "sampling") as.double(length(y)) else sum(weights),
    scheme = list(
      weight_type = type, cluster = read$columns$cluster, design = read$design,
      series = reading$series
    )
  )
}

as_column <- function(x) {
  if (is.data.frame(x) && ncol(x) == 1L) x <- x[[1L]]
  if (inherits(x, "POSIXlt")) format(x) else without_missing_codes(x)
}

censored_response <- function(columns) {
  y <- cbind(
    left = replace(columns$left, is.na(columns$left), -Inf),
    right = replace(columns$right, is.na(columns$right), Inf), entry = columns$entry %||% -Inf
  )
  y[is.na(columns$left) & is.na(columns$right), ] <- NA
  y
}

check_finite <- function(y, frames) {
  columns <- c(frames$location[-1L], unlist(unname(frames[-1L]), recursive = FALSE))
  unusable <- lapply(columns, function(x) rowSums(as.matrix(is.na(x) | is.infinite(x))) > 0)
  bad <- sum(Reduce(`|`, unusable, !is.finite(y)))
  if (bad > 0L) {
    abort("The data have ", counted(bad, "row"), " with a missing or infinite value. Use `subset`.")
  }
}

check_designs <- function(designs, terms) {
  for (name in names(designs)[-1L]) {
    if (!is.null(attr(terms[[name]], "offset"))) {
      abort(formula_argument(name), " cannot have an offset.")
    }
    if (attr(terms[[name]], "intercept") == 1L) next
    linear <- unname(linear_columns(designs[[name]]))
    if (max(abs(qr.resid(qr(linear), rep(1, nrow(linear))))) > 1e-7) {
      abort(formula_argument(name), " needs an intercept.")
    }
  }
}

# The variables as they are before any function of them is taken, for charts and for grouping.
plain_covariates <- function(formulas, data, extras, size) {
  values <- do.call(c, unname(lapply(formulas, function(terms) {
    formula_variables(stats::delete.response(terms), data)
  })))
  values <- Filter(function(x) is.atomic(x) && is.null(dim(x)) && length(x) == size, values)
  values <- values[!duplicated(names(values))]
  covariates <- list2DF(lapply(values, `[`, extras[["(row)"]]), nrow(extras))
  rownames(covariates) <- rownames(extras)
  covariates
}

# The columns of the smooths follow these.
linear_columns <- function(design) design[, seq_along(attr(design, "assign")), drop = FALSE]
