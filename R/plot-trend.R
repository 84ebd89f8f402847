#' The centile chart of a trend, and its diagnostics
#'
#' `"centiles"` draws the data and the centile curves along one covariate, each with its percentage
#' at its right end. The other factors each get panels of their own, up to 9 in all, on the same
#' scales. Further covariates are held at their median or most common value, so the curves then
#' describe those rows only. With `exclude`, a random effect is left out of the curves instead.
#'
#' The other plots show whether the model holds. `"qq"` sets the quantile residuals against the
#' normal distribution. `"worm"` shows their departure from it within four bands of the covariate;
#' the points of a good fit stay mostly inside the shaded 95% band. `"shares"` shows the share of
#' the data under each centile curve, band by band. These three check a smooth trend before its
#' spread is widened for new rows, and have no log axes.
#'
#' @param x A result of [sdist_trend()].
#' @param p,probs The probabilities of the centiles.
#' @param along The name of the covariate on the x axis. The default is the first numeric one.
#' @param which `"centiles"`, `"worm"`, `"qq"` or `"shares"`.
#' @param bands Whether to draw a pointwise interval around each centile curve.
#' @param log `"x"`, `"y"` or `"xy"` for log axes in `"centiles"`. The covariate and the response
#'   must then be positive, except that values on a bound at 0 are drawn along the foot of the plot.
#' @inheritParams predict.sdist_trend
#' @inheritParams plot.fitsdist
#' @return `x`, invisibly.
#' @examples
#' trend <- sdist_trend(weight ~ poly(Time, 2) * Diet, ChickWeight, scale = ~ poly(Time, 2))
#' plot(trend, p = c(0.1, 0.5, 0.9))
#' plot(trend, which = "worm")
#' @export
plot.sdist_trend <- function(x, p = c(0.03, 0.1, 0.5, 0.9, 0.97), along = NULL, ...,
                             which = "centiles", bands = FALSE, level = 0.95, probs = NULL,
                             log = "", exclude = NULL) {
  p <- either_probs(p, probs, missing(p))
  draw_panels(
    panels(x, p, along, which = which, bands = bands, level = level, log = log, exclude = exclude),
    list(...)
  )
  invisible(x)
}

#' @export
panels.sdist_trend <- function(x, p = c(0.03, 0.1, 0.5, 0.9, 0.97), # nolint: object_name.
                               along = NULL, ..., which = "centiles", bands = FALSE, level = 0.95,
                               probs = NULL, log = "", exclude = NULL) {
  x <- upgraded(x)
  check_no_dots(...)
  # As for a fit, the second argument may name the plot.
  if (is.character(p)) {
    return(panels(
      x, along = along, which = p, bands = bands, level = level, probs = probs, log = log,
      exclude = exclude
    ))
  }
  p <- check_probabilities(either_probs(p, probs, missing(p)), "p")
  p <- sort(unique(p), decreasing = TRUE)
  if (length(p) == 0L) abort("`p` must hold at least one probability.")
  which <- check_choice(which, c("centiles", "worm", "qq", "shares"), "which")
  check_log(log)
  asked <- c(log = nzchar(log), bands = check_flag(bands, "bands"), exclude = !is.null(exclude))
  if (which != "centiles" && any(asked)) {
    abort("`", names(asked)[asked][1L], "` applies only to the plot of the centiles.")
  }
  switch(which,
    centiles = centile_panels(x, chart_axis(x, along, idle_covariates(x, exclude)), list(
      p = p, level = if (bands) check_level(level), log = log, exclude = exclude
    )),
    worm = worm_panels(unwidened(x), covariate_bands(x, along, 4L)),
    qq = list(residual_panel(unwidened(x), seq_along(x$y), "Q-Q plot of the residuals", FALSE)),
    shares = list(shares_panel(unwidened(x), p, covariate_bands(x, along, 8L)))
  )
}

# The covariates, which of them are continuous, and the one that a chart runs `along`.
chart_axis <- function(trend, along, without = NULL) {
  covariates <- trend$covariates[setdiff(names(trend$covariates), without)]
  if (ncol(covariates) == 0L) covariates$row <- seq_along(trend$y)
  continuous <- vapply(names(covariates), is_continuous, NA, covariates, trend)
  along <- along %||% names(covariates)[which.max(continuous)]
  if (!is_string(along) || !along %in% names(covariates)) {
    abort("`along` must be one of ", quoted(names(covariates)), ".")
  }
  list(covariates = covariates, continuous = continuous, along = along)
}

# A number that the formulas use as a factor is not continuous.
is_continuous <- function(name, covariates, trend) {
  factors <- unlist(lapply(trend$parts, function(terms) {
    variables <- term_variables(terms)
    classes <- attr(terms, "dataClasses")[vapply(variables, deparse1, "")]
    lapply(variables[classes %in% c("factor", "ordered")], all.vars)
  }))
  x <- covariates[[name]]
  !is.factor(x) && is.numeric(unclass(x)) && !name %in% factors
}

# The panels of one plot share their limits, and the first has the legend.
sharing_frames <- function(parts) {
  for (limit in c("xlim", "ylim")) {
    shared <- range(unlist(lapply(parts, function(part) part$frame[[limit]])))
    for (i in seq_along(parts)) parts[[i]]$frame[[limit]] <- shared
  }
  parts
}

# `chart` has the probabilities `p`, the `level` of any bands, the `log` axes and what to `exclude`.
centile_panels <- function(trend, axis, chart) {
  refuse_matrices(trend)
  check_log_axes(trend, axis, chart$log)
  covariates <- axis$covariates
  by <- setdiff(names(covariates)[!axis$continuous], axis$along)
  by <- by[cumprod(vapply(covariates[by], function(x) length(unique(x)), 0L)) <= 9]
  groups <- split(seq_along(trend$y), crossed(covariates[by]))
  parts <- sharing_frames(lapply(unname(groups), function(rows) {
    main <- paste(by, vapply(covariates[rows[1L], by, drop = FALSE], format, ""), collapse = ", ")
    centile_panel(trend, rows, axis, chart, main)
  }))
  parts <- lapply(lapply(parts, with_foot), with_free_corner)
  parts <- lapply(parts, with_curve_names, ceiling(sqrt(length(parts))))
  parts[-1L] <- lapply(parts[-1L], utils::modifyList, list(legend = NULL))
  parts
}

refuse_matrices <- function(trend) {
  classes <- unlist(unname(lapply(trend$parts, attr, "dataClasses")))
  named <- setdiff(names(classes)[startsWith(classes, "nmatrix")], deparse1(trend$terms[[2L]]))
  named <- named[named == make.names(named)]
  if (length(named) > 0L) {
    abort("A chart cannot follow the matrix ", quoted(named[1L]), ". Use predict() for curves.")
  }
}

check_log_axes <- function(trend, axis, log) {
  check_positive <- function(values, name) {
    if (any(values <= 0, na.rm = TRUE)) {
      abort(
        "A log axis needs positive values, but ", quoted(name), " goes down to ",
        format(min(values, na.rm = TRUE)), "."
      )
    }
  }
  if (grepl("x", log)) {
    x <- axis$covariates[[axis$along]]
    if (!axis$continuous[[axis$along]] || inherits(x, c("Date", "POSIXct"))) {
      abort("A log x axis needs a numeric covariate, which ", quoted(axis$along), " is not.")
    }
    check_positive(as.double(unclass(x)), axis$along)
  }
  if (grepl("y", log) && bounds_of(trend)[1L] != 0) check_positive(trend$y, trend$label)
}

# A log axis has no 0, so a point mass there is drawn below all the rest.
with_foot <- function(part) {
  zeros <- vapply(part$layers, function(layer) identical(layer$label, at_zero), NA)
  foot <- if (any(zeros)) with_margin(part$frame$ylim, TRUE, -0.012)[1L]
  for (i in which(zeros)) part$layers[[i]]$data[c("y", "y2")] <- foot
  part
}

at_zero <- "At 0"

# Where each row stands on the x axis, the values at which curves are drawn, and where those stand.
axis_layout <- function(x, rows, continuous, logged) {
  if (continuous) {
    position <- along_axis(range(as.double(unclass(x[rows]))), logged, 200L)
    dates <- if (inherits(x, c("Date", "POSIXct"))) pretty(x)
    ticks <- if (!is.null(dates)) {
      list(at = as.double(dates), labels = attr(dates, "labels") %||% format(dates))
    }
    grid <- position
    if (is.object(x)) attributes(grid) <- attributes(x[0L])
    return(list(at = as.double(unclass(x)), grid = grid, position = position, ticks = ticks))
  }
  levels <- sort(unique(x))
  list(
    at = match(x, levels) + (even_spread(length(x)) - 0.5) / 2, grid = rep(levels, each = 3L),
    position = rep(seq_along(levels), each = 3L) + c(-0.35, 0.35, NA),
    ticks = list(at = seq_along(levels), labels = as.character(levels))
  )
}

centile_panel <- function(trend, rows, axis, chart, main) {
  p <- chart$p
  layout <- axis_layout(
    axis$covariates[[axis$along]], rows, axis$continuous[[axis$along]], grepl("x", chart$log)
  )
  typical <- Map(typical_value, axis$covariates[rows, , drop = FALSE], axis$continuous)
  newdata <- list2DF(lapply(typical, rep, length(layout$grid)))
  newdata[[axis$along]] <- layout$grid
  curves <- predict(trend, newdata, p = p, exclude = chart$exclude)
  # Each curve has a colour of its own, until they run out, and the two of a pair share a line type.
  depth <- match(round(abs(p - 0.5), 9L), sort(unique(round(abs(p - 0.5), 9L))))
  series <- rank(depth, ties.method = "first")
  lines <- lapply(seq_along(p), function(j) {
    layer(
      "line", layout$position, curves[, j], series = series[j], lty = series_line(depth[j]),
      text = colnames(curves)[j]
    )
  })
  bands <- if (!is.null(chart$level)) {
    limits <- confint(
      trend, NULL, chart$level, newdata = newdata, probs = p, exclude = chart$exclude
    )
    flattened(lapply(seq_along(p), function(j) {
      own <- limits[seq(j, nrow(limits), length(p)), , drop = FALSE]
      # Each level of a factor has a band of its own.
      gaps <- is.na(layout$position)
      lapply(split(which(!gaps), cumsum(gaps)[!gaps]), function(i) {
        layer("band", layout$position[i], own[i, 1L], y2 = own[i, 2L], series = series[j])
      })
    }))
  }
  logged <- grepl("y", chart$log)
  data <- response_layers(trend, rows, layout$at, logged)
  part <- panel(
    c(data, bands, lines), main, axis$along, trend$label, log = chart$log, ticks = layout$ticks
  )
  # On its way to 0, a curve would stretch a log axis without end.
  if (logged) {
    lowest <- min(trend$y[trend$y > 0], na.rm = TRUE)
    part$frame$ylim[1L] <- max(part$frame$ylim[1L], min(lowest / 3, part$frame$ylim[2L] / 3))
  }
  part
}

typical_value <- function(x, continuous) {
  if (continuous) sort(x)[ceiling(length(x) / 2)] else x[which.max(tabulate(match(x, x)))]
}

# Points shrink and fade as they crowd, so that they never bury the curves.
response_layers <- function(trend, rows, at, logged) {
  if (length(rows) > 20000L) rows <- rows[even_spread(length(rows)) < 20000 / length(rows)]
  crowd <- max(length(rows) / 150, 1)
  y <- trend_response(trend)[rows, , drop = FALSE]
  marks <- function(used, ...) {
    layer(
      "points", at[rows][used], trend$y[rows][used], cex = max(crowd^-0.2, 0.4),
      opacity = max(crowd^-0.4, 0.2), ...
    )
  }
  zero <- logged & y[, "right"] <= 0
  closed <- is.finite(y[, "left"] + y[, "right"])
  interval <- which(closed & y[, "left"] < y[, "right"])
  list(
    marks(y[, "left"] == y[, "right"] & !zero), marks(zero, pch = 2L, label = at_zero),
    layer(
      "line", rep(at[rows][interval], each = 3L),
      c(rbind(y[interval, "left"], y[interval, "right"], NA))[seq_len(3L * length(interval))],
      opacity = 0.4
    ),
    marks(y[, "left"] == -Inf & !zero, pch = 6L, label = "Below this limit"),
    marks(y[, "right"] == Inf, pch = 3L, label = "Above this value")
  )
}
