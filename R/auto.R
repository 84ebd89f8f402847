# What `method = "auto"` chooses, and the prior that it hands to the core.

# The centre of the prior on the tail weight (g + gamma) / 2, the skew (g - gamma) / 2 and
# log(h - g); how that centre drifts as the data spread over orders of magnitude; and its scales.
# bench/prior.R derives them from real populations.
shape_priors <- list(
  logs = c(
    centre = c(0.86, -0.07, 0.06), drift = c(-0.1, 0.22, 1.13), scale = c(0.16, 0.1, 1.12)
  ),
  plain = c(centre = c(0.81, 0, 0), drift = c(0, 0, 0), scale = c(0.17, 0.17, 1.1))
)

is_automatic <- function(fit) identical(fit[["method"]], "auto")

# Data with no negative value, and no interval that reaches below zero, are kept non-negative,
# unless they lie so far from zero that their logarithms would lose their digits. Held values of
# alpha and x0 are in the units of the data, so with them nothing is transformed. A refinement would
# move a held x0. Whole numbers keep within a plain floor or ceiling, unless the user asks for a
# continuous fit or for the family alone.
automatic_settings <- function(sample, settings) {
  fixed <- as.list(settings$fixed)
  x <- sample$x
  positive <- length(x) > 0L && x[1L] >= 0 && !any(c("alpha", "x0") %in% names(fixed)) &&
    !(length(x) > 1L && x[length(x)] - x[1L] < 1e-9 * x[1L])
  free <- length(c(fixed, settings$start)) == 0L && !isFALSE(settings$refine) &&
    !isFALSE(settings$discrete)
  ends <- if (free) known_ends(sample) else c(-Inf, Inf)
  list(
    family = if (isTRUE(fixed[["h"]] == Inf)) "s" else "gs",
    bounds = c(max(ends[1L], if (positive) 0), ends[2L]), F0 = 0.5,
    refine = !"x0" %in% names(fixed)
  )
}

automatic_fields <- function(sample, bounds, chosen) {
  recording <- cpp_recording(sample)
  refine <- check_flag(chosen[["refine"]], "refine")
  discrete <- check_flag(chosen[["discrete"]] %||% (refine && recording$counts), "discrete")
  broken <- if (discrete && !recording$whole) sample$x[sample$weight > 0 & sample$x %% 1 != 0]
  if (length(broken) > 0L) {
    abort(
      "`discrete = TRUE` needs whole numbers, but `x` holds ", format(broken[1L], digits = 15L), "."
    )
  }
  list(
    prior = unname(shape_priors[[if (is_logged(bounds)) "logs" else "plain"]]),
    step = recording$step, refine = refine, discrete = discrete
  )
}

check_not_refined <- function(settings) {
  for (name in c("refine", "discrete")) {
    if (!is.null(settings[[name]]) && check_flag(settings[[name]], name)) {
      abort("`", name, " = TRUE` applies only to `method = \"auto\"`.")
    }
  }
}

# The fit of the family alone to all the data.
unrefined <- function(fit) {
  if (!is_automatic(fit)) {
    return(fit)
  }
  if (on_levels(fit)) abort("This fit is the share of each level, so it has no family to test.")
  plain <- without(fit, c("refine", "discrete", "refinement"))
  if (length(refinement_of(fit)$at) == 0L) plain else update(fit, refine = FALSE, discrete = FALSE)
}

is_logged <- function(bounds) is.finite(bounds[1L]) && bounds[2L] == Inf
