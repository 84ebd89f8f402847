# Renders reports as Markdown in knitr.

# Every punctuation mark that Markdown, HTML or LaTeX could act on becomes plain text. A backslash
# before a bracket would open mathematics, so brackets become character references.
escape_markdown <- function(text) {
  text <- trimws(gsub("[\r\n]+", " ", text))
  marks <- "[\\\\`*_{}<>|#$&~^@!\"']|-(?=-)|[.](?=[.])|:(?=\\S)|^[-+:%=]"
  text <- gsub(paste0("(", marks, ")"), "\\\\\\1", text, perl = TRUE)
  text <- gsub("]", "&#93;", gsub("[", "&#91;", text, fixed = TRUE), fixed = TRUE)
  # What would open a numbered list: "1. ", "a) " or "(i) ".
  sub("^([(]?\\w+)[)] ", "\\1&#41; ", sub("^(\\w+)[.] ", "\\1\\\\. ", text))
}

markdown_table <- function(table) {
  named <- any(nzchar(rownames(table)))
  cells <- rbind(colnames(table), table)
  if (named) cells <- cbind(c("", rownames(table)), cells)
  # Pandoc shares the width of a wide table among its columns as the dashes are shared.
  dashes <- strrep("-", clamp(apply(nchar(cells, "width"), 2L, max) + 2L, 3L, 30L))
  left <- c(if (named) TRUE, attr(table, "left") %||% logical(ncol(table)))
  rule <- ifelse(left, paste0(":", dashes), paste0(dashes, ":"))
  cells[] <- escape_markdown(cells)
  rows <- apply(rbind(cells[1L, ], rule, cells[-1L, , drop = FALSE]), 1L, paste, collapse = " | ")
  paste0("| ", rows, " |", collapse = "\n")
}

# A document that sets the knitr option `sdist.said` gets each sentence only once.
not_yet_said <- function(text) {
  said <- knitr::opts_knit$get("sdist.said")
  if (is.null(said)) {
    return(text)
  }
  sentences <- unlist(strsplit(text, "(?<=[.]) (?=[A-Z`])", perl = TRUE))
  knitr::opts_knit$set(sdist.said = c(said, sentences))
  sentences[!endsWith(sentences, ".") | !(sentences %in% said | duplicated(sentences))]
}

knit_report <- function(x, ...) {
  # An .Rnw or .Rhtml document would show Markdown as it is written.
  if (!(knitr::opts_knit$get("out.format") %||% "markdown") %in% c("markdown", "jekyll")) {
    return(knitr::normal_print(x))
  }
  text <- vapply(report(upgraded(x), 4L), function(block) {
    if (is.matrix(block)) {
      return(markdown_table(block))
    }
    paste(escape_markdown(not_yet_said(block)), collapse = " ")
  }, "")
  knitr::asis_output(paste0("\n\n", paste(text[nzchar(text)], collapse = "\n\n"), "\n\n"))
}

#' @rawNamespace S3method(knitr::knit_print, fitsdist, knit_report)
#' @rawNamespace S3method(knitr::knit_print, fitsdist_groups, knit_report)
#' @rawNamespace S3method(knitr::knit_print, summary.fitsdist, knit_report)
#' @rawNamespace S3method(knitr::knit_print, bootsdist, knit_report)
#' @rawNamespace S3method(knitr::knit_print, summary.bootsdist, knit_report)
#' @rawNamespace S3method(knitr::knit_print, sdist_estimate, knit_report)
#' @rawNamespace S3method(knitr::knit_print, gofsdist, knit_report)
#' @rawNamespace S3method(knitr::knit_print, sdist_jackknife, knit_report)
#' @rawNamespace S3method(knitr::knit_print, sdist_compare, knit_report)
#' @rawNamespace S3method(knitr::knit_print, sdist_approx, knit_report)
#' @rawNamespace S3method(knitr::knit_print, sdist_trend, knit_report)
#' @rawNamespace S3method(knitr::knit_print, summary.sdist_trend, knit_report)
NULL
