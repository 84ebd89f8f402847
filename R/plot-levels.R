# The share of each level, as a bar with its limits. Groups stand side by side.

shares_plot <- function(fits, label, breaks, ..., by = NULL, bands = NULL, level = 0.95,
                        log = NULL, xlab = NULL, xlim = NULL) {
  given <- names(Filter(length, list(breaks = breaks, log = setdiff(log, ""), ...)))
  if (length(given) > 0L) {
    abort("`", given[1L], "` does not apply to the shares of levels. Choose a plot in `which`.")
  }
  check_xlim(xlim)
  check_level(level)
  bands <- check_flag(bands %||% TRUE, "bands")
  levels <- fit_levels(fits[[1L]])
  half <- 0.4 / length(fits)
  layers <- flattened(lapply(seq_along(fits), function(i) {
    at <- levels + dodged(i, length(fits), 0.8)
    shares <- fitted_shares(fits[[i]])
    ends <- if (bands) share_answer(fits[[i]], level)$ends
    list(
      layer("bars", at - half, shares, at + half, series = if (is.null(by)) 0L else i),
      if (bands) strokes(at, ends[, 1L], y2 = ends[, 2L], series = i, lwd = 0.75),
      layer("points", at, shares, series = i, cex = 1.3, label = if (!is.null(by)) names(fits)[i])
    )
  }))
  title <- paste0("Shares", if (bands) paste(" with", percent_labels(level), "limits"))
  # Groups leave room above the bars for their legend.
  top <- max(coordinates(layers, "y"), na.rm = TRUE) * if (is.null(by)) 1.04 else 1.25
  pane <- panel(
    layers, title, xlab %||% label, "Share", xlim %||% (range(levels) + c(-0.6, 0.6)),
    c(-0.02, 1) * min(top, 1.03), ticks = level_ticks(fits[[1L]]), legend_title = by
  )
  list(with_free_corner(pane))
}

level_ticks <- function(fit) list(at = unname(fit_levels(fit)), labels = names(fit_levels(fit)))

# The other plots of such a fit name the levels on the axis of the variable.
with_level_ticks <- function(panes, which, fit) {
  for (i in which(which %in% c("density", "cdf", "survival") & is_ordinal(fit$sample$unit))) {
    panes[[i]]$ticks <- level_ticks(fit)
  }
  panes
}
