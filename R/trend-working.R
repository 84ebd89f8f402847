# The fit of an automatic trend, once its choices are made. A working likelihood gives the
# coefficients. What they leave of each row, had that been left out, gets the automatic fit.

# A left-out residual allows for the error of the coefficients, but not for that of the choices and
# of the law of the errors. The log of the spread gains this much for each degree of freedom per row
# that the terms have used.
choice_widening <- 0.3

# The variance from clusters or weighted rows is joined by the model's, as if from this many more.
prior_clusters <- 5

# The fields of the core's `Working`, with the scale in mean absolute residuals. A spread that the
# user has not asked for is kept above its least.
working_law <- function(trend) c(tail = 10, least_scale = least_spread * has_borrowed_spread(trend))

least_spread <- 0.03

has_borrowed_spread <- function(trend) any(vapply(trend$smooths$scale, is_borrowed, NA))

# The log of that scale.
floored <- function(scale, least) {
  if (least > 0) log(least) + log1p(exp(2 * scale) / least^2) / 2 else scale
}

# A few rounds, which are enough to judge a scale by.
rough_working <- function(trend, bases = trend_bases(trend)) {
  problem <- trend_problem(trend, bases)
  lambdas <- starting_smoothing(problem, 0.3)
  lambdas$location <- pmin(lambdas$location, most_smoothing(bases$location, problem$start))
  start <- c(problem$start, double(sum(term_parts(bases) != "location")))
  found <- choose_smoothness(bases, lambdas, start, smooth_refit(problem), 3L)
  c(found, list(problem = problem))
}

# A curve that stands far above its noise is plainly not to be held back more than this, which is
# what the marginal likelihood would give if all its coefficients were free.
most_smoothing <- function(basis, point) {
  sums <- rowsum(cbind(basis$owner > 0, (basis$root %*% point)^2), basis$tie[basis$owner])
  ifelse(basis$given >= 0, Inf, (sums[, 1L] / sums[, 2L])[basis$tie])
}

# Goes on from what was `found`, with the weights that the trend has now.
settled_working <- function(trend, found) {
  problem <- found$problem
  problem$weights <- likelihood_weights(trend)[problem$rows]
  refit <- smooth_refit(problem)
  resumed <- function(lambdas, last) refit(lambdas, if (is.null(last$hessian)) found else last)
  found <- choose_smoothness(problem$bases, found$lambdas, found$point, resumed, 10L, 0.1)
  settled <- descend(working_core(problem, found), problem, found$point, 1e-7)
  found[c(names(settled), "problem")] <- c(settled, list(problem))
  with_sandwich(found, problem, trend, working_core(problem, found))
}

working_core <- function(problem, found) {
  core_problem(problem, found$lambdas, rough$ridge, found$correction)
}

# Adds what happens to the rows as they are `left_out`, and the `variance` of the scores. For
# independent rows the jackknife and the model estimate one thing, and each steadies the other.
with_sandwich <- function(found, problem, trend, core = core_problem(problem, found$lambdas)) {
  units <- trend_deletions(trend, problem$rows)
  inverse <- inverse(found$hessian)
  influence <- cpp_influence(core, problem$y, units, found$point, inverse)
  found$left_out <- list(
    predictors = matrix(influence[[1L]], ncol = 3L), likelihood = influence[[2L]]
  )
  plain <- length(units$cluster) == 0L && !is_sampled(trend)
  trust <- if (plain) 0.5 else prior_clusters / (prior_clusters + design_freedom(trend))
  found$variance <- (1 - trust) * matrix(influence[[3L]], nrow(inverse)) +
    trust * (found$hessian - core$penalty)
  found$penalty <- core$penalty
  found
}

# For the centre, and for the other parts.
least_errors <- c(1.75, 1)

# Rows that happen to hide a bend or a change of spread would shrink it to nothing, and its
# uncertainty with it. So the covariance is taken under penalties that leave the smoothest pattern
# of each term as large as `least_errors` standard errors, and allows for the step to that fit. The
# penalty counts in it, as an allowance for bias.
with_covariance <- function(found, problem) {
  bases <- problem$bases
  penalty <- whole_penalty(bases, found$lambdas)
  precisions <- split(diag(found$hessian - penalty), term_parts(bases))
  errors <- least_errors[1L + (names(bases) != "location")]
  lambdas <- Map(function(basis, lambda, precision, errors) {
    faint <- first_smoothing(basis, 1e-9) * max(precision, 1e-9) / nrow(basis$terms)
    added <- pmin(errors^2 / faint, 1 / basis$prior["least", ])
    ifelse(basis$given >= 0, lambda, 1 / (1 / lambda + added))
  }, bases, found$lambdas[names(bases)], precisions, errors)
  lighter <- whole_penalty(bases, lambdas) - penalty
  inverse <- inverse(found$hessian + lighter)
  step <- inverse %*% (lighter %*% found$point)
  found$sandwich <- inverse %*% (found$variance + found$penalty + lighter) %*% inverse +
    tcrossprod(step)
  found
}

# The degrees of freedom of a variance.
design_freedom <- function(trend) {
  used <- if (!is.null(trend[["edf"]])) freedom_of(trend, "location") else 1
  max(min(trend_design(trend)$freedom, weighed_size(trend) - used), 1)
}

# As trend_predictors() has them.
left_out_predictors <- function(trend, found) {
  problem <- found$problem
  own <- found$left_out$predictors
  known <- (trend$offset + trend$designs$location %*% problem$centre)[problem$rows]
  scale <- log(problem$unit) + floored(own[, 2L], problem$working[["least_scale"]])
  cbind(known + problem$unit * own[, 1L], scale, own[, 3L], 0, 0)
}

# The errors of clusters or of a series are worth less than their number. That changes the
# smoothness, and the smoothness changes the errors, so the two are settled in turn.
fit_automatically <- function(trend, found = NULL) {
  trend$spreads <- NULL
  found <- found %||% rough_working(trend)
  for (round in 1:3) {
    found <- settled_working(trend, found)
    predictors <- left_out_predictors(trend, found)
    trend$typical <- typical_row(predictors, found$problem$weights)
    trend <- with_errors(trend, predictors)
    worth <- weighed_size(trend) / sum(trend$weights) / design_effect(trend$errors$sample)
    if (round == 3L || abs(log(worth / trend$worth)) < 0.2) break
    trend$worth <- worth
  }
  problem <- found$problem
  fit <- user_fields(problem, with_covariance(found, problem), found$lambdas)
  used <- max(sum(fit$edf) - length(problem$bases), 0)
  fit <- with_widening(fit, problem, choice_widening * used)
  fit$status <- max(fit$status, !trend$errors$converged)
  trend$correction <- as.double(found$correction)
  trend <- finished_trend(trend, fit)
  if (has_borrowed_spread(trend)) {
    most <- max(trend_predictors(trend)[problem$rows, "scale"])
    trend$spreads <- c(least = problem$unit * least_spread, most = most)
  }
  with_likelihood(trend)
}

# Without terms for its continuous part, that is the automatic fit of the response. Its coefficients
# are then the median and the spread of the logistic law that has the same quartiles.
fit_alone <- function(trend) {
  fit <- trend$marginal
  trend[c("errors", "bounds", "power", "knee")] <- list(fit, fit$bounds, 0, 0)
  landmarks <- function(sets) {
    quartiles <- rescaled(across_sets("q", 1:3 / 4, continuous_sets(sets)), trend)
    cbind(quartiles[, 2L], log((quartiles[, 3L] - quartiles[, 1L]) / (2 * log(3))))
  }
  names <- coefficient_names(trend, core_parts(trend))
  own <- match(c("location:(Intercept)", "scale:(Intercept)"), names)
  known <- !is.na(own) & !trend$pointed
  result <- list(
    coefficients = stats::setNames(rep(NA_real_, length(names)), names),
    covariance = matrix(NA_real_, length(names), length(names), dimnames = list(names, names)),
    status = as.double(!fit$converged), objective = NA_real_
  )
  result$coefficients[own[known]] <- landmarks(fitted_set(fit))[known]
  if (any(known) && plain_size(fit$sample) >= 1.5) {
    drawn <- landmarks(drawn_laws(fit, 200L))
    result$covariance[own[known], own[known]] <- stats::cov(drawn)[known, known]
  }
  result$edf <- 1 * !is.na(result$coefficients)
  trend$typical <- c(ifelse(known, result$coefficients[own], 0), 0, 0, 0)
  trend$alone <- TRUE
  with_likelihood(finished_trend(trend, result))
}

is_alone <- function(trend) isTRUE(trend[["alone"]])

# With no terms at all, the trend is its marginal fit.
is_marginal <- function(trend) is_alone(trend) && !has_mass_terms(trend)
