# The draws of a trend. Its errors are drawn as those of any automatic fit, with their location and
# their spread. Its coefficients are drawn about the estimate, and only tell the rows apart: what
# they do to the average row is taken out, since the errors have that already. A base without errors
# has only its coefficients to draw.

least_trend_draws <- 2000

#' @export
draws.trend_views <- function(model, tails = 0.5, type = NULL, ..., # nolint: object_name.
                              paired = NULL, guard = size_guard(model, 1)) {
  trend <- model[[1L]]$trend
  settings <- trend_draw_settings(tails, type, ...)
  guard(settings$count)
  check_answers(1, length(trend$base$coefficients), settings$count)
  if (is.null(settings$B)) trend <- with_steadied_masses(trend)
  job <- trend_job(trend, settings)
  views <- varying_views(model, trend, job)
  sets <- function(member, row = 1L) {
    curve_sets(cpp_trend_laws(job, one_row(views[[member]], row)), trend)
  }
  values <- function(requests, tails) {
    request <- requests[[1L]]
    found <- cpp_trend_values(job, views, core_questions(request), tails, thread_count())
    levels <- drawn_levels(tails, settings$count)
    Map(function(values, member) {
      row_values(values, views[[member]]$known, request, levels, trend, function(f, row) {
        at_tails(f(sets(member, row)), tails)
      })
    }, stats::setNames(found, names(model)), seq_along(views))
  }
  list(
    limits = function(requests, level, ...) as_limits(values(requests, tail_levels(level)), level),
    values = function(requests) values(requests, double()), sets = sets,
    tails = function(level, members) tail_levels(level), together = function(members) TRUE,
    usual = TRUE
  )
}

# Every row of every view has the draws of the one fit.
#' @export
draws.sample_views <- function(model, tails = 0.5, type = NULL, ..., # nolint: object_name.
                               paired = NULL, guard = size_guard(model, 1)) {
  drawn <- draws(model[[1L]]$trend$base$errors, tails, type, ..., guard = guard)
  # `across` says whether the quantities are in the columns.
  repeated <- function(x, across) {
    lapply(model, function(view) {
      places <- rep(seq_len(dim(x)[1L + across]), law_count(view))
      if (across) x[, places, drop = FALSE] else x[places, , drop = FALSE]
    })
  }
  utils::modifyList(drawn, list(
    limits = function(requests, ...) repeated(drawn$limits(requests[1L], ...)[[1L]], FALSE),
    values = function(requests) repeated(drawn$values(requests[1L])[[1L]], TRUE),
    tails = function(level, members) drawn$tails(level, 1L),
    sets = function(member, row) drawn$sets(1L), together = function(members) TRUE
  ))
}

trend_draw_settings <- function(tails, type, B = NULL, parallel = "threads", resample = NULL, ...) {
  resampled <- trend_interval_type(type, !is.null(resample)) == "bootstrap"
  settings <- draw_settings(tails, B, parallel, ..., least = least_trend_draws)
  if (resampled) {
    settings$B <- check_replicates(B %||% 199)
    settings$resample <- resample %||% "nonparametric"
  }
  settings
}

# The errors, the links and the drawn deviations that cpp_trend_values() takes, with the `names` of
# the coefficients that vary for each predictor.
trend_job <- function(trend, settings) {
  errors <- if (has_errors(trend)) draw_job(trend$base$errors)
  names <- lapply(stats::setNames(nm = predictor_parts(trend)), function(part) {
    idle <- if (is_centred_apart(trend)) paste0(trend_parts[-1L], ":(Intercept)")
    setdiff(estimated_names(trend, coefficient_names(trend, part)), idle)
  })
  all <- unlist(names, use.names = FALSE)
  deviations <- if (is.null(settings$B)) {
    normal_deviations(
      trend$base$covariance[all, all, drop = FALSE], design_freedom(trend), settings$count
    )
  } else {
    replicates <- trend_replicates(trend, settings$B, settings$resample, settings$parallel)
    rows <- rep_len(seq_len(nrow(replicates)), settings$count)
    sweep(replicates[rows, all, drop = FALSE], 2L, trend$base$coefficients[all])
  }
  if (has_errors(trend) && has_joint_masses(trend)) {
    deviations <- deviations %*% level_removal(trend, all)
  }
  if (length(unseen_groups(trend)) > 0L) deviations <- with_unseen_draws(deviations, trend, all)
  drawn <- lapply(names, function(own) deviations[, match(own, all), drop = FALSE])
  # Half of the draws go on as the formula would, where a row is held back.
  drawn$location <- cbind(drawn$location, seq_len(settings$count) %/% 2L %% 2L)
  list(
    errors = errors, links = core_links(trend, tilted = has_tilts(trend)), names = names,
    deviations = if (is_refined(trend)) with_change_deviations(drawn, trend) else drawn
  )
}

# A variance that was estimated is uncertain, as that behind Student's t is.
normal_deviations <- function(covariance, freedom, count, stream = 0L) {
  if (length(covariance) == 0L) {
    return(matrix(0, count, 0L))
  }
  errors <- pmax(sqrt(diag(covariance)), 1e-150)
  axes <- eigen(covariance / tcrossprod(errors), TRUE)
  root <- axes$vectors %*% (sqrt(pmax(axes$values, 0)) * t(axes$vectors * errors))
  freedom <- min(freedom, 1e6)
  chances <- stats::qchisq(even_spread(ceiling(count / 2)), freedom)
  cpp_product(cpp_normals(count, length(errors), stream), root) *
    rep(sqrt(freedom / chances), each = 2L)[1:count]
}

# The predictors and the slopes of each view, for the core. Mixtures share their draws of the
# population's covariates.
varying_views <- function(model, trend, job) {
  views <- lapply(model, varying_rows, trend = trend, job = job)
  if (!model[[1L]]$mixed) {
    return(views)
  }
  weights <- drawn_cell_weights(trend, lapply(views, `[[`, "cells"), nrow(job$deviations[[1L]]))
  Map(function(view, own) c(without(view, "cells"), list(weights = own)), views, weights)
}

# The core gets only the rows that are `known`, having no missing value. Those of a mixture are
# joined in `cells`.
varying_rows <- function(view, trend, job) {
  rows <- view$rows
  changes <- row_changes(trend, rows, TRUE)
  predictors <- law_predictors(unwidened(trend), rows, changes[[1L]])
  slopes <- centred_designs(trend, rows, predictors, job$names)
  slopes$location <- cbind(slopes$location, rep_len(-(rows$held$location %||% 0), nrow(predictors)))
  if (is_refined(trend)) slopes <- with_change_slopes(slopes, trend, changes)
  if (has_tilts(trend)) predictors <- cbind(predictors, level_scores(nrow(predictors)))
  if (!view$mixed) {
    known <- stats::complete.cases(predictors)
    across <- function(x) t(x[known, , drop = FALSE])
    return(list(predictors = across(predictors), slopes = lapply(slopes, across), known = known))
  }
  cells <- like_rows(predictors, trend, most_mixed[["drawn"]]) + group_keys(trend, rows)
  cells <- match(cells, unique(cells))
  across <- function(x) t(band_means(x, trend$frame$weights, cells))
  exact <- mixed_set(trend, rows, drawn_reach, fitted_errors(trend), predictors)
  list(
    predictors = across(predictors), slopes = lapply(slopes, across), known = TRUE, cells = cells,
    exact = core_law(exact)
  )
}

# For each element of `cells`, which puts the rows in cells, a matrix of the weight of each cell.
# Its first column is for the sample, and the rest for `count` other samples that might have been
# drawn.
drawn_cell_weights <- function(trend, cells, count) {
  joint <- as.integer(crossed(list2DF(cells)))
  weights <- trend$frame$weights
  totals <- c(rowsum(weights, joint))
  covariance <- if (is.null(trend_design(trend))) {
    diag(c(rowsum(weights^2 / trend_deletions(trend)$count, joint)), length(totals))
  } else {
    total_covariance(trend, weights * outer(joint, seq_along(totals), "=="))
  }
  # These streams follow those of the coefficients and of the refinement.
  moved <- normal_deviations(covariance, Inf, count, 3L * most_coefficients)
  lapply(cells, function(own) {
    drawn <- rowsum(cbind(totals, totals + t(moved)), own[match(seq_along(totals), joint)])
    pmax(drawn, 0.01 * drawn[, 1L])
  })
}

one_row <- function(view, row) {
  if (!is.null(view[["exact"]])) {
    return(view)
  }
  column <- function(x) x[, sum(view$known[seq_len(row)]), drop = FALSE]
  list(predictors = column(view$predictors), slopes = lapply(view$slopes, column))
}

# Whether the level of the errors is taken out of each predictor by itself, through its design.
is_centred_apart <- function(trend) has_errors(trend) && !has_joint_masses(trend)

# The shares of the rows in the placing of the errors, which a censored row hardly does.
placing_weights <- function(trend) {
  y <- inner_response(trend, meant_response(trend))
  inner <- inner_rows(trend)
  closed <- inner & is.finite(y[, "left"] + y[, "right"])
  weights <- trend$frame$weights * if (any(closed)) closed else inner
  weights / sum(weights)
}

# A row's location moves its error by less where its spread is greater.
centred_designs <- function(trend, rows, predictors, names) {
  weights <- placing_weights(trend)
  fitted <- trend_rows(trend)
  spreads <- relative_spreads(trend, trend_predictors(unwidened(trend), fitted))
  Map(function(own, part) {
    if (length(own) == 0L) {
      return(matrix(0, nrow(predictors), 0L))
    }
    columns <- match(own, coefficient_names(trend, part))
    design <- rows$designs[[part]][, columns, drop = FALSE]
    if (!part %in% trend_parts || !is_centred_apart(trend)) {
      return(design)
    }
    located <- part == "location"
    means <- crossprod(fitted$designs[[part]], if (located) weights / spreads else weights)[columns]
    factor <- if (located) relative_spreads(trend, predictors) else 1
    design - outer(rep_len(factor, nrow(design)), means)
  }, names, names(names))
}

# From the core's `values` for the rows that are `known`, to a matrix with a row for each of
# `levels` and a column for each quantity of each row in turn. `of_row(f, row)` gives those of
# `f(sets)`.
row_values <- function(values, known, request, levels, trend, of_row) {
  size <- c(length(levels), sum(lengths(core_questions(request))), sum(known))
  values <- matrix(aperm(array(values, size), c(1L, 3L, 2L)), size[1L] * size[3L], size[2L])
  recording <- trend$base$reading[["recording"]]
  if (!is.null(recording) && size[3L] > 0L) {
    values <- counted_beyond(values, recording, request, rep(levels, size[3L]))
  }
  values <- all_quantities(request, values, NULL, function(f) {
    do.call(rbind, lapply(which(known), of_row, f = f))
  })
  all <- array(NA_real_, c(size[1L], ncol(values), length(known)))
  all[, , known] <- aperm(array(values, c(size[-2L], ncol(values))), c(1L, 3L, 2L))
  matrix(all, size[1L], dimnames = list(NULL, rep(colnames(values), length(known))))
}
