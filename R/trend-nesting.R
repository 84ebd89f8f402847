# The test of one trend against another, which has some of its terms. The larger is asked whether it
# needs what it adds, as it has fitted that.

pair_test <- function(first, second) {
  trends <- list(first, second)
  added <- Map(added_directions, trends, rev(trends))
  nested <- !vapply(added, is.null, NA)
  if (!any(nested)) {
    return(no_test(paste(
      "neither trend is a special case of the other. Compare them by their AIC, or add terms to",
      "the smaller, as in s(x) + s(z) + ti(x, z)"
    )))
  }
  if (all(nested)) {
    return(no_test("the trends have the same terms. Compare them by their AIC"))
  }
  small <- trends[[which(nested)]]
  large <- trends[[which(!nested)]]
  if (is_linked(small) && is_linked(large) && !identical(held_values(small), held_values(large))) {
    return(family_test(small, large))
  }
  directions <- Filter(function(own) ncol(own$tested) > 0L, added[[which(nested)]])
  test <- if (setequal(stated_penalised(small), stated_penalised(large))) {
    linear_statistic(directions, large)
  } else {
    likelihoods <- vapply(names(directions), likelihood_of, "", trend = large)
    score_statistic(Map(function(own, likelihood) {
      direction_scores(score_parts(large, likelihood, FALSE), own)
    }, split(directions, likelihoods), levels(factor(likelihoods))))
  }
  with_p_value(test, large)
}

stated_penalised <- function(trend) {
  names(Filter(function(term) term$penalised && !term$borrowed, term_table(trend)))
}

# The likelihood ratio test of trends that differ in their family or in what is fixed. No
# coefficient stands for that difference, so both must maximise the family's likelihood.
family_test <- function(small, large) {
  plain <- function(trend) {
    is.null(trend$base$tuning$group) && !has_shape_prior(trend)
  }
  if (!plain(small) || !plain(large)) {
    return(no_test(
      "trends that differ in `family` or `fixed` must both be fitted by plain maximum likelihood"
    ))
  }
  df <- length(estimated_names(large)) - length(estimated_names(small))
  statistic <- max(2 * (large$base$loglik - small$base$loglik), 0)
  p <- stats::pchisq(statistic, df, lower.tail = FALSE)
  list(df = df, statistic = statistic, p = p, ratio = TRUE)
}

# For each predictor of `large`, the directions of its coefficients that `small` has `kept` and the
# others, which are `tested`; and the coefficients that are `known` to `small`, from its offset.
# NULL if `small` is not a special case. A smooth that both have is taken as the same, whatever its
# smoothness, and what is borrowed is not counted.
added_directions <- function(small, large) {
  held <- function(trend) if (is_linked(small) && is_linked(large)) held_values(trend)
  fixed <- !is.na(held(large))
  if (!identical(trend_bounds(small), trend_bounds(large)) ||
        !identical(held(large)[fixed], held(small)[fixed])) {
    return(NULL)
  }
  shared <- intersect(stated_penalised(small), stated_penalised(large))
  designs <- lapply(list(small = small, large = large), function(trend) trend_rows(trend)$designs)
  open <- function(trend, part) {
    terms <- Filter(function(term) term$borrowed, term_table(trend))
    closed <- trend_terms(trend)[c(names(terms), shared)]
    !coefficient_names(trend, part) %in% unlist(closed)
  }
  lacking <- setdiff(part_names(small), part_names(large))
  if (any(vapply(lacking, function(part) sum(open(small, part)), 0L) > 1L)) {
    return(NULL)
  }
  known <- function(trend) rep_len(known_location(trend, trend$frame$offset), length(trend$frame$y))
  parts <- sapply(part_names(large), simplify = FALSE, function(part) {
    used <- !is.na(large$base$coefficients[coefficient_names(large, part)])
    inner <- designs$small[[part]][, open(small, part), drop = FALSE]
    # A predictor that the smaller trend lacks is a constant there, unless its family holds it.
    if (is.null(inner)) inner <- rep(length(fixed) == 0L, length(large$frame$y))
    offset <- (part == "location") * (known(small) - known(large))
    split_directions(designs$large[[part]], used, used & open(large, part), inner, offset)
  })
  if (all(lengths(parts) > 0L)) parts
}

# Splits the `open` coefficients of a design into those that span the columns of `inner` and the
# rest. The others that are `used` are kept. NULL if they cannot span those columns and the
# `offset`.
split_directions <- function(design, used, open, inner, offset) {
  inner <- cbind(offset, matrix(as.double(inner), nrow(design)))
  decomposition <- qr(design[, open, drop = FALSE])
  if (any(colSums(qr.resid(decomposition, inner)^2) > 1e-12 * colSums(inner^2))) {
    return(NULL)
  }
  sizes <- sqrt(colSums(design[, open, drop = FALSE]^2))
  spanned <- na_as_zero(qr.coef(decomposition, inner))
  span <- qr(spanned[, -1L, drop = FALSE] * sizes)
  turned <- matrix(0, ncol(design), sum(open))
  if (any(open)) turned[open, ] <- zapsmall(qr.Q(span, TRUE), 9L) / replace(sizes, sizes == 0, 1)
  kept <- seq_len(sum(open)) <= span$rank
  list(
    kept = cbind(diag(ncol(design))[, used & !open, drop = FALSE], turned[, kept, drop = FALSE]),
    tested = turned[, !kept, drop = FALSE], sizes = replace(double(ncol(design)), open, sizes),
    known = replace(double(ncol(design)), open, spanned[, 1L])
  )
}

# The tested directions are orthogonal to the kept ones once the columns are brought to one length,
# so they also give the contrasts that vanish under the smaller trend.
contrasts_of <- function(directions) {
  block_diagonal(lapply(directions, function(own) own$tested * own$sizes^2))
}

linear_statistic <- function(directions, trend) {
  if (length(directions) == 1L && names(directions) %in% apart_masses(trend)) {
    return(mass_statistic(directions, trend))
  }
  names <- coefficient_names(trend, names(directions))
  used <- !is.na(trend$base$coefficients[names])
  contrasts <- contrasts_of(directions)[used, , drop = FALSE]
  known <- unlist(lapply(directions, `[[`, "known"))
  values <- crossprod(contrasts, (trend$base$coefficients[names] - known)[used])
  covariance <- between(trend$base$covariance[names[used], names[used], drop = FALSE], contrasts)
  list(statistic = sum(values * (inverse(covariance) %*% values)), rank = length(values))
}

# The directions of the coefficients of one term of term_table(), in the form of added_directions().
term_directions <- function(term, trend) {
  names <- coefficient_names(trend, term$part)
  used <- !is.na(trend$base$coefficients[names])
  tested <- names %in% term$coefficients
  each <- diag(length(names))
  stats::setNames(list(list(
    kept = each[, used & !tested, drop = FALSE], tested = each[, used & tested, drop = FALSE],
    sizes = 1
  )), term$part)
}
