# A problem is one penalised likelihood of a trend, as the core sees it. It has
#   bases     one for each of its predictors
#   rows      those of the trend that it takes, with their responses `y` and their `weights`
#   law       that of a row: the `held` parameters of the family and its prior, or a working law
#   names     those of the user's coefficients, which are the `shifts` plus what the bases map to
#   stride    the length in which the response and the location are measured
#   doubt     what problem_doubt() gives for all rows of the trend, if any have gaps
#   start     the coordinates from which some of the predictors start
#   ridges    for a predictor of a shape or of a log odds, those on its variation and on its mean
#   assembled what assembled() gives, where the bases and the ridges are not going to change
#
# What the core has `found` has a `point`, in the order of term_parts(), and a list of `lambdas`.

# The ridge of a normal prior with a standard deviation of 10, on the variation between rows; and
# one that merely keeps the mean finite on the edge of the family.
slight_ridges <- c(variation = 1e-2, mean = 1e-8)

# The standard deviation of the prior on the skew of a working likelihood, and on its variation.
skew_spread <- 0.5

core_parts <- function(trend) intersect(trend_parts, names(trend$base$predictors))

# The likelihood of the family keeps whole matrices, and joint masses have other rows than the rest.
# Neither can use a `grouped` term.
trend_bases <- function(trend, parts = core_parts(trend), rows = inner_rows(trend),
                        grouped = !is_linked(trend)) {
  designs <- trend_rows(trend, parts = parts)$designs
  group <- if (!grouped || has_joint_masses(trend)) FALSE
  bases <- list()
  for (part in parts) {
    design <- design_rows(designs[[part]], rows)
    bases[[part]] <- part_basis(design, part_smooths(trend, part), trend$frame$weights[rows], group)
    group <- group %||% bases[[part]]$grouped$group
  }
  bases
}

# The problem of a base of errors, without any masses that have a regression of their own.
trend_problem <- function(trend, bases = trend_bases(trend)) {
  rows <- inner_rows(trend)
  y <- inner_response(trend, meant_response(trend))[rows, , drop = FALSE]
  likelihood <- if (is_linked(trend)) family_likelihood(trend) else working_likelihood(trend)
  typical <- likelihood$tamed(middles(y))
  # The start is near enough if all rows have one rate of events.
  exposed <- has_exposed_mass(trend)
  if (exposed) typical <- typical + log_any(joint_starts(trend)[1L] + trend$frame$offset[rows])
  filled <- replace(typical, is.na(typical), mean(typical, na.rm = TRUE))
  centre <- linear_fit(bases$location, filled)
  fitted <- location_values(trend, centre)[rows]
  size <- max(abs(typical), abs(known_location(trend, trend$frame$offset)), na.rm = TRUE)
  typical <- replace(typical - fitted, is.na(typical), 0)
  rough <- rough_location(bases$location, typical)
  stride <- mean(abs(typical - rough$fitted))
  refuse_exact_fit(stride, size)
  stride <- max(stride, likelihood$least_stride * mean(abs(typical)))
  # The core takes the log of a chance off such a location, so that must keep its unit.
  if (exposed) stride <- 1
  shifts <- lapply(bases, function(basis) double(nrow(basis$map)))
  shifts$location <- centre
  shifts$scale <- linear_fit(bases$scale, rep(log(stride), length(typical)))
  with_joint_masses(trend = trend, list(
    bases = bases, rows = rows, y = (y - fitted) / stride, law = likelihood$law(stride),
    weights = likelihood_weights(trend)[rows], names = coefficient_names(trend, names(bases)),
    shifts = shifts, stride = stride, ridges = likelihood$ridges,
    start = list(location = rough$point / stride), doubt = problem_doubt(trend, stride)
  ))
}

location_values <- function(trend, coefficients) {
  c(trend_rows(trend, parts = "location")$designs$location %*% coefficients)
}

refuse_exact_fit <- function(residual, size) {
  if (!(residual > 4 * .Machine$double.eps * size)) {
    abort("The formula fits the response exactly, so there is no distribution to estimate.")
  }
}

# Responses on the scale of the coefficients, less what is known of their location.
inner_response <- function(trend, y) rescaled(y, trend) - known_location(trend, trend$frame$offset)

rough_location <- function(basis, y) {
  cpp_least_squares(assembled(list(location = basis)), first_smoothing(basis, 0.4), y)
}

# The predictor that each coordinate belongs to. The grouped ones of all predictors come last.
term_parts <- function(bases) {
  dense <- vapply(bases, function(basis) ncol(basis$terms), 0L)
  grouped <- vapply(bases, function(basis) ncol(basis$map), 0L) - dense
  codes <- rep(rep(seq_along(bases), 2L), c(dense, grouped))
  structure(codes, levels = names(bases), class = "factor")
}

# A point from a list with the coordinates of some predictors. The others get 0.
joined_point <- function(bases, points) {
  parts <- term_parts(bases)
  point <- double(length(parts))
  for (part in intersect(names(points), names(bases))) point[parts == part] <- points[[part]]
  point
}

core_problem <- function(problem) {
  c(
    problem[["assembled"]] %||% assembled(problem$bases, problem$ridges),
    list(
      law = problem$law, y = problem$y, weights = as.double(problem$weights),
      doubt = if (length(problem$doubt) > 0L) problem$doubt[problem$rows] else double()
    )
  )
}

# The terms and the penalties of all the predictors, in the order of term_parts().
assembled <- function(bases, ridges = NULL) {
  parts <- term_parts(bases)
  places <- split(seq_along(parts), parts)
  penalties <- flattened(Map(function(basis, own, part) {
    lapply(basis$penalties, function(penalty) {
      replace(penalty, c("column", "tie"), list(own[penalty$column], paste(part, penalty$tie)))
    })
  }, bases, places, names(bases)))
  ties <- vapply(penalties, `[[`, "", "tie")
  group <- Find(length, lapply(bases, function(basis) basis$grouped$group)) %||% 0L
  ridges <- Map(function(basis, part) basis_ridge(basis, ridges[[part]]), bases, names(bases))
  list(
    predictors = lapply(bases, \(basis) list(dense = basis$terms, grouped = basis$grouped$value)),
    group = pmax(group - 1L, 0L), groups = max(group), penalties = as.list(penalties),
    ties = match(ties, ties), ridge = block_diagonal(lapply(ridges, `[[`, "dense")),
    sparse_ridge = as.double(unlist(lapply(ridges, `[[`, "sparse"))),
    one_shape = all(lengths(places)[-(1:2)] <= 1L)
  )
}

# The levels of a grouped term each get the ridge of the variation.
basis_ridge <- function(basis, ridges) {
  terms <- basis$terms
  sparse <- rep(ridges[1L] %||% 0, ncol(basis$map) - ncol(terms))
  if (is.null(ridges)) {
    return(list(dense = diag(0, ncol(terms)), sparse = sparse))
  }
  means <- tcrossprod(colMeans(terms))
  variation <- cpp_product(terms, terms, TRUE) / nrow(terms) - means
  list(dense = ridges[[1L]] * variation + ridges[[2L]] * means, sparse = sparse)
}

# A start, or what has been `found`, in the form that the core takes.
core_state <- function(problem, found, lambdas = found$lambdas) {
  lambdas <- Map(function(basis, part) {
    lambdas[[part]][seq_along(basis$penalties)]
  }, problem$bases, names(problem$bases))
  list(
    point = as.double(found$point), lambdas = as.double(unlist(lambdas)),
    correction = found[["correction"]], information = found[["information"]]
  )
}

# Goes on from `start`. The smoothness is chosen in up to so many `rounds`, which end once the
# degrees of freedom have `settled`. The first descent and the later ones end when less than their
# `gains` is left; larger ones would make many rounds oscillate. With a `tolerance` there is then a
# last descent.
smoothed <- function(problem, start, rounds = 40L, settled = 0.03, tolerance = 0,
                     gains = c(0.1, 1e-3)) {
  found <- cpp_smooth(
    core_problem(problem), core_state(problem, start),
    list(
      rounds = rounds, settled = settled, first_gain = gains[1L], gain = gains[2L],
      tolerance = tolerance
    ),
    corrected = !is.null(problem$bases[["scale"]]) && is.null(problem$law[["kind"]])
  )
  sizes <- vapply(problem$bases, function(basis) length(basis$penalties), 0L)
  found$lambdas <- split(found$lambdas, factor(rep(names(sizes), sizes), names(sizes)))
  found
}

descended <- function(problem, start, tolerance) smoothed(problem, start, 0L, 0, tolerance)

# The mode of a problem at the smoothness of a trend, from near its coefficients.
refitted <- function(problem, trend, start = fitted_point(problem, trend)) {
  tuning <- trend$base$tuning
  for (part in names(problem$bases)) {
    penalties <- problem$bases[[part]]$penalties
    problem$bases[[part]]$penalties <- lapply(penalties, replace, "given", 1)
  }
  start <- list(point = start, lambdas = tuning$lambdas)
  smoothed(problem, start, 4L * tuning$corrected, 1e-3, 1e-9)
}

fitted_point <- function(problem, trend) {
  # The direction of an unseen group has no coordinate, so its place is taken back.
  for (group in unseen_groups(trend)) trend <- with_group_at(trend, group, 0, 0)
  coefficients <- unwidened(trend)$base$coefficients[problem$names]
  owner <- factor(rep(names(problem$shifts), lengths(problem$shifts)), names(problem$shifts))
  joined_point(problem$bases, Map(function(basis, part, own) {
    own <- na_as_zero(own) - problem$shifts[[part]]
    basis_point(basis, own / part_stride(problem, part))
  }, problem$bases, names(problem$bases), split(coefficients, owner)[names(problem$bases)]))
}

part_stride <- function(problem, part) if (part == "location") problem$stride else 1

# The first smoothing parameters of each predictor. `centre` is the share for the location. A given
# `sp` is for the likelihood in the units of the data.
starting_smoothing <- function(problem, centre = NA) {
  Map(function(basis, part) {
    given <- penalty_field(basis, "given")
    usual <- penalty_field(basis, "prior")
    share <- if (part == "location") centre else 0.15
    lambdas <- if (all(usual > 0)) usual else first_smoothing(basis, share)
    ifelse(given >= 0, given * part_stride(problem, part)^2, lambdas)
  }, problem$bases, names(problem$bases))
}

# The map from a point to the user's coefficients.
problem_map <- function(problem) {
  parts <- term_parts(problem$bases)
  owner <- rep(names(problem$shifts), lengths(problem$shifts))
  map <- matrix(0, length(owner), length(parts))
  for (part in names(problem$bases)) {
    map[owner == part, parts == part] <- problem$bases[[part]]$map * part_stride(problem, part)
  }
  map
}

user_coefficients <- function(problem, point, map = problem_map(problem)) {
  coefficients <- unlist(problem$shifts, use.names = FALSE) + c(map %*% point)
  stats::setNames(replace(coefficients, is_aliased(problem), NA), problem$names)
}

is_aliased <- function(problem) unlist(lapply(problem$bases, `[[`, "aliased"), use.names = FALSE)

# Turns what was `found` into the user's coefficients. `covariance` is that of the core's point.
user_estimates <- function(problem, found, covariance = NULL) {
  map <- problem_map(problem)
  if (!is.null(covariance)) {
    covariance <- cpp_product(map, cpp_product(map, covariance), FALSE, TRUE)
    aliased <- is_aliased(problem)
    covariance[aliased, ] <- covariance[, aliased] <- NA
    dimnames(covariance) <- list(problem$names, problem$names)
  }
  edf <- Map(user_freedom, problem$bases, split(found$freedom, term_parts(problem$bases)))
  list(
    coefficients = user_coefficients(problem, found$point, map), covariance = covariance,
    edf = stats::setNames(unlist(edf), problem$names), lambdas = found$lambdas,
    converged = found$status == 0
  )
}

# The degrees of freedom of a smooth are shared evenly among its coefficients.
user_freedom <- function(basis, freedom) {
  edf <- 1 - basis$aliased
  for (number in setdiff(basis$smooth, 0L)) {
    own <- basis$owner == number & !basis$aliased
    edf[own] <- sum(freedom[basis$smooth == number]) / sum(own)
  }
  edf
}
