# What `method = "auto"` chooses for a trend: its point masses, and the scale of its response.

# A heap between the bounds gets a share of its own if it holds this much, or if it is 0. A smaller
# one is better placed by the centre of its row than by a regression of its own.
least_heap <- 0.1

# A scale must gain so much in the log of its score for each row, summed over the rows. The
# coefficients are then as plain as the data allow.
scale_costs <- c(`1` = 0, `0` = 0.5, `0.5` = 1)

# Beyond so many rows, a part of them chooses the scale.
most_judging_rows <- 4000

# `given` has the arguments that the user gave, from `bounds`, `discrete`, `family` and `fixed`, and
# for `scale` and `mass` only TRUE.
automatic_trend <- function(trend, given) {
  progress <- new_progress(4L)
  on.exit(progress$close())
  trend$settings <- c(list(method = "auto"), given[intersect(names(given), setting_names)])
  data <- response_data(trend, trend_response(trend))
  data$sample$unit <- trend$unit
  trend$marginal <- fit_job(new_job(data, trend$settings, trend$label))
  trend[c("bounds", "discrete")] <- trend$marginal[c("bounds", "discrete")]
  trend$worth <- weighed_size(trend) / sum(trend$weights)
  progress$update(1L)
  if (!has_terms(trend)) {
    return(fit_alone(with_places(trend, double(), given)))
  }
  layouts <- lapply(possible_places(trend, given), with_places, trend = trend, given = given)
  usable <- Filter(has_room, layouts)
  if (length(usable) == 0L) {
    return(fit_alone(layouts[[1L]]))
  }
  progress$update(2L)
  best <- best_candidate(usable, is.null(given$bounds))
  progress$update(3L)
  fit_automatically(best$trend, best$found)
}

has_terms <- function(trend) {
  any(vapply(trend$designs, function(x) !identical(colnames(x), "(Intercept)"), NA)) ||
    any(trend$offset != 0)
}

# Kish's, where the weights are for sampling.
weighed_size <- function(trend) {
  if (is_sampled(trend)) sum(trend$weights)^2 / sum(trend$weights^2) else sum(trend$weights)
}

# The places of the masses, in one way or two. Counts may reach a bound as they reach any other
# number, or have a share on it that follows its own course.
possible_places <- function(trend, given) {
  fit <- trend$marginal
  masses <- point_masses(fit)
  if (is_pointed(fit) && fit$sample$kind == "exact") {
    return(list(structure(masses$at, pointed = TRUE)))
  }
  at <- masses$at
  kept <- at %in% fit$bounds
  if (fit$sample$kind == "exact" && !all(kept)) {
    kept <- kept | at %in% range(meanings(fit)$value) | at == 0 | masses$mass >= least_heap
  }
  beside <- is_discrete(fit) & at %in% fit$bounds & ((at + 1) %in% trend$y | (at - 1) %in% trend$y)
  unique(list(at[kept & !(beside & is.null(given$mass))], at[kept]))
}

# A floor or a ceiling becomes a bound, unless the user has chosen those.
with_places <- function(trend, at, given) {
  trend$pointed <- isTRUE(attr(at, "pointed"))
  if (is.null(given$bounds) && length(at) > 0L && is.null(trend[["censored"]])) {
    ends <- range(meanings(trend$marginal)$value)
    trend$bounds <- ifelse(ends %in% at & !trend$pointed, ends, trend$bounds)
  }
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

# Each layout gets the scale that predicts best, and the likelihood then decides between layouts.
# The result has the `trend`, and what its working fit `found` if that took all the rows.
best_candidate <- function(layouts, free) {
  size <- length(layouts[[1L]]$y)
  spaced <- round(seq(1, size, length.out = min(size, most_judging_rows)))
  rows <- sort(order(layouts[[1L]]$y)[spaced])
  best <- lapply(layouts, function(trend) {
    powers <- possible_powers(trend, free)
    candidates <- lapply(powers, with_power, trend = trend)
    if (length(powers) * length(layouts) == 1L) {
      return(list(trend = candidates[[1L]], likelihood = 0))
    }
    judged <- some_rows(trend, rows)
    if (length(rows) < size && !has_room(judged)) judged <- trend
    bases <- trend_bases(judged)
    found <- lapply(candidates, function(candidate) {
      judged[c("power", "knee")] <- candidate[c("power", "knee")]
      judged_fit(judged, rough_working(judged, bases))
    })
    best <- which.max(vapply(found, `[[`, 0, "score") - scale_costs[as.character(powers)])
    masses <- lapply(if (length(layouts) > 1L) mass_parts(judged), fit_mass, judged)
    list(
      trend = candidates[[best]], found = if (length(judged$y) == size) found[[best]],
      likelihood = (found[[best]]$likelihood + sum(vapply(masses, function(mass) {
        sum(mass$left_out$weights * mass$left_out$likelihood)
      }, 0))) / sum(judged$weights)
    )
  })
  best[[which.max(vapply(best, `[[`, 0, "likelihood"))]]
}

judged_levels <- c(0.025, 0.1, 0.5, 0.9, 0.975)

# Adds the `likelihood` of the rows as they were left out, and the `score` of their centiles. That
# takes the errors as they are, whereas the working likelihood would favour the scale on which they
# are logistic. Censored rows leave only the likelihood.
judged_fit <- function(trend, found) {
  problem <- found$problem
  found <- with_sandwich(found, problem, trend, working_core(problem, found))
  weights <- problem$weights
  y <- meant_response(trend)[problem$rows, , drop = FALSE]
  exact <- y[, "left"] == y[, "right"]
  slopes <- rescaled(rescaled(y[exact, "left"], trend), trend, "slope") - log(problem$unit)
  found$likelihood <- sum(weights * found$left_out$likelihood) + sum(weights[exact] * slopes)
  found$score <- found$likelihood
  if (is.null(trend[["censored"]])) {
    y <- middles(clamp(y, trend$bounds[1L], trend$bounds[2L]))
    predictors <- left_out_predictors(trend, found)
    links <- core_links(replace(trend, "typical", list(typical_row(predictors, weights))))
    errors <- cpp_place(y, t(predictors), links, TRUE)
    order <- order(errors)
    shares <- (cumsum(weights[order]) - weights[order] / 2) / sum(weights)
    marks <- stats::approx(shares, errors[order], judged_levels, rule = 2L, ties = "ordered")$y
    miss <- y - cpp_place(rep(marks, each = length(y)), t(predictors), links, FALSE)
    losses <- matrix(weights * miss * (rep(judged_levels, each = length(y)) - (miss < 0)), length(y))
    found$score <- -sum(weights) * mean(log(pmax(colSums(losses), .Machine$double.xmin)))
  }
  if (is.na(found$score) || found$status > 1) found$score <- -Inf
  found
}
