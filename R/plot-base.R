# Draws panels with base graphics.

# A single panel leaves par() alone, so it can share a page or be added to.
draw_panels <- function(panels, dots) {
  force(panels)
  check_graphical(dots)
  if (!is.null(dots[["log"]])) panels <- lapply(panels, with_log, dots[["log"]])
  caption <- if (is.null(dots[["sub"]])) panels[[1L]][["caption"]]
  style <- list(col = series_colours, lwd = 2, pch = 16L, cex = 0.7, lty = NULL)
  styled <- names(dots) %in% names(style)
  style[names(dots)[styled]] <- dots[styled]
  dots <- dots[!styled]
  if (length(panels) > 1L) {
    return(draw_page(panels, dots, style, caption))
  }
  draw_panel(panels[[1L]], dots, style, caption)
  key <- legend_layout(panels, graphics::par("pin") * c(0.5, 0.6), 0.85, least_rows = 12L)
  draw_legend(panels, style, key, panels[[1L]]$legend, inset = 0.01, title.adj = 0.1)
}

check_graphical <- function(dots) {
  if (length(dots) > sum(nzchar(names(dots)))) abort("Graphical arguments must be named.")
  known <- c(names(formals(graphics::plot.default)), names(graphics::par()))
  do.call(check_no_dots, dots[!names(dots) %in% known], quote = TRUE)
}

# Several panels have one title and caption above them, and one legend below. Labels of ticks that
# must be turned are written only at the foot of each column.
draw_page <- function(panels, dots, style, caption) {
  before <- graphics::par(no.readonly = TRUE)
  on.exit(restore_par(before))
  columns <- ceiling(sqrt(length(panels)))
  margins <- c(3.6, 3.6, 2.2, 0.8)
  graphics::par(
    mfrow = c(ceiling(length(panels) / columns), columns), mar = margins, mgp = c(2.3, 0.7, 0)
  )
  page <- graphics::par("din")
  title <- fitted_title(dots[["main"]], 3L, dots, page[1L] - 0.4)
  dots$main <- NULL
  caption <- fitted_text(caption, page[1L] - 0.4, 0.8 / graphics::par("cex"))
  top <- title$height + 0.8 * (title$height > 0) + caption$height + 0.4 * (caption$height > 0)
  key <- legend_layout(panels, page * c(1, 0.2), 0.72 / graphics::par("cex"), least_rows = 1L)
  ticks <- vapply(panels, function(panel) {
    fitted_ticks(panel$ticks, panel$frame, page[2L] / 5 / line_inches())$height
  }, 0)
  bare <- ticks > 1 & fits_ticks(dots) & vapply(seq_along(panels), function(i) {
    identical(panels[[i]]$ticks, panels[i + columns][[1L]]$ticks)
  }, NA)
  moved <- 2.6 * any(bare)
  graphics::par(oma = c(max(ticks) - 1 + moved + key$height, 0, top, 0))
  extra <- mapply(function(name, side) {
    texts <- lapply(panels, function(panel) dots[[name]] %||% panel$frame[[name]])
    max(vapply(texts, function(text) fitted_title(text, side, dots)$height - 1.2, 0), 0)
  }, c("xlab", "ylab", "main"), 1:3)
  margins <- margins + c(extra, 0) - c(moved, 0, 0, 0)
  # On a small page the margins give way, so that there is still a frame to draw in.
  needed <- c(sum(margins[c(2L, 4L)]), sum(margins[c(1L, 3L)])) * line_inches()
  graphics::par(mar = margins * min(0.8 * graphics::par("fin") / needed, 1))
  for (i in seq_along(panels)) {
    draw_panel(panels[[i]], dots, style, depth = if (bare[i]) 0 else max(ticks))
  }
  draw_heading(caption, title, dots, outer = TRUE)
  draw_legend(
    panels, style, key, graphics::grconvertX(0.5, "ndc"), graphics::grconvertY(0, "ndc"),
    xjust = 0.5, yjust = 0, xpd = NA,
    text.width = key$width / graphics::par("pin")[1L] * diff(graphics::par("usr")[1:2])
  )
}

# Setting the layout resets the last three, so they go again afterwards.
restore_par <- function(before) {
  graphics::par(before[setdiff(names(before), c("pin", "plt"))])
  graphics::par(before[c("cex", "mex", "col")])
}

# The labels of the x axis may take `depth` lines of the margin. With none, it has no title either.
draw_panel <- function(panel, dots, style, caption = NULL, depth = NULL) {
  frame <- c(panel$frame, bty = "l", xaxs = "i", yaxs = "i")
  frame[names(dots)] <- dots
  depth <- depth %||% max(graphics::par("mar")[1L] - graphics::par("mgp")[2L] - 1.45, 1)
  fitting <- draw_frame(frame, panel$ticks, dots)
  taken <- if (fitting && depth > 0) draw_ticks(panel$ticks, frame, depth, dots) else 1
  if (depth == 0) frame$xlab <- NULL
  if (!isFALSE(dots[["ann"]] %||% graphics::par("ann"))) draw_titles(frame, caption, taken, dots)
  for (layer in panel$layers) draw_layer(clipped(layer, frame), style, frame)
  graphics::box(bty = frame$bty)
}

# Starts a plot and draws its axes. Returns whether the `labelled` ticks still need their labels.
draw_frame <- function(frame, labelled, dots) {
  for (axis in strsplit(frame$log, "")[[1L]]) check_log_ends(frame[[paste0(axis, "lim")]], axis)
  ticks <- list(
    x = labelled %||% if (grepl("x", frame$log)) log_ticks(frame$xlim),
    y = if (grepl("y", frame$log)) log_ticks(frame$ylim)
  )
  own <- lengths(ticks) > 0L & !c("xaxt", "yaxt") %in% names(dots) & !isFALSE(dots$axes)
  frame[c("xaxt", "yaxt")[own]] <- "n"
  frame[c("bty", "main", "xlab", "ylab")] <- c("n", "", "", "")
  do.call(graphics::plot.default, c(list(NA, type = "n"), frame), quote = TRUE)
  fitting <- own[1L] && !is.null(labelled) && fits_ticks(dots)
  if (fitting) ticks$x$labels <- FALSE
  style <- dots[names(dots) %in% c("las", "cex.axis", "col.axis", "font.axis", "family")]
  for (side in which(own)) do.call(graphics::axis, c(list(side), ticks[[side]], style))
  fitting
}

line_type <- function(layer, style) if (layer$series > 0L) style$lty %||% layer$lty else layer$lty

draw_layer <- function(layer, style, frame) {
  at <- layer$data
  colour <- layer_colour(layer, style$col)
  switch(layer$kind,
    bars = graphics::rect(at$x, at$y2, at$x2, at$y, col = colour, border = "white"),
    boxes = graphics::rect(at$x, at$y2, at$x2, at$y, col = colour, border = colour),
    band = graphics::polygon(c(at$x, rev(at$x)), c(at$y, rev(at$y2)), col = colour, border = NA),
    points = graphics::points(
      at$x, at$y, col = colour, pch = layer$pch %||% style$pch, cex = style$cex * layer$cex
    ),
    text = draw_text(layer, colour, frame),
    line = graphics::lines(
      at$x, at$y, col = colour, lty = line_type(layer, style), lwd = style$lwd * layer$lwd
    )
  )
}

draw_text <- function(layer, colour, frame) {
  cex <- 0.8 * layer$cex
  cex <- cex * text_shrinkage(
    layer, frame, graphics::par("pin"), graphics::strwidth(layer$text, "inches", cex),
    cex * graphics::par("cex") * graphics::par("ps") / 72
  )
  graphics::text(
    layer$data$x, layer$data$y, layer$text, col = colour, adj = c(layer$adj, 0.5), cex = cex
  )
}

draw_legend <- function(panels, style, layout, ...) {
  keys <- legend_keys(panels)
  each <- function(f) unlist(lapply(keys, f))
  if (length(keys) > 0L) {
    graphics::legend(
      ..., legend = names(keys), title = panels[[1L]]$legend_title, bty = "n",
      ncol = layout$columns, cex = layout$cex, seg.len = 2.6,
      lwd = each(function(key) style$lwd * key$lwd),
      col = each(function(key) layer_colour(key, style$col)),
      lty = each(function(key) if (key$kind == "line") line_type(key, style)[1L] else NA),
      pch = each(function(key) legend_symbol(key, style$pch[1L])),
      pt.cex = each(function(key) if (is_area(key)) 1.8 else 0.85), pt.lwd = 1
    )
  }
}
