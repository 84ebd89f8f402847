#' sdist: the S distribution
#'
#' The S distribution solves \eqn{dF/dx = \alpha (F^g - F^h)} with \eqn{F(x_0) = F_0}. Its two
#' exponents give it most unimodal shapes, so it suits a sample with no obvious distribution. It is
#' unrelated to the "S distribution" of the package greybox.
#'
#' Start with `vignette("sdist")`. Use `fitsdist(x, "auto")` and [sdist_estimate()] for one sample,
#' [sdist_table()] for many columns and groups, [sdist_trend()] for covariates, and
#' [sdist_report()] for a page on any of them.
#' `vignette("jobs")` works ten common jobs, `vignette("centiles")` builds a reference chart, and
#' `vignette("regression")` works seven jobs with covariates.
#'
#' @section Options:
#' * `sdist.threads`: the number of threads. The default is RcppParallel's setting, and at most 2
#'   under `R CMD check`. Results do not depend on it.
#' * `sdist.progress`: `TRUE` or `FALSE`. By default a bar appears only in interactive use, once
#'   work has taken a second and a half. There is never one while knitr runs.
#'
#' The environment variable `SDIST_SIMD=portable`, set before R starts, turns off AVX2.
#'
#' @section Limits:
#' Larger requests are refused before any memory is taken.
#'
#' | What | At most |
#' |---|---|
#' | Values in a sample, drawn by [rsdist()], or in one parametric resample | 1e9, 1e9, 1e8 |
#' | Sum of frequency weights | 1e15 |
#' | Bootstrap replicates, `B` | 1e7 |
#' | Draws for the default limits of a fit or a trend, `B` | 1e6 |
#' | Centiles or marks in one plot | 1,000 |
#' | Rows times quantities times draws | 1e9 |
#' | The same, where every answer is kept; and for `simulate()` | 1e8, 1.5e8 |
#'
#' The last two are one rule for every model. The rows are those of `newdata`, the groups, the cells
#' of a table, or the values of a simulated sample. The draws are those behind the limits, which are
#' usually 4,000 for a fit and 2,000 for a trend; or the replicates of a bootstrap; or
#' `nsim`. Every answer is kept by a bootstrap, a contrast, `predict()`,
#' `summary()` and `quantile()`. A `statistic` and a two-sided tolerance interval each count as 100
#' quantities, and a simulated sample as at least 100 rows. So an automatic fit gives limits for up
#' to 250,000 quantiles in one call.
#'
#' @useDynLib sdist, .registration = TRUE
#' @importFrom Rcpp evalCpp
#' @importFrom RcppParallel defaultNumThreads
#' @importFrom stats coef confint fitted logLik nobs predict quantile residuals simulate vcov
#' @importFrom stats anova drop1 formula median terms update
#' @importFrom stats df.residual model.frame model.matrix weights
#' @keywords internal
"_PACKAGE"

# The layout of saved objects. Raise it, with a migration, when a field changes meaning.
format_version <- 6L

# The greatest sizes that are accepted.
maxima <- list(
  values = 1e9, resample = 1e8, weight = 1e15, replicates = 1e7, draws = 1e6, answers = 1e9,
  kept = 1e8, simulated = 1.5e8, plotted = 1000
)
