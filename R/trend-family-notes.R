# The sentences that say how a trend of the family was fitted.

describe_joint <- function(trend) {
  penalised <- length(unlist(trend$base$tuning$lambdas)) > 0L || has_shape_prior(trend)
  describe_family(trend, paste0(if (penalised) "penalised ", "maximum likelihood"))
}

describe_two_stages <- function(trend) {
  describe_family(trend, paste("two stages, in", counted(nrow(trend$groups), "group")))
}

describe_family <- function(trend, way) {
  spec <- c(trend$base$link, list(F0 = 0.5, mass = trend$base$masses$shares))
  list(
    kind = capitalised(family_of(spec)$title), way = paste(" by", way),
    notes = c(
      fixed_note(spec), bounds_note(spec), bound_mass_notes(spec), mass_note(trend),
      shape_notes(trend)
    )
  )
}

shape_notes <- function(trend) {
  theta <- row_parameters(trend)
  gap <- theta[, "h"] - theta[, "g"]
  edge <- part_size(trend, "gap") > 0L && (all(gap < 0.02) || all(gap > 900))
  c(
    if (edge) {
      "The shape is on the edge of the family, where the coefficients of `gap` mean little."
    },
    if (part_size(trend, "skew") > 0L && mean(theta[, "g"] < 0.101) > 0.5) {
      paste0("g is at its least value, 0.1.", if (!is_bounded(trend$base$link)) {
        " For a positive response, `bounds = c(0, Inf)` may fit better."
      })
    },
    if (has_shape_prior(trend) && length(all_smooths(trend, core_parts(trend))) == 0L) {
      # The prior is on g and gamma, and leaves h free to reach an edge.
      if (edge) {
        "These rows do not settle g either, so a prior holds it steady."
      } else {
        "These rows do not settle the shape, so a prior holds it near the normal one."
      }
    }
  )
}

mass_note <- function(trend) {
  if (!has_terms(trend$frame, "mass")) {
    return(NULL)
  }
  bounds <- vapply(mass_places(trend), format, "")
  paste0(
    "That is over all rows: `mass` is the log odds of lying at ", bounds[1L],
    if (length(bounds) > 1L) paste0(", and `upper` that of lying at ", bounds[2L], " otherwise"),
    "."
  )
}
