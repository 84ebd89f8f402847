# The two-stage fit of a trend: each group by itself, and then a regression of the parameters.

least_group <- 10

two_stage_trend <- function(frame, settings) {
  trend <- family_start(frame, settings)
  joint_only <- c(stated_smooths(frame), settings$fixed, frame$censored)
  if (length(joint_only) > 0L || has_terms(frame, "mass")) {
    abort("Smooth terms, `fixed`, `mass` and censored responses need `method = \"joint\"`.")
  }
  designs <- trend_rows(trend, parts = core_parts(trend))$designs
  trend$base$tuning$group <- trend_groups(frame, designs)
  fit_in_two_stages(trend)
}

trend_groups <- function(frame, designs) {
  smallest <- function(group) min(tapply(frame$weights, group, sum))
  group <- if (is.null(frame[["group"]])) crossed(frame$covariates) else factor(frame$group)
  numeric <- vapply(frame$covariates, is.numeric, NA)
  if (is.null(frame[["group"]]) && smallest(group) < least_group && any(numeric)) {
    columns <- frame$covariates
    cells <- sum(frame$weights) / 40 / nlevels(crossed(columns[!numeric]))
    terms <- max(vapply(designs, ncol, 0L))
    for (count in max(floor(cells^(1 / sum(numeric))), min(terms, floor(2 * cells)), 2):2) {
      columns[numeric] <- lapply(frame$covariates[numeric], cut_evenly, count)
      group <- crossed(columns)
      if (smallest(group) >= least_group) break
    }
  }
  if (smallest(group) < least_group) {
    abort(
      "The smallest group has ", counted(smallest(group), "row"), ", and each needs ", least_group,
      ". Give larger `groups`, or use `method = \"joint\"`."
    )
  }
  ranks <- vapply(designs, function(x) qr(x)$rank - qr(rowsum(x, group))$rank, 0L)
  if (any(ranks > 0L)) {
    abort(
      "The ", counted(nlevels(group), "group"), " cannot tell the terms apart. Use more `groups`."
    )
  }
  group
}

# A level for each combination that occurs in a data frame, in the order of interaction(), which
# would first label all those that do not.
crossed <- function(columns) {
  if (ncol(columns) == 0L) {
    return(factor(rep("all", nrow(columns))))
  }
  columns <- lapply(unname(columns), as.factor)
  labels <- do.call(paste, c(columns, sep = "."))
  factor(labels, unique(labels[do.call(order, c(rev(columns), na.last = NA))]))
}

cut_evenly <- function(x, count) {
  edges <- unique(stats::quantile(x, 0:count / count, names = FALSE))
  if (length(edges) > 2L) cut(x, edges, include.lowest = TRUE) else x
}

fit_in_two_stages <- function(trend) {
  check_rows(trend)
  result <- regress_groups(trend, trend_response(trend), trend$frame$weights * inner_rows(trend))
  if (result$status > 1) {
    abort(
      "A group has fewer than ", length(parameters_of(trend$base$link)),
      " distinct values. Give larger `groups`."
    )
  }
  coefficients <- stats::setNames(result$coefficients, coefficient_names(trend, core_parts(trend)))
  trend$base$tuning$groups <- result$groups
  estimates <- list(
    coefficients = coefficients, edf = 1 * !is.na(coefficients), converged = result$status == 0
  )
  finished_family(trend, estimates, two_stage_covariance)
}

# The error of two stages is that of the joint fit plus the difference between the two. That
# difference also holds the bias from groups whose rows differ, which no resample would show.
two_stage_covariance <- function(trend) {
  names <- coefficient_names(trend, core_parts(trend))
  joint <- fit_jointly(trend)$base
  apart <- trend$base$coefficients[names] - joint$coefficients[names]
  joint$covariance[names, names] + tcrossprod(apart)
}

# Rows on a bound have a weight of 0.
regress_groups <- function(trend, response, weights) {
  y <- inner_response(trend, response)[, 1L]
  group <- trend$base$tuning$group
  link <- trend$base$link
  parts <- core_parts(trend)
  designs <- trend_rows(trend, parts = parts)$designs
  spec <- list(method = "cvm", family = link$family, F0 = 0.5, fixed = double())
  fields <- c(core_parameters, "status")
  fits <- vapply(split(which(weights > 0), group[weights > 0]), function(own) {
    if (length(own) == 0L) {
      return(rep(NA_real_, length(fields)))
    }
    core_fit(exact_sample(y[own], weights[own]), spec)[fields]
  }, double(length(fields)))
  status <- if (anyNA(fits)) 2 else max(fits[nrow(fits), ])
  if (status > 1) {
    return(list(coefficients = double(length(coefficient_names(trend, parts))), status = status))
  }
  sizes <- c(rowsum(weights, group))
  predictors <- cpp_link(fits[core_parameters, , drop = FALSE], core_values(NULL, link), TRUE)
  coefficients <- unlist(lapply(seq_along(parts), function(part) {
    means <- rowsum(designs[[part]] * weights, group) / sizes
    stats::lm.wfit(means, predictors[part, ], sizes)$coefficients
  }))
  groups <- data.frame(
    group = levels(group), n = sizes, t(fits[parameters_of(link), , drop = FALSE]),
    row.names = NULL
  )
  list(coefficients = coefficients, status = status, groups = groups)
}

# A function that refits a two-stage trend to a resample, as problem_resampler() gives.
two_stage_resampler <- function(trend) {
  function(responses, weights, threads) {
    lapply(seq_len(ncol(weights)), function(i) {
      result <- regress_groups(trend, responses[[min(i, length(responses))]], weights[, i])
      c(result$status, result$coefficients)
    })
  }
}
