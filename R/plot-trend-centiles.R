# The centile chart of a trend. The help is in plot-trend.R.

# `chart` has the probabilities `p`, the `level` of any bands, the `log` axes, what to `exclude` and
# the values to hold covariates `at`.
centile_panels <- function(trend, along, chart) {
  refuse_extracted(trend$frame, "A chart cannot follow")
  chart$log <- chart$log %||% if (has_wide_response(trend)) "y" else ""
  plan <- chart_plan(trend, along, chart)
  chart$exclude <- plan$exclude
  check_log_axes(trend, plan$axis, chart$log)
  chart$seen <- seen_range(trend, grepl("y", chart$log))
  layouts <- lapply(plan$panels, panel_layout, plan$axis, chart)
  curves <- chart_curves(trend, layouts, chart)
  panes <- sharing_frames(Map(centile_panel, layouts, curves, list(trend), list(chart)))
  panes <- lapply(panes, function(pane) {
    named <- with_cut_names(with_free_corner(with_foot(pane)))
    with_curve_names(named, ceiling(sqrt(length(panes))))
  })
  hidden <- Reduce(`&`, lapply(curves, function(own) colSums(!is.na(own$estimate)) == 0))
  with_caption(sharing_frames(panes), c(
    plan_notes(plan), exclusion_notes(trend, chart$exclude), point_notes(trend, plan),
    if (any(hidden)) {
      names <- in_words(rev(percent_labels(chart$p[hidden])))
      paste0("Censoring hides the ", names, " curve", if (sum(hidden) > 1L) "s", ".")
    }
  ))
}

# The `axis`; the values that are `held` throughout, and the covariates `following` the axis; what
# to `exclude`; whether the points are `adjusted`; and for each of the `panels` its `values`, its
# `rows` and its title.
chart_plan <- function(trend, along, chart) {
  at <- read_at(chart$at, trend, chart$exclude)
  axis <- chart_axis(trend, along, idle_covariates(trend, chart$exclude), names(at))
  check_not_held(at, axis$along, "is on the x axis")
  free <- setdiff(names(axis$covariates), c(axis$along, names(at)))
  by <- few_levelled(axis$covariates[free[!axis$continuous[free]]], 9L / nrow(at))
  # One subject among many is of no interest, unless the user names it.
  random <- Filter(\(effect) any(effect$groups %in% setdiff(free, by)), random_effects(trend))
  exclude <- c(chart$exclude, unlist(lapply(random, `[[`, "name")))
  rest <- setdiff(free, c(by, idle_covariates(trend, exclude)))
  following <- followers(trend, axis, rest)
  typical <- typical_values(trend, axis, setdiff(rest, following))
  varied <- varied_names(at)
  groups <- crossed(axis$covariates[by])
  firsts <- match(levels(groups), groups)
  panels <- flattened(lapply(seq_len(nrow(at)), function(i) {
    lapply(firsts, function(first) {
      chosen <- c(at[i, , drop = FALSE], axis$covariates[first, by, drop = FALSE])
      rows <- rows_with_levels(trend, chosen)
      list(
        values = c(
          chosen, typical, lapply(stats::setNames(nm = following), course_of, trend, axis, rows)
        ),
        rows = rows[!is.na(given_covariates(trend$frame)[[axis$along]][rows] %||% rows)],
        main = toString(described_values(chosen[c(varied, by)], " "))
      )
    })
  }))
  list(
    axis = axis, held = c(at[1L, setdiff(names(at), varied), drop = FALSE], typical),
    following = following, exclude = exclude, panels = panels,
    adjusted = length(c(rest, exclude)) > 0L || any(axis$continuous[names(at)])
  )
}

# The names of the first factors that have at most so many combinations.
few_levelled <- function(factors, most) {
  sizes <- Filter(function(size) size <= most, distinct_counts(factors))
  names(sizes)[cumprod(sizes) <= most]
}

point_notes <- function(trend, plan) {
  c(
    if (plan$adjusted) "Points are adjusted to match, each keeping its own centile.",
    if (length(unique(trend$frame$weights)) > 1L) "The area of a point follows its weight.",
    if (is_counted(trend)) "Counts are jittered."
  )
}

check_log_axes <- function(trend, axis, log) {
  if (grepl("x", log)) {
    x <- axis$covariates[[axis$along]]
    if (!axis$continuous[[axis$along]] || inherits(x, c("Date", "POSIXct"))) {
      abort("A log x axis needs a numeric covariate, which ", quoted(axis$along), " is not.")
    }
    check_positive(as.double(unclass(x)), axis$along)
  }
  if (grepl("y", log) && trend_bounds(trend)[1L] != 0) {
    check_positive(trend$frame$y, trend$frame$label)
  }
}

# The values between which curves and points are drawn. Below the least limit of detection there is
# a little room, in which a curve can be seen to leave.
seen_range <- function(trend, logged) {
  y <- trend_response(trend)
  ends <- range(y[, 1:2][y[, 1:2] > 0 | !logged], finite = TRUE)
  floor <- if (logged) ends[1L] / 3 else ends[1L] - diff(ends) / 4
  c(
    if (any(y[, "left"] == -Inf)) floor else -Inf,
    if (any(y[, "right"] == Inf)) ends[2L] else Inf
  )
}

# A log axis has no 0, so a point mass there is drawn below all the rest.
with_foot <- function(pane) {
  if (!grepl("y", pane$frame$log)) {
    return(pane)
  }
  foot <- with_margin(pane$frame$ylim, TRUE, -0.012)[1L]
  pane$layers <- lapply(pane$layers, function(layer) {
    layer$data[which(layer$data$y == 0 & layer$kind != "band"), c("y", "y2")] <- foot
    layer
  })
  pane
}

# A curve that censoring cuts short is named where it leaves.
with_cut_names <- function(pane) {
  frame <- pane$frame
  for (i in seq_along(pane$layers)) {
    curve <- pane$layers[[i]]
    ys <- curve$data$y[!is.na(curve$data$x)]
    if (is.null(curve$text) || !is.na(ys[length(ys)])) next
    pane$layers[[i]]["text"] <- list(NULL)
    end <- utils::tail(stats::na.omit(curve$data), 1L)
    height <- frame_share(end$y, frame, "y")
    y <- frame_value(clamp(height + 0.025 * sign(height - 0.5), 0.02, 0.98), frame, "y")
    name <- layer("text", end$x, y, series = curve$series, text = curve$text, adj = 0.5)
    pane$layers <- c(pane$layers, if (nrow(end) > 0L) list(name))
  }
  pane
}

# Adds where each row stands on the x axis, the `newdata` at which curves are drawn, their
# `position`, and the ones among them that are `banded`.
panel_layout <- function(planned, axis, chart) {
  x <- axis$covariates[[axis$along]]
  # A panel with too few rows for a curve takes the range of them all.
  spanned <- if (length(unique(x[planned$rows])) > 1L) planned$rows else seq_along(x)
  layout <- axis_layout(x, spanned, axis$continuous[[axis$along]], grepl("x", chart$log))
  newdata <- list2DF(stats::setNames(list(layout$grid), axis$along))
  c(planned, layout, list(newdata = with_held(newdata, planned$values), along = axis$along))
}

axis_layout <- function(x, rows, continuous, logged) {
  if (continuous) {
    position <- along_axis(range(as.double(unclass(x[rows]))), logged, 201L)
    dates <- if (inherits(x, c("Date", "POSIXct"))) pretty(x)
    ticks <- if (!is.null(dates)) {
      list(at = as.double(dates), labels = attr(dates, "labels") %||% format(dates))
    }
    grid <- position
    if (is.object(x)) attributes(grid) <- attributes(x[0L])
    return(list(
      at = as.double(unclass(x)), grid = grid, position = position, ticks = ticks,
      banded = seq(1L, 201L, 4L)
    ))
  }
  levels <- sort(unique(x))
  list(
    at = match(x, levels) + jitters(length(x)) / 2, grid = rep(levels, each = 3L),
    position = rep(seq_along(levels), each = 3L) + c(-0.35, 0.35, NA),
    ticks = list(at = seq_along(levels), labels = as.character(levels)),
    banded = seq_len(3L * length(levels))
  )
}

# Between -0.5 and 0.5. Each `step` gives a sequence that is unrelated to even_spread().
jitters <- function(count, step = sqrt(3)) (seq_len(count) * step) %% 1 - 0.5

# For each panel the `estimate`, `lower` and `upper`, with a column for each centile. All panels are
# asked for at once, so that they share their draws.
chart_curves <- function(trend, layouts, chart) {
  stacked <- function(rows) {
    do.call(rbind, lapply(layouts, function(layout) layout$newdata[rows(layout), , drop = FALSE]))
  }
  without_range_warning({
    estimate <- predict(trend, stacked(function(layout) TRUE), p = chart$p, exclude = chart$exclude)
    limits <- if (!is.null(chart$level)) {
      newdata <- stacked(function(layout) layout$banded)
      confint(trend, NULL, chart$level, newdata = newdata, probs = chart$p, exclude = chart$exclude)
    }
  })
  estimate[estimate < chart$seen[1L] | estimate > chart$seen[2L]] <- NA
  lapply(seq_along(layouts), function(i) {
    own <- function(x) x[ceiling(seq_len(nrow(x)) * length(layouts) / nrow(x)) == i, , drop = FALSE]
    limit <- function(side) {
      ends <- clamp(limits[, side], chart$seen[1L], chart$seen[2L])
      own(matrix(ends, ncol = length(chart$p), byrow = TRUE))
    }
    ends <- if (!is.null(limits)) list(lower = limit(1L), upper = limit(2L))
    c(list(estimate = own(estimate)), ends)
  })
}

# The colour of a centile follows from its probability alone, so it is the same in every plot. There
# is one for the median, and on each side one for about 10%, for the inner and for the outer ones.
centile_series <- function(p) {
  tail <- round(pmin(p, 1 - p), 9L)
  ifelse(tail == 0.5, 1L, c(6L, 2L, 4L)[findInterval(tail, c(0.075, 0.2)) + 1L] + (p > 0.5))
}

centile_panel <- function(layout, curves, trend, chart) {
  p <- chart$p
  # The two curves of a pair share a line type.
  depth <- match(round(abs(p - 0.5), 9L), sort(unique(round(abs(p - 0.5), 9L))))
  series <- centile_series(p)
  lines <- lapply(seq_along(p), function(j) {
    layer(
      "line", layout$position, curves$estimate[, j], series = series[j],
      lty = series_line(depth[j]), text = percent_labels(p[j])
    )
  })
  # Each level of a factor has a band of its own.
  at <- layout$position[layout$banded]
  stretches <- split(which(!is.na(at)), cumsum(is.na(at))[!is.na(at)])
  bands <- flattened(lapply(if (!is.null(chart$level)) seq_along(p), function(j) {
    lapply(stretches, function(i) {
      layer("band", at[i], curves$lower[i, j], y2 = curves$upper[i, j], series = series[j])
    })
  }))
  data <- response_layers(trend, layout, chart)
  pane <- panel(
    c(data, bands, lines), layout$main, layout$along, trend$frame$label, log = chart$log,
    ticks = layout$ticks
  )
  # On its way to 0, a curve would stretch a log axis without end.
  if (grepl("y", chart$log)) {
    shown <- c(trend$frame$y, coordinates(data, "y"))
    lowest <- min(shown[shown > 0], na.rm = TRUE)
    values <- coordinates(pane$layers, "y")
    ends <- with_margin(c(lowest, pmax(values[values > 0], lowest / 3)), TRUE)
    pane$frame$ylim <- c(max(ends[1L], lowest / 3.9), ends[2L])
  }
  pane
}

most_points <- 20000L

# Points shrink and fade as they crowd, so that they never bury the curves.
response_layers <- function(trend, layout, chart) {
  rows <- layout$rows
  rows <- rows[even_spread(length(rows)) < most_points / length(rows)]
  y <- adjusted_response(trend, rows, layout$values, chart$exclude)
  # What is adjusted past the follow-up, or far below the limits, is shown as censored there.
  over <- y[, "left"] > chart$seen[2L]
  under <- y[, "right"] < chart$seen[1L]
  y[over, 1:2] <- rep(c(chart$seen[2L], Inf), each = sum(over))
  y[under, 1:2] <- rep(c(-Inf, chart$seen[1L]), each = sum(under))
  zero <- grepl("y", chart$log) & y[, "right"] <= 0
  exact <- y[, "left"] == y[, "right"]
  heights <- replace(middles(y), zero, 0)
  heights <- heights + is_counted(trend) * (exact & !zero) * jitters(length(rows), sqrt(5)) / 2
  at <- layout$at[rows]
  sizes <- clamp(sqrt(trend$frame$weights[rows] / mean(trend$frame$weights)), 0.3, 3)
  crowd <- max(sum(!zero) / 150, 1)
  marks <- function(used, ...) {
    size <- if (all(sizes == sizes[1L])) 1 else sizes[used]
    layer(
      "points", at[used], heights[used], cex = size * max(crowd^-0.2, 0.4),
      opacity = max(crowd^-0.4, 0.2), ...
    )
  }
  interval <- is.finite(y[, "left"] + y[, "right"]) & !exact
  Filter(length, list(
    marks(exact & !zero), marks(zero, pch = 2L, label = "At 0"),
    strokes(at[interval], y[interval, "left"], y2 = y[interval, "right"], opacity = 0.4),
    marks(y[, "left"] == -Inf & !zero, pch = 6L, label = "Below this limit"),
    marks(y[, "right"] == Inf, pch = 3L, label = "Above this value")
  ))
}
