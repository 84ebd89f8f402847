# The bootstrap of a trend.

# The coefficients of the replicates that converged. Each resample comes from a seed of its own, so
# neither the threads nor the workers change the result.
trend_replicates <- function(trend, B, resample, parallel) {
  parametric <- check_choice(resample, c("nonparametric", "parametric"), "resample") == "parametric"
  if (parametric && (any(trend$weights != 1) || !is.null(trend[["censored"]]))) {
    abort(
      "Parametric resampling cannot handle `weights` or censoring. Use ",
      "`resample = \"nonparametric\"`."
    )
  }
  if (is_automatic(trend) && (parametric || is_alone(trend))) {
    abort(
      "An automatic trend can be resampled only by its rows or clusters, and only if its ",
      "centre has terms. Use the default `type`."
    )
  }
  check_size(trend$n, "The size of a resample", maxima$values)
  check_answers(1, length(trend$coefficients), B)
  values <- unlist(run_batches(trend_task(trend, parametric, draw_seed()), B, parallel))
  values <- matrix(values, B, byrow = TRUE, dimnames = list(NULL, c("", names(trend$coefficients))))
  values[replicate_status(values[, 1L], trend) == "converged", -1L, drop = FALSE]
}

# Made apart from its caller, and without the environments of the formulas, so that a future carries
# no more than the task needs.
trend_task <- function(trend, parametric, seed) {
  force(parametric)
  force(seed)
  trend <- trend[setdiff(names(trend), c("parts", "linear", "terms", "formulas", "call"))]
  refit <- if (trend$method == "two-stage") two_stage_refit(trend) else joint_refit(trend)
  refit_masses <- lapply(mass_parts(trend), mass_refit, trend)
  sets <- if (parametric) trend_sets(unwidened(trend))
  size <- length(trend$y)
  function(indices, threads) {
    lapply(split(indices, seq_along(indices) %/% max(threads, 1e6 %/% size)), function(batch) {
      weights <- resampled_weights(trend, seed, batch, parametric)
      responses <- list(meant_response(trend))
      if (parametric) {
        y <- matrix(at_sets("q", c(weights), sets), size)
        responses <- lapply(asplit(y, 2L), \(y) cbind(left = c(y), right = c(y), entry = -Inf))
        weights[] <- 1
      }
      inner <- vapply(responses, inner_rows, logical(size), trend = trend)
      Map(function(found, y, weights) {
        masses <- lapply(refit_masses, function(refit) refit(y, weights))
        status <- max(found[1L], vapply(masses, `[`, 0, 1L))
        c(status, found[-1L], unlist(lapply(masses, `[`, -1L)))
      }, refit(responses, weights * c(inner), threads), responses, asplit(weights, 2L))
    })
  }
}

# A column for each of `indices`. Clusters are drawn whole.
resampled_weights <- function(trend, seed, indices, uniform) {
  if (!is_automatic(trend)) {
    return(cpp_draws(trend$weights, seed, indices, uniform))
  }
  units <- trend_deletions(trend, TRUE)
  if (length(units$cluster) == 0L) {
    return(cpp_draws(units$count, seed, indices, FALSE) * units$weight)
  }
  counts <- cpp_draws(rep(1, length(units$stratum)), seed, indices, FALSE)
  counts[units$cluster, , drop = FALSE] * units$weight * units$count
}

# A function that gives the status and the coefficients of each resample in turn. Each descent
# starts from the fit, and ends well within the sampling error. Any row may come to lie between the
# bounds, so the core gets them all, and passes over those of weight 0.
joint_refit <- function(trend) {
  problem <- trend_problem(trend)
  ridge <- if (is_automatic(trend)) rough$ridge else constant_ridge
  core <- core_problem(problem, smoothing_of(trend), ridge, trend[["correction"]])
  core$terms <- do.call(cbind, Map(function(design, basis) {
    design %*% basis$map
  }, trend$designs[names(problem$bases)], problem$bases))
  fitted <- unwidened(trend)$coefficients[problem$names]
  shift <- problem$shift + trend$coefficients[problem$names] - fitted
  start <- basis_point(problem, fitted)
  centre <- c(trend$designs$location %*% problem$centre)
  function(responses, weights, threads) {
    responses <- lapply(responses, function(y) (inner_response(trend, y) - centre) / problem$unit)
    lapply(cpp_trend(core, responses, weights, start, 1e-4, FALSE, threads), function(result) {
      c(result[1L], shift + problem$map %*% result[-(1:2)])
    })
  }
}

mass_refit <- function(part, trend) {
  problem <- mass_problem(trend, part)
  core <- core_problem(problem, smoothing_of(trend))
  core$terms <- trend$designs[[part]] %*% problem$map
  start <- basis_point(problem, trend$coefficients)
  function(y, weights) {
    outcome <- mass_outcome(trend, part, y)
    resample <- list(y = outcome$y, weights = c(weights) * outcome$counts)
    found <- descend(core, resample, start, final_tolerance)
    c(found$status, problem$map %*% found$point + 0 * trend$coefficients[problem$names])
  }
}

two_stage_refit <- function(trend) {
  function(responses, weights, threads) {
    lapply(seq_len(ncol(weights)), function(i) {
      result <- regress_groups(trend, responses[[min(i, length(responses))]], weights[, i])
      c(result$status, result$coefficients)
    })
  }
}
