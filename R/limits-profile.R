# Profile-likelihood intervals.

# They need no draws.
profile_draws <- function(members, tails, type, paired, guard, ...) {
  check_no_dots(...)
  list(
    limits = function(requests, level, ...) Map(profile_intervals, laws(members), requests, level),
    sets = function(member) abort("Profile intervals are for the parameters. Use another `type`.")
  )
}

check_profiled <- function(spec, request) {
  if (spec$method != "mle") {
    abort("Profile intervals need a fit by `method = \"mle\"`. Use another `type` for this one.")
  }
  parm <- request$parm
  if (sum(lengths(request)) > length(parm) || !all(parm %in% parameters_of(spec))) {
    abort(
      "Profile intervals are for the parameters; a quantile is the `x0` of a fit with that ",
      "`F0`. For other quantities use another `type`."
    )
  }
}

profile_intervals <- function(fit, request, level) {
  check_profiled(fit, request)
  refuse_dependent(fit$sample, "A profile interval", "Use another `type`.")
  if (has_sampling_weights(fit$sample)) {
    abort("Profile intervals do not hold under sampling weights. Use another `type`.")
  }
  parm <- request$parm
  ends <- vapply(parm, function(name) {
    if (name %in% names(fit$fixed)) {
      return(rep(fit$fixed[[name]], 2L))
    }
    vapply(c(-1, 1), profile_limit, 0, fit, name, stats::qchisq(level, 1) / 2)
  }, double(2L))
  matrix(ends, ncol = 2L, byrow = TRUE, dimnames = list(parm, level_labels(level)))
}

# A parameter as a function of the number of steps from its estimate. `range` bounds the steps, and
# `beyond` is what to report on each side if the likelihood has not fallen enough by then.
profile_path <- function(fit, name) {
  theta <- fit$coefficients
  step <- 1 / sqrt(min(fit$n, 1e8))
  spread <- diff(at_fit("q", c(0.25, 0.75), inner_fit(fit)))
  shape <- function(lowest, highest, beyond) {
    list(
      value = function(s) sinh(asinh(theta[[name]]) + s * step),
      range = (asinh(c(lowest, highest)) - asinh(theta[[name]])) / step, beyond = beyond
    )
  }
  fixed <- function(other, otherwise) if (other %in% names(fit$fixed)) theta[[other]] else otherwise
  highest_g <- min(fixed("h", Inf), if (fit$F0 == 0) 1 else Inf)
  switch(name,
    g = shape(-50, min(highest_g - 1e-3, 50), c(-Inf, highest_g)),
    h = shape(fixed("g", -49) + 1e-3, 1e3, c(fixed("g", -Inf), Inf)),
    gamma = shape(-10, 10, c(-Inf, Inf)),
    alpha = list(
      value = function(s) theta[["alpha"]] * exp(s * step), range = c(-30, 10) / step,
      beyond = c(0, Inf)
    ),
    x0 = list(
      value = function(s) theta[["x0"]] + s * step * spread, range = c(-1e4, 1e4) / step,
      beyond = c(-Inf, Inf)
    )
  )
}

profile_limit <- function(direction, fit, name, drop) {
  path <- profile_path(fit, name)
  side <- (direction + 3) / 2
  if (name == "alpha" && direction > 0 && edge_within(fit, drop)) {
    return(Inf)
  }
  excess <- function(s) {
    fit$fixed[name] <- path$value(direction * s)
    distance <- core_fit(fit$sample, fit)[["distance"]]
    if (is.na(distance)) 1e3 else min(distance - fit$distance - drop, 1e3)
  }
  furthest <- direction * path$range[side]
  inner <- 0
  while (inner < furthest) {
    outer <- min(max(1, 2 * inner), furthest)
    at_outer <- excess(outer)
    if (at_outer > 0) {
      at_inner <- if (inner == 0) -drop else excess(inner)
      root <- stats::uniroot(
        excess, c(inner, outer), f.lower = at_inner, f.upper = at_outer, tol = 1e-7
      )$root
      return(path$value(direction * root))
    }
    inner <- outer
  }
  path$beyond[side]
}

# Whether the limit h - g -> 0, where alpha is infinite, is inside the likelihood region. The search
# stops at a gap of 0.001, so the alpha is tried that gives the same density at the median with a
# gap a few times that.
edge_within <- function(fit, drop) {
  gamma <- tail_exponents(fit)[["gamma"]]
  if (all(c("g", "h") %in% names(fit$fixed)) || fit$coefficients[["h"]] == Inf || gamma <= 0) {
    return(FALSE)
  }
  if (fit$edge == "small_gap") {
    return(TRUE)
  }
  peak <- at_fit("d", at_fit("q", 0.5, inner_fit(fit)), inner_fit(fit))
  fit$fixed["alpha"] <- 200^gamma * peak * 2^fit$coefficients[["g"]]
  distance <- core_fit(fit$sample, fit)[["distance"]]
  !is.na(distance) && distance - fit$distance < drop
}
