# Writes a few notes in the nearest clear space of a panel, with a thin line to what each describes.

# The frame is cut into this many cells each way.
frame_cells <- 100L

# The share of the frame that a letter takes: in one of four panels, and then as the type shrinks.
letter_widths <- c(0.02, 0.016, 0.013, 0.01, 0.007)

# Each text gets a stretch in which nothing is drawn, and shrinks if it would not fit in that on the
# device. So it is clear at any size.
with_clear_notes <- function(panel, notes) {
  if (is.null(notes)) {
    return(panel)
  }
  frame <- panel$frame
  notes <- notes_in_frame(notes, frame)
  row <- min(tallest_row, 0.7 / nrow(notes))
  taken <- taken_cells(panel)
  written <- taken & FALSE
  # Of notes at one height, that furthest from the ink goes first, and the others' lines pass it by.
  apart <- abs(notes$from - mean(row(taken)[taken]) / frame_cells)
  for (i in order(-notes$height, -apart)) {
    place <- clear_place(taken, written, notes[i, ], row)
    ends <- c(place$start, place$start + place$width)
    x <- c(notes$from[i], place$x)
    y <- c(notes$height[i], place$y)
    written <- with_box(written, ends, place$height + c(-0.45, 0.45) * row)
    taken <- with_path(taken | written, x, y)
    panel$layers <- c(panel$layers, list(
      layer(
        "line", frame_value(x, frame, "x"), frame_value(y, frame, "y"), lwd = 0.3, opacity = 0.6
      ),
      layer(
        "text", frame_value(place$start + place$adj * place$width, frame, "x"),
        frame_value(place$height, frame, "y"), series = notes$series[i], text = notes$text[i],
        adj = place$adj, row = row, room = place$width
      )
    ))
  }
  panel
}

cell_of <- function(share) clamp(floor(share * frame_cells) + 1, 1, frame_cells)

with_box <- function(cells, x, y) {
  if (isTRUE(all(c(max(x), max(y)) >= 0, c(min(x), min(y)) <= 1))) {
    cells[cell_of(x[1L]):cell_of(x[2L]), cell_of(y[1L]):cell_of(y[2L])] <- TRUE
  }
  cells
}

# The cells that a line passes through, as a matrix that indexes them.
path_cells <- function(x, y) {
  steps <- ceiling(2 * frame_cells * pmax(abs(diff(x)), abs(diff(y)))) + 1
  steps[is.na(steps)] <- 0
  from <- rep(seq_along(steps), steps)
  share <- sequence(steps) / steps[from]
  places <- cbind(c(x, x[from] + share * diff(x)[from]), c(y, y[from] + share * diff(y)[from]))
  cell_of(places[which(rowSums(places >= 0 & places <= 1) == 2L), , drop = FALSE])
}

with_path <- function(cells, x, y) replace(cells, path_cells(x, y), TRUE)

# Bands are pale, and text can be read on them.
taken_cells <- function(panel) {
  cells <- matrix(FALSE, frame_cells, frame_cells)
  for (layer in Filter(function(layer) layer$kind != "band", panel$layers)) {
    at <- Map(function(values, axis) {
      clamp(frame_share(values, panel$frame, axis), -10, 10)
    }, layer$data, c("x", "y"))
    if (layer$kind == "line") {
      cells <- with_path(cells, at$x, at$y)
      next
    }
    x <- cbind(at$x, at$x2)
    y <- cbind(at$y, at$y2)
    if (layer$kind == "text") {
      x[, 2L] <- at$x + (1 - 2 * layer$adj) * letter_widths[1L] * nchar(layer$text)
    }
    reach <- switch(layer$kind, points = 0.007 * layer$cex, text = tallest_row / 3, 0)
    for (i in seq_len(nrow(x))) {
      cells <- with_box(cells, range(x[i, ]) + c(-1, 1) * reach, range(y[i, ]) + c(-1, 1) * reach)
    }
  }
  with_legend_box(cells, panel)
}

with_legend_box <- function(cells, panel) {
  labels <- names(legend_keys(list(panel)))
  if (length(labels) == 0L) {
    return(cells)
  }
  along <- function(size, low, high) {
    side <- if (grepl(low, panel$legend)) 0 else if (grepl(high, panel$legend)) 1 else 0.5
    side * (1 - size) + c(0, size)
  }
  with_box(
    cells, along(min(0.2 + letter_widths[1L] * max(nchar(labels)), 0.6), "left", "right"),
    along(min(tallest_row * (length(labels) + 2), 0.6), "bottom", "top")
  )
}

# The best place for a note: it covers least, is nearest, and needs the least shrinking. Its line
# crosses nothing that is `written`, if one of the better places allows that.
clear_place <- function(taken, written, note, row) {
  totals <- rbind(0, cbind(0, t(apply(apply(taken, 2L, cumsum), 1L, cumsum))))
  tall <- max(round(0.85 * row * frame_cells), 1)
  widths <- ceiling(letter_widths * (nchar(note$text) + 3) * frame_cells)
  widths <- unique(pmin(widths, frame_cells - 4L))
  places <- do.call(rbind, lapply(widths, function(wide) {
    i <- seq_len(frame_cells - wide - 1L)
    j <- seq_len(frame_cells - tall + 1L)
    covered <- totals[i + wide + 2L, j + tall] - totals[i, j + tall] - totals[i + wide + 2L, j] +
      totals[i, j]
    cbind(start = i, height = rep(j - 1 + tall / 2, each = length(i)), width = wide, c(covered))
  }))
  covered <- places[, 4L]
  places <- as.data.frame(places[, -4L] / frame_cells)
  # The line ends at the nearest side of the text, or under or over its middle.
  places$adj <- clamp(round(2 * (note$from - places$start) / places$width), 0, 2) / 2
  places$x <- places$start + places$adj * places$width + 0.012 * (places$adj - 0.5)
  places$y <- places$height + (places$adj == 0.5) * sign(note$height - places$height) * 0.4 * row
  distance <- sqrt((places$x - note$from)^2 + (places$y - note$height)^2)
  shrinking <- 1.5 * log(max(widths) / frame_cells / places$width)^2
  best <- utils::head(order(2 * covered + distance + shrinking), 2000L)
  best <- best[covered[best] <= covered[best[1L]]]
  unobstructed <- function(k) {
    !any(written[path_cells(c(note$from, places$x[k]), c(note$height, places$y[k]))])
  }
  places[Find(unobstructed, best) %||% best[1L], ]
}
