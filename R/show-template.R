#' Write a report
#'
#' Writes one HTML page on a sample, on groups, on a trend or on a table. It opens with the data in
#' brief, any cautions and a verdict in words, and ends with the date and the version of the
#' package. In between it has
#' * for a sample: the estimates with their intervals, the plots, the fit and the test;
#' * for groups: their estimates, their differences from the first, the plots, the fits and a test
#'   of each;
#' * for a trend: the chart, estimates at some rows, the worm plot, scores, effects and the summary.
#'
#' The page for a table has the table with its footnotes, and its plot.
#'
#' A report uses a seed of its own, so it is the same each time and leaves your random numbers as
#' they were. It may be written from inside another knitted document, whose options it does not use.
#' To edit a copy of a template, use `rmarkdown::draft("mine.Rmd", "report", "sdist")`, with
#' `"groups"`, `"trend"` or `"table"` in place of `"report"` for the other kinds.
#'
#' In any R Markdown document the package's objects print as tables, with their cautions and with no
#' progress bar. After `knitr::opts_knit$set(sdist.said = character())`, which the templates have, a
#' sentence that one object has printed is not repeated by the next.
#'
#' @param x A result of [fitsdist()], [sdist_trend()] or [sdist_table()]; or data or a formula for
#'   `fitsdist()`, which are fitted by `method = "auto"` unless you give another.
#' @param file The HTML file to write.
#' @param label The name of the variable. A table keeps the names of its own.
#' @param B The number of replicates for the tests. For a trend it is passed
#'   to [sdist_estimate()] if you give it. A table has its limits already.
#' @param ... Further arguments for [fitsdist()].
#' @param probs,p The probabilities of the quantiles to report, except for a table.
#' @param title The title of the page. The default names the variable.
#' @param newdata For a trend, the rows at which to give estimates. By default they lie along the
#'   axis of its chart, at each level of factors that make up to four combinations, and with the
#'   other covariates at their median or most common value.
#' @return The path of the file, invisibly.
#' @examplesIf requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available()
#' sdist_report(precip, tempfile(fileext = ".html"), B = 199)
#' \donttest{
#' sdist_report(len ~ supp, tempfile(fileext = ".html"), data = ToothGrowth, B = 199)
#' sdist_report(sdist_trend(dist ~ speed, cars), tempfile(fileext = ".html"))
#' }
#' @export
sdist_report <- function(x, file, label = NULL, B = 1999, ..., probs = NULL, p = NULL,
                         title = NULL, newdata = NULL) {
  check_installed("rmarkdown", "to write a report")
  check_page(if (!missing(file)) file, title)
  label <- check_label(label)
  if (inherits(x, names(report_templates))) {
    check_no_dots(...)
  } else {
    typed <- substitute(x)
    caller <- parent.frame()
    if (!inherits(x, "formula")) label <- label %||% variable_label(x, typed)
    x <- with_surv_unit(x, typed, function(argument) eval(argument, caller))
    x <- (function(method = "auto", ...) fitsdist(x, method, ...))(...)
  }
  template <- report_templates[[intersect(class(x), names(report_templates))[1L]]]
  if (!is.null(newdata) && template != "trend") abort("`newdata` applies only to a trend.")
  probs <- either_probs(probs, p)
  page <- if (template == "table") {
    table_page(x, c(label = !is.null(label), B = !missing(B), probs = !is.null(probs)))
  } else {
    fit_page(upgraded(x), label, if (!missing(B)) B, probs, newdata)
  }
  write_page(template, page$params, title %||% page$title, file)
  invisible(file)
}

check_page <- function(file, title) {
  if (!is_string(file) || !dir.exists(dirname(file)) || dir.exists(file)) {
    abort("`file` must be one path in a folder that exists, such as \"report.html\".")
  }
  if (!is.null(title) && !is_string(title)) abort("`title` must be one string.")
}

report_templates <- c(
  fitsdist = "report", fitsdist_groups = "groups", sdist_trend = "trend", sdist_table = "table"
)

table_page <- function(table, given) {
  if (any(given)) {
    abort(
      "`", names(which(given))[1L], "` does not apply to a table, which is reported as ",
      "sdist_table() made it."
    )
  }
  if (!is_whole_table(table)) {
    abort("`x` must be a result of sdist_table() with all its columns, and at least one row.")
  }
  by <- names(table_keys(table))
  list(params = list(x = table), title = paste0(
    "Estimates for ", first_in_words(unique(as.character(table$variable)), 4L),
    if (length(by) > 0L) paste(" by", in_words(by))
  ))
}

# The parameters of the report of a fit. Any that is not given keeps the default of the template.
fit_page <- function(x, label, B, probs, newdata) {
  by <- NULL
  if (inherits(x, "fitsdist_groups")) {
    label <- attr(x, "about")$label <- label %||% attr(x, "about")$label
    for (i in seq_along(x)) x[[i]]$label <- label
    by <- attr(x, "about")$by
  } else if (inherits(x, "sdist_trend")) {
    label <- x$frame$label <- label %||% x$frame$label
  } else {
    label <- x$label <- label %||% x$label
  }
  if (inherits(x, "sdist_trend")) {
    by <- if (ncol(x$frame$covariates) > 0L) first_in_words(names(x$frame$covariates), 4L)
    # A fault of `newdata` is reported here, and not from within the page.
    if (!is.null(newdata)) suppressWarnings(trend_rows(x, newdata))
    newdata <- newdata %||% rows_along_chart(x)
  }
  params <- list(
    x = x, B = if (!is.null(B)) check_replicates(B), newdata = newdata,
    probs = if (!is.null(probs)) check_probabilities(probs, "probs")
  )
  list(
    params = Filter(Negate(is.null), params),
    title = paste(c("The distribution of", label, if (!is.null(by)) "by", by), collapse = " ")
  )
}

# A few rows along the axis of the chart. NULL if the trend does not keep all its covariates.
rows_along_chart <- function(trend) {
  covariates <- trend$frame$covariates
  tryCatch(error = function(error) NULL, {
    axis <- chart_axis(trend, NULL)
    factors <- setdiff(names(covariates), c(axis$along, names(which(axis$continuous))))
    spread <- c(axis$along, few_levelled(covariates[factors], 4L))
    values <- Map(function(x, name) {
      if (!name %in% spread) {
        typical_value(x, axis$continuous[[name]], trend$frame$weights)
      } else if (axis$continuous[[name]]) {
        unique(sort(x)[ceiling(c(0.1, 0.5, 0.9) * length(x))])
      } else {
        utils::head(sort(unique(x)), most_panels)
      }
    }, covariates, names(covariates))
    rows <- expand.grid(values, KEEP.OUT.ATTRS = FALSE, stringsAsFactors = FALSE)
    if (nrow(trend_rows(trend, rows)$designs$location) == nrow(rows)) rows
  })
}

write_page <- function(template, params, title, file) {
  folder <- tempfile("report")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  source <- rmarkdown::draft(file.path(folder, "report.Rmd"), template, "sdist", edit = FALSE)
  # Pandoc takes this form of a title as plain text.
  options <- list(pandoc_args = c("--metadata", paste0("title=", title)))
  page <- keeping_stream(with_fresh_knitr(rmarkdown::render(
    source, params = params, envir = new.env(parent = globalenv()), quiet = TRUE,
    output_options = options
  )))
  if (!file.copy(page, file, overwrite = TRUE)) {
    abort("The report could not be written to ", quoted(file), ".")
  }
}

# knitr has one set of chunks, options and hooks, which a document that is being knitted has filled.
with_fresh_knitr <- function(code) {
  stores <- list(
    knitr::knit_code, knitr::opts_chunk, knitr::opts_current, knitr::opts_knit, knitr::opts_hooks,
    knitr::knit_hooks, knitr::knit_patterns
  )
  before <- lapply(stores, function(store) store$get())
  on.exit({
    Map(function(store, values) store$restore(values), stores, before)
    # knitr numbers unnamed chunks from 1 again, so those of later children need another prefix.
    if (isTRUE(getOption("knitr.in.progress"))) {
      knitr::opts_knit$set(unnamed.chunk.label = paste0("unnamed-", length(knitr::all_labels())))
    }
  })
  for (store in stores) store$restore()
  code
}
