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

# Each term becomes a smooth of `part`. Its columns are those of its `source` in the design of the
# location: as they are if the term is `linear`, and otherwise through a `map`.
with_borrowed_terms <- function(trend, part, rows) {
  location <- trend$frame$designs$location
  smooths <- trend$frame$smooths$location
  sizes <- borrowed_sizes[[if (part == "scale") part else "mass"]]
  terms <- Filter(function(term) term$part == "location", term_table(trend))
  borrowed <- Filter(length, lapply(unname(terms), function(term) {
    source <- match(term$coefficients, coefficient_names(trend, "location"))
    smooth <- Find(function(smooth) smooth$label == term$label, smooths)
    # The levels of a random effect have too few rows.
    own <- if (is.null(smooth)) {
      borrowed_line(location, rows, source)
    } else if (!is_random(smooth)) {
      borrowed_curve(design_rows(location, rows), source, trend$frame$weights[rows], smooth)
    }
    if (length(own$columns) > 0L) {
      c(own, list(
        label = term$label, size = length(own$columns), variables = lapply(term$variables, as.name),
        prior = c(1 / sizes[["usual"]]^2, sizes[["weight"]], 1 / sizes[["most"]]^2)
      ))
    }
  }))
  predictor <- trend$base$predictors[[part]]
  predictor$borrowed <- borrowed
  predictor$columns <- c(predictor$columns, unlist(lapply(borrowed, `[[`, "columns")))
  trend$base$predictors[[part]] <- predictor
  trend
}

borrowed_columns <- function(smooth, location) {
  columns <- location[, smooth$source, drop = FALSE]
  if (is.null(smooth[["map"]])) columns else cpp_product(columns, smooth$map)
}

borrowed_line <- function(location, rows, source) {
  varied <- vapply(source, function(j) {
    ends <- range(plain_column(location, j)[rows])
    diff(ends) > 1e-12 * max(abs(ends))
  }, NA)
  list(source = source[varied], columns = colnames(location)[source[varied]], linear = TRUE)
}

borrowed_curve <- function(location, source, weights, smooth) {
  axes <- variation_axes(location[, source, drop = FALSE], weights)
  count <- length(axes$values)
  if (count == 0L) {
    return(NULL)
  }
  roughness <- Reduce(`+`, smooth[["S"]], diag(0, length(source)))
  patterns <- eigen(crossprod(axes$white, roughness %*% axes$white), TRUE)$vectors
  order <- seq_len(min(borrowed_patterns, count))
  list(
    source = source, map = axes$white %*% patterns[, count + 1L - order, drop = FALSE],
    columns = paste0(smooth$label, ".", order), S = list(diag(order^2, length(order))),
    rank = length(order)
  )
}

# The principal components of some columns, with the `values` of their correlations. `white` maps
# the columns to components of variance 1, and `loadings` is a root of their covariance.
variation_axes <- function(columns, weights) {
  weights <- weights / sum(weights)
  means <- c(weights %*% columns)
  centred <- (columns - rep(means, each = nrow(columns))) * sqrt(weights)
  variation <- cpp_product(centred, centred, TRUE)
  spreads <- sqrt(diag(variation)) * (diag(variation) > 1e-24 * means^2)
  scale <- ifelse(spreads > 0, 1 / spreads, 0)
  axes <- eigen(variation * tcrossprod(scale), TRUE)
  used <- axes$values > 1e-9
  roots <- rep(sqrt(axes$values[used]), each = ncol(columns))
  vectors <- axes$vectors[, used, drop = FALSE]
  list(
    values = axes$values[used], white = scale * vectors / roots,
    loadings = spreads * vectors * roots
  )
}
