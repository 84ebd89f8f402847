#' A fit as an object of the package distributional
#'
#' Turns a fit or an approximation into a distribution that the packages distributional and ggdist
#' can evaluate, sample and draw. It keeps the family, the bounds, any point masses and any
#' refinement.
#'
#' @param x A result of [fitsdist()] or [sdist_approx()].
#' @return A distributional vector of length 1.
#' @examplesIf requireNamespace("distributional", quietly = TRUE)
#' length_of_river <- as_distribution(fitsdist(rivers, family = "gs", bounds = c(0, Inf)))
#' distributional::cdf(length_of_river, 2000)
#' @export
as_distribution <- function(x) {
  check_installed("distributional", "to make one of its objects")
  check_class(x, c("fitsdist", "sdist_approx"), "x")
  distributional::new_dist(set = list(fitted_set(x)), class = "dist_sdist")
}

#' @export
format.dist_sdist <- function(x, digits = 3L, ...) {
  set <- x[["set"]]
  paste0(
    if (!is.null(set$refinements)) "refined ", toupper(set$family %||% "s"), "(",
    toString(format_numbers(set$theta[1L, ], digits)), ")"
  )
}

#' @importFrom stats density
#' @export
density.dist_sdist <- function(x, at, ...) at_sets("d", at, x[["set"]])

#' @export
quantile.dist_sdist <- function(x, p, ...) at_sets("q", p, x[["set"]])

#' @export
mean.dist_sdist <- function(x, ...) at_sets("m", 1, x[["set"]])

#' @rawNamespace S3method(distributional::cdf, dist_sdist, distributional_cdf)
#' @rawNamespace S3method(distributional::generate, dist_sdist, distributional_draws)
#' @rawNamespace S3method(distributional::covariance, dist_sdist, distributional_variance)
NULL

distributional_cdf <- function(x, q, ...) at_sets("p", q, x[["set"]])

distributional_draws <- function(x, times, ...) at_sets("r", times, x[["set"]])

distributional_variance <- function(x, ...) at_sets("c", 2, x[["set"]])
