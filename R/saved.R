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
  if (inherits(x, "sdist_trend")) {
    return(upgraded_trend(x))
  }
  x <- with_defaults(x, switch(class(x)[1L],
    fitsdist = fit_defaults(x, format),
    sdist_compare = list(basis = 0),
    summary.fitsdist = list(cautions = cautions(x$fit)),
    summary.sdist_trend = list(cautions = trend_cautions(x$trend))
  ))
  if (inherits(x, "fitsdist") && isFALSE(x[["refine"]])) x$settings$refine <- FALSE
  replace(x, "format", format_version)
}

with_upgraded_contents <- function(x) {
  nested <- intersect(c("fit", "trend", "marginal"), names(x))
  x[nested] <- lapply(x[nested], upgraded)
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
    if (plain) list(refine = FALSE, discrete = FALSE),
    if (is.null(fit[["observed"]])) list(observed = sorted_rows(fit$sample))
  )
}

# A fit that did not keep its rows gets them from its sample, where their order is lost. A table of
# large counts keeps a row for each count.
sorted_rows <- function(sample) {
  rows <- if (sample$n <= maxima$replicates) repeated_records(sample) else sample_records(sample)
  structure(as.list(rows[names(rows) != "count"]), sorted = TRUE)
}
