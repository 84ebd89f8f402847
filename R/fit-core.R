# The calls into the core that make a fit, and what comes back from them.

# The codes that the core reports, from 0.
status_names <- c("converged", "not converged", "too few distinct values", "no feasible fit")
edge_names <- c("none", "small_gap", "large_gap", "exponent")
rule_names <- c("none", "zero_exponent", "held_end", "no_power_tail", "upper_end")

# What the core reports of one fit.
core_fields <- c(core_parameters, "lower", "upper", "distance", "status", "edge", "rule")

# What the core needs to repeat a fit. `spec` may be a fit.
core_spec <- function(spec, starts = double()) {
  list(
    method = if (is.null(spec$form)) spec$method else paste0(spec$method, "_", spec$form),
    F0 = spec$F0, held = core_values(spec$fixed, spec), bounds = bounds_of(spec),
    starts = starts, prior = spec[["prior"]], step = spec[["step"]],
    refine = isTRUE(spec[["refine"]]), whole = is_discrete(spec),
    of_errors = isTRUE(spec[["of_errors"]])
  )
}

# As core_spec(), with the law that the fit gave.
core_plan <- function(fit) {
  c(core_spec(fit), list(theta = core_theta(fit), refinement = refinement_of(fit)))
}

core_theta <- function(fit) c(core_values(fit$coefficients, fit), unname(mass_of(fit)))

# The first of some sets, where the core needs a law and nothing of how it was fitted.
core_law <- function(sets) {
  list(
    theta = c(core_values(sets$theta[1L, ], sets), sets$mass[1L, ]), F0 = sets$F0,
    bounds = sets$bounds, refinement = sets$refinements[[1L]]
  )
}

# Joins batches of estimates into a matrix with a row for each, and a column for each of
# core_fields. Their refinements, if any has one, are an attribute.
core_results <- function(batches) {
  refinements <- unlist(lapply(batches, attr, "refinements"), FALSE, FALSE)
  structure(
    matrix(
      as.double(unlist(batches, use.names = FALSE)), ncol = length(core_fields), byrow = TRUE,
      dimnames = list(NULL, core_fields)
    ),
    refinements = if (any(lengths(refinements) > 0L)) refinements
  )
}

# Fits one sample, and gives its `core_fields` and its `refinement`.
core_fit <- function(sample, spec, starts = double()) {
  result <- cpp_fit(list(list(sample, core_spec(spec, starts))), 1L)
  attributes(result) <- list(names = core_fields, refinement = attr(result, "refinements")[[1L]])
  result
}

core_statistic <- function(sample, statistic, fit) {
  cpp_statistic(sample, statistic, core_values(fit$coefficients, fit), fit$F0, bounds_of(fit))
}

# The fields of a fit, still without its class.
fitted_fields <- function(sample, spec, label, first = NULL) {
  result <- first %||% core_fit(sample, spec)
  if (length(spec$start) > 0L && !is.na(result[1L])) {
    result <- core_fit(sample, spec, complete_start(result[core_parameters], spec))
  }
  if (is.na(result[1L])) abort_infeasible(spec)
  about <- list(n = sample$n, label = label, sample = sample, format = format_version)
  c(fit_fields(result, spec), about)
}

# Heavy censoring can put x0 so far beyond the data that quantiles among them, which are differences
# from it, lose their digits. The lower end then takes its place, unless the user chose `F0`.
nearer_anchor <- function(fit, spec, chosen) {
  theta <- fit$coefficients
  x <- fit$sample$x
  remote <- theta[["x0"]] - x[length(x)] > 1e6 * (x[length(x)] - x[1L])
  if (!remote || is_bounded(fit) || theta[["g"]] >= 1 || "x0" %in% names(fit$fixed)) {
    return(fit)
  }
  if (chosen) {
    warn("x0 is so far beyond the data that quantiles among them are imprecise. Use `F0 = 0`.")
    return(fit)
  }
  fitted_fields(fit$sample, utils::modifyList(spec, list(F0 = 0, start = NULL)), fit$label)
}

fit_fields <- function(result, spec) {
  c(list(
    coefficients = result[parameters_of(spec)],
    distance = result[["distance"]],
    converged = result[["status"]] == 0,
    boundary = result[["edge"]] != 0,
    edge = edge_names[result[["edge"]] + 1],
    rule = rule_names[result[["rule"]] + 1],
    method = spec$method, form = spec$form, F0 = spec$F0, fixed = spec$fixed,
    family = spec[["family"]] %||% "s", bounds = bounds_of(spec),
    mass = result[c("lower", "upper")]
  ), if (spec$method == "auto") {
    chosen <- spec[c("prior", "step", "refine", "discrete")]
    c(chosen, refinement = list(attr(result, "refinement")))
  })
}

# Fits F to the probabilities `p` at the values `x` of `target`, with a support that spans `span`.
# The default weights ask the core for its finest grid. NULL if no fit is feasible.
fit_targets <- function(target, span, spec, weights = rep(1e6, nrow(target)),
                        conditional = FALSE) {
  sample <- new_sample("exact", target$x, weights)
  sample <- c(sample, list(target = target$p, floor = span[1L], ceiling = span[2L]))
  result <- core_fit(c(sample, conditional = conditional), spec)
  if (!is.na(result[1L])) fit_fields(result, spec)
}

abort_infeasible <- function(spec) {
  held <- length(spec$fixed) > 0L
  abort(
    "No ", family_of(spec)$title, if (held) " with the values in `fixed`",
    " can be fitted with every observation inside its support",
    if (held) ". Hold fewer parameters, or other values", "."
  )
}

# Fills in what `start` leaves out from the fit without it.
complete_start <- function(start, spec) {
  gap <- start[["h"]] - start[["g"]]
  start[names(spec$start)] <- spec$start
  if (start[["g"]] >= start[["h"]]) {
    keep_h <- "h" %in% names(spec$start)
    start[1:2] <- if (keep_h) start[2L] - c(gap, 0) else start[1L] + c(0, gap)
  }
  start[["h"]] <- min(start[["h"]], start[["g"]] + 1e3)
  unname(start)
}
