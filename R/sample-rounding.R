# The step that data were rounded to, and the distribution behind the rounded values.

check_resolution <- function(resolution, sample) {
  if (is.null(resolution)) {
    return(sample_resolution(sample))
  }
  if (!is_number(resolution) || resolution < 0 || resolution == Inf) {
    abort("`resolution` must be one number: the step that the data were rounded to, or 0.")
  }
  if (resolution > 0 && all(sample$weight == 0)) {
    abort("`resolution` applies only to exact values, and these ", sample$kind, " data have none.")
  }
  as.double(resolution)
}

# The largest step that all exact values lie on, or 0. Censored data may have too few of them to
# show a step, so there ties must show it too.
sample_resolution <- function(sample) {
  shown <- sample$kind == "exact" || (sum(sample$weight > 0) >= 3L && has_ties(sample))
  if (shown) cpp_step(sample) else 0
}

# A step matters only where it has made ties.
tied_step <- function(sample) if (has_ties(sample)) sample_resolution(sample) else 0

# A fit takes rounded values as exact, so rounding its draws would round twice. These parameters
# match the data at the edges of the rounding steps, where rounding does not change F.
before_rounding <- function(fit, resolution) {
  curve <- empirical_curve(fit$sample)
  half <- ifelse(fit$sample$weight > 0, resolution / 2, 0)
  edges <- data.frame(
    x = c(rbind(curve$x - half, curve$x + half)), p = c(rbind(curve$lower, curve$upper)),
    weight = rep(fit$n * diff(c(0, curve$upper)) / 2, each = 2L)
  )
  delayed <- has_entry(fit$sample)
  edges <- edges[edges$weight > 0 | (delayed & seq_along(edges$x) == 1L), ]
  bounds <- bounds_of(fit)
  mass <- mass_of(fit)
  # The step next to a bound takes in everything up to that bound.
  inside <- pmin(edges$x - bounds[1L], bounds[2L] - edges$x) > 0.5001 * resolution
  edges <- edges[inside, ][order(edges$x[inside]), ]
  edges$p <- (edges$p - mass[[1L]]) / (1 - sum(mass))
  span <- c(min(edges$x[edges$p > 1e-12], Inf), max(edges$x[edges$p < 1 - 1e-12], -Inf))
  grouped <- if (nrow(edges) > 0L) {
    fit_targets(edges, span, with_method(fit, "cvm"), edges$weight, delayed && inside[1L])
  }
  core_theta(replace(fit, "coefficients", (grouped %||% fit)["coefficients"]))
}
