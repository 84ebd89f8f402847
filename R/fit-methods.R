#' Methods for a fit
#'
#' `print` shows the coefficients and any cautions. `summary` adds the quantiles,
#' which are well determined even where `g`, `h` and `alpha` are not, and other properties. It does
#' not print an end of the support that lies well beyond the data, nor a moment that comes largely
#' from tails that the sample does not reach. Its field `properties` holds them all.
#'
#' `logLik`, and so `AIC` and `BIC`, work for every method, but only `"mle"` maximises them. Other
#' methods often put the lower end on the smallest observation, where the density is 0. The
#' log-likelihood is then `-Inf`, and a warning says why. The degrees of freedom count the free
#' parameters, each point mass, and the effective degrees of freedom of a refinement.
#'
#' `nobs` and `BIC` count the rows of the data, with their frequency weights. Episodes from
#' `survival::survSplit()` therefore count as subjects, so fit the rows before they are split.
#'
#' @section Cautions:
#' Every fit is checked whenever it is shown. `summary(fit)$cautions` is a named vector of
#' sentences, each with its evidence and a cure, and is empty for a sound fit. They are not R
#' warnings.
#'
#' | Name | Appears when |
#' |---|---|
#' | `negative` | No value is negative, but the fit has 0.5% or more below zero. |
#' | `impossible` | Under 1 in 10,000 samples would reach an extreme value, or it is a total. |
#' | `misfit` | The data plainly depart from the fit, in a tail or in the body. |
#' | `small_sample` | The data are worth under 20 uncensored values of equal weight. |
#' | `infinite_mean` | A tail is so heavy that there may be no mean. |
#' | `low_mean` | An unrefined fit's mean is over 5% below the least that censored data allow. |
#' | `few_clusters` | Clusters or blocks leave under 8 degrees of freedom. |
#' | `serial` | The data are a `ts` whose neighbours are plainly alike, but not taken as a series. |
#' | `not_converged` | The search ended before it converged. |
#'
#' `misfit` appears for at most 5% of true models. It is a quick screen, and [gofsdist()] is the
#' more powerful test. `impossible` judges the family without its refinement, which would make room
#' for any value. [sdist_estimate()] adds the caution `automatic` where it gives the automatic
#' estimate in place of the fit's own, and `stretched` where an interval had to be stretched to hold
#' its estimate.
#'
#' @section Fields:
#' A fit is a list that includes
#' * `coefficients`: `g`, `h`, `alpha` and `x0`, and for `"gs"` also `gamma`;
#' * `family`, `bounds` and `mass`, the shares that lie on the two bounds;
#' * for `"auto"`, `discrete` and `refinement`. That is `NULL`, or a list with the point masses
#'   `mass` at `at`, the curve, and its effective degrees of freedom `df`;
#' * `distance`: the value that the method minimised. For `"graphical"` and `"combined"` it is the
#'   Cramer-von Mises sum, over the bins for the first. For `"auto"` it is the negative
#'   log-likelihood of the family without any heaps, of the rounding steps if it allowed for them;
#' * `converged`;
#' * `boundary`: whether the fit is on the edge of the family, and `edge`: which one, from `"none"`,
#'   `"small_gap"`, `"large_gap"` and `"exponent"`;
#' * `method`, `F0`, `fixed`, `n` and `label`.
#'
#' @param object,x A result of [fitsdist()], or for `simulate` also of [bootsdist()] or
#'   [sdist_approx()].
#' @param probs Probabilities.
#' @param names Whether to name the quantiles.
#' @param na.rm Taken as for data. A distribution has no missing values, so it changes nothing.
#' @param digits The significant digits to show. More are used where `g` and `h` would look equal.
#' @param nsim The number of samples.
#' @param seed As for [stats::simulate()].
#' @param n The size of each sample. The default is that of the data, or 1 for an approximation.
#' @param uncertainty Whether each sample comes from its own draw of the distribution. The default
#'   is `FALSE` on a fit and `TRUE` on a bootstrap.
#' @param ... Not used, except that `simulate` on a result of [fitsdist()] with
#'   `uncertainty = TRUE` takes the number `B` of draws or replicates.
#' @return `coef` returns the named parameters, or for a fit on ordered levels their shares.
#'   `quantile` returns a vector.
#'
#'   `simulate` returns a data frame with one sample in each column. Values within a column show
#'   variability. With `uncertainty = TRUE`, differences between columns show uncertainty: each
#'   comes from one of the draws of an automatic fit, or otherwise from a bootstrap replicate. Their
#'   parameters are in the attribute `"parameters"`.
#' @examples
#' fit <- fitsdist(precip, "mle")
#' summary(fit)
#' quantile(fit, 0.99)
#' AIC(fit)
#' simulate(fit, nsim = 2, n = 4, seed = 1)
#'
#' # The uncertainty of a 95th percentile
#' samples <- simulate(fitsdist(precip, "auto"), nsim = 50, n = 1000, uncertainty = TRUE)
#' summary(sapply(samples, quantile, 0.95))
#' @name fitsdist-methods
NULL

#' @rdname fitsdist-methods
#' @export
print.fitsdist <- function(x, digits = 4L, ...) print_report(x, digits, ...)

#' @rdname fitsdist-methods
#' @export
summary.fitsdist <- function(object, probs = c(0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99), ...) {
  object <- upgraded(object)
  check_no_dots(...)
  proxy <- as_proxy(object)
  structure(list(
    fit = object, coefficients = coef(object),
    quantiles = quietly(quantile(object, probs)),
    properties = sdist_properties(object),
    distances = proxy_distances(proxy, setdiff(distance_methods, "ad")),
    loglik = log_likelihood(proxy),
    cautions = cautions(object),
    format = format_version
  ), class = "summary.fitsdist")
}

#' @export
print.summary.fitsdist <- function(x, digits = 4L, ...) print_report(x, digits, ...)

#' @rdname fitsdist-methods
#' @export
coef.fitsdist <- function(object, ...) {
  refuse_newdata(...)
  if (on_levels(object)) fitted_shares(object) else object$coefficients
}

#' @rdname fitsdist-methods
#' @export
nobs.fitsdist <- function(object, ...) {
  refuse_newdata(...)
  object$n
}

#' @rdname fitsdist-methods
#' @export
quantile.fitsdist <- function(x, probs = c(0.05, 0.25, 0.5, 0.75, 0.95), names = TRUE, ...,
                              na.rm = FALSE) {
  check_no_dots(...)
  check_flag(na.rm, "na.rm")
  check_answers(1, length(probs))
  probs <- check_probabilities(probs, "probs")
  mention_unobserved(x, probs)
  stats::setNames(at_fit("q", probs, x), if (check_flag(names, "names")) percent_labels(probs))
}

#' @rdname fitsdist-methods
#' @export
logLik.fitsdist <- function(object, ...) {
  refuse_newdata(...)
  value <- log_likelihood(as_proxy(object))
  note <- likelihood_note(object, value)
  if (!is.null(note)) warn(note)
  structure(value, df = degrees_of_freedom(object), nobs = object$n, class = "logLik")
}

# The ends that lie on an observation, where the density is 0 or infinite.
singular_ends <- function(fit) {
  touched_ends(fit) & fit$sample$kind == "exact" & abs(tail_exponents(fit)) > 0.01 &
    !fit$method %in% c("mle", "mps", "auto")
}

# Rounding can leave a gap at such an end, and with it a finite value that means nothing.
settled_likelihood <- function(fit, value) {
  exponents <- tail_exponents(fit)[singular_ends(fit)]
  if (length(exponents) == 0L || value == -Inf) value else if (any(exponents > 0)) -Inf else Inf
}

# Why a log-likelihood is infinite; NULL for an ordinary one.
likelihood_note <- function(fit, value) {
  exponents <- tail_exponents(fit)
  touching <- singular_ends(fit)
  if (is.finite(value)) {
    return(NULL)
  }
  outside <- c(1, -1) * (support_of(fit) - sample_span(fit$sample, bounds_of(fit))) > 0
  if (!any(outside | touching)) {
    return("The log-likelihood is -Inf because an observation is too unlikely under the fit.")
  }
  side <- which.max(2 * outside + touching)
  end <- paste("the", c("lower", "upper")[side], "end of the support")
  cause <- if (outside[side]) {
    paste("an observation lies", c("below", "above")[side], end)
  } else {
    paste(
      end, "is at the", c("smallest", "largest")[side], "observation, where the density is",
      if (exponents[side] < 0) "infinite" else "0"
    )
  }
  paste0(
    "The log-likelihood is ", value, " because ", cause,
    ". To compare likelihoods, fit by `method = \"mle\"`."
  )
}
