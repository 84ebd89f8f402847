# The values at which a chart holds the covariates that are not on its axis, and the data as they
# would be at those values.

most_panels <- 12L

# A data frame with a row for each panel that `at` asks for.
read_at <- function(at, trend, exclude) {
  if (length(at) == 0L) {
    return(list2DF(nrow = 1L))
  }
  known <- names(trend$frame$covariates)
  if (!is.list(at) || length(intersect(names(at), known)) < length(at)) {
    abort(
      "`at` must be a named list of values for covariates of the trend",
      if (length(known) > 0L) paste(", from", quoted(known)) else ", which has none", "."
    )
  }
  check_not_held(at, idle_covariates(trend, exclude), "`exclude` leaves out")
  values <- Map(read_held_values, at, names(at), list(trend))
  size <- if (is.data.frame(at)) nrow(at) else prod(lengths(values))
  if (size > most_panels) {
    abort("`at` asks for ", size, " panels, and at most ", most_panels, " can be read.")
  }
  if (is.data.frame(at)) list2DF(values) else expand.grid(values, stringsAsFactors = FALSE)
}

read_held_values <- function(values, name, trend) {
  x <- trend$frame$covariates[[name]]
  if (!is.atomic(values) || length(values) == 0L || anyNA(values)) {
    abort("`at` needs one or more values of ", quoted(name), ", with no NA.")
  }
  read <- if (is_continuous(name, trend$frame)) held_numbers else held_levels
  read(values, name, x)
}

held_levels <- function(values, name, x) {
  rows <- match(as.character(values), as.character(x))
  if (anyNA(rows)) {
    abort(
      "`at` has the level ", quoted(as.character(values[is.na(rows)][1L])), ", which ",
      quoted(name), " lacks. Choose from ", quoted(utils::head(levels(factor(x)), 10L)), "."
    )
  }
  x[rows]
}

held_numbers <- function(values, name, x) {
  alike <- if (is.numeric(x)) is.numeric(values) else identical(class(x), class(values))
  if (!alike || !all(is.finite(values))) {
    kind <- if (is.numeric(x)) "numbers" else paste("values of class", class(x)[1L])
    abort("`at` needs finite ", kind, " for ", quoted(name), ".")
  }
  if (inherits(x, "difftime")) units(values) <- units(x)
  if (any(values < min(x) | values > max(x))) {
    warn(
      "`at` has ", quoted(name), " outside the fitted range, ", format(min(x)), " to ",
      format(max(x)), ". Those curves are extrapolations."
    )
  }
  values
}

# read_at() has said this once, and a chart has no `newdata` to blame.
without_range_warning <- function(code) {
  withCallingHandlers(code, warning = function(condition) {
    if (startsWith(conditionMessage(condition), "`newdata` has")) invokeRestart("muffleWarning")
  })
}

check_not_held <- function(at, names, why) {
  both <- intersect(names(at), names)
  if (length(both) > 0L) abort("`at` cannot hold ", quoted(both[1L]), ", which ", why, ".")
}

# The rows that have the levels in `values`. A number selects none.
rows_with_levels <- function(trend, values) {
  levels <- Filter(function(name) !is_continuous(name, trend$frame), names(values))
  same <- lapply(levels, function(name) trend$frame$covariates[[name]] == values[[name]])
  which(Reduce(`&`, same, rep(TRUE, length(trend$frame$y))))
}

# The median, or the most common value.
typical_value <- function(x, continuous, weights) {
  if (!continuous) {
    return(unique(x)[which.max(rowsum(weights, match(x, unique(x))))])
  }
  order <- order(x)
  x[order[which.max(cumsum(weights[order]) >= sum(weights) / 2)]]
}

# The median of each number with these `names`, and the most common combination of the others.
typical_values <- function(trend, axis, names) {
  weights <- trend$frame$weights
  factors <- names[!axis$continuous[names]]
  cell <- crossed(axis$covariates[factors])
  first <- match(typical_value(cell, FALSE, weights), cell)
  lapply(stats::setNames(nm = names), function(name) {
    x <- axis$covariates[[name]]
    if (name %in% factors) x[first] else typical_value(x, TRUE, weights)
  })
}

# A number whose rank correlation with the axis is above this cannot stay still along it.
closest_held <- 0.8

# Which of the covariates with these `names` must move with the axis, since the data have no rows in
# which they stay put. Where columns are collinear, all the numeric ones must.
followers <- function(trend, axis, names) {
  numbers <- names[axis$continuous[names]]
  along <- axis$covariates[[axis$along]]
  if (has_tied_numbers(trend) || length(numbers) == 0L) {
    return(numbers)
  }
  close <- vapply(axis$covariates[numbers], function(x) {
    axis$continuous[[axis$along]] &&
      isTRUE(abs(suppressWarnings(stats::cor(rank(x), rank(along)))) > closest_held)
  }, NA)
  numbers[close]
}

has_tied_numbers <- function(trend) {
  terms <- Filter(
    function(term) anyNA(trend$base$coefficients[term$coefficients]), term_table(trend)
  )
  names <- intersect(unlist(lapply(terms, `[[`, "variables")), names(trend$frame$covariates))
  trend$base$link$centred && any(vapply(names, is_continuous, NA, trend$frame))
}

# A function that gives the usual value of a covariate at each place on the axis, among some `rows`.
# Straight lines keep any tie between the columns.
course_of <- function(name, trend, axis, rows) {
  x <- axis$covariates[[name]]
  along <- axis$covariates[[axis$along]]
  if (length(unique(along[rows])) < 2L) rows <- seq_along(x)
  numbers <- function(x) as.double(unclass(x))
  course <- if (!axis$continuous[[axis$along]]) {
    function(at) tapply(numbers(x)[rows], as.character(along[rows]), mean)[as.character(at)]
  } else if (has_tied_numbers(trend)) {
    centre <- mean(numbers(along))
    line <- stats::lm.fit(cbind(1, numbers(along)[rows] - centre), numbers(x)[rows])$coefficients
    function(at) line[1L] + line[2L] * (numbers(at) - centre)
  } else {
    curve <- stats::lowess(numbers(along)[rows], numbers(x)[rows])
    function(at) stats::approx(curve, xout = numbers(at), rule = 2L, ties = mean)$y
  }
  function(covariates) with_unit(as.vector(course(covariates[[axis$along]])), x[0L])
}

plan_notes <- function(plan) {
  c(held_note(plan$held), if (length(plan$following) > 0L) {
    verb <- if (length(plan$following) > 1L) " follow " else " follows "
    paste0(in_words(plan$following), verb, plan$axis$along, ", as in the data.")
  })
}

described_values <- function(values, sep = " = ") {
  shown <- vapply(values, function(x) if (is.numeric(x)) format(x, digits = 4L) else format(x), "")
  paste(names(values), shown, sep = sep)
}

held_note <- function(values) {
  if (length(values) > 0L) paste0("Curves at ", in_words(described_values(values)), ".")
}

distinct_counts <- function(columns) vapply(columns, function(x) length(unique(x)), 0L)

varied_names <- function(columns) names(columns)[distinct_counts(columns) > 1L]

# Each of `values` is one value, or a function of the other `covariates`.
with_held <- function(covariates, values) {
  for (name in names(values)) {
    own <- values[[name]]
    covariates[[name]] <- if (is.function(own)) own(covariates) else rep(own, nrow(covariates))
  }
  covariates
}

# The covariates of some rows, with `values` in place of their own.
held_covariates <- function(trend, rows, values) {
  covariates <- given_covariates(trend$frame)[rows, , drop = FALSE]
  with_held(covariates, values[intersect(names(values), names(covariates))])
}

held_sets <- function(trend, rows, values, exclude) {
  if (ncol(trend$frame$covariates) == 0L) {
    return(some_sets(trend_sets(trend), rows))
  }
  covariates <- held_covariates(trend, rows, values)
  trend_sets(trend, without_range_warning(trend_rows(trend, covariates, exclude)))
}

# The response of some rows, as trend_response() has it, with each value and each limit moved to the
# same centile of the distribution at `values`.
adjusted_response <- function(trend, rows, values, exclude) {
  y <- trend_response(trend)[rows, , drop = FALSE]
  if (length(rows) == 0L || length(c(values, exclude)) == 0L) {
    return(y)
  }
  own <- some_sets(trend_sets(trend), rows)
  held <- held_sets(trend, rows, values, exclude)
  changes <- cbind(own$theta - held$theta, own$mass - held$mass)
  moved <- rowSums(changes != 0) > 0
  carried <- function(x, position) {
    scores <- interval_scores(x, x, own, position = position)
    tail <- stats::pnorm(-abs(scores), log.p = TRUE)
    quantile <- function(lower) at_sets("q", tail, held, lower, log = TRUE)
    new <- ifelse(scores < 0, quantile(TRUE), quantile(FALSE))
    # A value beyond its own support has no centile, and keeps its distance from the median.
    shifted <- x + at_sets("q", 0.5, held) - at_sets("q", 0.5, own)
    bounds <- trend_bounds(trend)
    new <- ifelse(is.finite(scores + new), new, clamp(shifted, bounds[1L], bounds[2L]))
    ifelse(moved %in% TRUE & is.finite(x), new, x)
  }
  exact <- y[, "left"] == y[, "right"]
  y[, "left"] <- carried(y[, "left"], ifelse(exact, even_spread(length(rows)), 0))
  y[, "right"] <- if (all(exact)) y[, "left"] else ifelse(exact, y[, "left"], carried(y[, 2L], 1))
  if (any(y[, "entry"] > -Inf)) y[, "entry"] <- pmin(carried(y[, "entry"], 0), y[, "left"])
  y
}

# What a caption says of the terms that are left out.
exclusion_notes <- function(trend, exclude) {
  terms <- term_table(trend)[names(excluded_terms(trend, exclude))]
  labels <- unique(vapply(terms, `[[`, "", "label"))
  random <- Filter(function(effect) effect$name %in% names(terms), random_effects(trend))
  plain <- setdiff(labels, vapply(random, `[[`, "", "label"))
  c(
    if (length(plain) > 0L) paste0("The curves leave out ", in_words(plain), "."),
    if (length(random) > 0L) {
      spreads <- vapply(random, function(effect) {
        paste0(effect$label, " (SD ", format(effect$sd, digits = 3L), effect$scale, ")")
      }, "")
      groups <- unique(unlist(lapply(random, `[[`, "groups")))
      paste0(
        "The curves leave out the random effect", if (length(random) > 1L) "s", " ",
        in_words(spreads), ", so they show the variation within one ", in_words(groups),
        " and are not a reference range."
      )
    }
  )
}
