# A fit of any family, reduced to what plots and comparisons need: `log_d(x)`, `log_p(x, lower)`,
# `q(p)`, the `sample`, the number of `free` parameters, and the names of its `family` and `method`.
# `atoms` has its point masses `mass` at `at`, and `discrete` says whether it is on whole numbers.

as_model <- function(fit, env = NULL) {
  if (!inherits(fit, "fitsdist")) {
    return(foreign_model(fit, env))
  }
  list(
    log_d = function(x) at_fit("d", x, fit, log = TRUE),
    log_p = function(x, lower) at_fit("p", x, fit, lower.tail = lower, log = TRUE),
    q = function(p) at_fit("q", p, fit),
    sample = fit$sample, free = degrees_of_freedom(fit), method = fit$method,
    family = sub(" distribution", "", family_of(fit)$title), bounds = bounds_of(fit),
    mass = mass_of(fit), atoms = point_masses(fit), discrete = is_discrete(fit),
    refined = !is.null(refinement_of(fit)),
    left_tail = if (!is_bounded(fit) && is.null(refinement_of(fit))) coef(fit)[c("g", "alpha")],
    settle = function(value) settled_likelihood(fit, value)
  )
}

# fitdistrplus keeps only the name of the family, whose functions are looked up from `env`.
foreign_model <- function(fit, env) {
  found <- rival_functions(fit$distname, env)
  if (NROW(fit$censdata %||% fit$data) != fit$n) {
    abort("The ", fit$distname, " fit kept only part of its data. Fit it with `keepdata = TRUE`.")
  }
  parameters <- c(as.list(fit$estimate), fit$fix.arg)
  call <- function(prefix, x, ...) do.call(found[[prefix]], c(list(x), parameters, list(...)))
  takes <- function(prefix, name) name %in% names(formals(found[[prefix]]))
  list(
    log_d = function(x) if (takes("d", "log")) call("d", x, log = TRUE) else log(call("d", x)),
    log_p = function(x, lower) {
      if (takes("p", "log.p")) {
        return(call("p", x, lower.tail = lower, log.p = TRUE))
      }
      if (lower) log(call("p", x)) else log1p(-call("p", x))
    },
    q = function(p) call("q", p),
    sample = read_sample(fit$censdata[c("left", "right")] %||% fit$data, fit$weights),
    free = length(fit$estimate), family = fit$distname, method = fit$method %||% "mle",
    discrete = isTRUE(fit$discrete)
  )
}

# Whether the model gives each x a probability, and not a density.
has_mass_at <- function(model, x) is_discrete(model) | x %in% model$atoms$at

# An interval's probability is taken from the tail that it lies in, where no digits cancel.
log_interval_probability <- function(left, right, log_p) {
  below_right <- log_p(right, TRUE)
  lower <- below_right < log(0.5)
  near <- ifelse(lower, below_right, log_p(left, FALSE))
  far <- ifelse(lower, log_p(left, TRUE), log_p(right, FALSE))
  ifelse(near == -Inf, -Inf, near + log(-expm1(far - near)))
}

log_likelihood <- function(model) {
  sample <- model$sample
  exact <- sample[c("x", "weight")]
  censored <- 0
  if (sample$kind != "exact") {
    exact <- lapply(exact, `[`, sample$weight > 0)
    rows <- observations(sample)
    rows <- apart_from_masses(rows[rows$count > 0 & rows$left < rows$right, ], model)
    censored <- rows$count * log_interval_probability(rows$left, rows$right, model$log_p)
  }
  value <- sum(crossprod(model$log_d(exact$x), exact$weight), censored)
  # An impossible observation outweighs an infinite density.
  if (is.nan(value) && -Inf %in% c(model$log_d(exact$x), censored)) value <- -Inf
  if (is.finite(value)) value <- value - log_entry_probability(model)
  (model$settle %||% identity)(value)
}

log_entry_probability <- function(model) {
  rows <- model$sample$rows
  if (!has_entry(model$sample)) {
    return(0)
  }
  sum(rows$count * rows$weight * model$log_p(model$sample$x[rows$entry], FALSE))
}

# The model as its data show it: under delayed entry, given a value above the first entry.
as_observed <- function(model) {
  if (!has_entry(model$sample)) {
    return(model)
  }
  first <- model$sample$x[1L]
  lasted <- model$log_p(first, FALSE)
  utils::modifyList(model, list(
    log_d = function(x) ifelse(x < first, -Inf, model$log_d(x) - lasted),
    log_p = function(x, lower) {
      upper <- pmin(model$log_p(x, FALSE) - lasted, 0)
      if (lower) log(-expm1(upper)) else upper
    },
    q = function(p) model$q(1 - (1 - p) * exp(lasted)),
    atoms = list(mass = model$atoms$mass / exp(lasted))
  ))
}

# Distances from the empirical curve, by name. "ad" needs exact data and no point mass.
model_distances <- function(model, names = distance_methods) {
  model <- as_observed(model)
  sample <- strict_limits(model$sample)
  log_odds <- model$log_p(sample$x, TRUE) - model$log_p(sample$x, FALSE)
  jumping <- is_discrete(model) || length(model$atoms$at) > 0L
  jumps <- if (jumping) ifelse(has_mass_at(model, sample$x), exp(model$log_d(sample$x)), 0)
  distances <- cpp_distances(sample, log_odds, as.double(jumps), names, thread_count())
  if (sample$kind != "exact" || jumping) distances[names == "ad"] <- NA
  stats::setNames(distances, names)
}
