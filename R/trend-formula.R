# What the formulas of a trend may say, and how large a model they may ask for.

trend_parts <- c("location", "scale", "skew", "gap", "tail")
shape_parts <- c("skew", "gap", "tail")

# The time of a fit grows with the cube of this, and reaches minutes here.
most_coefficients <- 1000

# Checks the formulas, and lists those that were given. A list of shapes goes by the names of their
# predictors.
trend_formulas <- function(formula, scale, shape, mass) {
  if (!is_formula(formula, sides = 2L)) {
    abort("`formula` must be a formula with a response, such as y ~ age.")
  }
  if (!is.list(shape)) {
    shape <- list(shape = shape)
  } else if (is.null(names(shape)) || !all(names(shape) %in% shape_parts)) {
    abort(
      "`shape` must be a formula, or a list of formulas with names from ", quoted(shape_parts), "."
    )
  }
  formulas <- c(list(location = formula, scale = scale), shape, list(mass = mass))
  formulas <- Filter(Negate(is.null), formulas)
  for (name in names(formulas)[-1L]) {
    if (!is_formula(formulas[[name]], sides = 1L)) {
      abort(formula_argument(name), " must be a one-sided formula, such as ~age.")
    }
  }
  formulas
}

# The name of the formula that a predictor of the shape follows.
shape_formula <- function(frame, part) if (is.null(frame$formulas[["shape"]])) part else "shape"

is_formula <- function(x, sides) inherits(x, "formula") && length(x) == sides + 1L

formula_argument <- function(name) {
  paste0("`", switch(name, location = "formula", scale = , mass = name, "shape"), "`")
}

# The terms of one formula, in which a dot stands for all columns but the response. The formula
# keeps its environment.
formula_terms <- function(formula, response, data) {
  terms <- if (length(formula) == 3L) {
    stats::terms(formula, data = data)
  } else {
    two_sided <- stats::as.formula(call("~", response, formula[[2L]]), environment(formula))
    stats::delete.response(stats::terms(two_sided, data = data))
  }
  for (variable in right_variables(terms)) {
    refuse_foreign_term(variable, environment(terms))
  }
  terms
}

term_variables <- function(terms) as.list(attr(terms, "variables"))[-1L]

right_variables <- function(terms) term_variables(stats::delete.response(terms))

called_name <- function(call) if (is.call(call)) deparse1(call[[1L]]) else ""

# lm() would read most of these as ordinary covariates, and fit another model without a word.
refuse_foreign_term <- function(variable, env) {
  name <- sub("^.*::", "", called_name(variable))
  random <- "For a random effect, write s(group, bs = \"re\") with a factor `group`."
  other_smoother <- "In place of that smoother, use a plain s() term."
  cure <- switch(sub("^frailty[.].*", "frailty", name),
    `|` = , `||` = paste(
      random, "A random slope is s(x, group, bs = \"re\"). Terms of the spread go in `scale`, and",
      "those of the share on a bound in `mass`. For a logical \"or\", wrap it in I()."
    ),
    cluster = , frailty = , Error = random,
    strata = "To give each stratum its own spread, put the factor in `formula` and in `scale`.",
    tt = "Split the times with survSplit(), and give each episode its own covariates."
  )
  # These names are common enough for a user to have a function of their own under them.
  if (nzchar(name) && !exists(name, env, mode = "function")) {
    if (name %in% c("random", "re")) cure <- random
    if (name %in% c("pb", "pbc", "cs", "cy", "lo", "pspline", "qss")) cure <- other_smoother
  }
  if (!is.null(cure)) {
    abort(
      "The term ", deparse1(variable), " uses ", if (startsWith(name, "|")) "`|`" else
        paste0(name, "()"), ", which is the syntax of another package. ", cure
    )
  }
}

# No more than the number of columns that the terms of one formula will have. It is known before
# any of them is built.
least_columns <- function(split, frame) {
  width <- function(x) if (is_category(x, FALSE)) length(unique(x)) - 1 else NCOL(x)
  widths <- vapply(frame[vapply(term_variables(split$linear), deparse1, "")], width, 0)
  factors <- attr(split$linear, "factors")
  linear <- if (length(factors) > 0L) apply(factors > 0, 2L, function(used) prod(widths[used]))
  sum(linear, vapply(split$smooths, least_smooth_columns, 0, frame))
}

check_coefficient_count <- function(size) {
  if (size > most_coefficients) {
    abort(
      "The formulas ask for at least ", with_commas(size), " coefficients, above the limit of ",
      with_commas(most_coefficients), ". Use a smaller `k`, or factors with fewer levels."
    )
  }
}
