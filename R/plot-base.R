# Draws panels with base graphics.

# A single panel leaves par() alone, so it can share a page or be added to.
draw_panels <- function(panels, dots) {
  force(panels)
  check_graphical(dots)
  if (!is.null(dots[["log"]])) panels <- lapply(panels, with_log, dots[["log"]])
  caption <- c(panels[[1L]][["caption"]], panels[[1L]][["key"]])
  caption <- if (length(caption) > 0L && is.null(dots[["sub"]])) paste(caption, collapse = " ")
  if (length(panels) > 1L) {
    before <- graphics::par(no.readonly = TRUE)
    on.exit(restore_par(before))
    title <- dots$main
    dots$main <- NULL
    columns <- ceiling(sqrt(length(panels)))
    graphics::par(
      mfrow = c(ceiling(length(panels) / columns), columns), mar = c(3.6, 3.6, 2.2, 0.8),
      mgp = c(2.3, 0.7, 0)
    )
    caption <- caption_lines(caption, graphics::par("din")[1L] - 0.4, 0.8)
    top <- 2 * length(title) + caption$height + 0.4 * (caption$height > 0)
    graphics::par(oma = c(0, 0, top, 0))
    for (panel in panels) draw_panel(panel, dots)
    draw_caption(caption, title, dots, outer = TRUE)
  } else if (is.null(caption)) {
    draw_panel(panels[[1L]], dots)
  } else {
    title <- dots[["main"]] %||% panels[[1L]]$frame$main
    draw_panel(panels[[1L]], replace(dots, "main", ""))
    room <- graphics::par("mar")[3L] - 0.6 - 1.4 * !identical(title, "")
    caption <- caption_lines(caption, graphics::par("pin")[1L], 0.8 * graphics::par("cex"), room)
    draw_caption(caption, title, utils::modifyList(list(font.main = 1L), dots), outer = FALSE)
  }
}

# The lines of a caption that is at most `width` inches wide, with their `height` in lines of the
# margin. The type shrinks until they fit in `room`.
caption_lines <- function(caption, width, cex, room = Inf) {
  if (is.null(caption)) {
    return(list(height = 0))
  }
  relative <- cex / graphics::par("cex")
  letter <- graphics::strwidth(caption, "inches", relative) / nchar(caption)
  text <- strwrap(caption, max(0.95 * width / letter, 20))
  height <- relative * length(text) / graphics::par("mex")
  if (height > room && relative > 0.4) {
    return(caption_lines(caption, width, 0.9 * cex, room))
  }
  list(text = text, cex = cex, height = height)
}

draw_caption <- function(caption, title, dots, outer) {
  lines <- length(caption$text)
  if (lines > 0L) {
    graphics::mtext(
      caption$text, line = 0.3 * (!outer) + caption$height * (lines - seq_len(lines)) / lines,
      outer = outer, cex = caption$cex, col = "grey30"
    )
  }
  style <- dots[names(dots) %in% c("cex.main", "col.main", "font.main", "family")]
  line <- if (lines > 0L) caption$height + 0.7 else NA
  do.call(graphics::title, c(list(main = title, line = line, outer = outer), style), quote = TRUE)
}

check_graphical <- function(dots) {
  if (length(dots) > sum(nzchar(names(dots)))) abort("Graphical arguments must be named.")
  known <- c(names(formals(graphics::plot.default)), names(graphics::par()))
  do.call(check_no_dots, dots[!names(dots) %in% known], quote = TRUE)
}

# Setting the layout resets the last three, so they go again afterwards.
restore_par <- function(before) {
  graphics::par(before[setdiff(names(before), c("pin", "plt"))])
  graphics::par(before[c("cex", "mex", "col")])
}

draw_panel <- function(panel, dots) {
  style <- list(col = series_colours, lwd = 2, pch = 16L, cex = 0.7, lty = NULL)
  styled <- names(dots) %in% names(style)
  style[names(dots)[styled]] <- dots[styled]
  frame <- c(panel$frame, bty = "l", font.main = 1L, xaxs = "i", yaxs = "i")
  frame[names(dots)[!styled]] <- dots[!styled]
  for (axis in strsplit(frame$log, "")[[1L]]) check_log_ends(frame[[paste0(axis, "lim")]], axis)
  ticks <- list(
    x = panel$ticks %||% if (grepl("x", frame$log)) log_ticks(frame$xlim),
    y = if (grepl("y", frame$log)) log_ticks(frame$ylim)
  )
  own <- lengths(ticks) > 0L & !c("xaxt", "yaxt") %in% names(dots) & !isFALSE(dots$axes)
  frame[c("xaxt", "yaxt")[own]] <- "n"
  do.call(graphics::plot.default, c(list(NA, type = "n"), replace(frame, "bty", "n")), quote = TRUE)
  axis_style <- dots[names(dots) %in% c("las", "cex.axis", "col.axis", "font.axis", "family")]
  for (side in which(own)) {
    fitting <- if (side == 1L && !is.null(panel$ticks)) list(cex.axis = tick_size(panel$ticks))
    own_style <- utils::modifyList(as.list(fitting), axis_style)
    do.call(graphics::axis, c(list(side), ticks[[side]], own_style))
  }
  for (layer in panel$layers) draw_layer(clipped(layer, frame), style, frame)
  graphics::box(bty = frame$bty)
  draw_legend(labelled_layers(panel$layers), panel[["legend"]], panel$legend_title, style)
}

# axis() drops labels that would touch, so they first shrink a little.
tick_size <- function(ticks) {
  usual <- graphics::par("cex.axis")
  if (length(ticks$at) < 2L || is.null(ticks$labels)) {
    return(usual)
  }
  room <- min(abs(diff(graphics::grconvertX(ticks$at, "user", "inches"))))
  needed <- max(graphics::strwidth(paste0(ticks$labels, "mi"), "inches", usual))
  usual * clamp(room / needed, 0.6, 1)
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

draw_legend <- function(layers, position, title, style) {
  if (length(layers) == 0L || is.null(position)) {
    return(invisible())
  }
  each <- function(f) unlist(lapply(layers, f))
  graphics::legend(
    position, title = title, title.adj = 0.1, inset = 0.01, seg.len = 2.6,
    legend = each(function(layer) layer$label), bty = "n", cex = 0.85,
    lwd = each(function(layer) style$lwd * layer$lwd),
    col = each(function(layer) layer_colour(layer, style$col)),
    lty = each(function(layer) if (layer$kind == "line") line_type(layer, style)[1L] else NA),
    pch = each(function(layer) legend_symbol(layer, style$pch[1L])),
    pt.cex = each(function(layer) if (is_area(layer)) 1.8 else 0.85), pt.lwd = 1
  )
}

legend_symbol <- function(layer, usual) {
  if (is_area(layer)) 15L else if (layer$kind == "points") layer$pch %||% usual else NA
}
