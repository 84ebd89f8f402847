# The one reader of numbers. Samples, weights, covariates and new data all come through it.

# Classes that only decorate their values.
plain_classes <- c(
  "numeric", "double", "integer", "matrix", "array", "AsIs", "ts", "mts", "zoo", "zooreg", "xts",
  "table", "xtabs", "labelled", "avector", "formattable", "pillar_num", "pillar_vctr",
  "vctrs_vctr", "haven_labelled", "tukeysmooth"
)

# How each other class becomes doubles, in the unit that unit_of() gives for it.
class_readers <- list(
  integer64 = function(x) {
    check_installed("bit64", "to read integer64 values")
    as.double(x)
  },
  haven_labelled_spss = function(x) as.double(without_missing_codes(x)),
  # A year has 365.25 days, as in lubridate.
  Period = function(x) {
    seconds <- c(year = 31557600, month = 2629800, day = 86400, hour = 3600, minute = 60)
    pieces <- Map(`*`, attributes(x)[names(seconds)], seconds)
    Reduce(`+`, pieces, as.double(unclass(x)))
  },
  Duration = function(x) as.double(unclass(x)),
  difftime = function(x) as.double(unclass(x)),
  hms = function(x) as.double(unclass(x)),
  units = function(x) as.double(unclass(x))
)

# SPSS's codes for missing values are applied here, since haven, which knows them, may not be
# loaded.
without_missing_codes <- function(x) {
  if (!inherits(x, "haven_labelled_spss")) {
    return(x)
  }
  values <- as.vector(unclass(x))
  range <- attr(x, "na_range")
  within <- if (is.null(range)) FALSE else values >= range[1L] & values <= range[2L]
  replace(values, values %in% attr(x, "na_values") | within, NA)
}

# The values of `x` as plain doubles. If `x` has a unit, they are converted to `unit`.
as_numbers <- function(x, name, unit = unit_of(x)) {
  if (is.numeric(x) && !is.object(x) && is.null(dim(x))) {
    return(as.double(x))
  }
  refuse_columns(x, name)
  if (is.data.frame(x)) {
    return(as_numbers(x[[1L]], name, unit))
  }
  read <- if (is_ordinal(unit) && !is.numeric(x)) level_numbers else class_numbers
  read(x, unit, name)
}

refuse_columns <- function(x, name) {
  if (length(dim(x)) > 1L && prod(dim(x)[-1L]) != 1L) {
    abort(
      name, " has ", counted(prod(dim(x)[-1L]), "column"), ". Pass one column; values with a ",
      "column `count`; or, for censored data, a data frame with the columns `left` and `right`."
    )
  }
}

class_numbers <- function(x, unit, name) {
  refuse_non_numbers(x, name)
  unknown <- setdiff(oldClass(x), c(plain_classes, names(class_readers)))
  if (length(unknown) > 0L) {
    abort(
      name, " has the class ", quoted(unknown[1L]), ", whose stored numbers may not be its ",
      "values. Convert it to a plain numeric vector."
    )
  }
  rule <- intersect(oldClass(x), names(class_readers))
  values <- if (length(rule) > 0L) class_readers[[rule[1L]]](x) else as.double(unclass(x))
  convert_unit(values, unit_of(x), unit, name)
}

# A unit is a vector of no length, of the class "difftime" or "units". Plain numbers have NULL.
unit_of <- function(x) {
  classes <- oldClass(x)
  if (is.null(classes)) {
    NULL
  } else if (is.data.frame(x)) {
    if (ncol(x) == 1L) unit_of(x[[1L]])
  } else if (any(c("difftime", "Period", "Duration") %in% classes)) {
    as.difftime(double(), units = attr(x, "units") %||% "secs")
  } else if ("units" %in% classes) {
    structure(double(), units = attr(x, "units"), class = "units")
  }
}

with_unit <- function(values, unit) {
  attributes(values) <- attributes(unit)
  values
}

# Plain numbers are taken to be in the wanted unit already.
convert_unit <- function(values, from, to, name) {
  if (is.null(from) || identical(from, to) || is_ordinal(to)) {
    return(values)
  }
  if (is.null(to)) {
    warn(name, " has a unit, but the fitted values had none. Its numbers are taken as they are.")
    return(values)
  }
  values <- with_unit(values, from)
  if (inherits(from, "difftime") && inherits(to, "difftime")) {
    return(as.double(values, units = units(to)))
  }
  check_installed("units", "to convert between units")
  as_units <- function(x) if (inherits(x, "units")) x else units::as_units(x)
  values <- as_units(values)
  to <- units(as_units(to))
  tryCatch(as.double(units::set_units(values, to, mode = "standard")), error = function(error) {
    from <- as.character(units(values))
    abort(name, " is in ", from, ", which cannot be converted to ", as.character(to), ".")
  })
}

refuse_factor <- function(x, name, advice = NULL) {
  abort(
    name, " is a factor, whose codes are not its values. ", advice,
    conversion_advice(as.character(x), "as.character(x)")
  )
}

refuse_unordered <- function(x, name) {
  if (is.factor(x) && !is.ordered(x)) {
    refuse_factor(x, name, "If its levels have an order, use ordered(x, levels). ")
  }
}

refuse_non_numbers <- function(x, name) {
  if (is.factor(x)) refuse_factor(x, name)
  if (is.character(x)) abort(name, " is text. ", conversion_advice(x, "x"))
  if (inherits(x, c("Date", "POSIXt"))) {
    abort(name, " holds dates or times. Subtract an origin, so that they become durations.")
  }
  if (!(typeof(x) %in% c("double", "integer") || (is.logical(x) && all(is.na(x))))) {
    abort(name, " must be numeric, not ", if (is.null(x)) "NULL" else class(x)[1L], ".")
  }
}

conversion_advice <- function(text, code) {
  text <- unique(as.character(unclass(text)))
  limit <- text[grepl("[<>]", parse_results(text)$sign)][1L]
  text_advice(text) %||% if (is.na(limit)) {
    paste0("Convert it with as.numeric(", code, ").")
  } else {
    paste0(
      "A limit such as ", quoted(limit), " can stand only in the variable that is fitted",
      if (code != "x") paste0(", and as text: use ", code), "."
    )
  }
}
