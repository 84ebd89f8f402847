# Ordered levels as a response. An ordered factor is the whole numbers from 1 up, and a logical is 0
# and 1. The unit of such a response is a vector of its class and of no length.

is_ordinal <- function(unit) is.ordered(unit) || is.logical(unit)

# The unit, or the levels, of a variable that is fitted. A column of nothing but NA has no levels,
# since it is logical only by default.
response_unit <- function(x) {
  if (is.data.frame(x) && ncol(x) == 1L) x <- x[[1L]]
  if (is.ordered(x)) {
    factor(character(), levels(x), ordered = TRUE)
  } else if (is.logical(x) && NCOL(x) == 1L && !all(is.na(x))) {
    logical()
  } else {
    unit_of(x)
  }
}

# The number of each level, under its label.
level_values <- function(unit) {
  if (is.logical(unit)) {
    return(c(`FALSE` = 0, `TRUE` = 1))
  }
  stats::setNames(as.double(seq_along(levels(unit))), levels(unit))
}

level_numbers <- function(x, unit, name) {
  values <- level_values(unit)
  labels <- as.character(x)
  unknown <- setdiff(labels, c(names(values), NA))
  if (length(unknown) > 0L) {
    abort(
      name, " has ", quoted(unknown[1L]), ", which is not one of the levels ",
      quoted(names(values)), "."
    )
  }
  unname(values)[match(labels, names(values))]
}

# Values as text: the label of each that is a level, and otherwise the number.
value_labels <- function(x, unit) {
  text <- vapply(x, format, "")
  if (!is_ordinal(unit)) {
    return(text)
  }
  values <- level_values(unit)
  ifelse(x %in% values, names(values)[match(x, values)], text)
}
