# What `method = "auto"` chooses for a trend: its point masses, and the scale of its response.

# A heap between the bounds gets a share of its own if it holds this much, or if it is 0. A smaller
# one is better placed by the centre of its row than by a regression of its own.
least_heap <- 0.1

# A scale must gain so much in the log of its score for each row, summed over the rows. The
# coefficients are then as plain as the data allow.
scale_costs <- c(`1` = 0, `0` = 0.5, `0.5` = 3)

# Small counts are judged by a likelihood that dislikes their skew on the log scale, though the errors
# will follow it. So for them another scale must also gain this much for each row.
count_cost <- 0.03

# Beyond so many rows, a part of them chooses the scale.
most_judging_rows <- 4000

# `given` has the arguments that the user gave, from `bounds`, `discrete`, `family` and `fixed`, and
# for `scale` and `mass` only TRUE.
automatic_trend <- function(trend, given) {
  progress <- new_progress(3L)
  on.exit(progress$close())
  trend$settings <- c(list(method = "auto"), given[intersect(names(given), setting_names)])
  data <- response_data(trend, trend_response(trend))
  data$sample$unit <- trend$unit
  if (has_terms(trend) && is.null(given$discrete) && is_small_count(data$sample)) {
    trend$settings$discrete <- TRUE
  }
  trend$marginal <- fit_job(new_job(data, trend$settings, trend$label))
  trend[c("bounds", "discrete")] <- trend$marginal[c("bounds", "discrete")]
  trend$worth <- weighed_size(trend) / sum(trend$weights)
  progress$update(1L)
  if (!has_terms(trend)) {
    return(fit_alone(with_places(trend, list(at = double(), walls = trend$bounds, pointed = FALSE), given)))
  }
  layouts <- lapply(possible_places(trend, given), with_places, trend = trend, given = given)
  usable <- Filter(has_room, layouts)
  if (length(usable) == 0L) {
    return(fit_alone(layouts[[1L]]))
  }
  fits <- lapply(seq_along(usable), function(i) {
    best <- best_scale(usable[[i]], is.null(given$bounds))
    progress$update(1 + (2 * i - 1) / length(usable))
    on.exit(progress$update(1 + 2 * i / length(usable)))
    fit_automatically(best$trend, best$found)
  })
  # A share that follows its own course must pay for its coefficients, by Schwarz's criterion.
  criteria <- vapply(fits, function(fit) {
    log(fit$n * fit$worth) * sum(fit$edf) / 2 - fit$loglik * fits[[1L]]$worth
  }, 0)
  fits[[which.min(replace(criteria, is.na(criteria), Inf))]]
}

# Terms spread counts out, so that they tie too seldom to be known as counts by that alone. Whole
# numbers are therefore also counts if a tenth of them lie below this.
small_count <- 30

is_small_count <- function(sample) {
  if (sample$kind != "exact" || sample$x[1L] < 0 || any(sample$x %% 1 != 0)) {
    return(FALSE)
  }
  sum(sample$weight[sample$x < small_count]) >= sample$n / 10 && tied_step(sample) == 1
}

has_terms <- function(trend) {
  any(vapply(trend$designs, function(x) !identical(colnames(x), "(Intercept)"), NA)) ||
    any(trend$offset != 0)
}

# Kish's, where the weights are for sampling.
weighed_size <- function(trend) {
  if (is_sampled(trend)) sum(trend$weights)^2 / sum(trend$weights^2) else sum(trend$weights)
}

# The places of the masses, in one way or two, with the `walls` that are a floor and a ceiling.
# Counts may reach a wall as they reach any other number, or have a share on it that follows its own
# course. A heap next to a wall is only the slope of such counts.
possible_places <- function(trend, given) {
  fit <- trend$marginal
  masses <- point_masses(fit)
  at <- masses$at
  exact <- fit$sample$kind == "exact"
  if (exact && is_pointed(fit)) {
    return(list(list(at = rev(at), walls = fit$bounds, pointed = TRUE)))
  }
  ends <- if (exact && length(at) > 0L) range(meanings(fit)$value) else fit$bounds
  walls <- ifelse(ends %in% at & is.null(given$bounds), ends, fit$bounds)
  next_to <- function(values) is_discrete(fit) & ((at - 1) %in% values | (at + 1) %in% values)
  large <- exact & (at %in% c(0, ends) | masses$mass >= least_heap)
  kept <- at %in% walls | (large & !next_to(intersect(walls, at)))
  reached <- at %in% walls & next_to(trend$y) & is.null(given$mass)
  lapply(unique(list(kept & !reached, kept)), function(used) {
    list(at = at[used], walls = walls, pointed = FALSE)
  })
}

with_places <- function(trend, places, given) {
  at <- places$at
  trend[c("bounds", "pointed")] <- places[c("walls", "pointed")]
  bounded <- intersect(trend$bounds, at[!trend$pointed])
  trend$places <- named_places(c(bounded, setdiff(at, bounded)), length(bounded) == 2L)
  trend$meant <- meant_rows(trend, at)
  if (length(at) == 0L && identical(colnames(trend$designs$mass), "(Intercept)")) {
    for (field in c(part_fields, "formulas")) trend[[field]]["mass"] <- NULL
  }
  trend <- with_masses(trend)
  for (part in if (is.null(given$mass)) mass_parts(trend)) {
    trend <- with_borrowed_terms(trend, part, mass_outcome(trend, part)$counts)
  }
  if (is.null(given$scale) && has_room(trend)) {
    trend <- with_borrowed_terms(trend, "scale", inner_rows(trend))
  }
  trend
}

# Whether the rows that lie on no mass can show the terms of the centre. If the masses leave too
# few, the terms are left to them.
has_room <- function(trend) {
  if (length(mass_places(trend)) == 0L) {
    return(check_rows(trend, spare = 2L))
  }
  rows <- inner_rows(trend)
  sum(rows) >= 2 * unpenalised_size(trend) + 3 && length(unique(trend$y[rows])) > 1L
}

# A log offset is meant for the log scale, and any other for the plain one.
possible_powers <- function(trend, free) {
  location <- trend$parts$location
  offsets <- term_variables(location)[attr(location, "offset")]
  if (!free || !is_bounded(trend)) {
    return(0)
  }
  if (length(offsets) > 0L) {
    logged <- vapply(offsets, function(offset) called_name(offset[[2L]]) == "log", NA)
    return(if (all(logged)) 0 else 1)
  }
  c(1, 0, if (is.finite(trend$bounds[1L])) 0.5)
}

# The knee lies well below the values, so that the scale is the plain power where they are.
with_power <- function(trend, power) {
  y <- middles(clamp(meant_response(trend), trend$bounds[1L], trend$bounds[2L]))[inner_rows(trend)]
  room <- pmin(y - trend$bounds[1L], trend$bounds[2L] - y)
  trend$power <- power
  trend$knee <- if (power > 0) stats::quantile(room[room > 0], 0.1, names = FALSE)^power / 10 else 0
  trend
}

# The `trend` on the scale that predicts best, and what its rough fit `found` if that took all rows.
best_scale <- function(trend, free) {
  powers <- possible_powers(trend, free)
  candidates <- lapply(powers, with_power, trend = trend)
  if (length(powers) == 1L) {
    return(list(trend = candidates[[1L]]))
  }
  inner <- which(inner_rows(trend))
  spaced <- round(seq(1, length(inner), length.out = min(length(inner), most_judging_rows)))
  whole <- length(spaced) == length(inner)
  judged <- if (whole) trend else some_rows(trend, sort(inner[order(trend$y[inner])[spaced]]))
  # A likelihood is to judge how the terms act, and not the skew of the errors.
  if (is_coarse(trend) && is.null(trend$designs[["skew"]])) {
    judged$designs$skew <- cbind(`(Intercept)` = rep(1, length(judged$y)))
    whole <- FALSE
  }
  bases <- trend_bases(judged)
  found <- lapply(candidates, function(candidate) {
    judged[c("power", "knee")] <- candidate[c("power", "knee")]
    found <- rough_working(judged, bases)
    c(found, left_out_score = left_out_score(judged, found))
  })
  scores <- vapply(found, `[[`, 0, "left_out_score")
  costs <- scale_costs[as.character(powers)] +
    count_cost * sum(found[[1L]]$problem$weights) * (is_coarse(trend) & is_discrete(trend) & powers > 0)
  best <- which.max(replace(scores, is.na(scores), -Inf) - costs)
  list(trend = candidates[[best]], found = if (whole) found[[best]])
}

is_coarse <- function(trend) {
  !is.null(trend[["censored"]]) || (is_discrete(trend) && stats::IQR(trend$y) < coarse_range)
}

coarse_range <- 6

judged_levels <- c(0.025, 0.1, 0.5, 0.9, 0.975)

# How well the centiles hold the rows that were left out, by the pinball loss. That takes the errors
# as they are, whereas the working likelihood would favour the scale on which they are logistic.
# Counts and censored rows are too coarse for that, and leave only the likelihood.
left_out_score <- function(trend, found) {
  problem <- found$problem
  found <- with_sandwich(found, problem, trend, working_core(problem, found))
  weights <- problem$weights
  y <- meant_response(trend)[problem$rows, , drop = FALSE]
  if (is_coarse(trend)) {
    exact <- y[, "left"] == y[, "right"]
    slopes <- rescaled(rescaled(y[exact, "left"], trend), trend, "slope") - log(problem$unit)
    return(sum(weights * found$left_out$likelihood) + sum(weights[exact] * slopes))
  }
  y <- middles(clamp(y, trend$bounds[1L], trend$bounds[2L]))
  predictors <- left_out_predictors(trend, found)
  links <- core_links(replace(trend, "typical", list(typical_row(predictors, weights))))
  errors <- cpp_place(y, t(predictors), links, TRUE)
  order <- order(errors)
  shares <- (cumsum(weights[order]) - weights[order] / 2) / sum(weights)
  marks <- stats::approx(shares, errors[order], judged_levels, rule = 2L, ties = "ordered")$y
  miss <- y - cpp_place(rep(marks, each = length(y)), t(predictors), links, FALSE)
  losses <- weights * miss * (rep(judged_levels, each = length(y)) - (miss < 0))
  -sum(weights) * mean(log(pmax(colSums(matrix(losses, length(y))), .Machine$double.xmin)))
}
