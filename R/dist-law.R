# The family as one value, and laws: the distributions of a fit, of its replicates or of its draws.

# The core knows one family. A narrower one holds some of its parameters.
core_parameters <- c("g", "h", "gamma", "alpha", "x0")

new_family <- function(title, held, methods_lacking = NULL) {
  list(
    title = title, held = held, parameters = setdiff(core_parameters, names(held)),
    methods_lacking = methods_lacking
  )
}

families <- list(
  s = new_family("S distribution", c(gamma = 1)),
  gs = new_family("generalised S distribution", double(), c("graphical", "combined"))
)

# `fit` is anything with some of the fields of a fit. What it lacks, the law does not have.
family_of <- function(fit) families[[fit[["family"]] %||% "s"]]

bounds_of <- function(fit) fit[["bounds"]] %||% c(-Inf, Inf)

mass_of <- function(fit) fit[["mass"]] %||% c(lower = 0, upper = 0)

# A refinement has the point masses `mass` at `at`; the curve, as its log `odds` at the knots
# `place` and its two `tails`; and the curve's `df`.
refinement_of <- function(fit) fit[["refinement"]]

is_discrete <- function(fit) isTRUE(fit[["discrete"]])

is_bounded <- function(fit) any(is.finite(bounds_of(fit)))

parameters_of <- function(fit) family_of(fit)$parameters

free_parameters <- function(fit) {
  names <- parameters_of(fit)
  if (length(fit$fixed) == 0L) names else names[!names %in% names(fit$fixed)]
}

# All point masses, on the bounds and between them.
point_masses <- function(fit) {
  mass <- mass_of(fit)
  at <- c(bounds_of(fit)[1L], refinement_of(fit)$at, bounds_of(fit)[2L])
  mass <- c(mass[[1L]], refinement_of(fit)$mass, mass[[2L]])
  list(at = at[mass > 0], mass = mass[mass > 0])
}

# Each point mass is estimated too.
degrees_of_freedom <- function(fit) {
  length(free_parameters(fit)) + length(point_masses(fit)$at) + (refinement_of(fit)$df %||% 0L)
}

# Some parameters, laid out as the core takes them, with NA for the rest.
core_values <- function(values, fit) as.double(c(values, family_of(fit)$held)[core_parameters])

# The exponents that rule the lower and the upper end.
tail_exponents <- function(fit) c(fit$coefficients, family_of(fit)$held)[c("g", "gamma")]

without <- function(fit, fields) replace(fit, fields, list(NULL))

# The family of a fit alone, on the scale of its coefficients.
inner_fit <- function(fit) without(fit, c("bounds", "mass", "refinement", "discrete"))

# A fit without its point masses, and not rounded.
continuous_part <- function(fit) {
  if (!is.null(refinement_of(fit))) fit$refinement[c("at", "mass")] <- list(double())
  without(fit, c("mass", "discrete"))
}

# The continuous parts of many laws, without their point masses.
continuous_sets <- function(sets) {
  sets$mass[] <- 0
  sets$refinements <- lapply(sets$refinements, replace, c("at", "mass"), list(double()))
  replace(sets, "discrete", FALSE)
}

# The ends of the support of that family, in the user's units.
support_of <- function(fit) at_fit("q", 0:1, without(fit, c("mass", "refinement", "discrete")))

# Many laws of one family: for each a row of `theta` and of `mass`, the edge of the family that it
# lies on, and an element of `refinements` unless that is NULL. The rows of a trend have their
# predictors for `theta`; see predictor_sets().
parameter_sets <- function(theta, fit, edge = "none", mass = NULL, refinements = NULL) {
  names <- parameters_of(fit)
  list(
    theta = if (is.matrix(theta)) theta else matrix(theta, 1L, dimnames = list(NULL, names)),
    mass = matrix(mass %||% c(0, 0), ncol = 2L), edge = as.character(edge), F0 = fit$F0,
    fixed = names(fit$fixed), family = fit[["family"]], bounds = bounds_of(fit),
    discrete = is_discrete(fit), refinements = refinements
  )
}

# The laws of a matrix of results from the core.
result_sets <- function(result, fit) {
  parameter_sets(
    result[, parameters_of(fit), drop = FALSE], fit, mass = result[, c("lower", "upper")],
    refinements = attr(result, "refinements")
  )
}

fitted_set <- function(fit) {
  if (inherits(fit, "sdist_law")) {
    return(unclass(fit))
  }
  if (is_view(fit)) {
    return(fit$sets)
  }
  refinement <- refinement_of(fit)
  parameter_sets(
    fit$coefficients, fit, fit$edge, mass_of(fit), if (!is.null(refinement)) list(refinement)
  )
}

some_sets <- function(sets, rows) {
  sets$theta <- sets$theta[rows, , drop = FALSE]
  if (nrow(sets$mass) > 1L) sets$mass <- sets$mass[rows, , drop = FALSE]
  if (length(sets$edge) > 1L) sets$edge <- sets$edge[rows]
  if (length(sets$refinements) > 1L) sets$refinements <- sets$refinements[rows]
  sets
}

set_arguments <- function(first, sets) {
  if (!is.null(sets[["links"]])) {
    return(c(list(first), lapply(seq_len(ncol(sets$theta)), \(j) unname(sets$theta[, j]))))
  }
  held <- family_of(sets)$held
  columns <- lapply(core_parameters, function(name) {
    if (name %in% names(held)) held[[name]] else unname(sets$theta[, name])
  })
  c(list(first), columns, list(sets$F0, sets$mass[, 1L], sets$mass[, 2L]))
}

# What the core needs to evaluate some laws, apart from their parameters.
law_frame <- function(sets) {
  list(
    bounds = bounds_of(sets), whole = is_discrete(sets), refinements = sets$refinements,
    links = sets[["links"]], errors = sets[["errors"]]
  )
}

# `kind` is "r" for random values, or that of a Quantity in the core: "d", "p" or "q"; "m" or "c"
# for a raw or a central moment; "s" for a shortfall; "l" for a restricted mean; and "n" or "o" for
# a property, by its number. All is in the user's units, and `first` is recycled against the sets.
at_sets <- function(kind, first, sets, lower.tail = TRUE, log = FALSE) {
  if (kind == "r") {
    return(at_sets("q", cpp_uniform(first), sets))
  }
  cpp_evaluate(
    kind, set_arguments(first, sets), law_frame(sets), lower.tail, log, thread_count()
  )[[1L]]
}

at_fit <- function(kind, first, fit, ...) at_sets(kind, first, fitted_set(fit), ...)

# A matrix with one row for each set and one column for each of `values`.
across_sets <- function(kind, values, sets, ...) {
  rows <- nrow(sets$theta)
  matrix(at_sets(kind, rep(values, each = rows), sets, ...), rows, length(values))
}

# For each x that is a point mass between the bounds, a value just below it. Any other x is returned
# as it is.
just_below <- function(x, sets) {
  if (is_discrete(sets)) {
    return(pmin(x - 1e-6, next_below(x)))
  }
  heaped <- which(x %in% c(sets$refinements[[1L]]$at, setdiff(sets$links$masses, sets$bounds)))
  replace(x, heaped, next_below(x[heaped]))
}

# The log odds at a `position` within the range of probability of each observation, among what lies
# above its `entry`. `left` is recycled against the sets, and the other vectors against both.
interval_odds <- function(left, right, sets, entry = NULL, position = 0.5) {
  cpp_odds(
    set_arguments(left, sets), law_frame(sets), right, entry %||% -Inf, position, thread_count()
  )[[1L]]
}

# The log odds of F at both ends of each row of a matrix of responses, as two columns.
odds_ranges <- function(y, sets, entry = entries_of(y)) {
  ends <- rep(0:1, each = nrow(y))
  matrix(interval_odds(rep(y[, "left"], 2L), y[, "right"], sets, entry, ends), ncol = 2L)
}

# As interval_odds(), but as normal scores. They come from the nearer tail, so that an outlier gets
# a finite one.
interval_scores <- function(...) {
  odds <- interval_odds(...)
  -sign(odds) * stats::qnorm(stats::plogis(-abs(odds), log.p = TRUE), log.p = TRUE)
}

# One of the `sets`, as the object that a user's `statistic` is given.
as_law <- function(sets, row) {
  structure(c(some_sets(sets, row), format = format_version), class = "sdist_law")
}

#' @export
print.sdist_law <- function(x, digits = 4L, ...) {
  refuse_newdata(...)
  cat("A distribution with these quantiles:\n")
  print(quantile(x), digits = digits)
  invisible(x)
}
