# The names of centile curves, which stand on the curves in place of a legend.

# Makes room at the right, and writes each curve's name there, as near to its end as the others
# allow. `crowd` is how many times smaller than the page the panel is.
with_curve_names <- function(part, crowd) {
  frame <- part$frame
  curves <- Filter(function(layer) !is.null(layer$text), part$layers)
  forth <- function(x, axis) if (grepl(axis, frame$log)) log(pmax(x, 0)) else x
  back <- function(x, axis) if (grepl(axis, frame$log)) exp(x) else x
  ends <- do.call(rbind, lapply(curves, function(curve) {
    utils::tail(curve$data[!is.na(curve$data$x), ], 1L)
  }))
  xlim <- forth(frame$xlim, "x")
  ylim <- forth(frame$ylim, "y")
  names <- vapply(curves, `[[`, "", "text")
  gap <- min(0.04 * crowd, 1 / (length(curves) + 1)) * diff(ylim)
  y <- rev(spread_out(rev(clamp(forth(ends$y, "y"), ylim[1L], ylim[2L])), gap, ylim))
  x <- forth(ends$x, "x") + 0.008 * crowd * diff(xlim)
  labels <- Map(function(curve, x, y) {
    layer("text", back(x, "x"), back(y, "y"), series = curve$series, text = curve$text)
  }, curves, x, y)
  part$layers <- c(part$layers, labels)
  part$frame$xlim <- back(xlim + c(0, 0.016 * max(nchar(names)) * crowd * diff(xlim)), "x")
  part
}

# The rising values nearest to `at` that are `gap` apart, and half of that inside the `limits`.
spread_out <- function(at, gap, limits) {
  steps <- gap * (seq_along(at) - 1)
  first <- stats::isoreg(at - steps)$yf
  clamp(first, limits[1L] + gap / 2, limits[2L] - gap / 2 - max(steps)) + steps
}
