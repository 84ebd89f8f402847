# The tilts that a refinement gives to rows. A tilt says, for each of `tilt_levels`, at which level
# the base has the quantile that the refined row has there. It is held as the core's `normal_score()`
# of that level, in further columns of the predictors.

score_odds <- function(score) 2.7 * sinh(score / 1.7)

odds_score <- function(odds) 1.7 * asinh(odds / 2.7)

# Log odds, which reach to where F is about 1e-4.
tilt_levels <- score_odds(-24:24 * 0.135)

tilt_names <- paste0("(tilt ", seq_along(tilt_levels), ")")

tilt_quartiles <- c(20L, 30L)

is_tilted <- function(predictors) tilt_names[1L] %in% colnames(predictors)

tilted_predictors <- function(trend, rows = trend_rows(trend)) {
  predictors <- trend_predictors(trend, rows)
  if (is_refined(trend)) cbind(predictors, row_tilts(trend, rows)$estimate) else predictors
}

# The `estimate`, with a row for each of `rows`. If they are to be `drawn`, also the `directions` in
# which it is uncertain: one for each pair of halves, and one for its bias.
row_tilts <- function(trend, rows, drawn = FALSE) {
  refinement <- trend$refinement
  predictors <- trend_predictors(unwidened(trend), rows)
  # Beyond the fitted rows, the tilt is that of the last of them.
  ends <- range(refinement$features[[length(refinement$features)]]$values)
  predictors[, "location"] <- clamp(predictors[, "location"], ends[1L], ends[2L])
  covariates <- rows[["covariates"]] %||% trend$frame$covariates
  values <- feature_values(refinement$features, covariates, predictors[, "location"])
  size <- nrow(predictors)
  plain <- rep_len(isTRUE(rows[["unrefined"]]) | group_keys(trend, rows) != 0, size)
  count <- 1L + drawn * length(refinement$own$halves)
  tilts <- rep(list(matrix(rep(odds_score(tilt_levels), each = size), size, length(tilt_levels), dimnames = list(NULL, tilt_names))), count)
  untilted <- tilts[[1L]]
  for (block in split(which(!plain), (seq_len(sum(!plain)) * count) %/% 20000L)) {
    odds <- lapply(Filter(length, refinement[c("own", "overall")]), function(trees) {
      cpp_tilts(trees, values[, block, drop = FALSE], tilt_levels, boosting_constants$reach, drawn, thread_count())
    })
    sets <- predictor_sets(trend, predictors[rep(block, count), , drop = FALSE])
    all <- combined_tilts(refinement, odds$own, odds[["overall"]], sets)
    for (i in seq_len(count)) tilts[[i]][block, ] <- all[(i - 1L) * length(block) + seq_along(block), ]
  }
  pairs <- 2L * seq_len((count - 1L) / 2L)
  list(estimate = tilts[[1L]], directions = c(
    Map(function(first, second) (first - second) / 2, tilts[pairs], tilts[pairs + 1L]),
    if (drawn) list(tilts[[1L]] - untilted)
  ))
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

# Trees stop short of what they learn. This share of a tilt is the standard deviation of that bias.
tilt_bias <- 0.1

# What multiplies the directions in each of `count` draws. The variance from so few pairs is as
# uncertain as that behind Student's t.
tilt_deviations <- function(trend, count) {
  pairs <- length(trend$refinement$own$halves) / 2L
  # These streams follow those of the coefficients.
  normals <- cpp_normals(count, pairs + 1L, 2L * most_coefficients)
  chances <- stats::qchisq((seq_len(ceiling(count / 2)) * sqrt(3)) %% 1, pairs)
  cbind(normals[, -1L] / rep(sqrt(chances), each = 2L)[1:count], tilt_bias * normals[, 1L])
}
