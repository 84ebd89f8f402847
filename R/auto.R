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

# Data with no negative value, and no interval that reaches below zero, are kept non-negative. Held
# values of alpha and x0 are in the units of the data, so with them nothing is transformed. A
# refinement would move a held x0.
automatic_settings <- function(sample, fixed) {
  fixed <- as.list(fixed)
  positive <- length(sample$x) > 0L && sample$x[1L] >= 0 && !any(c("alpha", "x0") %in% names(fixed))
  list(
    family = if (isTRUE(fixed[["h"]] == Inf)) "s" else "gs",
    bounds = c(if (positive) 0 else -Inf, Inf), F0 = 0.5, refine = !"x0" %in% names(fixed)
  )
}

automatic_fields <- function(sample, bounds, chosen) {
  step <- if (has_entry(sample)) 0 else tied_step(sample)
  refine <- check_flag(chosen[["refine"]], "refine")
  discrete <- if (is.null(chosen[["discrete"]])) {
    refine && are_counts(sample)
  } else {
    check_discrete(chosen[["discrete"]], sample)
  }
  list(
    prior = unname(shape_priors[[if (is_logged(bounds)) "logs" else "plain"]]), step = step,
    refine = refine, discrete = discrete
  )
}

# Whole numbers are treated as counts from this chance that two observations are equal. It is the
# most by which an exceedance would typically change with the side that the ties are on.
least_tie_chance <- 0.04

# The largest tie is counted as no more than twice the next, so that one heap does not decide.
are_counts <- function(sample) {
  if (!has_ties(sample) || any(sample$x != round(sample$x)) || sample_resolution(sample) != 1) {
    return(FALSE)
  }
  counts <- row_counts(sample)[seq_along(sample$x)]
  top <- which.max(counts)
  if (sample$x[top] != 0) counts[top] <- min(counts[top], 2 * max(counts[-top]))
  sum(counts * (counts - 1)) >= least_tie_chance * sum(counts) * (sum(counts) - 1)
}

check_discrete <- function(discrete, sample) {
  broken <- sample$x[sample$weight > 0 & sample$x != round(sample$x)]
  if (check_flag(discrete, "discrete") && length(broken) > 0L) {
    abort(
      "`discrete = TRUE` needs whole numbers, but `x` holds ", format(broken[1L], digits = 15L), "."
    )
  }
  as.logical(discrete)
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
  plain <- without(fit, c("refine", "discrete", "refinement"))
  if (length(refinement_of(fit)$at) == 0L) plain else update(fit, refine = FALSE, discrete = FALSE)
}

is_logged <- function(bounds) is.finite(bounds[1L]) && bounds[2L] == Inf
