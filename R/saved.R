# Objects from earlier releases. Every function that takes an object passes it through upgraded(),
# so nothing else knows a format. Estimates are never changed.

upgraded <- function(x) {
  format <- attr(x, "format") %||% x[["format"]]
  if (is.null(format) || format == format_version) {
    return(x)
  }
  if (format > format_version) {
    abort("This object was saved by a newer version of sdist. Update the package.")
  }
  if (inherits(x, "fitsdist_groups")) {
    return(`attributes<-`(lapply(x, upgraded), replace(attributes(x), "format", format_version)))
  }
  x <- with_upgraded_contents(x)
  x <- with_defaults(x, switch(class(x)[1L],
    fitsdist = fit_defaults(x, format),
    sdist_trend = trend_defaults(x),
    sdist_compare = list(basis = 0),
    summary.fitsdist = list(cautions = cautions(x$fit)),
    summary.sdist_trend = list(cautions = trend_cautions(x$trend))
  ))
  if (inherits(x, "fitsdist") && isFALSE(x[["refine"]])) x$settings$refine <- FALSE
  if (inherits(x, "sdist_trend")) x <- with_own_variables(x)
  replace(x, "format", format_version)
}

with_upgraded_contents <- function(x) {
  for (field in intersect(c("fit", "trend"), names(x))) x[[field]] <- upgraded(x[[field]])
  if (inherits(x, "sdist_compare")) {
    x$fits <- lapply(x$fits, function(fit) if (inherits(fit, "fitsdist")) upgraded(fit) else fit)
  }
  if (!is.null(x[["sample"]])) x$sample <- with_size(x$sample)
  x
}

with_defaults <- function(x, defaults) {
  for (field in names(defaults)) x[[field]] <- x[[field]] %||% defaults[[field]]
  x
}

# Format 1 has one family and no bounds, and does not say which settings were given. Before format 3
# nothing was refined, and update() keeps to that.
fit_defaults <- function(fit, format) {
  plain <- is_automatic(fit) && format < 3L
  given <- Filter(length, c(fit[c("method", "fixed", "form")], F0 = fit$F0[fit$F0 != 0.5]))
  c(
    list(family = "s", bounds = c(-Inf, Inf), mass = c(lower = 0, upper = 0), settings = given),
    if (plain) list(refine = FALSE, discrete = FALSE)
  )
}

# Format 1 has no smooth terms. Format 2 has a prior on the shape wherever it has them. Before
# format 4 the correction of the scale had another name.
trend_defaults <- function(trend) {
  parts <- c(trend$parts[1L], lapply(trend$parts[-1L], stats::delete.response))
  list(
    linear = trend$parts, formulas = lapply(parts, stats::formula), correction = trend[["tilt"]],
    prior = c(weight = min(length(all_smooths(trend)), 1), freedom = 0)
  )
}

# In format 1 all formulas shared one set of terms, which alone knew how to evaluate new rows. In
# format 2 a smooth knew its variables only by the names that it has for them.
with_own_variables <- function(trend) {
  shared <- attributes(trend$terms)
  trend$parts <- lapply(trend$parts, function(terms) {
    if (!is.null(attr(terms, "predvars"))) {
      return(terms)
    }
    own <- match(as.character(attr(terms, "variables")), as.character(shared$variables))
    structure(
      terms, predvars = shared$predvars[own], dataClasses = shared$dataClasses,
      kinds = lapply(trend$covariates, kind_of)
    )
  })
  for (part in names(trend[["smooths"]])) {
    trend$smooths[[part]][] <- lapply(trend$smooths[[part]], function(smooth) {
      names <- stats::setNames(nm = setdiff(c(smooth$term, smooth$by), "NA"))
      with_defaults(smooth, list(variables = lapply(names, str2lang)))
    })
  }
  trend
}
