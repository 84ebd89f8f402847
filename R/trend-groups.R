# The two-stage fit of a trend: each group by itself, and then a regression of the parameters.

least_group <- 10

trend_groups <- function(trend) {
  if (length(c(unlist(trend$smooths, FALSE), trend$fixed, trend$censored, trend$parts$mass)) > 0L) {
    abort("Smooth terms, `fixed`, `mass` and censored responses need `method = \"joint\"`.")
  }
  smallest <- function(group) min(tapply(trend$weights, group, sum))
  group <- if (is.null(trend$group)) crossed(trend$covariates) else factor(trend$group)
  numeric <- vapply(trend$covariates, is.numeric, NA)
  if (is.null(trend$group) && smallest(group) < least_group && any(numeric)) {
    columns <- trend$covariates
    cells <- sum(trend$weights) / 40 / nlevels(crossed(columns[!numeric]))
    terms <- max(vapply(trend$designs, ncol, 0L))
    count <- max(floor(cells^(1 / sum(numeric))), min(terms, floor(2 * cells)), 2)
    columns[numeric] <- lapply(columns[numeric], cut_evenly, count)
    group <- crossed(columns)
  }
  if (smallest(group) < least_group) {
    abort(
      "The smallest group has ", counted(smallest(group), "row"), ", and each needs ", least_group,
      ". Give larger `groups`, or use `method = \"joint\"`."
    )
  }
  ranks <- vapply(trend$designs, function(x) qr(x)$rank - qr(rowsum(x, group))$rank, 0L)
  if (any(ranks > 0L)) {
    abort(
      "The ", counted(nlevels(group), "group"), " cannot tell the terms apart. Use more `groups`."
    )
  }
  group
}

# A level for each combination that occurs in a data frame.
crossed <- function(columns) {
  if (ncol(columns) == 0L) factor(rep("all", nrow(columns))) else interaction(columns, drop = TRUE)
}

cut_evenly <- function(x, count) {
  edges <- unique(stats::quantile(x, 0:count / count, names = FALSE))
  if (length(edges) > 2L) cut(x, edges, include.lowest = TRUE) else x
}

fit_in_two_stages <- function(trend) {
  result <- regress_groups(trend, trend_response(trend), trend$weights * inner_rows(trend))
  if (result$status > 1) {
    abort(
      "A group has fewer than ", length(parameters_of(trend)),
      " distinct values. Give larger `groups`."
    )
  }
  names(result$coefficients) <- coefficient_names(trend)
  result
}

# Rows on a bound have a weight of 0.
regress_groups <- function(trend, response, weights) {
  y <- inner_response(trend, response)[, 1L]
  group <- trend$group
  parts <- core_parts(trend)
  spec <- list(method = "cvm", family = trend[["family"]], F0 = 0.5, fixed = double())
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
  predictors <- cpp_link(fits[core_parameters, , drop = FALSE], core_values(NULL, trend), TRUE)
  coefficients <- unlist(lapply(seq_along(parts), function(part) {
    means <- rowsum(trend$designs[[part]] * weights, group) / sizes
    stats::lm.wfit(means, predictors[part, ], sizes)$coefficients
  }))
  groups <- data.frame(
    group = levels(group), n = sizes, t(fits[parameters_of(trend), , drop = FALSE]),
    row.names = NULL
  )
  list(coefficients = coefficients, status = status, groups = groups)
}
