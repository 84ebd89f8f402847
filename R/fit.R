#' Fit the S distribution
#'
#' Finds the S distribution that best fits a sample. For real data, use `fitsdist(x, "auto")`, look
#' at `plot(fit)`, and get the numbers to report from [sdist_estimate()]. No method needs start
#' values or rescaled data, and none uses random numbers.
#'
#' `"auto"` fits the generalised family, on the log scale if no value is negative. Where the data
#' call for it, it adds a second mode or any other change of shape, gives heaps a point mass, and
#' puts counts on whole numbers. `print()` says what it did, and [fitsdist-automatic] has the rules.
#'
#' With no `method` you get the estimator of Aksenov and Savageau, which assumes that the data come
#' from an S distribution. [fitsdist-estimators] describes it and the ten others of its kind.
#' Their default limits for quantiles, means and exceedances do not assume the family.
#'
#' [fitsdist-data] says how bounds, ordered levels, a laboratory's text and censoring are read.
#'
#' @param x The data, as one of
#'   * numbers: a vector, or a matrix or data frame with one column;
#'   * an ordered factor or a logical;
#'   * a laboratory's text, such as `c("3.1", "<0.5", "> 200")`, or a result of NADA's `Cen()`;
#'   * a one-way [table()], or a data frame of values and their `count`;
#'   * a [survival::Surv()] object with right, left or interval censoring, or with delayed entry, as
#'     in `Surv(entry, exit, event)`;
#'   * a data frame with the columns `left` and `right`, equal for an exact value and `NA` for an
#'     open end, and perhaps a column `count`;
#'   * a [hist()] result;
#'   * a formula such as `y ~ group`, to fit each group; see [fitsdist-groups].
#'
#'   It needs as many distinct values as there are free parameters, and at least two. For
#'   `"auto"` two are enough. See [sdist-package] for the limits on size.
#' @param method The estimator. For censored and binned data the default is `"mle"`. Both also
#'   allow `"auto"`, and binned data `"regression"` and `"graphical"`. An ordered factor or a
#'   logical takes only `"auto"`, which is then the default.
#' @param F0 The probability at which `x0` is the quantile, from 0 up to but not including 1. With
#'   0, `x0` is the lower end, and `g` is kept below 1. The default becomes 0 where censoring puts
#'   the median so far beyond the data that low quantiles would lose their digits.
#' @param fixed A named list of the parameters to hold, from `g`, `h`, `alpha`, `x0` and, for
#'   the generalised family, `gamma`.
#' @param start A named list of start values. It is tried beside the search's own starts, and what
#'   it leaves out is filled in.
#' @param weights One weight for each observation.
#' @param weight_type With `"frequency"` the weights are whole numbers, and the fit is exactly that
#'   of the repeated data. With `"sampling"` they are any positive numbers, such as those of a
#'   survey. The fit is then to the weighted distribution, `n` is the number of rows, and the
#'   bootstrap and the test resample rows.
#' @param na.rm Whether to leave out missing values.
#' @param form For `"regression"`: `"cdf"` fits the solution F(x) to the cumulative shares at the
#'   edges of the bins (the x against F form). `"density"` fits `alpha * (F^g - F^h)` to the heights
#'   of the bins (the f against F form), with the median held at that of the sample.
#' @param family `"s"`, or `"gs"` for the generalised family of [dgsdist()], whose right tail can
#'   also end or be heavy. It takes every method but `"graphical"` and `"combined"`. The default
#'   is `"gs"` for `"auto"`, and otherwise `"s"`.
#' @param bounds Known limits of the variable, such as `c(0, Inf)` or `c(0, 100)`. By default
#'   `"auto"` chooses them, and the other methods have none.
#' @param data For a formula, the data frame that holds its variables, `weights`, `subset`,
#'   `censored`, `cluster` and `strata`; or a [survey's design][fitsdist-dependence]. As in [lm()],
#'   it may come second without its name.
#' @param parallel For a formula, whether the groups are fitted on threads or through future, as in
#'   [bootsdist()].
#' @param label The name that plots and tables give the variable.
#' @param refine For `"auto"`: `FALSE` keeps to the family, whatever the data.
#' @param discrete For `"auto"`: whether the distribution is on whole numbers. By default it is if
#'   the data are counts and `refine` is `TRUE`.
#' @param subset The rows to use: `TRUE` or `FALSE` for each, or their numbers.
#' @param cluster,strata A label for each row: that of the school, patient or sampling unit whose
#'   rows may be alike, and that of the stratum within which those were drawn. See
#'   [fitsdist-dependence].
#' @param serial Whether the rows are a series in time order, whose neighbours may be alike. By
#'   default `"auto"` takes a plainly correlated `ts` as one.
#' @param censored For each row, `TRUE` if it is a non-detect, whose value is its detection limit.
#' @return A list of class `"fitsdist"`, whose `coefficients` are `g`, `h`, `alpha` and `x0`, and
#'   for `"gs"` also `gamma`. To evaluate the distribution, pass the whole fit, as in
#'   `psdist(40, fit)`. [fitsdist-methods] lists its other fields.
#' @seealso [sdist_estimate()], [fitsdist-methods], [plot.fitsdist()], [confint.fitsdist()],
#'   [gofsdist()], [sdist_compare()], [sdist_table()], [sdist_trend()].
#' @examples
#' fit <- fitsdist(precip, "auto")
#' fit
#' sdist_estimate(fit, probs = c(0.05, 0.95))
#'
#' # The paper's estimator
#' fitsdist(Nile)
#' @export
fitsdist <- function(x, method = "cvm", F0 = 0.5, fixed = NULL, start = NULL, weights = NULL,
                     na.rm = FALSE, form = c("cdf", "density"),
                     family = NULL, bounds = NULL,
                     weight_type = c("frequency", "sampling"), label = NULL, data = NULL,
                     parallel = c("threads", "future"), refine = TRUE, discrete = NULL, subset,
                     cluster = NULL, strata = NULL, serial = NULL, censored = NULL) {
  given <- setting_names[setting_names %in% names(match.call())]
  settings <- Filter(Negate(is.null), mget(given, environment()))
  reading <- new_reading(na.rm, weight_type, serial)
  if (inherits(x, "formula")) {
    arguments <- with_data_second(settings, data)
    by_row <- list(
      weights = substitute(weights), subset = if (!missing(subset)) substitute(subset),
      cluster = substitute(cluster), strata = substitute(strata), censored = substitute(censored)
    )
    rows <- formula_rows(x, arguments$data, by_row, parent.frame(), reading)
    return(fit_formula(
      x, rows$data, rows$weights, rows$reading, arguments$settings, check_label(label),
      check_parallel(parallel)
    ))
  }
  if (!is.null(data) || !missing(parallel)) {
    abort("`data` and `parallel` apply only to a formula, such as y ~ group.")
  }
  if (is_survey(x)) abort("Pass a survey's design as `data`, as in fitsdist(y ~ 1, data = design).")
  if (!missing(subset)) reading$subset <- subset
  reading$scheme <- given_design(cluster, strata, reading$serial)
  reading$censored <- censored
  label <- check_label(label) %||% variable_label(x, substitute(x))
  caller <- parent.frame()
  x <- with_surv_unit(x, substitute(x), function(argument) eval(argument, caller))
  job <- new_job(read_data(x, weights, reading), settings, label)
  warn_of_pooled_rows(x, reading$subset)
  fit_job(job)
}

# As lm() does, a formula takes its data second. They then arrive in the place of `method`, or of
# `F0` if the method has been named.
with_data_second <- function(settings, data) {
  is_data <- function(x) is.data.frame(x) || is_survey(x)
  if (is.null(data) && is_data(settings[["method"]])) {
    data <- settings[["method"]]
    settings$method <- if (is.character(settings[["F0"]])) settings[["F0"]]
    if (!is.null(settings[["method"]])) settings$F0 <- NULL
  } else if (is.null(data) && is_data(settings[["F0"]])) {
    data <- settings[["F0"]]
    settings$F0 <- NULL
  }
  list(settings = settings, data = data)
}

# The arguments that say how to fit. A fit remembers which were given, since the rest may follow the
# data.
setting_names <- c(
  "method", "F0", "fixed", "start", "form", "family", "bounds", "refine", "discrete"
)

# All that one fit needs, checked. `data` has the `sample`, and what was `observed`, in its own
# order.
new_job <- function(data, settings, label) {
  spec <- chosen_spec(data$sample, settings)
  data <- data_for_method(data, is_automatic(spec))
  check_fittable(data$sample, spec)
  c(data, list(spec = spec, settings = settings, label = label))
}

chosen_spec <- function(sample, settings) {
  ordinal <- is_ordinal(sample$unit)
  method <- check_method(
    settings$method %||% if (ordinal) "auto" else if (sample$kind == "exact") "cvm" else "mle",
    if (ordinal) "ordered or logical" else sample$kind
  )
  spec <- if (method == "auto") levels_spec(sample, settings)
  if (!is.null(spec)) {
    return(spec)
  }
  if (!is.null(settings$form) && method != "regression") {
    abort("`form` applies only to `method = \"regression\"`.")
  }
  usual <- if (method == "auto") automatic_settings(sample, settings) else usual_settings
  chosen <- c(settings, usual)
  spec <- new_spec(
    method, chosen$family, check_bounds(chosen$bounds, sample), chosen$F0, chosen$fixed
  )
  if (method != "auto") check_not_refined(settings)
  if (method == "auto") spec <- c(spec, automatic_fields(sample, spec$bounds, chosen))
  spec$form <- if (method == "regression") check_choice(chosen$form, c("cdf", "density"), "form")
  spec$start <- check_parameters(chosen$start, "start", spec)
  spec
}

usual_settings <- list(family = "s", bounds = c(-Inf, Inf), F0 = 0.5, form = "cdf")

# `first` is the core's result without any `start`, if that is known already.
fit_job <- function(job, first = NULL) {
  fit <- fitted_fields(job$sample, job$spec, job$label, first)
  fit <- nearer_anchor(fit, job$spec, chosen = !is.null(job$settings$F0))
  if (!fit$converged) {
    warn("The fit by ", method_table[fit$method, "title"], " ended before it converged.")
  }
  fit <- c(fit, job[c("settings", "observed")])
  class(fit) <- "fitsdist"
  fit
}

# A spec says what is to be fitted, and how. A fit has the same fields, so it can stand for its
# spec.
new_spec <- function(method, family, bounds, F0, fixed) {
  spec <- list(
    method = method, family = check_choice(family, names(families), "family"), bounds = bounds,
    F0 = check_anchor(F0)
  )
  if (method %in% family_of(spec)$methods_lacking) {
    abort("The method ", quoted(method), " is defined only for `family = \"s\"`.")
  }
  spec$fixed <- check_parameters(fixed, "fixed", spec)
  spec
}

# The spec of a fit, for another method.
with_method <- function(fit, method) {
  list(
    method = method, family = fit[["family"]], bounds = bounds_of(fit), F0 = fit$F0,
    fixed = fit$fixed
  )
}

method_table <- rbind(
  cvm = c("minimum Cram\u00e9r-von Mises distance", "W2"),
  ks = c("minimum Kolmogorov-Smirnov distance", "D"),
  kuiper = c("minimum Kuiper distance", "V"),
  watson = c("minimum Watson distance", "U2"),
  ad = c("minimum Anderson-Darling distance", "A2"),
  mle = c("maximum likelihood", "-log-likelihood"),
  mps = c("maximum product of spacings", "-log product"),
  quantile = c("least squares on quantiles", "sum of squares"),
  regression = c("least squares on bins", "sum of squares"),
  graphical = c("the graphical method", "sum of squares in F"),
  combined = c("the combined method", "W2"),
  auto = c("the automatic method", "-log-likelihood")
)
colnames(method_table) <- c("title", "symbol")
method_names <- rownames(method_table)
