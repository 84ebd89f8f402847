#' The S distribution
#'
#' Density, distribution function, quantile function and random numbers for the distribution that
#' solves \eqn{dF/dx = \alpha (F^g - F^h)} with \eqn{F(x_0) = F_0}.
#'
#' The right tail is exponential, with rate \eqn{\alpha (h - g)}. The left side ends at a finite
#' point for `g < 1`, is exponential for `g = 1`, and is a power tail for `g > 1`. For `g < 0` the
#' density is unbounded at the lower end.
#'
#' | Special case | `g` | `h` |
#' |---|---|---|
#' | exponential | 0 | 1 |
#' | logistic | 1 | 2 |
#' | uniform | 0 | `Inf` |
#' | rising linear density | 0.5 | `Inf` |
#' | Gumbel | 1 | next to 1, with `alpha * (h - g)` as the rate |
#'
#' The functions follow base R: arguments are recycled, `NA` and `NaN` pass through, and invalid
#' parameters give `NaN` with a warning. Long vectors with one parameter set are evaluated through
#' polynomial tables, which agree with the direct route to a few rounding errors.
#'
#' @param x,q Values.
#' @param p Probabilities.
#' @param n The number of values, at most 1e9; or a vector of that length.
#' @param g,h The shape, with `g < h`. `h` may be `Inf`. In place of `g` you can pass a result of
#'   [fitsdist()] or [sdist_approx()], of either family. It supplies all the parameters and its
#'   bounds, and values are then in the units of the data. On a point mass or a count, the
#'   density is its probability.
#' @param alpha The inverse scale, above 0.
#' @param x0 The location: the quantile at `F0`.
#' @param F0 The probability at `x0`. It may be 0 if `g < 1`, which makes `x0` the lower end, and 1
#'   if `h = Inf`, which makes it the upper end.
#' @param log,log.p Whether densities or probabilities are logarithms.
#' @param lower.tail Whether probabilities are \eqn{P(X \le x)} rather than \eqn{P(X > x)}.
#' @return A numeric vector, with the names and dimensions of the first longest argument. Under one
#'   seed `rsdist(n, ...)` equals `qsdist(runif(n), ...)`.
#' @seealso [dgsdist()] for the generalised family, [sdist_properties()] for moments,
#'   [fitsdist()] for fitting.
#' @examples
#' curve(dsdist(x, g = 0.5, h = 1.6), -2, 5, ylab = "Density")
#' qsdist(c(0, 0.5, 0.99), g = 0.5, h = 1.6)
#' psdist(1e4, g = 0.5, h = 1.6, lower.tail = FALSE, log.p = TRUE)
#' rsdist(3, g = 0.5, h = 1.6, x0 = 0, F0 = 0)
#' psdist(40, fitsdist(precip))
#' @export
dsdist <- function(x, g, h, alpha = 1, x0 = 0, F0 = 0.5, log = FALSE) {
  usual <- if (!is.list(g)) {
    .Call(`_sdist_cpp_usual`, "d", x, g, h, 1, alpha, x0, F0, TRUE, log)
  }
  if (!is.null(usual)) {
    return(usual)
  }
  evaluate("d", list(x = x), law_arguments(g, h, 1, alpha, x0, F0), TRUE, log)
}

#' @rdname dsdist
#' @export
psdist <- function(q, g, h, alpha = 1, x0 = 0, F0 = 0.5, lower.tail = TRUE, log.p = FALSE) {
  usual <- if (!is.list(g)) {
    .Call(`_sdist_cpp_usual`, "p", q, g, h, 1, alpha, x0, F0, lower.tail, log.p)
  }
  if (!is.null(usual)) {
    return(usual)
  }
  evaluate("p", list(q = q), law_arguments(g, h, 1, alpha, x0, F0), lower.tail, log.p)
}

#' @rdname dsdist
#' @export
qsdist <- function(p, g, h, alpha = 1, x0 = 0, F0 = 0.5, lower.tail = TRUE, log.p = FALSE) {
  usual <- if (!is.list(g)) {
    .Call(`_sdist_cpp_usual`, "q", p, g, h, 1, alpha, x0, F0, lower.tail, log.p)
  }
  if (!is.null(usual)) {
    return(usual)
  }
  evaluate("q", list(p = p), law_arguments(g, h, 1, alpha, x0, F0), lower.tail, log.p)
}

#' @rdname dsdist
#' @export
rsdist <- function(n, g, h, alpha = 1, x0 = 0, F0 = 0.5) {
  draw(n, law_arguments(g, h, 1, alpha, x0, F0))
}
