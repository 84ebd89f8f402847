# The base of ordered levels. The log odds that a row lies above a level are its `location`, less
# the cut at which that level ends, over the exponential of its `scale`. The first cut is 0, and
# each other is a predictor without terms. The `levels` of its link have
#   values       all that a row can take
#   seen         those that some row has, between which the cuts lie
#   cuts, gaps   as the core's `RowLaws` has them

may_be_levels <- function(trend, values) {
  fit <- trend$base$reading$recording
  few <- is_counted(trend) || values <= value_counts[["least"]]
  fit$sample$kind == "exact" && values %in% 2:value_counts[["most"]] &&
    (is_pointed(fit) || (few && has_unit_steps(fit$sample)))
}

# Whether the values are whole numbers that follow one another, but for a few gaps.
has_unit_steps <- function(sample) {
  is_whole(sample$x) && tied_step(sample) == 1 && diff(range(sample$x)) < 2 * value_counts[["most"]]
}

# `described` names the arguments that were given and that only errors can use.
check_ordinal <- function(trend, described) {
  if (length(described) > 0L) {
    abort("`", described[1L], "` does not apply to a response of ordered levels. Leave it out.")
  }
  seen <- unique(trend$frame$y)
  if (length(seen) < 2L) {
    abort(
      "Every row has the level ", quoted(value_labels(seen, trend$frame$unit)), ", so no term can ",
      "have an effect. For the limits of the shares, use the formula `~ 1`."
    )
  }
}

trend_levels <- function(trend) trend$base$link[["levels"]]

level_start <- function(trend) {
  frame <- trend$frame
  class(trend$base) <- "level_base"
  possible <- possible_levels(trend)
  seen <- sort(unique(frame$y))
  trend$base$link$levels <- list(values = possible$values, seen = seen)
  trend$base$link[c("bounds", "discrete", "typical")] <- list(
    possible$bounds, all(possible$values %% 1 == 0), double(length(trend_parts))
  )
  trend$base$tuning$corrected <- FALSE
  trend <- with_unseen_groups(with_masses(trend, named_places(double())))
  if (length(seen) == 2L) {
    if (has_terms(frame, "scale")) {
      abort("Two values cannot show a spread apart from their centre. Leave out `scale`.")
    }
    trend$base$predictors$scale <- NULL
  } else if (is.null(frame$formulas$scale)) {
    trend <- with_borrowed_terms(trend, "scale", seen_rows(trend))
  }
  labels <- value_labels(seen, frame$unit)
  for (k in seq_along(seen)[-c(1L, length(seen))]) {
    cut <- list(kept = 1L, columns = paste0(labels[k], "|", labels[k + 1L]))
    trend$base$predictors[[paste0("cut", k)]] <- cut
  }
  check_rows(trend)
  trend
}

# Whole numbers go on for so many steps past an end that is not plain.
open_steps <- 10L

# The `values` and their `bounds`.
possible_levels <- function(trend) {
  fit <- trend$base$reading$recording
  x <- sort(unique(trend$frame$y))
  if (is_ordinal(trend$frame$unit)) {
    values <- unname(level_values(trend$frame$unit))
    return(list(values = values, bounds = range(values)))
  }
  least <- if (x[1L] >= 0) 0 else -Inf
  if (!has_unit_steps(fit$sample) && !on_levels(fit)) {
    return(list(values = x, bounds = c(least, Inf)))
  }
  bounds <- pmax(known_ends(fit$sample), least)
  ends <- clamp(range(x) + c(-1, 1) * open_steps, bounds[1L], bounds[2L])
  list(values = as.double(ends[1L]:ends[2L]), bounds = bounds)
}

#' @export
fit_base.level_base <- function(trend) { # nolint: object_name.
  trend <- fit_likelihood(with_gaps(trend), widened_levels)
  # A value that is passed over has had its share estimated too.
  levels <- trend_levels(trend)
  passed <- sum(levels$values >= min(levels$seen) & levels$values <= max(levels$seen))
  trend$base$df <- trend$base$df + passed - length(levels$seen)
  trend
}

# Fitted log odds are steeper than those that new rows follow, so the log of the scale gains the
# degrees of freedom per row.
widened_levels <- function(trend, problem) {
  if (part_size(trend, "scale") == 0L) {
    return(trend)
  }
  own <- trend$base[c("coefficients", "edf")]
  widened <- with_widening(own, problem, sum(own$edf))
  trend$base$coefficients <- widened$coefficients
  trend$base$tuning$widening <- widened$widening
  trend
}

# A value that no row has gets about half a row. Beyond the last that was seen the odds go on
# falling as they do to reach that half.
with_gaps <- function(trend) {
  levels <- trend_levels(trend)
  weights <- likelihood_weights(trend)
  rows <- c(rowsum(weights, match(trend$frame$y, levels$seen)))
  last <- length(rows)
  ends <- utils::head(levels$values, -1L)
  below <- findInterval(ends, levels$seen)
  place <- stats::ave(ends, below, FUN = seq_along) - 1
  size <- stats::ave(ends, below, FUN = length)
  cut <- clamp(below, 1L, last - 1L)
  share <- cumsum(rows)[cut] / sum(rows)
  gaps <- (place - (size - 1) / 2) * 0.5 / (sum(rows) * share * (1 - share) + size)
  falls <- log1p(2 * rows / (1 - rows / sum(rows)))
  gaps[below == 0L] <- ((place - size) * falls[1L])[below == 0L]
  gaps[below == last] <- ((place + 1) * falls[last])[below == last]
  trend$base$link$levels[c("cuts", "gaps")] <- list(cut - 1L, gaps)
  trend
}

# A row lies between one odd cut and one even cut. So two predictors hold all the cuts, each with a
# column for each of its own. The scale is 0 on average, since the cuts would take its place.
#' @export
base_problem.level_base <- function(trend, grouped = TRUE) { # nolint: object_name.
  rows <- seen_rows(trend)
  seen <- trend_levels(trend)$seen
  level <- match(trend$frame$y, seen)[rows]
  weights <- trend$frame$weights[rows]
  totals <- vapply(seq_along(seen), function(k) sum(weights[level == k]), 0) + 0.5
  cuts <- stats::qlogis(cumsum(totals) / sum(totals))[-length(seen)]
  bases <- trend_bases(trend, grouped = grouped)
  names <- coefficient_names(trend, names(bases))
  offset <- row_offsets(trend$frame, rows)
  start <- list(location = linear_point(bases$location, 0 * offset - cuts[1L] - mean(offset)))
  for (part in if (length(seen) > 2L) c("odd", "even")) {
    own <- seq_along(cuts)[-1L]
    own <- own[own %% 2L == (part == "odd")]
    design <- 1 * (outer(level, own, "==") | outer(level - 1L, own, "=="))
    bases[[part]] <- part_basis(design)
    start[[part]] <- linear_point(bases[[part]], design %*% (cuts[own] - cuts[1L]))
    names <- c(names, coefficient_names(trend, sprintf("cut%d", own)))
  }
  problem <- likelihood_problem(trend, bases, names, start)
  ends <- cbind(ifelse(level == 1L, -Inf, 0), ifelse(level == length(seen), Inf, 0), -Inf)
  problem$y <- response_columns(trend, ends, rows, level %% 2L == 0L)
  problem$ridges$scale <- c(slight_ridges[1L], 1e4 * sum(problem$weights))
  problem
}

#' @export
base_notes.level_base <- function(trend) { # nolint: object_name.
  levels <- trend_levels(trend)
  labels <- value_labels(levels$seen, trend$frame$unit)
  bounds <- trend_bounds(trend)
  if (length(levels$values) == 2L) {
    return(paste0(
      "The response is ", labels[1L], " or ", labels[2L], ". The coefficients of `location` ",
      "describe the log odds of ", labels[2L], ", so exp() of one is an odds ratio."
    ))
  }
  spread <- plain_terms(trend, "scale")
  c(
    if (is_ordinal(trend$frame$unit)) {
      paste0("The response has the levels ", paste(levels(trend$frame$unit), collapse = " < "), ".")
    } else if (is.finite(bounds[2L])) {
      paste0("The values are taken as ordered levels, which stop at ", bounds[2L], ".")
    } else {
      "The values are taken as ordered levels."
    },
    paste0(
      "The log odds of lying above a level are `location` less the `cut` at which it ends, so ",
      "exp() of a coefficient is an odds ratio. The first cut, ", labels[1L], "|", labels[2L],
      ", is 0."
    ),
    if (part_size(trend, "scale") > 1L) {
      paste0(
        "Those log odds are divided by exp(`scale`), which ",
        if (length(spread) > 0L) paste("follows", in_words(spread)) else "hardly follows any term",
        "."
      )
    }
  )
}

# The chance of each level, for each of `sets`.
level_shares <- function(trend, sets) {
  values <- checked_levels(trend)
  structure(across_sets("d", values, sets), dimnames = list(rownames(sets$theta), names(values)))
}

checked_levels <- function(trend) {
  shown_levels(trend) %||% abort(
    "The response was not taken as ordered levels. For the chance of a value use ",
    "`type = \"density\"` in predict(), or give the response as an ordered factor."
  )
}

# Under their labels; or NULL if the response has none.
shown_levels <- function(trend) {
  values <- trend_levels(trend)$values
  if (is_ordinal(trend$frame$unit)) {
    level_values(trend$frame$unit)
  } else if (!is.null(values)) {
    stats::setNames(values, value_labels(values, NULL))
  }
}

# Whether the response is known to stay within its levels.
has_closed_levels <- function(trend) {
  !is.null(shown_levels(trend)) && (is.finite(trend_bounds(trend)[2L]) || !is_counted(trend))
}
