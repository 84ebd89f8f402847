# Prints a table compactly, with its cautions as footnotes.

# Once its columns have been changed, it is a data frame like any other.
is_whole_table <- function(x) {
  nrow(x) > 0L && identical(utils::tail(names(x), length(table_columns)), table_columns) &&
    all(vapply(unclass(x)[c("n", "missing", "estimate", "lower", "upper")], is.numeric, NA))
}

table_keys <- function(x) unclass(x)[seq_len(match("variable", names(x)) - 1L)]

key_text <- function(x) {
  text <- if (is.double(x) && !is.object(x)) {
    vapply(x, format, "", digits = 12L, scientific = 8L)
  } else {
    as.character(x)
  }
  replace(text, is.na(text), "NA")
}

# For each row, the number of its combination of `columns`, in the order in which those appear.
combination_codes <- function(columns) {
  codes <- do.call(paste, unname(lapply(columns, function(x) match(x, unique(x)))))
  match(codes, unique(codes))
}

#' @export
as.data.frame.sdist_table <- function(x, ...) {
  attributes(x) <- c(attributes(x)[c("names", "row.names")], class = "data.frame")
  as.data.frame(x, ...)
}

#' @export
print.sdist_table <- function(x, digits = 4L, ...) {
  if (!is_whole_table(x)) {
    print(as.data.frame(x), digits = digits, ...)
    return(invisible(x))
  }
  pieces <- table_blocks(x, check_count(digits, "digits", Inf), getOption("width"), TRUE)
  writeLines(c(strwrap(pieces[[1L]]), "", table_lines(pieces[[2L]])))
  if (length(pieces) > 2L) writeLines(c("", strwrap(unlist(pieces[-(1:2)]), exdent = 4L)))
  invisible(x)
}

#' @export
report.sdist_table <- function(x, digits) table_blocks(x, digits, 110L) # nolint: object_name.

table_lines <- function(table) {
  columns <- Map(function(j, left) {
    format(c(colnames(table)[j], table[, j]), justify = if (left) "left" else "right")
  }, seq_len(ncol(table)), attr(table, "left"))
  lines <- trimws(do.call(paste, c(columns, sep = "  ")), "right")
  headings <- attr(table, "headings")
  if (is.null(headings)) lines else c(stats::na.omit(c(rbind(c(NA, headings), lines))))
}

limits_words <- function(x) {
  level <- attr(x, "level")
  side <- setdiff(attr(x, "side"), "both")
  paste(c(if (!is.null(level)) percent_labels(level), side, "limits"), collapse = " ")
}

# The table takes the first form that fits in `width` characters, or else the narrowest. Quantities
# stand side by side, or else one below another. If groups may be `headed`, each of those forms is
# also tried with a heading for each group in place of its columns.
table_blocks <- function(x, digits, width, headed = FALSE) {
  keys <- lapply(c(table_keys(x), list(variable = x$variable)), key_text)
  cell <- combination_codes(c(keys, unclass(x)[c("n", "missing", "caution")]))
  notes <- table_footnotes(x, keys, cell)
  ends <- interval_rows(cbind(x$estimate, x$lower, x$upper), digits)
  values <- ifelse(
    is.na(x$estimate), "NA", paste0(ends[, 1L], " (", ends[, 2L], ", ", ends[, 3L], ")")
  )
  counts <- lapply(unclass(x)[c("n", "missing")], with_commas)
  groups <- group_names(keys)
  laid_out <- function(headed, rows, words, values) {
    shown <- if (headed) keys[length(keys)] else keys
    once <- function(columns) {
      own <- do.call(cbind, columns)[rows, , drop = FALSE]
      replace(own, duplicated(cumsum(c(TRUE, diff(cell[rows]) != 0L))), "")
    }
    marks <- if (any(nzchar(notes$marks))) once(list(caution = notes$marks))
    table <- cbind(once(c(shown, counts)), words, values, marks)
    rownames(table) <- character(nrow(table))
    sizes <- c(length(shown), 2L, !is.null(words), ncol(values), !is.null(marks))
    same <- c(FALSE, groups[rows][-1L] == groups[rows][-length(rows)])
    structure(
      table, left = rep(c(TRUE, FALSE, TRUE, FALSE, TRUE), sizes),
      headings = if (headed) replace(groups[rows], same, NA)
    )
  }
  quantities <- unique(as.character(x$quantity))
  places <- cbind(cell, match(x$quantity, quantities))
  wide <- matrix("", max(cell), length(quantities), dimnames = list(NULL, quantities))
  wide[places] <- values
  ways <- c(FALSE, if (headed && !is.null(groups)) TRUE)
  forms <- c(
    if (!anyDuplicated(places)) lapply(ways, laid_out, which(!duplicated(cell)), NULL, wide),
    lapply(
      ways, laid_out, seq_along(cell), cbind(quantity = as.character(x$quantity)),
      cbind(estimate = values)
    )
  )
  widths <- vapply(forms, function(form) max(nchar(table_lines(form), "width")), 0L)
  table <- forms[[which.min(pmax(widths, width))]]
  own <- attr(x, "notes")[intersect(names(attr(x, "notes")), x$variable)]
  texts <- as.character(unlist(own))
  about <- split(rep(as.character(names(own)), lengths(own)), factor(texts, unique(texts)))
  c(
    list(paste("Estimates with their", limits_words(x)), table), as.list(notes$text),
    as.list(sprintf("For %s: %s", vapply(about, in_words, ""), names(about)))
  )
}

# For each row, its group in words. The last of the `keys` is the variable.
group_names <- function(keys) {
  by <- keys[-length(keys)]
  if (length(by) > 0L) do.call(paste, c(unname(Map(paste, names(by), "=", by)), sep = ", "))
}

# The `marks` of each row, and the `text` of a footnote for each kind of caution, with the evidence
# of the first cell that has it.
table_footnotes <- function(x, keys, cell) {
  first <- which(!duplicated(cell))
  known <- attr(x, "cautions")
  found <- lapply(as.character(x$caution[first]), function(text) {
    if (!is.na(text)) known[match(text, names(known))][[1L]] %||% stats::setNames(nm = text)
  })
  kinds <- unique(unlist(lapply(found, names)))
  marks <- vapply(found, function(own) {
    if (length(own) == 0L) "" else paste0("[", toString(sort(match(names(own), kinds))), "]")
  }, "")
  text <- vapply(seq_along(kinds), function(i) {
    having <- which(vapply(found, function(own) kinds[i] %in% names(own), NA))
    sentences <- vapply(found[having], `[[`, "", kinds[i])
    example <- if (length(unique(sentences)) > 1L) {
      own <- lapply(keys, `[`, first[having[1L]])
      paste0("For example, ", paste(c(own$variable, group_names(own)), collapse = " with "), ": ")
    }
    paste0("[", i, "] ", example, sentences[1L])
  }, "")
  list(marks = marks[cell], text = text)
}

#' @rawNamespace S3method(knitr::knit_print, sdist_table, knit_table)
knit_table <- function(x, ...) if (is_whole_table(x)) knit_report(x) else knitr::normal_print(x)
