# The joint fit of a trend: the shape is freed in stages, and then the smoothness is chosen.

# A rough descent only has to find the valley. Its ridge on the mean of each shape keeps it from a
# long crawl to an edge.
rough_tolerance <- 1e-3
rough_ridge <- 1e-2
final_tolerance <- 1e-10

joint_trend <- function(frame, settings) fit_jointly(family_start(frame, settings))

# Smooth terms get a prior on the shape, and so does a small sample whose likelihood alone has no
# regular maximum. A call that gives `sp` takes charge of the fit, so its shape is not charged for
# the median's freedom, and its spread is not widened.
fit_jointly <- function(trend) {
  check_rows(trend)
  trend$base$tuning$prior <- no_prior
  problem <- trend_problem(trend)
  lambdas <- starting_smoothing(problem, 0.4)
  first <- fit_logistic(problem, lambdas)
  lambdas[names(first$lambdas)] <- first$lambdas
  given <- any(given_values(problem) >= 0)
  smooth <- length(all_smooths(trend, core_parts(trend))) > 0L
  charged <- if (given || length(given_values(problem, 1:2)) == 0L) 0 else first$corrected_freedom
  fit <- fit_with_prior(problem, lambdas, first$point, c(weight = 1 * smooth, freedom = charged))
  if (!smooth && is_irregular(fit, trend)) {
    terms <- ncol(problem$bases$location$terms)
    steadied <- fit_with_prior(problem, lambdas, first$point, c(weight = 1, freedom = terms))
    # Each term of the median lets one more row touch an end. A far greater gain is not chance.
    chance <- fit$found$status != 0 || steadied$objective - fit$objective < 6 + 3 * terms
    if (chance && steadied$found$status == 0) fit <- steadied
  }
  trend$base$tuning[c("prior", "corrected")] <- list(fit$prior, length(fit$found$correction) > 0L)
  estimates <- user_estimates(problem, fit$found)
  if (length(unlist(lambdas)) > 0L && !given) estimates <- with_widening(estimates, problem)
  finished_family(trend, estimates, function(trend) joint_covariance(trend, fit$problem, fit$found))
}

joint_covariance <- function(trend, problem, found) {
  user_estimates(problem, found, family_covariance(trend, problem, found))$covariance
}

given_values <- function(problem, parts = TRUE) {
  unlist(lapply(problem$bases[parts], penalty_field, "given"))
}

roughened <- function(problem) {
  replace(problem, "ridges", list(lapply(problem$ridges, replace, "mean", rough_ridge)))
}

# The `problem` with that `prior`, what was `found`, and the `objective` without the correction.
fit_with_prior <- function(problem, lambdas, first, prior) {
  problem$law[c("pull", "leverage")] <- prior_fields(prior, sum(problem$weights))
  found <- list(point = free_in_stages(roughened(problem), lambdas, first), lambdas = lambdas)
  if (length(unlist(lambdas)) > 0L || prior[["freedom"]] > 0) {
    found <- smoothed(roughened(problem), found)
  }
  found <- descended(problem, found, final_tolerance)
  objective <- found$value - sum(found$correction * found$point)
  list(problem = problem, prior = prior, found = found, objective = objective)
}

lowest <- function(trials) trials[[which.min(vapply(trials, `[[`, 0, "value"))]]

# The logistic shape comes first, since no row can lie outside its support. The smoothness is
# roughly chosen with it, or a free shape would adapt to what the first penalties hold back.
fit_logistic <- function(problem, lambdas) {
  problem$bases <- problem$bases[c("location", "scale")]
  problem$law$held[1:3] <- c(1, 2, 1)
  start <- joined_point(problem$bases, problem$start)
  found <- descend_from_inside(start, problem, lambdas)
  if (all(given_values(problem) >= 0)) {
    return(found)
  }
  smoothed(problem, found[c("point", "lambdas")], 3L)
}

# Descends from the `first` point in two stages. First all rows share one shape, with a start on
# each side of the usual range of k. Then each row gets its own.
free_in_stages <- function(problem, lambdas, first) {
  shapes <- intersect(shape_parts, names(problem$bases))
  simple <- problem
  simple$bases[shapes] <- lapply(problem$bases[shapes], function(basis) {
    constant_basis(nrow(basis$terms), min(ncol(basis$terms), 1L))
  })
  run <- function(stage, starts) {
    lowest(lapply(promising(starts, stage, lambdas), descend_from_inside, stage, lambdas))$point
  }
  gaps <- if (ncol(problem$bases$gap$terms) > 0L) c(1, 6) else 1
  starts <- function(stage) {
    lapply(gaps, function(k) {
      c(first, shape_start(stage, shapes, shape_predictors(k, problem$law$held)))
    })
  }
  best <- run(simple, starts(simple))
  parts <- term_parts(simple$bases)
  levels <- vapply(
    shapes, function(part) sum(constant_point(simple$bases[[part]]) * best[parts == part]), 0
  )
  start <- c(best[!parts %in% shapes], shape_start(problem, shapes, levels))
  # A smooth shape is a departure from the constant one. Other terms may split the rows into groups
  # whose shapes have nothing in common.
  sizes <- vapply(problem$bases[shapes], function(basis) ncol(basis$terms), 0L)
  if (all(sizes <= 1L) || length(unlist(lambdas[shapes])) > 0L) {
    return(start)
  }
  run(problem, c(list(start), starts(problem)))
}

# Of several starts for many rows, only the one that does best on some thousands of them goes on.
# The outermost rows are all among these, since they decide where the support may end.
promising <- function(starts, problem, lambdas) {
  most <- 3000
  size <- length(problem$weights)
  if (length(starts) == 1L || size <= 1.5 * most) {
    return(starts)
  }
  parts <- term_parts(problem$bases)
  predictor <- function(part) problem$bases[[part]]$terms %*% starts[[1L]][parts == part]
  ranks <- rank((middles(problem$y) - predictor("location")) / exp(predictor("scale")))
  outermost <- pmin(ranks, size - ranks) < most / 20
  stands_for <- ifelse(outermost, 1, (even_spread(size) < most / size) * size / most)
  kept <- stands_for > 0
  problem$weights <- (problem$weights * stands_for)[kept]
  problem$y <- problem$y[kept, , drop = FALSE]
  problem$bases <- lapply(problem$bases, function(basis) {
    replace(basis, "terms", list(basis$terms[kept, , drop = FALSE]))
  })
  best <- lowest(lapply(starts, rough_descent, problem, lambdas))
  if (best$value < Inf) list(best$point) else starts
}

# The predictors of the shape that has this k, and exponential tails as far as nothing is held.
shape_predictors <- function(k, held) {
  gamma <- if (is.na(held[3L])) 1 else held[3L]
  stats::setNames(cpp_link(as.matrix(c(1, 1 + k, gamma, 1, 0)), held, TRUE)[, 1L], trend_parts)
}

rough_descent <- function(point, problem, lambdas) {
  descended(problem, list(point = point, lambdas = lambdas), rough_tolerance)
}

shape_start <- function(problem, parts, levels) {
  unlist(lapply(parts, function(part) levels[[part]] * constant_point(problem$bases[[part]])))
}

# Where a held exponent gives the support an end, the start is widened until it holds every row.
descend_from_inside <- function(start, problem, lambdas) {
  scale <- term_parts(problem$bases) == "scale"
  for (round in 1:40) {
    found <- rough_descent(start, problem, lambdas)
    if (found$value < Inf) {
      return(found)
    }
    start[scale] <- start[scale] + constant_point(problem$bases$scale) / 2
  }
  abort("No trend with the values in `fixed` holds every row inside its support. Hold fewer.")
}
