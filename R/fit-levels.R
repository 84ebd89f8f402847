# A fit on levels: those of an ordered factor or a logical, or a few whole numbers between a floor
# and a ceiling. Each level has a share of its own, and the family has no part in the law.

# The core knows such a fit by this held member of the family, which is the logistic distribution.
idle_family <- c(g = 1, h = 2, gamma = 1, alpha = 1, x0 = 0)

# Numbers are taken as levels on a scale no longer than that from 0 to 10.
longest_scale <- 10

on_levels <- function(fit) {
  is_discrete(fit) && isTRUE(fit[["refine"]]) && all(is.finite(bounds_of(fit))) &&
    identical(fit[["fixed"]], idle_family)
}

all_on_levels <- function(model) all(vapply(laws(model), on_levels, NA))

# The spec of a sample that is fitted on levels, or NULL.
levels_spec <- function(sample, settings) {
  ordinal <- is_ordinal(sample$unit)
  ends <- if (ordinal) range(level_values(sample$unit)) else known_ends(sample)
  usual <- list(
    method = "auto", family = "gs", bounds = ends, F0 = 0.5, refine = TRUE, discrete = TRUE
  )
  if (!is.null(settings$bounds)) settings$bounds <- check_bounds(settings$bounds, sample)
  same <- vapply(names(settings), function(name) {
    length(settings[[name]]) == 0L || identical(settings[[name]], usual[[name]])
  }, NA)
  others <- setdiff(names(settings)[!same], "method")
  if (ordinal) check_level_settings(sample, others)
  if (ordinal || (length(others) == 0L && diff(ends) <= longest_scale)) {
    c(usual, list(fixed = idle_family, prior = unname(shape_priors$plain), step = 1))
  }
}

check_level_settings <- function(sample, others) {
  if (length(level_values(sample$unit)) < 2L) {
    abort("`x` has fewer than two levels. Give all the possible ones as `levels` in ordered().")
  }
  if (length(others) > 0L) {
    abort(
      "`", others[1L], "` does not apply to an ordered factor or a logical, whose fit is the ",
      "share of each level. Leave it out, or fit the numbers of the levels with as.integer()."
    )
  }
}

# The number of each level of a fit, under its label.
fit_levels <- function(fit) {
  values <- seq(fit$bounds[1L], fit$bounds[2L])
  stats::setNames(values, value_labels(values, fit$sample$unit))
}

share_names <- function(levels) sprintf("P(X = %s)", names(levels))

fitted_shares <- function(fit) {
  levels <- fit_levels(fit)
  masses <- point_masses(fit)
  shares <- masses$mass[match(levels, masses$at)]
  stats::setNames(na_as_zero(shares), share_names(levels))
}

# The fit of whether a row lies on one level, with the same weights and design.
indicator_fit <- function(value, fit) {
  records <- as.list(sample_records(fit$sample))
  records$left <- records$right <- as.double(records$left == value)
  sample <- sample_from_records(records, 0, fit$sample[["design"]])
  fit_job(new_job(list(sample = c(sample, list(unit = logical()))), list(), fit$label))
}

# The estimate and the limits of the share of each level, as one element of answers(). The draws of
# a fit are made for exceedances, so each share takes its limits from the fit of that level against
# the rest.
share_answer <- function(fit, level, side = "both", ..., levels = fit_levels(fit)) {
  found <- answers(lapply(unname(levels), indicator_fit, fit), list(exceed = 0), level, side, ...)
  names <- share_names(levels)
  ends <- do.call(rbind, lapply(found, `[[`, "ends"))
  # The second of two levels settles the first.
  if (length(levels) == 2L && side == "both") ends[1L, ] <- 1 - ends[2L, 2:1]
  list(law = fit, estimate = t(fitted_shares(fit)[names]), ends = `rownames<-`(ends, names))
}

# As answers(), but a fit on levels gives its shares where another gives its coefficients.
answers_or_shares <- function(model, asked, level, side, ...) {
  if (!is.null(unlist(asked)) || !all_on_levels(model)) {
    return(answers(model, asked, level, side, ...))
  }
  lapply(laws(model), share_answer, level, side, ...)
}
