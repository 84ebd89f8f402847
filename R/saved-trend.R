# Trends of formats 1 to 5, which were one flat list. They keep their coefficients and their laws.
# Those of the family get the errors and the covariance that a fit gets today.

upgraded_trend <- function(old) {
  old <- with_own_variables(with_defaults(unclass(old), trend_defaults(old)))
  sources <- formula_sources(old)
  trend <- list(frame = saved_frame(old, sources))
  trend$base <- saved_base(old, sources)
  trend <- if (is_automatic(old)) saved_automatic(trend, old) else saved_family(trend, old)
  trend$base[c("loglik", "converged")] <- old[c("loglik", "converged")]
  # The default method was another.
  old$call$method <- old$method
  new_trend(trend, old$method, old$call)
}

# Format 1 has no smooth terms, bounds or family. Format 2 has a prior on the shape wherever it has
# smooths. Before format 4 the correction of the scale had another name.
trend_defaults <- function(old) {
  terms <- c(old$parts[1L], lapply(old$parts[-1L], stats::delete.response))
  smooth <- length(unlist(old[["smooths"]], FALSE)) > 0L
  list(
    linear = old$parts, formulas = lapply(terms, stats::formula), correction = old[["tilt"]],
    prior = c(weight = 1 * smooth, freedom = 0), family = "s", bounds = c(-Inf, Inf),
    mass = c(lower = 0, upper = 0), fixed = double(), edf = 1 * !is.na(old$coefficients)
  )
}

# In format 1 all formulas shared one set of terms, which alone knew how to evaluate new rows. In
# format 2 a smooth knew its variables only by the names that it has for them.
with_own_variables <- function(old) {
  shared <- attributes(old$terms)
  old$parts <- lapply(old$parts, function(terms) {
    if (!is.null(attr(terms, "predvars"))) {
      return(terms)
    }
    own <- match(as.character(attr(terms, "variables")), as.character(shared$variables))
    structure(
      terms, predvars = shared$predvars[own], dataClasses = shared$dataClasses,
      kinds = lapply(old$covariates, kind_of)
    )
  })
  for (part in names(old[["smooths"]])) {
    old$smooths[[part]][] <- lapply(old$smooths[[part]], function(smooth) {
      names <- stats::setNames(nm = setdiff(c(smooth$term, smooth$by), "NA"))
      with_defaults(smooth, list(variables = lapply(names, str2lang)))
    })
  }
  old
}

# For each predictor of an old trend, the name of the formula that it follows, or NA. In those
# formats each predictor had its own copy of its formula.
formula_sources <- function(old) {
  parts <- stats::setNames(nm = names(old$designs))
  sources <- ifelse(parts %in% trend_parts, parts, "mass")
  if (!isTRUE(old[["listed"]])) sources[parts %in% shape_parts] <- "shape"
  stated <- vapply(parts, function(part) length(attr(old$parts[[part]], "term.labels")) > 0L, NA)
  given <- parts == "location" | (stated & vapply(old$designs, ncol, 0L) > 0L) |
    (is_automatic(old) & sources %in% names(old$call))
  stats::setNames(replace(sources, !given, NA), parts)
}

saved_frame <- function(old, sources) {
  sources <- sources[!is.na(sources) & !duplicated(sources)]
  each <- function(field) {
    stats::setNames(lapply(names(sources), function(part) old[[field]][[part]]), sources)
  }
  frame <- list(
    formulas = each("formulas"), terms = each("parts"), linear = each("linear"),
    smooths = each("smooths"), designs = each("designs"),
    scheme = c(old[["drawn"]] %||% list(weight_type = "frequency"), series = FALSE)
  )
  # A median that was held had lost its column.
  if (ncol(frame$designs$location) == 0L) {
    frame$designs$location <- stats::model.matrix(
      stats::delete.response(frame$linear$location), old$covariates
    )
  }
  kept <- c(
    "y", "censored", "label", "unit", "weights", "n", "offset", "covariates", "na.action",
    "xlevels", "knots"
  )
  c(frame, old[intersect(kept, names(old))])
}

saved_base <- function(old, sources) {
  predictors <- Map(function(design, part) {
    borrowed <- lapply(Filter(is_borrowed, old[["smooths"]][[part]]), function(smooth) {
      if (is.null(smooth[["linear"]])) {
        return(smooth)
      }
      smooth$source <- smooth$source[rowSums(smooth$map) > 0]
      smooth[setdiff(names(smooth), c("map", "S"))]
    })
    own <- ncol(design) - sum(vapply(borrowed, `[[`, 0, "size"))
    list(
      formula = if (!is.na(sources[[part]])) sources[[part]], kept = seq_len(own),
      columns = as.character(colnames(design)), borrowed = borrowed
    )
  }, old$designs, names(old$designs))
  base <- new_base(predictors, old["bounds"], list(
    lambdas = old[["lambdas"]], corrected = length(old[["correction"]]) > 0L
  ))
  added <- old[["widening"]]
  if (length(added) > 0L) {
    base$tuning$widening <- list(log = sum(old$designs$scale[1L, ] * added), coefficients = added)
  }
  base[c("coefficients", "edf")] <- old[c("coefficients", "edf")]
  base$covariance <- old[["covariance"]]
  base
}

saved_automatic <- function(trend, old) {
  base <- trend$base
  own <- intersect(c("power", "knee", "discrete", "typical", "edges", "spreads"), names(old))
  base$link[c(own, "centred", "damped")] <- c(old[own], !isTRUE(old[["alone"]]), TRUE)
  base$masses <- list(places = old$places, shares = old$mass, pointed = old$pointed)
  base$errors <- if (base$link$centred) old$errors else old$marginal
  base$reading <- list(recording = old$marginal, meant = old[["meant"]], worth = old$worth)
  base$tuning$settings <- old$settings[names(old$settings) %in% c("bounds", "family", "fixed")]
  if (!base$link$centred && is.null(base$predictors[["mass"]])) class(base) <- "sample_base"
  with_error_freedom(list(frame = trend$frame, base = base))
}

saved_family <- function(trend, old) {
  trend$base$link[c("family", "fixed")] <- old[c("family", "fixed")]
  trend$base$tuning[c("prior", "group")] <- list(old$prior, old[["group"]])
  trend$base$tuning$groups <- old[["groups"]]
  trend <- with_masses(trend, named_places(old$bounds[old$mass > 0]))
  if (!has_terms(trend$frame, "mass")) {
    trend$base$hidden <- coefficient_names(trend, mass_parts(trend))
  }
  names <- coefficient_names(trend, core_parts(trend))
  estimates <- list(
    coefficients = old$coefficients[names], edf = old$edf[names], converged = old$converged,
    lambdas = old[["lambdas"]][core_parts(trend)], widening = trend$base$tuning$widening
  )
  trend <- finished_family(trend, estimates, function(trend) {
    if (old$method == "two-stage") {
      return(two_stage_covariance(trend))
    }
    problem <- trend_problem(trend)
    joint_covariance(trend, problem, refitted(problem, trend))
  })
  trend$base$coefficients[names(old$coefficients)] <- old$coefficients
  trend$base$edf[names(old$edf)] <- old$edf
  trend$base$df <- sum(trend$base$edf)
  trend
}
