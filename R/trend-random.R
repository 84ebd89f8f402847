# The random effects of a trend, and how far they spread.

is_random <- function(smooth) inherits(smooth, c("random.effect", "fs.interaction"))

# For each, its `name` in term_table(), its `label`, the factors that make its `groups`, its `sd`,
# and the words for the `scale` of that.
random_effects <- function(trend) {
  smooths <- trend[["smooths"]]
  flattened(lapply(names(smooths), function(part) {
    lapply(Filter(is_random, smooths[[part]]), function(smooth) {
      variables <- intersect(all.vars(as.expression(smooth$variables)), names(trend$covariates))
      list(
        name = paste0(part, ":", smooth$label), label = smooth$label,
        groups = Filter(function(name) !is_continuous(name, trend$covariates, trend), variables),
        sd = effect_spread(trend, smooth, part), scale = effect_scale(trend, part)
      )
    })
  }))
}

# The fitted effects are shrunken, so their squares are shared among their degrees of freedom and
# not among their number. Random curves are measured by their values at the rows.
effect_spread <- function(trend, smooth, part) {
  names <- paste0(part, ":", smooth$columns)
  effects <- trend$coefficients[names]
  effects[is.na(effects)] <- 0
  if (!inherits(smooth, "random.effect")) {
    values <- trend$designs[[part]][, smooth$columns, drop = FALSE] %*% effects
    return(sqrt(stats::weighted.mean(values^2, trend$weights)))
  }
  sqrt(sum(effects^2) / max(sum(trend$edf[names], na.rm = TRUE), 1e-8))
}

effect_scale <- function(trend, part) {
  if (part != "location") {
    return(paste0(" in `", part, "`"))
  }
  scale <- trimws(scale_expression(replace(trend, "power", trend[["power"]] %||% 0)))
  if (scale == trend$label) "" else paste(" in", scale)
}

random_notes <- function(trend) {
  effects <- if (!is_alone(trend)) random_effects(trend)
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
      "Centiles leave out that variation, also with `exclude`, so they are not a reference range.",
      "For one, use `method = \"auto\"` with `cluster` in place of the random effect."
    )
  )
}
