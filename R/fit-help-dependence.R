#' Clusters, strata, surveys, pairs and series
#'
#' Limits that take alike rows as independent are too narrow. Tell [fitsdist()] how the rows were
#' drawn, and every limit, test, plot and caution allows for it, with any kind of data but a
#' histogram. `print()` gives the number of clusters and the effective size, which is that of
#' independent values that would say as much.
#'
#' @section Clusters and strata:
#' Rows with one label in `cluster` may be alike in any way, as the pupils of a school or the visits
#' of a patient are. Clusters are taken to be drawn independently within each of the `strata`, and a
#' label that recurs in another stratum is another cluster. With `strata` alone, each observation is
#' a cluster. Both are looked up in `data`, and may be formulas there, such as `~school`.
#'
#' It takes two clusters in each stratum to give any limits. With under 8 degrees of freedom, which
#' are the clusters less the strata, a caution says that the limits may be too narrow.
#'
#' @section Surveys:
#' Give a design from [survey::svydesign()] or [survey::svrepdesign()] as `data`. The limits follow
#' its weights, clusters and strata, and any replicate weights, calibration, post-strata, finite
#' population correction or strata that were taken whole. A subset of it is a domain, as is a group
#' or a `subset`, and rows of weight 0 lie outside the domain.
#'
#' Designs with two phases or negative weights, and those in a database, are refused. So is the
#' bootstrap of a trend whose design has more than weights, clusters and strata.
#'
#' @section Pairs:
#' Groups that are fitted in one call and share clusters are paired by [sdist_contrast()], also if
#' they share only some. Fits from separate calls are taken as independent.
#'
#' @section Series:
#' With `serial = TRUE` the rows are in time order, and each group is a series of its own. It is cut
#' into blocks that stand for clusters: about 10 for 100 values and 15 for 500, and fewer where
#' neighbours are alike. The series must be stationary. No limit can allow for slow changes, such as
#' those of the volatility of returns, that are longer than the data. For many short series use
#' `cluster`.
#'
#' A `ts` is plainly correlated if the rank correlation of its neighbours is above 0.1 and above
#' `3 / sqrt(n)`. With no design given, the automatic fit then takes it as a series, and says so.
#' `serial = FALSE` takes its values as independent.
#'
#' @section Other methods:
#' Methods other than `"auto"` keep their estimates. Their bootstrap and their test resample
#' clusters within strata, or blocks. Parametric resampling, profile limits and [sdist_jackknife()]
#' need independent rows, and are refused. `logLik()` and `AIC()` still add up over the rows. A
#' correlated `ts` is a series in their default limits of quantiles and means, and otherwise gets a
#' caution.
#' @examples
#' fit <- fitsdist(weight ~ 1, "auto", data = ChickWeight, cluster = Chick)
#' fit
#' sdist_estimate(fit, "mean", probs = 0.9)
#'
#' sdist_contrast(fitsdist(extra ~ group, "auto", data = sleep, cluster = ID), "mean")
#'
#' sdist_estimate(fitsdist(treering, "auto"), probs = 0.05)
#' @name fitsdist-dependence
NULL
