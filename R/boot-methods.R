#' Methods for a bootstrap
#'
#' `print` shows intervals for the parameters, the share of replicates on the edge of the family,
#' and any failures. `summary` adds intervals for quantiles.
#'
#' `plot` draws a histogram of the replicates of each parameter with the estimate and the interval
#' (`"histograms"`), the parameters against each other (`"pairs"`), or the plots of the fit, with
#' pointwise bands around the distribution function, the survival function and the return levels.
#' Replicates on the edge of the family, where `alpha` or `h` is infinite, are counted above the
#' histograms and coloured in the pairs plot.
#'
#' @param object,x A result of [bootsdist()].
#' @inheritParams confint.fitsdist
#' @inheritParams fitsdist-methods
#' @param which `"histograms"`, `"pairs"`, or any of the plots of [plot.fitsdist()].
#' @param ... For `plot`, the further arguments of [plot.fitsdist()]; otherwise not used.
#' @return `summary` returns a list with the matrices `coefficients` and `quantiles`, the shares
#'   `edge`, and the number `failed`. `plot` returns `x`, invisibly.
#' @examples
#' set.seed(1)
#' boot <- bootsdist(fitsdist(precip), B = 299)
#' boot
#' plot(boot)
#' plot(boot, "pairs")
#' plot(boot, c("cdf", "qq"))
#' @export
plot.bootsdist <- function(x, which = "histograms", level = 0.95, type = NULL, ...) {
  dots <- list(...)
  of_fit <- !any(which %in% c("histograms", "pairs"))
  axes <- names(dots) %in% names(formals(plot.fitsdist)) & of_fit
  draw_panels(
    do.call(panels, c(list(x, which, level, type), dots[axes]), quote = TRUE), dots[!axes]
  )
  invisible(x)
}

#' @rdname plot.bootsdist
#' @export
print.bootsdist <- function(x, digits = 4L, ...) print_report(x, digits, ...)

#' @rdname plot.bootsdist
#' @export
summary.bootsdist <- function(object, level = 0.95, type = NULL,
                              probs = c(0.05, 0.25, 0.5, 0.75, 0.95), ...) {
  check_no_dots(...)
  type <- check_type(type, object$fit)
  ends <- if (on_levels(object$fit)) {
    limits <- function(...) confint(object, level = level, type = type, ...)
    rbind(limits(), if (length(probs) > 0L) limits(probs = probs))
  } else {
    quietly(confint(object, names(coef(object)), level, type, probs = probs))
  }
  table <- cbind(estimate = c(unname(coef(object)), at_fit("q", probs, object$fit)), ends)
  structure(list(
    coefficients = table[seq_along(coef(object)), ],
    quantiles = table[-seq_along(coef(object)), , drop = FALSE],
    edge = c(prop.table(table(object$edge[object$converged])))[-1L],
    failed = sum(!object$converged), status = object$status, level = level, type = type,
    fit = object$fit, B = object$B, resample = object$resample, format = format_version
  ), class = "summary.bootsdist")
}

#' @export
print.summary.bootsdist <- function(x, digits = 4L, ...) print_report(x, digits, ...)

#' @export
coef.bootsdist <- function(object, ...) {
  refuse_newdata(...)
  coef(object$fit)
}

#' @export
nobs.bootsdist <- function(object, ...) {
  refuse_newdata(...)
  nobs(object$fit)
}

#' @export
mean.bootsdist <- function(x, ...) mean(x$fit, ...)

#' @export
median.bootsdist <- function(x, na.rm = FALSE, ...) median(x$fit, na.rm, ...)

#' @export
logLik.bootsdist <- function(object, ...) logLik(object$fit, ...)
