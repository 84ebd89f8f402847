# The score test of a shrunken term, whose law does not depend on the smoothness that the data would
# choose. The scores are taken one step of Newton's method back from the fit, and their variance
# comes from the jackknife.

# The likelihood that tests a predictor. The family's own is not to be trusted for the median and
# the scale, which have a working one.
likelihood_of <- function(trend, part) {
  if (part %in% apart_masses(trend)) {
    return(part)
  }
  if (is_linked(trend) && !part %in% shape_parts) "working" else "own"
}

# What the tests need of one likelihood: its `bases`; its `score`, which is the penalised
# information times the point; that `information`, the `penalty` and the `variance` of the scores;
# and a `roughness` that depends on the design alone. Contrasts that are `held` are kept at 0.
score_parts <- function(trend, likelihood, grouped = !is_linked(trend), held = NULL) {
  # A group that lies wholly on a mass is evidence of its terms, and their penalty keeps it finite.
  if (likelihood != "own" || has_joint_masses(trend)) {
    trend <- with_groups_seen(trend, \(group) "mass" %in% names(group$moves))
  }
  own <- if (likelihood == "working") {
    family_working(trend)
  } else {
    problem <- if (likelihood == "own") {
      base_problem(trend, grouped)
    } else {
      mass_problem(trend, likelihood, grouped)
    }
    list(problem = problem, found = refitted(problem, trend))
  }
  if (!is.null(held)) own <- held_at_zero(own$problem, own$found, held)
  bases <- own$problem$bases
  matrices <- whole_matrices(own$problem, own$found)
  even <- list(point = own$found$point, lambdas = lapply(bases, first_smoothing, 0.4))
  c(matrices, list(
    bases = bases, score = (matrices$information + matrices$penalty) %*% own$found$point,
    variance = jackknifed(own$problem, own$found, trend)$variance,
    roughness = whole_matrices(without(own$problem, c("ridges", "assembled")), even)$penalty
  ))
}

# The `problem` with a ridge on some contrasts that far outweighs its rows, and what is then
# `found`.
held_at_zero <- function(problem, found, contrasts) {
  axes <- qr.Q(qr(crossprod(problem_map(problem), contrasts), LAPACK = TRUE))
  core <- assembled(problem$bases, problem$ridges)
  core$ridge <- core$ridge + 1e4 * sum(problem$weights) * tcrossprod(axes)
  problem$assembled <- core
  start <- list(point = 0 * found$point, lambdas = found$lambdas)
  list(problem = problem, found = descended(problem, start, 1e-12))
}

# Wald's test of a log odds loses its power where a group lies wholly on the mass or off it. So the
# linear `directions` of one mass get the score test at the fit without them.
mass_statistic <- function(directions, trend) {
  scores <- score_parts(trend, names(directions), FALSE, contrasts_of(directions))
  own <- direction_scores(scores, directions)
  list(statistic = sum(own$score * (inverse(own$variance) %*% own$score)), rank = length(own$score))
}

# The score statistic's parts for a term of term_table(), from the `scores` of its likelihood.
term_scores <- function(scores, term, trend) {
  basis <- scores$bases[[term$part]]
  number <- basis$owner[match(term$coefficients, coefficient_names(trend, term$part))]
  tested <- term_parts(scores$bases) == term$part
  tested[tested] <- basis$smooth %in% number
  efficient_scores(scores, tested)
}

# For `directions`, which have those of the user's coefficients that are `kept` and `tested` for
# each predictor. The likelihood's other predictors are kept whole.
direction_scores <- function(scores, directions) {
  turns <- Map(function(basis, part) {
    own <- directions[[part]]
    if (is.null(own)) {
      return(list(turn = diag(ncol(basis$map)), tested = logical(ncol(basis$map))))
    }
    kept <- basis_point(basis, own$kept)
    if (ncol(kept) > 0L) kept <- qr.Q(qr(kept, LAPACK = TRUE))
    turn <- cbind(kept, basis_point(basis, own$tested))
    list(turn = turn, tested = seq_len(ncol(turn)) > ncol(kept))
  }, scores$bases, names(scores$bases))
  turn <- block_diagonal(lapply(turns, `[[`, "turn"))
  squares <- c("information", "penalty", "variance", "roughness")
  scores[squares] <- lapply(scores[squares], between, turn)
  scores$score <- crossprod(turn, scores$score)
  efficient_scores(scores, unlist(lapply(turns, `[[`, "tested"), use.names = FALSE))
}

# The `score`, its `variance` and the `roughness` of the `tested` coordinates, less what the others
# make up of them.
efficient_scores <- function(scores, tested) {
  kept <- !tested
  penalty <- scores$penalty[kept, kept, drop = FALSE]
  made_up <- inverse(scores$information[kept, kept, drop = FALSE] + penalty) %*%
    scores$information[kept, tested, drop = FALSE]
  apart <- diag(length(tested))[, tested, drop = FALSE]
  apart[kept, ] <- -made_up
  list(
    score = crossprod(apart, scores$score),
    variance = between(scores$variance, apart) + between(penalty, made_up),
    roughness = scores$roughness[tested, tested, drop = FALSE]
  )
}

# From such scores of some likelihoods, a `statistic` that is chi-squared with `rank` degrees of
# freedom. They make a set of independent normal values, from the smoothest pattern to the roughest.
# Their squares are summed with weights that fall in that order, about as 1, 1/2, 1/3 for a spline,
# and are equal for a balanced random effect.
score_statistic <- function(scores) {
  joined <- function(name) block_diagonal(lapply(scores, `[[`, name))
  patterns <- independent_patterns(joined("variance"), joined("roughness"))
  free <- patterns$free
  if (length(free) == 0L) {
    return(no_test("the data cannot tell it from the other terms"))
  }
  squares <- c(crossprod(patterns$vectors, rowSums(joined("score"))))^2 / free
  weights <- (free / (1 - free))^0.25
  unpenalised <- free > 1 - 1e-6
  weights[unpenalised] <- 1.5 * if (all(unpenalised)) 1 else max(weights[!unpenalised])
  # The sum is set against the chi-squared law with the same three moments. That law starts above 0,
  # and the least sums keep their order below its start.
  rank <- sum(weights^2)^3 / sum(weights^3)^2
  least <- rank * stats::weighted.mean(squares, weights) / 10
  statistic <- rank + sum(weights * (squares - 1)) * sqrt(rank / sum(weights^2))
  list(statistic = max(statistic, least), rank = rank)
}

# The directions in which both matrices are diagonal, and the share of their sum that is `free` of
# roughness in each. Those without any variance are left out.
independent_patterns <- function(variance, roughness) {
  scale <- 1 / sqrt(pmax(diag(variance) + diag(roughness), .Machine$double.xmin))
  both <- if (length(scale) > 0L) eigen((variance + roughness) * tcrossprod(scale), TRUE)
  used <- both$values > 1e-11
  if (!any(used)) {
    return(NULL)
  }
  white <- scale * t(t(both$vectors[, used, drop = FALSE]) / sqrt(both$values[used]))
  found <- eigen(between(variance, white), TRUE)
  seen <- found$values > 1e-7
  list(
    vectors = cpp_product(white, found$vectors[, seen, drop = FALSE]),
    free = pmin(found$values[seen], 1)
  )
}
