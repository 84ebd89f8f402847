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

tilted_predictors <- function(trend, rows = trend_rows(trend)) {
  predictors <- trend_predictors(trend, rows)
  if (is_refined(trend)) cbind(predictors, row_tilts(trend, rows)[[1L]]) else predictors
}

# A list whose first element has the tilt of each of `rows`. If the halves are wanted `apart`,
# theirs follow, and last that of the first half of the rounds.
row_tilts <- function(trend, rows, apart = FALSE) {
  refinement <- trend$refinement
  predictors <- trend_predictors(unwidened(trend), rows)
  # Beyond the fitted rows, the tilt is that of the last of them.
  ends <- range(refinement$features[[length(refinement$features)]]$values)
  predictors[, "location"] <- clamp(predictors[, "location"], ends[1L], ends[2L])
  covariates <- rows[["covariates"]] %||% trend$frame$covariates
  values <- feature_values(refinement$features, covariates, predictors[, "location"])
  size <- nrow(predictors)
  plain <- rep_len(isTRUE(rows[["unrefined"]]) | !group_keys(trend, rows) %in% 0, size)
  count <- 1L + apart * (length(refinement$own$halves) + 1L)
  tilts <- rep(list(`colnames<-`(level_scores(size), tilt_names)), count)
  for (block in split(which(!plain), (seq_len(sum(!plain)) * count) %/% 20000L)) {
    odds <- lapply(Filter(length, refinement[c("own", "overall")]), function(trees) {
      cpp_tilts(
        trees, values[, block, drop = FALSE], tilt_levels, trees$reach, apart, thread_count()
      )
    })
    sets <- predictor_sets(trend, predictors[rep(block, count), , drop = FALSE])
    all <- within_reach(combined_tilts(refinement, odds$own, odds[["overall"]], sets), trend, sets)
    part <- rep(seq_len(count), each = length(block))
    for (i in seq_len(count)) tilts[[i]][block, ] <- all[part == i, ]
  }
  tilts
}

# Among the fitted covariates, no centile from 1% to 99% lies further beyond all the responses than
# half their range. Further centiles keep their distance from those.
within_reach <- function(tilts, trend, sets) {
  reach <- trend$refinement$reach
  further <- abs(odds_score(tilt_levels)) - odds_score(stats::qlogis(0.99))
  for (side in which(is.finite(reach))) {
    sign <- c(-1, 1)[side]
    beyond <- at_sets("p", reach[side], sets, side == 1L, log = TRUE)
    end <- odds_score(log(-expm1(beyond)) - beyond)
    tilts[] <- sign * pmin(sign * tilts, outer(end, pmax(further, 0), "+"))
  }
  tilts
}

# The directions in which the first of such `tilts` is uncertain: one for each pair of halves, and
# last one for going on with the rounds. `measured` takes a tilt to what is to move.
tilt_directions <- function(tilts, measured = identity) {
  tilts <- lapply(tilts, measured)
  last <- length(tilts)
  first <- seq(2L, last - 2L, 2L)
  c(Map(\(a, b) (a - b) / 2, tilts[first], tilts[first + 1L]), list(tilts[[1L]] - tilts[[last]]))
}

tilt_pairs <- function(trend) length(trend$refinement$own$halves) %/% 2L

# What the core's `Varying` takes for the tilt of drawn rows, and then for their levels.
tilt_slopes <- function(tilts) {
  size <- nrow(tilts[[1L]])
  directions <- tilt_directions(tilts, function(tilt) levels_at(tilt, tilts[[1L]]))
  c(
    rep(list(matrix(0, size, 0L)), length(tilt_levels)),
    lapply(seq_along(tilt_levels), function(j) do.call(cbind, lapply(directions, \(own) own[, j])))
  )
}

# Those of `tilt_levels` in each row, which are the tilt that changes nothing.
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

# From the log odds of both sets of trees, with a column for each of the base's `sets`, to tilts.
combined_tilts <- function(refinement, own, overall, sets) {
  tilts <- odds_score(t(own))
  if (!is.null(overall)) {
    at <- overall_quantiles(refinement$overall$scale, c(t(overall)))
    if (sets$discrete) at$y <- round(at$y)
    odds <- normal_odds(clamp(interval_scores(at$y, at$y, sets, NULL, at$position), -8, 8))
    tilts <- tilts + refinement$overall$weight * (odds_score(odds + at$beyond) - tilts)
  }
  `colnames<-`(tilts, tilt_names)
}

# What multiplies the directions in each of `count` draws. The variance from so few pairs is as
# uncertain as that behind Student's t.
tilt_deviations <- function(trend, count) {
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
