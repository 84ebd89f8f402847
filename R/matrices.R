# Linear algebra that base R lacks.

block_diagonal <- function(blocks) {
  owner <- lapply(list(nrow, ncol), function(size) rep(seq_along(blocks), vapply(blocks, size, 0L)))
  whole <- matrix(0, length(owner[[1L]]), length(owner[[2L]]))
  for (i in seq_along(blocks)) whole[owner[[1L]] == i, owner[[2L]] == i] <- blocks[[i]]
  whole
}

# The inverse of a symmetric matrix. Directions that it does not determine get a huge variance, not
# an error.
inverse <- function(x) {
  if (length(x) == 0L) {
    return(x)
  }
  root <- tryCatch(chol(x), error = function(error) NULL)
  if (!is.null(root) && all(diag(root)^2 > 1e-12 * diag(x))) {
    return(chol2inv(root))
  }
  scale <- 1 / sqrt(pmax(diag(x), 1e-300))
  axes <- eigen(x * tcrossprod(scale), TRUE)
  tcrossprod(scale * t(t(axes$vectors) / sqrt(pmax(axes$values, 1e-13))))
}

# A symmetric matrix between two sets of directions.
between <- function(x, a, b = a) cpp_product(cpp_product(a, x, TRUE), b)

# Column `j` without the names of the rows, which take longer to copy than the numbers.
plain_column <- function(x, j) x[((j - 1) * nrow(x) + 1):(j * nrow(x))]
