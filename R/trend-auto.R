# What `method = "auto"` chooses for a trend: counts, point masses, and the terms that they follow.

# A heap between the bounds gets a share of its own if it holds this much, or if it is 0. A smaller
# one is better placed by the centre of its row than by a regression of its own.
least_heap <- 0.1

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
    none <- list(at = double(), walls = trend$bounds, pointed = FALSE)
    return(fit_alone(with_places(trend, none, given)))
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
