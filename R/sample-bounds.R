# Known limits of a variable.

check_bounds <- function(bounds, sample) {
  bounds <- as_numbers(bounds, "`bounds`", sample$unit)
  if (length(bounds) != 2L || anyNA(bounds) || bounds[1L] >= bounds[2L]) {
    abort("`bounds` must be a lower and a higher number, such as c(0, Inf).")
  }
  if (length(sample$x) > 0L && any(is.finite(bounds))) {
    span <- sample_span(sample)
    check_within(c(span[1L][span[1L] < bounds[1L]], span[2L][span[2L] > bounds[2L]]), bounds)
  }
  bounds
}

check_within <- function(values, bounds) {
  outside <- values[which(values < bounds[1L] | values > bounds[2L])]
  if (length(outside) > 0L) {
    abort(
      "The value ", format(outside[1L], digits = 15L), " is outside `bounds`, which run from ",
      format(bounds[1L]), " to ", format(bounds[2L]), ". Correct it, or widen the bounds."
    )
  }
}

# The stretch that any support must span, for the observations that lie between the bounds.
sample_span <- function(sample, bounds = c(-Inf, Inf)) {
  x <- sample$x
  if (sample$kind == "exact" && x[1L] > bounds[1L] && x[length(x)] < bounds[2L]) {
    return(x[c(1L, length(x))])
  }
  rows <- observations(sample)
  used <- rows$count > 0 & rows$right > bounds[1L] & rows$left < bounds[2L]
  c(min(rows$right[used], Inf), max(rows$left[used], -Inf))
}

# A censored value is taken to lie apart from a point mass on a bound, as the fit takes it. This
# draws the open ends in the columns `left` and `right` back from those masses.
apart_from_masses <- function(ends, fit) {
  bounds <- bounds_of(fit)
  left <- ends[, "left"]
  right <- ends[, "right"]
  inner <- which(left < right & right > bounds[1L] & left < bounds[2L])
  if (mass_of(fit)[[1L]] > 0) ends[inner, "left"] <- pmax(left[inner], bounds[1L])
  if (mass_of(fit)[[2L]] > 0) ends[inner, "right"] <- pmin(right[inner], next_below(bounds[2L]))
  ends
}

# The scale on which the family is fitted.
inward <- function(x, bounds) {
  if (!any(is.finite(bounds))) {
    return(x)
  }
  (if (bounds[1L] > -Inf) log(x - bounds[1L]) else 0) -
    (if (bounds[2L] < Inf) log(bounds[2L] - x) else 0)
}

outward <- function(y, bounds) {
  if (all(is.finite(bounds))) {
    return(bounds[1L] + diff(bounds) * stats::plogis(y))
  }
  if (bounds[1L] > -Inf) bounds[1L] + exp(y) else if (bounds[2L] < Inf) bounds[2L] - exp(-y) else y
}

describe_scale <- function(bounds) {
  sign <- if (bounds[1L] > 0) "-" else "+"
  above <- if (bounds[1L] == 0) "x" else paste("x", sign, abs(bounds[1L]))
  below <- paste(bounds[2L], "- x")
  if (bounds[2L] == Inf) {
    paste0("log(", above, ")")
  } else if (bounds[1L] == -Inf) {
    paste0("-log(", below, ")")
  } else {
    paste0("log(", if (above == "x") "x" else paste0("(", above, ")"), " / (", below, "))")
  }
}
