#' Drop or add terms of a trend, one at a time
#'
#' `drop1()` refits a trend without each term in turn, and `add1()` with each further term. With
#' `extractAIC()` they let [step()] choose the terms of the median. The tests are those of
#' [anova.sdist_trend()], and do not allow for a choice of terms that was made from the same data.
#'
#' A term of the median may be named by its label, such as `"age"` or `"s(age, k = 5)"`. Any term
#' may be named with its predictor, as in `"scale:age"`. The rows of the table keep the names in
#' `scope`.
#'
#' `drop1()` uses the data that the trend holds, and an automatic trend keeps the choices that it
#' has made. `add1()` and `step()` run the call again, so they need its data, with no missing value
#' in a term that comes or goes.
#'
#' @param object,fit A result of [sdist_trend()].
#' @param scope The terms to drop or add, as names or as a formula for the median. By default
#'   `drop1()` takes every term of every formula that no interaction needs.
#' @param test `"Chisq"` or `"LRT"`, which mean the same, or `"none"`.
#' @param ... Not used. `extractAIC()` passes over what `step()` hands on to the other two.
#' @param scale Only 0, since a trend estimates its own spread.
#' @param k The cost of a degree of freedom in the AIC. `log(n)` gives the BIC.
#' @param trace Above 1, each term is named as it is tried.
#' @return A table. `extractAIC()` returns the degrees of freedom and the criterion.
#' @examples
#' trend <- sdist_trend(mpg ~ wt + drat, mtcars, scale = ~wt)
#' drop1(trend)
#' add1(trend, ~ . + hp + qsec, k = log(32))
#' formula(step(trend, ~ . + hp, trace = 0))
#' @importFrom stats add1 extractAIC
#' @export
drop1.sdist_trend <- function(object, scope = NULL, test = "Chisq", ..., scale = 0, k = 2,
                              trace = FALSE) {
  object <- checked_trend(object)
  check_no_dots(...)
  tested <- check_changes(test, scale, k, trace)
  terms <- dropped_terms(object, scope)
  refit <- fitter_of(object$method)$refit
  smaller <- Map(function(term, name) {
    if (trace > 1) cat("trying - ", name, "\n", sep = "")
    refit(without_term(object, term))
  }, terms, names(terms))
  tests <- if (tested) each_test(object, terms) else lapply(terms, function(term) list())
  tests <- Map(\(test, term) replace(test, "df", sum(object$edf[term$coefficients])), tests, terms)
  change_table("Single term deletions", object, smaller, tests, tested, k)
}

#' @rdname drop1.sdist_trend
#' @export
add1.sdist_trend <- function(object, scope, test = "Chisq", ..., scale = 0, k = 2, trace = FALSE) {
  object <- checked_trend(object)
  check_no_dots(...)
  tested <- check_changes(test, scale, k, trace)
  scope <- added_labels(object, if (!missing(scope)) scope)
  larger <- lapply(stats::setNames(nm = unique(scope)), function(name) {
    if (trace > 1) cat("trying + ", name, "\n", sep = "")
    with_term(object, name)
  })
  tests <- lapply(larger, function(large) {
    test <- if (tested) pair_test(object, large) else list()
    terms <- Filter(function(term) !term$borrowed, term_table(large))
    added <- terms[setdiff(names(terms), names(term_table(object)))]
    replace(test, "df", sum(large$edf[unlist(lapply(added, `[[`, "coefficients"))]))
  })
  change_table("Single term additions", object, larger, tests, tested, k)
}

#' @rdname drop1.sdist_trend
#' @export
extractAIC.sdist_trend <- function(fit, scale = 0, k = 2, ...) {
  refuse_newdata(...)
  fit <- checked_trend(fit)
  check_criterion(scale, k)
  c(fit$base$df, trend_criterion(fit, k))
}

trend_criterion <- function(trend, k) k * trend$base$df - 2 * trend$base$loglik

check_criterion <- function(scale, k) {
  if (!is_number(scale) || scale != 0) {
    abort("`scale` must be 0, since a trend estimates its spread.")
  }
  if (!is_number(k) || k < 0 || k == Inf) abort("`k` must be one finite number, 0 or more.")
}

# Whether tests are wanted.
check_changes <- function(test, scale, k, trace) {
  check_criterion(scale, k)
  check_flag(trace, "trace")
  check_choice(test, c("chisq", "lrt", "none"), "test") != "none"
}

change_table <- function(title, trend, others, tests, tested, k) {
  table <- data.frame(
    Df = c(NA, vapply(tests, `[[`, 0, "df")),
    AIC = vapply(c(list(trend), others), trend_criterion, 0, k),
    row.names = c("<none>", names(tests))
  )
  if (tested) table[c("LRT", "Pr(>Chi)")] <- test_columns(tests)
  failed <- names(Filter(function(other) !other$base$converged, others))
  as_anova(table, title, test_remarks(tests, tested), if (length(failed) > 0L) {
    strwrap(paste("The fit for", in_words(failed), "ended before it converged."))
  })
}

# Elements of term_table(), under the names that `scope` has for them.
dropped_terms <- function(trend, scope) {
  terms <- Filter(function(term) !term$borrowed, term_table(trend))
  if (is.null(scope)) {
    # A main effect stays while an interaction needs it.
    needed <- unlist(lapply(part_names(trend), function(part) {
      terms <- linear_terms(trend, part)
      sprintf("%s:%s", part, setdiff(attr(terms, "term.labels"), stats::drop.scope(terms)))
    }))
    return(terms[setdiff(names(terms), needed)])
  }
  if (inherits(scope, "formula")) {
    scope <- attr(stats::terms(updated_formula(formula(trend), scope)), "term.labels")
  }
  found <- if (is.character(scope)) {
    sapply(unique(scope), \(name) terms[[name]] %||% labelled_term(trend, name), simplify = FALSE)
  }
  if (is.null(found) || any(lengths(found) == 0L)) {
    abort("`scope` must be terms of the median, or names from ", quoted(names(terms)), ".")
  }
  found
}

# The term of the median that has this label in its formula, or NULL. A smooth with `by` stands for
# those of all the levels.
labelled_term <- function(trend, label) {
  terms <- Filter(function(term) term$part == "location", term_table(trend))
  call <- tryCatch(str2lang(label), error = function(error) NULL)
  own <- if (length(smooth_maker(call)) > 0L) {
    stated <- read_smooth(call, environment(formula(trend)))$specification
    smooths <- trend$frame$smooths$location
    labels <- vapply(smooths, `[[`, "", "label")
    variables <- lapply(smooths, function(own) unname(lapply(own$variables, deparse1)))
    wanted <- lapply(lapply(setdiff(c(stated$term, stated$by), "NA"), str2lang), deparse1)
    labels[startsWith(labels, stated$label) & vapply(variables, identical, NA, wanted)]
  } else {
    # The variables of an interaction may come in any order.
    factors <- function(label) sort(strsplit(label, ":", fixed = TRUE)[[1L]])
    Filter(\(own) identical(factors(own), factors(label)), vapply(terms, `[[`, "", "label"))
  }
  terms <- terms[sprintf("location:%s", own)]
  if (length(terms) > 0L) {
    coefficients <- unlist(lapply(terms, `[[`, "coefficients"), use.names = FALSE)
    replace(terms[[1L]], c("label", "coefficients"), list(own, coefficients))
  }
}

added_labels <- function(trend, scope) {
  if (inherits(scope, "formula")) {
    scope <- stats::add.scope(terms(trend), stats::terms(updated_formula(formula(trend), scope)))
  }
  if (!is.character(scope) || length(scope) == 0L || anyNA(scope)) {
    abort("`scope` must give terms that the trend lacks, as in ~ . + age.")
  }
  scope
}

# The trend of the same call with one more term.
with_term <- function(trend, name) {
  part <- sub(":.*", "", name)
  known <- grepl(":", name, fixed = TRUE) && part %in% c(trend_parts, "mass") &&
    !part %in% names(trend$frame$covariates)
  label <- if (known) sub("^[^:]*:", "", name) else name
  env <- environment(formula(trend))
  added <- stats::as.formula(call("~", call("+", quote(.), str2lang(label))), env)
  change <- if (!known || part == "location") {
    list(added)
  } else if (part %in% shape_parts) {
    list(shape = stats::setNames(list(added), part))
  } else {
    stats::setNames(list(added), part)
  }
  larger <- eval(
    do.call(stats::update, c(list(trend), change, refine = FALSE, evaluate = FALSE)), env
  )
  if (!has_same_rows(larger, trend)) {
    abort(
      "With ", name, " the trend has other rows. Leave out those with a missing value first, and ",
      "keep the data as they were fitted."
    )
  }
  larger
}
