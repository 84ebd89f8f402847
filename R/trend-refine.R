# The refinement of a trend. If its formula is right, the level at which a left-out row lies in its
# law is uniform whatever the covariates. Sums of trees learn how it is not. A second set learns the
# same from where the rows lie among all responses, which suits modes and ceilings that stay in
# place.
#
# A refinement has
#   features    for each covariate, and for the location, its `values` and their `ranks` if it is a
#               number, or its `levels`
#   own         the trees for the levels in the base, as cpp_boost() gives them
#   overall     NULL, or those for the levels among all rows, with their `weight` and that `scale`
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
  # A cut is a ramp that reaches this far to either side, in ranks from 0 to 1.
  reach = 0.03,
  # Trees stop short. What the second half of the rounds did measures that, and draws go on by this
  # multiple of it.
  onward = c(mean = 0.5, sd = 0.8),
  # No more rows are used. Up to `few_rows` there are six pairs of halves, and otherwise four.
  most_rows = 60000L, few_rows = 2000L
)

is_refined <- function(trend) !is.null(trend[["refinement"]])

# An offset states how the response follows it, which a tilt would undo. But amounts with an
# exposure have a shape that it leaves open, and only that is refined.
is_refinable <- function(trend) {
  !is.null(trend$base[["left_out"]]) && (!has_offset(trend$frame) || has_exposed_mass(trend))
}

# NULL where the formula does as well.
refinement_of_rows <- function(trend) {
  rows <- refining_rows(trend)
  predictors <- trend_predictors(unwidened(trend))[rows, , drop = FALSE]
  features <- new_features(trend, rows, predictors[, "location"])
  values <- feature_values(features, trend$frame$covariates[rows, , drop = FALSE], predictors[, 1L])
  predictors[, 1:2] <- predictors[, 1:2] + trend$base$left_out[rows, ]
  sets <- predictor_sets(trend, predictors)
  y <- placed_response(trend, sets)[rows, , drop = FALSE]
  progress <- new_progress(1)
  on.exit(progress$close())
  grow <- booster(trend, rows, features, values, progress)
  shaped <- has_exposed_mass(trend)
  own <- grow(level_places(y, sets, if (shaped) sets$mass[, 1L] else 0))
  if (own$gain < boosting_constants$least_gain) {
    return(NULL)
  }
  plain <- has_errors(trend) && !is_censored(trend) && !shaped
  refinement <- list(
    features = features, own = own, variables = followed_variables(own$splits, names(features)),
    reach = if (!shaped) response_reach(trend),
    overall = if (plain) overall_trees(trend, rows, sets, own, grow)
  )
  base <- sets
  left_out <- combined_tilts(refinement, own$left_out, refinement$overall$left_out, base)
  sets <- predictor_sets(trend, cbind(predictors, left_out))
  weights <- likelihood_weights(trend)[rows]
  # What the trees gained by moving the mean of amounts is not kept.
  gain <- own$gain
  if (shaped) gain <- sum(weights * (row_likelihoods(y, sets) - row_likelihoods(y, base)))
  if (!isTRUE(gain >= boosting_constants$least_gain)) {
    return(NULL)
  }
  refinement$gain <- gain / sum(weights)
  refinement$checked <- matrix(NA_real_, length(trend$frame$y), 2L)
  refinement$checked[rows, ] <- stats::pnorm(vapply(0:1, function(position) {
    interval_scores(y[, "left"], y[, "right"], sets, entries_of(y), position)
  }, double(length(rows))))
  refinement$own$left_out <- NULL
  refinement$overall$left_out <- NULL
  progress$update(1)
  refinement
}

# A side on which rows are censored, or which has a mass further out, is left open.
response_reach <- function(trend) {
  if (!has_errors(trend)) {
    return(c(-Inf, Inf))
  }
  y <- meant_response(trend)[inner_rows(trend), 1:2]
  links <- replace(core_links(trend), c("typical", "edges"), list(double(5L), c(-Inf, Inf)))
  # On the scale of the coefficients and on that of the bounds, whichever is nearer.
  reaches <- vapply(list(trend_scale(trend), c(trend_bounds(trend), 0, 0)), function(scale) {
    own <- cpp_rescale(y, scale, "inward")
    ends <- range(own) + c(-0.5, 0.5) * diff(range(own, finite = TRUE))
    origin <- matrix(0, length(predictor_parts(trend)))
    ifelse(
      is.finite(ends), cpp_place(ends, origin, replace(links, "scale", list(scale)), FALSE), ends
    )
  }, double(2L))
  values <- c(max(reaches[1L, ]), min(reaches[2L, ]))
  masses <- range(mass_places(trend), values)
  ifelse(masses == values, values, c(-Inf, Inf))
}

# In an order that does not depend on that of the data.
refining_rows <- function(trend) {
  covariates <- trend$frame$covariates
  keys <- lapply(covariates[order(names(covariates), method = "radix")], function(x) {
    if (is.factor(x)) as.character(x) else unclass(x)
  })
  rows <- do.call(order, c(list(trend$frame$y), unname(keys), method = "radix"))
  rows <- rows[(if (has_exposed_mass(trend)) inner_rows(trend) else seen_rows(trend))[rows]]
  rows[unique(
    round(seq(1, length(rows), length.out = min(length(rows), boosting_constants$most_rows)))
  )]
}

# A function that grows trees for the `places` of the rows.
booster <- function(trend, rows, features, values, progress) {
  deletions <- trend_deletions(trend, rows)
  clustered <- length(deletions$cluster) > 0L
  cluster <- if (clustered) deletions$cluster else copied_rows(trend, rows, values)
  count <- if (clustered) 1 else ifelse(is_tied(trend, rows), deletions$count, 1)
  about <- cbind(likelihood_weights(trend)[rows], count, match(cluster, unique(cluster)))
  settings <- c(
    boosting_constants, pairs = if (length(rows) > boosting_constants$few_rows) 4L else 6L
  )
  factors <- vapply(features, function(own) is.null(own[["ranks"]]), NA)
  ticks <- 0
  # How many rounds will pay is not known, so the bar slows as it goes.
  tick <- function() progress$update(1 - exp(-(ticks <<- ticks + 1) / 30))
  function(places) {
    found <- cpp_boost(
      values, factors, cbind(places, about), settings, tilt_levels, tick, thread_count()
    )
    found$widening <- found$widening * settings$widening
    c(found, settings["reach"])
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
  odds <- function(left, right, position) {
    odds <- normal_odds(interval_scores(left, right, sets, NULL, position))
    if (identical(zeros, 0)) odds else -stats::qlogis(pmin(stats::plogis(-odds) / (1 - zeros), 1))
  }
  entry <- if (any(y[, "entry"] > -Inf)) odds(y[, "entry"], y[, "entry"], 1) else -Inf
  tidy_places(odds(y[, "left"], y[, "right"], 0), odds(y[, "left"], y[, "right"], 1), entry)
}

tidy_places <- function(from, to, entry = -Inf) {
  narrow <- from == to | to - from < 0.02
  from[narrow] <- to[narrow] <- clamp((from + to)[narrow] / 2, -furthest_place, furthest_place)
  from <- pmin(from, furthest_place)
  cbind(from, pmax(to, -furthest_place), pmin(entry, from))
}

normal_odds <- function(z) stats::pnorm(z, log.p = TRUE) - stats::pnorm(-z, log.p = TRUE)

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
