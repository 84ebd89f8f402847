# From the formulas and data of a trend to its design matrices.

unreadable <- function(error) {
  abort(
    "The variables of the formulas could not be read: ", sub("[.]$", "", conditionMessage(error)),
    "."
  )
}

# A frame for each formula, all with the same rows: those of `subset` that `na.action` keeps. The
# `extras` have the weights, the groups, the number of each row, and what else is given `by_row`.
trend_frames <- function(call, parts, data, env, by_row, censored) {
  response <- given_response(parts$location, data)
  # Such a response is read once its rows are known. Until then their numbers stand for it.
  coded <- is.character(response) || inherits(response, "Surv") || !is.null(censored)
  frames <- lapply(parts, function(terms) {
    own <- coded && attr(terms, "response") > 0L
    part_frame(terms, data, response = if (own) seq_len(NROW(response)))
  })
  extras <- call[c(1L, match(c("subset", "weights", "groups"), names(call), 0L))]
  extras[[1L]] <- quote(stats::model.frame)
  extras$formula <- stats::as.formula(quote(~1), environment(parts$location))
  extras$data <- data
  extras$row <- seq_len(nrow(frames$location))
  for (name in names(by_row)) extras[[name]] <- by_row[[name]]
  extras$na.action <- stats::na.pass
  extras <- eval(extras, env)
  # A survey's design marks the rows outside a domain by weights of 0.
  if (!is.null(by_row$sizes)) extras <- extras[extras[["(weights)"]] != 0, , drop = FALSE]
  if (!is.null(extras[["(weights)"]])) {
    extras[["(weights)"]] <- as_numbers(extras[["(weights)"]], "`weights`")
  }
  unit <- unit_of(response)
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

# `sampled` is from formula_rows(), for an automatic trend.
read_trend <- function(call, formulas, data, env, knots, sampled = NULL, censored = NULL) {
  stated <- lapply(formulas, part_terms, formulas$location[[2L]], data)
  split <- lapply(stated, split_smooths)
  check_knots_and_ids(knots, split)
  by_row <- Filter(
    length, c(sampled["weights"], sampled$reading$scheme[c("cluster", "strata", "sizes")])
  )
  read <- tryCatch(
    trend_frames(
      call, lapply(split, `[[`, "variables"), data, env, lapply(by_row, as_column), censored
    ),
    error = unreadable
  )
  frames <- read$frames
  if (nrow(frames$location) == 0L) abort("No rows are left to fit.")
  parts <- lapply(frames, attr, "terms")
  response <- read$response
  label <- variable_label(response, formulas$location[[2L]])
  censored <- if (read$censored) frames$location[[1L]]
  y <- if (is.null(censored)) {
    as_numbers(frames$location[[1L]], paste("The response", quoted(label)))
  } else {
    middles(censored)
  }
  linear <- lapply(split, `[[`, "linear")
  check_finite(y, frames)
  check_coefficient_count(sum(unlist(Map(least_columns, split, frames))))
  joined <- Map(part_design, split, frames, names(split), list(knots))
  designs <- lapply(joined, `[[`, "design")
  check_coefficient_count(sum(vapply(designs, ncol, 0L)))
  check_designs(designs, parts)
  type <- sampled$reading$weight_type %||% "frequency"
  given <- read_weights(read$extras[["(weights)"]], length(y), type)
  weights <- given %||% rep(1, length(y))
  if (any(weights == 0)) abort("`weights` must be above 0. Leave rows out with `subset`.")
  if (type == "sampling") weights <- weights / mean(weights)
  levels <- do.call(c, unname(Map(stats::.getXlevels, parts, frames)))
  list(
    y = y, weights = weights, offset = stats::model.offset(frames$location) %||% 0,
    designs = designs, terms = parts$location, parts = parts, linear = linear,
    smooths = lapply(joined, `[[`, "smooths"), formulas = lapply(stated, stats::formula),
    listed = attr(formulas, "listed"), censored = censored, knots = knots,
    xlevels = levels[!duplicated(names(levels))],
    covariates = plain_covariates(parts, data, read$extras, NROW(response)),
    group = read$extras[["(groups)"]], na.action = read$na.action, label = label,
    unit = read$unit,
    scheme = if (!is.null(sampled)) read_scheme(sampled$reading, read$extras, y, given)
  )
}

as_column <- function(x) {
  if (is.data.frame(x) && ncol(x) == 1L) x[[1L]] else if (inherits(x, "POSIXlt")) format(x) else x
}

censored_response <- function(columns) {
  y <- cbind(
    left = replace(columns$left, is.na(columns$left), -Inf),
    right = replace(columns$right, is.na(columns$right), Inf), entry = columns$entry %||% -Inf
  )
  y[is.na(columns$left) & is.na(columns$right), ] <- NA
  y
}

# The `left` and `right` end and the `entry` of each row.
trend_response <- function(trend) {
  trend[["censored"]] %||% cbind(left = trend$y, right = trend$y, entry = -Inf)
}

# The entries of such a matrix, or NULL if all rows were watched from the start.
entries_of <- function(y) if (any(y[, "entry"] > -Inf)) y[, "entry"]

# A value to stand for each row of such a matrix: the middle of its interval, or its one finite end.
middles <- function(y) {
  ends <- y[, 1:2, drop = FALSE]
  rowMeans(replace(ends, is.infinite(ends), NA), na.rm = TRUE)
}

check_finite <- function(y, frames) {
  columns <- c(frames$location[-1L], unlist(unname(frames[-1L]), recursive = FALSE))
  unusable <- lapply(columns, function(x) rowSums(as.matrix(is.na(x) | is.infinite(x))) > 0)
  bad <- sum(Reduce(`|`, unusable, !is.finite(y)))
  if (bad > 0L) {
    abort("The data have ", counted(bad, "row"), " with a missing or infinite value. Use `subset`.")
  }
}

check_designs <- function(designs, parts) {
  for (part in names(designs)[-1L]) {
    if (!is.null(attr(parts[[part]], "offset"))) {
      abort(part_argument(part), " cannot have an offset.")
    }
    linear <- unname(designs[[part]][, seq_along(attr(designs[[part]], "assign")), drop = FALSE])
    if (max(abs(qr.resid(qr(linear), rep(1, nrow(linear))))) > 1e-7) {
      abort(part_argument(part), " needs an intercept.")
    }
  }
}

# The variables as they are before any function of them is taken, for charts and for grouping.
plain_covariates <- function(parts, data, extras, size) {
  values <- do.call(c, unname(lapply(parts, function(terms) {
    formula_variables(stats::delete.response(terms), data)
  })))
  values <- Filter(function(x) is.atomic(x) && is.null(dim(x)) && length(x) == size, values)
  values <- values[!duplicated(names(values))]
  covariates <- list2DF(lapply(values, `[`, extras[["(row)"]]), nrow(extras))
  rownames(covariates) <- rownames(extras)
  covariates
}
