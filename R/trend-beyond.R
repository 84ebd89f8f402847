# What holds an automatic trend back where new rows leave the fitted ones. Rows explode where a
# predictor leaves its fitted range, which an unseen mix of covariates can make it do, and a cycle
# does not.

# The end of a smooth says less of what lies beyond it than a term that the user made linear, so it
# slows within this share of the distance. So does any term of a formula that needed refining.
smooth_room <- 0.3

# The distance within which the location slows: a factor of e on the log scale, and otherwise its
# fitted range.
location_room <- function(trend, fitted) {
  logged <- !is_plain_scale(trend) && trend$base$link$power == 0 && kind_code(trend) != 2L
  if (logged) 1 else max(diff(range(fitted)), .Machine$double.xmin)
}

# Beyond the range of their covariates, the smooths of the location go on as they left off, but by
# the logarithm of the distance. Those of the other predictors keep their last values.
with_slowed_smooths <- function(trend, rows) {
  for (part in names(rows$designs)) {
    curved <- Filter(function(smooth) is.null(smooth[["linear"]]), part_smooths(trend, part))
    columns <- trend$base$predictors[[part]]$columns %in% unlist(lapply(curved, `[[`, "columns"))
    within <- rows$within[[part]][, columns, drop = FALSE]
    if (part == "location" && any(columns)) {
      coefficients <- part_coefficients(trend, part)
      beyond <- rows$designs$location[, columns, drop = FALSE] - within
      room <- smooth_room * location_room(trend, location_values(trend, coefficients))
      far <- abs(c(beyond %*% coefficients[columns])) / room
      within <- within + beyond * ifelse(far > 0, log1p(far) / far, 1)
    }
    rows$designs[[part]][, columns] <- within
  }
  rows
}

# Adds the amount by which each predictor is `held` back. Beyond its fitted range the location
# slows, unless its scale is the plain one or the log odds, and the other predictors stop. A trend
# that is not `contained` trusts any mix of covariates that are within their own ranges.
held_back <- function(trend, rows) {
  link <- trend$base$link
  if (!link$damped || (is.null(link[["contained"]]) && is.null(rows[["within"]]))) {
    return(rows)
  }
  fitted <- base_rows(trend, trend$frame)$designs
  rows$held <- lapply(stats::setNames(nm = names(rows$designs)), function(part) {
    values <- function(designs) c(designs[[part]] %*% part_coefficients(trend, part))
    own <- values(rows$designs)
    seen <- if (part == "location") link[["centres"]]
    seen <- seen %||% values(fitted)
    trusted <- if (is.null(link[["contained"]])) values(rows$within) else seen[1L]
    beyond <- own - pmin(pmax(own, pmin(min(seen), trusted)), pmax(max(seen), trusted))
    if (part != "location") {
      return(-beyond)
    }
    room <- location_room(trend, seen) * if (is_refined(trend)) smooth_room else 1
    straight <- is_plain_scale(trend) || kind_code(trend) == 2L
    if (straight) 0 * beyond else sign(beyond) * room * log1p(abs(beyond) / room) - beyond
  })
  rows
}

# The range of the fitted centres, without any that lies far beyond every response, as a mistyped
# covariate can make it. Such a row is held back as a new one is. NULL if there is none.
trusted_centres <- function(trend) {
  if (!inherits(trend$base, "errors_base") || is_plain_scale(trend)) {
    return(NULL)
  }
  fitted <- location_values(trend, part_coefficients(trend, "location"))
  y <- inner_response(trend, meant_response(trend))[inner_rows(trend), 1:2]
  shown <- range(y) + c(-1, 1) * location_room(trend, range(y, finite = TRUE))
  stray <- fitted < shown[1L] | fitted > shown[2L]
  if (any(stray & inner_rows(trend)) && !all(stray)) range(fitted[!stray])
}

# Dickey and Fuller's statistic for a series about a line lies above this in 99% of random walks.
walk_statistic <- -29.5

# Ahead of a series that may not return to its trend, new values stray ever further from it.
refuse_wandering <- function(trend, rows) {
  if (is.null(rows[["within"]]) || !isTRUE(trend_design(trend)$serial)) {
    return(invisible())
  }
  design <- trend$frame$designs$location
  linear <- cbind(1, seq_len(nrow(design)), linear_columns(design))
  y <- rescaled(trend$frame$y, trend)
  left <- stats::lm.fit(linear, if (all(is.finite(y))) y else trend$frame$y)$residuals
  before <- left[-length(left)]
  if (length(left) * sum(diff(left) * before) / sum(before^2) > walk_statistic) {
    abort(
      "This series wanders as a random walk does, so values ahead of it stray ever further from ",
      "any trend, and it has no prediction interval there. Fit its differences, or use arima()."
    )
  }
}
