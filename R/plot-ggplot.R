# Draws panels with ggplot2. The help is in show-tidy.R.

#' @rawNamespace S3method(ggplot2::autoplot, fitsdist, autoplot_fit)
#' @rawNamespace S3method(ggplot2::autoplot, fitsdist_groups, autoplot_fit)
#' @rawNamespace S3method(ggplot2::autoplot, bootsdist, autoplot_panels)
#' @rawNamespace S3method(ggplot2::autoplot, sdist_trend, autoplot_panels)
#' @rawNamespace S3method(ggplot2::autoplot, sdist_compare, autoplot_fit)
#' @rawNamespace S3method(ggplot2::autoplot, sdist_approx, autoplot_panels)
#' @rawNamespace S3method(ggplot2::autoplot, sdist_jackknife, autoplot_panels)
#' @rawNamespace S3method(ggplot2::autoplot, sdist_contrast, autoplot_panels)
NULL

autoplot_fit <- function(object, which = "density", ...) autoplot_panels(object, which, ...)

# Panels with the same axes become facets. Others are set side by side by patchwork, or without
# that package become facets that carry their axis titles in their strips.
autoplot_panels <- function(object, ...) {
  parts <- panels(object, ...)
  axes <- unique(lapply(parts, function(part) part$frame[c("xlab", "ylab", "log")]))
  if (length(axes) == 1L) {
    return(ggplot_panels(parts))
  }
  if (requireNamespace("patchwork", quietly = TRUE)) {
    return(patchwork::wrap_plots(lapply(parts, function(part) {
      ggplot_panels(list(part)) + ggplot2::theme(legend.position = "bottom")
    })))
  }
  ggplot_panels(lapply(parts, titled_in_strip))
}

titled_in_strip <- function(part) {
  frame <- part$frame
  for (axis in intersect(c("x", "y"), strsplit(frame$log, "")[[1L]])) {
    columns <- paste0(axis, c("", "2"))
    part$layers <- lapply(part$layers, function(layer) {
      layer$data[columns] <- log10(pmax(as.matrix(layer$data[columns]), 0))
      layer
    })
    frame[[paste0(axis, "lim")]] <- log10(frame[[paste0(axis, "lim")]])
    frame[[paste0(axis, "lab")]] <- paste0("log10(", frame[[paste0(axis, "lab")]], ")")
  }
  main <- trimws(paste0(frame$main, "\n", frame$ylab, " against ", frame$xlab))
  part$frame <- c(list(main = main, log = ""), frame[c("xlim", "ylim")])
  part
}

ggplot_panels <- function(parts) {
  frame <- parts[[1L]]$frame
  caption <- parts[[1L]][["caption"]]
  strips <- make.unique(vapply(parts, function(part) part$frame$main %||% "", ""))
  limits <- unique(lapply(parts, function(part) part$frame[c("xlim", "ylim")]))
  shared <- length(limits) == 1L
  layers <- Map(function(part, strip) {
    strip <- factor(strip, strips)
    corners <- data.frame(x = part$frame$xlim, y = part$frame$ylim, panel = strip)
    c(
      lapply(part$layers, ggplot_layer, part$frame, strip, shared),
      if (!shared) list(ggplot2::geom_blank(columns_as(c(x = "x", y = "y")), corners))
    )
  }, parts, strips)
  ggplot2::ggplot() +
    flattened(layers) +
    ggplot2::labs(
      x = frame$xlab, y = frame$ylab,
      title = if (length(parts) == 1L && !identical(frame$main, "")) frame$main,
      subtitle = if (!is.null(caption)) paste(strwrap(caption, 90L), collapse = "\n")
    ) +
    list(
      if (!is.null(caption)) {
        ggplot2::theme(plot.subtitle = ggplot2::element_text(size = 9, colour = "grey30"))
      },
      ggplot_legend(
        labelled_layers(flattened(lapply(parts, `[[`, "layers"))), parts[[1L]]$legend_title
      ),
      if (length(parts) > 1L) {
        ggplot2::facet_wrap("panel", scales = if (shared) "fixed" else "free")
      },
      ggplot_axis("x", frame, parts[[1L]]$ticks, shared), ggplot_axis("y", frame, NULL, shared),
      ggplot2::coord_cartesian(if (shared) frame$xlim, if (shared) frame$ylim, expand = FALSE),
      # A tick can lie on the very edge of the frame, and its label needs room.
      ggplot2::theme(
        plot.margin = ggplot2::margin(5.5, 14, 5.5, 5.5), panel.spacing.x = grid::unit(14, "points")
      )
    )
}

ggplot_axis <- function(axis, frame, ticks, shared) {
  logged <- grepl(axis, frame$log)
  if (logged && shared) ticks <- log_ticks(frame[[paste0(axis, "lim")]])
  scale <- getExportedValue(
    "ggplot2", paste0("scale_", axis, if (logged) "_log10" else "_continuous")
  )
  if (!is.null(ticks)) scale(breaks = ticks$at, labels = ticks$labels) else if (logged) scale()
}

columns_as <- function(columns) do.call(ggplot2::aes, lapply(columns, as.name))

# Colour, line type and symbol all follow the label, so that they make one legend.
ggplot_legend <- function(layers, title) {
  scale <- function(make, layers, value) {
    labels <- vapply(layers, `[[`, "", "label")
    if (length(labels) > 0L) {
      make(title, values = stats::setNames(unlist(lapply(layers, value)), labels), limits = labels)
    }
  }
  marks <- Filter(Negate(is_area), layers)
  list(
    scale(ggplot2::scale_colour_manual, marks, layer_colour),
    scale(ggplot2::scale_linetype_manual, marks, function(layer) {
      if (layer$kind == "line") layer$lty else 0L
    }),
    scale(ggplot2::scale_shape_manual, marks, function(layer) {
      as.integer(legend_symbol(layer, 16L))
    }),
    scale(ggplot2::scale_fill_manual, Filter(is_area, layers), layer_colour)
  )
}

ggplot_layer <- function(layer, frame, strip, shared) {
  data <- cbind(clipped(layer, frame)$data, panel = strip, label = layer$label %||% "")
  # Free facets have no limits of their own, so what lies beyond the frame is dropped here.
  beyond <- data$x < frame$xlim[1L] | data$x > frame$xlim[2L] |
    data$y < frame$ylim[1L] | data$y > frame$ylim[2L]
  if (!shared) data$y[beyond] <- NA
  colour <- layer_colour(layer)
  geom <- function(make, columns, styles, ...) {
    if (!is.null(layer$label)) {
      columns[names(styles)] <- "label"
      styles <- NULL
    }
    do.call(make, c(list(columns_as(columns), data, ..., na.rm = TRUE), styles))
  }
  corners <- c(xmin = "x", xmax = "x2", ymin = "y2", ymax = "y")
  switch(layer$kind,
    bars = geom(ggplot2::geom_rect, corners, list(fill = colour), colour = "white"),
    boxes = geom(ggplot2::geom_rect, corners, list(fill = colour), colour = colour),
    band = geom(ggplot2::geom_ribbon, c(x = "x", ymin = "y", ymax = "y2"), list(fill = colour)),
    points = geom(
      ggplot2::geom_point, c(x = "x", y = "y"), list(colour = colour, shape = layer$pch %||% 16L),
      size = 1.4 * layer$cex
    ),
    text = geom(
      function(...) shrinking(ggplot2::geom_text(...), layer, frame), c(x = "x", y = "y"),
      list(colour = colour), label = layer$text, hjust = layer$adj, size = 3.2 * layer$cex
    ),
    line = geom(
      ggplot2::geom_path, c(x = "x", y = "y"), list(colour = colour, linetype = layer$lty),
      linewidth = 0.75 * layer$lwd
    )
  )
}

# The size of a panel is known only when it is drawn, so that is when its text is made to fit.
shrinking <- function(text, layer, frame) {
  usual <- text$geom
  if (!is.null(layer$row)) {
    text$geom <- ggplot2::ggproto(NULL, usual, draw_panel = function(data, panel_params, coord) {
      grob <- usual$draw_panel(data, panel_params, coord)
      grid::recordGrob(draw_shrunk(grob, layer, frame), list(
        draw_shrunk = draw_shrunk, grob = grob, layer = layer, frame = frame
      ))
    })
  }
  text
}

draw_shrunk <- function(grob, layer, frame) {
  points <- function(convert, unit) convert(unit, "points", valueOnly = TRUE)
  whole <- grid::unit(1, "npc")
  font <- grob$gp$fontsize[1L]
  widths <- points(grid::convertWidth, grid::stringWidth(layer$text))
  grob$gp$fontsize <- font * text_shrinkage(
    layer, frame, c(points(grid::convertWidth, whole), points(grid::convertHeight, whole)),
    widths * font / grid::get.gpar("fontsize")$fontsize, font
  )
  grid::grid.draw(grob, recording = FALSE)
}
