#' Centile curves: distributions that follow covariates
#'
#' Lets the centre, the spread and the shape of a distribution follow formulas, which may have
#' smooth terms. Every value of the covariates gets a proper distribution, so centile curves never
#' cross. The default method needs no choice but the terms; [sdist_trend-automatic] has its rules.
#' Get the numbers to report from [sdist_estimate()], [sdist_contrast()] and [sdist_tolerance()].
#' `vignette("centiles")` builds a reference chart from start to finish, and
#' `vignette("regression")` works seven other jobs.
#'
#' The methods `"joint"` and `"two-stage"` give the parameters of the S distribution as functions of
#' the covariates. They fit the family itself to the response, as the formulas say. The sections
#' from "Small samples" on describe them.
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
#' @section Small samples:
#' Smooth curves could bend an end of the support around the outermost rows. A trend with smooth
#' terms therefore has a normal prior on `g` and `gamma`, with a mean of 0.85 and a standard
#' deviation of 0.12, and a mild one against a large `h - g`. Its scale and shape allow for the
#' freedom that the median has used, as in REML. Its spread is then widened by the error of the
#' curves themselves, so that the centiles hold for new rows. That is about 10% with two smooths and
#' 100 rows, and 2% with 1,000. A call that gives `sp` is not widened.
#'
#' A trend without smooths is fitted by plain maximum likelihood. It gets the prior only if that
#' fails to converge, or rests an end of the support on a few rows by chance. Printing says so.
#'
#' @section Values on a bound:
#' Values that lie exactly on one of the `bounds`, such as dry days, become a point mass. `mass`
#' gives the terms of its log odds, as in a logistic regression. If both bounds hold values, the
#' predictor `mass` is for the lower one, and `upper`, with the same terms, is for the upper one
#' among the remaining rows. These methods take a censored row to lie between the bounds. A slight
#' ridge keeps the log odds finite where a whole group lies on a bound.
#'
#' @section Cautions:
#' Printing a trend checks it. There is a caution if it predicts negative values of a response that
#' has none, if a share on a bound that is taken as constant plainly varies, and if a centile
#' plainly misses its share of the data in some band of a covariate.
#'
#' @section The model:
#' Each coefficient is named after the linear predictor that it belongs to. With `k = h - g`:
#'
#' | Predictor | Formula | Meaning |
#' |---|---|---|
#' | `location` | `formula` | The median. |
#' | `scale` | `scale` | The log of the spread, measured as 1 / (the density at the median). |
#' | `skew` | `shape` | `g - gamma k / (2^k - 1)`. It is higher for a longer left tail. |
#' | `gap` | `shape` | The logit of `1 - 1 / sqrt(1 + k^2 / 4)`. Higher is a shorter right tail. |
#' | `tail` | `shape` | `gamma`, in the generalised family only. Higher is a heavier right tail. |
#'
#' With `bounds` the predictors describe the transformed response, as in [fitsdist()], but curves
#' and predictions are in the units of the data. A parameter in `fixed` takes its predictor away.
#'
#' The links keep `k` from 0.001 to 1000, and bend so that `g` and `gamma` stay above 0.1, where the
#' likelihood has no spikes. A `gap` beyond about -10 or 10 stands for an edge of the family.
#'
#' `"joint"` maximises the likelihood of all rows. A slight ridge, as from a normal prior with a
#' standard deviation of 10, keeps the variation of the shape between rows finite.
#'
#' `"two-stage"` fits each group with [fitsdist()], turns the fits into predictors, and regresses
#' these on the groups' mean terms, weighted by size. It is less efficient, and can leave rows
#' outside the support. A fit on the edge enters with `k` at 0.4 or 100. It takes neither smooth
#' terms, nor `fixed`, nor `mass`, nor censored responses.
#'
#' @param formula The response and the terms of its centre, as in [lm()]. The response may be
#'   an ordered factor, a logical, a [survival::Surv()] object, a result of NADA's `Cen()`, or a
#'   laboratory's text such as `"<0.5"`, as in [fitsdist()].
#' @param data,subset,na.action As in [lm()]. For `"auto"`, `data` may also be a design from
#'   [survey::svydesign()].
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
  fitted <- naming_sample(
    fitter_of(method)$fit(frame, Filter(length, settings)), quoted(frame$label)
  )
  fitted$checks <- refine && !is_linked(fitted)
  if (fitted$checks && !is.null(fitted$base[["left_out"]])) {
    fitted$refinement <- refinement_of_rows(fitted)
  }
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

# What every method begins with.
checked_trend <- function(trend) {
  trend <- upgraded(trend)
  if (!trend$converged) {
    warn("The fit of this trend ended before it converged, so its results may be far off.")
  }
  trend
}
