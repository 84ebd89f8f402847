# The automatic trend, and what it chooses for a base of errors: its point masses, and the terms
# that they follow.

# A heap between the bounds gets a share of its own if it holds this much, or if it is 0. A smaller
# one is better placed by the centre of its row than by a regression of its own.
least_heap <- 0.1

# A series that was not declared is known by its residuals, so it takes a second fit.
automatic_trend <- function(frame, settings) {
  check_automatic(frame, settings)
  trend <- best_base(frame, settings)
  correlation <- if (frame$scheme$series) plain_correlation(trend_residuals(trend))
  if (is.null(correlation)) {
    return(trend)
  }
  frame$scheme$design <- series_design(correlation)
  best_base(frame, settings)
}

check_automatic <- function(frame, settings) {
  if (any(c("alpha", "x0") %in% names(settings$fixed))) {
    abort(
      "An automatic trend chooses its own scale, so `fixed` can hold only g, h and gamma. To hold ",
      "alpha or x0, use `method = \"joint\"`."
    )
  }
  if (has_terms(frame, "gap") || has_terms(frame, "tail")) {
    abort(
      "The errors of an automatic trend have a shape of their own, which terms can only skew. For ",
      "terms in `gap` or `tail`, use `method = \"joint\"`."
    )
  }
  cluster <- frame$scheme$cluster
  for (smooth in Filter(\(smooth) inherits(smooth, "random.effect"), stated_smooths(frame))) {
    levels <- frame$covariates[intersect(smooth$term, names(frame$covariates))]
    nested <- vapply(Filter(Negate(is.numeric), levels), function(level) {
      !is.null(cluster) && all(cluster == cluster[match(level, level)])
    }, NA)
    if (any(nested)) {
      abort(
        "With `cluster` the centiles are those of a new subject, and with ", smooth$label,
        " those of a known one. Give one of the two."
      )
    }
  }
}

best_base <- function(frame, settings) {
  progress <- new_progress(3L)
  on.exit(progress$close())
  trend <- automatic_start(frame, settings)
  progress$update(1L)
  if (!has_any_terms(frame)) {
    none <- list(at = double(), walls = trend_bounds(trend), pointed = FALSE)
    return(fit_alone(with_places(trend, none)))
  }
  fits <- candidate_fits(trend, progress)
  refitted_with_doubt(if (length(fits) == 1L) fits[[1L]] else best_fit(fits))
}

# A fitted base of errors for each way to place the point masses.
error_fits <- function(trend) {
  layouts <- lapply(possible_places(trend), with_plateau, trend = trend)
  usable <- Filter(has_room, layouts)
  if (length(usable) == 0L) {
    return(list(fit_alone(layouts[[1L]])))
  }
  lapply(usable, function(layout) {
    best <- best_scale(layout, is.null(trend$base$tuning$settings$bounds))
    fit_working(best$trend, best$rough)
  })
}

# As with_places(), with a further mass past the end of the follow-up if some rows never fail.
with_plateau <- function(places, trend) {
  open <- places$walls[2L] == Inf & seen_ends(trend_response(trend))[2L] < Inf
  if (!open || length(places$at) >= most_joint_masses) {
    return(with_places(trend, places))
  }
  plateau <- with_places(trend, replace(places, "at", list(c(places$at, Inf))))
  # A `mass` that the user gave has no other place.
  if (!is.null(trend$frame$formulas$mass) && length(places$at) == 0L) {
    return(plateau)
  }
  plain <- with_places(trend, places)
  if (has_room(plateau) && gains_by_plateau(plain, plateau)) plateau else plain
}

# A base with its predictors, and the response as the automatic fit would read it. `ends` take
# the place of the floor and the ceiling that it would find.
automatic_start <- function(frame, settings, ends = NULL) {
  trend <- list(frame = frame)
  data <- response_data(frame, trend_response(trend))
  data$sample$unit <- frame$unit
  data$sample$ends <- ends
  chosen <- c(list(method = "auto"), settings)
  if (has_any_terms(frame) && is.null(settings$discrete) && is_small_count(data$sample)) {
    chosen$discrete <- TRUE
  }
  recording <- recording_of(new_job(data, chosen, frame$label))
  formulas <- c(location = "location", scale = "scale", skew = shape_formula(frame, "skew"))
  formulas <- formulas[c(TRUE, TRUE, has_terms(frame, formulas[["skew"]]))]
  trend$base <- new_base(
    lapply(formulas, new_predictor, frame = frame),
    c(recording[c("bounds", "discrete")], damped = TRUE, contained = TRUE),
    list(settings = settings, corrected = TRUE)
  )
  worth <- weighed_size(trend) / sum(frame$weights)
  trend$base$reading <- list(recording = recording, worth = worth)
  trend$base$link$exposure <- is_exposure(trend)
  trend
}

# Fits a base again with the scale and the masses that it has chosen. Other terms may leave other
# groups unseen.
refit_automatically <- function(trend) {
  refitted_with_doubt(fit_base(with_unseen_groups(without(trend, "refinement"))))
}

has_any_terms <- function(frame) {
  any(vapply(names(frame$designs), has_terms, NA, frame = frame)) || any(frame$offset != 0)
}

# The places of the masses, in one way or two, with the `walls` that are a floor and a ceiling.
# Counts may reach a wall as they reach any other number, or have a share on it that follows its own
# course. A heap next to a wall is only the slope of such counts.
possible_places <- function(trend) {
  fit <- trend$base$reading$recording
  masses <- point_masses(fit)
  at <- masses$at
  exact <- fit$sample$kind == "exact"
  if (exact && is_pointed(fit)) {
    return(list(list(at = rev(at), walls = fit$bounds, pointed = TRUE)))
  }
  ends <- if (exact && length(at) > 0L) range(meanings(fit)$value) else fit$bounds
  walls <- ifelse(ends %in% at & is.null(trend$base$tuning$settings$bounds), ends, fit$bounds)
  if (is_exposed(trend)) walls <- c(0, Inf)
  next_to <- function(values) is_discrete(fit) & ((at - 1) %in% values | (at + 1) %in% values)
  large <- at %in% c(0, ends) | masses$mass >= least_heap
  kept <- at %in% walls | (large & !next_to(intersect(walls, at)))
  # A heap would not grow with an exposure, and censored rows can share only so many masses.
  if (is_exposed(trend) && 0 %in% at) kept <- at == 0
  places <- rank(-(kept * masses$mass + at %in% walls), ties.method = "first")
  kept <- kept & (exact | places <= most_joint_masses)
  reached <- at %in% walls & next_to(trend$frame$y) & is.null(trend$frame$formulas$mass)
  lapply(unique(list(kept & !reached, kept)), function(used) {
    list(at = at[used], walls = walls, pointed = FALSE)
  })
}

# A predictor that was given no formula borrows the terms of the location.
with_places <- function(trend, places) {
  at <- places$at
  trend$base$link$bounds <- places$walls
  trend$base$reading$meant <- meant_rows(trend, at)
  bounded <- intersect(places$walls, at[!places$pointed])
  named <- named_places(c(bounded, setdiff(at, bounded)), length(bounded) == 2L)
  trend <- with_masses(trend, named, places$pointed)
  trend$base$masses$joint <- needs_joint_masses(trend)
  for (part in if (is.null(trend$frame$formulas$mass)) mass_parts(trend)) {
    trend <- with_borrowed_terms(trend, part, mass_outcome(trend, part)$counts)
  }
  if (has_any_terms(trend$frame)) trend <- with_unseen_groups(trend)
  # A spread that followed the terms would move the mean of amounts away from their rate.
  if (is.null(trend$frame$formulas$scale) && !has_exposed_mass(trend) && has_room(trend)) {
    trend <- with_borrowed_terms(trend, "scale", inner_rows(trend))
  }
  trend
}

# Whether the rows that lie on no mass can show the terms of the centre. If the masses leave too
# few, the terms are left to them, unless an exposure ties the two together.
has_room <- function(trend) {
  if (!any(is.finite(mass_places(trend))) || has_exposed_mass(trend)) {
    return(check_rows(trend, spare = 2L) && check_exact_rows(trend))
  }
  rows <- inner_rows(trend)
  sum(rows) >= 2 * unpenalised_size(trend) + 3 && length(unique(trend$frame$y[rows])) > 1L
}

# Refuses too few uncensored rows. Rows that are all censored on one side cannot stop the centre
# from passing exactly through the others.
check_exact_rows <- function(trend) {
  open <- is.infinite(trend_response(trend)[inner_rows(trend), 1:2, drop = FALSE])
  exact <- sum(rowSums(open) == 0)
  smooths <- vapply(part_smooths(trend, "location"), `[[`, 0, "size")
  terms <- part_size(trend, "location") - sum(smooths - 1) - length(unseen_groups(trend))
  if (sum(colSums(open) > 0) == 1L && exact <= terms && sum(trend$frame$weights) <= 100 * terms) {
    abort(
      "Only ", counted(exact, "row"), if (exact == 1) " is" else " are",
      " not censored, which cannot ",
      "show both the spread and ", counted(terms, "coefficient"), ". Use fewer terms."
    )
  }
  TRUE
}

# Fits a base whose continuous part has no terms, and so is the automatic fit of the response. Its
# coefficients are the median and the spread of the logistic law that has the same quartiles.
fit_alone <- function(trend) {
  # The few rows that are left cannot share a likelihood with the masses.
  trend$base$masses$joint <- FALSE
  recording <- trend$base$reading$recording
  data <- recording[c("sample", "observed")]
  fit <- trend$base$errors <- fit_job(new_job(data, recording$settings, trend$frame$label))
  trend$base$link[c("bounds", "centred")] <- list(fit$bounds, FALSE)
  landmarks <- function(sets) {
    quartiles <- rescaled(across_sets("q", 1:3 / 4, continuous_sets(sets)), trend)
    cbind(quartiles[, 2L], log((quartiles[, 3L] - quartiles[, 1L]) / (2 * log(3))))
  }
  names <- coefficient_names(trend, core_parts(trend))
  own <- match(c("location:(Intercept)", "scale:(Intercept)"), names)
  known <- !is.na(own) & !is_pointed_trend(trend) & !on_levels(fit)
  coefficients <- stats::setNames(rep(NA_real_, length(names)), names)
  covariance <- outer(coefficients, coefficients)
  coefficients[own[known]] <- landmarks(fitted_set(fit))[known]
  if (any(known) && plain_size(fit$sample) >= 1.5) {
    covariance[own[known], own[known]] <- stats::cov(landmarks(drawn_laws(fit, 200L)))[known, known]
  }
  trend$base$link$typical <- unname(c(ifelse(known, coefficients[own], 0), 0, 0, 0))
  if (length(mass_parts(trend)) == 0L) class(trend$base) <- "sample_base"
  with_likelihood(with_unseen_placed(with_error_freedom(finished_base(trend, list(
    coefficients = coefficients, covariance = covariance, edf = 1 * !is.na(coefficients),
    converged = fit$converged
  )))))
}

# The law of the errors has a location and a spread of its own, in place of the two intercepts. Its
# point masses count too, unless they have coefficients.
with_error_freedom <- function(trend) {
  base <- trend$base
  errors <- if (length(mass_parts(trend)) == 0L) base$errors else continuous_part(base$errors)
  own <- sum(base$edf[!grepl("^(location|scale):[(]Intercept[)]$", names(base$edf))])
  trend$base$df <- own + if (is_pointed_trend(trend)) 0 else degrees_of_freedom(errors)
  trend
}
