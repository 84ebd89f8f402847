# What the joint and the two-stage fit share: a base whose predictors are linked to the parameters
# of the family, and its covariance.

family_start <- function(frame, settings) {
  scheme <- frame$scheme
  if (!is.null(scheme$design) || scheme$weight_type == "sampling" || isTRUE(settings$discrete)) {
    abort(
      "Sampling weights, `cluster`, `strata`, `serial`, a survey's design and `discrete` need ",
      "`method = \"auto\"`."
    )
  }
  if (has_gaps(frame)) abort("Rows that lack a covariate need `method = \"auto\"`.")
  if (is_ordinal(frame$unit)) abort("A response of ordered levels needs `method = \"auto\"`.")
  link <- new_spec("mle", settings$family %||% "s", settings$bounds, 0.5, settings$fixed)
  shapes <- setdiff(shape_parts, if (!"gamma" %in% parameters_of(link)) "tail")
  if (!"tail" %in% shapes && !is.null(frame$formulas[["tail"]])) {
    abort("`shape` has a formula for `tail`, which needs `family = \"gs\"`.")
  }
  formulas <- c(
    location = "location", scale = "scale", vapply(shapes, shape_formula, "", frame = frame)
  )
  predictors <- without_held_parts(lapply(formulas, new_predictor, frame = frame), link$fixed)
  link <- Filter(Negate(is.null), link[c("family", "bounds", "fixed")])
  trend <- list(frame = frame, base = new_base(predictors, link, list(corrected = FALSE)))
  trend <- with_masses(trend, named_places(trend_bounds(trend)[shares_on_bounds(trend) > 0]))
  if (!has_terms(frame, "mass")) trend$base$hidden <- coefficient_names(trend, mass_parts(trend))
  check_coefficient_count(length(coefficient_names(trend)))
  trend
}

# A held parameter leaves its predictor with no terms. h alone takes the skew, as g then follows k.
without_held_parts <- function(predictors, fixed) {
  held <- names(fixed)
  least <- if ("g" %in% held) -Inf else 0.11
  if (isTRUE(fixed["h"] <= least | fixed["h"] == Inf)) {
    abort("In a trend, a fixed `h` must be finite, and above 0.11 unless `g` is fixed too.")
  }
  idle <- c(
    location = "x0" %in% held, scale = "alpha" %in% held, skew = any(c("g", "h") %in% held),
    gap = all(c("g", "h") %in% held), tail = "gamma" %in% held
  )
  idle <- intersect(names(which(idle)), names(predictors))
  used <- unlist(lapply(predictors[setdiff(names(predictors), idle)], `[[`, "formula"))
  for (part in idle) {
    own <- predictors[[part]]
    if (length(own$columns) > 1L && !own$formula %in% used) {
      abort("`fixed` holds the ", part, ", so its formula can have no terms.")
    }
    predictors[[part]] <- narrowed_predictor(own, logical(length(own$columns)))
  }
  if (length(idle) == length(predictors)) abort("`fixed` leaves nothing to estimate.")
  predictors
}

# The likelihood of the family, in the form of working_likelihood().
family_likelihood <- function(trend) {
  list(
    law = function(stride) {
      held <- held_values(trend) * ifelse(core_parameters == "alpha", stride, 1)
      weight <- sum(trend$frame$weights[inner_rows(trend)])
      c(list(held = held), prior_fields(shape_prior(trend), weight))
    },
    ridges = sapply(shape_parts, function(part) slight_ridges, simplify = FALSE), tamed = identity,
    least_stride = 0
  )
}

# The family may not be the law of the errors, so limits are drawn about the automatic fit of the
# residuals. Those are stretched for the freedom that the median has taken from them.
with_residual_errors <- function(trend) {
  left <- 1 - freedom_of(trend, "location") / sum(trend$frame$weights[inner_rows(trend)])
  with_errors(trend, inner_predictors(trend), 1 / sqrt(left))
}

inner_predictors <- function(trend) {
  trend_predictors(unwidened(trend))[inner_rows(trend), , drop = FALSE]
}

# The working `problem` of the median and the scale of such a trend, and what was `found` for it.
# `problem` is the family's. The responses lose the differences in shape between the rows, and are
# moved so that the working centre is the family's median.
family_working <- function(trend, problem = trend_problem(trend)) {
  predictors <- inner_predictors(trend)
  errors <- row_errors(trend, predictors) / problem$stride
  points <- split(fitted_point(problem, trend), term_parts(problem$bases))
  problem$law <- working_likelihood(trend)$law(problem$stride)
  constant <- constant_basis(nrow(errors))
  plain <- problem
  plain[c("bases", "y")] <- list(list(location = constant, scale = constant), errors)
  level <- descended(plain, list(point = c(0, 0)), 1e-7)$point * c(constant$map)
  medians <- c(problem$bases$location$terms %*% points$location)
  problem$y <- medians + relative_spreads(trend, predictors) * (errors - level[1L])
  problem$bases <- problem$bases[c("location", "scale")]
  if (length(points$scale) == 0L) {
    problem$bases$scale <- constant
    points$scale <- 0
  }
  moved <- level[2L] - trend$base$link$typical[2L] + log(problem$stride)
  points$scale <- points$scale + moved * constant_point(problem$bases$scale)
  list(problem = problem, found = refitted(problem, trend, joined_point(problem$bases, points)))
}

# What to add to the `variance` of a working estimate, for one that lies so far `apart` from it.
# With normal errors, chance puts them apart by 0.15 of that variance. With twice the square of the
# rest, an interval reaches nearly as far beyond the working estimate as that estimate's own would.
sway <- function(apart, variance) {
  chance <- 0.15 * (length(apart) - 1) / sum(apart * (inverse(variance) %*% apart))
  2 * max(1 - chance, 0, na.rm = TRUE) * tcrossprod(apart)
}

# The covariance of the point that was `found` for the family's `problem`. The curvature of that
# likelihood gives it only if the family is right and no end of the support rests on the rows, and
# otherwise can be many times too small. So for the median and the scale it is raised, in every
# direction, to the sandwich of the working likelihood; and in that of their level, to what the
# draws of the errors say.
family_covariance <- function(trend, problem, found) {
  covariance <- curvature_of(problem, found)
  working <- family_working(trend, problem)
  robust <- sandwich_of(
    working$problem, working$found, jackknifed(working$problem, working$found, trend)$variance
  )
  parts <- term_parts(problem$bases)
  misses <- level_misses(trend)
  spreads <- relative_spreads(trend, inner_predictors(trend))
  for (part in intersect(c("location", "scale"), parts)) {
    own <- parts == part
    other <- term_parts(working$problem$bases) == part
    least <- robust[other, other, drop = FALSE]
    level <- linear_point(problem$bases[[part]], spreads^(part == "location"))
    # Where a tail is heavier than the family allows, a few rows sway the terms of the scale.
    if (part == "scale") {
      apart <- found$point[own] - working$found$point[other]
      least <- least + sway(apart - level * sum(level * apart), least)
    }
    raised <- raised_to(covariance[own, own, drop = FALSE], least)
    known <- 1 / sum(level * (inverse(raised) %*% level))
    lacking <- (misses[[part]] / part_stride(problem, part))^2 - known
    covariance[own, own] <- raised + max(lacking, 0) * tcrossprod(level)
  }
  with_shape_sandwich(covariance, trend, problem, found)
}

# No working likelihood has the shape, so its terms are raised to the family's own sandwich.
with_shape_sandwich <- function(covariance, trend, problem, found) {
  parts <- term_parts(problem$bases)
  varied <- Filter(function(part) sum(parts == part) > 1L, shape_parts)
  if (length(varied) == 0L) {
    return(covariance)
  }
  robust <- sandwich_of(problem, found, jackknifed(problem, found, trend)$variance, c(0, 0))
  for (part in varied) {
    own <- parts == part
    covariance[own, own] <- raised_to(covariance[own, own], robust[own, own])
  }
  covariance
}

# A covariance with what it lacks, in the directions where `least` is greater.
raised_to <- function(own, least) {
  axes <- eigen(least, TRUE)
  sizes <- sqrt(pmax(axes$values, 1e-14 * axes$values[1L]))
  shares <- eigen(between(own, t(t(axes$vectors) / sizes)), TRUE)
  lacking <- t(t(shares$vectors) * sqrt(clamp(1 - shares$values, 0, 1)))
  own + tcrossprod(cpp_product(axes$vectors, sizes * lacking))
}

# A family that is wrong puts the median and the density there wrong in all rows alike. These are
# the root mean square distances of the family's from those of the drawn errors. Whoever fixes its
# whole shape vouches for it.
level_misses <- function(trend) {
  if (length(coefficient_names(trend, shape_parts)) == 0L) {
    return(c(location = 0, scale = 0))
  }
  errors <- trend$base$errors
  p <- c(0.3, 0.5, 0.7)
  drawn <- inward(across_sets("q", p, drawn_laws(errors, 200L)), bounds_of(errors))
  theta <- linked_parameters(trend, t(trend$base$link$typical))
  own <- across_sets("q", p, parameter_sets(theta, list(F0 = 0.5, family = trend$base$link$family)))
  widths <- (drawn[, 3L] - drawn[, 1L]) / (own[3L] - own[1L])
  misses <- cbind(location = drawn[, 2L], scale = log(widths))
  sqrt(colMeans(rbind(misses[is.finite(rowSums(misses)), , drop = FALSE], 0)^2))
}

# Gives a trend that has its coefficients the rest of its base. `covariance(trend)` is that of the
# predictors of the family, in the user's terms.
finished_family <- function(trend, estimates, covariance) {
  names <- names(estimates$coefficients)
  estimates$covariance <- outer(estimates$coefficients, estimates$coefficients)
  trend <- with_residual_errors(finished_base(trend, estimates))
  trend$base$covariance[names, names] <- covariance(trend)
  with_likelihood(trend)
}
