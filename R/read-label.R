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

# Of a call to Surv(), only the time.
expression_label <- function(expression) {
  called <- if (is.call(expression)) expression[[1L]]
  if (identical(called, quote(Surv)) || identical(called, quote(survival::Surv))) {
    expression <- expression[[2L]]
  }
  if (is.name(expression)) {
    return(as.character(expression))
  }
  text <- if (is.call(expression)) deparse(expression, width.cutoff = 80L, nlines = 2L)
  if (length(text) == 1L) text else "x"
}
