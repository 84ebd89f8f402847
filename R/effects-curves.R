# How the centiles of a trend follow each variable: its accumulated local effects.

#' @rdname sdist_effects
#' @param x A result of `sdist_effects()`.
#' @param ... Graphical parameters.
#' @rawNamespace S3method(ggplot2::autoplot, sdist_effects, autoplot_panels)
#' @rawNamespace S3method(knitr::knit_print, sdist_effects, knit_report)
#' @rawNamespace S3method(generics::tidy, sdist_effects, tidy_limits)
#' @export
plot.sdist_effects <- function(x, ...) {
  draw_panels(panels(x), list(...))
  invisible(x)
}

#' @export
panels.sdist_effects <- function(x, ...) { # nolint: object_name.
  check_no_dots(...)
  if (nrow(x) == 0L || is.null(attr(x, "trend"))) {
    abort("`x` must be a result of sdist_effects(), or some of its rows as in x[1:3, ].")
  }
  trend <- upgraded(attr(x, "trend"))
  p <- attr(x, "probs")
  all <- lapply(utils::head(x$variable, 8L), effect_curves, trend = trend, p = p)
  span <- range(unlist(lapply(all, `[[`, "centiles")))
  log <- if (span[1L] > 0 && span[2L] > 50 * span[1L]) "y" else ""
  panes <- Map(function(curves, i) {
    effect_panel(curves, x$variable[i], x$importance[i], trend$frame, p, log)
  }, all, seq_along(all))
  shared <- range(unlist(lapply(panes, function(pane) pane$frame$ylim)))
  for (i in seq_along(panes)) panes[[i]]$frame$ylim <- shared
  with_caption(panes, "Each panel adds up what small changes of one variable do to the centiles.")
}

effect_panel <- function(curves, name, importance, frame, p, log) {
  labelled <- is_category(curves$at, FALSE) || !is_continuous(name, frame)
  at <- if (labelled) seq_along(curves$at) else as.double(curves$at)
  marks <- if (labelled) curves$at else if (is.object(curves$at)) pretty(curves$at)
  layers <- lapply(seq_along(p), function(j) {
    layer(
      if (labelled) "points" else "line", at, curves$centiles[, j], series = centile_series(p[j]),
      label = percent_labels(p[j]), cex = 1.5
    )
  })
  panel(
    layers, paste("Importance", percent_labels(round(importance, 3L))), name, frame$label,
    if (labelled) c(0.5, length(at) + 0.5), log = log, legend_title = "Centile",
    ticks = if (!is.null(marks)) {
      list(at = if (labelled) at else as.double(marks), labels = as.character(marks))
    }
  )
}

# The values `at` which a variable is drawn, and the two of them that each of some `rows` is moved
# `from` and `to`.
effect_moves <- function(frame, name, rows) {
  x <- frame$covariates[[name]][rows]
  values <- sort(unique(x))
  if (is_category(x, FALSE) && !is.ordered(x)) {
    drawn <- redrawn_covariates(frame, rows, name)$values[[1L]]
    return(list(at = values, from = match(x, values), to = match(drawn, values)))
  }
  at <- values
  if (length(at) > 25L) at <- unique(sort(x)[round(seq(1, length(x), length.out = 25L))])
  to <- pmin(pmax(findInterval(xtfrm(x), xtfrm(at), left.open = TRUE), 1L) + 1L, length(at))
  list(at = at, from = pmax(to - 1L, 1L), to = to)
}

# The `centiles` at those values. They are the ones whose differences best match the changes of the
# rows, about the centiles of the average row. A positive response changes by factors.
effect_curves <- function(trend, name, p) {
  frame <- trend$frame
  given <- given_covariates(frame)
  rows <- which(!is.na(given[[name]]))
  rows <- rows[utils::head(order(fixed_uniforms(length(rows))), 2000L)]
  moves <- effect_moves(frame, name, rows)
  ends <- lapply(moves[c("from", "to")], \(i) stats::setNames(list(moves$at[i]), name))
  stacked <- stacked_rows(given[rows, , drop = FALSE], ends)
  values <- centiles(trend_sets(trend, suppressWarnings(trend_rows(trend, stacked))), p)
  if (is_censored(trend)) values <- pmin(values, max(frame$y))
  logged <- trend_bounds(trend)[1L] >= 0 && !is_plain_scale(trend) && all(values > 0, na.rm = TRUE)
  if (logged) values <- log(values)
  before <- values[seq_along(rows), , drop = FALSE]
  after <- values[-seq_along(rows), , drop = FALSE]
  known <- is.finite(rowSums(after - before))
  weights <- frame$weights[rows][known] / sum(frame$weights[rows][known])
  places <- lapply(moves[c("from", "to")], \(i) outer(i[known], seq_along(moves$at), "=="))
  steps <- places$to - places$from
  # A level that no row leaves or reaches keeps the centiles of its own rows.
  slight <- 1e-6 * weights
  curves <- solve(
    crossprod(steps * weights, steps) + crossprod(places$from * slight, places$from) +
      crossprod(places$to * slight, places$to) + diag(1e-15, ncol(steps)),
    crossprod(steps * weights, (after - before)[known, , drop = FALSE]) +
      crossprod(places$from * slight, before[known, , drop = FALSE]) +
      crossprod(places$to * slight, after[known, , drop = FALSE])
  )
  curves <- clamp(
    if (logged) exp(curves) else curves, trend_bounds(trend)[1L], trend_bounds(trend)[2L]
  )
  list(at = moves$at, centiles = matrix(t(apply(curves, 1L, sort)), nrow(curves)))
}
