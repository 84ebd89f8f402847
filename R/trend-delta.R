# A trend's centiles or means to first order, for packages that work by the delta method. It follows
# the draws: the coefficients tell the rows apart, and the law of the errors is uncertain by itself.
# That law has a parameter at each of `error_levels`, whose estimate is the level; and one for the
# logarithm of its mean.

error_levels <- c(1e-4, 0.001, 0.01, 0.025, 0.05, 1:9 / 10, 0.95, 0.975, 0.99, 0.999, 0.9999)

error_names <- function() paste0("errors:", percent_labels(error_levels))

# A step in a parameter moves the errors as that step in the level would move a logistic quantile.
error_steps <- function(trend) {
  exp(trend$base$link$typical[2L]) / (error_levels * (1 - error_levels))
}

delta_trend <- function(trend) {
  trend <- checked_trend(trend)
  if (!has_any_terms(trend$frame)) {
    abort("This trend uses no terms, so it has no effects. sdist_estimate() gives its centiles.")
  }
  if (is_pointed_trend(trend)) {
    abort(
      "The response takes only a few values, so its centiles move by jumps and have no standard ",
      "errors. Use sdist_estimate() or sdist_contrast() with `exceed`."
    )
  }
  trend
}

# The median of rare events or of a few levels says little, and a plateau may leave none. So their
# usual answer is the mean.
answers_by_mean <- function(trend) {
  counted <- inherits(trend$base, "count_base") && is_exposed(trend)
  counted || has_exposed_mass(trend) || has_closed_levels(trend) || has_plateau_mass(trend)
}

# The value up to which a mean is taken: the end of the follow-up if there is a plateau, and
# otherwise Inf.
mean_limit <- function(trend) {
  if (has_plateau_mass(trend)) seen_ends(trend_response(trend))[2L] else Inf
}

# The probabilities of the centiles that another package asks of a trend, or NA for the mean.
named_answers <- function(trend, probs, p = NULL, most = Inf) {
  if (is.null(c(probs, p)) && answers_by_mean(trend)) NA_real_ else named_centiles(probs, p, most)
}

# The default is the median.
named_centiles <- function(probs, p, most = Inf) {
  p <- check_probabilities(either_probs(probs, p) %||% 0.5, "probs")
  if (length(p) == 0L || any(p %in% 0:1) || anyDuplicated(p)) {
    abort("`probs` must hold different probabilities, above 0 and below 1.")
  }
  if (length(p) > most) abort("Give one probability in `probs`, and call again for another.")
  p
}

delta_parameters <- function(trend) {
  coefficients <- trend$base$coefficients
  c(
    coefficients[!is.na(coefficients)],
    if (has_errors(trend)) stats::setNames(error_levels, error_names()),
    if (has_exposed_mass(trend)) c(`errors:mean` = 1),
    stats::setNames(rep(1, length(tilt_variances(trend))), names(tilt_variances(trend)))
  )
}

# A parameter for each of change_directions(), whose variance gives the width of the draws.
tilt_variances <- function(trend) {
  if (is_refined(trend)) {
    pairs <- tilt_pairs(trend)
    each <- (stats::qt(0.975, pairs) / stats::qnorm(0.975))^2 / pairs
    variances <- c(rep(each, pairs), sum(boosting_constants$onward^2))
    stats::setNames(variances, paste0("refinement:", seq_along(variances)))
  }
}

delta_covariance <- function(trend) {
  used <- estimated_names(trend)
  own <- trend$base$covariance[used, used, drop = FALSE]
  if (has_errors(trend) && has_joint_masses(trend)) own <- between(own, level_removal(trend, used))
  tilts <- lapply(tilt_variances(trend), as.matrix)
  covariance <- block_diagonal(c(list(own), if (has_errors(trend)) error_covariances(trend), tilts))
  structure(covariance, dimnames = rep(list(names(delta_parameters(trend))), 2L))
}

# Far out, a few draws would rule a variance. So the spreads are those that give the width of the
# 95% limits, and the correlations are those of normal scores.
error_covariances <- function(trend) {
  sets <- continuous_sets(drawn_laws(trend$base$errors, least_trend_draws))
  values <- inward(across_sets("q", error_levels, sets), bounds_of(trend$base$errors))
  widths <- diff(column_limits(values, tail_levels(0.95)))[1L, ]
  # Beyond what the draws can resolve, the nearest level that they do resolve stands in.
  known <- is.finite(widths)
  widths <- stats::approx(which(known), widths[known], seq_along(widths), rule = 2L)$y
  scores <- stats::qnorm(apply(values, 2L, rank, ties.method = "first") / (nrow(values) + 1))
  levels <- stats::cor(scores) * tcrossprod(width_errors(widths, trend) / error_steps(trend))
  if (!has_exposed_mass(trend)) {
    return(list(levels))
  }
  means <- column_limits(log(across_sets("m", 1, sets)), tail_levels(0.95))
  list(levels, width_errors(diff(means), trend)^2)
}

# The standard errors that would give 95% intervals of these widths.
width_errors <- function(widths, trend) widths / (2 * stats::qt(0.975, design_freedom(trend)))

# The centile `p` of each of `rows`, or with NA its mean, as the `value`; and its `slopes`, with a
# column for each of the parameters in `names`.
answer_slopes <- function(trend, rows, p, names) {
  moved <- intersect(names, names(tilt_variances(trend)))
  changes <- row_changes(trend, rows, length(moved) > 0L)
  predictors <- law_predictors(trend, rows, changes[[1L]])
  at <- function(predictors) {
    if (is.na(p)) {
      return(row_means(trend, predictor_sets(trend, predictors)))
    }
    unrounded_centiles(trend, predictors, p)
  }
  value <- at(predictors)
  slopes <- matrix(0, length(value), length(names), dimnames = list(NULL, names))
  parts <- stats::setNames(nm = intersect(colnames(predictors), part_names(trend)))
  own <- Filter(length, lapply(parts, \(part) intersect(coefficient_names(trend, part), names)))
  designs <- if (length(own) > 0L) {
    centred_designs(trend, rows, trend_predictors(unwidened(trend), rows), own)
  }
  # A centile that leaves a point mass does so by a jump.
  moving <- is.na(p) | !has_errors(trend) | !value %in% mass_places(trend)
  for (part in names(own)) {
    step <- 0 * predictors
    step[, part] <- 1e-4 * exp(predictors[, "scale"] * (part == "location" & has_errors(trend)))
    change <- (at(predictors + step) - at(predictors - step)) / (2 * step[, part])
    slopes[, own[[part]]] <- change * moving * designs[[part]]
  }
  for (name in moved) {
    step <- 0 * predictors
    direction <- change_directions(changes)[[match(name, names(tilt_variances(trend)))]]
    step[, colnames(direction)] <- 0.01 * direction
    slopes[, name] <- (at(predictors + step) - at(predictors - step)) / 0.02 * moving
  }
  refuse_unreached(value, p)
  list(value = value, slopes = with_error_slopes(slopes, trend, predictors, p, value))
}

with_error_slopes <- function(slopes, trend, predictors, p, value) {
  names <- colnames(slopes)
  levels <- match(names, error_names(), 0L)
  if (any(levels > 0L) && !is.na(p)) {
    slopes[, levels > 0L] <- error_slopes(trend, predictors, p, value)[, levels]
  } else if (any(levels > 0L) && has_plateau_mass(trend)) {
    slopes[, levels > 0L] <- restricted_slopes(trend, predictors)[, levels]
  }
  if (is.na(p)) slopes[, names == "errors:mean"] <- value
  slopes
}

# A restricted mean is the average of the centiles, each held to its limit.
restricted_slopes <- function(trend, predictors) {
  grid <- (1:40 - 0.5) / 40
  Reduce(`+`, lapply(grid, function(p) {
    value <- unrounded_centiles(trend, predictors, p)
    slopes <- error_slopes(trend, predictors, p, value)
    slopes[which(value >= mean_limit(trend)), ] <- 0
    slopes / length(grid)
  }))
}

refuse_unreached <- function(values, p) {
  if (!is.na(p) && any(values == Inf, na.rm = TRUE)) {
    abort(
      "In some rows too few ever fail for there to be a ", percent_labels(p), " centile. Name a ",
      "lower one with `probs`, or use sdist_estimate() or sdist_contrast() with `exceed`."
    )
  }
}

# A whole number would have no slope. So errors are taken before they are rounded, and the other
# kinds have the chance of each value spread evenly over a step of 1 about it.
unrounded_centiles <- function(trend, predictors, p) {
  if (has_errors(trend)) {
    trend$base$link$discrete <- FALSE
    return(at_sets("q", p, predictor_sets(trend, predictors)))
  }
  sets <- predictor_sets(trend, predictors)
  value <- at_sets("q", p, sets)
  value + 0.5 - (at_sets("p", value, sets) - p) / at_sets("d", value, sets)
}

# The masses below a centile decide its level among the errors. It lies between two of
# `error_levels`, and follows both.
error_slopes <- function(trend, predictors, p, value) {
  slopes <- matrix(0 * value, length(value), length(error_levels))
  rows <- which(is.finite(value) & !value %in% mass_places(trend))
  if (is_tilted(predictors)) {
    predictors <- predictors[, predictor_parts(trend), drop = FALSE]
    trend$base$link$discrete <- FALSE
    p <- at_sets("p", value, predictor_sets(trend, predictors))[rows]
  }
  predictors <- predictors[rows, , drop = FALSE]
  shares <- mass_shares(trend, predictors)
  level <- (p - rowSums(shares * outer(value[rows], mass_places(trend), ">"))) /
    (1 - rowSums(shares))
  odds <- stats::qlogis(clamp(level, 1e-12, 1 - 1e-12))
  knots <- stats::qlogis(error_levels)
  below <- findInterval(odds, knots, all.inside = TRUE)
  onward <- (odds - knots[below]) / diff(knots)[below]
  place <- function(x, inward) cpp_place(x, t(predictors), core_links(trend), inward)
  errors <- place(value[rows], TRUE)
  step <- 1e-4 * exp(trend$base$link$typical[2L])
  change <- (place(errors + step, FALSE) - place(errors - step, FALSE)) / (2 * step)
  slopes[cbind(rows, below)] <- change * (1 - onward)
  slopes[cbind(rows, below + 1L)] <- change * onward
  slopes * rep(error_steps(trend), each = nrow(slopes))
}
