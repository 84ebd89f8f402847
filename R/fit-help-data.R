#' The kinds of data that a fit takes
#'
#' How [fitsdist()] reads bounded values, ordered levels, a laboratory's text, censored values and
#' numbers with units. [fitsdist-dependence] has clusters, surveys and series.
#'
#' @section Bounds:
#' With `bounds = c(a, Inf)` the family is fitted to `log(x - a)`, with `c(-Inf, b)` to
#' `-log(b - x)`, and with `c(a, b)` to `log((x - a) / (b - x))`. Only the coefficients, and so
#' `fixed` and `start`, are on that scale. Quantiles, moments, likelihoods, plots and draws are in
#' the units of the data. Values exactly on a bound, such as dry days, become a point mass of their
#' share, and the family is fitted to the rest.
#'
#' @section Ordered levels:
#' An ordered factor is the whole numbers from 1 up, and a logical is 0 and 1. Their method is
#' always `"auto"`, and the fit is the share of each level, with no shape assumed. `print()`,
#' `plot()`, `coef()` and `confint()` give those shares. Means, quantiles and simulated values are
#' in the numbers of the levels, and `exceed` also takes their labels. The limits of a share or an
#' exceedance are the mid-p limits of a binomial sample, so a level with no rows stays possible.
#' They allow for weights and clusters.
#'
#' `"auto"` keeps whole numbers within a floor or a ceiling at which they plainly stop, as ratings
#' and data of 0 and 1 do. An end is plain if the decay of the frequencies would have put several
#' rows beyond it, so the largest of some small counts is no ceiling. Where a floor and a ceiling
#' are at most 10 apart, the numbers are fitted as levels. A small sample seldom shows its ends, so
#' pass ratings as an ordered factor. Your own `bounds` take the place of these ends, and `fixed`,
#' `start`, `refine = FALSE` and `discrete = FALSE` turn the rule off.
#'
#' @section Laboratory data:
#' A column of text is read as a laboratory writes it. `"3.1"` is a value, `"<0.5"` is a non-detect,
#' `"> 200"` lies above the range, and an empty cell is missing. `"ND (<0.5)"` and `"ND (0.5)"` are
#' non-detects too. `"<=0.5"` and `">=200"` are read as `"<0.5"` and `">200"`, unless all the
#' numbers are whole, since for counts the two differ.
#'
#' Text that could mean two things is refused, and the first such value is quoted. That includes
#' `"ND"` with no limit, a number with a unit or a remark, and any comma. [read.csv2()] leaves the
#' decimal commas in a column that has limits, so convert it with `chartr(",", ".", x)`.
#'
#' Where the limits and the flags are in two columns, use `censored` or NADA's `Cen()`.
#'
#' @section Censored data:
#' A non-detect, whose left end is open or 0, lies strictly below its limit. The data give only the
#' share below the lowest limit, so quantiles within that share rest on the model alone, and the
#' same holds beyond the last censored time. `print` and `quantile` say so. Any other interval holds
#' its right end and not its left one. Where some values are exactly on a bound, as zeros are, a
#' censored one is taken not to be among them. `"auto"` also reads bins of whole numbers, and limits
#' that differ between rows; see [fitsdist-automatic].
#'
#' With delayed entry each subject counts given that it lasted until it entered. The fit describes
#' the whole population, but only its part above the first entry is informed by the data. Each row
#' counts as a subject in `nobs()`, `BIC()` and the bootstrap, so join the episodes that
#' `survSplit()` makes of one subject.
#'
#' @section Units and classes:
#' Numbers may be of the classes `ts`, `difftime`, `units`, `integer64` and `labelled`, or be
#' lubridate's periods and durations, which are read in seconds. `right` is converted to the unit
#' of `left`. A class with no rule is refused. A `Surv()` object of the type `"interval2"` keeps
#' no unit, so for `difftime` values write `Surv()` in the call itself, or use `left` and `right`.
#'
#' @examples
#' # Ordered levels
#' amounts <- fitsdist(esoph$alcgp, weights = esoph$ncases)
#' amounts
#' sdist_estimate(amounts, exceed = "40-79")
#'
#' # A distribution that starts at zero
#' fitsdist(rivers, F0 = 0, fixed = list(x0 = 0))
#'
#' # A heavy right tail, and no negative values
#' fitsdist(rivers, family = "gs", bounds = c(0, Inf))
#'
#' # Binned counts, and concentrations with a detection limit of 10
#' fitsdist(hist(Nile, plot = FALSE))
#' ozone <- na.omit(airquality$Ozone)
#' fitsdist(pmax(ozone, 10), censored = ozone < 10)
#' fitsdist(ifelse(ozone < 10, "<10", ozone), "auto", label = "ozone")
#' @name fitsdist-data
NULL
