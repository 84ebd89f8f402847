# The bootstrap of a trend.

# The coefficients of the replicates that converged. Each resample comes from a seed of its own, so
# neither the threads nor the workers change the result.
trend_replicates <- function(trend, B, resample, parallel) {
  parametric <- check_choice(resample, c("nonparametric", "parametric"), "resample") == "parametric"
  if (parametric) check_parametric(trend)
  if (is_asked(trend_design(trend))) {
    abort(
      "A bootstrap of a trend cannot follow a design with ", in_words(trend_design(trend)$features),
      ". The default limits do."
    )
  }
  check_size(trend$frame$n, "The size of a resample", maxima$values)
  names <- coefficient_names(trend)
  check_answers(1, length(names), B)
  values <- unlist(run_batches(trend_task(trend, parametric, draw_seed()), B, parallel))
  values <- matrix(values, B, byrow = TRUE, dimnames = list(NULL, c("", names)))
  values[replicate_status(values[, 1L], trend$base) == "converged", -1L, drop = FALSE]
}

# New responses can stand only for rows that are independent, and whose values are what they say.
check_parametric <- function(trend) {
  instead <- "Use `resample = \"nonparametric\"`"
  if (any(trend$frame$weights != 1) || is_censored(trend) || !is.null(trend_design(trend))) {
    abort("Parametric resampling cannot handle `weights`, censoring or a design. ", instead, ".")
  }
  if (!is.null(trend$base$reading[["meant"]]) || !is_centred_apart(trend)) {
    abort(
      "This trend allows for ties, which parametric resampling cannot make. ", instead,
      ", or `method = \"joint\"`."
    )
  }
}

# Made apart from its caller, and without the environments of the formulas, so that a future carries
# no more than the task needs.
trend_task <- function(trend, parametric, seed) {
  force(parametric)
  force(seed)
  resampler <- fitter_of(trend$method)$resampler
  trend <- trend[c("frame", "base")]
  trend$frame[c("formulas", "terms", "linear")] <- NULL
  refit <- resampler(trend)
  refit_masses <- lapply(apart_masses(trend), mass_resampler, trend)
  sets <- if (parametric) trend_sets(unwidened(trend))
  size <- length(trend$frame$y)
  function(indices, threads) {
    lapply(split(indices, seq_along(indices) %/% max(threads, 1e6 %/% size)), function(batch) {
      weights <- resampled_weights(trend, seed, batch, parametric)
      responses <- list(meant_response(trend))
      if (parametric) {
        y <- matrix(at_sets("q", c(weights), sets), size)
        responses <- lapply(asplit(y, 2L), \(y) cbind(left = c(y), right = c(y), entry = -Inf))
        weights[] <- 1
      }
      inner <- vapply(responses, inner_rows, logical(size), trend = trend) | has_joint_masses(trend)
      all <- c(
        list(refit(responses, weights * c(inner), threads)),
        lapply(refit_masses, function(refit) refit(responses, weights, threads))
      )
      lapply(seq_along(batch), function(i) {
        found <- lapply(all, `[[`, i)
        c(max(vapply(found, `[`, 0, 1L)), unlist(lapply(found, `[`, -1L)))
      })
    })
  }
}

# A column for each of `indices`. Clusters are drawn whole.
resampled_weights <- function(trend, seed, indices, uniform) {
  deletions <- trend_deletions(trend)
  if (length(deletions$cluster) == 0L) {
    counts <- cpp_draws(deletions$count, seed, indices, uniform)
    return(if (uniform) counts else counts * (likelihood_weights(trend) / deletions$count))
  }
  counts <- cpp_draws(rep(1, length(deletions$stratum)), seed, indices, FALSE)
  counts[deletions$cluster, , drop = FALSE] * likelihood_weights(trend)
}

# A function of `responses`, `weights` and `threads` that gives the status and the coefficients of
# each resample in turn.
problem_resampler <- function(trend) {
  problem <- trend_problem(trend, trend_bases(trend, grouped = FALSE))
  refit <- point_resampler(problem, trend, 1e-4)
  centre <- location_values(trend, problem$shifts$location)
  function(responses, weights, threads) {
    inner <- lapply(responses, function(y) (inner_response(trend, y) - centre) / problem$stride)
    refit(inner, weights, threads)
  }
}

working_resampler <- function(trend) {
  if (!trend$base$link$centred) {
    abort("This trend has no terms in its centre to fit again. Use the default `type`.")
  }
  if (is_centred_apart(trend)) {
    return(problem_resampler(trend))
  }
  # No resample moves a row of these, so they keep the rows of their problem.
  problem <- base_problem(trend, FALSE)
  refit <- point_resampler(problem, trend, 1e-4, FALSE)
  order <- c(1L, 1L + match(coefficient_names(trend), problem$names))
  function(responses, weights, threads) {
    lapply(refit(list(problem$y), weights[problem$rows, , drop = FALSE], threads), `[`, order)
  }
}

mass_resampler <- function(part, trend) {
  refit <- point_resampler(mass_problem(trend, part, FALSE), trend, final_tolerance)
  function(responses, weights, threads) {
    outcomes <- lapply(responses, mass_outcome, trend = trend, part = part)
    counts <- unlist(lapply(outcomes, `[[`, "counts"))
    refit(lapply(outcomes, `[[`, "y"), weights * counts, threads)
  }
}

# Each descent starts from the fit, with its smoothness, and ends well within the sampling error.
# Where any row may come to count, the core gets them `all`, and passes over those of weight 0.
point_resampler <- function(problem, trend, tolerance, all = TRUE) {
  found <- refitted(problem, trend)
  map <- problem_map(problem)
  shift <- trend$base$coefficients[problem$names] - c(map %*% found$point)
  core <- core_problem(problem)
  if (all) {
    core$doubt <- as.double(problem$doubt)
    designs <- trend_rows(trend, parts = names(problem$bases))$designs
    core$predictors <- Map(function(design, basis) {
      list(dense = cpp_product(design, basis$map), grouped = NULL)
    }, designs, problem$bases)
  }
  start <- core_state(problem, found)
  function(responses, weights, threads) {
    lapply(cpp_refits(core, start, responses, weights, tolerance, threads), function(result) {
      c(result[1L], shift + map %*% result[-1L])
    })
  }
}
