# Quantities that intervals can be asked for, as functions of many laws at once.

# The parameters, with each search bound replaced by the limit that it stands for.
edge_parameters <- function(sets) {
  theta <- sets$theta
  free <- function(name) !name %in% sets$fixed
  # alpha (h - g)^gamma stays finite as the gap closes.
  gamma <- set_arguments(0, sets)[[1L + match("gamma", core_parameters)]]
  if (free("alpha")) theta[sets$edge == "small_gap" & gamma > 0, "alpha"] <- Inf
  if (free("h")) theta[sets$edge == "large_gap", "h"] <- Inf
  theta
}

# Calls `f` on each of `arguments`, and gives a matrix with a row for each.
user_values <- function(f, arguments) {
  first <- f(arguments[[1L]])
  size <- length(first)
  check_answers(1, size, length(arguments))
  values <- c(list(first), lapply(arguments[-1L], f))
  if (size == 0L || !all(vapply(values, is.numeric, NA)) || any(lengths(values) != size)) {
    abort("The function must return numbers, as many for every distribution or set of parameters.")
  }
  labels <- names(values[[1L]]) %||% character(size)
  labels[!nzchar(labels)] <- if (size == 1L) "value" else paste0("value", which(!nzchar(labels)))
  matrix(unlist(values), ncol = size, byrow = TRUE, dimnames = list(NULL, labels))
}

percent_labels <- function(p) {
  sprintf("%s%%", formatC(100 * p, format = "fg", width = 1L, digits = 7L))
}

check_parm <- function(parm, names) {
  if (is.numeric(parm) && all(parm %in% seq_along(names))) parm <- names[parm]
  known <- c(names, quantity_names)
  if (!is.null(parm) && (!is.character(parm) || !all(parm %in% known))) {
    abort(
      "`parm` must be ",
      if (length(names) > 0L) paste0("a function, numbers from 1 to ", length(names), ", or "),
      "names from ", quoted(known), "."
    )
  }
  parm
}

# The return periods as probabilities, with their names.
return_levels <- function(period, per_year) {
  if (!is_number(per_year) || !(per_year > 0 && per_year < Inf)) {
    abort("`per_year` must be one positive number: that of the values in a year.")
  }
  if (is.null(period)) {
    if (per_year != 1) abort("`per_year` applies only with `period`.")
    return(NULL)
  }
  if (!is.numeric(period) || !isTRUE(all(period * per_year > 1 & period < Inf))) {
    abort("`period` must hold numbers of years, each longer than the time between two values.")
  }
  names <- paste0(vapply(period, format, "", scientific = FALSE), "-year level")
  stats::setNames(1 - 1 / (period * per_year), names[seq_along(period)])
}

check_functions <- function(parameters, fun, statistic) {
  if (!is.null(fun) && !is.function(fun)) abort("`fun` must be a function of the coefficients.")
  if (!is.null(fun) && is.null(parameters)) {
    abort("`fun` is for the coefficients of one fit. For a trend use `statistic`, or confint().")
  }
  if (!is.null(statistic) && !is.function(statistic)) {
    abort("`statistic` must be a function of a distribution, such as function(d) mean(d).")
  }
}

read_thresholds <- function(x, name, unit) {
  x <- as_numbers(x %||% double(), name, unit)
  if (anyNA(x)) abort(name, " must hold numbers, with no NA.")
  x
}

# Checks the quantities that are asked for, and gives their request. By default those are the
# parameters. `returns` come from return_levels(), and join the quantiles.
new_request <- function(law, parm = NULL, probs = NULL, exceed = NULL, fun = NULL, shortfall = NULL,
                        statistic = NULL, restrict = NULL, returns = NULL) {
  known <- about(law)
  if (is.function(parm)) {
    if (!is.null(fun)) abort("Give one function, as `parm` or as `fun`.")
    fun <- parm
    parm <- NULL
  }
  if (is.null(c(parm, probs, exceed, fun, shortfall, statistic, restrict, returns))) {
    parm <- known$parameters
  }
  check_functions(known$parameters, fun, statistic)
  probs <- check_probabilities(probs %||% double(), "probs")
  exceed <- read_thresholds(exceed, "`exceed`", known$unit)
  listed <- list(parm, probs, exceed, shortfall, restrict, returns)
  check_answers(known$count, sum(lengths(listed)))
  list(
    parm = check_parm(parm, known$parameters), probs = c(probs, unname(returns)),
    levels = c(percent_labels(probs), names(returns)),
    exceed = meant_thresholds(exceed, known$masses),
    thresholds = value_labels(exceed, known$unit),
    shortfall = check_probabilities(shortfall %||% double(), "shortfall"),
    restrict = read_thresholds(restrict, "`restrict`", known$unit), fun = fun, statistic = statistic
  )
}

# The part of a request that the core answers, by the kind of each quantity.
core_questions <- function(request) {
  properties <- match(request$parm, quantity_names) - 1
  list(
    o = properties[!is.na(properties)], q = request$probs, p = request$exceed,
    s = request$shortfall, l = request$restrict
  )
}

# A matrix with a named column for each quantity, in the order in which they are shown. `values` has
# the columns for core_questions(). `of_coefficients(f)` and `of_laws(f)` give those of `f(sets)`,
# and are called only if something needs them.
all_quantities <- function(request, values, of_coefficients, of_laws, at_edges = TRUE) {
  property <- request$parm %in% quantity_names
  colnames(values) <- c(
    request$parm[property], request$levels, sprintf("P(X > %s)", request$thresholds),
    vapply(request$shortfall, function(p) {
      paste(if (p < 0.5) "mean below" else "mean above", percent_labels(p))
    }, ""),
    sprintf("restricted mean to %s", vapply(request$restrict, format, ""))
  )
  if (isTRUE(request$whole)) {
    quantiles <- c(which(colnames(values) == "median"), sum(property) + seq_along(request$probs))
    values[, quantiles] <- ceiling(values[, quantiles] - 0.5)
  }
  place <- c(which(property), length(property) + seq_len(ncol(values) - sum(property)))
  if (!all(property) || !is.null(request$fun)) {
    values <- cbind(values, of_coefficients(function(sets) {
      theta <- if (at_edges) edge_parameters(sets) else sets$theta
      cbind(theta[, request$parm[!property], drop = FALSE], if (!is.null(request$fun)) {
        user_values(request$fun, lapply(seq_len(nrow(theta)), function(i) sets$theta[i, ]))
      })
    }))
    values <- values[, order(c(place, which(!property))[seq_len(ncol(values))]), drop = FALSE]
  }
  if (is.null(request$statistic)) {
    return(values)
  }
  cbind(values, of_laws(function(sets) {
    user_values(request$statistic, lapply(seq_len(nrow(sets$theta)), as_law, sets = sets))
  }))
}

# The quantities of a request, with a row for each of the laws.
quantity_values <- function(request, sets, at_edges = TRUE) {
  values <- matrix(0, nrow(sets$theta), 0L)
  questions <- Filter(length, core_questions(request))
  for (kind in names(questions)) {
    values <- cbind(values, across_sets(kind, questions[[kind]], sets, lower.tail = kind != "p"))
  }
  all_quantities(request, values, function(f) f(sets), function(f) f(sets), at_edges)
}

estimates_of <- function(request, law) quantity_values(request, fitted_set(law), at_edges = FALSE)
