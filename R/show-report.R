# Every object is shown as a report: a list of sentences and tables of text. The console and knitr
# render the same report, so they cannot drift apart.

report <- function(x, digits) UseMethod("report")

print_report <- function(x, digits, ...) {
  refuse_newdata(...)
  print_blocks(report(upgraded(x), check_count(digits, "digits", Inf)))
  invisible(x)
}

print_blocks <- function(blocks) {
  for (i in seq_along(blocks)) {
    if (i > 1L) cat("\n")
    if (is.matrix(blocks[[i]])) {
      print(blocks[[i]], quote = FALSE, right = TRUE)
    } else {
      writeLines(strwrap(blocks[[i]]))
    }
  }
}

blocks <- function(...) Filter(length, list(...))

#' @export
report.fitsdist <- function(x, digits) {
  found <- cautions(x)
  c(fit_blocks(x, digits, found), as.list(caution_notes(found)))
}

fit_blocks <- function(fit, digits, cautions) {
  if (on_levels(fit)) {
    return(level_blocks(fit, digits))
  }
  blocks(
    paste(
      capitalised(family_of(fit)$title), "fitted to", describe_sample(fit), "by",
      describe_method(fit)
    ),
    parameter_table(fit, digits),
    bound_mass_notes(fit), refinement_notes(fit),
    c(
      distance_note(fit, digits), parameter_notes(fit, length(cautions) == 0L), support_note(fit),
      ends_note(fit), design_notes(fit$sample), unobserved_note(fit)
    )
  )
}

#' @export
report.summary.fitsdist <- function(x, digits) {
  found <- x$cautions
  c(
    fit_blocks(x$fit, digits, found), as.list(caution_notes(found)), quantile_blocks(x, digits),
    property_blocks(x, digits), if (!on_levels(x$fit)) distance_blocks(x, digits)
  )
}

#' @export
report.bootsdist <- function(x, digits) report(summary(x, probs = double()), digits)

#' @export
report.summary.bootsdist <- function(x, digits) {
  shares <- paste0(
    round(100 * x$edge, 1L), "% ",
    c("with h next to g", "with h infinite", "with an exponent at its search limit")
  )
  blocks(
    paste0(
      "Bootstrap of the ", law_title(x$fit), " fitted to ", describe_sample(x$fit), " by ",
      describe_method(x$fit), ": ", counted(x$B, paste(x$resample, "replicate")), ", with ",
      percent_labels(x$level), " ", sub("bca", "BCa", x$type), " intervals",
      if (x$type == "blended") ", which do not use them"
    ),
    interval_rows(x$coefficients, digits),
    if (nrow(x$quantiles) > 0L) "Quantiles:",
    interval_rows(x$quantiles, digits),
    c(
      paste0(
        "Replicates on the edge of the family: ",
        if (any(x$edge > 0)) paste(shares[x$edge > 0], collapse = ", ") else "none", "."
      ),
      describe_failures(x$status) %||% "No replicate failed.", unobserved_note(x$fit)
    ),
    caution_notes(cautions(x$fit))
  )
}

#' @export
report.gofsdist <- function(x, digits) {
  blocks(
    paste0(x$method, " for ", x$data.name),
    row_table(c(x$statistic, x$parameter, `p-value` = x$p.value), digits),
    paste0(
      names(x$statistic), " is the distance of the data from the fitted family, and B is the ",
      "number of simulated samples. The p-value is the share of those that lie as far from their ",
      "own fits."
    ),
    test_notes(x)
  )
}

# Also for tolerance limits and contrasts, which have this class too.
#' @export
report.sdist_estimate <- function(x, digits) {
  table <- formatted_estimates(x, digits)
  text <- matrix(
    unlist(lapply(table, function(column) vapply(column, format, ""))), nrow(table), ncol(table),
    dimnames = list(character(nrow(table)), names(table))
  )
  words <- !vapply(x, is.numeric, NA)
  c(
    list(structure(text, left = words)), as.list(attr(x, "notes")),
    as.list(caution_notes(attr(x, "cautions")))
  )
}

#' @export
report.sdist_jackknife <- function(x, digits) {
  last <- x$table[x$table$B == max(x$table$B), ]
  table <- as.matrix(last[c("endpoint", "variance", "cv", "monte_carlo", "sampling", "mc_se")])
  rownames(table) <- paste(last$quantity, last$side)
  blocks(
    paste0(
      "Jackknife after the bootstrap for ", x$label, ": endpoints of ", percent_labels(x$level),
      " percentile intervals"
    ),
    format_numbers(table, digits),
    x$advice
  )
}

#' @export
print.sdist_jackknife <- function(x, digits = 3L, ...) print_report(x, digits, ...)
