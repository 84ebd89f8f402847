# Whether one trend is a special case of another, and what the other adds.

penalised_terms <- function(trend) names(Filter(function(term) term$penalised, term_table(trend)))

held_values <- function(trend) core_values(trend[["fixed"]], trend)

# The directions of the coefficients of `large` that `small` has and lacks, or NULL if it is not a
# special case. A smooth that both have is taken as the same, whatever its smoothness.
added_directions <- function(small, large) {
  held <- held_values(large)
  if (!identical(bounds_of(small), bounds_of(large)) ||
        !identical(held[!is.na(held)], held_values(small)[!is.na(held)])) {
    return(NULL)
  }
  shared <- intersect(penalised_terms(small), penalised_terms(large))
  columns <- function(trend, part) {
    names <- coefficient_names(trend, part)
    stats::setNames(!names %in% unlist(trend_terms(trend)[shared]), names)
  }
  known <- function(trend) rep_len(known_location(trend, trend$offset), length(trend$y))
  parts <- lapply(names(large$designs), function(part) {
    own <- columns(large, part)
    used <- !is.na(large$coefficients[names(own)])
    inner <- small$designs[[part]][, columns(small, part), drop = FALSE]
    if (part == "location") inner <- cbind(inner, known(small) - known(large))
    split_directions(large$designs[[part]][, used, drop = FALSE], own[used], inner)
  })
  if (all(lengths(parts) > 0L)) {
    lapply(c(kept = "kept", tested = "tested"), \(kind) block_diagonal(lapply(parts, `[[`, kind)))
  }
}

# Splits the coefficients of the `open` columns of a design into those that span the columns of
# `inner` and the rest. NULL if they cannot span them.
split_directions <- function(design, open, inner) {
  inner <- matrix(as.double(inner), nrow(design))
  decomposition <- qr(design[, open, drop = FALSE])
  if (any(colSums(qr.resid(decomposition, inner)^2) > 1e-12 * colSums(inner^2))) {
    return(NULL)
  }
  sizes <- sqrt(colSums(design[, open, drop = FALSE]^2))
  spanned <- qr.coef(decomposition, inner) * sizes
  spanned <- qr(replace(spanned, is.na(spanned), 0))
  turned <- matrix(0, ncol(design), sum(open))
  if (any(open)) turned[open, ] <- zapsmall(qr.Q(spanned, TRUE), 9L) / replace(sizes, sizes == 0, 1)
  kept <- seq_len(sum(open)) <= spanned$rank
  list(
    kept = cbind(diag(ncol(design))[, !open, drop = FALSE], turned[, kept, drop = FALSE]),
    tested = turned[, !kept, drop = FALSE]
  )
}
