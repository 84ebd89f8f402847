# An automatic trend lets its spread and its masses follow the terms of its centre. They borrow the
# columns of those terms, each under a penalty that shrinks it to nothing unless the data object.

# This many of the smoothest basis functions of a smooth are borrowed.
borrowed_patterns <- 5L

# The `usual` standard deviation of a term over the rows, before the data speak; the number of
# coefficients that this counts for, as its `weight`; and the `most` that it may grow to, which
# keeps a few rows from ruling the spread.
borrowed_sizes <- list(
  scale = c(usual = 0.07, weight = 6, most = 0.3), mass = c(usual = 1, weight = 2, most = Inf)
)

is_borrowed <- function(smooth) !is.null(smooth[["source"]])

# Each term becomes a smooth of `part`. Its columns are those of its `source` in the design of the
# location: as they are, or through a `map`. A `linear` term is shrunk by its variance over the
# rows.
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
      within <- Filter(function(other) is_within(other, term, trend), terms)
      margins <- unlist(lapply(within, `[[`, "coefficients"))
      borrowed_line(trend$frame, rows, source, match(margins, coefficient_names(trend, "location")))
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

# The borrowed copy of a linear term. Where the `rows` that count lack some level, its prior uses
# the variance over all rows, by its `root`. That level then gets the average effect, and not that
# of the first level.
borrowed_line <- function(frame, rows, source, margins) {
  location <- frame$designs$location
  line <- varied_line(location, rows, source, margins, frame$weights)
  if (all(rows) || length(source) >= least_grouped) {
    return(line)
  }
  whole <- varied_line(location, TRUE, source, margins, frame$weights)
  rank <- function(rows) qr(cbind(1, location[rows, c(margins, source), drop = FALSE]))$rank
  if (length(whole$columns) == 0L || rank(rows) == rank(TRUE)) {
    return(line)
  }
  c(whole, list(root = variance_root(borrowed_columns(whole, location), frame$weights)))
}

variance_root <- function(columns, weights) {
  axes <- variation_axes(columns, weights)
  t(axes$loadings) * length(axes$values)^0.25
}

# Whether one linear term is a margin of another, which is then an interaction.
is_within <- function(term, other, trend) {
  used <- attr(linear_terms(trend, "location"), "factors") > 0
  labels <- c(term$label, other$label)
  all(labels %in% colnames(used)) && labels[1L] != labels[2L] &&
    all(used[, labels[2L]] | !used[, labels[1L]])
}

# The columns of a term that vary in some rows. Those of an interaction hold a part of its
# `margins`, which depends on the first levels and on the origin of a number. That part is taken
# out.
varied_line <- function(location, rows, source, margins, weights) {
  if (length(margins) == 0L) {
    varied <- vapply(source, function(j) {
      ends <- range(plain_column(location, j)[rows])
      diff(ends) > 1e-12 * max(abs(ends))
    }, NA)
    return(
      list(source = source[varied], columns = colnames(location)[source[varied]], linear = TRUE)
    )
  }
  all <- cbind(1, location[rows, c(margins, source), drop = FALSE]) * sqrt(weights[rows])
  first <- seq_len(1L + length(margins))
  decomposition <- qr(all, least_residual)
  own <- setdiff(decomposition$pivot[seq_len(decomposition$rank)], first)
  shared <- na_as_zero(qr.coef(qr(all[, first]), all[, own, drop = FALSE]))
  source <- source[own - length(first)]
  list(
    source = c(margins, source), map = rbind(-shared[-1L, , drop = FALSE], diag(length(own))),
    columns = colnames(location)[source], linear = TRUE
  )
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
