#' Moments and landmarks
#'
#' `msdist()` and `mgsdist()` give moments, and `sdist_properties()` a table of the ends of the
#' support, the mode, the median and the first four moments.
#'
#' For `g > 1` the moment of order r exists only if \eqn{r (g - 1) < 1}, and likewise for `gamma`.
#' A fit with one bound has an exponentiated tail, so it has no moments if the exponent of that tail
#' is above 1. A moment that diverges is `Inf` or `-Inf`, by its sign. One that has no meaning is
#' `NaN`: an odd moment that diverges on both sides, a central moment where there is no mean, or
#' skewness and kurtosis where the variance is infinite.
#'
#' @param order The order, up to 10,000. Fractional and negative orders are allowed for raw moments
#'   of a distribution that has no negative values.
#' @inheritParams dgsdist
#' @param x A result of [fitsdist()] or [sdist_approx()].
#' @param ... Not used.
#' @inheritParams fitsdist-methods
#' @param central Whether moments are taken about the mean.
#' @return `msdist()` returns a numeric vector. `sdist_properties()` returns a data frame with one
#'   row for each parameter set and the columns `lower`, `upper`, `mode`, `mode_probability` (the
#'   distribution function at the mode), `median`, `mean`, `variance`, `skewness` and `kurtosis` (3
#'   for a normal distribution). The mode of a falling density is the lower end, and that of the
#'   uniform distribution is `NaN`. For a fit with bounds or point masses it is the highest peak
#'   of the density apart from them, and for counts the likeliest count.
#' @examples
#' sdist_properties(g = c(0, 0.5, 1, 1.4), h = c(1, 1.6, 2, 3))
#' msdist(1:4, g = 1, h = 2, central = TRUE)
#' mean(fitsdist(rivers, family = "gs", bounds = c(0, Inf)))
#' @export
sdist_properties <- function(g, h, alpha = 1, x0 = 0, F0 = 0.5, gamma = 1) {
  law <- law_arguments(g, h, gamma, alpha, x0, F0)
  median <- as.vector(evaluate("q", list(p = 0.5), law))
  columns <- lapply(seq_along(property_names) - 1, function(which) {
    values <- suppressWarnings(evaluate("n", list(which = which), law))
    ifelse(is.na(median), median, as.vector(values))
  })
  list2DF(stats::setNames(lapply(columns, as.double), property_names))
}

property_names <- c(
  "lower", "upper", "mode", "mode_probability", "median", "mean", "variance", "skewness", "kurtosis"
)

# What can be asked for by name, in the order of the core's `Property`.
quantity_names <- c(property_names, "sd")

#' @rdname sdist_properties
#' @export
msdist <- function(order, g, h, alpha = 1, x0 = 0, F0 = 0.5, central = FALSE) {
  moments(order, law_arguments(g, h, 1, alpha, x0, F0), central)
}

#' @rdname sdist_properties
#' @export
mgsdist <- function(order, g, h, gamma, alpha = 1, x0 = 0, F0 = 0.5, central = FALSE) {
  moments(order, law_arguments(g, h, gamma, alpha, x0, F0), central)
}

moments <- function(order, law, central) {
  kind <- if (check_flag(central, "central")) "c" else "m"
  evaluate(kind, list(order = order), law, call = sys.call(-1L))
}

#' @rdname sdist_properties
#' @export
mean.fitsdist <- function(x, ..., na.rm = FALSE) {
  check_no_dots(...)
  check_flag(na.rm, "na.rm")
  at_fit("m", 1, x)
}

#' @export
mean.sdist_approx <- function(x, ...) mean.fitsdist(x, ...)

#' @export
median.fitsdist <- function(x, na.rm = FALSE, ...) {
  refuse_newdata(...)
  at_fit("q", 0.5, x)
}

#' @export
median.sdist_approx <- median.fitsdist

#' @export
mean.sdist_law <- mean.fitsdist

#' @export
median.sdist_law <- median.fitsdist

#' @export
quantile.sdist_law <- function(x, ...) quantile.fitsdist(x, ...)
