#' Compare fits of one sample
#'
#' Sets fits side by side, in a table and in overlaid plots. Name a rival family, such as
#' `"gamma"`, `"lnorm"` or `"weibull"`, and it is fitted to the same data by maximum likelihood
#' through fitdistrplus. Results of `fitdistrplus::fitdist()` and `fitdistcens()` can be given too.
#' The log-logistic, `"llogis"`, needs no further package: its `shape` and `scale` are those of
#' \eqn{F(x) = 1 / (1 + (x / scale)^{-shape})}.
#'
#' Every figure is computed here, in the same way for each fit. AIC and BIC are comparable only
#' between maximum likelihood fits, and a distance favours the fit that minimised it.
#'
#' A point mass or a count has a probability where a continuous fit has a density, and the two
#' cannot be compared. If the fits differ in that and the data are rounded, every likelihood is that
#' of the rounding steps. If they are not rounded, the likelihoods are `NA`.
#'
#' @param ... Fits of the same data and names of rival families, or one list of them. Names label
#'   the rows and the legend. For `plot`, graphical arguments as in [plot.fitsdist()].
#' @return A list of class `"sdist_compare"`. Its data frame `table`, which `as.data.frame()`
#'   returns, has a row for each fit, with its `family`, `method`, number of free parameters `df`,
#'   `logLik`, `AIC`, `BIC` and five distances. `quantile()` returns a matrix with a row for each
#'   fit.
#' @examples
#' both <- sdist_compare(fitsdist(precip), fitsdist(precip, "mle"))
#' both
#' plot(both)
#' @examplesIf requireNamespace("fitdistrplus", quietly = TRUE)
#' rivals <- sdist_compare(fitsdist(rivers, "auto"), "gamma", "lnorm", "llogis")
#' rivals
#' quantile(rivals, c(0.5, 0.99))
#' @export
sdist_compare <- function(...) {
  fits <- list(...)
  if (length(fits) == 1L && is.list(fits[[1L]]) && !is.object(fits[[1L]])) fits <- fits[[1L]]
  if (length(fits) == 0L) abort("Give at least one fit to compare.")
  fits <- with_rivals(fits, parent.frame())
  proxies <- lapply(fits, as_proxy, parent.frame())
  check_same_sample(proxies)
  basis <- likelihood_basis(proxies)
  # Likelihoods compare only if they are of the same events.
  reader <- Find(is_automatic, proxies)
  if (!is.null(reader)) proxies <- lapply(proxies, replace, "meanings", reader["meanings"])
  table <- do.call(rbind, lapply(proxies, comparison_row, basis))
  given <- names(fits) %||% character(length(fits))
  labels <- ifelse(nzchar(given), given, paste0(table$family, " (", table$method, ")"))
  names(fits) <- rownames(table) <- make.unique(labels, " ")
  own <- Find(function(fit) inherits(fit, "fitsdist"), fits)
  structure(list(
    table = table, fits = fits, sample = proxies[[1L]]$sample, n = proxies[[1L]]$sample$n,
    label = own$label %||% "x", basis = basis, format = format_version
  ), class = "sdist_compare")
}

# Names of families become fits of the data of the first fit.
with_rivals <- function(fits, env) {
  fits <- do.call(c, lapply(seq_along(fits), function(i) {
    if (is.character(fits[[i]])) as.list(unlist(fits[i])) else fits[i]
  }))
  named <- vapply(fits, is.character, NA)
  known <- named | vapply(fits, inherits, NA, c("fitsdist", "fitdist", "fitdistcens"))
  if (!all(known)) {
    abort(
      "Fit ", which(!known)[1L], " is not a result of fitsdist(), fitdist() or fitdistcens(), nor ",
      "the name of a family."
    )
  }
  if (all(named)) abort("Give at least one fit, whose data the named families are fitted to.")
  if (any(named)) {
    fits[named] <- lapply(fits[named], fit_rival, as_proxy(fits[!named][[1L]], env)$sample, env)
  }
  fits
}

check_same_sample <- function(proxies) {
  records <- function(proxy) {
    rows <- sample_records(without_design(proxy$sample))
    as.list(rows[rows$count > 0, ])
  }
  for (i in seq_along(proxies)) {
    if (!identical(records(proxies[[i]]), records(proxies[[1L]]))) {
      abort(
        "Fit ", i, " is of other data than fit 1. Only fits of the same sample can be compared."
      )
    }
  }
}

# A probability at a value cannot be set against a density there: the winner would change with the
# unit. Where fits differ in that, rounded values count as their steps, whose probability every fit
# gives. Returns that step; 0 where the likelihoods are comparable as they are; and otherwise NA.
likelihood_basis <- function(proxies) {
  sample <- proxies[[1L]]$sample
  with_mass <- lapply(proxies, function(proxy) {
    has_mass_at(proxy, proxy$meanings()$value[which(sample$weight > 0)])
  })
  if (length(unique(with_mass)) == 1L) {
    return(0)
  }
  step <- tied_step(sample)
  if (step > 0 && any(vapply(proxies, is_discrete, NA))) step <- max(step, 1)
  if (step > 0) step else NA
}

comparison_row <- function(proxy, basis) {
  loglik <- if (is.na(basis)) NA_real_ else log_likelihood(in_steps(proxy, basis))
  data.frame(
    family = proxy$family, method = proxy$method, df = proxy$free,
    information_criteria(loglik, proxy$free, proxy$sample$n), t(proxy_distances(proxy))
  )
}

in_steps <- function(proxy, step) {
  if (step == 0) {
    return(proxy)
  }
  utils::modifyList(proxy, list(
    log_d = function(x) log_interval_probability(x - step / 2, x + step / 2, proxy$log_p),
    settle = NULL
  ))
}

basis_note <- function(basis) {
  cause <- "Some of these fits give a probability to values where others give a density"
  if (is.na(basis)) {
    paste0(cause, ", so their likelihoods cannot be compared and are left out.")
  } else if (basis > 0) {
    paste0(cause, ", so every likelihood is that of rounding steps of ", format(basis), ".")
  }
}

information_criteria <- function(loglik, df, n) {
  data.frame(logLik = loglik, AIC = 2 * df - 2 * loglik, BIC = log(n) * df - 2 * loglik)
}

#' @export
as.data.frame.sdist_compare <- function(x, ...) {
  refuse_newdata(...)
  x$table
}

#' @export
print.sdist_compare <- function(x, digits = 3L, ...) print_report(x, digits, ...)

#' @export
report.sdist_compare <- function(x, digits) { # nolint: object_name.
  figures <- as.matrix(x$table[-(1:2)])
  figures <- figures[, colSums(!is.na(figures)) > 0L, drop = FALSE]
  text <- format_numbers(figures, digits)
  criteria <- colnames(figures) %in% c("logLik", "AIC", "BIC")
  text[, criteria] <- sprintf("%.1f", figures[, criteria])
  basis <- x$basis
  blocks(
    paste("Fits to", describe_sample(x)), text,
    c(
      paste(
        "Lower is better for", if (!is.na(basis)) "AIC, BIC and",
        "the distances from the data, which are the last columns."
      ),
      basis_note(basis)
    ),
    unlist(Map(function(fit, name, value) {
      if (inherits(fit, "fitsdist")) {
        c(
          sprintf("%s: %s", name, if (basis %in% 0) likelihood_note(fit, value)),
          sprintf("Caution for %s: %s", name, cautions(fit))
        )
      }
    }, x$fits, names(x$fits), x$table$logLik), use.names = FALSE)
  )
}

#' @rdname sdist_compare
#' @param x A result of `sdist_compare()`.
#' @param mark Probabilities, or return periods above 1, whose quantiles are drawn for each fit.
#' @inheritParams plot.fitsdist
#' @export
plot.sdist_compare <- function(x, which = 1:4, breaks = NULL, ..., log = NULL, xlab = NULL,
                               xlim = NULL, mark = NULL, per_year = NULL) {
  panes <- panels(
    x, which, breaks, log = log, xlab = xlab, xlim = xlim, mark = mark, per_year = per_year,
    env = parent.frame()
  )
  draw_panels(panes, list(...))
  invisible(x)
}

#' @export
panels.sdist_compare <- function(x, which = 1:4, breaks = NULL, # nolint: object_name.
                                 ..., env = globalenv()) {
  proxy_panels(lapply(x$fits, as_proxy, env), x$label, check_which(which), breaks, ...)
}

#' @rdname sdist_compare
#' @param probs Probabilities.
#' @inheritParams fitsdist-methods
#' @export
quantile.sdist_compare <- function(x, probs = c(0.05, 0.25, 0.5, 0.75, 0.95), ...,
                                   na.rm = FALSE) {
  check_no_dots(...)
  check_flag(na.rm, "na.rm")
  probs <- check_probabilities(probs, "probs")
  check_answers(length(x$fits), length(probs))
  rows <- lapply(lapply(x$fits, as_proxy, parent.frame()), function(proxy) proxy$q(probs))
  structure(do.call(rbind, rows), dimnames = list(names(x$fits), percent_labels(probs)))
}
