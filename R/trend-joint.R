# The joint fit of a trend: the shape is freed in stages, and then the smoothness is chosen.

# A rough descent only has to find the valley. Its ridge keeps it from a long crawl to an edge.
rough <- list(tolerance = 1e-3, ridge = 1e-2)
final_tolerance <- 1e-10

# `prior` is as from shape_prior(). By default smooth terms get one, and so does a small sample
# whose likelihood alone has no regular maximum. A call that gives `sp` takes charge of the fit, so
# its shape is not charged for the median's freedom, and its spread is not widened. Trends
# that are given the same `leverages`, as from row_leverages(), minimise the same objective.
fit_jointly <- function(trend, prior = NULL, leverages = NULL) {
  problem <- trend_problem(trend)
  problem$given_leverages <- leverages
  lambdas <- starting_smoothing(problem, 0.4)
  first <- fit_logistic(with_shape_prior(problem, no_prior), lambdas)
  lambdas[names(first$lambdas)] <- first$lambdas
  given <- any(given_values(problem) >= 0)
  smooth <- length(all_smooths(trend, core_parts(trend))) > 0L
  usual <- c(weight = 1 * smooth, freedom = if (given) 0 else corrected_freedom(problem, first))
  fit <- fit_with_prior(problem, lambdas, first$point, prior %||% usual)
  if (is.null(prior) && !smooth && is_irregular(fit, trend)) {
    terms <- ncol(problem$bases$location$terms)
    steadied <- fit_with_prior(problem, lambdas, first$point, c(weight = 1, freedom = terms))
    # Each term of the median lets one more row touch an end. A far greater gain is not chance.
    chance <- fit$status != 0 || steadied$objective - fit$objective < 6 + 3 * terms
    if (chance && steadied$status == 0) fit <- steadied
  }
  if (length(unlist(lambdas)) > 0L && !given) with_widening(fit, problem) else fit
}

given_values <- function(problem) unlist(lapply(problem$bases, `[[`, "given"))

fit_with_prior <- function(problem, lambdas, first, prior) {
  problem <- with_shape_prior(problem, prior)
  found <- free_in_stages(problem, lambdas, first)
  if (length(unlist(lambdas)) > 0L || prior[["freedom"]] > 0) {
    found <- choose_smoothness(problem$bases, lambdas, found$point, smooth_refit(problem))
    lambdas <- found$lambdas
  }
  correction <- as.double(found[["correction"]])
  core <- core_problem(problem, lambdas, correction = correction)
  found <- descend(core, problem, found$point, final_tolerance)
  # The objective is in the units of the data, and has the correction only if that was given.
  exact <- sum(problem$weights[problem$y[, "left"] == problem$y[, "right"]])
  given <- problem[["given_leverages"]]
  if (is.null(given)) found$value <- found$value - sum(correction * found$point)
  found$value <- found$value + (exact - sum(given)) * log(problem$unit)
  kept <- list(correction = correction, prior = prior, widening = double())
  c(user_fields(problem, found, lambdas), kept)
}

smooth_refit <- function(problem) {
  function(lambdas, last) {
    first <- is.null(last[["covariance"]])
    # The core's tolerance is for each thousand rows. A looser one makes later rounds oscillate.
    tolerance <- (if (first) 0.1 else rough$tolerance) / max(1, sum(problem$weights) / 1000)
    correction <- if (!first) scale_correction(problem, last)
    # With few rows to a term, the correction and the spread can chase each other for ever.
    if (isTRUE(last[["round"]] > 6L) && length(correction) == length(last$correction)) {
      correction <- (correction + last$correction) / 2
    }
    core <- core_problem(problem, lambdas, rough$ridge, correction)
    found <- descend(core, problem, last[["guess"]] %||% last$point, tolerance)
    if (found$status != 0 && !is.null(last[["guess"]])) {
      found <- descend(core, problem, last$point, tolerance)
    }
    c(found, list(correction = correction))
  }
}

lowest <- function(trials) trials[[which.min(vapply(trials, `[[`, 0, "value"))]]

# The logistic shape comes first, since no row can lie outside its support. The smoothness is
# roughly chosen with it, or a free shape would adapt to what the first penalties hold back.
fit_logistic <- function(problem, lambdas) {
  problem$bases <- problem$bases[c("location", "scale")]
  problem$held[1:3] <- c(1, 2, 1)
  lambdas <- lambdas[names(problem$bases)]
  start <- c(problem$start, double(ncol(problem$bases$scale$terms)))
  found <- descend_from_inside(start, core_problem(problem, lambdas), problem)
  if (all(given_values(problem) >= 0)) {
    return(found)
  }
  choose_smoothness(problem$bases, lambdas, found$point, smooth_refit(problem), 3L)
}

# From that `first` point to one shape for all rows, from a k on each side of the usual range; then
# the shape of each row.
free_in_stages <- function(problem, lambdas, first) {
  shapes <- intersect(shape_parts, names(problem$bases))
  simple <- problem
  simple$bases[shapes] <- lapply(problem$bases[shapes], function(basis) {
    part_basis(matrix(1, nrow(basis$terms), min(ncol(basis$terms), 1L)), NULL, "gap")
  })
  run <- function(stage, starts) {
    core <- core_problem(stage, lambdas, rough$ridge)
    lowest(lapply(promising(starts, core, stage), descend_from_inside, core, stage))
  }
  gaps <- if (ncol(problem$bases$gap$terms) > 0L) c(1, 6) else 1
  starts <- function(stage) {
    lapply(gaps, function(k) {
      c(first, shape_start(stage, shapes, shape_predictors(k, problem$held)))
    })
  }
  best <- run(simple, starts(simple))
  parts <- term_parts(simple$bases)
  levels <- vapply(
    shapes, function(part) sum(simple$bases[[part]]$means * best$point[parts == part]), 0
  )
  start <- c(best$point[!parts %in% shapes], shape_start(problem, shapes, levels))
  # A smooth shape is a departure from the constant one. Other terms may split the rows into groups
  # whose shapes have nothing in common.
  sizes <- vapply(problem$bases[shapes], function(basis) ncol(basis$terms), 0L)
  if (all(sizes <= 1L) || length(unlist(lambdas[shapes])) > 0L) {
    return(list(point = start))
  }
  run(problem, c(list(start), starts(problem)))
}

# Of several starts for many rows, only the one that does best on some thousands of them goes on.
# The outermost rows are all among these, since they decide where the support may end.
promising <- function(starts, core, problem) {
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
  problem$weights <- problem$weights * stands_for
  best <- lowest(lapply(starts, descend, core = core, problem = problem))
  if (best$value < Inf) list(best$point) else starts
}

# The predictors of the shape that has this k, and exponential tails as far as nothing is held.
shape_predictors <- function(k, held) {
  gamma <- if (is.na(held[3L])) 1 else held[3L]
  stats::setNames(cpp_link(as.matrix(c(1, 1 + k, gamma, 1, 0)), held, TRUE)[, 1L], trend_parts)
}

# The coefficients that make a predictor 1 in every row.
constant_coefficients <- function(basis) if (ncol(basis$terms) > 0L) colMeans(basis$terms)

shape_start <- function(problem, parts, levels) {
  unlist(
    lapply(parts, function(part) levels[[part]] * constant_coefficients(problem$bases[[part]]))
  )
}

# Where a held exponent gives the support an end, the start is widened until it holds every row.
descend_from_inside <- function(start, core, problem) {
  scale <- term_parts(problem$bases) == "scale"
  for (round in 1:40) {
    found <- descend(core, problem, start)
    if (found$value < Inf) {
      return(found)
    }
    start[scale] <- start[scale] + constant_coefficients(problem$bases$scale) / 2
  }
  abort("No trend with the values in `fixed` holds every row inside its support. Hold fewer.")
}
