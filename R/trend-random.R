# The random effects of a trend, and how far they spread.

is_random <- function(smooth) inherits(smooth, c("random.effect", "fs.interaction"))

random_groups <- function(smooth, frame) {
  variables <- intersect(variables_in(smooth$variables), names(frame$covariates))
  Filter(function(name) !is_continuous(name, frame), variables)
}

random_names <- function(trend) {
  unlist(lapply(part_names(trend), function(part) {
    sprintf("%s:%s", part, vapply(Filter(is_random, part_smooths(trend, part)), `[[`, "", "label"))
  }))
}

# For each random effect, its `name` in term_table(), its `label`, the factors that make its
# `groups`, its `sd`, and the words for the `scale` of that.
random_effects <- function(trend) {
  flattened(lapply(part_names(trend), function(part) {
    lapply(Filter(is_random, part_smooths(trend, part)), function(smooth) {
      list(
        name = paste0(part, ":", smooth$label), label = smooth$label,
        groups = random_groups(smooth, trend$frame),
        sd = effect_spread(trend, smooth, part), scale = effect_scale(trend, part)
      )
    })
  }))
}

# The fitted effects are shrunken, so their squares are shared among their degrees of freedom and
# not among their number. Random curves are measured by their values at the rows.
effect_spread <- function(trend, smooth, part) {
  names <- paste0(part, ":", smooth$columns)
  effects <- na_as_zero(trend$coefficients[names])
  if (!inherits(smooth, "random.effect")) {
    design <- trend_rows(trend, parts = part)$designs[[part]]
    values <- design[, smooth$columns, drop = FALSE] %*% effects
    return(sqrt(stats::weighted.mean(values^2, trend$frame$weights)))
  }
  sqrt(sum(effects^2) / max(sum(trend$edf[names], na.rm = TRUE), 1e-8))
}

# What the effects of new subjects add to the variance of the location. `subjects` is from
# known_rows().
subject_variation <- function(trend, subjects) {
  if (any(subjects > 0)) {
    random <- Filter(is_random, trend$frame$smooths$location)
    c(subjects %*% vapply(random, effect_spread, 0, trend = trend, part = "location")^2)
  }
}

effect_scale <- function(trend, part) {
  if (part != "location") {
    return(paste0(" in `", part, "`"))
  }
  if (inherits(trend$base, "level_base")) {
    return(" in the log odds")
  }
  scale <- trimws(scale_expression(trend))
  if (scale == trend$frame$label) "" else paste(" in", scale)
}

random_notes <- function(trend) {
  effects <- random_effects(trend)
  effects <- Filter(function(effect) length(used_terms(trend, effect$name)) > 0L, effects)
  if (length(effects) == 0L) {
    return(NULL)
  }
  c(
    vapply(effects, function(effect) {
      paste0(
        "The random effect ", effect$label, " has a standard deviation of ",
        format(effect$sd, digits = 3L), effect$scale, "."
      )
    }, ""),
    paste(
      "The centiles of a known subject, or with `exclude`, leave out that variation. For a",
      "reference range, ask at a new level, or give the subjects as `cluster` instead."
    )
  )
}
