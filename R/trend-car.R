# car's tests of a trend. The help is in trend-ecosystem.R.

#' @rawNamespace S3method(car::Anova, sdist_trend, car_anova)
#' @rawNamespace S3method(car::linearHypothesis, sdist_trend, car_hypothesis)
#' @rawNamespace S3method(car::deltaMethod, sdist_trend, car_function)
#' @rawNamespace S3method(car::vif, sdist_trend, car_inflation)
NULL

car_anova <- function(mod, type = "II", test.statistic = "Chisq", ...) {
  trend <- checked_trend(mod)
  check_no_dots(...)
  check_choice(test.statistic, c("chisq", "wald"), "test.statistic")
  if (length(type) != 1L || !type %in% c("II", "III", 2:3)) {
    abort("`type` must be \"II\" or \"III\".")
  }
  if (type %in% c("III", 3L)) {
    return(anova(trend))
  }
  terms <- term_table(trend)
  table <- term_tests(trend, terms)
  for (name in names(terms)) {
    higher <- higher_coefficients(terms[[name]], terms, trend)
    if (length(higher) == 0L || is.na(table[name, 3L])) next
    own <- estimated_names(trend, terms[[name]]$coefficients)
    test <- with_p_value(wald_statistic(with_zeros(trend, higher), own), trend)
    table[name, 2:3] <- test[c("statistic", "p")]
  }
  as_anova(table, "Tests of each term, given all but the interactions that contain it (type II)")
}

# The coefficients of the linear interactions that contain a linear term.
higher_coefficients <- function(term, terms, trend) {
  within <- attr(linear_terms(trend, term$part), "factors") > 0
  if (term$penalised || !term$label %in% colnames(within)) {
    return(NULL)
  }
  own <- within[, term$label]
  higher <- setdiff(names(which(colSums(within & own) == sum(own))), term$label)
  higher <- terms[sprintf("%s:%s", term$part, higher)]
  estimated_names(trend, unlist(lapply(higher, `[[`, "coefficients")))
}

# The coefficients and their covariance, to first order, had those in `names` been held at 0.
with_zeros <- function(trend, names) {
  base <- trend$base
  across <- base$covariance[, names, drop = FALSE]
  gain <- across %*% inverse(across[names, , drop = FALSE])
  trend$base$coefficients <- base$coefficients - c(gain %*% base$coefficients[names])
  trend$base$covariance <- base$covariance - tcrossprod(gain, across)
  trend
}

# Fox and Monette's, for the terms of the centre. The other predictors are no part of it.
car_inflation <- function(mod, ...) {
  trend <- checked_trend(mod)
  check_no_dots(...)
  terms <- Filter(function(term) term$part == "location", term_table(trend))
  names <- unlist(lapply(terms, `[[`, "coefficients"))
  if (length(terms) < 2L || any(vapply(terms, `[[`, NA, "penalised"))) {
    abort("Variance inflation needs two or more terms in the centre, and no smooth ones.")
  }
  if (anyNA(trend$coefficients[names])) {
    abort("Some terms repeat others, so their inflation is infinite.")
  }
  columns <- trend$frame$designs$location[, match(names, coefficient_names(trend, "location"))]
  correlations <- stats::cov.wt(columns, trend$frame$weights, cor = TRUE)$cor
  log_det <- function(used) c(determinant(correlations[used, used, drop = FALSE])$modulus)
  factors <- vapply(terms, function(term) {
    own <- names %in% term$coefficients
    exp(log_det(own) + log_det(!own) - log_det(TRUE))
  }, 0)
  names(factors) <- vapply(terms, `[[`, "", "label")
  sizes <- lengths(lapply(terms, `[[`, "coefficients"), FALSE)
  if (all(sizes == 1L)) {
    return(factors)
  }
  cbind(GVIF = factors, Df = sizes, `GVIF^(1/(2*Df))` = factors^(0.5 / sizes))
}

# The F test is the one that summary() makes.
car_hypothesis <- function(model, hypothesis.matrix, rhs = NULL, test = "F", ...,
                           coef. = NULL) { # nolint: object_name.
  model <- upgraded(model)
  default <- utils::getS3method("linearHypothesis", "default", envir = asNamespace("car"))
  default(
    model, hypothesis.matrix, rhs, test, ...,
    coef. = coef. %||% named_as_in(hypothesis.matrix, model)
  )
}

car_function <- function(object, g., vcov. = vcov(object), ..., # nolint: object_name.
                         parameterNames = NULL, envir = parent.frame()) { # nolint: object_name.
  object <- checked_trend(object)
  estimates <- named_as_in(g., object)
  if (!is.null(parameterNames) && length(parameterNames) != length(estimates)) {
    abort("`parameterNames` must have a name for each of the ", length(estimates), " coefficients.")
  }
  # car drops these brackets from the expression, but only from the first name.
  names(estimates) <- sub("[(]Intercept[)]", "Intercept", parameterNames %||% names(estimates))
  covariance <- if (is.function(vcov.)) vcov.(object) else vcov.
  used <- !is.na(estimates)
  if (nrow(covariance) > sum(used)) covariance <- covariance[used, used, drop = FALSE]
  car::deltaMethod(estimates[used], g., covariance, ..., envir = envir)
}

# The coefficients. Those of the centre go without their prefix, unless `text` uses it.
named_as_in <- function(text, trend) {
  estimates <- coef(trend)
  if (is.character(text) && !any(grepl("location:", text, fixed = TRUE))) {
    names(estimates) <- sub("^location:", "", names(estimates))
  }
  estimates
}
