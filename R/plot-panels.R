# A plot is described once, as panels of layers, and then drawn by base graphics or by ggplot2.

panels <- function(x, ...) UseMethod("panels")

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
series_colours <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")

# Open symbols, through which others show.
series_symbols <- c(1L, 2L, 0L, 5L, 4L, 6L, 3L, 8L)

series_line <- function(i) (i - 1L) %% 6L + 1L

# `kind` is one of
#   "points", "line"   at x and y
#   "band"             from y to y2, along x
#   "bars", "boxes"    from x to x2, and from y2 to y
#   "text"             the strings `text`, centred on y, with the share `adj` of each left of x
# Series 0 is the data, in grey. A layer with a `label` appears in the legend. `lwd` and `cex` are
# shares of the usual sizes, and `opacity` below 1 lets crowded marks show through each other. Text
# with a `row` shrinks until it fits in the frame, and in that share of its height; with `room`,
# also in that share of its width.
layer <- function(kind, x, y, x2 = x, y2 = if (kind == "bars") 0 else y, series = 0L, label = NULL,
                  lty = 1L, pch = NULL, lwd = if (series > 0L) 1 else 0.5, cex = 1, opacity = 1,
                  text = NULL, adj = 0, row = NULL, room = NULL) {
  if (length(x) == 0L) {
    return(NULL)
  }
  list(
    kind = kind, data = data.frame(x = x, y = y, x2 = x2, y2 = y2, row.names = NULL),
    series = series, label = label, lty = lty, pch = pch, lwd = lwd, cex = cex, opacity = opacity,
    text = text, adj = adj, row = row, room = room
  )
}

# Separate strokes from (x, y) to (x2, y2), as one line.
strokes <- function(x, y, x2 = x, y2 = y, ...) {
  if (length(x) > 0L) {
    ends <- data.frame(x, y, x2, y2)
    layer("line", c(rbind(ends$x, ends$x2, NA)), c(rbind(ends$y, ends$y2, NA)), ...)
  }
}

# How far the i-th of `count` marks stands from the place that they share.
dodged <- function(i, count, width = 0.6) width * ((i - 0.5) / count - 0.5)

flattened <- function(lists) unlist(lists, recursive = FALSE, use.names = FALSE)

# The limits are those of the frame itself, so curves and bands that span them run edge to edge.
# `ticks` is a list of positions `at` and their `labels`, for the x axis. The first panel of a plot
# has the `legend_title` and any `caption` for them all. `legend` is the corner for a panel alone.
panel <- function(layers, main, xlab, ylab, xlim = NULL, ylim = NULL, legend = "topright",
                  log = "", ticks = NULL, legend_title = NULL) {
  layers <- Filter(length, layers)
  extent <- function(axis) with_margin(coordinates(layers, axis), grepl(axis, log))
  list(
    layers = layers, legend = legend, ticks = ticks, legend_title = legend_title,
    frame = list(
      main = main, xlab = xlab, ylab = ylab, log = log,
      xlim = xlim %||% extent("x"), ylim = ylim %||% extent("y")
    )
  )
}

with_caption <- function(panes, sentences) {
  if (length(sentences) > 0L) panes[[1L]]$caption <- paste(sentences, collapse = " ")
  panes
}

sharing_frames <- function(panes) {
  for (limit in c("xlim", "ylim")) {
    shared <- range(unlist(lapply(panes, function(pane) pane$frame[[limit]])))
    for (i in seq_along(panes)) panes[[i]]$frame[[limit]] <- shared
  }
  panes
}

coordinates <- function(layers, axis) {
  unlist(lapply(layers, function(layer) layer$data[paste0(axis, c("", "2"))]), use.names = FALSE)
}

check_log <- function(log) {
  if (!is_string(log) || !log %in% c("", "x", "y", "xy", "yx")) {
    abort("`log` must be \"x\", \"y\", \"xy\" or \"\".")
  }
  log
}

check_positive <- function(values, name) {
  if (any(values <= 0, na.rm = TRUE)) {
    abort(
      "A log axis needs positive values, but ", quoted(name), " goes down to ",
      format(min(values, na.rm = TRUE)), "."
    )
  }
}

check_log_ends <- function(ends, axis) {
  if (any(ends <= 0)) abort("`", axis, "lim` must be above 0 on a log axis.")
}

# A finished panel on other axes. Limits that a log axis cannot show are found anew.
with_log <- function(panel, log) {
  panel$frame$log <- check_log(log)
  for (axis in strsplit(log, "")[[1L]]) {
    values <- coordinates(Filter(function(layer) layer$kind != "band", panel$layers), axis)
    if (any(values < 0, na.rm = TRUE) || !any(values > 0, na.rm = TRUE)) {
      abort(
        "A log axis needs positive values, which ", quoted(panel$frame[[paste0(axis, "lab")]]),
        " does not have throughout. Leave \"", axis, "\" out of `log`."
      )
    }
    limit <- paste0(axis, "lim")
    if (any(panel$frame[[limit]] <= 0)) panel$frame[[limit]] <- with_margin(values, TRUE)
  }
  panel
}

# Where values lie along an axis, from 0 at one side of the frame to 1 at the other; and back.
frame_share <- function(values, frame, axis) {
  scale <- if (grepl(axis, frame$log)) function(x) log(pmax(x, 0)) else identity
  ends <- scale(frame[[paste0(axis, "lim")]])
  (scale(values) - ends[1L]) / diff(ends)
}

frame_value <- function(share, frame, axis) {
  ends <- frame[[paste0(axis, "lim")]]
  along <- function(ends) ends[1L] + share * diff(ends)
  if (grepl(axis, frame$log)) exp(along(log(ends))) else along(ends)
}

# The factor by which a layer of text must shrink in a frame of `size`. The `widths` of its strings
# and the `height` of their font are in the same unit.
text_shrinkage <- function(layer, frame, size, widths, height) {
  if (is.null(layer$row)) {
    return(1)
  }
  room <- layer[["room"]] %||% (abs(1 - layer$adj - frame_share(layer$data$x, frame, "x")) - 0.005)
  clamp(min(layer$row * size[2L] / height, room * size[1L] / widths), 0.1, 1)
}

probability_range <- c(-0.03, 1.03)

# The range of the values that an axis can show, and a little more.
with_margin <- function(values, logged = FALSE, share = 0.04) {
  values <- values[is.finite(values) & (!logged | values > 0)]
  ends <- if (length(values) == 0L) c(0, 1) else range(if (logged) log(values) else values)
  if (ends[1L] == ends[2L]) ends <- ends + c(-1, 1) * max(abs(ends[1L]) / 10, 0.5)
  ends <- ends + c(-1, 1) * share * diff(ends)
  if (logged) exp(clamp(ends, -700, 700)) else ends
}

along_axis <- function(ends, logged, count) {
  if (logged) {
    return(exp(along_axis(log(ends), FALSE, count)))
  }
  seq(ends[1L], ends[2L], length.out = count)
}

# Areas are cut at the frame. Lines may run ten frames past it, and are cut by the device.
clipped <- function(layer, frame) {
  for (axis in c("x", "y")) {
    ends <- sort(frame[[paste0(axis, "lim")]])
    columns <- paste0(axis, c("", "2"))
    if (!is_area(layer)) ends <- with_margin(ends, grepl(axis, frame$log), 10)
    layer$data[columns] <- lapply(layer$data[columns], clamp, ends[1L], ends[2L])
  }
  layer
}

with_free_corner <- function(panel) {
  marks <- stats::na.omit(do.call(rbind, lapply(panel$layers, `[[`, "data")))
  x <- frame_share(marks$x, panel$frame, "x")
  y <- frame_share(marks$y, panel$frame, "y")
  covered <- crossprod(cbind(x < 0.3, x > 0.7), cbind(y > 0.6, y < 0.4))
  covered[is.na(covered)] <- 0
  panel$legend <- c("topleft", "topright", "bottomleft", "bottomright")[which.min(covered)]
  panel
}

is_area <- function(layer) layer$kind %in% c("band", "bars", "boxes")

layer_colour <- function(layer, colours = series_colours) {
  colour <- if (layer$series > 0L) {
    rep_len(colours, layer$series)[layer$series]
  } else {
    if (is_area(layer)) "grey70" else "grey30"
  }
  faint <- is_area(layer) && layer$series > 0L
  grDevices::adjustcolor(colour, layer$opacity * if (faint) 0.22 else 1)
}

# A layer for each label among some panels. A line has the symbol of any points with its label.
legend_keys <- function(panes) {
  layers <- Filter(function(layer) !is.null(layer$label), flattened(lapply(panes, `[[`, "layers")))
  labels <- vapply(layers, `[[`, "", "label")
  lapply(split(layers, factor(labels, unique(labels))), function(own) {
    of_kind <- function(kind) Find(function(layer) layer$kind == kind, own)
    points <- of_kind("points")
    key <- of_kind("line") %||% points %||% own[[1L]]
    replace(key, "pch", list(points$pch))
  })
}

legend_symbol <- function(key, usual) {
  if (is_area(key)) 15L else key$pch %||% if (key$kind == "points") usual else NA
}

# Each string on lines of about `width` characters. One that fits keeps its spaces.
wrapped <- function(text, width) {
  if (!is.character(text)) {
    return(text)
  }
  vapply(strsplit(text, "\n", fixed = TRUE), function(lines) {
    long <- which(nchar(lines, "width") > width)
    lines[long] <- vapply(lines[long], \(x) paste(strwrap(x, width + 1), collapse = "\n"), "")
    paste(lines, collapse = "\n")
  }, "")
}

# Plain numbers for a log axis, where R would write 1e-02.
log_ticks <- function(ends) {
  at <- grDevices::axisTicks(log10(sort(ends)), log = TRUE, nint = 5L)
  plain <- all(at >= 9e-6 & at <= 1e6)
  list(
    at = at,
    labels = vapply(at, format, "", scientific = !plain, big.mark = if (max(at) >= 1e4) "," else "")
  )
}
