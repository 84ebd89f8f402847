#' Plot contrasts between groups
#'
#' Draws the result of [sdist_contrast()]. Two or more quantiles make a shift function: the
#' difference or the ratio against the probability, in a band of its pointwise limits. Every other
#' quantity has a panel with a point and an interval for each group. The dashed line marks no
#' difference.
#'
#' The contrast of a trend at several rows of `newdata` has a panel for each quantity. It is a curve
#' in a band where one number varies over those rows, with a curve for each level of any factor that
#' varies too. Otherwise each row has a point and an interval. A caption states the values that all
#' the rows share.
#'
#' @param x A result of [sdist_contrast()].
#' @param ... Graphical arguments, as in [plot.fitsdist()].
#' @param log `"y"` puts the contrast on a log axis, as is the default for positive ratios, `"x"`
#'   the probability of a shift function or the number along a curve, and `""` neither.
#' @return `x`, invisibly.
#' @examples
#' fits <- fitsdist(len ~ supp, ToothGrowth, "auto")
#' plot(sdist_contrast(fits, probs = 1:9 / 10))
#' plot(sdist_contrast(fitsdist(weight ~ feed, chickwts, "auto"), "mean", type = "ratio"))
#' @export
plot.sdist_contrast <- function(x, ..., log = NULL) {
  draw_panels(panels(x, log = log), list(...))
  invisible(x)
}

#' @export
panels.sdist_contrast <- function(x, ..., log = NULL) { # nolint: object_name.
  check_no_dots(...)
  about <- attributes(x)
  columns <- c("group", "reference", "quantity", "estimate", "lower", "upper")
  if (is.null(about[["type"]]) || nrow(x) == 0L || !all(columns %in% names(x))) {
    abort("`x` must be a result of sdist_contrast(), or some of its rows as in x[1:3, ].")
  }
  ratio <- about$type == "ratio"
  rows <- data.frame(unclass(x)[columns], p = unname(about$probs[x$quantity]))
  rows$group <- droplevels(as.factor(rows$group))
  shifted <- !is.na(rows$p) & length(unique(stats::na.omit(rows$p))) > 1L
  log <- check_log(log %||% if (ratio && all(rows$estimate > 0, na.rm = TRUE)) "y" else "")
  about$none <- as.double(ratio)
  about$ylab <- paste(if (ratio) "Ratio of" else "Difference in", about$label)
  about$against <- paste("against", paste(c(about[["by"]], rows$reference[1L]), collapse = " = "))
  covariates <- list2DF(unclass(x)[intersect(about[["covariates"]], names(x))], nrow(x))
  covariates <- Filter(function(column) is.atomic(column) && is.null(dim(column)), covariates)
  known <- !is.na(rows$estimate) | ncol(covariates) == 0L
  if (!any(known)) abort("`x` has no estimate to draw.")
  covariates <- covariates[known, , drop = FALSE]
  varied <- distinct_counts(covariates) > 1L
  panes <- if (any(varied)) {
    row_panels(rows[known, ], covariates[varied], about, log)
  } else {
    quantity_panels(rows[known, ], shifted[known], about, log)
  }
  if (!all(varied)) {
    held <- described_values(covariates[1L, !varied, drop = FALSE])
    panes <- with_caption(panes, c(panes[[1L]][["caption"]], paste0("At ", in_words(held), ".")))
  }
  panes
}

quantity_panels <- function(rows, shifted, about, log) {
  if (grepl("x", log) && !any(shifted)) {
    abort("`log = \"x\"` applies only to a shift function, which needs several `probs`.")
  }
  c(
    if (any(shifted)) list(with_log(shift_panel(rows[shifted, ], about), log)),
    lapply(by_quantity(rows[!shifted, ]), function(own) {
      with_log(interval_panel(own, about, any(shifted)), sub("x", "", log))
    })
  )
}

by_quantity <- function(rows) unname(split(rows, match(rows$quantity, rows$quantity)))

shift_panel <- function(rows, about) {
  groups <- split(rows[order(rows$p), ], rows$group[order(rows$p)], drop = TRUE)
  several <- length(groups) > 1L
  name <- paste(c(about[["by"]], names(groups)[1L]), collapse = " = ")
  curves <- Map(function(own, label, i) {
    c(
      curve_layers(own, own$p, i, if (several) label, length(groups)),
      if (nrow(own) <= 25L) list(layer("points", own$p, own$estimate, series = i, cex = 1.2))
    )
  }, groups, names(groups), match(names(groups), levels(rows$group)))
  result <- panel(
    c(list(layer("line", 0:1, about$none, lty = 2L)), flattened(curves)),
    paste("Quantiles of", if (several) "each group" else name, about$against), "Probability",
    about$ylab, 0:1, legend_title = about[["by"]]
  )
  with_free_corner(result)
}

# Beside a shift function, each group keeps the colour that it has there.
interval_panel <- function(rows, about, coloured) {
  xlim <- c(0.5, nlevels(rows$group) + 0.5)
  intervals <- lapply(split(rows, rows$group, drop = TRUE), function(own) {
    at <- as.integer(own$group)
    interval_layers(own, at, if (coloured) at[1L] else 1L)
  })
  panel(
    c(list(layer("line", xlim, about$none, lty = 2L)), flattened(intervals)),
    paste(quantity_title(rows), about$against), about[["by"]] %||% "Group", about$ylab, xlim,
    ticks = list(at = seq_len(nlevels(rows$group)), labels = levels(rows$group))
  )
}

interval_layers <- function(rows, at, series, label = NULL) {
  list(
    strokes(at, rows$lower, y2 = rows$upper, series = series),
    layer("points", at, rows$estimate, series = series, label = label, cex = 1.8)
  )
}

# The curve of one among `count` series, in its band.
curve_layers <- function(rows, at, series, label, count) {
  list(
    layer("band", at, rows$lower, y2 = rows$upper, series = series, opacity = count^-0.4),
    layer("line", at, rows$estimate, series = series, label = label, lty = series_line(series))
  )
}

quantity_title <- function(rows) {
  name <- sub("^sd$", "SD", rows$quantity[1L])
  capitalised(paste0(name, if (endsWith(name, "%")) " quantile"))
}

# The contrasts of a trend at the rows of `covariates`, all of which vary.
row_panels <- function(rows, covariates, about, log) {
  axis <- contrast_axis(covariates, rows)
  if (grepl("x", log) && !axis$curved) {
    abort("`log = \"x\"` applies only where a number varies over the rows of `newdata`.")
  }
  several <- nlevels(rows$group) > 1L
  kinds <- c(if (several) stats::setNames(list(rows$group), about$by), axis$by)
  rows$series <- if (length(kinds) > 0L) interaction(kinds, drop = TRUE, sep = ", ") else factor(1)
  rows$at <- axis$at
  about$legend <- if (length(kinds) > 0L) toString(names(kinds))
  quantities <- by_quantity(rows)
  panes <- lapply(quantities, function(own) with_log(row_panel(own, axis, about), log))
  alike <- vapply(quantities, function(own) !is.na(own$p[1L]), NA)
  if (any(alike)) panes[alike] <- sharing_frames(panes[alike])
  who <- if (several) "each level" else paste(about$by, "=", levels(rows$group))
  caption <- paste0("Contrast of ", who, " ", about$against, ".")
  with_caption(lapply(panes, with_free_corner), caption)
}

# Rows make curves if a number takes three values or more for each level of the other columns.
contrast_axis <- function(covariates, rows) {
  numbers <- Filter(function(x) !is.factor(x) && is.numeric(unclass(x)), covariates)
  along <- names(which.max(distinct_counts(numbers)))
  by <- covariates[setdiff(names(covariates), along)]
  if (length(along) == 1L) {
    x <- covariates[[along]]
    sizes <- lengths(lapply(split(x, crossed(by)), unique))
    if (min(sizes) >= 3L && length(sizes) * nlevels(rows$group) <= length(series_colours)) {
      layout <- axis_layout(x, TRUE, TRUE, FALSE)
      return(list(curved = TRUE, at = layout$at, ticks = layout$ticks, name = along, by = by))
    }
  }
  shown <- lapply(covariates, function(x) if (is.numeric(x)) signif(x, 4L) else as.character(x))
  labels <- do.call(paste, c(unname(shown), sep = ", "))
  keys <- do.call(paste, unname(as.list(covariates)))
  first <- which(!duplicated(keys))
  named <- ncol(covariates) <= 3L
  list(
    curved = FALSE, at = match(keys, keys[first]),
    name = if (named) toString(names(covariates)) else "Row of newdata",
    ticks = list(at = seq_along(first), labels = if (named) labels[first] else seq_along(first))
  )
}

row_panel <- function(rows, axis, about) {
  count <- nlevels(rows$series)
  xlim <- if (axis$curved) range(rows$at) else range(axis$at) + c(-0.5, 0.5)
  layers <- Map(function(own, name, i) {
    own <- own[order(own$at), ]
    label <- if (!is.null(about[["legend"]])) name
    if (axis$curved) {
      curve_layers(own, own$at, i, label, count)
    } else {
      interval_layers(own, own$at + dodged(i, count), i, label)
    }
  }, split(rows, rows$series), levels(rows$series), seq_len(count))
  panel(
    c(list(layer("line", xlim, about$none, lty = 2L)), flattened(layers)), quantity_title(rows),
    axis$name, about$ylab, xlim, ticks = axis$ticks, legend_title = about[["legend"]]
  )
}
