# A proxy is a fit of any family, reduced to what plots and comparisons need: `log_d(x)`, `log_p(x,
# lower)`, `q(p)`, the `sample`, the number of `free` parameters, and the names of its `family` and
# `method`. `atoms` has its point masses `mass` at `at`, and `discrete` says whether it is on whole
# numbers. `meanings()` and `meant_sample()` say how it reads the sample.

as_proxy <- function(fit, env = NULL) {
  if (!inherits(fit, "fitsdist")) {
    return(foreign_proxy(fit, env))
  }
  fit <- upgraded(fit)
  list(
    log_d = function(x) at_fit("d", x, fit, log = TRUE),
    log_p = function(x, lower) at_fit("p", x, fit, lower.tail = lower, log = TRUE),
    q = function(p) at_fit("q", p, fit),
    meanings = function() meanings(fit), meant_sample = function() meant_sample(fit),
    sample = fit$sample, free = degrees_of_freedom(fit), method = fit$method,
    family = sub(" distribution", "", law_title(fit)), bounds = bounds_of(fit),
    mass = mass_of(fit), atoms = point_masses(fit), discrete = is_discrete(fit),
    refined = !is.null(refinement_of(fit)), pointed = is_pointed(fit),
    left_tail = if (!is_bounded(fit) && is.null(refinement_of(fit))) coef(fit)[c("g", "alpha")],
    settle = function(value) settled_likelihood(fit, value)
  )
}

# fitdistrplus keeps only the name of the family, whose functions are looked up from `env`.
foreign_proxy <- function(fit, env) {
  found <- rival_functions(fit$distname, env)
  if (NROW(fit$censdata %||% fit$data) != fit$n) {
    abort("The ", fit$distname, " fit kept only part of its data. Fit it with `keepdata = TRUE`.")
  }
  parameters <- c(as.list(fit$estimate), fit$fix.arg)
  call <- function(prefix, x, ...) do.call(found[[prefix]], c(list(x), parameters, list(...)))
  takes <- function(prefix, name) name %in% names(formals(found[[prefix]]))
  sample <- read_sample(fit$censdata[c("left", "right")] %||% fit$data, fit$weights)
  list(
    log_d = function(x) if (takes("d", "log")) call("d", x, log = TRUE) else log(call("d", x)),
    log_p = function(x, lower) {
      if (takes("p", "log.p")) {
        return(call("p", x, lower.tail = lower, log.p = TRUE))
      }
      if (lower) log(call("p", x)) else log1p(-call("p", x))
    },
    q = function(p) call("q", p),
    meanings = function() meanings(list(sample = sample)),
    meant_sample = function() strict_nondetects(sample), sample = sample,
    free = length(fit$estimate), family = fit$distname, method = fit$method %||% "mle",
    discrete = isTRUE(fit$discrete)
  )
}

# Whether the proxy gives each x a probability, and not a density.
has_mass_at <- function(proxy, x) is_discrete(proxy) | x %in% proxy$atoms$at

# An interval's probability is taken from the tail that it lies in, where no digits cancel.
log_interval_probability <- function(left, right, log_p) {
  below_right <- log_p(right, TRUE)
  lower <- below_right < log(0.5)
  near <- ifelse(lower, below_right, log_p(left, FALSE))
  far <- ifelse(lower, log_p(left, TRUE), log_p(right, FALSE))
  ifelse(near == -Inf, -Inf, near + log(-expm1(far - near)))
}

log_likelihood <- function(proxy) {
  sample <- proxy$sample
  meant <- proxy$meanings()
  # A large sample of exact values is not copied.
  if (sample$kind == "exact" && !anyNA(meant$value) && min(sample$weight) > 0) {
    weight <- sample$weight
    terms <- proxy$log_d(meant$value)
  } else {
    weight <- c(sample$weight, sample$count)
    exact <- weight > 0 & !is.na(meant$value)
    hidden <- weight > 0 & !exact
    weight <- c(weight[exact], weight[hidden])
    terms <- c(
      proxy$log_d(meant$value[exact]),
      log_interval_probability(meant$from[hidden], meant$to[hidden], proxy$log_p)
    )
  }
  value <- sum(terms * weight)
  # An impossible observation outweighs an infinite density.
  if (is.na(value) && -Inf %in% terms) value <- -Inf
  if (is.finite(value) && has_entry(sample)) {
    rows <- sample$rows
    value <- value - sum(rows$count * rows$weight * proxy$log_p(meant$entry[rows$entry], FALSE))
  }
  (proxy$settle %||% identity)(value)
}

# The proxy as its data show it: under delayed entry, given a value above the first entry.
as_observed <- function(proxy) {
  if (!has_entry(proxy$sample)) {
    return(proxy)
  }
  first <- proxy$sample$x[1L]
  lasted <- proxy$log_p(first, FALSE)
  utils::modifyList(proxy, list(
    log_d = function(x) ifelse(x < first, -Inf, proxy$log_d(x) - lasted),
    log_p = function(x, lower) {
      upper <- pmin(proxy$log_p(x, FALSE) - lasted, 0)
      if (lower) log(-expm1(upper)) else upper
    },
    q = function(p) proxy$q(1 - (1 - p) * exp(lasted)),
    atoms = list(mass = proxy$atoms$mass / exp(lasted))
  ))
}

# Distances from the empirical curve, by name. "ad" needs exact data and no point mass.
proxy_distances <- function(proxy, names = distance_methods) {
  proxy <- as_observed(proxy)
  sample <- proxy$meant_sample()
  log_odds <- proxy$log_p(sample$x, TRUE) - proxy$log_p(sample$x, FALSE)
  jumping <- is_discrete(proxy) || length(proxy$atoms$at) > 0L
  jumps <- if (jumping) ifelse(has_mass_at(proxy, sample$x), exp(proxy$log_d(sample$x)), 0)
  distances <- cpp_distances(sample, log_odds, as.double(jumps), names, thread_count())
  if (sample$kind != "exact" || jumping) distances[names == "ad"] <- NA
  stats::setNames(distances, names)
}
