#' Tidy tables and ggplot2 plots
#'
#' Fits, bootstraps and trends have methods for `tidy()`, `glance()` and `augment()` of the packages
#' generics and broom, and for `ggplot2::autoplot()`. They appear once that package is loaded.
#'
#' * `tidy(x, conf.int = FALSE, conf.level = 0.95, ...)` has a row for each parameter or
#'   coefficient; for a fit or a bootstrap, `parm`, `probs` and the like ask for other
#'   quantities, as in [confint.fitsdist()]. Intervals come from `confint()`, which gets `...`. For
#'   a bootstrap they are on by default, and `std.error` is `Inf` where some replicates are.
#' * `tidy()` of a trend has the `std.error`, `statistic` and `p.value` of its summary. A
#'   smooth term has one row, with its test and its effective degrees of
#'   freedom `edf`. For coefficients on the log scale, `exponentiate = TRUE` turns the estimates and
#'   their limits into factors.
#' * `tidy()` of a result of [sdist_estimate()], [sdist_contrast()] or [sdist_table()] has the
#'   columns of that result.
#' * All of these end in the column `caution`, which holds the [cautions][fitsdist-methods] that
#'   bear on each row, or `NA`. A contrast has those of its group and of the reference.
#' * `glance(x)` has one row on the fit as a whole, with the family, its coefficients, `F0`, the
#'   bounds and the mass on each. These rebuild the distribution, unless it is `refined` or
#'   `discrete`, which an automatic fit says in two more columns.
#' * Fits by group add the column `group`, and `tidy()` of a comparison has a row for each fit.
#' * `augment(x, data, newdata)` has a row for each observation, with its `.probability`, `.density`
#'   and quantile residual `.resid`. A trend adds the median `.fitted`, the z-score `.z` and the
#'   parameters; a bootstrap adds the limits `.lower` and `.upper` of the probability. A fit keeps
#'   its sample in sorted order, so pass `data` to keep yours. For censored and binned data the rows
#'   are intervals with their `count` and `.probability`.
#' * `augment(x, interval = "confidence", conf.level = 0.95)` adds `.lower` and `.upper`: the limits
#'   of the probability for a fit, and those of `.fitted` for a trend. A trend also takes
#'   `interval = "prediction"`, `se_fit`, `exclude`, and one centile in `probs` for `.fitted`, as in
#'   [predict.sdist_trend()].
#' * `autoplot(x, ...)` takes the arguments of the `plot()` method that choose what to draw. Its
#'   default for a fit is the histogram with the density. Several panels are joined by the package
#'   patchwork if it is installed, and are facets otherwise.
#'
#' @return A tibble, or a data frame if tibble is not installed; or a ggplot.
#' @examplesIf all(sapply(c("generics", "ggplot2"), requireNamespace, quietly = TRUE))
#' fit <- fitsdist(precip)
#' generics::tidy(fit)
#' generics::glance(fit)
#' ggplot2::autoplot(fit, "qq")
#' @name sdist-tidiers
#' @rawNamespace S3method(generics::tidy, fitsdist, tidy_fit)
#' @rawNamespace S3method(generics::tidy, sdist_trend, tidy_trend)
#' @rawNamespace S3method(generics::tidy, bootsdist, tidy_fit)
#' @rawNamespace S3method(generics::tidy, fitsdist_groups, tidy_groups)
#' @rawNamespace S3method(generics::tidy, sdist_estimate, tidy_estimates)
#' @rawNamespace S3method(generics::tidy, sdist_table, tidy_whole_table)
#' @rawNamespace S3method(generics::tidy, sdist_compare, tidy_comparison)
#' @rawNamespace S3method(generics::tidy, sdist_approx, tidy_approximation)
#' @rawNamespace S3method(generics::glance, fitsdist_groups, glance_groups)
#' @rawNamespace S3method(generics::glance, sdist_approx, glance_approximation)
#' @rawNamespace S3method(generics::glance, fitsdist, glance_fit)
#' @rawNamespace S3method(generics::glance, bootsdist, glance_bootstrap)
#' @rawNamespace S3method(generics::glance, sdist_trend, glance_trend)
#' @rawNamespace S3method(generics::augment, fitsdist, augment_fit)
#' @rawNamespace S3method(generics::augment, bootsdist, augment_bootstrap)
#' @rawNamespace S3method(generics::augment, sdist_trend, augment_trend)
NULL

as_tidy <- function(...) {
  table <- data.frame(..., row.names = NULL, check.names = FALSE)
  # A table that was augmented before has its old columns replaced.
  table <- table[!duplicated(names(table), fromLast = TRUE)]
  if (requireNamespace("tibble", quietly = TRUE)) tibble::as_tibble(table) else table
}

# `estimate` is a matrix of one row.
tidy_table <- function(estimate, ends = NULL, ...) {
  limits <- if (!is.null(ends)) list(conf.low = ends[, 1L], conf.high = ends[, 2L])
  as_tidy(c(list(term = colnames(estimate), estimate = estimate[1L, ], ...), limits))
}

tidy_fit <- function(x, conf.int = inherits(x, "bootsdist"), conf.level = 0.95, ..., parm = NULL,
                     probs = NULL, exceed = NULL, fun = NULL, p = NULL, shortfall = NULL,
                     statistic = NULL, restrict = NULL, period = NULL, per_year = 1) {
  probs <- either_probs(probs, p)
  law <- laws(x)[[1L]]
  asked <- list(
    parm = parm, probs = probs, exceed = exceed, fun = fun, shortfall = shortfall,
    statistic = statistic, restrict = restrict, returns = return_levels(period, per_year)
  )
  answer <- if (check_flag(conf.int, "conf.int")) {
    check_draw_dots(...)
    quietly(answers_or_shares(x, asked, check_level(conf.level), "both", ...))[[1L]]
  } else {
    check_no_dots(...)
  }
  ends <- answer$ends
  request <- request_to(law, asked)
  shares <- on_levels(law) && is.null(unlist(asked))
  estimate <- answer$estimate %||% if (shares) t(coef(law)) else estimates_of(request, law)
  # The coefficients stand for the whole fit, so every caution bears on them.
  found <- if (is.null(unlist(asked))) cautions(law) else cautions_for(law, request)
  caution <- caution_text(c(found, answer$moved))
  if (!inherits(x, "bootsdist") || shares) {
    return(as_tidy(tidy_table(estimate, ends), caution))
  }
  spread <- apply(quantity_values(request, replicate_sets(x)), 2L, function(values) {
    if (all(values == values[1L], na.rm = TRUE)) 0 else stats::sd(values, na.rm = TRUE)
  })
  as_tidy(tidy_table(estimate, ends, std.error = replace(spread, is.nan(spread), Inf)), caution)
}

# Some cautions as one entry of the column `caution`.
caution_text <- function(cautions) {
  if (length(cautions) == 0L) NA_character_ else paste(cautions, collapse = " ")
}

# The `value` of some code, and its `messages` of one class, which are then not shown.
heard <- function(code, class) {
  messages <- character()
  value <- withCallingHandlers(code, message = function(condition) {
    if (inherits(condition, class)) {
      messages <<- c(messages, trimws(conditionMessage(condition)))
      invokeRestart("muffleMessage")
    }
  })
  list(value = value, messages = messages)
}

# A row of a group has that group's own cautions. Any other has those of the whole.
tidy_estimates <- function(x, ...) {
  check_no_dots(...)
  own <- attr(x, "by_group")
  caution <- if (is.null(own) || is.null(x[["group"]])) {
    rep(caution_text(sub("^for ", "For ", attr(x, "cautions"))), nrow(x))
  } else {
    vapply(own, caution_text, "", USE.NAMES = FALSE)[match(x[["group"]], names(own))]
  }
  # A covariate may have the same name.
  names(x) <- make.unique(c("caution", names(x)))[-1L]
  as_tidy(as.data.frame(x), caution)
}

tidy_whole_table <- function(x, ...) {
  check_no_dots(...)
  as_tidy(as.data.frame(x))
}

glance_fit <- function(x, ...) {
  refuse_newdata(...)
  df <- degrees_of_freedom(x)
  as_tidy(
    x[c("method", "distance")], information_criteria(log_likelihood(as_proxy(x)), df, x$n),
    df = df, x[c("converged", "boundary")], nobs = x$n, law_columns(x)
  )
}

law_columns <- function(fit) {
  c(
    list(family = fit[["family"]] %||% "s"), as.list(coef(fit)), list(F0 = fit$F0),
    stats::setNames(
      as.list(c(bounds_of(fit), mass_of(fit))),
      c("lower_bound", "upper_bound", "lower_mass", "upper_mass")
    ),
    if (is_automatic(fit)) list(refined = !is.null(refinement_of(fit)), discrete = is_discrete(fit))
  )
}

tidy_groups <- function(x, ...) as_tidy(stacked_groups(x, tidy_fit, ...))

glance_groups <- function(x, ...) {
  refuse_newdata(...)
  as_tidy(stacked_groups(x, glance_fit))
}

tidy_comparison <- function(x, ...) {
  check_no_dots(...)
  as_tidy(model = rownames(x$table), x$table)
}

tidy_approximation <- function(x, ...) {
  check_no_dots(...)
  tidy_table(t(coef(x)))
}

glance_approximation <- function(x, ...) {
  refuse_newdata(...)
  as_tidy(x[c("max_error", "converged")], law_columns(x))
}

glance_bootstrap <- function(x, ...) {
  refuse_newdata(...)
  as_tidy(
    method = x$fit$method, x[c("resample", "B")], failed = sum(!x$converged),
    boundary = mean(x$edge[x$converged] != "none"), nobs = x$fit$n, law_columns(x$fit)
  )
}

placement <- function(y, sets) {
  list(
    .probability = at_sets("p", y, sets), .density = at_sets("d", y, sets),
    .resid = normal_scores(y, sets)
  )
}

# The rows to augment, and the name of the column that holds the variable.
augmented_rows <- function(fit, data) {
  if (is.null(data)) {
    check_size(fit$n, "The number of observations", maxima$resample)
    data <- rep(fit$sample$x, row_counts(fit$sample))
  }
  if (!is.data.frame(data)) {
    data <- stats::setNames(data.frame(as_numbers(data, "`data`", fit$sample$unit)), fit$label)
  }
  known <- c(fit$label, sub(".*\\$", "", fit$label))
  column <- if (ncol(data) == 1L) names(data) else intersect(known, names(data))
  if (length(column) == 0L) {
    abort("`data` has no column ", quoted(fit$label), ". Pass the variable alone.")
  }
  list(data = data, values = as_numbers(data[[column[1L]]], "`data`", fit$sample$unit))
}

augment_fit <- function(x, data = NULL, newdata = NULL, ..., interval = "none", conf.level = 0.95) {
  augmented(x, x, newdata %||% data, interval, conf.level, ...)
}

augment_bootstrap <- function(x, data = NULL, newdata = NULL, conf.level = 0.95, ...,
                              interval = NULL) {
  # Rows that are intervals have no limits.
  placed <- x$fit$sample$kind == "exact" || !is.null(newdata %||% data)
  interval <- interval %||% if (placed) "confidence" else "none"
  augmented(x, x$fit, newdata %||% data, interval, conf.level, ...)
}

# The limits come from `model`, which is `fit` or a bootstrap of it.
augmented <- function(model, fit, data, interval, level, ...) {
  limited <- check_choice(interval, c("none", "confidence"), "interval") == "confidence"
  if (fit$sample$kind != "exact" && is.null(data)) {
    if (limited) abort("The rows of this fit are intervals. For limits, give values as `newdata`.")
    rows <- observations(fit$sample)
    rows <- rows[rows$count > 0, ]
    return(as_tidy(rows, .probability = at_fit("p", rows$right, fit) - at_fit("p", rows$left, fit)))
  }
  rows <- augmented_rows(fit, data)
  table <- as_tidy(rows$data, placement(rows$values, fitted_set(fit)))
  if (!limited) {
    return(table)
  }
  distinct <- sort(unique(rows$values))
  ends <- 1 - confint(model, level = level, ..., exceed = distinct)
  places <- match(rows$values, distinct)
  as_tidy(table, .lower = ends[places, 2L], .upper = ends[places, 1L])
}
