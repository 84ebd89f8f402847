#' Write a report on a sample
#'
#' Writes one HTML page. It opens with the data in brief, any cautions and a verdict in words. It
#' goes on to the estimates with their intervals, the plots, the fit and the test, and ends with the
#' date and the version of the package. To edit a copy of the template, use
#' `rmarkdown::draft("report.Rmd", "report", "sdist")`.
#'
#' In any R Markdown document the package's objects print as tables, with their cautions and with no
#' progress bar. After `knitr::opts_knit$set(sdist.said = character())`, which the template has, a
#' sentence that one object has printed is not repeated by the next.
#'
#' @param x A result of [fitsdist()], or data for it. Data are fitted by `method = "auto"` unless
#'   you give another.
#' @param file The HTML file to write.
#' @param label The name of the variable.
#' @param B The number of replicates, for the test and for any bootstrap.
#' @param ... Further arguments for [fitsdist()].
#' @param probs,p The probabilities of the quantiles to report.
#' @param title The title of the page. The default names the variable.
#' @return The path of the file, invisibly.
#' @examplesIf requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available()
#' sdist_report(precip, tempfile(fileext = ".html"), B = 199)
#' @export
sdist_report <- function(x, file, label = NULL, B = 1999, ..., probs = NULL, p = NULL,
                         title = NULL) {
  check_installed("rmarkdown", "to write a report")
  if (missing(file) || !is_string(file) || !dir.exists(dirname(file))) {
    abort("`file` must be one path in a folder that exists, such as \"report.html\".")
  }
  if (!is.null(title) && !is_string(title)) abort("`title` must be one string.")
  if (inherits(x, "fitsdist")) {
    check_no_dots(...)
    fit <- x
  } else {
    fit <- (function(method = "auto", ...) fitsdist(x, method, ...))(...)
    check_class(fit, "fitsdist", "x")
    if (!inherits(x, "formula")) fit$label <- variable_label(x, substitute(x))
  }
  params <- list(
    x = fit, label = check_label(label) %||% fit$label, B = check_replicates(B),
    probs = check_probabilities(either_probs(probs, p) %||% c(0.05, 0.5, 0.95), "probs")
  )
  folder <- tempfile("report")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  source <- rmarkdown::draft(file.path(folder, "report.Rmd"), "report", "sdist", edit = FALSE)
  # Pandoc takes this form of a title as plain text.
  title <- paste0("title=", title %||% paste("The distribution of", params$label))
  page <- rmarkdown::render(
    source, params = params, envir = new.env(parent = globalenv()), quiet = TRUE,
    output_options = list(pandoc_args = c("--metadata", title))
  )
  if (!file.copy(page, file, overwrite = TRUE)) {
    abort("The report could not be written to ", quoted(file), ".")
  }
  invisible(file)
}

#' @export
report.sdist_page <- function(x, digits) do.call(blocks, unclass(x)) # nolint: object_name.

#' @export
print.sdist_page <- function(x, digits = 4L, ...) print_report(x, digits)

#' @rawNamespace S3method(knitr::knit_print, sdist_page, knit_report)
NULL

#' @rdname sdist_report
#' @details `sdist_overview()` gives the opening of the report, for a document of your own.
#' @param fit A result of [fitsdist()].
#' @param test A result of [gofsdist()] for that fit, or `NULL`.
#' @export
sdist_overview <- function(fit, test = NULL) {
  fit <- check_class(fit, "fitsdist", "fit")
  if (!is.null(test)) check_class(test, "gofsdist", "test")
  found <- cautions(fit)
  structure(class = "sdist_page", c(
    list(c(data_in_brief(fit), unobserved_note(fit))), as.list(caution_notes(found)),
    verdict(fit, found, test)
  ))
}

data_in_brief <- function(fit) {
  sample <- fit$sample
  curve <- empirical_curve(meant_sample(fit))
  text <- format_numbers(
    c(range(sample$x), curve$x[curve$upper >= 0.5][1L]), location_digits(fit, 3L)
  )
  paste0(
    "The data are ", describe_sample(fit), ". The recorded values run from ", text[1L], " to ",
    text[2L],
    if (max(curve$upper) >= 0.5) paste(", and half of the data are at or below", text[3L]), "."
  )
}

# The test and the caution on impossible values judge the family alone. For a refined fit they say
# why it was refined, and are no fault of it.
verdict <- function(fit, cautions, test) {
  refined <- !is.null(refinement_of(fit))
  faults <- c("negative", if (!refined) "impossible", "misfit", "not_converged")
  judgement <- if (any(names(cautions) %in% faults)) {
    "The fit does not describe these data well. Read the cautions before you use it."
  } else if (!refined && isTRUE(test$p.value <= 0.05)) {
    "The fit follows the data broadly, but the test finds a departure from it."
  } else if (length(cautions) > 0L) {
    "No departure from the fit was found, but the cautions limit what it can be used for."
  } else {
    "The fit describes the data well: no check found a departure from it."
  }
  paste(c(
    "Verdict:", judgement,
    if (refined) "The family alone did not suffice, so the fit was refined to follow the data.",
    if (!is.null(test)) {
      paste0(
        "The test", if (refined) ", which judges the family without that refinement,",
        " gives p = ", format(test$p.value, digits = 2L), "."
      )
    },
    if (is_automatic(fit)) {
      "The intervals allow for misfit."
    } else {
      "The intervals assume that the model is right."
    }
  ), collapse = " ")
}
