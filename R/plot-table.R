#' Plot a table of estimates
#'
#' Draws the result of [sdist_table()] as estimates with their limits, in a panel for each variable.
#' The groups lie along the axis, and each quantity has a colour. Quantities that are not in the
#' units of the variable, such as probabilities, get a panel of their own.
#'
#' A hollow point has a caution, which the printed table gives. An interval with no end runs to the
#' edge of the panel. `plot()` puts at most 20 panels on a page. To draw fewer, choose rows of the
#' table.
#'
#' @param x A result of [sdist_table()], or some of its rows.
#' @param ... Graphical arguments, as in [plot.fitsdist()].
#' @param log `"y"` puts the estimates on a log axis.
#' @return `x`, invisibly. `ggplot2::autoplot()` gives a ggplot with the same panels.
#' @examples
#' table <- sdist_table(iris, by = "Species")
#' plot(table)
#' plot(table[table$variable == "Petal.Length", ], log = "y")
#' @rawNamespace S3method(ggplot2::autoplot, sdist_table, autoplot_table)
#' @export
plot.sdist_table <- function(x, ..., log = "") {
  parts <- panels(x, log = log)
  pages <- split(parts, (seq_along(parts) - 1L) %/% 20L)
  if (length(pages) > 1L && grDevices::dev.interactive(orNone = TRUE)) {
    before <- grDevices::devAskNewPage(TRUE)
    on.exit(grDevices::devAskNewPage(before))
  }
  for (page in pages) {
    page[[1L]]$caption <- parts[[1L]]$caption
    draw_panels(with_room_for_legends(page), list(...))
  }
  invisible(x)
}

# Only the first panel with each set of labels has a legend, which stands beside its intervals.
with_room_for_legends <- function(parts) {
  labels <- lapply(parts, function(part) lapply(labelled_layers(part$layers), `[[`, "label"))
  Map(function(part, first) {
    if (!first) {
      return(utils::modifyList(part, list(legend = NULL)))
    }
    share <- clamp(0.22 * ceiling(sqrt(length(parts))), 0.25, 0.9)
    part$frame$xlim[2L] <- part$frame$xlim[2L] + share * diff(part$frame$xlim)
    part
  }, parts, lengths(labels) > 0L & !duplicated(labels))
}

autoplot_table <- function(object, ...) {
  parts <- panels(object, ...)
  crowded <- sum(nchar(parts[[1L]]$ticks$labels) + 2L) * ceiling(sqrt(length(parts))) > 80L
  ggplot_panels(parts) +
    if (crowded) ggplot2::theme(axis.text.x = ggplot2::element_text(angle = 45, hjust = 1))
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
  parts <- lapply(split(rows, combination_codes(rows[c("variable", "scale")])), function(own) {
    table_panel(own, axis, log)
  })
  parts <- unname(parts)
  one <- if (length(unique(rows$quantity)) == 1L) quantity_title(rows) else "Estimates"
  parts[[1L]]$caption <- paste0(
    one, " with ", limits_words(x), ".",
    if (any(!is.na(rows$caution) & !is.na(rows$estimate))) " Hollow points have a caution."
  )
  parts
}

# Quantities in the units of the variable share the scale "".
quantity_scale <- function(quantity) {
  own <- quantity %in% c("lower", "upper", "mode", "median", "mean", "sd") |
    grepl("%$|^restricted mean to |-year level$", quantity)
  ifelse(own, "", ifelse(startsWith(quantity, "P(X > "), "probability", quantity))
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
  logged <- log == "y"
  values <- unlist(rows[c("estimate", "lower", "upper")])
  if (logged && any(rows$estimate <= 0, na.rm = TRUE)) {
    abort("A log axis needs positive estimates, which ", quoted(rows$variable[1L]), " lacks.")
  }
  ylim <- with_margin(values, logged, 0.06)
  xlim <- c(0.5, length(axis$ticks$at) + 0.5)
  series <- sort(unique(rows$series))
  rows$at <- rows$at + 0.6 * ((match(rows$series, series) - 0.5) / length(series) - 0.5)
  known <- rows[!is.na(rows$estimate), ]
  layers <- lapply(split(known, known$series), function(own) {
    i <- own$series[1L]
    points <- function(rows, ...) {
      layer("points", own$at[rows], own$estimate[rows], series = i, cex = 1.5, ...)
    }
    finite <- is.finite(own$estimate)
    list(
      strokes(
        own$at, clamp(own$lower, ylim[1L], ylim[2L]), y2 = clamp(own$upper, ylim[1L], ylim[2L]),
        series = i, lwd = 0.75, label = if (axis$coloured) own$quantity[1L]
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
