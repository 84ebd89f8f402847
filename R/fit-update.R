#' Refit with other settings, and residuals
#'
#' `update()` fits the same data again with some arguments changed. It uses the data that the fit
#' holds, so it works in a later session too. Arguments that you gave before are kept, and `NULL`
#' returns one to its default.
#'
#' `residuals()` gives quantile residuals, which are standard normal if the fit is right. There is
#' one for each row of the data, in their own order, with `NA` for a missing value. A censored value
#' or a point mass gets that of the middle of its range of probability.
#'
#' @param object A result of [fitsdist()].
#' @param ... For `update()`, arguments of [fitsdist()]. The first may be the method, without its
#'   name. Those that read the data, such as `weights`, `censored` and `na.rm`, need the data again,
#'   given as `x`.
#' @return A new fit, or a numeric vector.
#' @examples
#' fit <- fitsdist(precip)
#' better <- update(fit, "auto")
#' qqnorm(residuals(better))
#' @export
update.fitsdist <- function(object, ...) {
  object <- upgraded(object)
  changes <- as.list(substitute(list(...)))[-1L]
  typed <- changes[["x"]]
  formula <- !is.null(typed) && inherits(...elt(match("x", names(changes))), "formula")
  # These may name columns of the data, so they are left as they were written.
  by_row <- if (formula || is.null(typed)) c("weights", "subset", "cluster", "strata", "censored")
  for (i in setdiff(seq_along(changes), which(names(changes) %in% by_row))) {
    changes[i] <- list(...elt(i))
  }
  changes <- with_method_named(changes)
  new_data <- "x" %in% names(changes)
  unknown <- setdiff(
    names(changes), if (new_data) names(formals(fitsdist)) else c(setting_names, "label")
  )
  if (length(unknown) > 0L) {
    abort(
      "update() cannot change `", unknown[1L], "`. It takes named arguments of fitsdist(), and ",
      "those that read the data only together with `x`."
    )
  }
  kept <- object$settings
  if (is_ordinal(object$sample$unit)) kept$method <- "auto"
  if (check_method(changes$method %||% object$method, "exact") != "auto") {
    kept[c("refine", "discrete")] <- NULL
  }
  settings <- c(changes, kept)
  settings <- Filter(Negate(is.null), settings[!duplicated(names(settings))])
  if (new_data) {
    caller <- parent.frame()
    if (!formula) settings$label <- settings$label %||% variable_label(changes$x, typed)
    settings$x <- with_surv_unit(changes$x, typed, function(argument) eval(argument, caller))
    return(do.call(fitsdist, settings, envir = caller))
  }
  data <- list(sample = object$sample, observed = object[["observed"]])
  label <- check_label(settings$label) %||% object$label
  fit_job(new_job(data, settings[names(settings) != "label"], label))
}

with_method_named <- function(changes) {
  if (length(changes) > 0L && !nzchar(c(names(changes), "")[1L])) {
    names(changes) <- c("method", (names(changes) %||% character(length(changes)))[-1L])
  }
  changes
}

#' @rdname update.fitsdist
#' @param type `"quantile"` for normal scores, `"response"` for each value less the median, or
#'   `"pearson"` for its distance from the mean in standard deviations. The last two are `NA` for a
#'   censored or binned value.
#' @export
residuals.fitsdist <- function(object, type = c("quantile", "response", "pearson"), ...) {
  check_no_dots(...)
  type <- check_choice(type, c("quantile", "response", "pearson"), "type")
  object <- upgraded(object)
  rows <- object$observed
  left <- rows[["value"]] %||% replace(rows$left, is.na(rows$left) & !is.na(rows$right), -Inf)
  right <- rows[["value"]] %||% replace(rows$right, is.na(rows$right) & !is.na(rows$left), Inf)
  if (type != "quantile") {
    return(plain_deviations(ifelse(left == right, left, NA_real_), fitted_set(object), type))
  }
  meant <- meanings(object)
  ends <- meant_ends(left, right, object$sample, meant)
  entry <- rows[["entry"]]
  if (!is.null(entry)) {
    point <- match(entry, object$sample$x)
    entry <- ifelse(is.na(point), entry, meant$entry[point])
  }
  interval_scores(ends[, 1L], ends[, 2L], fitted_set(object), entry)
}

plain_deviations <- function(y, sets, type) {
  if (type == "response") {
    return(y - at_sets("q", 0.5, sets))
  }
  (y - at_sets("m", 1, sets)) / sqrt(at_sets("c", 2, sets))
}
