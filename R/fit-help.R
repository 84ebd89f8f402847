# The help pages of the methods of fitsdist().

#' The automatic method
#'
#' What `fitsdist(x, "auto")` chooses, and what it adds to the family. `vignette("methods")` has the
#' mathematics.
#'
#' @section The centre:
#' The generalised family is fitted by maximum likelihood, with a penalty on shapes that are rare in
#' real data, so that it works from five values. If no value is negative it is fitted on the log
#' scale, with `bounds = c(0, Inf)`, and `gamma` is kept at most 1 there so that a mean can exist.
#' Values that agree in their first nine digits are fitted as they are.
#'
#' Any `family`, `bounds` or `fixed` that you give is respected. If you fix `alpha` or `x0` and give
#' no `bounds`, the data are not transformed. With `x0` fixed there is no refinement unless you ask
#' for one, since it would move that quantile.
#'
#' @section What a tied value stands for:
#' Whatever the fit guesses about a tie, the share between two recorded values comes from the data.
#' The guess decides only how the share of the tie is spread near it.
#'
#' * Values on a grid are **rounded**, and each stands for its step. The grid is found despite
#'   single precision and a few stray values, and may be roughly even, as after a change of unit.
#'   The fit describes the values before they were rounded. The chance of exceeding a recorded value
#'   thus counts about half of the ties at it, and [sdist_estimate()] says so.
#' * A value is a **point mass** if it is a large tie on no grid, or a heap: one that holds at least
#'   2.5 times as much as the values beside it, and more than the ties around it can explain. Tied
#'   zeros are one if only a stray value lies below them. Where most values are point masses, all
#'   are, so a column of a few prices or of 0 and 1 gives its own shares back. If the sample ends in
#'   a point mass, the fit ends there too. There are at most 100.
#' * Whole numbers are **counts** if two observations have a chance of at least 4% of being equal,
#'   apart from one heap. The distribution is then on whole numbers: its quantiles and random values
#'   are whole, its density is a probability, and `exceed = 1` is the chance of 2 or more. A stray
#'   value such as 2.5 keeps a point mass, unless non-detects below 1 show that the values are
#'   measured. Use `discrete` to decide yourself. Only this choice depends on the unit of the data.
#'
#' @section How the ends of intervals are read:
#' * An interval holds its right end and not its left one. So a censored time lies above the events
#'   that are recorded at that time.
#' * A non-detect, whose left end is open or 0, lies below the values that are recorded on its
#'   limit. If another interval starts at that limit and no value lies on it, it is a bin.
#' * Bins of whole numbers, such as 0 to 4 and 5 to 9, hold both their ends, and are taken as
#'   counts. That needs all ends to be whole, no two rows to share a number, and most to adjoin.
#' * Among rounded values, a limit cuts at the edge of a step.
#' * Beside exact zeros, a non-detect is a trace above zero. But it may be a zero if the data are
#'   counts, or if its left end is open and some value was detected below the limit of another row.
#'
#' @section The refinement:
#' The family is fitted to what is not a point mass. Its shape is then adjusted if the evidence
#' favours that, if there is a heap, or if the family's mean is over a standard error from the
#' sample's. The more data there are, the more closely it follows them, and the tails beyond the
#' data are learnt from the outermost values. Otherwise the fit is the family's, as it is for over
#' nine in ten samples from the family itself. The mean of a censored sample's fit is never below
#' the least that the data allow.
#'
#' The coefficients of a refined fit describe only its centre. Quantiles, probabilities, moments,
#' random values, residuals, plots and the bootstrap all use the whole of it, so pass the fit itself
#' to [psdist()] and its siblings. [gofsdist()] still tests the family.
#'
#' @section What the data leave open:
#' Beyond the last censored time, below a detection limit and inside intervals that all overlap, the
#' data give a share but not where it lies. An estimate there rests on the model, its limits are
#' wide, and a note says so. With a handful of failures, the upper limit of a mean life is as good
#' as infinite.
#'
#' Quantiles and their limits keep to a bound of 0 that the fit chose for itself. But the chance of
#' passing it, as with `exceed = 0`, has the limits of [binom.test()]. Give `bounds` to say whether
#' the variable can be negative.
#' @examples
#' fitsdist(faithful$waiting, "auto")
#' sdist_estimate(fitsdist(InsectSprays$count, "auto"), probs = 0.5, exceed = 10)
#' @name fitsdist-automatic
NULL

#' The estimators that assume the family
#'
#' Of the twelve values of `method` in [fitsdist()], `"auto"` has a [page of its
#' own][fitsdist-automatic]. These are the rest.
#'
#' @section Which to choose:
#' * `"cvm"`, the default, is the estimator of Aksenov and Savageau. Outliers move it little.
#' * `"mle"` is the most accurate for clean samples of 100 or more. It is also the default for
#'   censored and binned data, and the method for AIC. Outliers spoil it, and in small samples it
#'   cuts the right tail short; `"mps"` does not have that second fault.
#' * `"ad"` lies between the two, and its test is the best at finding a wrong tail.
#' * `"watson"` and `"kuiper"` resist outliers on the right best, but are less accurate without
#'   them.
#' * `"ks"`, `"quantile"` and `"regression"` gain nothing over these. `"graphical"` and `"combined"`
#'   are biased at every sample size, and are there to reproduce earlier work.
#'
#' @section How each method fits:
#' | `method` | What it makes as small as possible |
#' |---|---|
#' | `"cvm"`, `"watson"` | the Cramer-von Mises distance, or Watson's centred form of it |
#' | `"ks"`, `"kuiper"` | the Kolmogorov-Smirnov distance, or Kuiper's sum of its two sides |
#' | `"ad"` | the Anderson-Darling distance |
#' | `"mle"` | the negative log-likelihood |
#' | `"mps"` | the negative log product of spacings |
#' | `"quantile"` | the squared differences between the data and the quantiles at their mid-ranks |
#' | `"regression"` | squared errors on binned data: see `form` |
#'
#' Two older methods make no search. `"graphical"` takes `g` and `alpha` from a straight line
#' through the log density against log F, for F up to 0.3, and `h` from the mode. `"combined"` takes
#' `x0` from the median, `alpha` from the standard deviation, and `g` and `h` from Voit's
#' approximate likelihood.
#'
#' Ties can make many parameters share the least `"ks"` or `"kuiper"` distance. Of these, the one
#' with the least Cramer-von Mises distance is returned. In `"mps"`, tied values share their count
#' equally between the spacings on both sides.
#'
#' `"regression"` and `"graphical"` put exact values into about `2 * n^0.4` bins of equal count;
#' pass a [hist()] result to choose the bins. Where no `h` gives the observed mode, `"graphical"`
#' takes the `h` that matches the mean log height of the bins. The equations of `"combined"` see
#' only ranks, so without ties its `g` and `h` depend on the sample size alone. Below about 20
#' values their only solution is the limit of infinite `h`.
#'
#' All methods but `"graphical"` and `"combined"` keep every observation inside the support.
#'
#' @section The unbounded likelihood:
#' You need this section only if a fit by `"mle"` prints a note about an end of its support.
#'
#' For `g < 0` the density is infinite at the lower end, so moving that end onto the smallest
#' observation raises the likelihood without limit. The same happens at `g = 0` as `h` nears 0.
#' `"mle"` therefore follows this rule, and `print` says when it mattered.
#' 1. Maximise over `g >= 0`. Discard a maximum that is a spike: one whose density at the smallest
#'    observation is over twice that at the probability of its rank.
#' 2. If one was discarded, or the maximum lies at `g = 0`, hold the lower end where `"mps"` puts it
#'    and maximise over the rest, with any `g`. Return the higher of the two.
#'    Where the smallest value is tied, or `"mps"` gives no end, it is held below that value by half
#'    the gap to the next, as rounding would put it.
#' 3. For `g > 1` the mass can also gather on the largest value, if many are tied there. If it does,
#'    start again with `g` at most 1.
#'
#' The first two are not needed when the lower end is fixed, or when the smallest observation is
#' censored. In the generalised family the upper end follows the same rule, with `gamma` in place of
#' `g`, and both exponents are kept to half of the size at which tied values would make the
#' likelihood unbounded. Mass that still gathers on one value limits them to 2, or else to 1.
#'
#' @section The edge of the family:
#' The search covers `h - g` from 0.001 to 1000, and `g` from -50 to 50 (to 0.999 if `F0 = 0`), and
#' `gamma` from -10 to 10. A fit at either end of `h - g` is common, and is no fault in itself. It
#' stands for a limit of the family that is a proper distribution: `alpha` infinite with
#' `alpha * (h - g)` finite, or `h` infinite.
#'
#' @examples
#' sdist_compare(fitsdist(precip), fitsdist(precip, "mle"), fitsdist(precip, "ad"))
#' @name fitsdist-estimators
NULL
