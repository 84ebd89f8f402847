#' The centile chart of a trend, its survival curves and its diagnostics
#'
#' `"centiles"` draws the data and the centile curves along one covariate, each with its percentage
#' at its right end. The other factors each get panels of their own, up to 9 in all, on the same
#' scales. Further covariates are held at their median or most common value, or at the values in
#' `at`, and a caption states them. Curves end where they pass the follow-up of a censored response.
#'
#' Each point is comparable with the curves around it. A row with other values of the held
#' covariates is adjusted: it is drawn on the centile that it has among rows like itself. A limit of
#' censoring moves in the same way, and a count or a value on a point mass first takes a place
#' within its own range of probability. The area of a point follows its weight.
#'
#' A random effect is left out, unless its factor has panels or is given in `at`. The curves are
#' then those of one subject whose effect is 0, and the caption says so. They are narrower than a
#' reference range, which needs an automatic trend with `cluster` in place of the random effect.
#'
#' `"survival"` draws the probability of exceeding each value, beside the estimate of Kaplan and
#' Meier, or that of Turnbull for other kinds of censoring. There is a pair of curves for each level
#' of `along`, or for each of three bands of a number. The fitted curve is the average over the rows
#' of its group, so the two should agree. With `at`, the rows are first adjusted to those values.
#'
#' `"levels"` draws the share of each level of an ordered response, in the panels of `"centiles"`.
#' Its points are the shares of the rows, in bands of the covariate, adjusted in the same way.
#' `"mean"` likewise draws the mean. Each of its points is the fitted mean, times the ratio of the
#' observed total to the fitted total in that band.
#'
#' The other plots show whether the model holds. `"qq"` sets the quantile residuals against the
#' normal distribution. `"worm"` shows their departure from it within four bands of the covariate;
#' the points of a good fit stay mostly inside the shaded 95% band. `"shares"` shows the share of
#' the data under each centile curve, band by band. All three allow for weights, for the design and
#' for censoring, and show nothing where censoring leaves no data. They check a trend before its
#' spread is widened for new rows, and have no log axes.
#'
#' @param x A result of [sdist_trend()].
#' @param p,probs The probabilities of the centiles. Where most values lie on
#'   the lower bound, the default is four centiles above that share.
#' @param along The name of the covariate on the x axis. The default is that of the first smooth, or
#'   else the first numeric one. In `"survival"` it makes the groups, and is the first factor.
#' @param which `"centiles"`, `"survival"`, `"levels"`, `"mean"`, `"worm"`, `"qq"` or `"shares"`.
#'   The default is `"centiles"` if `p` or `log` is given. Otherwise it is `"levels"` for ordered
#'   levels, `"mean"` for counts with an exposure that are mostly 0, and `"survival"` for a response
#'   that is censored only on the right, unless `along` is given.
#' @param bands Whether to draw a pointwise interval around each curve.
#' @param log `"x"`, `"y"` or `"xy"` for log axes in `"centiles"` and `"survival"`, or `""` for
#'   none. The covariate and the response must then be positive, except that values on a bound at 0
#'   are drawn along the foot of the plot. By default the response of an automatic trend gets a log
#'   axis if it spans orders of magnitude.
#' @param at The values at which to hold covariates, as a named list. Several values give a panel
#'   for each combination, and a data frame gives one for each row. A level of a factor selects its
#'   rows, and the rows are adjusted to a number.
#' @param ... Graphical arguments, as in [plot.fitsdist()]. `sub = ""` leaves out the caption, which
#'   is the subtitle in `ggplot2::autoplot()`.
#' @inheritParams predict.sdist_trend
#' @inheritParams plot.fitsdist
#' @return `x`, invisibly.
#' @examples
#' trend <- sdist_trend(weight ~ poly(Time, 2) * Diet, ChickWeight, scale = ~ poly(Time, 2))
#' plot(trend, p = c(0.1, 0.5, 0.9))
#' plot(trend, which = "worm")
#'
#' fuel <- sdist_trend(mpg ~ wt + hp, mtcars)
#' plot(fuel, p = c(0.1, 0.5, 0.9), at = list(hp = c(100, 200)))
#' @export
plot.sdist_trend <- function(x, p = c(0.03, 0.1, 0.5, 0.9, 0.97), along = NULL, ..., which = NULL,
                             bands = FALSE, level = 0.95, probs = NULL, log = NULL, exclude = NULL,
                             at = NULL) {
  p <- if (!missing(p) || !is.null(probs)) either_probs(p, probs, missing(p))
  draw_panels(panels(
    x, p, along, which = which, bands = bands, level = level, log = log, exclude = exclude, at = at
  ), list(...))
  invisible(x)
}

#' @export
panels.sdist_trend <- function(x, p = NULL, along = NULL, ..., which = NULL, # nolint: object_name.
                               bands = FALSE, level = 0.95, probs = NULL, log = NULL,
                               exclude = NULL, at = NULL) {
  # The warning is given here, once for the whole plot.
  x <- replace(checked_trend(x), "converged", TRUE)
  check_no_dots(...)
  # As for a fit, the second argument may name the plot.
  if (is.character(p)) {
    which <- p
    p <- NULL
  }
  p <- either_probs(p, probs, is.null(p))
  which <- check_choice(
    which %||% usual_plot(x, is.null(c(p, log)), along),
    c("centiles", "survival", "levels", "mean", "worm", "qq", "shares"), "which"
  )
  chart <- list(
    log = if (!is.null(log)) check_log(log), exclude = exclude, at = at,
    level = if (check_flag(bands, "bands")) check_level(level)
  )
  asked <- c(log = any(nzchar(log)), bands = bands, exclude = !is.null(exclude), at = !is.null(at))
  if (which %in% c("centiles", "survival", "levels", "mean")) {
    refuse_matrices(x$frame, "A chart cannot follow")
  } else if (any(asked)) {
    abort("`", names(asked)[asked][1L], "` applies only to the centiles and the survival curves.")
  }
  if (which == "survival" && !is.null(p)) abort("`p` does not apply to survival curves.")
  if (which %in% c("levels", "mean") && !is.null(c(p, log))) {
    abort("`p` and `log` do not apply to the shares of levels or to the mean.")
  }
  p <- p %||% above_mass(x) %||% c(0.03, 0.1, 0.5, 0.9, 0.97)
  chart$p <- sort(unique(check_probabilities(p, "p")), decreasing = TRUE)
  if (length(chart$p) == 0L) abort("`p` must hold at least one probability.")
  check_size(length(chart$p), "The number of centiles in a plot", maxima$plotted)
  switch(which,
    centiles = centile_panels(x, along, chart),
    survival = survival_panels(x, along, chart),
    levels = level_panels(x, along, chart),
    mean = mean_panels(x, along, chart),
    worm = worm_panels(as_checked(x), covariate_bands(x, along, 4L)),
    qq = qq_panels(as_checked(x)),
    shares = shares_panels(as_checked(x), chart$p, covariate_bands(x, along, 8L))
  )
}

usual_plot <- function(trend, plain, along) {
  suited <- plain & c(
    levels = has_closed_levels(trend) && length(shown_levels(trend)) <= maxima$plotted,
    mean = is_exposed(trend) && is_counted(trend) && !is_censored(trend) &&
      mean(trend$frame$y == 0) > 0.6,
    survival = is.null(along) && is_followed_up(trend)
  )
  c(names(which(suited)), "centiles")[1L]
}

is_followed_up <- function(trend) {
  y <- trend_response(trend)
  open <- y[, "right"] == Inf
  any(open) && all(open | y[, "left"] == y[, "right"])
}

has_wide_response <- function(trend) {
  y <- trend$frame$y[trend$frame$y > 0]
  identical(trend_bounds(trend), c(0, Inf)) && !is_counted(trend) &&
    max(y) >= 20 * stats::median(y)
}

# The covariates, which of them are continuous, and the one that a chart runs `along`. By default
# that is none of those that are `held`.
chart_axis <- function(trend, along, without = NULL, held = NULL) {
  covariates <- trend$frame$covariates[setdiff(names(trend$frame$covariates), without)]
  if (all(names(covariates) %in% held)) covariates$row <- seq_along(trend$frame$y)
  continuous <- vapply(names(covariates), is_continuous, NA, trend$frame, covariates)
  if (is.null(along)) {
    curved <- Filter(\(smooth) !is_borrowed(smooth) && !is_random(smooth), all_smooths(trend))
    smooth <- variables_in(unlist(lapply(curved, `[[`, "variables")))
    names <- setdiff(union(intersect(smooth, names(covariates)), names(covariates)), held)
    # An exposure is the last to be of interest.
    interest <- continuous[names] * (1 + (distinct_counts(covariates[names]) > 2L))
    along <- names[which.max(interest - 3 * !names %in% term_covariates(trend$frame))]
  }
  if (!is_string(along) || !along %in% names(covariates)) {
    abort("`along` must be one of ", quoted(names(covariates)), ".")
  }
  list(covariates = covariates, continuous = continuous, along = along)
}
