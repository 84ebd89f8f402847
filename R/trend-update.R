#' Refit a trend with other arguments
#'
#' `update()` changes the call of a trend and runs it again, as it does for [lm()]. A dot in any
#' formula stands for what that formula had before, so `scale = ~ . + age` adds a term to the scale.
#' `NULL` returns an argument to its default.
#'
#' A dot in `shape` is read for each shape predictor in turn. A list with a dot changes the
#' predictors that it names and keeps the others, whereas a list with none replaces them all.
#' Where an automatic trend chose the terms of its spread or its masses, a dot stands for the terms
#' of the centre, which are then no longer shrunk.
#'
#' @param object A result of [sdist_trend()].
#' @param formula. Changes to the formula of the median; see [update.formula()].
#' @param ... Other arguments of [sdist_trend()], by name.
#' @param evaluate `FALSE` returns the new call instead of running it.
#' @return A new trend, or its call.
#' @examples
#' trend <- sdist_trend(mpg ~ wt, mtcars, scale = ~wt)
#' update(trend, . ~ . + hp, scale = ~ . + hp)
#' @export
update.sdist_trend <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name.
  object <- upgraded(object)
  call <- object$call
  if (!missing(formula.)) call$formula <- updated_formula(formula(object), formula.)
  changes <- match.call(expand.dots = FALSE)$...
  arguments <- names(formals(sdist_trend))
  stated <- names(changes) %||% character(length(changes))
  names <- arguments[pmatch(stated, arguments)]
  if (anyNA(names)) {
    wrong <- stated[is.na(names)][1L]
    abort(
      "After the formula, update() takes arguments of sdist_trend(), each once and by name.",
      if (nzchar(wrong)) paste0(" It cannot use `", wrong, "`.")
    )
  }
  for (i in seq_along(changes)) {
    value <- changes[[i]]
    if (names[i] %in% c("scale", "shape", "mass") && has_dot(...elt(i))) {
      value <- without_dots(...elt(i), names[i], object)
    }
    if (!is.null(value) || names[i] %in% names(call)) call[[names[i]]] <- value
  }
  if (check_flag(evaluate, "evaluate")) eval(call, parent.frame()) else call
}

has_dot <- function(x) {
  if (is.list(x)) any(vapply(x, has_dot, NA)) else is_formula(x, 1L) && "." %in% all.vars(x)
}

# The value of `argument` for the new call.
without_dots <- function(new, argument, trend) {
  if (identical(deparse1(new), "~.")) {
    return(trend$call[[argument]])
  }
  if (argument == "shape") updated_shape(new, trend) else updated_part(new, argument, trend)
}

updated_part <- function(new, name, trend) {
  if (is.list(new) || !has_dot(new)) {
    return(new)
  }
  old <- trend$frame$formulas[[name]] %||% lent_formula(trend, name)
  # A formula without variables may come from an environment that knows none of the user's.
  if (length(all.vars(old)) == 0L) old <- stats::as.formula("~1", environment(new))
  updated_formula(old, new)
}

# The terms of the location that a predictor has borrowed, as a formula; or NULL.
lent_formula <- function(trend, part) {
  if (length(trend$base$predictors[[part]]$borrowed) == 0L) {
    return(NULL)
  }
  terms <- stats::terms(formula(trend))
  lent <- Filter(function(label) {
    own <- labelled_term(trend, label)$label
    !any(own %in% vapply(Filter(is_random, trend$frame$smooths$location), `[[`, "", "label"))
  }, attr(terms, "term.labels"))
  within <- attr(terms, "factors")[, lent, drop = FALSE] > 0
  calls <- lapply(lent, function(label) joined_by(":", term_variables(terms)[within[, label]]))
  stats::as.formula(call("~", joined_by("+", calls)), environment(terms))
}

updated_shape <- function(new, trend) {
  formulas <- trend$frame$formulas
  if (!is.list(new) && !any(shape_parts %in% names(formulas))) {
    return(updated_part(new, "shape", trend))
  }
  # A predictor that `fixed` has taken away can have no terms.
  parts <- Filter(function(part) part_size(trend, part) > 0L, shape_parts)
  if (!is.list(new)) new <- stats::setNames(rep(list(new), length(parts)), parts)
  if (is.null(names(new))) {
    return(new)
  }
  old <- lapply(stats::setNames(nm = parts), \(part) formulas[[shape_formula(trend$frame, part)]])
  kept <- Filter(function(old) length(all.vars(old)) > 0L, old)
  changed <- Map(function(new, part) {
    updated_part(new, shape_formula(trend$frame, part), trend)
  }, new, names(new))
  as.call(c(quote(list), changed, kept[setdiff(names(kept), names(new))]))
}

# update.formula() would drop the parentheses from a term such as (x > 1), so that is kept from it
# under a name.
updated_formula <- function(old, new) {
  kept <- list()
  hidden <- function(x) {
    if (!called_name(x) %in% c("~", "+", "-", "*", "/", ":", "^", "%in%", "(")) {
      return(x)
    }
    if (called_name(x) == "(" && grepl("^[<>=!&|]+$", called_name(x[[2L]]))) {
      kept[[deparse1(x)]] <<- x
      return(as.name(deparse1(x)))
    }
    as.call(c(x[[1L]], lapply(as.list(x)[-1L], hidden)))
  }
  both <- lapply(list(old, stats::as.formula(new)), function(formula) eval(hidden(formula)))
  result <- do.call(substitute, list(stats::update(both[[1L]], both[[2L]]), kept))
  stats::as.formula(as.call(as.list(result)), environment(old))
}
