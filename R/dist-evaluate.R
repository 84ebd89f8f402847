# What d, p, q, r and the moments share: their arguments, and base R's contract.

# The parameters as the core takes them, with the frame and the unit of a fit as attributes.
law_arguments <- function(g, h, gamma, alpha, x0, F0) {
  if (is.list(g)) {
    return(fit_arguments(g, sys.call(sys.parent()), sys.function(sys.parent())))
  }
  numeric_arguments(
    list(g = g, h = h, gamma = gamma, alpha = alpha, x0 = x0, F0 = F0, lower = 0, upper = 0)
  )
}

fit_arguments <- function(fit, call, caller) {
  if (inherits(fit, "bootsdist")) fit <- fit$fit
  if (!inherits(fit, c("fitsdist", "sdist_approx", "sdist_law"))) {
    abort("`g` must be numeric, or a result of fitsdist() or sdist_approx().")
  }
  check_class(fit, class(fit)[1L], "g")
  call <- call[!vapply(as.list(call), identical, NA, quote(...))]
  others <- intersect(names(match.call(caller, call)), c(core_parameters[-1L], "F0"))
  if (length(others) > 0L) {
    abort("A fit supplies all the parameters, so leave out `", others[1L], "`.")
  }
  sets <- fitted_set(fit)
  structure(set_arguments(0, sets)[-1L], frame = law_frame(sets), fit = fit)
}

evaluate <- function(kind, first, law, lower = TRUE, log = FALSE, call = sys.call(-1L)) {
  fit <- attr(law, "fit")
  classed <- is.object(first[[1L]]) || (is.character(first[[1L]]) && is_ordinal(fit$sample$unit))
  if (!is.null(fit) && kind %in% c("d", "p") && classed) {
    first[[1L]] <- as_numbers(first[[1L]], paste0("`", names(first), "`"), fit$sample$unit)
  }
  warn_of_nan(cpp_evaluate(
    kind, c(numeric_arguments(first), law), attr(law, "frame") %||% law_frame(NULL),
    check_flag(lower, "lower.tail"), check_flag(log, if (kind == "d") "log" else "log.p"),
    thread_count()
  ), call)
}

draw <- function(n, law) {
  if (length(n) != 1L) n <- length(n)
  n <- check_count(if (is.numeric(n)) floor(n) else n, "n", maxima$values, least = 0)
  if (n > 0 && any(lengths(law) == 0L)) {
    warning(simpleWarning("NAs produced", sys.call(-1L)))
    return(rep(NA_real_, n))
  }
  law[] <- lapply(law, function(x) as.vector(if (length(x) > n) x[seq_len(n)] else x))
  evaluate("q", list(p = cpp_uniform(n)), law, TRUE, FALSE, sys.call(-1L))
}

warn_of_nan <- function(result, call) {
  if (result[[2L]]) warning(simpleWarning("NaNs produced", call))
  result[[1L]]
}

numeric_arguments <- function(arguments) {
  for (i in seq_along(arguments)) {
    value <- arguments[[i]]
    if (inherits(value, "integer64")) {
      arguments[[i]] <- class_readers$integer64(value)
    } else if (is.factor(value) || !(typeof(value) %in% c("double", "integer", "logical"))) {
      abort("`", names(arguments)[i], "` must be numeric, not ", class(value)[1L], ".")
    }
  }
  arguments
}
