# Fits titles, captions, legends and the labels of ticks into the margins of base graphics. Widths
# are in inches, and heights in lines of the margin.

line_inches <- function() graphics::par("cin")[2L] * graphics::par("cex") * graphics::par("mex")

# The `text` wrapped to `width`, with its `cex` and `height`. The type shrinks until it fits in
# `room`. An expression is left as it is.
fitted_text <- function(text, width, cex, room = Inf) {
  if (length(text) == 0L || identical(text, "")) {
    return(list(height = 0))
  }
  if (!is_string(text)) {
    return(list(text = text, cex = cex, height = cex))
  }
  for (cex in cex * 0.93^(0:12)) {
    whole <- graphics::strwidth(text, "inches", cex)
    lines <- if (whole > width) wrapped(text, 0.93 * nchar(text, "width") * width / whole) else text
    height <- cex * line_count(lines) / graphics::par("mex")
    if (height <= room && graphics::strwidth(lines, "inches", cex) <= width) break
  }
  list(text = lines, cex = cex, height = height)
}

line_count <- function(text) max(lengths(strsplit(text, "\n", fixed = TRUE)), 1L)

# A title is centred on the frame, and may run into the margins at its ends.
fitted_title <- function(text, side, dots, width = NULL) {
  ends <- if (side == 2L) c(1L, 3L) else c(2L, 4L)
  width <- width %||% (graphics::par("pin")[ends[2L] %% 2L + 1L] + min(graphics::par("mai")[ends]))
  size <- if (side == 3L) "cex.main" else "cex.lab"
  cex <- dots[[size]] %||% graphics::par(size)
  fitted_text(text, width, cex, max(1.9, cex * if (is_string(text)) line_count(text) else 1))
}

draw_title <- function(title, name, dots, ...) {
  size <- if (name == "main") "cex.main" else "cex.lab"
  style <- dots[grepl("^(col|font)[.](main|lab)$|^(family|adj)$", names(dots))]
  if (title$height > 0) {
    own <- stats::setNames(title[c("text", "cex")], c(name, size))
    do.call(graphics::title, c(own, style, list(...)), quote = TRUE)
  }
}

# The labels of the x axis have `taken` so many lines.
draw_titles <- function(frame, caption, taken, dots) {
  lines <- dots[["mgp"]] %||% graphics::par("mgp")
  margins <- graphics::par("mar")
  x <- fitted_title(frame[["xlab"]], 1L, dots)
  below <- max(lines[1L], lines[2L] + taken + 0.35) + max(x$height - 1.2, 0)
  draw_title(x, "xlab", dots, line = below, xpd = NA)
  y <- fitted_title(frame[["ylab"]], 2L, dots)
  beside <- if (y$height > 1.2) min(lines[1L], margins[2L] - y$height) else lines[1L]
  draw_title(y, "ylab", dots, line = beside)
  main <- fitted_title(frame[["main"]], 3L, dots)
  caption <- fitted_text(caption, graphics::par("pin")[1L], 0.8, margins[3L] - 0.8 - main$height)
  draw_heading(caption, main, utils::modifyList(list(font.main = 1L), dots), outer = FALSE)
}

draw_heading <- function(caption, title, dots, outer) {
  if (caption$height > 0) {
    graphics::mtext(
      caption$text, line = 0.3 * !outer, outer = outer, cex = caption$cex * graphics::par("cex"),
      col = "grey30"
    )
  }
  line <- if (caption$height > 0) caption$height + 0.7 else NA
  draw_title(title, "main", dots, line = line, outer = outer)
}

# The `columns` of a legend, the `width` of their text, its `cex` and its `height`. It shrinks, up
# to a point, until it fits in a box of `size` inches.
legend_layout <- function(panels, size, cex, least_rows) {
  labels <- names(legend_keys(panels))
  if (length(labels) == 0L) {
    return(list(height = 0))
  }
  for (cex in cex * 0.93^(0:6)) {
    width <- max(graphics::strwidth(labels, "inches", cex)) + 0.1
    columns <- floor(size[1L] / (width + 3.5 * cex * line_inches()))
    rows <- clamp(ceiling(length(labels) / max(columns, 1)), least_rows, length(labels))
    height <- cex * (rows + 1 + !is.null(panels[[1L]]$legend_title))
    if (columns >= 1 && height * line_inches() <= size[2L]) break
  }
  list(
    columns = ceiling(length(labels) / rows), width = width, cex = cex,
    height = min(height, 2 * size[2L] / line_inches())
  )
}

# Labels that the user has turned or sized are left to axis().
fits_ticks <- function(dots) {
  (dots[["las"]] %||% graphics::par("las")) < 2L && is.null(dots[["cex.axis"]])
}

# axis() would drop labels that touch, and every group needs its name. So they are wrapped, then
# shrink a little, and then are turned, within `depth`.
fitted_ticks <- function(ticks, frame, depth) {
  at <- frame_share(as.double(ticks$at), frame, "x")
  seen <- which(at >= 0 & at <= 1)
  if (length(seen) == 0L) {
    return(list(height = 1))
  }
  whole <- graphics::par("pin")[1L]
  room <- whole * min(diff(sort(at[seen])), 1)
  left <- whole * min(at[seen]) + graphics::par("mai")[2L]
  deep <- depth * line_inches()
  usual <- graphics::par("cex.axis")
  plain <- as.character(ticks$labels[seen])
  word <- max(nchar(unlist(strsplit(plain, " ", fixed = TRUE))), 1L)
  texts <- lapply(c(Inf, max(nchar(plain)) / 2 + 3, word), wrapped, text = plain)
  ways <- Map(function(labels, angle) {
    wide <- max(graphics::strwidth(labels, "inches", usual))
    tall <- line_count(labels) * usual * line_inches()
    turn <- c(cospi(angle / 180), sinpi(angle / 180))
    down <- sum(turn * c(tall, wide))
    across <- if (angle == 0) wide + usual * line_inches() / 2 else 0.85 * tall / turn[2L]
    share <- min(1, room / across, deep / down, if (angle == 45) left / (wide * turn[1L]))
    list(
      at = ticks$at[seen], labels = labels, angle = angle, share = share, cex = usual * share,
      height = max(share * down / line_inches(), 1)
    )
  }, texts, rep(c(0, 45, 90), each = 3L))
  shares <- vapply(ways, `[[`, 0, "share")
  ways[[which.max(pmin(shares, 0.7))]]
}

# Returns the lines that the labels take.
draw_ticks <- function(ticks, frame, depth, dots) {
  ticks <- fitted_ticks(ticks, frame, depth)
  gap <- ((dots[["mgp"]] %||% graphics::par("mgp"))[2L] + 0.15) * line_inches()
  y <- graphics::grconvertY(-gap / graphics::par("pin")[2L], "npc")
  if (!is.null(ticks$at)) {
    graphics::text(
      ticks$at, y, ticks$labels, srt = ticks$angle, cex = ticks$cex, xpd = NA,
      adj = if (ticks$angle == 0) c(0.5, 1) else c(1, 0.5), family = dots[["family"]],
      col = dots[["col.axis"]] %||% graphics::par("col.axis"),
      font = dots[["font.axis"]] %||% graphics::par("font.axis")
    )
  }
  ticks$height
}
