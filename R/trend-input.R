# From the formulas and the data of a trend to its frame.

# The package's own errors have no call, and need no introduction.
unreadable <- function(error) {
  abort(
    if (!is.null(conditionCall(error))) "The variables of the formulas could not be read: ",
    sub("[.]$", "", conditionMessage(error)), "."
  )
}

# A formula with no variables has a frame with no rows of its own.
match_rows <- function(frame, like) {
  if (ncol(frame) == 0L) {
    return(structure(like[0L], terms = attr(frame, "terms")))
  }
  if (nrow(frame) != nrow(like)) {
    abort(
      quoted(names(frame)[1L]), " has ", counted(nrow(frame), "value"), " for ",
      counted(nrow(like), "row")
    )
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
  check_levels(frames)
  check_coefficient_count(sum(unlist(Map(least_columns, split, frames))))
  split <- Map(function(own, frame) {
    attr(own$linear, "origins") <- remote_origins(own$linear, frame)
    own
  }, split, frames)
  joined <- Map(formula_design, split, frames, names(split), list(knots))
  designs <- lapply(joined, `[[`, "design")
  check_coefficient_count(sum(vapply(designs, ncol, 0L)))
  check_designs(designs, terms)
  levels <- do.call(c, unname(Map(stats::.getXlevels, terms, frames)))
  reading$series <- reading$series && is.null(reading$scheme) && stats::is.ts(read$response)
  frame <- c(read_scheme(reading, read$extras, y), read[c("covariates", "gaps", "lost")], list(
    y = y, censored = censored, label = label, unit = read$unit,
    offset = stats::model.offset(frames$location) %||% 0, group = read$extras[["(groups)"]],
    na.action = read$na.action, xlevels = levels[!duplicated(names(levels))], knots = knots,
    formulas = lapply(stated, stats::formula), terms = terms, designs = designs,
    linear = lapply(split, `[[`, "linear"), smooths = lapply(joined, `[[`, "smooths")
  ))
  if (has_gaps(frame)) {
    refuse_matrices(frame, "Gaps cannot be filled beside")
    own <- c("designs", "offset")
    frame[own] <- with_filled_rows(frame[own], frame, given_covariates(frame))[own]
  }
  frame
}

check_levels <- function(frames) {
  columns <- c(frames$location[-1L], unlist(unname(frames[-1L]), recursive = FALSE))
  for (i in which(vapply(columns, function(x) is.factor(x) || is.character(x), NA))) {
    levels <- unique(as.character(columns[[i]]))
    if (length(levels) == 1L) {
      abort(
        quoted(names(columns)[i]), " is ", quoted(levels),
        " in all the rows that are fitted, so it ",
        "can have no effect. Leave it out of the formula."
      )
    }
    warn_of_spaces(levels, names(columns)[i])
  }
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

check_finite <- function(y, frames) {
  columns <- c(frames$location[-1L], unlist(unname(frames[-1L]), recursive = FALSE))
  unusable <- lapply(columns, function(x) rowSums(as.matrix(is.na(x) | is.infinite(x))) > 0)
  unusable <- c(stats::setNames(list(!is.finite(y)), names(frames$location)[1L]), unusable)
  bad <- sum(Reduce(`|`, unusable))
  if (bad > 0L) {
    abort(
      "The data have ", counted(bad, "row"), " with a missing or infinite value, in ",
      in_words(unique(names(Filter(any, unusable)))), ". Use `subset`."
    )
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

# The columns of the smooths follow these.
linear_columns <- function(design) design[, seq_along(attr(design, "assign")), drop = FALSE]
