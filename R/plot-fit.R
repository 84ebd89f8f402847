#' Plot a fit
#'
#' Draws the data against the fit. By default there are four panels: the histogram with the density,
#' the distribution function, and the Q-Q and P-P plots. A fit on ordered levels has one panel
#' instead, with the share of each level and its limits.
#'
#' The band of the Q-Q plot is the envelope in which each point of a sample from the fit would lie,
#' so a run of points outside it shows misfit. It allows for rounding, and roughly for sampling
#' weights and censoring; censored data with no exact value get none. Where every value is a point
#' mass, each has a bar that would hold most of its points. The other bands are pointwise
#' confidence intervals for the curve.
#'
#' Up to 50 exact values are drawn as points on the distribution function, and more as steps. Tied
#' values stand side by side in the Q-Q, P-P and return level plots. Above 2,000 values, points are
#' thinned, but not in the tails.
#'
#' A point mass is a spike beside the density, with its share written on it if that is large, and a
#' jump in the distribution function. A fit on whole numbers shows the probability of each count. In
#' a Q-Q plot, points that coincide are drawn larger. The bars of rounded data end between the
#' recorded values. A refined density with peaks much narrower than the bars is drawn smoothed, and
#' its axis says so.
#'
#' The histograms of groups are outlines in the colours of their curves, and the bars of few counts
#' stand side by side. Where bars hold several counts, a count with 5% of its group keeps its own.
#'
#' Censored data are shown by the estimate of Kaplan and Meier or of Turnbull. Where that says only
#' that some share lies between two values, it is drawn as a rectangle. Non-detects and
#' right-censored values are marked on the curve. In the histogram, the share beyond a limit is
#' spread over paler bars. With delayed entry, both the data and the fit are shown given a value
#' above the first entry.
#'
#' A single panel leaves [par()] alone, so it can share a page or be added to. Several panels have
#' one legend, below them. Long titles and names of groups are wrapped, shrunk or turned to fit.
#'
#' @param x A result of [fitsdist()].
#' @param which Any of `"density"`, `"cdf"`, `"qq"`, `"pp"`, `"graphical"`, `"survival"` and
#'   `"return"`, or their numbers. `"survival"` is the probability of exceeding each value.
#'   `"return"` is the level that is exceeded once in so many observations, or years.
#'   `"graphical"` is the log density against log F, on which the graphical method rests.
#' @param breaks The number of bins of the histogram, or their edges.
#' @param ... Graphical arguments. `col`, `lwd` and `lty` style the fit, and `pch` and `cex` the
#'   points. The rest, such as `main` and `ylim`, go to [plot.default()].
#' @param log `"x"` puts the variable on a log axis, `"y"` the vertical axis of the density, the
#'   distribution and survival functions or the return levels, and `""` neither. A Q-Q or P-P plot
#'   that is drawn alone takes either for both of its axes. The default is `"x"` where a fit on the
#'   log scale spans orders of magnitude. Zeros cannot be shown there.
#' @param xlab,xlim The title and the limits of the x axis. With several panels they apply only to
#'   the axes that are in the units of the data.
#' @param bands Whether to draw the bands. By default every fit has the envelope of its Q-Q plot,
#'   and an automatic fit has intervals around its curves. For other fits `TRUE` adds the
#'   default limits of [sdist_estimate()], which need not hold the curve. More than eight groups
#'   have no bands by default.
#' @param level The confidence level of the bands.
#' @param labels A name for each row of the data, in their own order. `NA` or `""` leaves a point
#'   unnamed, and up to 100 can be named. The names go on the first panel among `"cdf"`,
#'   `"survival"`, `"qq"` and `"return"`, and shrink as far as they must to stay apart. For fits by
#'   group, give a list with the names of each group, as [split()] makes it.
#' @param mark Probabilities whose quantiles are drawn with their limits, on the panels `"density"`,
#'   `"cdf"`, `"survival"` and `"return"`. A number above 1 is a return period. The limits are those
#'   of [sdist_estimate()] at `level`.
#' @param per_year The number of observations in a year, which puts return periods in years. It is 1
#'   for yearly maxima and 365.25 for daily values.
#' @return `x`, invisibly.
#' @seealso [sdist-tidiers] for the same plots in ggplot2.
#' @examples
#' fit <- fitsdist(rivers, "auto", label = "Length (miles)")
#' plot(fit)
#' plot(fit, "survival", log = "xy", main = "North American rivers")
#' plot(fitsdist(mtcars$mpg, "auto"), "cdf", labels = rownames(mtcars), mark = 0.05)
#' plot(fitsdist(Nile, "auto"), "return", per_year = 1, mark = 100)
#' @export
plot.fitsdist <- function(x, which = NULL, breaks = NULL, ..., log = NULL, xlab = NULL, xlim = NULL,
                          bands = NULL, level = 0.95, labels = NULL, mark = NULL, per_year = NULL) {
  panes <- panels(
    x, which, breaks, log = log, xlab = xlab, xlim = xlim, bands = bands, level = level,
    labels = labels, mark = mark, per_year = per_year
  )
  draw_panels(panes, list(...))
  invisible(x)
}

#' @rdname fitsdist-groups
#' @export
plot.fitsdist_groups <- plot.fitsdist

#' @export
panels.fitsdist <- function(x, which = NULL, breaks = NULL, ...) { # nolint: object_name.
  if (is.null(which) && on_levels(x)) {
    return(shares_plot(list(x), x$label, breaks, ...))
  }
  which <- check_which(which %||% c(1:3, if (x$method == "graphical") 5L else 4L))
  source_panels(list(x), x$label, which, breaks, ...)
}

panel_names <- c("density", "cdf", "qq", "pp", "graphical", "survival", "return")

check_which <- function(which, alone = NULL) {
  if (is.numeric(which) && all(which %in% seq_along(panel_names))) which <- panel_names[which]
  if (length(which) == 0L || !is.character(which) || !all(which %in% panel_names)) {
    abort(
      "`which` must be numbers from 1 to ", length(panel_names), ", or names from ",
      quoted(panel_names), if (!is.null(alone)) paste0("; or one of ", quoted(alone)), "."
    )
  }
  which
}

# The bands of more groups than this would hide their curves.
most_banded <- 8L

# The panels of one fit or bootstrap, or of the groups of the variable `by`. To each proxy this adds
# what only a fit of our own has: its `limits`, and the rows that are `named`.
source_panels <- function(sources, label, which, breaks = NULL, ..., by = NULL, bands = NULL,
                          level = 0.95, type = NULL, labels = NULL, mark = NULL) {
  check_level(level)
  # Bands are drawn unasked only where they are about the curve that is drawn.
  ready <- vapply(sources, \(x) inherits(x, "bootsdist") || usual_type(x) == "blended", NA)
  shown <- check_flag(bands %||% (length(sources) <= most_banded), "bands")
  curves <- any(which %in% c("cdf", "survival", "return"))
  banded <- shown && curves && (all(ready) || !is.null(bands))
  labels <- if (is.null(by)) list(labels) else labels_by_group(labels, names(sources))
  proxies <- Map(function(source, labels) {
    fit <- laws(source)[[1L]]
    limits <- if (banded || !is.null(mark)) source_limits(source, level, type)
    c(as_proxy(fit), list(limits = limits, named = named_rows(fit, labels)))
  }, sources, labels)
  panes <- proxy_panels(
    proxies, label, which, breaks, ..., mark = mark,
    shown = list(by = by, bands = banded, envelope = if (shown) level)
  )
  with_level_ticks(panes, which, laws(sources)[[1L]])
}

# Functions that give the two limits, in columns, of the chance of exceeding `x` and of the quantile
# at `p`; and the whole `answer` for that quantile. Under delayed entry they are carried to the
# scale of the plot by the fit's own share.
source_limits <- function(source, level, type) {
  fit <- laws(source)[[1L]]
  # One bootstrap serves all the panels.
  if (inherits(source, "fitsdist") && !is.null(type) && check_type(type, fit) != "blended") {
    source <- bootsdist(source)
  }
  lasted <- if (has_entry(fit$sample)) at_fit("p", fit$sample$x[1L], fit, lower.tail = FALSE) else 1
  answer <- function(...) quietly(answers(source, list(...), level, type = type))[[1L]]
  list(
    exceed = function(x) pmin(answer(exceed = x)$ends / lasted, 1),
    q = function(p) answer(probs = 1 - (1 - p) * lasted)$ends,
    answer = function(p) answer(probs = 1 - (1 - p) * lasted)
  )
}
