# Averages along a covariate: the share of each level of an ordered response, and the mean. The help
# is in plot-trend.R.

level_panels <- function(trend, along, chart) {
  values <- checked_levels(trend)
  gap <- min(diff(values)) / 2
  if (!has_closed_levels(trend)) values <- values[values %in% trend$frame$y]
  check_size(length(values), "The number of levels in a plot", maxima$plotted)
  # The share of a no says nothing more.
  if (length(values) == 2L) values <- values[2L]
  average_panels(trend, along, chart, list(
    labels = names(values), ylab = "Share", ylim = probability_range, points = "shares",
    asked = list(exceed = c(rbind(values - gap, values + gap))),
    of = function(above) {
      above[, c(TRUE, FALSE), drop = FALSE] - above[, c(FALSE, TRUE), drop = FALSE]
    },
    observed = function(layout, exclude, averaged) {
      y <- adjusted_response(trend, layout$rows, layout$values, exclude)[, "left"]
      averaged(outer(y, values, "=="))
    }
  ))
}

mean_panels <- function(trend, along, chart) {
  if (is_censored(trend) || any(trend$frame$y < 0)) {
    abort("The plot of the mean needs a response that is neither censored nor negative.")
  }
  average_panels(trend, along, chart, list(
    ylab = paste("Mean of", trend$frame$label), points = "means", asked = list(parm = "mean"),
    of = identity,
    observed = function(layout, exclude, averaged) {
      rows <- layout$rows
      own <- at_sets("m", 1, some_sets(trend_sets(trend), rows))
      held <- at_sets("m", 1, held_sets(trend, rows, layout$values, exclude))
      averaged(trend$frame$y[rows]) / averaged(own) * averaged(held)
    }
  ))
}

# What is `shown` has the `labels` of its curves, the `ylab`, any `ylim`, and a word for its
# `points`. Its curves are a function `of` the quantities that are `asked`. `observed()` gives the
# points of a panel, from a function that takes the averages of its rows in bands.
average_panels <- function(trend, along, chart, shown) {
  refuse_extracted(trend$frame, "A chart cannot follow")
  plan <- chart_plan(trend, along, chart)
  chart[c("exclude", "log")] <- list(plan$exclude, "")
  layouts <- lapply(plan$panels, panel_layout, plan$axis, chart)
  curves <- average_curves(trend, layouts, chart, shown)
  continuous <- plan$axis$continuous[[plan$axis$along]]
  panes <- Map(function(layout, curves) {
    rows <- layout$rows
    at <- if (continuous) layout$at[rows] else round(layout$at[rows])
    weights <- trend$frame$weights[rows]
    # A band of a number has about 30 rows or more.
    count <- clamp(weighed_size(trend, weights) %/% 30, 2L, 10L)
    band <- if (continuous) ceiling(rank(at, ties.method = "max") * count / length(at)) else at
    averaged <- function(x) band_means(x, weights, band)
    points <- if (length(rows) > 0L) {
      list(at = c(averaged(at)), values = shown$observed(layout, chart$exclude, averaged))
    }
    panel(
      average_layers(layout, curves, points, shown$labels, continuous), layout$main, layout$along,
      shown$ylab, ylim = shown[["ylim"]], ticks = layout$ticks, legend_title = trend$frame$label
    )
  }, layouts, curves)
  with_caption(lapply(sharing_frames(panes), with_free_corner), c(
    plan_notes(plan), exclusion_notes(trend, chart$exclude),
    paste0(
      "Lines are fitted, and points are the ", shown$points, " of the rows",
      if (plan$adjusted) ", adjusted to match", "."
    )
  ))
}

# The curves of means or of shares for each panel, in the form of chart_curves().
average_curves <- function(trend, layouts, chart, shown) {
  views <- function(used) {
    trend_model(trend, mixed = FALSE, lapply(layouts, function(layout) {
      without_range_warning(
        trend_rows(trend, layout$newdata[used(layout), , drop = FALSE], chart$exclude)
      )
    }))
  }
  fitted <- laws(views(function(layout) TRUE))
  request <- request_to(fitted[[1L]], shown$asked)
  curves <- lapply(fitted, function(law) list(estimate = shown$of(estimates_of(request, law))))
  if (is.null(chart$level)) {
    return(curves)
  }
  tails <- tail_levels(chart$level)
  drawn <- draws(views(function(layout) layout$banded), tails)$values(list(request))
  Map(function(curves, values) {
    ends <- column_limits(shown$of(values), tails)
    limit <- function(side) matrix(ends[side, ], ncol = ncol(curves$estimate), byrow = TRUE)
    c(curves, list(lower = limit(1L), upper = limit(2L)))
  }, curves, drawn)
}

# At each level of a factor the curves stand side by side.
average_layers <- function(layout, curves, points, labels, continuous) {
  count <- ncol(curves$estimate)
  flattened(lapply(seq_len(count), function(j) {
    placed <- function(x) {
      if (continuous) x else round(x) + (x - round(x)) / count + dodged(j, count, 0.8)
    }
    at <- placed(layout$position[layout$banded])
    stretches <- split(which(!is.na(at)), cumsum(is.na(at))[!is.na(at)])
    c(
      lapply(if (!is.null(curves$lower)) stretches, function(i) {
        layer("band", at[i], curves$lower[i, j], y2 = curves$upper[i, j], series = j)
      }),
      list(
        layer(
          "line", placed(layout$position), curves$estimate[, j], series = j, label = labels[j],
          lty = if (continuous) series_line(j) else 1L
        ),
        layer("points", placed(points$at %||% double()), points$values[, j], series = j, cex = 1.2)
      )
    )
  }))
}
