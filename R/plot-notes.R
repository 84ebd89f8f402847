# Writes text beside the points and curves of a panel. Each has a row of its own, so none overlap.

new_notes <- function(x, y, text, series) {
  if (length(x) > 0L) data.frame(x, y, text, series, row.names = NULL)
}

# A row is no taller than this share of the frame, which suits text in a small panel.
tallest_row <- 0.06

# The notes that can be seen, with their shares of the frame: `from` the left, and their `height`.
notes_in_frame <- function(notes, frame) {
  x <- frame_share(notes$x, frame, "x")
  y <- frame_share(notes$y, frame, "y")
  # A limit that is infinite, or 0 on a log axis, lies at the side of the frame.
  x[is.infinite(x)] <- x[is.infinite(x)] > 0
  y[is.infinite(y)] <- y[is.infinite(y)] > 0
  cbind(notes, from = x, height = y)[which(x >= 0 & x <= 1 & y >= 0 & y <= 1), ]
}

# A note keeps clear of the curves and points that cross its row. It goes on the side with more
# room.
with_notes <- function(panel, notes) {
  frame <- panel$frame
  if (!is.null(notes)) notes <- notes_in_frame(notes, frame)
  if (NROW(notes) == 0L) {
    return(panel)
  }
  row <- min(tallest_row, 0.98 / nrow(notes))
  notes$row <- spread_rows(notes$height, row)
  taken <- taken_stretch(panel$layers, frame, notes, row)
  notes$adj <- as.double(taken[, 1L] > 1 - taken[, 2L])
  side <- 1 - 2 * notes$adj
  notes$start <- ifelse(side > 0, taken[, 2L], taken[, 1L]) + 0.025 * side
  value <- function(share, axis) frame_value(share, frame, axis)
  leaders <- strokes(
    value(notes$from, "x"), value(notes$height, "y"), value(notes$start - 0.005 * side, "x"),
    value(notes$row, "y"), lwd = 0.3, opacity = 0.45
  )
  text <- lapply(split(notes, notes[c("series", "adj")], drop = TRUE), function(own) {
    layer(
      "text", value(own$start, "x"), value(own$row, "y"), series = own$series[1L], text = own$text,
      adj = own$adj[1L], row = row
    )
  })
  panel$layers <- c(panel$layers, list(leaders), unname(text))
  # Notes may fill the corners beside a curve, but not the far side of its middle.
  corners <- paste0(ifelse(notes$row > 0.5, "top", "bottom"), ifelse(side > 0, "right", "left"))
  if (any(corners[abs(notes$row - 0.5) > 0.2] == panel$legend)) panel$legend <- "right"
  panel
}

# Makes room at the right, and writes the `text` of each curve there, as near to its end as the
# others allow. The page is `crowd` times as wide as the panel.
with_curve_names <- function(panel, crowd) {
  curves <- Filter(function(layer) layer$kind == "line" && !is.null(layer$text), panel$layers)
  if (length(curves) == 0L) {
    return(panel)
  }
  ends <- do.call(rbind, lapply(curves, function(curve) {
    utils::tail(curve$data[!is.na(curve$data$x), ], 1L)
  }))
  frame <- panel$frame
  row <- min(0.045 * sqrt(crowd), 1 / (length(curves) + 1))
  x <- frame_value(frame_share(ends$x, frame, "x") + 0.008 * crowd, frame, "x")
  y <- rev(spread_rows(rev(clamp(frame_share(ends$y, frame, "y"), 0, 1)), row))
  panel$layers <- c(panel$layers, Map(function(curve, x, y) {
    layer("text", x, y, series = curve$series, text = curve$text, row = row)
  }, curves, x, frame_value(y, frame, "y")))
  room <- 0.02 * max(nchar(vapply(curves, `[[`, "", "text"))) * crowd
  panel$frame$xlim <- frame_value(c(0, 1 + room), frame, "x")
  panel
}

# The heights nearest to `y` that are at least `gap` apart, and inside the frame.
spread_rows <- function(y, gap) {
  offset <- gap * (seq_along(y) - 1)
  level <- clamp(stats::isoreg(sort(y) - offset)$yf, gap / 2 + 0.005, 0.995 - gap / 2 - max(offset))
  (level + offset)[rank(y, ties.method = "first")]
}

# For each note, the least and the greatest share of the x axis that is drawn on in its row.
taken_stretch <- function(layers, frame, notes, row) {
  layers <- Filter(function(layer) layer$kind %in% c("line", "points"), layers)
  points <- lapply(layers, function(layer) {
    x <- clamp(frame_share(layer$data$x, frame, "x"), 0, 1)
    y <- clamp(frame_share(layer$data$y, frame, "y"), -1, 2)
    if (layer$kind == "points") {
      return(cbind(x, y))
    }
    # A line is taken at many places between its corners.
    along <- seq(1, length(x), length.out = max(length(x), 400L))
    between <- function(z) z[floor(along)] + along %% 1 * (z[ceiling(along)] - z[floor(along)])
    cbind(between(x), between(y))
  })
  points <- stats::na.omit(do.call(rbind, c(list(matrix(0, 0L, 2L)), points)))
  t(vapply(seq_len(nrow(notes)), function(i) {
    near <- points[abs(points[, 2L] - notes$row[i]) < 0.6 * min(row, 0.05), 1L]
    ends <- range(notes$from[i], near)
    # Where a curve runs along the row, no side is clear of it.
    if (max(ends[1L], 1 - ends[2L]) < 0.3) rep(notes$from[i], 2L) else ends
  }, double(2L)))
}
