# The rows, the frame and the design of a trend, as R's generics for models give them.

#' @rdname sdist-ecosystem
#' @export
model.frame.sdist_trend <- function(formula, ...) {
  trend <- upgraded(formula)
  check_no_dots(...)
  data <- all_covariates(trend)
  terms <- lapply(trend$frame$terms, stats::delete.response)
  frames <- tryCatch(
    lapply(terms, formula_frame, data, trend$frame$xlevels), error = function(error) NULL
  )
  columns <- c(response_column(trend), unlist(unname(frames), recursive = FALSE))
  if (is.null(frames) || any(vapply(columns, NROW, 0L) != length(trend$frame$y))) {
    abort("The data of this trend have changed or cannot be found, so its frame cannot be rebuilt.")
  }
  columns[["(weights)"]] <- prior_weights(trend)
  structure(
    columns[!duplicated(names(columns))], class = "data.frame", terms = trend$frame$terms$location,
    row.names = attr(trend$frame$covariates, "row.names"), na.action = trend$frame$na.action
  )
}

# The trend keeps no variable that is a matrix, so any such comes from the data.
all_covariates <- function(trend) {
  data <- given_covariates(trend$frame)
  used <- unlist(lapply(trend$frame$terms, function(terms) all.vars(stats::delete.response(terms))))
  absent <- setdiff(used, names(data))
  source <- if (length(absent) > 0L) source_rows(trend)
  for (name in intersect(absent, names(source))) data[[name]] <- source[[name]]
  data
}

# The fitted rows of the data in the call; or NULL if those are gone, or differ from what was
# fitted.
source_rows <- function(trend) {
  tryCatch(error = function(error) NULL, {
    data <- eval(trend$call$data, environment(trend$frame$terms$location))
    data <- as.data.frame(if (is_survey(data)) data$variables else data)
    data <- data[rownames(trend$frame$covariates), , drop = FALSE]
    shared <- intersect(names(trend$frame$covariates), names(data))
    plain <- function(data) lapply(data[shared], as.vector)
    same <- isTRUE(all.equal(plain(data), plain(given_covariates(trend$frame)))) &&
      (is_censored(trend) ||
         isTRUE(all.equal(as.double(read_response(trend, data)), as.double(trend$frame$y))))
    if (same) data
  })
}

response_column <- function(trend) {
  y <- if (!is_censored(trend)) unname(trend$frame$y) else as_surv(trend$frame$censored)
  stats::setNames(list(y), deparse1(response_call(trend)))
}

as_surv <- function(y) {
  left <- unname(y[, "left"])
  right <- unname(y[, "right"])
  exact <- left == right
  if (any(y[, "entry"] > -Inf)) {
    survival::Surv(unname(y[, "entry"]), left, exact)
  } else if (all(exact | right == Inf)) {
    survival::Surv(left, exact)
  } else if (all(exact | left == -Inf)) {
    survival::Surv(right, exact, type = "left")
  } else {
    survival::Surv(left, right, type = "interval2")
  }
}

#' @rdname sdist-ecosystem
#' @export
model.matrix.sdist_trend <- function(object, data = NULL, part = "location", ...) {
  object <- upgraded(object)
  check_no_dots(...)
  part <- check_choice(part, part_names(object), "part")
  fitted <- trend_rows(object, parts = part)$designs[[part]]
  design <- if (is.null(data)) fitted else trend_rows(object, data)$designs[[part]]
  assign <- attr(fitted, "assign")
  structure(
    design, dimnames = list(rownames(design), object$base$predictors[[part]]$columns),
    assign = if (length(assign) == ncol(fitted)) assign, contrasts = attr(fitted, "contrasts")
  )
}

#' @rdname sdist-ecosystem
#' @export
df.residual.sdist_trend <- function(object, ...) {
  refuse_newdata(...)
  design_freedom(upgraded(object))
}

#' @rdname sdist-ecosystem
#' @export
weights.sdist_trend <- function(object, ...) {
  check_no_dots(...)
  object <- upgraded(object)
  weights <- prior_weights(object)
  if (!is.null(weights)) stats::napredict(object$frame$na.action, weights)
}

prior_weights <- function(trend) {
  if (!is.null(trend$call[["weights"]]) || any(trend$frame$weights != 1)) trend$frame$weights
}
