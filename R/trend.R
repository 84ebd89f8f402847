#' Centile curves: distributions that follow covariates
#'
#' Lets the median, the spread and the shape of a distribution follow formulas, which may have
#' smooth terms. Every value of the covariates gets a proper distribution, so centile curves never
#' cross. For real data use `method = "auto"`, which needs no other choice; [sdist_trend-automatic]
#' has its rules. Get the numbers to report from [sdist_estimate()], [sdist_contrast()] and
#' [sdist_tolerance()]. `vignette("centiles")` builds a reference chart from start to finish, and
#' `vignette("regression")` works seven other jobs.
#'
#' The other methods fit the family itself to the response, as the formulas say. The sections from
#' "Small samples" on describe them.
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
#' among the remaining rows. A censored row is taken to lie between the bounds. A slight ridge keeps
#' the log odds finite where a whole group lies on a bound.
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
#' @param formula The response and the terms of its centre, as in [lm()]. The response may be a
#'   [survival::Surv()] object, a result of NADA's `Cen()`, or a laboratory's text such as `"<0.5"`,
#'   as in [fitsdist()].
#' @param data,subset,na.action As in [lm()]. For `"auto"`, `data` may also be a design from
#'   [survey::svydesign()].
#' @param scale A one-sided formula for the scale. For `"auto"` it is chosen if it is left out.
#' @param shape A one-sided formula for all shape predictors, or a list of formulas with names from
#'   `skew`, `gap` and `tail`. `"auto"` has only `skew`.
#' @param weights One for each row: frequencies, or for `"auto"` also sampling weights.
#' @param method `"joint"`, `"two-stage"` or `"auto"`.
#' @param weight_type,cluster,strata,serial For `"auto"`: how the rows were drawn, as in
#'   [fitsdist()]. `cluster` and `strata` are looked up in `data`.
#' @param censored For each row, `TRUE` if the response is a non-detect, whose value is its
#'   detection limit. It is looked up in `data`.
#' @param discrete For `"auto"`: whether the response is on whole numbers. By default it is if the
#'   values are counts.
#' @param groups For `"two-stage"`, the group of each row; each needs 10 rows. By default rows with
#'   equal covariates form a group, and where that makes groups too small, numeric covariates are
#'   cut so that groups have about 40 rows.
#' @param mass A one-sided formula for the log odds of lying on a bound. With the default the share
#'   is the same for all rows, and is in the field `mass` instead of among the coefficients. For
#'   `"auto"` it is chosen if it is left out.
#' @param knots As in [mgcv::gam()], a list with the knots for some variables of the smooths, in all
#'   the formulas. For a cyclic smooth, two values give the ends of the period.
#' @inheritParams fitsdist
#' @return A list of class `"sdist_trend"` that includes `coefficients` (`NA` for an aliased term),
#'   their effective degrees of freedom `edf`, `converged`, `loglik` and `n`; and for `"two-stage"`
#'   the data frame `groups`, with the fit of each.
#' @seealso [predict.sdist_trend()], [confint.sdist_trend()] and [plot.sdist_trend()].
#' @examplesIf all(sapply(c("MASS", "mgcv"), requireNamespace, quietly = TRUE))
#' chart <- sdist_trend(GAG ~ s(Age), MASS::GAGurine, method = "auto")
#' chart
#' plot(chart)
#' predict(chart, data.frame(Age = c(1, 5, 10)), p = c(0.025, 0.975))
#' sdist_estimate(chart, "mean", probs = 0.975, newdata = data.frame(Age = 5))
#'
#' # The family itself, with every choice made by hand
#' sdist_trend(GAG ~ s(Age), MASS::GAGurine, scale = ~ s(Age), bounds = c(0, Inf))
#'
#' # A random effect for each tree, and the curve of the population without it.
#' trees <- transform(MASS::Sitka, tree = factor(tree))
#' growth <- sdist_trend(size ~ s(Time, k = 4) + s(tree, bs = "re"), trees)
#' predict(growth, data.frame(Time = c(160, 250)), p = 0.5, exclude = "s(tree)")
#' @export
sdist_trend <- function(formula, data, scale = ~1, shape = ~1, subset, weights, na.action,
                        method = c("joint", "two-stage", "auto"), groups, family = c("s", "gs"),
                        bounds = c(-Inf, Inf), fixed = NULL, mass = ~1, knots = NULL,
                        weight_type = c("frequency", "sampling"), cluster = NULL, strata = NULL,
                        serial = FALSE, discrete = NULL, censored = NULL) {
  method <- check_choice(method, c("joint", "two-stage", "auto"), "method")
  if (!missing(groups) && method != "two-stage") {
    abort("`groups` applies only to `method = \"two-stage\"`.")
  }
  call <- match.call()
  if (missing(data)) data <- NULL
  if (missing(family) && method == "auto") family <- "gs"
  spec <- new_spec(method, family, bounds, 0.5, fixed)
  formulas <- trend_formulas(formula, scale, shape, mass, spec)
  reading <- list(
    na.rm = FALSE,
    weight_type = check_choice(weight_type, c("frequency", "sampling"), "weight_type")
  )
  by_row <- list(
    cluster = substitute(cluster), strata = substitute(strata), censored = substitute(censored)
  )
  if (is_survey(data) && !missing(weights)) by_row$weights <- substitute(weights)
  sampled <- tryCatch(
    formula_rows(formula, data, by_row, parent.frame(), reading, serial, !missing(weight_type)),
    error = unreadable
  )
  if (method != "auto") check_independent(sampled$reading, discrete)
  trend <- read_trend(
    call, formulas, sampled$data, parent.frame(), knots, if (method == "auto") sampled,
    sampled$reading$censored
  )
  spec$bounds <- check_bounds(bounds, trend["unit"])
  trend <- c(trend, spec, list(call = call, format = format_version))
  trend$n <- sum(trend$weights)
  y <- trend_response(trend)
  check_within(
    c(y[y[, "right"] < spec$bounds[1L], "right"], y[y[, "left"] > spec$bounds[2L], "left"]),
    spec$bounds
  )
  class(trend) <- "sdist_trend"
  given <- list(
    bounds = spec$bounds, discrete = discrete, family = spec$family, fixed = fixed, scale = TRUE,
    mass = TRUE
  )
  trend <- if (method == "auto") {
    automatic_trend(check_automatic(trend), Filter(length, given[names(given) %in% names(call)]))
  } else {
    family_trend(trend)
  }
  if (!trend$converged) {
    warn("The fit of the trend ended before it converged. Try fewer terms in `scale` or `shape`.")
  }
  trend
}

check_independent <- function(reading, discrete) {
  if (!is.null(reading$scheme) || reading$weight_type == "sampling" || isTRUE(discrete)) {
    abort(
      "Sampling weights, `cluster`, `strata`, `serial`, a survey's design and `discrete` need ",
      "`method = \"auto\"`."
    )
  }
}

# What is held is held in the law of the errors, and leaves the predictors alone.
check_automatic <- function(trend) {
  if (any(c("alpha", "x0") %in% names(trend$fixed))) {
    abort("An automatic trend chooses its own scale, so `fixed` can hold only g, h and gamma.")
  }
  cluster <- trend$scheme$cluster
  for (smooth in Filter(\(smooth) inherits(smooth, "random.effect"), all_smooths(trend))) {
    levels <- trend$covariates[intersect(smooth$term, names(trend$covariates))]
    nested <- vapply(Filter(Negate(is.numeric), levels), function(level) {
      !is.null(cluster) && all(cluster == cluster[match(level, level)])
    }, NA)
    if (any(nested)) {
      abort(
        "With `cluster` the centiles are those of a new subject, and with ", smooth$label,
        " those of a known one. Give one of the two."
      )
    }
  }
  if (is_sampled(trend)) trend$n <- as.double(length(trend$y))
  replace(trend, "fixed", list(double()))
}

family_trend <- function(trend) {
  trend <- with_masses(without_held_parts(trend))
  if (trend$method == "two-stage") trend$group <- trend_groups(trend)
  fit_trend(trend)
}

# What every method begins with.
checked_trend <- function(trend) {
  trend <- upgraded(trend)
  if (!trend$converged) {
    warn("The fit of this trend ended before it converged, so its results may be far off.")
  }
  trend
}

check_held_h <- function(fixed) {
  least <- if ("g" %in% names(fixed)) -Inf else 0.11
  if (isTRUE(fixed["h"] <= least | fixed["h"] == Inf)) {
    abort("In a trend, a fixed `h` must be finite, and above 0.11 unless `g` is fixed too.")
  }
}

# A held parameter leaves its predictor with no terms. h alone takes the skew, as g then follows k.
without_held_parts <- function(trend) {
  held <- names(trend$fixed)
  check_held_h(trend$fixed)
  idle <- c(
    location = "x0" %in% held, scale = "alpha" %in% held, skew = any(c("g", "h") %in% held),
    gap = all(c("g", "h") %in% held), tail = "gamma" %in% held
  )
  for (part in intersect(names(which(idle)), names(trend$designs))) {
    others <- setdiff(intersect(shape_parts, names(trend$designs)), names(which(idle)))
    shared <- part %in% shape_parts && length(others) > 0L && !trend$listed
    if (ncol(trend$designs[[part]]) > 1L && !shared) {
      abort("`fixed` holds the ", part, ", so its formula can have no terms.")
    }
    trend$designs[[part]] <- trend$designs[[part]][, 0L]
    trend$smooths[part] <- list(NULL)
  }
  if (length(coefficient_names(trend)) == 0L) abort("`fixed` leaves nothing to estimate.")
  trend
}

# The number of coefficients that no penalty determines.
unpenalised_size <- function(trend) {
  parts <- core_parts(trend)
  penalised <- vapply(all_smooths(trend, parts), function(smooth) {
    free <- if (is_borrowed(smooth)) 0 else max(smooth$null.space.dim, 2)
    if (length(smooth[["S"]]) > 0L) max(smooth$size - free, 0) else 0
  }, 0)
  length(coefficient_names(trend, parts)) - sum(penalised)
}

check_rows <- function(trend, spare = 1L) {
  rows <- sum(inner_rows(trend))
  if (rows < unpenalised_size(trend) + spare) {
    abort(
      "The ", counted(rows, "row"), if (any(trend$mass > 0)) " between the bounds",
      " are too few for these formulas. Use fewer terms."
    )
  }
  TRUE
}

# An automatic trend keeps the choices that it has made.
fit_trend <- function(trend, prior = NULL) {
  if (is_automatic(trend)) {
    return(if (is_alone(trend)) fit_alone(trend) else fit_automatically(trend))
  }
  check_rows(trend)
  result <- if (trend$method == "joint") fit_jointly(trend, prior) else fit_in_two_stages(trend)
  with_likelihood(finished_trend(trend, result))
}

finished_trend <- function(trend, result) {
  if (has_mass_terms(trend)) result <- with_mass_fits(result, trend)
  trend <- with_fields(trend, result)
  trend$converged <- result$status == 0
  trend
}

with_likelihood <- function(trend) replace(trend, "loglik", trend_log_likelihood(trend))

with_fields <- function(trend, result) {
  fields <- setdiff(names(result), "status")
  trend[fields] <- result[fields]
  trend
}

# Two fits whose likelihoods are apart, as one.
joined_fits <- function(first, second) {
  first$edf <- c(first[["edf"]] %||% (1 * !is.na(first$coefficients)), second$edf)
  first$coefficients <- c(first$coefficients, second$coefficients)
  if (!is.null(first[["covariance"]])) {
    first$covariance <- block_diagonal(list(first$covariance, second$covariance))
    dimnames(first$covariance) <- rep(list(names(first$coefficients)), 2L)
  }
  first$lambdas <- c(first[["lambdas"]], second$lambdas)
  first$objective <- first[["objective"]] + second$objective
  first$status <- max(first[["status"]], second$status)
  first
}

# Each value as it was meant, and each interval as the law takes it.
placed_response <- function(trend) {
  y <- trend_response(trend)
  meant <- meant_response(trend)
  moved <- y[, "left"] < y[, "right"] | !inner_rows(trend)
  y[moved, ] <- meant[moved, ]
  if (is_discrete(trend) && !is_marginal(trend)) y[!moved, 1:2] <- round(y[!moved, 1:2])
  if (is_automatic(trend)) y else apart_from_masses(y, trend)
}

trend_log_likelihood <- function(trend) {
  y <- placed_response(trend)
  sets <- trend_sets(trend)
  exact <- y[, "left"] == y[, "right"]
  terms <- double(nrow(y))
  terms[exact] <- at_sets("d", y[exact, "left"], some_sets(sets, exact), log = TRUE)
  log_p <- function(x, lower) at_sets("p", x, some_sets(sets, !exact), lower, log = TRUE)
  terms[!exact] <- log_interval_probability(y[!exact, "left"], y[!exact, "right"], log_p)
  if (any(y[, "entry"] > -Inf)) terms <- terms - at_sets("p", y[, "entry"], sets, FALSE, log = TRUE)
  sum(trend$weights * terms)
}

# The effective degrees of freedom of some predictors.
freedom_of <- function(trend, parts) {
  sum((trend[["edf"]] %||% !is.na(trend$coefficients))[coefficient_names(trend, parts)])
}

trend_freedom <- function(trend) {
  if (is_automatic(trend)) {
    errors <- if (is_marginal(trend)) trend$errors else continuous_part(trend$errors)
    own <- sum(trend$edf[!grepl("^(location|scale):[(]Intercept[)]$", names(trend$edf))])
    return(own + if (trend$pointed) 0 else degrees_of_freedom(errors))
  }
  constant <- if (has_mass_terms(trend)) 0 else sum(mass_of(trend) > 0)
  freedom_of(trend, names(trend$designs)) + constant
}
