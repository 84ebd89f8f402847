# Reads results as laboratories report them: text such as "<0.5", or values with `censored`.

number_pattern <- "[-+]?(?:[0-9]+[.]?[0-9]*|[.][0-9]+)(?:[eE][-+]?[0-9]+)?"

# The ways to write "not detected", which say nothing without a limit.
undetected_pattern <- "(?i:n[./]?d[.]?|bdl|bql|[bl]?lo[dq]|mdl|not detected|non-?detect)"

# What spreadsheets and word processors put in place of plain signs.
typeset_signs <- c(
  "\u00a0" = " ", "\u2009" = " ", "\u202f" = " ", "\ufeff" = "", "\u2212" = "-", "\uff1c" = "<",
  "\uff1e" = ">", "\u2264" = "<=", "\u2265" = ">="
)

# The `sign` and the `value` of each cell, and whether it is `bad`. An empty cell is missing.
parse_results <- function(text) {
  # Bytes are compared, since a file may have been read in the wrong encoding.
  swap <- function(pattern, by, x) gsub(pattern, by, x, perl = TRUE, useBytes = TRUE)
  latin <- Encoding(text) == "latin1" | !validUTF8(text)
  text[latin] <- iconv(text[latin], "latin1", "UTF-8")
  for (i in seq_along(typeset_signs)) text <- swap(names(typeset_signs)[i], typeset_signs[i], text)
  text <- swap("^\\s+|\\s+$", "", text)
  text <- swap(paste0("^", undetected_pattern, " *(?|[(] *<? *(.*?) *[)]|< *(.*))$"), "<\\1", text)
  form <- paste0("^([<>]=?|=|) *(", number_pattern, ")$")
  good <- grepl(form, text, perl = TRUE, useBytes = TRUE)
  field <- function(which) replace(rep(NA, length(text)), good, swap(form, which, text[good]))
  list(
    sign = field("\\1"), value = as.double(field("\\2")), bad = !good & !text %in% c(NA, "", "NA")
  )
}

# The columns of text, as read_columns() gives them.
text_columns <- function(text, name) {
  text <- as.character(unclass(text))
  distinct <- unique(text)
  cells <- parse_results(distinct)
  if (any(cells$bad)) abort(name, " is text. ", text_advice(distinct))
  check_inclusive(cells, distinct, name)
  row <- match(text, distinct)
  beyond <- function(signs) (cells$sign %in% signs)[row]
  limited_columns(cells$value[row], beyond(c("<", "<=")), beyond(c(">", ">=")))
}

# Whether a limit itself is included makes no difference to a measurement, but does to a count.
check_inclusive <- function(cells, text, name) {
  first <- which(cells$sign %in% c("<=", ">="))[1L]
  if (!is.na(first) && all(cells$value == round(cells$value), na.rm = TRUE)) {
    sign <- substr(cells$sign[first], 1L, 1L)
    limits <- format(cells$value[first] + c(0, if (sign == "<") 1 else -1), trim = TRUE)
    abort(
      name, " has only whole numbers, among which ", quoted(text[first]), " could mean two ",
      "things. Write ", quoted(paste0(sign, limits[1L])), " for a measurement, or ",
      quoted(paste0(sign, limits[2L])), " for a count."
    )
  }
}

limited_columns <- function(value, below, above) {
  if (!any(below | above)) {
    return(list(value = value))
  }
  list(left = replace(value, below, NA), right = replace(value, above, NA))
}

# Quotes the first cell that cannot be read, with its cure. NULL if there is none.
text_advice <- function(text) {
  bad <- text[parse_results(text)$bad][1L]
  if (is.na(bad)) {
    return(NULL)
  }
  like <- function(...) grepl(paste0(...), bad, perl = TRUE, useBytes = TRUE)
  cure <- if (!parse_results(gsub("[.,]", "", bad, useBytes = TRUE))$bad && like("[0-9],[0-9]")) {
    comma_advice(text)
  } else if (like("^\\s*(<|<?\\s*", undetected_pattern, ")\\s*$")) {
    "A non-detect needs its limit: write it as in \"<0.5\", or give the limit and use `censored`."
  } else if (like("[0-9]")) {
    "Write a number alone, or a limit as in \"<0.5\" or \">200\", with no unit or remark."
  } else {
    "Correct it, or if it means a missing value, name it in `na.strings` when you read the file."
  }
  paste0("The first value that is not a number is ", quoted(bad), ". ", cure)
}

comma_advice <- function(text) {
  has <- function(pattern) any(grepl(pattern, text, useBytes = TRUE))
  paste0(
    "If the comma is a decimal mark, ",
    if (has("[0-9][.][0-9]")) "remove any points that mark thousands, and ",
    "convert the column with chartr(\",\", \".\", x)",
    if (has("[<>]")) {
      ", since read.csv2() leaves a column with limits as it is"
    } else {
      ", or read the file with read.csv2()"
    },
    ". If it marks thousands, use gsub(\",\", \"\", x)."
  )
}

read_flags <- function(censored, size) {
  if (is.data.frame(censored) && ncol(censored) == 1L) censored <- censored[[1L]]
  flags <- if (is.logical(censored) || is.numeric(censored)) {
    if (is.logical(censored)) as.vector(censored) else as_numbers(censored, "`censored`")
  }
  if (is.null(flags) || !all(flags %in% c(0, 1, NA))) {
    abort(
      "`censored` must be TRUE for a non-detect and FALSE for any other row, or 1 and 0. For a ",
      "column of remarks, use a comparison such as `censored = remark == \"<\"`."
    )
  }
  if (length(flags) != size) {
    abort("`censored` has ", counted(length(flags), "value"), " for ", counted(size, "row"), ".")
  }
  as.logical(flags)
}

# Makes non-detects of the flagged rows. A row without its flag is a missing row.
with_nondetects <- function(columns, flags, name, na.rm) {
  if (is_ordinal(columns$unit)) {
    abort("`censored` does not apply to an ordered factor or a logical.")
  }
  value <- columns$value %||% ifelse(is.na(columns$left), columns$right, columns$left)
  open <- function(end) !is.na(value) & is.na(columns[[end]] %||% value)
  clash <- which((open("left") & !flags) | (open("right") & flags))[1L]
  if (!is.na(clash)) {
    abort(
      "In row ", clash, ", `censored` is ", flags[clash], " but ", name, " says otherwise. Text ",
      "with limits needs no `censored`."
    )
  }
  unknown <- is.na(flags) & !is.na(value)
  if (any(unknown) && !na.rm) {
    abort(
      "`censored` is missing (NA) in ", counted(sum(unknown), "row"), ". Make it FALSE for a ",
      "detected value, or use `na.rm = TRUE` to leave such rows out."
    )
  }
  c(
    limited_columns(replace(value, unknown, NA), flags & !is.na(value) & !unknown, open("right")),
    columns[intersect(c("count", "unit"), names(columns))]
  )
}
