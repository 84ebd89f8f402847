# The draws of a trend. Its errors are drawn as those of any automatic fit, with their location and
# their spread. Its coefficients are drawn about the estimate, and only tell the rows apart: what
# they do to the average row is taken out, since the errors have that already.

least_trend_draws <- 2000

#' @export
draws.trend_views <- function(model, tails = 0.5, type = NULL, ..., # nolint: object_name.
                              paired = NULL, guard = size_guard(model, 1)) {
  trend <- model[[1L]]$trend
  if (is_marginal(trend)) {
    drawn <- draws(trend$marginal, tails, type, ..., guard = guard)
    return(repeated_draws(drawn, nrow(model[[1L]]$sets$theta)))
  }
  settings <- trend_draw_settings(trend, tails, type, ...)
  guard(settings$count)
  check_answers(1, length(trend$coefficients), settings$count)
  trend <- with_fitted_errors(as_warped(trend))
  if (is.null(settings$B)) trend <- with_steadied_masses(trend)
  job <- trend_job(trend, settings)
  parts <- lapply(model, varying_rows, trend = trend, job = job)
  sets <- function(part, row = 1L) {
    curve_sets(cpp_trend_laws(job, one_row(parts[[part]], row)), trend)
  }
  values <- function(requests, tails) {
    request <- requests[[1L]]
    found <- cpp_trend_values(job, parts, core_questions(request), tails, thread_count())
    levels <- drawn_levels(tails, settings$count)
    Map(function(values, part) {
      row_values(values, parts[[part]]$known, request, levels, trend, function(f, row) {
        at_tails(f(sets(part, row)), tails)
      })
    }, stats::setNames(found, names(model)), seq_along(parts))
  }
  list(
    limits = function(requests, level, ...) as_limits(values(requests, tail_levels(level)), level),
    values = function(requests) values(requests, double()), sets = sets,
    tails = function(level, parts) tail_levels(level), together = function(parts) TRUE, usual = TRUE
  )
}

# The same draws for each of so many rows.
repeated_draws <- function(drawn, rows) {
  repeated <- function(ends) ends[rep(seq_len(nrow(ends)), rows), , drop = FALSE]
  limits <- drawn$limits
  sets <- drawn$sets
  drawn$limits <- function(...) lapply(limits(...), repeated)
  drawn$sets <- function(part, row) sets(part)
  drawn
}

# A two-stage fit has no covariance, so its coefficients are drawn from a bootstrap.
trend_draw_settings <- function(trend, tails, type, B = NULL, parallel = "threads",
                                resample = NULL, ...) {
  resampled <- trend_interval_type(trend, type, !is.null(resample)) == "bootstrap"
  settings <- draw_settings(tails, B, parallel, ..., least = least_trend_draws)
  if (resampled) {
    settings[c("B", "resample")] <- list(
      check_replicates(B %||% 199), resample %||% "nonparametric"
    )
  }
  settings
}

# What cpp_trend_values() takes, with the `names` of the coefficients that vary for each predictor.
trend_job <- function(trend, settings) {
  parts <- c(trend_parts, mass_parts(trend))
  names <- lapply(stats::setNames(nm = parts), function(part) {
    own <- coefficient_names(trend, intersect(part, names(trend$designs)))
    idle <- if (part %in% trend_parts[-1L] || is_alone(trend)) paste0(trend_parts, ":(Intercept)")
    setdiff(estimated_names(trend, own), idle)
  })
  all <- unlist(names, use.names = FALSE)
  deviations <- if (is.null(settings$B)) {
    normal_deviations(trend, all, settings$count)
  } else {
    replicates <- trend_replicates(trend, settings$B, settings$resample, settings$parallel)
    rows <- rep_len(seq_len(nrow(replicates)), settings$count)
    sweep(replicates[rows, all, drop = FALSE], 2L, trend$coefficients[all])
  }
  list(
    errors = draw_job(trend$errors), links = core_links(trend), names = names,
    deviations = lapply(names, function(own) deviations[, match(own, all), drop = FALSE])
  )
}

# A variance that was estimated is uncertain, as that behind Student's t is.
normal_deviations <- function(trend, names, count) {
  if (length(names) == 0L) {
    return(matrix(0, count, 0L))
  }
  covariance <- trend_covariance(trend)[names, names, drop = FALSE]
  errors <- sqrt(diag(covariance))
  axes <- eigen(covariance / tcrossprod(errors), TRUE)
  root <- axes$vectors %*% (sqrt(pmax(axes$values, 0)) * t(axes$vectors * errors))
  freedom <- min(coefficient_freedom(trend), 1e6)
  chances <- stats::qchisq(even_spread(ceiling(count / 2)), freedom)
  cpp_normals(count, length(names)) %*% root * rep(sqrt(freedom / chances), each = 2L)[1:count]
}

# What the core needs of a view. It gets only the rows that are `known`, having no missing value.
varying_rows <- function(view, trend, job) {
  rows <- with_mass_columns(view$rows, trend)
  predictors <- row_predictors(unwidened(trend), rows)
  slopes <- centred_designs(trend, rows, predictors, job$names)
  if (!view$mixed) {
    known <- stats::complete.cases(predictors)
    across <- function(x) t(x[known, , drop = FALSE])
    return(list(
      predictors = across(predictors), slopes = lapply(slopes, across), weights = double(),
      known = known
    ))
  }
  cells <- like_rows(predictors, trend, most_mixed[["drawn"]])
  across <- function(x) t(band_means(x, trend$weights, cells))
  exact <- mixed_set(unwidened(trend), rows, drawn_reach)
  list(
    predictors = across(predictors), slopes = lapply(slopes, across), known = TRUE,
    weights = c(rowsum(trend$weights, cells)), exact = core_plan(set_fit(exact))
  )
}

# One law as core_plan() takes it.
set_fit <- function(sets) {
  list(
    method = "mle", F0 = sets$F0, bounds = sets$bounds, coefficients = sets$theta[1L, ],
    refinement = sets$refinements[[1L]]
  )
}

one_row <- function(part, row) {
  if (length(part$weights) > 0L) {
    return(part)
  }
  column <- function(x) x[, sum(part$known[seq_len(row)]), drop = FALSE]
  list(
    predictors = column(part$predictors), slopes = lapply(part$slopes, column), weights = double()
  )
}

# The average is over the rows that placed the errors, which a censored one hardly does. A row's
# location moves its error by less where its spread is greater.
centred_designs <- function(trend, rows, predictors, names) {
  y <- inner_response(trend, meant_response(trend))
  inner <- inner_rows(trend)
  closed <- inner & is.finite(y[, "left"] + y[, "right"])
  weights <- trend$weights * if (any(closed)) closed else inner
  weights <- weights / sum(weights)
  spreads <- exp(trend_predictors(unwidened(trend))[, "scale"] - trend$typical[2L])
  Map(function(own, part) {
    if (length(own) == 0L) {
      return(matrix(0, nrow(predictors), 0L))
    }
    columns <- match(own, coefficient_names(trend, part))
    design <- rows$designs[[part]][, columns, drop = FALSE]
    if (!part %in% trend_parts) {
      return(design)
    }
    located <- part == "location"
    means <- crossprod(trend$designs[[part]], if (located) weights / spreads else weights)[columns]
    factor <- if (located) exp(predictors[, "scale"] - trend$typical[2L]) else 1
    design - outer(rep_len(factor, nrow(design)), means)
  }, names, names(names))
}

# From the core's `values` for the rows that are `known`, to a matrix with a row for each of
# `levels` and a column for each quantity of each row in turn. `of_row(f, row)` gives those of
# `f(sets)`.
row_values <- function(values, known, request, levels, trend, of_row) {
  size <- c(length(levels), sum(lengths(core_questions(request))), sum(known))
  values <- matrix(aperm(array(values, size), c(1L, 3L, 2L)), size[1L] * size[3L], size[2L])
  if (is_automatic(trend) && size[3L] > 0L) {
    values <- counted_beyond(values, trend$marginal, request, rep(levels, size[3L]))
  }
  values <- all_quantities(request, values, NULL, function(f) {
    do.call(rbind, lapply(which(known), of_row, f = f))
  })
  all <- array(NA_real_, c(size[1L], ncol(values), length(known)))
  all[, , known] <- aperm(array(values, c(size[-2L], ncol(values))), c(1L, 3L, 2L))
  matrix(all, size[1L], dimnames = list(NULL, rep(colnames(values), length(known))))
}
