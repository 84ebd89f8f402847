# The score test of a smooth term. It is taken at the fit that lacks the term, so its law does not
# depend on the smoothness that the data would choose.

# With heavy tails one row's score for the spread or the shape could outweigh the rest, and the sums
# would be far from normal. Each is trimmed to this many standard deviations.
largest_score <- 2.5

# Whether `large` needs the `tested` directions of its coefficients beside the `kept` ones, which
# `small` has too. The scores in those directions make a set of independent normal values, from the
# smoothest pattern to the roughest. Their squares are summed with weights that fall in that order,
# about as 1, 1/2, 1/3 for a spline, and are equal for a balanced random effect.
score_test <- function(small, large, directions) {
  model <- score_model(small, large)
  kept <- qr.Q(qr(model$from_user %*% directions$kept, LAPACK = TRUE))
  tested <- model$from_user %*% directions$tested
  shared <- between(model$information, kept, tested)
  own <- between(model$information, tested)
  made_up <- inverse(between(model$information + model$penalty, kept)) %*% shared
  patterns <- independent_patterns(
    own - crossprod(shared, made_up), between(model$roughness, tested), diag(own)
  )
  # The kept terms have balanced the scores, but not what was trimmed from them.
  score <- crossprod(tested, model$score) - crossprod(tested - kept %*% made_up, model$trimmed)
  pattern_test(patterns, score, model$left)
}

# A matrix between two sets of directions.
between <- function(matrix, a, b = a) crossprod(a, matrix %*% b)

pattern_test <- function(patterns, score, left) {
  if (length(patterns$free) == 0L) {
    return(no_test("the data cannot tell it from the other terms"))
  }
  free <- patterns$free
  squares <- c(crossprod(patterns$vectors, score))^2 / free
  weights <- (free / (1 - free))^0.25
  unpenalised <- free > 1 - 1e-6
  weights[unpenalised] <- 1.5 * if (all(unpenalised)) 1 else max(weights[!unpenalised])
  weighted_squares_test(squares, weights, left)
}

# The directions in which both matrices are diagonal, and the share of their sum that is information
# in each. Those without any are left out. `size` says what is small.
independent_patterns <- function(information, roughness, size) {
  scale <- 1 / sqrt(size + diag(roughness))
  both <- eigen((information + roughness) * tcrossprod(scale), TRUE)
  used <- both$values > 1e-11
  if (!any(used)) {
    return(NULL)
  }
  white <- scale * t(t(both$vectors[, used, drop = FALSE]) / sqrt(both$values[used]))
  found <- eigen(crossprod(white, information %*% white), TRUE)
  seen <- found$values > 1e-7
  list(vectors = white %*% found$vectors[, seen, drop = FALSE], free = pmin(found$values[seen], 1))
}

# The sum is set against the chi-squared law with the same three moments. Its unit is the mean of
# `left` squares, these among them, which leaves it less free to vary.
weighted_squares_test <- function(squares, weights, left) {
  if (left < length(squares) + 1) {
    return(no_test("it leaves no rows to judge it by"))
  }
  df <- sum(weights^2)^3 / sum(weights^3)^2
  spread <- (sum(weights^2) - sum(weights)^2 / left) / (1 + 2 / left)
  # That law starts above 0, and the least sums keep their order below its start.
  least <- df * stats::weighted.mean(squares, weights) / 10
  statistic <- max(df + sum(weights * (squares - 1)) * sqrt(df / spread), least)
  list(statistic = statistic, rank = df, p = stats::pchisq(statistic, df, lower.tail = FALSE))
}

# The `score` and the `information` of the terms of `large`, at the distributions of `small`. With
# them come the `penalty` of the fit, the `roughness`, and the map `from_user` for the coefficients
# that are not aliased.
score_model <- function(small, large) {
  small <- unwidened(small)
  lambdas <- smoothing_of(large)
  piece <- function(problem, local) {
    bases <- problem$bases
    ridges <- whole_penalty(bases, lapply(lambdas, `*`, 0), constant_ridge)
    list(
      score = as.matrix(local$score), information = local$information + ridges,
      trimmed = as.matrix(local[["trimmed"]] %||% (0 * local$score)),
      penalty = whole_penalty(bases, lambdas), roughness = design_roughness(bases),
      from_user = solve(problem$map[!is_aliased(problem), , drop = FALSE], tol = 0)
    )
  }
  problem <- trend_problem(large)
  pieces <- list(piece(problem, inner_scores(problem, small)))
  for (part in if (has_mass_terms(large)) mass_parts(large)) {
    own <- mass_problem(large, part)
    odds <- mass_odds(small, small, small$coefficients)[own$rows, part]
    pieces[[part]] <- piece(own, logistic_scores(own, odds))
  }
  model <- lapply(stats::setNames(nm = names(pieces[[1L]])), function(name) {
    block_diagonal(lapply(pieces, `[[`, name))
  })
  model[c("score", "trimmed")] <- lapply(model[c("score", "trimmed")], rowSums)
  c(model, left = sum(problem$weights) - freedom_of(small, "location"))
}

# A penalty that depends on the design alone.
design_roughness <- function(bases) whole_penalty(bases, lapply(bases, first_smoothing, 0.4))

logistic_scores <- function(problem, odds) {
  terms <- problem$bases[[1L]]$terms
  on <- problem$y[, "left"] == 0
  list(
    score = crossprod(terms, problem$weights * (on - stats::plogis(odds))),
    information = crossprod(terms * sqrt(problem$weights * stats::dlogis(odds)))
  )
}

# A row's own curvature is too erratic to serve as its information, and is right only if the family
# is. So the exact rows pool the products of their scores, in units of their spreads.
inner_scores <- function(problem, trend) {
  rows <- inner_rows(trend)
  weights <- problem$weights
  predictors <- trend_predictors(trend, list(designs = trend$designs, offset = 0))
  predictors[, "location"] <- predictors[, "location"] - known_location(trend, 0)
  y <- inner_response(trend, trend_response(trend))[rows, , drop = FALSE]
  one_shape <- all(vapply(trend$designs[core_parts(trend)[-(1:2)]], ncol, 0L) <= 1L)
  scores <- cpp_trend_scores(y, t(predictors[rows, , drop = FALSE]), held_values(trend), one_shape)
  scores <- matrix(scores, ncol = length(trend_parts), byrow = TRUE)
  centred <- function(x) scale(x, colSums(x * weights) / sum(weights), FALSE)
  # The priors keep the scores of the spread and the shape from summing to 0.
  others <- centred(scores[, -1L])
  deviation <- sqrt(colSums(others^2 * weights) / sum(weights))
  most <- rep(largest_score * deviation, each = nrow(others))
  tamed <- centred(clamp(others, -most, most))
  spread <- exp(predictors[rows, "scale"])
  standard <- cbind(scores[, 1L] * spread, tamed)
  # The residuals have lost the freedom that the median has used.
  kept <- 1 - freedom_of(trend, "location") / sum(weights)
  units <- cbind(problem$unit / spread / sqrt(kept), 1, 1, 1, 1)
  exact <- y[, "left"] == y[, "right"]
  terms <- lapply(problem$bases, `[[`, "terms")
  parts <- seq_along(terms)
  block <- function(b, a) {
    products <- standard[, a] * standard[, b]
    products[exact] <- stats::weighted.mean(products[exact], weights[exact])
    crossprod(terms[[a]], terms[[b]] * (weights * products * units[, a] * units[, b]))
  }
  sums <- function(x) unlist(lapply(parts, function(a) crossprod(terms[[a]], weights * x[, a])))
  list(
    score = sums(cbind(scores[, 1L] * problem$unit, others)),
    trimmed = sums(cbind(0, others - tamed)),
    information = do.call(rbind, lapply(parts, \(a) do.call(cbind, lapply(parts, block, a))))
  )
}
