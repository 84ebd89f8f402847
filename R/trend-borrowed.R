# An automatic trend lets its spread and its masses follow the terms of its centre. They borrow the
# columns of those terms, each under a penalty that shrinks it to nothing unless the data object.

# Of a smooth, so many of the smoothest patterns are borrowed.
borrowed_patterns <- 5L

# The `usual` standard deviation of a term over the rows, before the data speak; the number of
# coefficients that this counts for, as its `weight`; and the `most` that it may grow to, which
# keeps a few rows from ruling the spread.
borrowed_sizes <- list(
  scale = c(usual = 0.07, weight = 6, most = 0.3), mass = c(usual = 1, weight = 2, most = Inf)
)

is_borrowed <- function(smooth) !is.null(smooth[["source"]])

# Each term becomes a smooth of `part`, whose columns are a `map` of those of its `source`.
with_borrowed_terms <- function(trend, part, rows) {
  location <- trend$designs$location
  smooths <- trend$smooths$location
  sizes <- borrowed_sizes[[if (part == "scale") part else "mass"]]
  terms <- Filter(function(term) term$part == "location", term_table(trend))
  borrowed <- Filter(length, lapply(unname(terms), function(term) {
    source <- match(term$coefficients, coefficient_names(trend, "location"))
    smooth <- Find(function(smooth) smooth$label == term$label, smooths)
    own <- borrowed_term(location[rows, source, drop = FALSE], trend$weights[rows], smooth)
    if (!is.null(own)) {
      c(own, list(
        label = term$label, source = source, size = ncol(own$map), null.space.dim = 0,
        variables = lapply(term$variables, as.name),
        prior = c(1 / sizes[["usual"]]^2, sizes[["weight"]], 1 / sizes[["most"]]^2)
      ))
    }
  }))
  constant <- trend$designs[[part]]
  design <- do.call(cbind, c(list(constant), lapply(borrowed, borrowed_columns, location)))
  colnames(design) <- c(colnames(constant), unlist(lapply(borrowed, `[[`, "columns")))
  trend$designs[[part]] <- structure(design, assign = attr(constant, "assign"))
  trend$smooths[part] <- list(borrowed)
  trend
}

borrowed_columns <- function(smooth, location) {
  location[, smooth$source, drop = FALSE] %*% smooth$map
}

# NULL for a term that does not vary, and for a random effect, whose levels have too few rows.
borrowed_term <- function(columns, weights, smooth) {
  if (is_random(smooth)) {
    return(NULL)
  }
  weights <- weights / sum(weights)
  means <- colSums(columns * weights)
  variation <- crossprod((columns - rep(means, each = nrow(columns))) * sqrt(weights))
  varied <- diag(variation) > 1e-24 * means^2
  if (!any(varied)) {
    return(NULL)
  }
  scale <- ifelse(varied, 1 / sqrt(diag(variation)), 0)
  axes <- eigen(variation * tcrossprod(scale), TRUE)
  used <- axes$values > 1e-9
  if (is.null(smooth)) {
    return(list(
      map = diag(ncol(columns))[, varied, drop = FALSE], columns = colnames(columns)[varied],
      S = list(variation[varied, varied, drop = FALSE] * sqrt(sum(used))), rank = sum(used),
      linear = TRUE
    ))
  }
  white <- scale * t(t(axes$vectors[, used, drop = FALSE]) / sqrt(axes$values[used]))
  roughness <- Reduce(`+`, smooth[["S"]], 0 * variation)
  patterns <- eigen(crossprod(white, roughness %*% white), TRUE)$vectors
  order <- seq_len(min(borrowed_patterns, sum(used)))
  list(
    map = white %*% patterns[, sum(used) + 1L - order, drop = FALSE],
    columns = paste0(smooth$label, ".", order), S = list(diag(order^2, length(order))),
    rank = length(order)
  )
}
