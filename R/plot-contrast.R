#' Plot contrasts between groups
#'
#' Draws the result of [sdist_contrast()]. Two or more quantiles make a shift function: the
#' difference or the ratio against the probability, in a band of its pointwise limits. Every other
#' quantity has a panel with a point and an interval for each group. The dashed line marks no
#' difference.
#'
#' @param x A result of [sdist_contrast()].
#' @param ... Graphical arguments, as in [plot.fitsdist()].
#' @param log `"y"` puts the contrast on a log axis, as is the default for positive ratios, `"x"`
#'   the probability of a shift function, and `""` neither.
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
  if (grepl("x", log) && !any(shifted)) {
    abort("`log = \"x\"` applies only to a shift function, which needs several `probs`.")
  }
  about$none <- as.double(ratio)
  about$ylab <- paste(if (ratio) "Ratio of" else "Difference in", about$label)
  about$against <- paste("against", paste(c(about[["by"]], rows$reference[1L]), collapse = " = "))
  rest <- rows[!shifted, ]
  c(
    if (any(shifted)) list(with_log(shift_panel(rows[shifted, ], about), log)),
    lapply(unname(split(rest, factor(rest$quantity, unique(rest$quantity)))), function(own) {
      with_log(interval_panel(own, about), sub("x", "", log))
    })
  )
}

shift_panel <- function(rows, about) {
  groups <- split(rows[order(rows$p), ], rows$group[order(rows$p)], drop = TRUE)
  several <- length(groups) > 1L
  name <- paste(c(about[["by"]], names(groups)[1L]), collapse = " = ")
  each <- function(f) Map(f, unname(groups), seq_along(groups))
  result <- panel(
    c(
      each(function(own, i) {
        layer("band", own$p, own$lower, y2 = own$upper, series = i, opacity = length(groups)^-0.4)
      }),
      list(layer("line", 0:1, about$none, lty = 2L)),
      each(function(own, i) {
        label <- if (several) names(groups)[i]
        layer("line", own$p, own$estimate, series = i, label = label, lty = series_line(i))
      }),
      each(function(own, i) {
        if (nrow(own) <= 25L) layer("points", own$p, own$estimate, series = i, cex = 1.2)
      })
    ),
    paste("Quantiles of", if (several) "each group" else name, about$against), "Probability",
    about$ylab, 0:1, legend_title = about[["by"]]
  )
  with_free_corner(result)
}

interval_panel <- function(rows, about) {
  at <- as.integer(rows$group)
  xlim <- c(0.5, nlevels(rows$group) + 0.5)
  name <- paste0(rows$quantity[1L], if (!is.na(rows$p[1L])) " quantile")
  panel(
    list(
      layer("line", xlim, about$none, lty = 2L),
      strokes(at, rows$lower, y2 = rows$upper, series = 1L),
      layer("points", at, rows$estimate, series = 1L, cex = 1.8)
    ),
    paste(capitalised(name), about$against), about[["by"]] %||% "Group", about$ylab, xlim,
    ticks = list(at = seq_len(nlevels(rows$group)), labels = levels(rows$group))
  )
}
