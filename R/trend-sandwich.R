# The jackknife of a problem, and the covariance that it gives. Every trend gets its own from here.

# The variance from clusters or weighted rows is joined by the likelihood's, as if from this many
# more clusters.
prior_clusters <- 5

# The weight of the information, against the jackknife, in the variance of the scores. For
# independent rows both estimate one thing, and each steadies the other.
information_share <- function(trend, deletions) {
  plain <- length(deletions$cluster) == 0L && !is_sampled(trend)
  if (plain) 0.5 else prior_clusters / (prior_clusters + design_freedom(trend))
}

# The `predictors` and the `likelihood` of each row, had it been left out; and the `variance` of the
# scores.
jackknifed <- function(problem, found, trend, variance = TRUE) {
  deletions <- trend_deletions(trend, problem$rows)
  trust <- information_share(trend, deletions)
  survey <- if (variance) trend_design(trend)[["survey"]]
  left_out <- cpp_jackknife(
    core_problem(problem), core_state(problem, found), deletions,
    if (variance && is.null(survey)) trust else NA_real_, refit_reach(problem, found, trend),
    !is.null(survey)
  )
  if (!is.null(survey)) {
    units <- trend$frame$scheme$cluster[problem$rows]
    own <- survey_covariance(survey, units, left_out$scores)
    information <- whole_matrices(problem, found)$information
    # The design may have gained much on independent rows.
    gain <- min(sum(diag(own)) / sum(diag(information)), 1)
    left_out$variance <- (1 - trust) * own + trust * gain * information
  }
  directions <- if (variance) decided_directions(problem$bases, deletions)
  if (length(directions) > 0L) {
    across <- cpp_product(whole_matrices(problem, found)$information, directions)
    lost <- between(inverse(crossprod(directions, across)), t(across))
    left_out$variance <- left_out$variance + (1 - trust) * lost
  }
  left_out
}

# A deletion decides a linear term in which it has more than this leverage.
deciding_leverage <- 0.85

# The directions of the point that one cluster or one row decides. Its score is 0 there, whatever
# the variance, so only the information can stand for that.
decided_directions <- function(bases, deletions) {
  cluster <- if (length(deletions$cluster) > 0L) deletions$cluster else seq_along(deletions$count)
  single <- length(deletions$cluster) > 0L | deletions$count == 1
  found <- lapply(bases, function(basis) {
    size <- basis[["size"]] %||% nrow(basis$terms)
    linear <- basis$terms[, seq_len(basis$linear), drop = FALSE] / sqrt(size)
    leverages <- rowsum(rowSums(linear^2) * single, cluster, reorder = FALSE)
    dense <- lapply(unique(cluster)[leverages > deciding_leverage], function(own) {
      axes <- svd(linear[cluster == own, , drop = FALSE], 0L)
      axes$v[, axes$d^2 > deciding_leverage, drop = FALSE]
    })
    dense <- do.call(cbind, c(list(matrix(0, basis$linear, 0L)), dense))
    levels <- decided_levels(basis, cluster, single)
    directions <- matrix(0, ncol(basis$map), ncol(dense) + length(levels))
    directions[seq_len(basis$linear), seq_len(ncol(dense))] <- dense
    directions[cbind(ncol(basis$terms) + levels, ncol(dense) + seq_along(levels))] <- 1
    directions
  })
  block_diagonal(found)[order(order(term_parts(bases))), , drop = FALSE]
}

# The levels of a linear grouped term whose rows are all in one cluster.
decided_levels <- function(basis, cluster, single) {
  group <- if (identical(utils::tail(basis$smooth, 1L) == 0, TRUE)) basis$grouped$group
  if (length(group) == 0L) {
    return(integer())
  }
  shared <- group[cluster != cluster[match(group, group)] | !single]
  setdiff(group, c(0L, shared))
}

# One step of Newton's method does not show how far censored rows let a centre move once an exact
# one is left out. So with few of those for each coefficient, up to so many rows are each refitted.
refitting <- c(rows_each = 5, most_rows = 200)

# How far a refit may move a centre, in strides; or 0 for no refits. The last few exact rows may not
# hold it at all, so it moves by no more than the range of all values and limits.
refit_reach <- function(problem, found, trend) {
  few <- length(problem$weights) <= refitting[["most_rows"]]
  if (!few || !is_censored(trend) || !has_errors(trend)) {
    return(0)
  }
  closed <- sum(problem$weights[is.finite(problem$y[, 1L] + problem$y[, 2L])])
  terms <- sum(found$freedom[term_parts(problem$bases) == "location"])
  values <- inner_response(trend, meant_response(trend))[, 1:2]
  (closed < refitting[["rows_each"]] * terms) * diff(range(values, finite = TRUE)) / problem$stride
}

# The units that the jackknife leaves out in turn: the `count` of observations in each row, its
# `cluster`, and the `stratum` of each of those. A series has the blocks of its design.
trend_deletions <- function(trend, rows = TRUE) {
  scheme <- trend$frame$scheme
  design <- trend_design(trend)
  count <- if (is_sampled(trend)) rep(1, length(trend$frame$y)) else as.double(trend$frame$weights)
  cluster <- if (isTRUE(design$serial)) {
    ceiling(cumsum(count) / sum(count) * design$clusters - 1e-9)
  } else if (is_asked(design)) {
    design[["psu"]][scheme$cluster]
  } else if (!isTRUE(design$single) || all(count == 1)) {
    scheme$cluster
  }
  stratum <- if (!is.null(cluster)) {
    (if (!is_asked(design)) scheme$design$stratum) %||% rep(1L, max(cluster))
  }
  list(count = count[rows], cluster = as.integer(cluster[rows]), stratum = as.integer(stratum))
}

# The covariance of the sums of some columns over the rows, under the design.
total_covariance <- function(trend, x) {
  if (is_asked(trend_design(trend))) {
    return(survey_covariance(trend_design(trend)$survey, trend$frame$scheme$cluster, x))
  }
  deletions <- trend_deletions(trend)
  if (length(deletions$cluster) == 0L) {
    return(crossprod(x / sqrt(deletions$count)))
  }
  totals <- matrix(0, length(deletions$stratum), ncol(x))
  totals[sort(unique(deletions$cluster)), ] <- rowsum(x, deletions$cluster)
  stratum <- as.integer(factor(deletions$stratum))
  sizes <- tabulate(stratum)[stratum]
  means <- rowsum(totals, stratum)[stratum, , drop = FALSE] / sizes * (sizes > 1L)
  crossprod((totals - means) * sqrt(sizes / pmax(sizes - 1, 1)))
}

# The degrees of freedom of a variance.
design_freedom <- function(trend) {
  used <- if (!is.null(trend$base$edf)) freedom_of(trend, "location") else 1
  max(min(trend_design(trend)$freedom, weighed_size(trend) - used), 1)
}

# The standard errors that a hidden term may reach: in the centre, and in the other predictors.
least_errors <- c(1.75, 1)

# The covariance of the point. Rows that happen to hide a bend or a change of spread would shrink it
# to nothing, and its uncertainty with it. So the covariance is taken under penalties that leave the
# smoothest pattern of each term as large as `least` standard errors.
sandwich_of <- function(problem, found, variance, least = least_errors) {
  bases <- problem$bases
  precisions <- split(found$precision, term_parts(bases))
  errors <- least[1L + (names(bases) != "location")]
  lighter <- Map(function(basis, lambdas, precision, errors) {
    # The levels of a grouped term count as one, since each has few rows.
    grouped <- seq_along(precision) > ncol(basis$terms)
    precision <- max(precision[!grouped], if (any(grouped)) mean(precision[grouped]), 1e-9)
    faint <- first_smoothing(basis, 1e-9) * precision / nrow(basis$terms)
    added <- pmin(errors^2 / faint, 1 / penalty_field(basis, "prior", 3L))
    ifelse(penalty_field(basis, "given") >= 0, lambdas, 1 / (1 / lambdas + added))
  }, bases, found$lambdas[names(bases)], precisions, errors)
  lambdas <- core_state(problem, found, lighter)$lambdas
  cpp_sandwich(core_problem(problem), core_state(problem, found), variance, lambdas)
}

# The covariance of the point if the likelihood were the true one.
curvature_of <- function(problem, found) inverse(Reduce(`+`, whole_matrices(problem, found)))

# The `information` and the `penalty` of what was found, as whole matrices.
whole_matrices <- function(problem, found) {
  cpp_matrices(core_problem(problem), core_state(problem, found))
}
