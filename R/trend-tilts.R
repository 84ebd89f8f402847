# The tilts that a refinement gives to rows. A tilt says, for each of `tilt_levels`, at which level
# the base has the quantile that the refined row has there. It is held as the core's
# `normal_score()` of that level, in further columns of the predictors.

score_odds <- function(score) 2.7 * sinh(score / 1.7)

odds_score <- function(odds) 1.7 * asinh(odds / 2.7)

# Log odds, which reach to where F is about 1e-4.
tilt_levels <- score_odds(-24:24 * 0.135)

tilt_names <- paste0("(tilt ", seq_along(tilt_levels), ")")

tilt_quartiles <- c(20L, 30L)

is_tilted <- function(predictors) tilt_names[1L] %in% colnames(predictors)

has_tilts <- function(trend) !is.null(trend[["refinement"]][["own"]])

# The predictors that give the laws of some rows: those of the base, with each row's own widening,
# and with the `change` that a refinement makes.
law_predictors <- function(trend, rows = trend_rows(trend),
                           change = row_changes(trend, rows)[[1L]]) {
  predictors <- trend_predictors(trend, rows)
  widening <- row_widening(trend, rows, predictors)
  predictors <- changed(predictors, change)
  # A row widens about its refined centre, which may lie far from that of its base.
  if (is_tilted(predictors) && any(widening != 0, na.rm = TRUE)) {
    moved <- tilted_centres(trend, predictors) * relative_spreads(trend, predictors)
    predictors[, "location"] <- predictors[, "location"] - expm1(widening) * moved
  }
  predictors[, "scale"] <- predictors[, "scale"] + widening
  predictors
}

# How far the tilt of each row moves the median of the errors.
tilted_centres <- function(trend, predictors) {
  errors <- continuous_sets(fitted_set(trend$base$errors))
  levels <- stats::plogis(score_odds(clamp(predictors[, tilt_names[tilt_levels == 0]], -5, 5)))
  places <- inward(at_sets("q", c(0.5, levels), errors), errors$bounds)
  places[-1L] - places[1L]
}

# A change has a column for each predictor that it adds to, and then those of any tilt.
changed <- function(predictors, change) {
  added <- colnames(change) %in% colnames(predictors)
  if (any(added)) {
    predictors[, colnames(change)[added]] <- predictors[, colnames(change)[added]] + change[, added]
  }
  if (all(added)) predictors else cbind(predictors, change[, !added, drop = FALSE])
}

# A list whose first element has the change of each of `rows`. If the halves are wanted `apart`,
# theirs follow, and last that of the first half of the rounds. NULL if there is no refinement.
row_changes <- function(trend, rows, apart = FALSE) {
  refinement <- trend[["refinement"]]
  if (is.null(refinement)) {
    return(NULL)
  }
  predictors <- trend_predictors(unwidened(trend), without(rows, "variation"))
  size <- nrow(predictors)
  covariates <- rows[["covariates"]] %||% given_covariates(trend$frame)
  values <- lapply(c(refinement$rates, Filter(length, refinement["own"])), function(trees) {
    location <- formula_location(trend, rows, attr(trees$features, "offset"))
    feature_values(trees$features, covariates, made_features(trend, location, rows[["doubt"]]))
  })
  kept <- kept_tilt(trend, rows, predictors)
  # Beyond the fitted rows, the tilt is that of the last of them.
  if (!is.null(refinement[["reach"]])) {
    ends <- trend$base$link[["centres"]] %||% range(refinement$own$features$`(location)`$values)
    predictors[, "location"] <- clamp(predictors[, "location"], ends[1L], ends[2L])
  }
  plain <- rep_len(is_unrefined(trend, rows), size)
  count <- 1L + apart * (2L * tilt_pairs(trend) + 1L)
  changes <- rep(list(no_change(trend, size)), count)
  for (block in split(which(!plain), (seq_len(sum(!plain)) * count) %/% 20000L)) {
    some <- lapply(values, function(own) own[, block, drop = FALSE])
    all <- block_changes(trend, some, predictors[block, , drop = FALSE], apart)
    part <- rep(seq_len(count), each = length(block))
    for (i in seq_len(count)) changes[[i]][block, ] <- all[part == i, ]
  }
  if (is.null(kept)) changes else lapply(changes, function(change) {
    change[, tilt_names] <- kept * change[, tilt_names] + (1 - kept) * level_scores(size)
    change
  })
}

# The location that the formula's terms give, with or without the `offset`.
formula_location <- function(trend, rows, offset) {
  own <- c(rows$designs$location %*% part_coefficients(trend, "location"))
  own + (rows$held$location %||% 0) + offset * rows$offset
}

# Trees know a gap in a covariate only if so many of the fitted rows have one.
least_gaps <- 30L

# Which rows get no tilt: those with an excluded term, an unseen group or a rare kind of gap.
is_unrefined <- function(trend, rows) {
  missing <- rows[["missing"]]
  rare <- if (!is.null(missing)) c(missing %*% (colSums(trend$frame$gaps$missing) < least_gaps)) > 0
  isTRUE(rows[["unrefined"]]) | !group_keys(trend, rows) %in% 0 | (rare %||% FALSE)
}

# The share of its tilt that a new subject keeps, or NULL if no row is one. Its law is wider than
# that with these `predictors`, so the same move takes a smaller tilt.
kept_tilt <- function(trend, rows, predictors) {
  if (has_tilts(trend) && !is.null(rows[["variation"]])) {
    wider <- with_doubt(trend, predictors, rows$variation)
    if (inherits(trend$base, "count_base")) {
      sqrt(variance_ratios(trend, predictors) / variance_ratios(trend, wider))
    } else {
      exp(predictors[, "scale"] - wider[, "scale"])
    }
  }
}

# The changes of row_changes(), stacked in one matrix, for rows whose features have these `values`.
block_changes <- function(trend, values, predictors, apart) {
  refinement <- trend$refinement
  grown <- function(trees, values, levels = tilt_levels) {
    if (!is.null(trees)) cpp_tilts(trees, values, levels, trees$reach, apart, thread_count())
  }
  logs <- Map(function(trees, values) {
    c(grown(trees, values, 0)) + trees[["level"]] %||% 0
  }, refinement$rates, values[rate_parts(trend)])
  tilts <- if (has_tilts(trend)) {
    odds <- lapply(refinement[c("own", "overall")], grown, values$own)
    blended_tilts(trend, refinement, odds[[1L]], odds[[2L]], predictors)
  }
  do.call(cbind, c(list(refinement$rates$location$dispersion), logs, list(tilts)))
}

no_change <- function(trend, size) {
  parts <- c(if ("location" %in% rate_parts(trend)) "scale", rate_parts(trend))
  change <- matrix(0, size, length(parts), dimnames = list(NULL, parts))
  if (has_tilts(trend)) cbind(change, `colnames<-`(level_scores(size), tilt_names)) else change
}

# Turns the log odds from both sets of trees into tilts, as the core's `Blend` describes it. The
# rows of the base's `predictors` are recycled along their columns.
blended_tilts <- function(trend, refinement, own, overall, predictors) {
  settings <- list(
    levels = tilt_levels, weight = refinement$overall$weight %||% 0,
    y = as.double(refinement$overall$scale$y), p = as.double(refinement$overall$scale$p),
    reach = refinement[["reach"]] %||% c(-Inf, Inf)
  )
  `colnames<-`(value = tilt_names, cpp_blended(
    own, as.double(overall), settings, t(predictors), core_links(unbent(trend)),
    fitted_errors(trend), thread_count()
  ))
}

# The directions in which the first of such `changes` is uncertain: one for each pair of halves, and
# last one for going on with the rounds.
change_directions <- function(changes) {
  last <- length(changes)
  first <- seq(2L, last - 2L, 2L)
  pairs <- Map(function(a, b) (a - b) / 2, changes[first], changes[first + 1L])
  c(pairs, list(changes[[1L]] - changes[[last]]))
}

tilt_pairs <- function(trend) {
  length((trend$refinement[["own"]] %||% trend$refinement$rates[[1L]])$halves) %/% 2L
}

# Adds what the core's `Varying` takes for `changes` to the `slopes` of the predictors: a column for
# each direction of the rate; and those of the tilt of drawn rows, and then of their levels.
with_change_slopes <- function(slopes, trend, changes) {
  across <- function(directions, j) do.call(cbind, lapply(directions, function(own) own[, j]))
  for (part in rate_parts(trend)) {
    slopes[[part]] <- cbind(slopes[[part]], across(change_directions(changes), part))
  }
  if (!has_tilts(trend)) {
    return(slopes)
  }
  tilts <- lapply(changes, function(change) change[, tilt_names, drop = FALSE])
  directions <- change_directions(lapply(tilts, levels_at, tilts[[1L]]))
  c(
    slopes, rep(list(matrix(0, nrow(tilts[[1L]]), 0L)), length(tilt_levels)),
    lapply(tilt_names, across, directions = directions)
  )
}

# Adds the deviations of a refinement's directions to those of the predictors, which are `drawn`.
with_change_deviations <- function(drawn, trend) {
  own <- change_deviations(trend, nrow(drawn$location))
  for (part in rate_parts(trend)) {
    drawn[[part]] <- cbind(drawn[[part]], own)
  }
  c(drawn, rep(list(own[, 0L], own), each = length(tilt_levels) * has_tilts(trend)))
}

# The scores of `tilt_levels` in each of `size` rows. As a tilt, they change nothing.
level_scores <- function(size) outer(rep(1, size), odds_score(tilt_levels))

# The scores of the levels that one `tilt` gives to the quantiles of an `other`. Draws move levels
# and not quantiles, since a small change in the share of a mode takes a quantile across a gap.
levels_at <- function(tilt, other) {
  own <- odds_score(tilt_levels)
  last <- length(own)
  # All rows are interpolated at once, each in a stretch of its own. Ties part as in the core.
  apart <- function(scores) {
    scores <- replace(clamp(scores, -7, 7), is.na(scores), 0) + 0.002 * level_scores(nrow(scores))
    scores + 100 * seq_len(nrow(scores))
  }
  tilt <- apart(tilt)
  from <- cummax(t(cbind(tilt[, 1L] - 20, tilt, tilt[, last] + 20)))
  to <- rep(c(own[1L] - 20, own, own[last] + 20), nrow(tilt))
  if (nrow(tilt) > 0L) tilt[] <- stats::approx(from, to, apart(other), ties = "ordered")$y
  tilt
}

# The multiplier of each of change_directions() in each of `count` draws. A variance from so few
# pairs is uncertain, so they follow Student's t.
change_deviations <- function(trend, count) {
  pairs <- tilt_pairs(trend)
  # These streams follow those of the coefficients.
  normals <- cpp_normals(count, pairs + 1L, 2L * most_coefficients)
  chances <- stats::qchisq((seq_len(ceiling(count / 2)) * sqrt(3)) %% 1, pairs)
  onward <- boosting_constants$onward
  cbind(
    normals[, -1L] / rep(sqrt(chances), each = 2L)[1:count],
    onward[["mean"]] + onward[["sd"]] * normals[, 1L]
  )
}
