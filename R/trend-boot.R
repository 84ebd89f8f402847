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
  check_size(trend$n, "The size of a resample", limits$values)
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
  refit <- if (trend$method == "joint") joint_refit(trend) else two_stage_refit(trend)
  rows <- inner_rows(trend)
  sets <- if (parametric) some_sets(trend_sets(replace(trend, "mass", list(NULL))), rows)
  observed <- trend_response(trend)[rows, , drop = FALSE]
  function(indices, threads) {
    lapply(split(indices, seq_along(indices) %/% max(threads, 1e6 %/% sum(rows))), function(batch) {
      drawn <- cpp_draws(trend$weights[rows], seed, batch, parametric)
      if (!parametric) {
        return(refit(list(observed), drawn, threads))
      }
      y <- matrix(at_sets("q", c(drawn), sets), sum(rows))
      refit(lapply(seq_along(batch), function(i) cbind(y[, i], y[, i], -Inf)), 1 + 0 * y, threads)
    })
  }
}

# A function that gives the status and the coefficients of each resample in turn. Each descent
# starts from the fit, and ends well within the sampling error.
joint_refit <- function(trend) {
  problem <- trend_problem(trend)
  core <- with_penalty(core_problem(problem), problem, smoothing_of(trend))
  core$tilt <- as.double(trend[["tilt"]])
  start <- core_point(trend, problem)
  map <- coefficient_map(problem)
  rows <- inner_rows(trend)
  centre <- c(trend$designs$location[rows, , drop = FALSE] %*% problem$centre)
  function(responses, weights, threads) {
    responses <- lapply(responses, function(y) {
      (inner_response(trend, y, rows) - centre) / problem$unit
    })
    lapply(cpp_trend(core, responses, weights, start, 1e-4, FALSE, threads), function(result) {
      c(result[1L], problem$shift + map %*% result[-(1:2)] + 0 * trend$coefficients)
    })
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
