# A variable's own label if it has one, and otherwise the expression that the user typed.
variable_label <- function(x, expression) {
  if (inherits(x, "histogram") && is.character(x$xname)) {
    return(x$xname[1L])
  }
  if (is.data.frame(x) && ncol(x) == 1L) {
    return(variable_label(x[[1L]], as.name(if (nzchar(names(x))) names(x) else "x")))
  }
  label <- attr(x, "label", exact = TRUE)
  if (is_string(label)) {
    return(label)
  }
  expression_label(expression)
}

# Of a call to Surv() or Cen(), only the value. With delayed entry, that is the time of exit.
expression_label <- function(expression) {
  surv <- surv_arguments(expression)
  delayed <- all(c("time2", "event") %in% names(surv)) && !identical(surv[["type"]], "interval")
  expression <- surv[[if (delayed) "time2" else "time"]] %||% expression
  if (is_call_to(expression, "Cen", "NADA")) {
    expression <- as.list(expression)[["obs"]] %||% expression[[2L]]
  }
  if (is.name(expression)) {
    return(as.character(expression))
  }
  text <- if (is.call(expression)) deparse(expression, width.cutoff = 80L, nlines = 2L)
  if (length(text) == 1L) text else "x"
}
