#' Plot a table of estimates
#'
#' Draws the result of [sdist_table()] as estimates with their limits, in a panel for each variable.
#' The groups lie along the axis, and each quantity has a colour. Quantities that are not in the
#' units of the variable, such as probabilities, get a panel of their own.
#'
#' A hollow point has a caution, which the printed table gives. An interval with no end runs to the
#' edge of the panel. `plot()` puts at most 20 panels on a page. That many need a page of about 11
#' by 9 inches; to draw fewer, choose rows of the table.
#'
#' @param x A result of [sdist_table()], or some of its rows.
#' @param ... Graphical arguments, as in [plot.fitsdist()].
#' @param log `"y"` puts the estimates on a log axis.
#' @return `x`, invisibly. `ggplot2::autoplot()` gives a ggplot with the same panels.
#' @examples
#' table <- sdist_table(iris, by = "Species")
#' plot(table)
#' plot(table[table$variable == "Petal.Length", ], log = "y")
#' @rawNamespace S3method(ggplot2::autoplot, sdist_table, autoplot_panels)
#' @export
plot.sdist_table <- function(x, ..., log = "") {
  panes <- panels(x, log = log)
  pages <- split(panes, (seq_along(panes) - 1L) %/% 20L)
  if (length(pages) > 1L && grDevices::dev.interactive(orNone = TRUE)) {
    before <- grDevices::devAskNewPage(TRUE)
    on.exit(grDevices::devAskNewPage(before))
  }
  # The legend of a single panel stands beside its intervals.
  if (length(panes) == 1L && length(legend_keys(panes)) > 0L) {
    pages[[1L]][[1L]]$frame$xlim <- frame_value(c(0, 1.25), panes[[1L]]$frame, "x")
  }
  for (page in pages) draw_panels(with_caption(page, panes[[1L]]$caption), list(...))
  invisible(x)
}

#' @export
panels.sdist_table <- function(x, ..., log = "") { # nolint: object_name.
  check_no_dots(...)
  if (nrow(x) == 0L || !all(table_columns %in% names(x))) {
    abort("`x` must be a result of sdist_table(), or some of its rows as in x[1:3, ].")
  }
  if (grepl("x", check_log(log))) abort("Only the estimates can be on a log axis: `log = \"y\"`.")
  if (all(is.na(x$estimate))) abort("`x` has no estimate to draw. Its column `caution` says why.")
  rows <- as.data.frame(x)[table_columns]
  rows$quantity <- as.character(rows$quantity)
  rows$scale <- quantity_scale(rows$quantity)
  axis <- table_axis(lapply(table_keys(x), key_text), rows)
  rows$at <- axis$at
  rows$series <- if (axis$coloured) match(rows$quantity, unique(rows$quantity)) else 1L
  rows <- rows[order(match(rows$variable, rows$variable)), ]
  cells <- unname(split(rows, combination_codes(rows[c("variable", "scale")])))
  one <- if (length(unique(rows$quantity)) == 1L) quantity_title(rows) else "Estimates"
  with_caption(lapply(cells, table_panel, axis, log), c(
    paste0(one, " with ", limits_words(x), "."),
    if (any(!is.na(rows$caution) & !is.na(rows$estimate))) "Hollow points have a caution."
  ))
}

# Quantities in the units of the variable share the scale "".
quantity_scale <- function(quantity) {
  own <- quantity %in% c("lower", "upper", "mode", "median", "mean", "sd") |
    grepl("%$|^restricted mean to |-year level$", quantity)
  ifelse(own, "", ifelse(startsWith(quantity, "P(X "), "probability", quantity))
}

# All panels share one axis: that of the groups, or without those of the quantities.
table_axis <- function(keys, rows) {
  several <- length(unique(rows$quantity)) > 1L
  coloured <- several && (length(keys) > 0L || length(unique(rows$scale)) > 1L)
  name <- toString(names(keys))
  if (length(keys) == 0L) keys <- list(if (coloured) character(nrow(rows)) else rows$quantity)
  at <- combination_codes(keys)
  labels <- do.call(paste, c(unname(keys), sep = ", "))[!duplicated(at)]
  list(
    at = at, name = name, coloured = coloured, ticks = list(at = seq_along(labels), labels = labels)
  )
}

table_panel <- function(rows, axis, log) {
  if (log == "y") check_positive(rows$estimate, as.character(rows$variable[1L]))
  ylim <- with_margin(unlist(rows[c("estimate", "lower", "upper")]), log == "y", 0.06)
  xlim <- c(0.5, length(axis$ticks$at) + 0.5)
  series <- sort(unique(rows$series))
  rows$at <- rows$at + dodged(match(rows$series, series), length(series))
  known <- rows[!is.na(rows$estimate), ]
  layers <- lapply(split(known, known$series), function(own) {
    i <- own$series[1L]
    points <- function(rows, ...) {
      layer("points", own$at[rows], own$estimate[rows], series = i, cex = 1.5, ...)
    }
    finite <- is.finite(own$estimate)
    list(
      strokes(
        own$at, own$lower, y2 = own$upper, series = i, lwd = 0.75,
        lty = series_line(ceiling(i / length(series_colours))),
        label = if (axis$coloured) own$quantity[1L]
      ),
      points(finite & is.na(own$caution)), points(finite & !is.na(own$caution), pch = 1L)
    )
  })
  frame <- list(ylim = ylim, log = log)
  empty <- if (nrow(known) == 0L) {
    layer("text", mean(xlim), frame_value(0.5, frame, "y"), text = "No estimate", adj = 0.5)
  }
  title <- paste(c(as.character(rows$variable[1L]), setdiff(rows$scale[1L], "")), collapse = ": ")
  panel(
    c(flattened(layers), list(empty)), title, axis$name, "Estimate", xlim, ylim, log = log,
    ticks = axis$ticks
  )
}
