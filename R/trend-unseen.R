# Groups in which nothing was seen: all their rows are non-detects, or zeros, or survivors. Their
# likelihood keeps rising as their predictor moves away, so it has no mode and no normal law. They
# are left out of the fit. Each is then placed by its own rows, as Clopper and Pearson place a share
# of none.
#
# The `unseen` of a base has the `rows` that are left out, and for each of its `groups`
#   label, cell   its name and its rows
#   rows          those that are in no earlier group
#   side          -1 or 1, for the way in which its likelihood rises
#   moves         for each predictor that it moves, a `direction` in the coefficients that adds 1 in
#                 its rows alone, and the `contrast` that gives its place
#   centre        for a location of errors, the place at which its limits would be the middle error
#   shift, shifts its estimated place, and those that its rows exclude at each of `unseen_scores`

seen_rows <- function(trend) {
  rows <- trend$base[["unseen"]]$rows
  if (is.null(rows)) rep(TRUE, length(trend$frame$y)) else !rows
}

unseen_groups <- function(trend) trend$base[["unseen"]]$groups

# The trend with the rows of the `chosen` unseen groups put back among those that are fitted.
with_groups_seen <- function(trend, chosen) {
  groups <- Filter(Negate(chosen), unseen_groups(trend))
  rows <- seq_along(trend$frame$y) %in% unlist(lapply(groups, `[[`, "rows"))
  trend$base$unseen <- if (any(rows)) list(rows = rows, groups = groups)
  trend
}

# For each row, the sign of the move of the location along which its likelihood rises for ever, or 0
# if there is none.
open_sides <- function(trend) {
  y <- meant_response(trend)
  levels <- trend_levels(trend)$seen
  ends <- if (is.null(levels)) trend_bounds(trend) else range(levels)
  (y[, "right"] >= ends[2L]) - (y[, "left"] <= ends[1L])
}

with_unseen_groups <- function(trend) {
  trend$base$unseen <- NULL
  groups <- c(massed_groups(trend), open_groups(trend))
  out <- logical(length(trend$frame$y))
  for (i in seq_along(groups)) {
    rows <- groups[[i]]$rows
    groups[[i]]$rows <- rows[!out[rows]]
    out[rows] <- TRUE
  }
  # The other rows must still show something.
  if (any(out) && length(unique(trend$frame$y[inner_rows(trend) & !out])) > 1L) {
    groups <- Filter(function(group) length(group$rows) > 0L, groups)
    trend$base$unseen <- list(rows = out, groups = groups)
  }
  trend
}

# The groups whose rows may all lie on the first mass. A shrunken share learns from all groups, so a
# group counts here only if chance cannot explain it.
massed_groups <- function(trend) {
  if (length(mass_parts(trend)) == 0L) {
    return(NULL)
  }
  near <- near_masses(trend)[, 1L]
  cells <- linear_cells(trend)
  surprise <- -log(stats::weighted.mean(near, trend$frame$weights)) * likelihood_weights(trend)
  least <- if (is.null(trend$frame$formulas$mass)) log(40 * length(cells)) else 0
  cells <- Filter(function(rows) all(near[rows]) && sum(surprise[rows]) > least, cells)
  exposed <- has_exposed_mass(trend)
  movable_groups(
    trend, cells, rep(1 - 2 * exposed, length(cells)), c("mass", if (exposed) "location")
  )
}

# The groups whose rows are all censored on one side.
open_groups <- function(trend) {
  sides <- open_sides(trend) * inner_rows(trend)
  cells <- if (any(sides != 0)) linear_cells(trend)
  sides <- vapply(cells, function(rows) mean(sides[rows]), 0)
  movable_groups(trend, cells[abs(sides) == 1], sides[abs(sides) == 1], "location")
}

# The rows of each level of each linear term whose variables have few values, the finest terms
# first.
linear_cells <- function(trend) {
  covariates <- given_covariates(trend$frame)
  terms <- Filter(\(term) term$part == "location" && !term$penalised, term_table(trend))
  variables <- unique(lapply(terms, function(term) intersect(term$variables, names(covariates))))
  variables <- Filter(function(own) length(own) > 0L && all(is_grouping(own, trend)), variables)
  do.call(c, lapply(variables[order(-lengths(variables))], function(own) {
    cell <- crossed(covariates[own])
    firsts <- covariates[match(levels(cell), cell), own, drop = FALSE]
    labels <- do.call(paste, c(Map(paste, own, "is", lapply(firsts, as.character)), sep = " and "))
    stats::setNames(split(seq_along(cell), cell), labels)
  }))
}

# Factors, and numbers with two values.
is_grouping <- function(names, trend) {
  vapply(names, function(name) {
    !is_continuous(name, trend$frame) || length(unique(trend$frame$covariates[[name]])) <= 2L
  }, NA)
}

# A group for each of the `cells` that the factors of all the `parts` can move alone.
movable_groups <- function(trend, cells, sides, parts) {
  if (length(cells) == 0L) {
    return(NULL)
  }
  size <- length(trend$frame$y)
  members <- vapply(cells, function(rows) 1 * (seq_len(size) %in% rows), double(size))
  directions <- lapply(stats::setNames(nm = parts), group_directions, trend, members)
  groups <- lapply(seq_along(cells), function(i) {
    moves <- lapply(directions, function(all) list(direction = all[, i]))
    list(
      label = names(cells)[i], cell = cells[[i]], rows = cells[[i]], side = sides[[i]],
      moves = moves
    )
  })
  Filter(function(group) !anyNA(unlist(group$moves)), groups)
}

# The coefficients of a part that give each column of `members`, or NA.
group_directions <- function(part, trend, members) {
  known <- names(trend$frame$covariates)
  factors <- known[is_grouping(known, trend)]
  terms <- Filter(function(term) all(term$variables %in% factors), term_table(trend))
  used <- c(paste0(part, ":(Intercept)"), unlist(lapply(terms, `[[`, "coefficients")))
  used <- coefficient_names(trend, part) %in% intersect(used, linear_names(trend))
  decomposition <- qr(trend_rows(trend, parts = part)$designs[[part]][, used, drop = FALSE])
  found <- round(qr.coef(decomposition, members), 12L)
  directions <- matrix(0, length(used), ncol(members))
  directions[used, ] <- na_as_zero(found)
  directions[, colSums(qr.resid(decomposition, members)^2) > 1e-12] <- NA
  directions
}

# The normal scores at which the limits of a group are kept.
unseen_scores <- 0:20 / 4

# Gives each group its estimate and its variance, once the other rows have been fitted.
with_unseen_placed <- function(trend) {
  groups <- unseen_groups(trend)
  if (length(groups) == 0L) {
    return(trend)
  }
  designs <- trend_rows(trend)$designs
  average <- function(part, rows) {
    weights <- trend$frame$weights[rows]
    c(crossprod(designs[[part]][rows, , drop = FALSE], weights)) / sum(weights)
  }
  overall <- lapply(stats::setNames(nm = names(designs)), average, seen_rows(trend))
  # Those of later groups have rows in common with earlier ones, which must be placed after them.
  for (i in rev(seq_along(groups))) {
    group <- groups[[i]]
    # A location of errors is drawn apart from the average row, and so is measured from that.
    relative <- has_errors(trend) && "location" %in% names(group$moves)
    for (part in names(group$moves)) {
      group$moves[[part]]$contrast <- average(part, group$rows) - relative * overall[[part]]
    }
    if (has_errors(trend) && has_borrowed_spread(trend)) {
      apart <- average("scale", group$rows) - overall$scale
      trend <- with_usual_spread(trend, groups[[i]]$cell, apart)
    }
    level <- if (relative) 0 else sum(overall[[part]] * part_coefficients(trend, part))
    shifts <- unseen_shifts(with_group_at(trend, group, level, 0), group, designs)
    group[names(shifts)] <- lapply(shifts, `+`, level)
    error <- abs(stats::approx(unseen_scores, group$shifts, stats::qnorm(0.975))$y - group$shift)
    trend <- with_group_at(trend, group, group$shift, error / stats::qnorm(0.975))
    trend$base$unseen$groups[[i]] <- group
  }
  trend$base$df <- trend$base$df + length(groups)
  trend
}

# The rows of a `cell` that shows nothing are placed for the spread of the average row, so that is
# what they get in every draw. `contrast` is how far their terms lie from those of that row.
with_usual_spread <- function(trend, cell, contrast) {
  direction <- c(group_directions("scale", trend, cbind(1 * seq_along(trend$frame$y) %in% cell)))
  if (anyNA(direction)) {
    return(trend)
  }
  with_group_at(
    trend, list(moves = list(scale = list(direction = direction, contrast = contrast))), 0, 0
  )
}

# The `direction` and the `contrast` of a group over the coefficients with these names, with a
# column for each predictor that it moves.
group_moves <- function(trend, group, names) {
  lapply(c(direction = "direction", contrast = "contrast"), function(field) {
    matrix(nrow = length(names), vapply(names(group$moves), function(part) {
      values <- group$moves[[part]][[field]][match(names, coefficient_names(trend, part))]
      na_as_zero(values)
    }, double(length(names))))
  })
}

# Puts a group at `shift`, with a standard `error` that is its own.
with_group_at <- function(trend, group, shift, error) {
  base <- trend$base
  moves <- group_moves(trend, group, names(base$coefficients))
  direction <- rowSums(moves$direction)
  known <- !is.na(base$coefficients) | direction != 0
  removed <- function(x) x - moves$direction %*% crossprod(moves$contrast, x)
  coefficients <- c(removed(na_as_zero(base$coefficients))) + shift * direction
  covariance <- removed(t(removed(na_as_zero(base$covariance)))) + error^2 * tcrossprod(direction)
  trend$base$edf[is.na(base$coefficients) & known] <- 1
  trend$base$coefficients[known] <- coefficients[known]
  trend$base$covariance[known, known] <- covariance[known, known]
  trend
}

# From a trend that has the group at the average row. The number of rows that were expected to show
# something is minus the log of the chance that none does. Its estimate is that of the average row
# where this is small, and otherwise Jeffreys's half.
unseen_shifts <- function(trend, group, designs) {
  offset <- row_offsets(trend$frame, group$rows)
  designs <- lapply(designs, function(design) design[group$rows, , drop = FALSE])
  predictors <- trend_predictors(trend, list(designs = designs, offset = offset))
  y <- meant_response(trend)[group$rows, , drop = FALSE]
  weights <- likelihood_weights(trend)[group$rows]
  step <- 1
  centre <- 0
  if (moves_errors(trend, group)) {
    step <- mean(exp(predictors[, "scale"]))
    centre <- mean(rescaled(y[, 1L + (group$side < 0)], trend) - predictors[, "location"])
  }
  loglik <- function(shifts) {
    each <- rep(seq_along(weights), length(shifts))
    moved <- predictors[each, , drop = FALSE]
    moved[, names(group$moves)] <- moved[, names(group$moves)] + rep(shifts, each = length(weights))
    terms <- zero_likelihoods(trend, y, moved) %||%
      row_likelihoods(y[each, , drop = FALSE], predictor_sets(trend, moved))
    sums <- c(weights %*% matrix(terms, length(weights)))
    replace(sums, is.na(sums), -Inf)
  }
  far <- centre + group$side * 1e4 * step
  best <- max(loglik(centre + group$side * step * c(30, 60, 100)))
  # The fine steps lie about where one row is expected, which a few coarse ones find.
  coarse <- centre - group$side * step * c(-80, -40, -20, -10, -5, 0)
  near <- max(sum(best - loglik(coarse) < 1), 1L)
  shifts <- coarse[near] - group$side * step * c(-20, -10, -5, 0:160 / 2)
  # The walk ends once the rows exclude a shift beyond the last of `unseen_scores`.
  logs <- double()
  for (some in split(shifts, seq_along(shifts) %/% 16L)) {
    logs <- c(logs, loglik(some))
    if (best - logs[length(logs)] > 20) break
  }
  shifts <- shifts[seq_along(logs)]
  expected <- log(clamp(cummax(best - logs), 1e-300, 1e300))
  at <- function(x) stats::approx(expected, shifts, log(x), rule = 2L, ties = max)$y
  average <- max(best - loglik(0), 1e-300)
  list(
    shift = at(1 / (2 + 1 / average)), far = far, centre = centre,
    shifts = at(-stats::pnorm(-unseen_scores, log.p = TRUE))
  )
}

# Gives each group draws of its own in `deviations`, whose columns are the coefficients with these
# `names`. Half of them are as far off as can be, since no row excludes that.
with_unseen_draws <- function(deviations, trend, names) {
  groups <- unseen_groups(trend)
  normals <- cpp_normals(nrow(deviations), length(names) + length(groups))
  for (i in rev(seq_along(groups))) {
    group <- groups[[i]]
    moves <- group_moves(trend, group, names)
    scores <- normals[, length(names) + i]
    scores <- stats::qnorm(rank(scores) / (length(scores) + 1))
    shifts <- stats::approx(unseen_scores, group$shifts, scores, yleft = group$far, rule = 2L)$y
    if (moves_errors(trend, group)) shifts <- shifts + error_moves(trend, group, shifts)
    change <- shifts - group$shift - deviations %*% moves$contrast
    deviations <- deviations + tcrossprod(change, moves$direction)
  }
  deviations
}

moves_errors <- function(trend, group) {
  has_errors(trend) && identical(names(group$moves), "location")
}

# The rows of a group bound its share whatever the law of the errors. So each draw of its place
# moves as far as that draw's errors lie from the fitted ones, at that share.
error_moves <- function(trend, group, shifts) {
  errors <- trend$base$errors
  rows <- trend_predictors(trend)[group$rows, , drop = FALSE]
  spread <- mean(relative_spreads(trend, rows))
  places <- (group$centre - shifts) / spread
  shares <- at_fit("p", outward(places, bounds_of(errors)), continuous_part(errors))
  drawn <- at_sets("q", shares, continuous_sets(drawn_laws(errors, length(shifts))))
  moves <- spread * (places - inward(drawn, bounds_of(errors)))
  ifelse(is.finite(moves) & shares > 0 & shares < 1, moves, 0)
}

# A number for each of `rows`, which differs between those in different groups.
group_keys <- function(trend, rows) {
  keys <- Map(function(group, i) {
    part <- names(group$moves)[1L]
    round(c(rows$designs[[part]] %*% group$moves[[part]]$direction), 6L) * sin(i)
  }, unseen_groups(trend), seq_along(unseen_groups(trend)))
  Reduce(`+`, keys, 0)
}

# A coefficient that moves a group has no limit on the side where its rows set none.
with_open_coefficients <- function(ends, trend) {
  for (group in unseen_groups(trend)) {
    sides <- group$side * rowSums(group_moves(trend, group, rownames(ends))$direction)
    ends[sides < 0, 1L] <- -Inf
    ends[sides > 0, 2L] <- Inf
  }
  ends
}

unseen_note <- function(trend) {
  labels <- vapply(unseen_groups(trend), `[[`, "", "label")
  if (length(labels) > 0L) {
    paste0(
      "All rows lie at one end of the response ", first_in_words(paste("where", labels), 3L),
      ". They ",
      "set a limit on one side only, so report the limits there and not the estimate. The other ",
      "rows are fitted without them."
    )
  }
}
