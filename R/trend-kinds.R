# The kinds of base that an automatic trend can have, and the choice among them.

# A response with more values than this is not taken as ordered levels, unless its class says so.
# One with no more than the least has too few for a law of errors.
value_counts <- c(least = 7L, most = 25L)

# With an exposure, counts whose variance is under the first multiple of their mean need no other
# kind. Without one, those above the second owe so little to the noise of counting that errors serve
# them better, having a choice of scale.
variance_ratios_kept <- c(counts = 2, errors = 5)

# The number of the kind of base in the core's `Kind`.
kind_code <- function(trend) match(class(trend$base), c("count_base", "level_base"), 0L)

has_errors <- function(trend) kind_code(trend) == 0L

# The problem of the coefficients, as trend-problem.R describes it.
base_problem <- function(trend, grouped = !is_linked(trend)) UseMethod("base_problem", trend$base)

#' @export
base_problem.default <- function(trend, grouped = !is_linked(trend)) { # nolint: object_name.
  trend_problem(trend, trend_bases(trend, grouped = grouped))
}

# Fits a base whose choices have been made.
fit_base <- function(trend) UseMethod("fit_base", trend$base)

#' @export
fit_base.default <- function(trend) { # nolint: object_name.
  if (trend$base$link$centred) fit_working(trend) else fit_alone(trend)
}

# The fit of each kind that the response allows, from a start with no masses.
candidate_fits <- function(trend, progress) {
  kinds <- possible_kinds(trend)
  most <- if ("errors" %in% kinds && !is_exposed(trend)) variance_ratios_kept[["errors"]] else Inf
  fits <- if ("counts" %in% kinds) count_fits(trend, most)
  ratio <- fits[[1L]]$base$tuning$variance_ratio
  if (is_exposed(trend) && isTRUE(ratio < variance_ratios_kept[["counts"]])) {
    kinds <- setdiff(kinds, "errors")
  }
  trend <- with_doubted_ceiling(trend, fits)
  if ("levels" %in% kinds) fits <- c(fits, list(fit_base(level_start(trend))))
  progress$update(2L)
  on.exit(progress$update(3L))
  c(fits, if ("errors" %in% kinds) error_fits(trend))
}

possible_kinds <- function(trend) {
  described <- error_arguments(trend)
  if (is_ordinal(trend$frame$unit)) {
    check_ordinal(trend, described)
    return("levels")
  }
  if (length(described) > 0L) {
    return("errors")
  }
  recording <- trend$base$reading$recording
  values <- sum(recording$sample$weight > 0)
  closed <- has_ceiling(trend)
  # Small counts can seem to have a ceiling, but then they have zeros.
  doubtful <- values > 2L & (min(trend$frame$y) == 0 | is_exposed(trend))
  counts <- may_be_counts(trend) & (!closed | doubtful)
  levels <- may_be_levels(trend, values) & (closed | !(counts & is_exposed(trend)))
  few <- (values <= value_counts[["least"]] | on_levels(recording)) & (levels | counts)
  c("counts", "levels", "errors")[c(counts, levels, !few)]
}

# The names of the given arguments that describe errors, or masses beside them. Bounds that only
# declare an exposure are not among them.
error_arguments <- function(trend) {
  settings <- trend$base$tuning$settings
  c(
    intersect(c(if (!is_exposed(trend)) "bounds", "family", "fixed"), names(settings)),
    intersect(c("shape", "mass"), sub("skew", "shape", names(trend$frame$formulas))),
    if (isFALSE(settings$discrete)) "discrete"
  )
}

# A law of counts knows their decay better than their last two frequencies do. It doubts a ceiling
# beyond which it expects fewer rows than this, since it would find none there once in a thousand.
least_missing <- 7

with_doubted_ceiling <- function(trend, fits) {
  if (length(fits) == 0L || !has_ceiling(trend)) {
    return(trend)
  }
  beyond <- at_sets("p", max(trend$frame$y), trend_sets(fits[[1L]]), lower.tail = FALSE)
  if (sum(likelihood_weights(trend) * beyond) >= least_missing) {
    return(trend)
  }
  automatic_start(trend$frame, trend$base$tuning$settings, c(0, Inf))
}

# Values of 0 and 1 are a yes or a no. With an exposure they are counts, unless a 2 is plainly
# lacking.
has_ceiling <- function(trend) {
  sample <- trend$base$reading$recording$sample
  ends <- known_ends(sample)
  if (is_exposed(trend) && identical(ends, c(0, 1))) {
    rows <- row_counts(sample)
    return(stopping_chance(rows[2L], rows[1L]) < plain_end_chance[["ceiling"]])
  }
  is.finite(ends[2L])
}

# A kind, or a share that follows its own course, must pay for its coefficients by Schwarz's
# criterion. A ceiling that has stood is not to be passed for the sake of that thrift.
best_fit <- function(fits) {
  worth <- fits[[1L]]$base$reading$worth
  cost <- log(fits[[1L]]$frame$n * worth) / 2
  ceilings <- vapply(fits, function(fit) trend_bounds(fit)[2L], 0)
  if (!is_exposed(fits[[1L]])) fits <- fits[ceilings == min(ceilings)]
  criteria <- vapply(fits, function(fit) cost * fit$base$df - worth * fit$base$loglik, 0)
  fits[[which.min(replace(criteria, is.na(criteria), Inf))]]
}

# Fits a base whose likelihood is the law of its rows, as for counts and levels. `adjusted(trend,
# problem)` may then change its estimates.
fit_likelihood <- function(trend, adjusted = function(trend, problem) trend) {
  problem <- base_problem(trend)
  problem$assembled <- assembled(problem$bases, problem$ridges)
  found <- plain_start(problem)
  for (round in 1:3) {
    problem$weights <- likelihood_weights(trend)[problem$rows]
    found <- smoothed(problem, found, 20L, 0.05, 1e-9)
    if (is.null(trend_design(trend))) break
    trend$base$residuals <- residual_design(with_ordered(trend, user_estimates(problem, found)))
    worth <- weighed_size(trend) / sum(trend$frame$weights) / row_dependence(trend)
    if (round == 3L || abs(log(worth / trend$base$reading$worth)) < 0.2) break
    trend$base$reading$worth <- worth
  }
  left_out <- jackknifed(problem, found, trend)
  covariance <- sandwich_of(problem, found, left_out$variance)
  trend <- with_ordered(trend, user_estimates(problem, found, covariance))
  trend$base$left_out <- matrix(0, length(problem$rows), 2L)
  trend$base$left_out[problem$rows, 1L] <- left_out$predictors[, 1L] -
    location_values(trend, part_coefficients(trend, "location"))[problem$rows]
  trend$base$df <- sum(trend$base$edf)
  with_likelihood(with_unseen_placed(adjusted(trend, problem)))
}

# A problem may have the coefficients in an order of its own.
with_ordered <- function(trend, estimates) {
  names <- coefficient_names(trend)
  estimates[c("coefficients", "edf")] <- lapply(estimates[c("coefficients", "edf")], `[`, names)
  estimates$covariance <- estimates$covariance[names, names, drop = FALSE]
  with_estimates(trend, estimates)
}

# A base without errors measures the effect of its design on its quantile residuals.
residual_design <- function(trend) {
  rows <- which(seen_rows(trend))
  scores <- clamp(unname(trend_residuals(trend)), -8, 8)[rows]
  response_data(trend$frame, cbind(left = scores, right = scores, entry = -Inf), rows)["sample"]
}

# The columns that the core's `ResponseRows` take, for some rows. `flag` is their `kFlag`.
response_columns <- function(trend, y, rows, flag = TRUE) {
  cbind(y, row_offsets(trend$frame, rows), flag)
}

# A problem whose predictors are in the units of its likelihood.
likelihood_problem <- function(trend, bases, names, start) {
  rows <- seen_rows(trend)
  list(
    bases = bases, rows = rows, weights = likelihood_weights(trend)[rows], names = names,
    shifts = lapply(bases, function(basis) double(nrow(basis$map))), stride = 1, start = start,
    ridges = list(location = slight_ridges), law = list(kind = kind_code(trend)),
    doubt = problem_doubt(trend)
  )
}

plain_start <- function(problem) {
  list(
    point = joined_point(problem$bases, problem$start), lambdas = starting_smoothing(problem, 0.3)
  )
}
