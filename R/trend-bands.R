# Pointwise limits for the centiles of a trend, from the curvature of its likelihood.

# A row for each of `p` at each of `rows` in turn, and a column for each of the normal `scores`. A
# limit is the furthest that the centile moves while the coefficients stay within that many standard
# errors. Near a mass that is far from linear, so the errors are shared out between the mass and the
# rest in several ways. The likelihood is too sure where an end of the support rests on a few rows,
# or where the tails are not the family's, so a limit also reaches that of the ranked residuals.
centile_limits <- function(trend, rows, p, scores) {
  trend$covariance <- vcov(trend)
  if (nrow(rows$designs$location) * length(p) == 0L) {
    return(matrix(0, 0L, length(scores)))
  }
  size <- sum(trend$weights[inner_rows(trend)])
  # The likelihood makes no allowance for the degrees of freedom that the fit has used up. With
  # smooths, the widened spread does.
  used <- if (length(trend[["widening"]]) > 0L) 0 else freedom_of(trend, core_parts(trend))
  misfit <- level_misfit(trend)
  trend <- with_mass_terms(trend)
  trend$covariance[is.na(trend$covariance)] <- 0
  level_at <- inner_levels(trend, with_mass_columns(rows, trend), p)
  angles <- if (has_mass_terms(trend)) 0:5 * pi / 10 else pi / 2
  ends <- vapply(scores, function(score) {
    reach <- function(level, errors) {
      end <- moved_centiles(trend, rows, misfit(clamp(level, 0, 1), score), errors)
      end[which(level <= 0 & mass_of(trend)[[1L]] > 0)] <- -Inf
      replace(end, which(level > 1), Inf)
    }
    reached <- lapply(angles, function(angle) {
      reach(level_at(score * cos(angle)), score * sin(angle) / (1 - used / size))
    })
    reached <- c(reached, list(reach(ranked_levels(level_at(0), size, score), 0)))
    c(t(do.call(if (score < 0) pmin else pmax, reached)))
  }, double(nrow(rows$designs$location) * length(p)))
  outward(matrix(ends, ncol = length(scores)), bounds_of(trend))
}

# The limit, at a normal `score`, of the share of `size` rows that lie under each level.
ranked_levels <- function(levels, size, score) {
  inside <- which(levels > 0 & levels < 1)
  under <- size * levels[inside]
  replace(levels, inside, stats::qbeta(stats::pnorm(score), under + 0.5, size - under + 0.5))
}

# The family may not be the truth. Where the residuals put a centile elsewhere, the limit on that
# side starts from there. This gives a function that moves levels so, if that is towards `side`.
level_misfit <- function(trend) {
  rows <- inner_rows(trend)
  weights <- trend$weights[rows]
  size <- sum(weights)
  inner <- replace(unwidened(trend), "mass", list(NULL))
  inner$designs <- inner$designs[core_parts(trend)]
  residuals <- trend_residuals(inner, even_spread(length(rows)))[rows]
  residuals <- clamp(residuals, -8, 8) / sqrt(1 - freedom_of(trend, "location") / size)
  order <- order(residuals)
  shares <- (cumsum(weights[order]) - weights[order] / 2) / size
  function(levels, side) {
    # Beyond the outermost rows, the departure at them is carried on.
    seen <- clamp(levels, 2 / size, 1 - 2 / size)
    departure <- stats::approx(shares, residuals[order], seen, rule = 2L, ties = "ordered")$y -
      stats::qnorm(seen)
    # A departure well within its own sampling error is left out.
    noise <- seen * (1 - seen) / size / stats::dnorm(stats::qnorm(seen))^2
    counted <- pmax(1 - 0.15 * noise / departure^2, 0) * (departure * side > 0)
    stats::pnorm(stats::qnorm(levels) + counted * departure)
  }
}

# A function that gives the level of each centile among the values between the bounds, with the
# masses moved by a number of standard errors in the way that raises it most.
inner_levels <- function(trend, rows, p) {
  p <- matrix(p, nrow(rows$designs$location), length(p), byrow = TRUE)
  if (!has_mass_terms(trend)) {
    return(function(score) p)
  }
  parts <- mass_parts(trend)
  odds <- mass_odds(trend, rows, trend$coefficients)[c(row(p)), , drop = FALSE]
  errors <- do.call(cbind, lapply(parts, function(part) {
    design <- rows$designs[[part]]
    names <- coefficient_names(trend, part)
    sqrt(rowSums((design %*% trend$covariance[names, names]) * design))[c(row(p))]
  }))
  level <- function(odds) {
    shares <- mass_shares(trend, odds)
    (p - shares[, "lower"]) / (1 - rowSums(shares))
  }
  slopes <- do.call(cbind, lapply(seq_along(parts), function(j) {
    c(level(odds + 1e-3 * errors * (col(odds) == j)) - level(odds))
  }))
  direction <- slopes / pmax(sqrt(rowSums(slopes^2)), 1e-300)
  function(score) level(moved_odds(odds, errors, score * direction))
}

# Wilson's limit, for the number of trials that would give the log odds this error. Unlike a step
# along the log odds, it stays sensible where all the rows of a group lie on the bound.
moved_odds <- function(odds, errors, scores) {
  odds <- clamp(odds, -25, 25)
  share <- stats::plogis(odds)
  variance <- (errors * stats::dlogis(odds))^2
  pull <- scores^2 * errors^2 * stats::dlogis(odds)
  step <- sign(scores) * sqrt(scores^2 * variance + pull^2 / 4)
  stats::qlogis(clamp((share + pull / 2 + step) / (1 + pull), 0, 1))
}

# On an edge of the family a predictor of the shape has no finite error, so beyond these moves it
# keeps to the tangent.
most_moves <- c(location = Inf, scale = Inf, skew = 0.5, gap = 0, tail = 0.5)

# The quantiles at a matrix of levels, on the scale of the coefficients, moved by a number of their
# standard `errors`. An outer centile moves faster outward than inward as the predictors change, so
# it is moved both along its tangent and with them, and the further one counts.
moved_centiles <- function(trend, rows, levels, errors) {
  parts <- core_parts(trend)
  predictors <- trend_predictors(trend, rows)[c(row(levels)), , drop = FALSE]
  centre <- predictors[, "location"]
  predictors[, "location"] <- 0
  inner <- function(predictors) at_sets("q", c(levels), linked_sets(inner_fit(trend), predictors))
  at <- inner(predictors)
  step <- 1e-6
  slopes <- do.call(cbind, lapply(stats::setNames(nm = parts), function(part) {
    change <- outer(rep(step, length(at)), trend_parts == part)
    switch(part, location = 1 + 0 * at, scale = at, (inner(predictors + change) - at) / step)
  }))
  names <- lapply(stats::setNames(nm = parts), coefficient_names, trend = trend)
  # The covariance of each predictor with the centile.
  pulls <- do.call(cbind, lapply(parts, function(a) {
    rowSums(slopes * do.call(cbind, lapply(parts, function(b) {
      block <- trend$covariance[names[[a]], names[[b]], drop = FALSE]
      rowSums((rows$designs[[a]] %*% block) * rows$designs[[b]])[c(row(levels))]
    })))
  }))
  moves <- errors * pulls / sqrt(pmax(rowSums(pulls * slopes), 1e-300))
  curved <- t(clamp(t(moves), -most_moves[parts], most_moves[parts]))
  predictors[, parts] <- predictors[, parts] + curved
  further <- if (errors < 0) pmin else pmax
  moved <- further(
    at + rowSums(moves * slopes), inner(predictors) + rowSums((moves - curved) * slopes),
    na.rm = TRUE
  )
  matrix(centre + ifelse(is.infinite(at), at, moved), nrow(levels), ncol(levels))
}
