# The refinement of a trend. If its formula is right, the level at which a left-out row lies in its
# law is uniform whatever the covariates. Sums of trees learn how it is not. A second set learns the
# same from where the rows lie among all responses, which suits modes and ceilings that stay in
# place.
#
# A refinement has
#   own         the trees for the levels in the base, as booster() grows them; or NULL
#   overall     NULL, or those for the levels among all rows, with their `weight` and that `scale`
#   rates       those for a response with an exposure; see trend-refine-rate.R
#   gain        in the log-likelihood of an independent row
#   variables   those that the trees mostly follow
#   reach       the values within which it keeps the usual centiles
#   checked     the range of probability that each fitted row has had it been left out, or NA

boosting_constants <- list(
  # The greatest depth of a tree, the cuts that each node draws, and the rows that hold a leaf back.
  depth = 5L, tries = 8L, ridge = 10,
  # The greatest share of Newton's step that a round takes.
  rates = c(shift = 0.4, stretch = 0.2, skew = 0.1, step = 0.3),
  # Each round must add this much to the log-likelihood of a row.
  least_progress = 2e-4, most_rounds = 500L,
  # The log-likelihood of the left-out rows must gain this much for the trees to be used.
  least_gain = 2,
  # All the halves together have seen twice the rows of those that judged a row, and need only this
  # share of their widening.
  widening = 0.9,
  # A cut is a ramp. In ranks from 0 to 1, it reaches this far to either side over the cube root of
  # the gain, since a faint departure shows no detail.
  reach = 0.3,
  # Trees stop short. What the second half of the rounds did measures that, and draws go on by this
  # multiple of it.
  onward = c(mean = 0.5, sd = 0.8),
  # No more rows are used. Up to `few_rows` there are six pairs of halves, and otherwise four.
  most_rows = 60000L, few_rows = 500L,
  # A tree learns from no more rows than this, and the rounds take them in turn.
  tree_rows = 2500L
)

is_refined <- function(trend) !is.null(trend[["refinement"]])

# The refinement of a fitted base, or NULL if the formula predicts left-out rows as well.
refinement_of_rows <- function(trend) {
  progress <- new_progress(1)
  on.exit(progress$close())
  found <- list(rates = if (has_rate(trend)) rate_trees(trend, progress))
  # An exposure leaves amounts their shape to refine, and counts nothing more.
  if (has_errors(trend) || !has_rate(trend)) {
    trend$refinement <- if (length(found$rates) > 0L) found
    found <- c(found, tilt_trees(trend, progress))
  }
  used <- c(found$rates, Filter(length, found["own"]))
  if (length(used) == 0L) {
    return(NULL)
  }
  splits <- Reduce(`+`, lapply(used, `[[`, "splits"))
  found$variables <- followed_variables(splits, names(used[[1L]]$features))
  found$gain <- sum(vapply(used, function(trees) trees$gain / trees$size, 0))
  found$rates <- lapply(found$rates, without, "left_out")
  for (name in intersect(c("own", "overall"), names(Filter(length, found)))) {
    found[[name]]$left_out <- NULL
  }
  progress$update(1)
  found
}

# What trees learn from, among the rows that are `usable`: those `rows`, their `predictors` had they
# been left out, the `values` of their features, and a function to `grow` trees. Those follow the
# offset only if they are `offset`.
learning_rows <- function(trend, usable, progress, offset = FALSE) {
  rows <- refining_rows(trend, usable)
  predictors <- trend_predictors(unwidened(trend))[rows, , drop = FALSE]
  location <- formula_location(trend, trend_rows(trend), offset)[rows]
  made <- made_features(trend, location, trend$base[["doubt"]][rows])
  features <- structure(new_features(trend$frame, rows, made), offset = offset)
  values <- feature_values(features, given_covariates(trend$frame)[rows, , drop = FALSE], made)
  predictors[, 1:2] <- predictors[, 1:2] + trend$base$left_out[rows, ]
  change <- row_changes(trend, trend_rows(trend))[[1L]]
  list(
    rows = rows, predictors = changed(predictors, change[rows, , drop = FALSE]),
    values = values, grow = booster(trend, rows, features, values, progress)
  )
}

# The fields of a refinement that tilt its rows; or NULL if they gain too little. The shape of
# amounts follows their exposure, and the responses alone say nothing of a row with an offset.
tilt_trees <- function(trend, progress) {
  shaped <- has_exposed_mass(trend)
  usable <- if (shaped) inner_rows(trend) else seen_rows(trend)
  learning <- learning_rows(trend, usable, progress, shaped)
  rows <- learning$rows
  base <- predictor_sets(trend, learning$predictors)
  y <- placed_response(trend, base)[rows, , drop = FALSE]
  own <- learning$grow(level_places(y, base, if (shaped) base$mass[, 1L] else 0))
  if (own$gain < boosting_constants$least_gain) {
    return(NULL)
  }
  plain <- has_errors(trend) && !has_offset(trend$frame)
  found <- list(own = own, overall = if (plain && !is_censored(trend)) {
    overall_trees(trend, rows, base, own, learning$grow)
  })
  tilts <- blended_tilts(trend, found, own$left_out, found$overall$left_out, learning$predictors)
  sets <- predictor_sets(trend, cbind(learning$predictors, tilts))
  # What the trees gained by moving the mean of amounts is not kept.
  if (shaped) {
    gains <- row_likelihoods(y, sets) - row_likelihoods(y, base)
    found$own$gain <- sum(likelihood_weights(trend)[rows] * gains)
  }
  checked <- matrix(NA_real_, length(trend$frame$y), 2L)
  checked[rows, ] <- stats::plogis(odds_ranges(y, sets))
  if (isTRUE(found$own$gain >= boosting_constants$least_gain)) {
    c(found, list(checked = checked, reach = if (plain) response_reach(trend)))
  }
}

# The range of the responses, with a margin of half its length that shrinks as more rows show where
# they end. A side on which rows are censored, or which has a mass further out, is left open.
response_reach <- function(trend) {
  y <- meant_response(trend)[inner_rows(trend), 1:2]
  links <- replace(core_links(trend), c("typical", "edges"), list(double(5L), c(-Inf, Inf)))
  margin <- min(200 / weighed_size(trend), 1)^(1 / 3) / 2
  # On the scale of the coefficients and on that of the bounds, whichever is nearer.
  reaches <- vapply(list(trend_scale(trend), c(trend_bounds(trend), 0, 0)), function(scale) {
    own <- cpp_rescale(y, scale, "inward")
    ends <- range(own) + c(-margin, margin) * diff(range(own, finite = TRUE))
    origin <- matrix(0, length(predictor_parts(trend)))
    ifelse(
      is.finite(ends), cpp_place(ends, origin, replace(links, "scale", list(scale)), FALSE), ends
    )
  }, double(2L))
  values <- c(max(reaches[1L, ]), min(reaches[2L, ]))
  masses <- range(mass_places(trend), values)
  ifelse(masses == values, values, c(-Inf, Inf))
}

# The rows that trees learn from, in an order that does not depend on that of the data.
refining_rows <- function(trend, usable) {
  covariates <- given_covariates(trend$frame)
  keys <- lapply(covariates[order(names(covariates), method = "radix")], function(x) {
    if (is.factor(x)) as.character(x) else unclass(x)
  })
  rows <- do.call(order, c(list(trend$frame$y), unname(keys), method = "radix"))
  rows <- rows[usable[rows]]
  rows[unique(
    round(seq(1, length(rows), length.out = min(length(rows), boosting_constants$most_rows)))
  )]
}

# A function that grows trees for the `places` of the rows, each of which is `worth` so many
# logistic values. Beside what cpp_boost() gives, with the quantiles of left-out rows at `levels`,
# the trees have their `features`, the `reach` of their ramps and the `size` of the rows.
booster <- function(trend, rows, features, values, progress) {
  deletions <- trend_deletions(trend, rows)
  clustered <- length(deletions$cluster) > 0L
  cluster <- if (clustered) deletions$cluster else copied_rows(trend, rows, values)
  count <- if (clustered) 1 else ifelse(is_tied(trend, rows), deletions$count, 1)
  weights <- likelihood_weights(trend)[rows]
  few <- length(trend$frame$y) <= boosting_constants$few_rows
  settings <- c(boosting_constants, pairs = if (few) 6L else 4L)
  factors <- vapply(features, function(own) is.null(own[["ranks"]]), NA)
  ticks <- 0
  # How many rounds will pay is not known, so the bar slows as it goes.
  tick <- function() progress$update(1 - exp(-(ticks <<- ticks + 1) / 30))
  function(places, worth = 1, levels = tilt_levels) {
    observations <- cbind(places, weights * worth, count, match(cluster, unique(cluster)))
    found <- cpp_boost(values, factors, observations, settings, levels, tick, thread_count())
    found$widening <- found$widening * settings$widening
    reach <- settings$reach / max(found$gain, 1)^(1 / 3)
    c(found, list(features = features, reach = reach, size = sum(weights)))
  }
}

# Whether independent rows can have the very same response as each of these.
is_tied <- function(trend, rows) {
  y <- meant_response(trend)[rows, , drop = FALSE]
  y[, "left"] < y[, "right"] | !inner_rows(trend)[rows] | !has_errors(trend)
}

# A number for each of the sorted rows, which copies share. A half that has seen one copy would
# predict the other.
copied_rows <- function(trend, rows, values) {
  last <- length(rows)
  same <- diff(trend$frame$y[rows]) == 0 & colSums(
    values[, -1L, drop = FALSE] != values[, -last, drop = FALSE]
  ) == 0
  cumsum(c(TRUE, !same) | is_tied(trend, rows))
}

# No level is taken to lie further out than these log odds.
furthest_place <- 12

# The log odds between which each row lies in its law, and those of its entry. They are among what
# lies above a share of `zeros`. A narrow range is as good as its middle.
level_places <- function(y, sets, zeros) {
  entry <- if (any(y[, "entry"] > -Inf)) interval_odds(y[, "entry"], y[, "entry"], sets, NULL, 1)
  odds <- cbind(odds_ranges(y, sets, NULL), entry %||% -Inf)
  if (!identical(zeros, 0)) odds <- -stats::qlogis(pmin(stats::plogis(-odds) / (1 - zeros), 1))
  tidy_places(odds[, 1L], odds[, 2L], odds[, 3L])
}

tidy_places <- function(from, to, entry = -Inf) {
  narrow <- from == to | to - from < 0.02
  from[narrow] <- to[narrow] <- clamp((from + to)[narrow] / 2, -furthest_place, furthest_place)
  from <- pmin(from, furthest_place)
  cbind(from, pmax(to, -furthest_place), pmin(entry, from))
}

refinement_note <- function(trend) {
  refinement <- trend[["refinement"]]
  if (!is.null(refinement)) {
    variables <- refinement$variables
    paste0(
      "The data depart from the formula",
      if (length(variables) > 0L) paste(", mostly along", in_words(variables)),
      ". The trend is refined for that, which makes a row that is left out ",
      shown_share(expm1(refinement$gain)), " more likely. So the coefficients tell only part of ",
      "the story. For the formula alone, use `refine = FALSE`."
    )
  }
}
