# A factor of many levels in a basis. No row has two of its levels, so the core keeps its
# coordinates apart from the dense ones, and their cost grows only in proportion to their number.

# With fewer columns than this, dense ones are as quick.
least_grouped <- 16L

# The largest term that has no two columns in any row; or NULL. It has its `smooth`, which is 0 for
# a linear term; its `columns` that hold some row, and the `empty` ones; and for each row its
# `group` among the former, which is 0 for none, and its `value` there.
grouped_term <- function(design, smooths, owner, group) {
  assign <- attr(design, "assign")
  shrunken <- which(vapply(smooths, has_equal_levels, NA))
  terms <- c(split(seq_along(assign), assign), lapply(shrunken, function(i) which(owner == i)))
  terms <- terms[lengths(terms) >= least_grouped]
  for (columns in terms[order(-lengths(terms))]) {
    found <- disjoint_columns(design, columns)
    number <- owner[columns[1L]]
    usable <- !is.null(found) && (is.null(group) || identical(group, found$group)) &&
      (number == 0L || is_random(smooths[[number]]) || all(found$value[found$group > 0L] == 1))
    if (usable) {
      return(c(found, smooth = number))
    }
  }
}

# Whether a smooth shrinks each of its columns by itself: a random effect or a borrowed factor.
has_equal_levels <- function(smooth) {
  penalty <- if (length(smooth[["S"]]) == 1L) smooth$S[[1L]]
  isTRUE(smooth[["linear"]]) || (
    inherits(smooth, "random.effect") && !is.null(penalty) && all(diag(penalty) > 0) &&
      sum(penalty != 0) == nrow(penalty)
  )
}

disjoint_columns <- function(design, columns) {
  rows <- lapply(columns, function(j) which(plain_column(design, j) != 0))
  all <- unlist(rows)
  if (length(all) == 0L || anyDuplicated(all)) {
    return(NULL)
  }
  used <- lengths(rows) > 0L
  group <- replace(integer(nrow(design)), all, rep(seq_len(sum(used)), lengths(rows)[used]))
  value <- replace(double(nrow(design)), all, design[cbind(all, rep(columns, lengths(rows)))])
  list(columns = columns[used], empty = columns[!used], group = group, value = value)
}

# The product of each of the term's columns with those of `x`.
group_sums <- function(grouped, x) {
  sums <- rowsum(x * grouped$value, grouped$group)
  unname(sums[rownames(sums) != "0", , drop = FALSE])
}

# A block less what the columns of a linear grouped term make up of it.
within_groups <- function(block, grouped) {
  before <- colSums(block$terms^2)
  means <- group_sums(grouped, block$terms) / c(group_sums(grouped, grouped$value))
  block$map[grouped$columns, ] <- -means
  block$terms <- block$terms - grouped$value * means[pmax(grouped$group, 1L), , drop = FALSE]
  lost <- colSums(block$terms^2) < least_residual^2 * before & seq_along(before) <= block$open
  block$terms[, lost] <- 0
  block
}

# The block of the term itself, for a design of `size` columns. Any dense columns come first.
grouped_block <- function(grouped, size, smooths, weights) {
  rows <- length(grouped$group)
  scales <- sqrt(rows / c(group_sums(grouped, grouped$value)))
  smooth <- if (grouped$smooth > 0L) smooths[[grouped$smooth]]
  block <- if (is.null(smooth)) {
    list(map = matrix(0, size, 0L), terms = matrix(0, rows, 0L))
  } else if (is_random(smooth)) {
    random_levels(grouped, size, smooth)
  } else {
    borrowed_levels(grouped, size, weights)
  }
  map <- matrix(0, size, length(scales))
  map[cbind(grouped$columns, seq_along(scales))] <- scales
  roots <- sqrt(as.double(block$precisions)) * c(rep(1, ncol(block$map)), scales)
  list(
    map = cbind(block$map, map), terms = block$terms, spare = block[["spare"]],
    grouped = list(group = grouped$group, value = grouped$value * c(0, scales)[grouped$group + 1L]),
    penalties = if (!is.null(smooth)) list(diagonal_penalty(roots, seq_along(roots)))
  )
}

# A level with no row is known by its penalty alone. The `precisions` are those of the dense
# coordinates, and then those of the coefficients of the groups.
random_levels <- function(grouped, size, smooth) {
  map <- matrix(0, size, length(grouped$empty))
  map[cbind(grouped$empty, seq_along(grouped$empty))] <- 1
  columns <- c(grouped$empty, grouped$columns)
  list(
    map = map, terms = matrix(0, length(grouped$group), ncol(map)),
    precisions = diag(smooth$S[[1L]])[columns - min(columns) + 1L]
  )
}

# The variance of a factor's effects is a plain sum of squares once the reference level has an
# effect too. That is the spare coordinate. The intercept, which is the first column, takes it up.
borrowed_levels <- function(grouped, size, weights) {
  shares <- c(rowsum(weights, grouped$group)) / sum(weights)
  reference <- as.double(grouped$group == 0L)
  precisions <- shares * sqrt(max(length(shares) - 1, 1))
  if (!any(reference > 0)) {
    return(list(
      map = matrix(0, size, 0L), terms = matrix(0, length(reference), 0L), precisions = precisions
    ))
  }
  scale <- 1 / sqrt(mean(reference))
  precisions[1L] <- precisions[1L] * scale^2
  list(
    map = as.matrix(replace(c(scale, double(size - 1L)), grouped$columns, -scale)),
    terms = as.matrix(reference * scale), precisions = precisions, spare = TRUE
  )
}
