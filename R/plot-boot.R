# Plots of a bootstrap and of the jackknife after it.

#' @export
panels.bootsdist <- function(x, which = "histograms", level = 0.95, # nolint: object_name.
                             type = NULL, ...) {
  check_level(level)
  type <- check_type(type, x$fit)
  if (identical(which, "histograms") && on_levels(x$fit) && type == "blended") {
    return(panels(x$fit, level = level, ...))
  }
  if (identical(which, "histograms") || identical(which, "pairs")) {
    check_no_dots(...)
    return(if (which == "pairs") replicate_pairs(x) else replicate_histograms(x, level, type))
  }
  which <- check_which(which, c("histograms", "pairs"))
  source_panels(list(x), x$fit$label, which, ..., level = level, type = type)
}

# alpha and h run over orders of magnitude, so where they are positive they get a log scale.
replicate_axes <- function(boot, least) {
  free <- free_parameters(boot$fit)
  if (length(free) < least) abort("This plot needs ", counted(least, "free parameter"), ".")
  values <- edge_parameters(replicate_sets(boot))
  lapply(stats::setNames(nm = free), function(name) {
    x <- values[, name]
    logged <- name == "alpha" || (name == "h" && min(x) > 0 && max(x) > 20 * min(x))
    list(
      values = x, scaled = if (logged) log10 else identity,
      label = if (logged) paste0("log10(", name, ")") else name
    )
  })
}

replicate_histograms <- function(boot, level, type) {
  axes <- replicate_axes(boot, 1L)
  ends <- confint(boot, names(axes), level, type)
  estimate <- edge_parameters(fitted_set(boot$fit))[1L, ]
  lapply(names(axes), function(name) {
    axis <- axes[[name]]
    finite <- axis$scaled(axis$values[is.finite(axis$values)])
    bars <- if (length(finite) > 0L) graphics::hist(finite, 25L, plot = FALSE)
    marks <- axis$scaled(c(estimate[[name]], ends[name, ]))
    lines <- lapply(which(is.finite(marks)), function(i) {
      layer("line", marks[i], c(0, max(bars$counts, 1)), series = 1L, lty = min(i, 2L))
    })
    edges <- bars$breaks
    heights <- if (!is.null(bars)) layer("bars", edges[-length(edges)], bars$counts, edges[-1L])
    share <- shown_share(mean(is.infinite(axis$values)))
    main <- paste0(name, if (share != "0%") paste0(": infinite in ", share))
    panel(
      c(list(heights), lines), main, axis$label, "Replicates",
      ylim = c(0, 1.04 * max(bars$counts, 1))
    )
  })
}

replicate_pairs <- function(boot) {
  axes <- replicate_axes(boot, 2L)
  sets <- replicate_sets(boot)
  edge <- sets$edge != "none"
  lapply(utils::combn(names(axes), 2L, simplify = FALSE), function(pair) {
    at <- lapply(pair, function(name) axes[[name]]$scaled(sets$theta[, name]))
    marks <- function(rows, ...) layer("points", at[[1L]][rows], at[[2L]][rows], ...)
    with_free_corner(panel(
      list(marks(!edge, series = 1L), marks(edge, series = 2L, label = "on the edge")), NULL,
      axes[[pair[1L]]]$label, axes[[pair[2L]]]$label
    ))
  })
}

#' @rdname sdist_jackknife
#' @param x A result of `sdist_jackknife()`.
#' @param ... Graphical arguments, as in [plot.fitsdist()].
#' @export
plot.sdist_jackknife <- function(x, ...) {
  draw_panels(panels(x), list(...))
  invisible(x)
}

#' @export
panels.sdist_jackknife <- function(x, ...) { # nolint: object_name.
  check_no_dots(...)
  lapply(unique(x$table$quantity), function(name) {
    lines <- Map(function(side, column) {
      rows <- x$table[x$table$quantity == name & x$table$side == side, ]
      whole <- column == "variance"
      layer(
        "line", rows$B, sqrt(rows[[column]]),
        series = match(side, c("lower", "upper")), lty = if (whole) 1L else 3L,
        label = paste(side, if (whole) "limit" else "Monte Carlo part")
      )
    }, rep(c("lower", "upper"), each = 2L), c("variance", "monte_carlo"))
    top <- max(unlist(lapply(lines, function(line) line$data$y)), 0, na.rm = TRUE)
    panel(lines, name, "B", "Jackknife standard error", ylim = c(0, 1.2 * top), log = "x")
  })
}
