# Designs as bases of orthogonal terms, their penalties, and the choice of the smoothness.

# The ridge of a normal prior with a standard deviation of 10, on the variation of a shape or of a
# log odds between rows; and one that merely keeps its mean finite on the edge of the family.
variation_ridge <- 1e-2
constant_ridge <- 1e-8

# The quadratic model of the likelihood is of use while no term moves by more than this.
trusted_move <- 0.3

# `terms` is the design times `map`. A column that neither the data nor a penalty tells apart from
# the others is aliased, and has a row of 0 in the map.
part_basis <- function(design, smooths, part) {
  size <- ncol(design)
  penalties <- stacked_penalties(design, smooths)
  # The names of many rows take longer to copy than their numbers.
  dimnames(design) <- NULL
  decomposition <- qr(rbind(design, penalties$root * penalties$slight))
  rank <- seq_len(decomposition$rank)
  kept <- decomposition$pivot[rank]
  map <- matrix(0, size, length(rank))
  if (length(rank) > 0L) {
    map[kept, ] <- backsolve(
      qr.R(decomposition)[rank, rank, drop = FALSE], diag(sqrt(nrow(design)), length(rank))
    )
  }
  # The core damps each term by its own curvature. Where a heavy penalty touches every term, that
  # would hold back the free directions too, so the terms are turned to the axes of the penalty.
  if (length(penalties$owner) > 0L) {
    map <- map %*% eigen(crossprod(penalties$root %*% map), TRUE)$vectors
  }
  terms <- design %*% map
  linear <- intersect(kept, seq_len(size - sum(vapply(smooths, `[[`, 0, "size"))))
  means <- colMeans(terms)
  ridged <- !part %in% c("location", "scale")
  c(penalties[c("owner", "given", "tie", "overlaps", "prior")], list(
    terms = unname(terms), map = map, aliased = !seq_len(size) %in% kept,
    root = penalties$root %*% map,
    linear_fit = function(y) {
      replace(double(size), linear, qr.coef(qr(design[, linear, drop = FALSE]), y))
    },
    means = if (ridged) means,
    variation = if (ridged) crossprod(terms) / nrow(terms) - tcrossprod(means)
  ))
}

# Each penalty is the sum of squares of some rows of `root`, whose `owner` it is. It has a smoothing
# parameter that is `given`, or negative, and shares that with the others of the same `tie`.
# `slight` scales a row to a hundredth of the data. `overlaps` has the rows of each smooth whose
# penalties act on the same coefficients. A borrowed term has a `prior` on its smoothing
# parameter: the usual value, its weight and the least value. For any other these are 0.
stacked_penalties <- function(design, smooths) {
  all <- list(root = design[0L, , drop = FALSE], slight = double(), owner = integer())
  for (smooth in Filter(function(smooth) length(smooth[["S"]]) > 0L, smooths)) {
    columns <- match(smooth$columns, colnames(design))
    roots <- Map(penalty_root, smooth$S, smooth$rank[seq_along(smooth$S)])
    own <- do.call(rbind, roots)
    rows <- nrow(all$root) + seq_len(nrow(own))
    all$root <- rbind(all$root, matrix(0, nrow(own), ncol(design)))
    all$root[rows, columns] <- own
    all$slight[rows] <- unlist(lapply(roots, slight_weights, design[, columns, drop = FALSE]))
    all$owner[rows] <- length(all$tie) + rep(seq_along(roots), vapply(roots, nrow, 0L))
    all$given <- c(all$given, unname(smooth[["sp"]]) %||% rep(-1, length(roots)))
    all$prior <- c(all$prior, smooth[["prior"]] %||% double(3L * length(roots)))
    all$tie <- c(all$tie, paste(smooth[["id"]] %||% smooth$label, seq_along(roots)))
    span <- if (length(roots) > 1L) svd(own / sqrt(rowSums(own^2)), 0L)
    used <- which(span$d > 1e-6)
    if (length(roots) > 1L && length(used) < nrow(own)) {
      all$overlaps <- c(all$overlaps, list(list(rows = rows, root = own %*% span$v[, used])))
    }
  }
  list(
    root = all$root, slight = all$slight, owner = all$owner, given = as.double(all$given),
    tie = match(all$tie, unique(all$tie)), overlaps = all$overlaps,
    prior = matrix(as.double(all$prior), 3L, dimnames = list(c("usual", "weight", "least"), NULL))
  )
}

# The columns of one smooth can differ in size by many powers of ten, so each row of a root is set
# against the data in its own direction. That may have none.
slight_weights <- function(root, columns) {
  size <- rowSums(root^2)
  data <- colSums(tcrossprod(columns, root)^2) / size
  sqrt(pmax(data, if (any(data > 0)) 1e-6 * mean(data) else 1) / size) / 100
}

penalty_root <- function(penalty, rank) {
  parts <- eigen(penalty, TRUE)
  used <- which(parts$values > 1e-14 * parts$values[1L] & seq_along(parts$values) <= rank)
  t(parts$vectors[, used, drop = FALSE]) * sqrt(parts$values[used])
}

# Smoothing parameters at which about `share` of the penalised terms are free.
first_smoothing <- function(basis, share) {
  lambda <- vapply(seq_along(basis$tie), function(i) {
    values <- svd(basis$root[basis$owner == i, , drop = FALSE], 0L, 0L)$d^2
    values <- sort(values[values > 1e-11 * values[1L]])
    nrow(basis$terms) / values[ceiling(share * length(values))]
  }, 0)
  if (anyDuplicated(basis$tie)) exp(stats::ave(log(lambda), basis$tie)) else lambda
}

# For each part of a problem. `centre` is the share for the location. A given `sp` is for the
# likelihood in the units of the data.
starting_smoothing <- function(problem, centre) {
  Map(function(basis, located) {
    given <- basis$given >= 0
    usual <- basis$prior["usual", ]
    lambda <- if (all(usual > 0)) usual else first_smoothing(basis, if (located) centre else 0.15)
    replace(unname(lambda), given, basis$given[given] * if (located) problem$unit^2 else 1)
  }, problem$bases, names(problem$bases) == "location")
}

# With no `ridge`, it is that of the smooths alone.
part_penalty <- function(basis, lambda, ridge = NULL) {
  penalty <- crossprod(basis$root * sqrt(as.double(unlist(lambda)))[basis$owner])
  if (is.null(ridge) || is.null(basis$means)) {
    return(penalty)
  }
  penalty + variation_ridge * basis$variation + ridge * tcrossprod(basis$means)
}

whole_penalty <- function(bases, lambdas, ridge = NULL) {
  block_diagonal(Map(part_penalty, bases, lambdas[names(bases)], list(ridge)))
}

block_diagonal <- function(blocks) {
  owner <- lapply(list(nrow, ncol), function(size) rep(seq_along(blocks), vapply(blocks, size, 0L)))
  whole <- matrix(0, length(owner[[1L]]), length(owner[[2L]]))
  for (i in seq_along(blocks)) whole[owner[[1L]] == i, owner[[2L]] == i] <- blocks[[i]]
  whole
}

# The part that each term of some bases belongs to.
term_parts <- function(bases) {
  factor(rep(names(bases), vapply(bases, \(basis) ncol(basis$terms), 0L)), names(bases))
}

# Maximises the marginal likelihood. `refit(lambdas, last)` descends with these smoothing parameters
# from `last$guess` or else `last$point`, and gives the `point` and the penalised `hessian` there.
choose_smoothness <- function(bases, lambdas, point, refit, rounds = 40L, settled = 0.03) {
  last <- list(point = point, freedom = Inf)
  for (round in seq_len(rounds)) {
    found <- refit(lambdas, last)
    penalty <- whole_penalty(bases, lambdas)
    found$covariance <- inverse(found$hessian)
    found$freedom <- part_freedom(bases, found$covariance, penalty)
    if (max(abs(found$freedom - last$freedom)) < settled || round == rounds) break
    # Where many steps at once have not settled, single ones do.
    ahead <- smoothing_ahead(bases, lambdas, found, penalty, if (round <= 6L) 12L else 1L)
    lambdas <- ahead$lambdas
    last <- c(found, list(guess = ahead$point, round = round))
  }
  c(found, list(lambdas = lambdas))
}

part_freedom <- function(bases, covariance, penalty) {
  vapply(split(1 - rowSums(covariance * penalty), term_parts(bases)), sum, 0)
}

# Steps of the smoothing parameters on the quadratic model of the likelihood at a fit. They need no
# pass over the rows.
smoothing_ahead <- function(bases, lambdas, found, penalty, steps) {
  places <- split(seq_along(found$point), term_parts(bases))
  information <- found$hessian - penalty
  score <- found$hessian %*% found$point
  at <- found
  for (step in seq_len(steps)) {
    trial <- Map(function(basis, lambda, own) {
      next_smoothing(basis, lambda, at$point[own], at$covariance[own, own, drop = FALSE])
    }, bases, lambdas, places)
    penalty <- whole_penalty(bases, trial)
    covariance <- positive_inverse(information + penalty)
    point <- if (!is.null(covariance)) c(covariance %*% score)
    trusted <- !is.null(point) && max(abs(point - found$point)) < trusted_move
    if (step == 1L || trusted) lambdas <- trial
    if (!trusted) break
    before <- at$freedom
    at <- list(
      point = point, covariance = covariance, freedom = part_freedom(bases, covariance, penalty)
    )
    if (max(abs(at$freedom - before)) < 0.01) break
  }
  list(lambdas = lambdas, point = at$point)
}

# Fellner and Schall's step, as Wood and Fasiolo extend it.
next_smoothing <- function(basis, lambda, point, covariance) {
  if (length(lambda) == 0L) {
    return(lambda)
  }
  weight <- lambda[basis$owner]
  # Each row's part in the rank of the sum of the penalties.
  rank <- rep(1, length(weight))
  for (overlap in basis$overlaps) {
    rows <- overlap$rows
    rank[rows] <- rowSums(qr.Q(qr(overlap$root * sqrt(weight[rows]), LAPACK = TRUE))^2)
  }
  sums <- rowsum(cbind(
    rank - weight * rowSums((basis$root %*% covariance) * basis$root),
    weight * (basis$root %*% point)^2
  ), basis$tie[basis$owner])
  free <- sums[, 1L]
  roughness <- pmax(sums[, 2L], 1e-300)
  usual <- basis$prior["usual", ]
  if (all(usual > 0)) {
    known <- basis$prior["weight", ]
    factor <- (free + known) / (roughness + known * lambda / usual)
    return(unname(pmax(lambda * clamp(factor, 1e-2, 1e2), basis$prior["least", ])))
  }
  # A penalty that leaves nothing free rises no further, but may come down again.
  factor <- clamp(free / roughness, 1e-2, ifelse(free < 1e-3, 1, 1e2))
  # A strong term that is held back can lie where the likelihood is not concave.
  factor[free < 1e-9] <- clamp(1 / roughness, 1e-2, 1)[free < 1e-9]
  lambda * ifelse(basis$given >= 0, 1, factor[basis$tie])
}

# NULL unless the matrix is clearly positive definite.
positive_inverse <- function(hessian) {
  root <- tryCatch(chol(hessian), error = function(error) NULL)
  if (!is.null(root) && all(diag(root)^2 > 1e-12 * diag(hessian))) chol2inv(root)
}

# Directions that the data do not determine get a huge variance, not an error.
inverse <- function(hessian) {
  positive_inverse(hessian) %||% {
    scale <- 1 / sqrt(pmax(diag(hessian), 1e-300))
    parts <- eigen(hessian * tcrossprod(scale), TRUE)
    tcrossprod(scale * t(t(parts$vectors) / sqrt(pmax(parts$values, 1e-13))))
  }
}

# A fit in the user's terms. `problem` has the `bases`, and the `map` and the `shift` that lead from
# their coefficients to those with the `names`.
user_fields <- function(problem, found, lambdas) {
  aliased <- is_aliased(problem)
  map <- problem$map
  covariance <- inverse(found$hessian)
  square <- map[!aliased, , drop = FALSE]
  # The ridges are too slight to count as smoothing.
  shrinkage <- if (length(unlist(lambdas)) == 0L) 0 else rowSums(
    (square %*% covariance) * t(whole_penalty(problem$bases, lambdas) %*% solve(square, tol = 0))
  )
  covariance <- map %*% (found[["sandwich"]] %||% covariance) %*% t(map)
  covariance[aliased, ] <- covariance[, aliased] <- NA
  named <- function(x) stats::setNames(x, problem$names)
  list(
    coefficients = named(replace(problem$shift + c(map %*% found$point), aliased, NA)),
    covariance = structure(covariance, dimnames = list(problem$names, problem$names)),
    edf = named(replace(0 * aliased, !aliased, 1 - shrinkage)), lambdas = lambdas,
    objective = found$value, status = found$status
  )
}

is_aliased <- function(problem) unlist(lapply(problem$bases, `[[`, "aliased"), use.names = FALSE)

# The coefficients of the bases, from the user's.
basis_point <- function(problem, coefficients) {
  used <- !is_aliased(problem)
  own <- coefficients[problem$names] - problem$shift
  solve(problem$map[used, , drop = FALSE], own[used], tol = 0)
}
