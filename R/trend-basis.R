# The design of one predictor as the core takes it: in coordinates whose terms have a mean square of
# about 1, so that the units of the data do not matter. A basis has
#   terms       its dense columns. The `linear` ones come first, and are orthogonal to all others.
#   grouped     NULL, or the `group` and the `value` of each row in a term of many levels, whose
#               coordinates follow the dense ones
#   map         from the coordinates to the user's coefficients, with a row of 0 for each `aliased`
#   smooth      the number of the smooth that each coordinate belongs to, or 0
#   owner       the same for each coefficient
#   dependencies  the combinations of coefficients that neither the data nor a penalty see
#   size        the number of rows that it was made for, if it has gained others whose terms are 0
#   spare       a coordinate that the user's coefficients do without, if there is one
#   penalties   one for each smoothing parameter, as new_penalty() makes them
#
# While it is built, a block has the `map` and the `terms` of some directions.

# A column that the others make up to this share of its length is aliased, as in lm().
least_residual <- 1e-7

# `group` is that of an earlier predictor, which a grouped term must share; or FALSE for none.
part_basis <- function(design, smooths = NULL, weights = NULL, group = FALSE) {
  sizes <- vapply(smooths, `[[`, 0, "size")
  owner <- rep(0:length(smooths), c(ncol(design) - sum(sizes), sizes))
  grouped <- if (!isFALSE(group)) grouped_term(design, smooths, owner, group)
  numbers <- setdiff(seq_along(smooths), grouped$smooth)
  blocks <- c(
    list(column_block(design, setdiff(which(owner == 0L), grouped$columns))),
    lapply(numbers, function(i) smooth_block(design, which(owner == i), smooths[[i]], weights))
  )
  if (identical(grouped$smooth, 0L)) blocks <- lapply(blocks, within_groups, grouped)
  open <- open_directions(blocks, nrow(design))
  curves <- Map(penalised_block, blocks[-1L], open$kept[-1L], list(open$linear))
  if (!is.null(grouped)) {
    curves <- c(curves, list(grouped_block(grouped, ncol(design), smooths, weights)))
  }
  basis <- joined_blocks(open$linear, curves, c(numbers, grouped$smooth), smooths)
  c(
    without_dependencies(basis, open$dependencies, design), list(owner = owner),
    open["dependencies"]
  )
}

column_block <- function(design, columns) {
  map <- matrix(0, ncol(design), length(columns))
  map[cbind(columns, seq_along(columns))] <- 1
  list(map = map, terms = unname(design[, columns, drop = FALSE]), open = length(columns))
}

turned_block <- function(block, turn) {
  list(map = cpp_product(block$map, turn), terms = cpp_product(block$terms, turn))
}

# The first directions, which are `open`, are those that no penalty touches. Each penalty is the sum
# of squares of the rows of one of the `roots`.
smooth_block <- function(design, columns, smooth, weights) {
  block <- column_block(design, columns)
  roots <- penalty_roots(smooth, block$terms, weights)
  all <- do.call(rbind, c(list(matrix(0, 0L, length(columns))), roots))
  if (nrow(all) == 0L) {
    return(c(block, list(roots = roots)))
  }
  axes <- svd(all / sqrt(rowSums(all^2)), 0L, length(columns))
  penalised <- seq_along(columns) <= sum(axes$d > 1e-6)
  turn <- axes$v[, order(penalised), drop = FALSE]
  roots <- lapply(roots, function(root) root %*% (turn * rep(sort(penalised), each = nrow(turn))))
  c(turned_block(block, turn), list(open = sum(!penalised), roots = roots))
}

# A borrowed linear term is penalised by its variance over the rows.
penalty_roots <- function(smooth, columns, weights) {
  if (!isTRUE(smooth[["linear"]])) {
    return(Map(penalty_root, smooth[["S"]], smooth$rank[seq_along(smooth[["S"]])]))
  }
  list(smooth[["root"]] %||% variance_root(columns, weights))
}

penalty_root <- function(penalty, rank) {
  axes <- eigen(penalty, TRUE)
  used <- which(axes$values > 1e-14 * axes$values[1L] & seq_along(axes$values) <= rank)
  t(axes$vectors[, used, drop = FALSE]) * sqrt(axes$values[used])
}

# The `linear` block, made orthogonal; which directions of each block are `kept`; and the
# `dependencies`, which are the combinations of coefficients that neither the data nor a penalty
# see.
open_directions <- function(blocks, size) {
  open <- lapply(blocks, function(block) seq_len(block$open))
  bound <- function(field) {
    do.call(cbind, Map(function(block, own) block[[field]][, own, drop = FALSE], blocks, open))
  }
  map <- bound("map")
  decomposition <- qr(bound("terms"), least_residual)
  rank <- seq_len(decomposition$rank)
  kept <- decomposition$pivot[rank]
  dropped <- setdiff(decomposition$pivot, kept)
  solved <- function(right, used) {
    if (length(used) == 0L) right else backsolve(decomposition$qr, right, length(used))
  }
  linear <- kept[kept <= blocks[[1L]]$open]
  turn <- matrix(0, blocks[[1L]]$open, length(linear))
  turn[linear, ] <- solved(diag(sqrt(size), length(linear)), linear)
  made_up <- solved(decomposition$qr[rank, match(dropped, decomposition$pivot), drop = FALSE], rank)
  owner <- factor(rep(seq_along(open), lengths(open)), seq_along(open))
  list(
    linear = turned_block(blocks[[1L]], turn),
    kept = split(seq_len(ncol(map)) %in% kept, owner),
    dependencies = map[, dropped, drop = FALSE] - cpp_product(map[, kept, drop = FALSE], made_up)
  )
}

# The basis of Demmler and Reinsch, less what the linear terms have: the data are orthogonal in it,
# and the sum of the penalties is diagonal.
penalised_block <- function(block, kept, linear) {
  used <- c(kept, rep(TRUE, ncol(block$map) - block$open))
  roots <- lapply(block$roots, function(root) root[, used, drop = FALSE])
  block <- lapply(block[c("map", "terms")], function(x) x[, used, drop = FALSE])
  if (!any(used)) {
    return(c(block, list(penalties = lapply(roots, new_penalty))))
  }
  size <- nrow(block$terms)
  squares <- cpp_product(block$terms, block$terms, TRUE)
  shared <- cpp_product(linear$terms, block$terms, TRUE) / size
  slight <- lapply(roots, function(root) crossprod(root * slight_weights(root, squares)))
  # The last term is above the rounding error of the difference.
  left <- Reduce(`+`, slight, squares - size * crossprod(shared)) +
    diag(1e-11 * diag(squares), nrow(squares))
  turn <- backsolve(chol(left), diag(sqrt(size), nrow(left)))
  penalised <- seq_len(ncol(turn)) > sum(kept)
  if (any(penalised)) {
    axes <- svd(do.call(rbind, roots) %*% turn[, penalised, drop = FALSE], 0L)
    turn[, penalised] <- turn[, penalised, drop = FALSE] %*% axes$v
  }
  penalties <- if (length(roots) == 1L && any(penalised)) {
    list(diagonal_penalty(axes$d, which(penalised)))
  } else {
    with_overlap(lapply(roots, `%*%`, turn), penalised)
  }
  c(Map(`-`, turned_block(block, turn), turned_block(linear, shared %*% turn)), list(
    penalties = penalties
  ))
}

# A hundredth of the data, in the direction of each row of a root. That direction may have no data,
# and the columns of one smooth can differ in size by many powers of ten.
slight_weights <- function(root, squares) {
  size <- rowSums(root^2)
  data <- rowSums((root %*% squares) * root) / size
  sqrt(pmax(data, if (any(data > 0)) 1e-6 * mean(data) else 1) / size) / 100
}

# A penalty is a sum of `rank` squares. Each `weight` is that of a `column` in one `square`. Its
# `spectrum` has its eigenvalues, in ascending order.
new_penalty <- function(root) {
  values <- if (length(root) > 0L) svd(root, 0L, 0L)$d^2 else double()
  used <- root != 0
  list(
    rank = nrow(root), square = row(root)[used], column = col(root)[used], weight = root[used],
    spectrum = sort(values[values > 1e-11 * values[1L]])
  )
}

diagonal_penalty <- function(weights, columns) {
  list(
    rank = length(columns), square = seq_along(columns), column = columns, weight = weights,
    spectrum = sort(weights[weights^2 > 1e-11 * max(weights)^2]^2)
  )
}

# Where the penalties of a smooth act on the same coordinates, the first has the `overlap` of all.
with_overlap <- function(roots, penalised) {
  penalties <- lapply(roots, new_penalty)
  all <- do.call(rbind, roots)
  if (NROW(all) > sum(penalised)) penalties[[1L]]$overlap <- all[, penalised, drop = FALSE]
  penalties
}

# `numbers` has the smooth of each of the `curves`.
joined_blocks <- function(linear, curves, numbers, smooths) {
  blocks <- c(list(linear), curves)
  sizes <- vapply(blocks, function(block) ncol(block$map), 0L)
  last <- blocks[[length(blocks)]]
  penalties <- Map(function(curve, before, number) {
    Map(function(penalty, i) {
      smooth <- smooths[[number]]
      penalty$column <- penalty$column + before
      c(penalty, list(
        given = as.double(smooth[["sp"]][i] %||% -1), prior = smooth[["prior"]] %||% double(3L),
        tie = paste(smooth[["id"]] %||% smooth$label, i)
      ))
    }, curve$penalties, seq_along(curve$penalties))
  }, curves, cumsum(sizes)[seq_along(curves)], numbers)
  terms <- do.call(cbind, lapply(blocks, `[[`, "terms"))
  list(
    terms = terms, linear = sizes[1L], grouped = last[["grouped"]],
    map = do.call(cbind, lapply(blocks, `[[`, "map")), smooth = rep(c(0L, numbers), sizes),
    spare = ncol(terms)[isTRUE(last[["spare"]])], penalties = flattened(penalties[order(numbers)])
  )
}

# As in lm(), the last column of each dependency is the aliased one, and the others take its place.
without_dependencies <- function(basis, dependencies, design) {
  lengths <- if (ncol(dependencies) > 0L) sqrt(colSums(design^2))
  without <- function(x, own, last) {
    used <- which(x[last, ] != 0)
    x[, used] <- x[, used] - outer(own / own[last], x[last, used])
    x
  }
  for (j in seq_len(ncol(dependencies))) {
    own <- dependencies[, j]
    shares <- abs(own) * if (any(own != 0 & lengths > 0)) lengths else 1
    last <- max(which(shares > least_residual * max(shares)))
    basis$map <- without(basis$map, own, last)
    dependencies <- without(dependencies, own, last)
  }
  c(basis, list(aliased = rowSums(basis$map != 0) == 0))
}

# The coordinates of the least squares fit of `y` by the terms that are linear, and its
# coefficients.
linear_point <- function(basis, y) {
  sums <- c(crossprod(basis$terms, y), if (!is.null(basis$grouped)) group_sums(basis$grouped, y))
  sums * (basis$smooth == 0L) / (basis[["size"]] %||% length(y))
}

linear_fit <- function(basis, y) c(basis$map %*% linear_point(basis, y))

basis_rows <- function(basis, rows) {
  basis$terms <- basis$terms[rows, , drop = FALSE]
  if (!is.null(basis$grouped)) basis$grouped <- lapply(basis$grouped, `[`, rows)
  basis
}

# The coordinates that make a predictor 1 in every row, if it has no grouped term.
constant_point <- function(basis) {
  colMeans(basis$terms) * (seq_len(ncol(basis$terms)) <= basis$linear)
}

constant_basis <- function(rows, columns = 1L) part_basis(matrix(1, rows, columns))

# The coordinates that give these coefficients, or columns of them.
basis_point <- function(basis, coefficients) {
  coefficients <- as.matrix(coefficients)
  point <- matrix(0, ncol(basis$map), ncol(coefficients))
  used <- setdiff(seq_len(ncol(basis$map)), basis$spare)
  if (length(used) > 0L && ncol(point) > 0L) {
    square <- basis$map[!basis$aliased, used, drop = FALSE]
    point[used, ] <- solve(square, coefficients[!basis$aliased, , drop = FALSE], tol = 0)
  }
  point
}

# Smoothing parameters at which about `share` of the penalised terms are free.
first_smoothing <- function(basis, share) {
  lambdas <- vapply(basis$penalties, function(penalty) {
    values <- penalty$spectrum
    if (length(values) == 0L) 1 else nrow(basis$terms) / values[ceiling(share * length(values))]
  }, 0)
  ties <- penalty_field(basis, "tie")
  if (anyDuplicated(ties)) exp(stats::ave(log(lambdas), ties)) else lambdas
}

# One value for each penalty: `field`, or an element of it.
penalty_field <- function(basis, field, element = 1L) {
  c(double(), unlist(lapply(basis$penalties, function(penalty) penalty[[field]][[element]])))
}
