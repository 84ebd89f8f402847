# What the fitted rows cannot tell. Where columns are tied to each other in all those rows, some
# coefficient is aliased. A new row that breaks the tie, as one in an empty cell does, would get an
# answer that follows the order of the terms and not the data.

# The combinations of a predictor's coefficients that no fitted row and no penalty sees.
null_directions <- function(trend, part, rows = TRUE) {
  design <- design_rows(trend_rows(trend, parts = part)$designs[[part]], rows)
  basis <- part_basis(design, part_smooths(trend, part), trend$frame$weights[rows], NULL)
  empty <- basis$aliased & colSums(design != 0) == 0
  directions <- cbind(basis$dependencies, diag(ncol(design))[, empty, drop = FALSE])
  # Rounding leaves a little of each column in each of them.
  shares <- abs(directions) * sqrt(colSums(design^2))
  directions * (shares == 0 | t(t(shares) > 1e-9 * apply(shares, 2L, max, 0)))
}

# How far each of `rows` breaks each tie, or 0 where that is within rounding. The columns are named
# for the terms in each tie. A tie with coefficients that are `excluded` does not count.
broken_ties <- function(trend, rows, excluded = NULL) {
  aliased <- Filter(function(part) {
    anyNA(trend$base$coefficients[coefficient_names(trend, part)])
  }, if (trend$base$link$centred) part_names(trend) else mass_parts(trend))
  none <- matrix(0, nrow(rows$designs$location), 0L)
  do.call(cbind, c(list(none), lapply(aliased, function(part) {
    fitted <- trend_rows(trend, parts = part)$designs[[part]]
    directions <- null_directions(trend, part)
    sizes <- pmax(
      apply(abs(fitted), 2L, max), apply(abs(na_as_zero(rows$designs[[part]])), 2L, max, 0)
    )
    shares <- abs(directions) * sizes
    used <- t(t(shares) > 1e-6 * apply(shares, 2L, max, 0))
    rounding <- 1e-9 * colSums(shares) + 10 * apply(abs(fitted %*% directions), 2L, max, 0)
    apart <- na_as_zero(rows$designs[[part]] %*% directions)
    apart <- t(t(apart) * (t(abs(apart)) > rounding) / pmax(colSums(shares), 1e-300))
    names <- coefficient_names(trend, part)
    colnames(apart) <- apply(used, 2L, function(own) {
      terms <- Filter(function(term) any(term$coefficients %in% names[own]), term_table(trend))
      in_words(unique(unlist(lapply(terms, `[[`, "variables"))))
    })
    apart[, colSums(used & names %in% excluded) == 0, drop = FALSE]
  })))
}

# Rows that break a tie get NA, and one warning.
with_estimable_rows <- function(trend, rows, excluded) {
  broken <- broken_ties(trend, rows, excluded) != 0
  unknown <- rowSums(broken) > 0
  if (any(unknown)) {
    warn(
      "`newdata` has ", counted(sum(unknown), "row"), " that the data cannot answer for, with the ",
      "result NA. No fitted row has such a combination of ",
      colnames(broken)[colSums(broken) > 0][1L],
      ", so their terms cannot be told apart there."
    )
    for (part in names(rows$designs)) rows$designs[[part]][unknown, ] <- NA
  }
  rows
}

# A cell whose rows all lie on point masses says nothing of its other values. It gets the centre of
# the average row, and not that of whichever level comes first.
with_idle_centres <- function(trend) {
  names <- coefficient_names(trend, "location")
  inner <- inner_rows(trend)
  idle <- !inner & seen_rows(trend)
  if (!anyNA(trend$base$coefficients[names]) || !any(idle) || has_exposed_mass(trend)) {
    return(trend)
  }
  design <- trend$frame$designs$location[, trend$base$predictors$location$kept, drop = FALSE]
  weights <- trend$frame$weights
  directions <- null_directions(trend, "location", inner)
  apart <- design[idle, , drop = FALSE] %*% directions
  sizes <- colSums(abs(directions) * apply(abs(design), 2L, max))
  apart[t(t(abs(apart)) < 1e-7 * sizes)] <- 0
  average <- colSums(design[inner, , drop = FALSE] * weights[inner]) / sum(weights[inner])
  roots <- sqrt(weights[idle])
  steps <- qr.coef(qr(apart * roots), t(average - t(design[idle, , drop = FALSE])) * roots)
  moved <- directions %*% na_as_zero(steps)
  known <- !is.na(trend$base$coefficients[names]) | rowSums(abs(moved)) > 1e-9
  map <- (diag(length(names)) + moved)[known, , drop = FALSE]
  trend$base$coefficients[names[known]] <- map %*% part_coefficients(trend, "location")
  covariance <- na_as_zero(trend$base$covariance)
  covariance[names[known], ] <- map %*% covariance[names, , drop = FALSE]
  covariance[, names[known]] <- covariance[, names, drop = FALSE] %*% t(map)
  # Its centre may be that of any other row.
  free <- directions[known, !is.na(steps[, 1L]), drop = FALSE]
  free <- t(t(free) / apply(abs(apart[, !is.na(steps[, 1L]), drop = FALSE]), 2L, max))
  spread <- stats::var(rescaled(bounded_middles(trend), trend))
  own <- names[known]
  covariance[own, own] <- covariance[own, own] + spread * tcrossprod(free)
  used <- !is.na(trend$base$coefficients)
  trend$base$covariance[used, used] <- covariance[used, used]
  trend
}
