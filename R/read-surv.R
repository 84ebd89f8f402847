# Reads censored data from survival's Surv() and NADA's Cen().

# NADA keeps a Surv object in a slot. Slots are attributes, so NADA need not be loaded.
without_cen <- function(x) if (isS4(x) && "Cen" %in% class(x)) attr(x, "Surv") else x

is_call_to <- function(expression, name, package) {
  called <- if (is.call(expression) && is.language(expression[[1L]])) as.character(expression[[1L]])
  identical(called, name) || identical(called, c("::", package, name))
}

# The arguments of a call to Surv() by their names; NULL for any other expression.
surv_arguments <- function(expression) {
  if (is_call_to(expression, "Surv", "survival")) {
    signature <- function(time, time2, event, type, origin) NULL
    tryCatch(as.list(match.call(signature, expression))[-1L], error = function(error) NULL)
  }
}

# Surv() drops the unit of its second time, and with "interval2" that of the first too. So the times
# are taken again from the `expression` that made `x`, if `read` finds them as they were.
with_surv_unit <- function(x, expression, read) {
  if (!inherits(x, "Surv") || !isTRUE(attr(x, "type") %in% c("interval", "counting"))) {
    return(x)
  }
  again <- function(code) tryCatch(suppressWarnings(code), error = function(error) NULL)
  arguments <- again(keeping_stream(lapply(surv_arguments(expression), read)))
  times <- Filter(function(time) inherits(time, "difftime"), arguments[c("time", "time2")])
  if (length(times) == 0L || !identical(again(do.call(survival::Surv, arguments)), x)) {
    return(x)
  }
  unit <- units(times[[1L]])
  arguments[names(times)] <- lapply(times, as.double, units = unit)
  x <- suppressWarnings(do.call(survival::Surv, arguments))
  structure(x, inputAttributes = list(time = list(units = unit)))
}

surv_columns <- function(x) {
  type <- attr(x, "type")
  if (!type %in% c("right", "left", "interval", "counting")) {
    abort(
      "`x` is a Surv object of type ", quoted(type), ". Right, left and interval censoring and ",
      "delayed entry can be fitted, but not several states."
    )
  }
  unit <- attr(x, "inputAttributes")$time$units
  x <- unclass(x)
  x[rowSums(is.na(x)) > 0, ] <- NA
  status <- x[, ncol(x)]
  if (type == "left") status <- 2 - status
  time <- x[, if (type == "counting") 2L else 1L]
  list(
    left = as.double(ifelse(status == 2, NA, time)),
    right = as.double(ifelse(status == 0, NA, ifelse(status == 3, x[, 2L], time))),
    entry = if (type == "counting") as.double(x[, 1L]),
    unit = if (is_string(unit)) as.difftime(double(), units = unit)
  )
}
