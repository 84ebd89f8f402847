# What emmeans needs of a trend. The help is in trend-ecosystem.R.

#' @rawNamespace S3method(emmeans::recover_data, sdist_trend)
#' @rawNamespace S3method(emmeans::emm_basis, sdist_trend)
NULL

# Some versions of emmeans look for these two by name.
recover_data.sdist_trend <- function(object, data = NULL, ..., # nolint: object_name.
                                     exclude = NULL, probs = NULL, p = NULL) {
  trend <- upgraded(object)
  covariates <- all_covariates(trend)
  covariates[names(trend$frame$covariates)] <- trend$frame$covariates
  kept <- setdiff(names(covariates), idle_covariates(trend, exclude))
  terms <- grid_terms(
    trend, kept, is.null(c(probs, p)) && is_rate(trend, named_answers(trend, NULL))
  )
  formula <- formula(trend)
  # emmeans would take Surv() or ordered() for a transformation of the response.
  if (is_coded_response(trend)) formula[[2L]] <- quote(response)
  found <- emmeans::recover_data(
    call("sdist_trend", formula), terms, NULL, data = data %||% covariates,
    params = setdiff(all.vars(terms), kept)
  )
  if (is.null(data) && length(kept) > 0L) found[["(weights)"]] <- trend$frame$weights
  found
}

is_coded_response <- function(trend) {
  coded <- c("Surv", "Cen", "ifelse", "paste", "paste0")
  is_ordinal(trend$frame$unit) || (is_censored(trend) && any(
    coded %in% all.names(response_call(trend))
  ))
}

# The terms in the covariates `kept` alone, since the trend itself takes any function of them. Only
# a call that makes a factor stays, which tells emmeans to keep the values apart; and the `offset`
# of a rate, which emmeans adds itself.
grid_terms <- function(trend, kept, offset) {
  products <- lapply(term_table(trend), function(term) {
    if (any(term$variables %in% kept)) {
      paste(sprintf("`%s`", intersect(term$variables, kept)), collapse = ":")
    }
  })
  factors <- Filter(function(variable) {
    deparse1(variable) %in% names(trend$frame$xlevels) && any(all.vars(variable) %in% kept)
  }, unlist(lapply(trend$frame$terms, term_variables)))
  labels <- c(
    "1", sprintf("`%s`", kept), unlist(products),
    vapply(c(factors, if (offset) offset_terms(trend$frame)), deparse1, "", backtick = TRUE)
  )
  stats::terms(stats::reformulate(labels, env = environment(trend$frame$terms$location)))
}

is_rate <- function(trend, p) anyNA(p) && is_exposed(trend) && !has_closed_levels(trend)

emm_basis.sdist_trend <- function(object, trms, xlev, grid, ..., # nolint: object_name.
                                  probs = NULL, p = NULL, exclude = NULL) {
  trend <- delta_trend(object)
  if ("vcov." %in% ...names()) abort("A trend supplies its own covariance, so leave out `vcov.`.")
  # emmeans would average the slopes one factor at a time, as if they were linear.
  if (is_given_to_emmeans("nuisance")) {
    abort("A centile is not linear in the terms of a trend, so leave out `nuisance`.")
  }
  p <- named_answers(trend, probs, p)
  if (is_given_to_emmeans("offset") && !is_rate(trend, p)) {
    abort("`offset` applies only to the mean of a rate. Give the exposure in `at`.")
  }
  rows <- trend_rows(trend, with_classes(grid, trend$frame$covariates), exclude, estimable = FALSE)
  covariance <- delta_covariance(trend)
  found <- lapply(p, answer_slopes, trend = trend, rows = rows, names = rownames(covariance))
  link <- emmeans_link(trend, p)
  if (!is.null(link)) found[[1L]] <- on_link(found[[1L]], link, (link == "log") * rows$offset)
  basis <- linear_basis(
    unlist(lapply(found, `[[`, "value")), do.call(rbind, lapply(found, `[[`, "slopes")), covariance
  )
  unseen <- broken_ties(trend, rows, unlist(excluded_terms(trend, exclude)))
  unseen <- unseen[rep(seq_len(nrow(grid)), length(p)), , drop = FALSE]
  c(with_unseen(basis, unseen), list(
    dffun = function(k, dfargs) dfargs$df, dfargs = list(df = design_freedom(trend)),
    misc = list(
      ylevs = if (length(p) > 1L) list(centile = percent_labels(p)),
      tran = link, inv.lbl = if (!is.null(link)) c(log = "rate", logit = "prob")[[link]],
      initMesg = if (anyNA(p)) mean_message(trend) else paste0(
        "Results are for the ", in_words(percent_labels(p)), " centile", if (length(p) > 1L) "s",
        if (is_counted(trend)) ", before rounding to a count"
      )
    )
  ))
}

is_given_to_emmeans <- function(name) length(callers_argument("emmeans", name)) > 0L

mean_message <- function(trend) {
  end <- mean_limit(trend)
  paste0("Results are for the mean", if (end < Inf) paste(" up to", format(end)))
}

# The link that emmeans is told of. As for glm(), rates and chances are given on the scale of their
# coefficients.
emmeans_link <- function(trend, p) {
  if (is_rate(trend, p)) "log" else if (anyNA(p) && identical(trend_bounds(trend), c(0, 1))) "logit"
}

on_link <- function(found, link, offset) {
  link <- stats::make.link(link)
  value <- link$linkfun(found$value)
  list(value = value - offset, slopes = found$slopes / link$mu.eta(value))
}

# A grid has plain numbers for dates and durations.
with_classes <- function(grid, covariates) {
  for (name in intersect(names(grid), names(covariates))) {
    like <- covariates[[name]]
    if (inherits(like, c("Date", "POSIXct", "difftime")) && !is.object(grid[[name]])) {
      attributes(grid[[name]]) <- attributes(unname(like))
    }
  }
  grid
}

# emmeans wants the `values` as X %*% bhat, with X their slopes. Some `bhat` nearly always does
# that, and a further column without variance takes what is left otherwise.
linear_basis <- function(values, slopes, covariance) {
  # Rounding leaves tiny slopes where the true ones are 0, and joint tests would count those.
  sizes <- apply(abs(slopes), 2L, max) * sqrt(diag(covariance))
  used <- sizes > 1e-8 * max(sizes)
  slopes <- slopes[, used, drop = FALSE]
  covariance <- covariance[used, used, drop = FALSE]
  bhat <- na_as_zero(qr.coef(qr(slopes), values))
  left <- values - c(slopes %*% bhat)
  if (any(used) && max(abs(left)) <= 1e-7 * max(abs(values))) {
    return(list(X = slopes, bhat = bhat, V = covariance))
  }
  list(X = cbind(slopes, left), bhat = c(bhat, 1), V = block_diagonal(list(covariance, matrix(0))))
}

# Ties that rows of the grid break become columns without a coefficient, which emmeans shows as not
# estimable.
with_unseen <- function(basis, unseen) {
  size <- ncol(unseen)
  if (size == 0L) {
    return(c(basis, list(nbasis = matrix(NA_real_))))
  }
  list(
    X = cbind(basis$X, unseen * max(abs(basis$X))), bhat = c(basis$bhat, rep(NA, size)),
    V = basis$V, nbasis = rbind(matrix(0, ncol(basis$X), size), diag(size))
  )
}
