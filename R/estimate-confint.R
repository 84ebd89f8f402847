#' Confidence intervals
#'
#' Intervals for the parameters, and for quantiles, exceedance probabilities, the mean, the mode,
#' the lower end or any function of the parameters. [sdist_estimate()] gives the same limits beside
#' their estimates.
#'
#' The parameters, their functions and the ends of the support belong to the family. For a fit that
#' is not automatic, `confint()` runs [bootsdist()] for them. Every other quantity is a claim about
#' the population, and by default gets the blended limits of the automatic fit of the same sample,
#' within any `bounds` of the fit. A message says where those exclude the fit's own estimate. A
#' result of [bootsdist()], a `type`, a `B` or a `resample` gives the fit's own limits throughout.
#'
#' @section Types:
#' * `"blended"`, the default for an automatic fit, allows for the model's being only near the
#'   truth. Each limit is a quantile of its quantity over 4,000 draws of whole distributions. These
#'   vary as plain counting would where the data speak, and rest on the model where they do not. The
#'   coefficients, and so `fun`, are drawn under the family alone. No random numbers are taken from
#'   R, and `B` is the least number of draws. A `level` near 1 gets up to 100,000, and is refused if
#'   none would lie beyond its limit. A draw for which a function gives `NA` counts as lying beyond
#'   both limits, with a warning.
#' * `"adjusted"`, the default for a bootstrap: the percentile interval with two repairs. Its normal
#'   scores are shifted by the usual bias correction, but by no more than `4.5 / sqrt(max(n, 50))`.
#'   Except for `"ks"` and `"kuiper"` fits, they are also widened as a t interval widens a normal
#'   one, and by at least 7%.
#' * `"percentile"`: the order statistics of rank `(B + 1) * (1 - level) / 2` from each end.
#' * `"bca"`: bias-corrected and accelerated. The acceleration comes from leave-one-out refits, or,
#'   above 1,000 distinct observations, from leaving out each of 200 random groups. Replicates that
#'   tie with the estimate on the edge of the family count half in the bias.
#' * `"extreme"`: the range of a small bootstrap, whose size is solved from the level and the
#'   acceleration: 39 at 95% with no acceleration. On a fit without `B`, the largest size that any
#'   quantity needs is run. From a larger bootstrap each end is the order statistic that cuts off
#'   the same expected share as that range would.
#' * `"profile"`: the profile likelihood, for the parameters of an `"mle"` fit. It needs no
#'   bootstrap.
#'
#' A blended or adjusted interval of the fit itself is stretched if it would miss its estimate, and
#' a message says so. Other types, and levels below 0.5, are given as their rules make them.
#'
#' A limit on the edge of the family is reported as that limit: `Inf` for `alpha` where `h - g` goes
#' to 0, and `Inf` for `h` where it grows without bound. An infinite upper limit for `alpha` is
#' usual.
#'
#' @section How far to trust them:
#' The blended interval was measured on samples of 10 to 1,600 from real populations, and under
#' censoring, bins, delayed entry and sampling weights. It covered the 1% to 99% quantiles, the mean
#' and exceedances about as often as it claims. Far beyond the data it rests on the shape of the
#' tails, and no interval can allow for a rare group of large values that the sample missed.
#'
#' The other types assume the model, and on real data they cover tail quantiles far too seldom once
#' the sample is large. On 50 to 500 values drawn from the family, the adjusted interval covered the
#' parameters and the 5%, 50% and 95% quantiles about as often as it claims, or somewhat more often.
#' The others fall short in places:
#' * **`"bca"` under-covers `g` badly**, missing about three times as often as it should, and with
#'   `"ks"` also `h`. Use it only for quantiles and other well determined quantities.
#' * `"percentile"` and `"extreme"` under-cover tail quantiles in small samples, and are wider than
#'   they need be for `g`, `h` and `alpha`.
#' * Parametric resampling under-covers the 95% quantile of a `"ks"` fit, with every type.
#'
#' No interval allows for the bias of `"graphical"` and `"combined"`.
#'
#' @param object A result of [fitsdist()] or [bootsdist()].
#' @param parm Names or numbers of parameters; names of the columns of [sdist_properties()], such as
#'   `"mean"`, `"mode"` and `"lower"`; `"sd"`; or a function, as for `fun`. The default is all the
#'   parameters, unless another quantity is asked for.
#' @param level The confidence level.
#' @param type The kind of interval, as listed below.
#' @param probs,p Probabilities whose quantiles are wanted.
#' @param exceed Values whose probabilities of being exceeded are wanted.
#' @param fun A function that takes the named vector of coefficients and returns numbers. They are
#'   on the scale of the coefficients, which for an automatic fit is usually the log scale, and know
#'   nothing of a refinement. For a quantity in the units of the data use `statistic`.
#' @param shortfall Probabilities for which the mean beyond the quantile is wanted: above it, or for
#'   a probability under 0.5 below it.
#' @param restrict Limits for which the restricted mean is wanted: that of the lesser of the
#'   variable and the limit, such as the mean survival over five years.
#' @param period,per_year Return periods in years, and the number of values in a year. The level
#'   for a period is passed once in it on average, so it is the quantile at
#'   `1 - 1 / (period * per_year)`.
#' @param statistic A function that takes one distribution in the units of the data, and returns
#'   numbers. That distribution works in [quantile()], [median()], [mean()], [sdist_properties()],
#'   and in the place of `g` in [psdist()] and its siblings.
#' @param ... For a fit, `B`, `resample` and `parallel`, which go to [bootsdist()]. An automatic
#'   fit takes `B` and `parallel`.
#' @return `confint()` returns a matrix with one row for each quantity and a column for each limit.
#'   That of a bootstrap also has the class `"sdist_limits"`, so that it prints each number by
#'   itself and says why a limit is infinite; `unclass()` removes that.
#'   `quantile()` returns one with the estimate as a first column. `vcov()` returns the covariance
#'   matrix of the replicates' parameters. The entries of a parameter that is infinite in some
#'   replicate reflect the search bound and mean little; a warning says so.
#' @examples
#' set.seed(1)
#' boot <- bootsdist(fitsdist(precip), B = 499)
#' confint(boot)
#' quantile(boot, c(0.05, 0.5, 0.95))
#' confint(boot, c("mode", "median"), exceed = 60, type = "bca", level = 0.9)
#' confint(boot, function(p) c(rate = p[["alpha"]] * (p[["h"]] - p[["g"]])))
#' confint(fitsdist(precip, "mle"), type = "profile")
#' @export
confint.fitsdist <- function(object, parm, level = 0.95, type = NULL, ..., probs = NULL,
                             exceed = NULL, fun = NULL, p = NULL, shortfall = NULL,
                             statistic = NULL, restrict = NULL, period = NULL, per_year = 1) {
  check_draw_dots(...)
  asked <- list(
    parm = if (!missing(parm)) parm, probs = either_probs(probs, p), exceed = exceed, fun = fun,
    shortfall = shortfall, statistic = statistic, restrict = restrict,
    returns = return_levels(period, per_year)
  )
  found <- answers_or_shares(object, asked, check_level(level), "both", type, ...)
  ends <- lapply(found, `[[`, "ends")
  moved <- lapply(found, `[[`, "moved")
  shown <- if (is_resampled(object, asked, type, ...)) as_shown_limits else identity
  if (is.null(names(found))) {
    mention(moved[[1L]], "sdist_stretched")
    return(shown(ends[[1L]]))
  }
  mention(caution_notes(group_cautions(moved)), "sdist_stretched")
  labels <- Map(function(ends, name) paste0(name, ": ", rownames(ends)), ends, names(found))
  shown(`rownames<-`(do.call(rbind, ends), unlist(labels, use.names = FALSE)))
}

# Whether some limits of a fit, a bootstrap or groups come from replicates.
is_resampled <- function(model, asked, type = NULL, ...) {
  types <- vapply(laws(model), check_type, "", type = type, "profile")
  split <- split_asked(asked)
  claims_only <- is.null(split$family) && !is.null(split$population)
  stood_in <- claims_only && asks_default(type, ...) && !inherits(model, "bootsdist")
  all(types %in% bootstrap_types) && !stood_in
}

#' @rdname confint.fitsdist
#' @export
confint.bootsdist <- confint.fitsdist

#' @export
confint.fitsdist_groups <- confint.fitsdist

#' @rdname confint.fitsdist
#' @param x A result of [bootsdist()].
#' @inheritParams fitsdist-methods
#' @export
quantile.bootsdist <- function(x, probs = c(0.05, 0.25, 0.5, 0.75, 0.95), level = 0.95, type = NULL,
                               ..., names = TRUE, na.rm = FALSE) {
  check_flag(na.rm, "na.rm")
  check_flag(names, "names")
  probs <- check_probabilities(probs, "probs")
  ends <- confint(x, level = level, type = type, ..., probs = probs)
  if (!names) rownames(ends) <- NULL
  cbind(estimate = at_fit("q", probs, x$fit), ends)
}

#' @rdname confint.fitsdist
#' @param complete As for [vcov()]. No coefficient of a fit is aliased, so both values give the
#'   same matrix.
#' @export
vcov.bootsdist <- function(object, ..., complete = TRUE) {
  check_flag(complete, "complete")
  check_no_dots(...)
  sets <- replicate_sets(object)
  if (on_levels(object$fit)) {
    shares <- across_sets("d", fit_levels(object$fit), sets)
    return(stats::cov(`colnames<-`(shares, names(coef(object)))))
  }
  unbounded <- colSums(is.infinite(edge_parameters(sets)))[free_parameters(object$fit)]
  if (any(unbounded > 0)) {
    warn(
      "The entries for ", quoted(names(which(unbounded > 0))), " reflect the search bound, since ",
      "replicates lie on the edge of the family, where that is infinite. Prefer confint()."
    )
  }
  sets$theta[, sets$fixed] <- 0
  stats::cov(sets$theta)
}

#' @rdname confint.fitsdist
#' @export
vcov.fitsdist <- function(object, ..., complete = TRUE) {
  check_flag(complete, "complete")
  vcov(bootsdist(object, ...))
}
