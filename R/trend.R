#' Centile curves: distributions that follow covariates
#'
#' Gives each row of a table a whole distribution, which follows the covariates. So centile curves
#' never cross. The default method needs only the terms. It sees what kind of response it has, and
#' `print()` says what it chose. A measurement has a centre and a spread that follow the terms, and
#' errors whose law is that of [the automatic fit][fitsdist-automatic]. Counts, rates, ordered
#' levels and survival times have [laws of their own][sdist_trend-automatic].
#'
#' Get the numbers to report from [sdist_estimate()], [sdist_contrast()] and [sdist_tolerance()].
#' `vignette("centiles")` builds a reference chart, and `vignette("regression")` works other jobs.
#' For the parameters of the S distribution as functions of the covariates, see
#' [the other two methods][sdist_trend-joint].
#'
#' @section The refinement:
#' A trend checks its formula against the data. If the formula is right, a row that is left out is
#' as likely to lie on one centile as on another, whatever its covariates. Sums of small trees look
#' for departures from that, in the variables of the formulas. If they predict left-out rows plainly
#' better, they tilt the law of each row. That mends a missing bend or interaction, an effect on one
#' tail, and modes that stay in place. Centiles still never cross, and bounds, point masses and
#' whole numbers stay what they are. The result does not depend on the threads or on the random
#' seed.
#'
#' `print()` then names the variables and the gain. The coefficients, their tests, the parameters
#' and the AIC describe the formula alone. All other answers include the refinement. Their limits
#' allow for the sampling error of the formula and of the trees, and for the trees' stopping short.
#' They cannot allow for a departure that is too faint for the rows to show.
#'
#' `refine = FALSE` keeps to the formula. So does an answer that uses `exclude` to leave out a term
#' other than a random effect. With an exposure the trees refine the rate, so the mean stays in
#' proportion to it. The trees learn from up to 60,000 rows.
#'
#' @section The coefficients:
#' | Predictor | Meaning |
#' |---|---|
#' | `location` | The centre on that scale. It is a robust one, between the median and the mean. |
#' | `scale` | The log of the spread about it, which is a little over half a standard deviation. |
#' | `skew` | Only with `shape`. It stretches one tail by `exp(skew)`, and shrinks the other. |
#' | `mass`, `upper`, `mass2` | The log odds of each point mass, among rows on no earlier one. |
#' | `cut2`, `cut3` | Only for ordered levels: where the second and the third end. |
#'
#' A covariate whose size is over 1e5 times its range is measured from its least value.
#'
#' The linear terms of `location` are not shrunk. Unless you give `scale` or `mass`, those follow
#' the terms of `formula`, each shrunk towards 0 as far as the data allow. `scale = ~1` keeps the
#' spread constant. `family` and `fixed` apply to the law of the errors.
#'
#' Standard errors come from a jackknife of the rows or the clusters, and take the chosen scale as
#' given. So do the [tests][anova.sdist_trend]. Where many values are tied, the AIC is only a rough
#' guide.
#'
#' @section Missing covariates:
#' By default a row that lacks a covariate is dropped, and `print()` names the columns if that loses
#' over a tenth of the rows. With `na.action = na.pass` such rows are fitted. A row with gaps, old
#' or new, gets the wider law that follows from its other covariates. That assumes that whether a
#' value is missing depends only on those. A row without a response is always dropped.
#'
#' @section Rows that get no answer:
#' A new row gets `NA`, with a warning that gives the reason, if it has a new level of a factor,
#' lies in an empty cell of an interaction, or breaks a tie between collinear columns. The other
#' rows are answered. A new level of a random effect gets the law of a new subject.
#'
#' A term that is worked out from a whole column, such as `I(x - mean(x))` or `rank(x)`, keeps the
#' values that it was fitted with. Where that leaves a new row with no value, it is refused.
#'
#' @section Smooth terms:
#' Any formula may hold `s()`, `te()`, `ti()` and `t2()` terms. [mgcv::gam()] sets them up, so their
#' bases and arguments mean what they mean there; see [mgcv::smooth.terms]. A random effect is
#' `s(group, bs = "re")`, and a cycle is `s(month, bs = "cc")` with its period in `knots`. The
#' smoothness is chosen from the data, by the marginal likelihood. Three things differ from `gam()`:
#'
#' * A plain smooth of one variable is a cubic regression spline, with up to 20 knots in `formula`
#'   and 10 elsewhere, and fewer in small samples, unless you give `k`. With `bs`, `m`, `xt`,
#'   `fx = TRUE` or `knots` for its variable, mgcv's defaults apply.
#' * `sp` weighs the penalty against the log-likelihood. For the median, divide the `sp` of a normal
#'   `gam()` by its residual variance.
#' * `id` links smooths within one formula only.
#'
#' An argument that would have no effect is refused, and so is the syntax of other packages, such as
#' `(1 | group)`, `cluster()`, `strata()` and `pb()`. A trend may have up to 1,000 coefficients.
#'
#' @param formula The response and the terms of its centre, as in [lm()]. The response may be
#'   an ordered factor, a logical, a [survival::Surv()] object, a result of NADA's `Cen()`, or a
#'   laboratory's text such as `"<0.5"`; see [fitsdist-data].
#' @param data,subset,na.action As in [lm()]. For `"auto"`, `data` may also be a
#'   [survey's design][fitsdist-dependence], and `na.action = na.pass` fits rows with gaps.
#' @param scale A one-sided formula for the scale. By default `"auto"` chooses it, and the other
#'   methods keep it constant.
#' @param shape A one-sided formula for all shape predictors, or a list of formulas with names from
#'   `skew`, `gap` and `tail`. `"auto"` has only `skew`.
#' @param weights One for each row: frequencies, or for `"auto"` also sampling weights.
#' @param method `"auto"`, `"joint"` or `"two-stage"`.
#' @param family `"s"`, or `"gs"` for the generalised family. By default `"auto"` has the second for
#'   its errors, and the other methods have the first.
#' @param bounds Known limits of the response. By default `"auto"` chooses the scale, and the other
#'   methods have none.
#' @param weight_type,cluster,strata,serial For `"auto"`: how the rows were drawn, as in
#'   [fitsdist()]. `cluster` and `strata` are looked up in `data`.
#' @param censored For each row, `TRUE` if the response is a non-detect, whose value is its
#'   detection limit. It is looked up in `data`.
#' @param discrete For `"auto"`: whether the response is on whole numbers. By default it is if the
#'   values are counts.
#' @param groups For `"two-stage"`, the group of each row; each needs 10 rows. By default rows with
#'   equal covariates form a group, and where that makes groups too small, numeric covariates are
#'   cut so that groups have about 40 rows.
#' @param mass A one-sided formula for the log odds of lying on a bound. By default `"auto"` chooses
#'   it. For `"joint"` the share is then the same for all rows, and is in the field `mass` instead
#'   of among the coefficients.
#' @param knots As in [mgcv::gam()], a list with the knots for some variables of the smooths, in all
#'   the formulas. For a cyclic smooth, two values give the ends of the period.
#' @param refine Whether an automatic trend checks its formula against the data, and mends what that
#'   misses. `FALSE` keeps to the formula, as the other methods always do.
#' @inheritParams fitsdist
#' @return A list of class `"sdist_trend"` that includes `coefficients` (`NA` for an aliased term),
#'   their effective degrees of freedom `edf`, which those of one smooth share evenly, `converged`,
#'   `loglik` and `n`; and for `"two-stage"` the data frame `groups`, with the fit of each.
#' @seealso [predict.sdist_trend()], [confint.sdist_trend()] and [plot.sdist_trend()].
#' @examplesIf all(sapply(c("MASS", "mgcv"), requireNamespace, quietly = TRUE))
#' chart <- sdist_trend(GAG ~ s(Age), MASS::GAGurine)
#' chart
#' plot(chart)
#' predict(chart, data.frame(Age = c(1, 5, 10)), p = c(0.025, 0.975))
#' sdist_estimate(chart, "mean", probs = 0.975, newdata = data.frame(Age = 5))
#'
#' # The family itself, with every choice made by hand
#' sdist_trend(GAG ~ s(Age), MASS::GAGurine, ~ s(Age), method = "joint", bounds = c(0, Inf))
#'
#' # A random effect for each tree, and the curve of the population without it.
#' trees <- transform(MASS::Sitka, tree = factor(tree))
#' growth <- sdist_trend(size ~ s(Time, k = 4) + s(tree, bs = "re"), trees)
#' predict(growth, data.frame(Time = c(160, 250)), p = 0.5, exclude = "s(tree)")
#' @export
sdist_trend <- function(formula, data, scale = NULL, shape = NULL, subset, weights, na.action,
                        method = c("auto", "joint", "two-stage"), groups, family = NULL,
                        bounds = NULL, fixed = NULL, mass = NULL, knots = NULL,
                        weight_type = c("frequency", "sampling"), cluster = NULL, strata = NULL,
                        serial = NULL, discrete = NULL, censored = NULL, refine = TRUE) {
  method <- check_choice(method, c("auto", "joint", "two-stage"), "method")
  if (!missing(groups) && method != "two-stage") {
    abort("`groups` applies only to `method = \"two-stage\"`.")
  }
  check_flag(refine, "refine")
  call <- match.call()
  if (missing(data)) data <- NULL
  formulas <- trend_formulas(formula, scale, shape, mass)
  by_row <- list(
    cluster = substitute(cluster), strata = substitute(strata), censored = substitute(censored)
  )
  if (is_survey(data) && !missing(weights)) by_row$weights <- substitute(weights)
  reading <- new_reading(FALSE, weight_type, serial)
  sampled <- tryCatch(
    formula_rows(formula, data, by_row, parent.frame(), reading), error = unreadable
  )
  frame <- read_frame(call, formulas, sampled, parent.frame(), knots)
  settings <- list(
    family = family, bounds = trend_bounds_given(bounds, frame), fixed = fixed, discrete = discrete
  )
  trend_of_frame(frame, settings, method, refine, call)
}

trend_of_frame <- function(frame, settings, method, refine, call) {
  fitted <- naming_sample(
    fitter_of(method)$fit(frame, Filter(length, settings)), quoted(frame$label)
  )
  fitted$checks <- refine && !is_linked(fitted)
  if (fitted$checks && !is.null(fitted$base[["left_out"]])) {
    fitted$base$link$centres <- trusted_centres(fitted)
    fitted$refinement <- refinement_of_rows(fitted)
  }
  if (fitted$checks) fitted$base$link$bend <- needed_bend(fitted)
  fitted$base$left_out <- NULL
  trend <- new_trend(fitted, method, call)
  if (!trend$converged) {
    warn("The fit of the trend ended before it converged. Try fewer terms in `scale` or `shape`.")
  }
  trend
}

# All that differs between the methods.
#   fit(frame, settings)   gives a frame and a base
#   refit(trend)           fits a base with other terms, and keeps its choices
#   resampler(trend)       as problem_resampler()
#   describe(trend)        gives the `kind` and the `way` for the heading of a print, and `notes`
fitter_of <- function(method) {
  switch(method,
    auto = list(
      fit = automatic_trend, refit = refit_automatically, resampler = working_resampler,
      describe = describe_automatic
    ),
    joint = list(
      fit = joint_trend, refit = fit_jointly, resampler = problem_resampler,
      describe = describe_joint
    ),
    `two-stage` = list(
      fit = two_stage_trend, refit = fit_in_two_stages, resampler = two_stage_resampler,
      describe = describe_two_stages
    )
  )
}

trend_bounds_given <- function(bounds, frame) {
  if (is.null(bounds)) {
    return(NULL)
  }
  bounds <- check_bounds(bounds, frame["unit"])
  y <- trend_response(list(frame = frame))
  outside <- c(y[y[, "right"] < bounds[1L], "right"], y[y[, "left"] > bounds[2L], "left"])
  check_within(outside, bounds)
  bounds
}

# Beside the frame and the base stand copies of what the help promises to users.
new_trend <- function(fitted, method, call) {
  base <- fitted$base
  shown <- !coefficient_names(fitted) %in% base$hidden
  structure(class = "sdist_trend", c(
    list(
      call = call, method = method, frame = fitted$frame, base = base,
      refinement = fitted[["refinement"]], checks = fitted$checks,
      coefficients = base$coefficients[shown], edf = base$edf[shown], mass = base$masses$shares,
      converged = base$converged, loglik = base$loglik, n = fitted$frame$n, format = format_version
    ),
    base$tuning[intersect("groups", names(base$tuning))]
  ))
}

# Upgrades a saved trend, and warns if it did not converge. Every method begins with this.
checked_trend <- function(trend) {
  trend <- upgraded(trend)
  if (!trend$converged) {
    warn("The fit of this trend ended before it converged, so its results may be far off.")
  }
  trend
}
