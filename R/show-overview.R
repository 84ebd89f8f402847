# The opening of a report: the data in brief, the cautions and a verdict.

#' @export
report.sdist_page <- function(x, digits) do.call(blocks, unclass(x)) # nolint: object_name.

#' @export
print.sdist_page <- function(x, digits = 4L, ...) print_report(x, digits, ...)

#' @rawNamespace S3method(knitr::knit_print, sdist_page, knit_report)
NULL

#' @rdname sdist_report
#' @details `sdist_overview()` gives the opening of the report, for a document of your own.
#' @param fit A result of [fitsdist()] or [sdist_trend()].
#' @param test A result of [gofsdist()] for that fit, or `NULL`. For groups, a list with one of
#'   those for each group.
#' @export
sdist_overview <- function(fit, test = NULL) {
  if (inherits(fit, "fitsdist_groups")) {
    return(groups_overview(upgraded(fit), test))
  }
  fit <- check_class(fit, c("fitsdist", "sdist_trend"), "fit")
  if (inherits(fit, "sdist_trend")) {
    if (!is.null(test)) abort("A trend has no `test`.")
    return(trend_overview(fit))
  }
  if (!is.null(test)) check_class(test, "gofsdist", "test")
  found <- cautions(fit)
  structure(class = "sdist_page", c(
    list(c(data_in_brief(fit), unobserved_note(fit))), as.list(caution_notes(found)),
    verdict(fit, found, test)
  ))
}

groups_overview <- function(fits, tests) {
  tests <- tests %||% vector("list", length(fits))
  usable <- vapply(tests, function(test) is.null(test) || inherits(test, "gofsdist"), NA)
  if (length(tests) != length(fits) || !all(usable)) {
    abort("For groups, `test` must be a list with a result of gofsdist(), or NULL, for each.")
  }
  about <- attr(fits, "about")
  found <- lapply(fits, cautions)
  refined <- vapply(fits, function(fit) !is.null(refinement_of(fit)) && !on_levels(fit), NA)
  p <- vapply(tests, function(test) test$p.value %||% NA_real_, 0)
  censored <- vapply(fits, function(fit) censored_count(fit$sample), 0)
  table <- cbind(
    n = with_commas(vapply(fits, nobs, 0)), censored = with_commas(censored),
    refined = ifelse(refined, "yes", "no"),
    `p-value` = ifelse(is.na(p), "-", vapply(p, format, "", digits = 2L)),
    verdict = judgements[unlist(Map(judgement, found, refined, p)), "short"]
  )
  rownames(table) <- names(fits)
  table <- table[, c(TRUE, any(censored > 0), any(refined), !all(is.na(p)), TRUE), drop = FALSE]
  structure(class = "sdist_page", c(
    list(
      c(
        paste0(
          "The fits are to ", counted(nobs(fits), "value"), " of ", about$label, ", in ",
          counted(length(fits), "group"), " by ", about$by, "."
        ),
        failure_notes(attr(fits, "failures"))
      ),
      structure(table, left = colnames(table) %in% c("refined", "verdict"))
    ),
    as.list(caution_notes(group_cautions(found))),
    list(c(
      if (!all(is.na(p))) {
        "A small p-value is evidence that no member of the family produced the data of that group."
      },
      if (any(refined)) "A refined fit goes beyond the family to follow the data.",
      if (all_on_levels(fits)) levels_basis else interval_basis
    ))
  ))
}

# Every caution on a trend is a fault of its fit, but for those on the amount of data.
trend_overview <- function(trend) {
  found <- trend_cautions(trend)
  faults <- setdiff(names(found), c("small_sample", "few_clusters", "serial", "infinite_mean"))
  kind <- if (length(faults) > 0L) "poor" else judgement(found, FALSE, NA)
  structure(class = "sdist_page", c(
    list(paste0(trend_heading(trend), ".")), as.list(caution_notes(found)),
    paste("Verdict:", judgements[kind, "long"])
  ))
}

data_in_brief <- function(fit) {
  sample <- fit$sample
  curve <- empirical_curve(meant_sample(fit))
  text <- format_numbers(
    c(range(sample$x), curve$x[curve$upper >= 0.5][1L]), location_digits(fit, 3L)
  )
  if (is_ordinal(sample$unit)) text <- value_labels(as.double(text), sample$unit)
  paste0(
    "The data are ", describe_sample(fit), ". The recorded values run from ", text[1L], " to ",
    text[2L],
    if (max(curve$upper) >= 0.5) paste(", and half of the data are at or below", text[3L]), "."
  )
}

judgements <- rbind(
  poor = c(
    long = "The fit does not describe these data well. Read the cautions before you use it.",
    short = "does not describe the data well"
  ),
  departs = c(
    "The fit follows the data broadly, but the test finds a departure from it.",
    "the test finds a departure"
  ),
  limited = c(
    "No departure from the fit was found, but the cautions limit what it can be used for.",
    "no departure found, but see the cautions"
  ),
  good = c(
    "The fit describes the data well: no check found a departure from it.", "no departure found"
  )
)

# The test and the caution on impossible values judge the family alone. For a refined fit they say
# why it was refined, and are no fault of it.
judgement <- function(cautions, refined, p) {
  faults <- c("negative", if (!refined) "impossible", "misfit", "not_converged")
  if (any(names(cautions) %in% faults)) {
    "poor"
  } else if (!refined && isTRUE(p <= 0.05)) {
    "departs"
  } else if (length(cautions) > 0L) {
    "limited"
  } else {
    "good"
  }
}

verdict <- function(fit, cautions, test) {
  if (on_levels(fit)) {
    return(paste("Verdict:", levels_basis))
  }
  refined <- !is.null(refinement_of(fit))
  paste(c(
    "Verdict:", judgements[judgement(cautions, refined, test$p.value), "long"],
    if (refined) "The family alone did not suffice, so the fit was refined to follow the data.",
    if (!is.null(test)) {
      paste0(
        "The test", if (refined) ", which judges the family without that refinement,",
        " gives p = ", format(test$p.value, digits = 2L), "."
      )
    },
    interval_basis
  ), collapse = " ")
}

interval_basis <- "The intervals allow for misfit."

levels_basis <- "Each level has its observed share, so no shape is assumed."
