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

autoplot_fit <- function(object, which = "density", ...) {
  shares <- missing(which) && !inherits(object, "sdist_compare") && all_on_levels(object)
  autoplot_panels(object, if (!shares) which, ...)
}

# Panels with the same axes become facets. Others are set side by side by patchwork, or without
# that package become facets that carry their axis titles in their strips.
autoplot_panels <- function(object, ...) {
  panes <- panels(object, ...)
  axes <- unique(lapply(panes, function(pane) pane$frame[c("xlab", "ylab", "log")]))
  if (length(axes) == 1L) {
    return(ggplot_panels(panes))
  }
  if (!requireNamespace("patchwork", quietly = TRUE)) {
    return(ggplot_panels(lapply(panes, titled_in_strip)))
  }
  grid <- ggplot2::wrap_dims(length(panes))
  panes[[1L]]$layers <- c(panes[[1L]]$layers, unseen_keys(panes))
  plots <- lapply(seq_along(panes), function(i) ggplot_panels(panes[i], grid, legend = i == 1L))
  patchwork::wrap_plots(plots, guides = "collect") +
    patchwork::plot_annotation(theme = ggplot2::theme(legend.position = "bottom"))
}

# Layers that draw nothing, but bring the keys of the other panels into the legend of the first.
unseen_keys <- function(panes) {
  keys <- lapply(panes, function(pane) legend_keys(list(pane)))
  kinds <- vapply(flattened(keys), function(key) paste(key$kind, key$label), "")
  lapply(flattened(keys)[!duplicated(kinds) & seq_along(kinds) > length(keys[[1L]])], \(key) {
    replace(key, c("data", "cex"), list(key$data[c(1L, 1L), ] * NA, 1))
  })
}

titled_in_strip <- function(pane) {
  frame <- pane$frame
  for (axis in intersect(c("x", "y"), strsplit(frame$log, "")[[1L]])) {
    columns <- paste0(axis, c("", "2"))
    pane$layers <- lapply(pane$layers, function(layer) {
      layer$data[columns] <- log10(pmax(as.matrix(layer$data[columns]), 0))
      layer
    })
    frame[[paste0(axis, "lim")]] <- log10(frame[[paste0(axis, "lim")]])
    frame[[paste0(axis, "lab")]] <- paste0("log10(", frame[[paste0(axis, "lab")]], ")")
  }
  main <- trimws(paste0(frame$main, "\n", frame$ylab, " against ", frame$xlab))
  pane$frame <- c(list(main = main, log = ""), frame[c("xlim", "ylim")])
  pane
}

# The size of the page is not known yet, so text is wrapped for a usual one, of which this plot has
# one cell in a `grid` of rows and columns.
ggplot_panels <- function(panes, grid = c(1L, 1L), legend = TRUE) {
  frame <- panes[[1L]]$frame
  keys <- legend_keys(panes)
  key_width <- if (length(keys) > 0L) min(max(nchar(names(keys))) + 8, 42) else 0
  alone <- all(grid == 1L)
  width <- if (alone) 84 - key_width else 76 / grid[2L]
  facet <- width / ggplot2::wrap_dims(length(panes))[2L]
  strips <- make.unique(vapply(panes, function(pane) wrapped(pane$frame$main %||% "", facet), ""))
  free <- vapply(c(x = "xlim", y = "ylim"), function(limit) {
    length(unique(lapply(panes, function(pane) pane$frame[[limit]]))) > 1L
  }, NA)
  layers <- Map(function(pane, strip) {
    strip <- factor(strip, strips)
    corners <- data.frame(x = pane$frame$xlim, y = pane$frame$ylim, panel = strip)
    c(
      lapply(pane$layers, ggplot_layer, pane$frame, strip, any(free)),
      if (any(free)) list(ggplot2::geom_blank(columns_as(c(x = "x", y = "y")), corners))
    )
  }, panes, strips)
  below <- function() {
    rows <- ceiling(length(keys) / (84 %/% key_width))
    ggplot2::guide_legend(nrow = rows, direction = "horizontal", title.position = "top")
  }
  guide <- if (!legend) "none" else if (alone || length(keys) == 0L) "legend" else below()
  title <- if (length(panes) == 1L && !identical(frame$main, "")) frame$main
  scales <- c("fixed", "free_x", "free_y", "free")[1L + sum(free * 1:2)]
  ggplot2::ggplot() +
    flattened(layers) +
    ggplot2::labs(
      x = wrapped(frame$xlab, 0.9 * width), y = wrapped(frame$ylab, 54 / grid[1L]),
      title = wrapped(title, 0.75 * width),
      subtitle = wrapped(panes[[1L]][["caption"]], 90 / grid[2L])
    ) +
    list(
      ggplot_legend(keys, wrapped(panes[[1L]]$legend_title, 24L), guide),
      if (length(panes) > 1L) ggplot2::facet_wrap("panel", scales = scales),
      ggplot_axis("x", frame, panes[[1L]]$ticks, free[["x"]], facet),
      ggplot_axis("y", frame, NULL, free[["y"]]),
      ggplot2::coord_cartesian(
        if (!free[["x"]]) frame$xlim, if (!free[["y"]]) frame$ylim, expand = FALSE
      ),
      # A tick can lie on the very edge of the frame, and its label needs room.
      ggplot2::theme(
        plot.margin = ggplot2::margin(5.5, 14, 5.5, 5.5),
        panel.spacing.x = grid::unit(14, "points"),
        plot.subtitle = ggplot2::element_text(size = 9, colour = "grey30")
      )
    )
}

# Labels that would take more than `width` characters side by side are wrapped, or else turned.
ggplot_axis <- function(axis, frame, ticks, free, width = Inf) {
  logged <- grepl(axis, frame$log)
  scale <- getExportedValue(
    "ggplot2", paste0("scale_", axis, if (logged) "_log10" else "_continuous")
  )
  if (logged && !free) ticks <- log_ticks(frame[[paste0(axis, "lim")]])
  if (is.null(ticks)) {
    return(if (logged) scale())
  }
  room <- width / length(ticks$at)
  labels <- wrapped(as.character(ticks$labels), room)
  lines <- strsplit(labels, "\n", fixed = TRUE)
  turned <- !logged && (max(nchar(unlist(lines)), 0L) > max(room, 2) || max(lengths(lines)) > 3L)
  if (turned) labels <- wrapped(as.character(ticks$labels), if (room > 4) 18L else Inf)
  guide <- ggplot2::guide_axis(check.overlap = logged, angle = if (turned) 90)
  scale(breaks = ticks$at, labels = labels, guide = guide)
}

columns_as <- function(columns) do.call(ggplot2::aes, lapply(columns, as.name))

# Colour, line type and symbol all follow the label, so that they make one legend.
ggplot_legend <- function(keys, title, guide) {
  scale <- function(make, keys, value) {
    if (length(keys) > 0L) {
      make(title, values = unlist(lapply(keys, value)), limits = names(keys), guide = guide)
    }
  }
  marks <- Filter(Negate(is_area), keys)
  list(
    scale(ggplot2::scale_colour_manual, marks, layer_colour),
    scale(ggplot2::scale_linetype_manual, marks, \(key) if (key$kind == "line") key$lty else 0L),
    scale(ggplot2::scale_shape_manual, marks, \(key) as.integer(legend_symbol(key, 16L))),
    scale(ggplot2::scale_fill_manual, Filter(is_area, keys), layer_colour)
  )
}

# Free facets have no limits of their own, so what lies beyond the frame is dropped. A line that
# leaves or crosses the frame is drawn up to its edge.
within_frame <- function(layer, frame) {
  data <- layer$data
  for (axis in c("x", "y")) {
    ends <- sort(frame[[paste0(axis, "lim")]])
    side <- (data[[axis]] > ends[2L]) - (data[[axis]] < ends[1L])
    crossing <- layer$kind == "line" & (diff(side) != 0) %in% TRUE
    data[[axis]] <- clamp(data[[axis]], ends[1L], ends[2L])
    data[which(side != 0 & !c(crossing, FALSE) & !c(FALSE, crossing)), axis] <- NA
  }
  data
}

ggplot_layer <- function(layer, frame, strip, free) {
  layer <- clipped(layer, frame)
  data <- if (free) within_frame(layer, frame) else layer$data
  data <- cbind(data, panel = strip, label = layer$label %||% "")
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
