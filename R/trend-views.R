# A trend as the verbs see it. A view is its laws at some rows, or their mixture. Several views of
# one trend are a model, as groups are.

# The model that a verb is to work on, for so many `quantities`. `...` has the settings of its
# limits.
as_verb_model <- function(model, name, newdata, exclude, quantities, ...) {
  if (!inherits(model, "sdist_trend")) {
    if (!is.null(newdata %||% exclude)) abort("`newdata` and `exclude` apply only to a trend.")
    if (!inherits(model, "fitsdist_groups")) check_class(model, c("fitsdist", "bootsdist"), name)
    return(model)
  }
  trend <- checked_trend(model)
  if (is.null(newdata %||% exclude) && has_overall_fit(trend) && asks_trend_default(...)) {
    return(overall_fit(trend))
  }
  if (!is.null(newdata)) check_request(trend, newdata, quantities, TRUE)
  model <- trend_model(trend, list(trend_rows(trend, newdata, exclude)), is.null(newdata))
  mention(sub("^The curves", "These results", exclusion_notes(trend, exclude)), "sdist_excluded")
  model
}

# Refuses too large a request before its rows are read. Answers that are not `drawn` are all kept.
check_request <- function(trend, newdata, quantities, drawn, kept = !drawn) {
  check_answers(asked_size(trend, newdata), quantities, if (drawn) least_trend_draws else 1, kept)
}

asked_size <- function(trend, newdata) {
  if (is.list(newdata)) new_size(newdata) else length(trend$frame$y)
}

# Whoever asks for the bootstrap asks for the limits of the trend itself.
asks_trend_default <- function(type = NULL, resample = NULL, ...) is.null(c(type, resample))

# `rows` has what trend_rows() gives for each view, and `mixed` says whether they are mixtures.
trend_model <- function(trend, rows, mixed) UseMethod("trend_model", trend$base)

#' @export
trend_model.default <- function(trend, rows, mixed) { # nolint: object_name.
  views <- lapply(rows, function(rows) {
    sets <- if (mixed) mixed_set(trend, rows) else trend_sets(trend, rows)
    structure(list(trend = trend, rows = rows, mixed = mixed, sets = sets), class = "trend_view")
  })
  structure(views, class = "trend_views")
}

#' @export
trend_model.sample_base <- function(trend, rows, mixed) { # nolint: object_name.
  if (mixed && length(rows) == 1L) {
    return(trend$base$errors)
  }
  if (mixed) rows <- lapply(rows, function(own) list(designs = list(location = matrix(1))))
  structure(trend_model.default(trend, rows, FALSE), class = c("sample_views", "trend_views"))
}

is_view <- function(law) inherits(law, "trend_view")

#' @export
laws.trend_views <- function(model) unclass(model) # nolint: object_name.

#' @export
about.trend_view <- function(law) { # nolint: object_name.
  trend <- law$trend
  list(
    label = trend$frame$label, n = trend$frame$n, unit = trend$frame$unit,
    bounds = trend_bounds(trend),
    masses = sort(unname(mass_places(trend))), count = nrow(law$sets$theta),
    recorded = trend$base$reading[["recording"]], advice = trust_the_interval
  )
}

#' @export
cautions_for.trend_view <- function(law, request) { # nolint: object_name.
  means <- if (asks_means(request)) trend_mean_caution(law$trend)
  c(trend_cautions(law$trend), infinite_mean = means)
}

#' @export
open_note.trend_view <- function(law, request, estimate, ends) { # nolint: object_name.
  beyond_note(law, request, estimate, ends)
}

#' @export
opened.trend_view <- function(law, request, estimate, ends) { # nolint: object_name.
  with_open_quantiles(law, request, estimate, ends)
}

# More rows than this are joined where they are most alike: for the fitted mixture, for one that
# is going to be corrected, and for each draw.
most_mixed <- c(fitted = 5000L, adjusted = 300L, drawn = 40L)

mixed_set <- function(trend, rows, reach = 25, errors = estimated_errors(trend),
                      predictors = law_predictors(trend, rows), most = most_mixed[["fitted"]]) {
  cells <- like_rows(predictors, trend, most)
  weights <- trend$frame$weights
  result <- cpp_mixture(
    t(band_means(predictors, weights, cells)), rowsum(weights, cells),
    core_links(trend, reach, is_tilted(predictors)), errors
  )
  curve_sets(result, trend)
}

# Laws that the core has laid along curves.
curve_sets <- function(result, trend) {
  spec <- list(F0 = 0.5, bounds = trend_bounds(trend), discrete = is_counted(trend))
  result_sets(core_results(list(result)), spec)
}

# A cell for each row, on the finest grid of the predictors that fills no more than `most`. The
# location counts in spreads, and a log odds by what it does to a share.
like_rows <- function(predictors, trend, most) {
  spread <- exp(trend$base$link$typical[2L])
  tilt <- if (is_tilted(predictors)) predictors[, tilt_names[tilt_quartiles], drop = FALSE]
  predictors <- predictors[, predictor_parts(trend), drop = FALSE]
  predictors[, 1L] <- predictors[, 1L] / spread
  odds <- -seq_along(trend_parts)
  predictors[, odds] <- 2 * asin(sqrt(stats::plogis(predictors[, odds])))
  predictors <- cbind(predictors, tilt)
  step <- 1e-9
  repeat {
    keys <- c(round(predictors / step) %*% sin(seq_len(ncol(predictors))))
    distinct <- unique(keys)
    if (length(distinct) <= most) break
    step <- max(step * max(length(distinct) / most, 2)^0.4, 0.002)
  }
  match(keys, distinct)
}

# The columns of `newdata` before those of a table, in which each row has `each` rows in turn.
with_newdata <- function(table, newdata, each) {
  if (is.null(newdata)) {
    return(table)
  }
  newdata <- as.data.frame(newdata, optional = TRUE)
  rows <- rep_len(rep(seq_len(nrow(newdata)), each = each), nrow(table))
  columns <- as.list(newdata[rows, , drop = FALSE])
  names(columns) <- utils::tail(make.unique(c(names(table), names(columns))), length(columns))
  kept <- attributes(table)
  kept$names <- c(names(columns), names(table))
  `attributes<-`(c(columns, table), c(kept, list(covariates = names(columns))))
}

# A view for each level of `by`: at each row of `newdata`, or with every fitted row given that
# level.
contrast_views <- function(trend, by, newdata, exclude, quantities, ...) {
  levels <- contrast_levels(trend, by)
  if (!is.null(newdata)) check_request(trend, newdata, quantities * lengths(levels), TRUE, TRUE)
  name <- names(levels)
  given <- newdata %||% given_covariates(trend$frame)
  if (!is.list(given)) abort("`newdata` must be a data frame of the covariates.")
  size <- new_size(given)
  given[[actual_names(name)]] <- given[[name]] %||% rep(NA, size)
  rows <- lapply(seq_along(levels[[1L]]), function(i) {
    given[[name]] <- rep(levels[[1L]][i], size)
    if (is.null(newdata)) {
      return(all_rows_at(trend, given, exclude, name))
    }
    trend_rows(trend, given, exclude)
  })
  names(rows) <- if (is.numeric(levels[[1L]])) {
    vapply(levels[[1L]], format, "", digits = 12L)
  } else {
    as.character(levels[[1L]])
  }
  overall <- is.null(newdata %||% exclude) && asks_trend_default(...)
  members <- if (overall) level_members(trend, name, levels[[1L]])
  views <- if (is.null(members)) {
    trend_model(trend, rows, is.null(newdata))
  } else {
    adjusted_views(trend, rows, members, name)
  }
  structure(views, about = list(label = trend$frame$label, by = name))
}

# A mixture needs the law of every row.
all_rows_at <- function(trend, given, exclude, name) {
  rows <- suppressWarnings(trend_rows(trend, given, exclude))
  unknown <- sum(is.na(trend_predictors(trend, rows)[, "location"]))
  if (unknown > 0L) {
    abort(
      "The data cannot tell what ", counted(unknown, "row"), " would be like where ", name, " is ",
      format(given[[name]][1L]),
      ", since no fitted row is like them. Compare the levels at `newdata`."
    )
  }
  within_range(trend$frame, given[name], given[name])
  rows
}

# A list with the values of one covariate.
contrast_levels <- function(trend, by) {
  name <- if (is.list(by)) names(by) else by
  known <- names(trend$frame$covariates)
  if (!is_string(name) || !name %in% known) {
    abort(
      "`by` must name one covariate of the trend",
      if (length(known) > 0L) paste(", from", quoted(known)), "."
    )
  }
  if (!is.list(by)) by <- stats::setNames(list(observed_levels(trend, name)), name)
  if (length(by[[1L]]) < 2L || anyNA(by[[1L]]) || anyDuplicated(by[[1L]])) {
    abort("`by` needs at least two different values of ", quoted(name), ", with no NA.")
  }
  by
}

observed_levels <- function(trend, name) {
  levels <- sort(unique(trend$frame$covariates[[name]]))
  if (is_continuous(name, trend$frame) && length(levels) > 2L) {
    abort(
      quoted(name), " is a number, so give the values to compare, as in `by = list(", name,
      " = c(", toString(vapply(as.list(range(levels)), format, "")), "))`."
    )
  }
  levels
}
