# The two help pages that go with that of fitsdist().

#' The automatic method
#'
#' What `fitsdist(x, "auto")` chooses, and what it adds to the family. `vignette("methods")` has the
#' mathematics.
#'
#' @section The centre:
#' The generalised family is fitted by maximum likelihood, with a penalty on shapes that are rare in
#' real data, so that it works from five values. If no value is negative it is fitted on the log
#' scale, with `bounds = c(0, Inf)`, and `gamma` is kept at most 1 there so that a mean can exist.
#' Where rounding has made ties, each value stands for its rounding step.
#'
#' Any `family`, `bounds` or `fixed` that you give is respected. If you fix `alpha` or `x0` and give
#' no `bounds`, the data are not transformed. With `x0` fixed there is no refinement unless you ask
#' for one, since it would move that quantile.
#'
#' @section The refinement:
#' * A value is a **heap**, and gets a point mass, if it holds at least 2.5 times as much as the
#'   values beside it, and more than the ties around it can explain. Tied zeros are a heap if they
#'   are the least value but for a stray one. If the sample ends in a heap, as at a ceiling, the fit
#'   ends there too. The family is fitted to the rest.
#' * The **shape** is adjusted if the evidence favours that, if there is a heap, or if the family's
#'   mean is over a standard error from the sample's. The more data there are, the more closely it
#'   follows them. The tails beyond the data are then learnt from the outermost values. Otherwise
#'   the fit is the family's, as it is for over nine in ten samples from the family itself.
#'
#' The coefficients of a refined fit describe only its centre. Quantiles, probabilities, moments,
#' random values, residuals, plots and the bootstrap all use the whole of it, so pass the fit itself
#' to [psdist()] and its siblings. [gofsdist()] still tests the family.
#'
#' @section Counts and rounded values:
#' Whole numbers are taken as counts if two observations have a chance of at least 4% of being
#' equal, apart from one heap. The distribution is then on whole numbers: its quantiles and random
#' values are whole, its density is a probability, and `exceed = 1` is the chance of 2 or more. Use
#' `discrete` to decide yourself. Only this choice depends on the unit of the data.
#'
#' Any other fit describes the values before they were rounded. The chance of exceeding a recorded
#' value thus counts about half of the ties at it, and [sdist_estimate()] says so.
#'
#' @section Fits from before the refinement:
#' A saved fit whose `format` is below 3 has no refinement and keeps its estimates, also through
#' `update()`. To get those estimates anew, give `refine = FALSE`. The limits of such fits come from
#' the same draws as those of a refined one. If one has to be stretched to hold the estimate, a
#' caution says so.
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
