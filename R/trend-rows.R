# From rows of covariates, fitted or new, to their distributions.

# The design matrices and the offset of the fitted rows or of new ones, with the columns of the
# terms in `exclude` at 0.
trend_rows <- function(trend, newdata = NULL, exclude = NULL) {
  if (!is.null(newdata) && !is.list(newdata)) {
    abort("`newdata` must be a data frame of the covariates.")
  }
  excluded <- excluded_terms(trend, exclude)
  # What only the excluded terms use may be absent, or have new levels.
  for (name in if (!is.null(newdata)) idle_covariates(trend, exclude)) {
    size <- if (is.data.frame(newdata)) nrow(newdata) else max(vapply(newdata, NROW, 0L), 1L)
    newdata[[name]] <- rep(trend$covariates[[name]][1L], size)
  }
  rows <- if (is.null(newdata)) trend[c("designs", "offset")] else new_designs(trend, newdata)
  for (part in if (length(excluded) > 0L) names(rows$designs)) {
    rows$designs[[part]][, coefficient_names(trend, part) %in% unlist(excluded)] <- 0
  }
  rows
}

# The `coefficients` and the `variables` of each term, which is named as "part:term".
term_table <- function(trend) {
  linear <- trend$linear
  unlist(recursive = FALSE, lapply(names(trend$designs), function(part) {
    design <- trend$designs[[part]]
    assign <- attr(design, "assign")
    entry <- function(label, columns, variables, penalised = FALSE) {
      list(
        part = part, label = label, coefficients = sprintf("%s:%s", part, columns),
        variables = all.vars(as.expression(variables)), penalised = penalised
      )
    }
    entries <- c(
      lapply(seq_len(max(assign, 0L)), function(i) {
        label <- attr(linear[[part]], "term.labels")[i]
        entry(label, colnames(design)[which(assign == i)], str2lang(label))
      }),
      lapply(trend$smooths[[part]], function(smooth) {
        entry(smooth$label, smooth$columns, smooth$variables, length(smooth[["S"]]) > 0L)
      })
    )
    stats::setNames(entries, sprintf("%s:%s", part, vapply(entries, `[[`, "", "label")))
  }))
}

trend_terms <- function(trend) lapply(term_table(trend), `[[`, "coefficients")

# A label without its part stands for that term in every formula.
excluded_terms <- function(trend, exclude) {
  if (length(exclude) == 0L) {
    return(list())
  }
  terms <- term_table(trend)
  labels <- vapply(terms, `[[`, "", "label")
  bare <- function(x) gsub(" ", "", x, fixed = TRUE)
  if (!is.character(exclude) || !all(bare(exclude) %in% bare(c(labels, names(terms))))) {
    abort(
      "`exclude` must name terms of the trend",
      if (length(terms) > 0L) paste(", from", quoted(unique(labels))) else ", which has none", "."
    )
  }
  trend_terms(trend)[bare(labels) %in% bare(exclude) | bare(names(terms)) %in% bare(exclude)]
}

# The covariates that nothing uses but the terms in `exclude`.
idle_covariates <- function(trend, exclude) {
  excluded <- names(excluded_terms(trend, exclude))
  if (length(excluded) == 0L) {
    return(character())
  }
  variables <- lapply(term_table(trend), `[[`, "variables")
  location <- trend$parts$location
  offsets <- all.vars(as.expression(term_variables(location)[attr(location, "offset")]))
  used <- c(unlist(variables[!names(variables) %in% excluded]), offsets)
  intersect(names(trend$covariates), setdiff(unlist(variables[excluded]), used))
}

# A row with a missing value gives NA.
new_designs <- function(trend, newdata) {
  parts <- lapply(trend$parts, stats::delete.response)
  frames <- tryCatch(lapply(parts, part_frame, newdata, trend$xlevels), error = function(error) {
    abort("`newdata` does not suit the trend: ", sub("[.]$", "", conditionMessage(error)), ".")
  })
  frames <- lapply(frames, match_rows, frames[[which.max(vapply(frames, nrow, 0L))]])
  warn_of_extrapolation(trend, parts, newdata)
  designs <- Map(function(linear, frame, fitted, part) {
    design <- stats::model.matrix(stats::delete.response(linear), frame, attr(fitted, "contrasts"))
    design <- do.call(cbind, c(list(design), lapply(trend$smooths[[part]], smooth_columns, frame)))
    design[, seq_len(ncol(fitted)), drop = FALSE]
  }, trend$linear, frames, trend$designs, names(frames))
  list(designs = designs, offset = stats::model.offset(frames$location) %||% 0)
}

warn_of_extrapolation <- function(trend, parts, newdata) {
  # Whatever the reader has to say of these values, it has said already.
  values <- suppressWarnings(do.call(c, unname(lapply(parts, function(terms) {
    formula_variables(terms, newdata, attr(terms, "kinds"))
  }))))
  for (name in intersect(names(trend$covariates), names(values))) {
    if (!is_continuous(name, trend$covariates, trend)) next
    ends <- range(trend$covariates[[name]])
    if (has_period(trend, name)) ends <- range(ends, trend$knots[[name]])
    numbers <- as.double(unclass(ends))
    outside <- sum(
      abs(as.double(unclass(values[[name]])) - mean(numbers)) > diff(numbers) * (0.5 + 1e-9),
      na.rm = TRUE
    )
    if (outside > 0L) {
      warn(
        "`newdata` has ", counted(outside, "row"), " with ", quoted(name), " outside the fitted ",
        "range, ", format(ends[1L]), " to ", format(ends[2L]), ". Those results are extrapolations."
      )
    }
  }
}

has_period <- function(trend, name) {
  cyclic <- vapply(unlist(lapply(all_smooths(trend), margins_of), FALSE), function(margin) {
    identical(margin$term, name) && inherits(margin, c("cyclic.smooth", "cpspline.smooth"))
  }, NA)
  any(cyclic) && name %in% names(trend[["knots"]])
}

# A column for each of `trend_parts`, at each row of `rows`, which has the designs and the offset.
trend_predictors <- function(trend, rows = trend, coefficients = trend$coefficients) {
  coefficients[is.na(trend$coefficients)] <- 0
  owner <- rep(names(rows$designs), vapply(rows$designs, ncol, 0L))
  first <- rows$designs$location
  predictors <- matrix(
    0, nrow(first), length(trend_parts), dimnames = list(rownames(first), trend_parts)
  )
  for (part in intersect(trend_parts, owner)) {
    predictors[, part] <- rows$designs[[part]] %*% coefficients[which(owner == part)]
  }
  predictors[, "location"] <- predictors[, "location"] + known_location(trend, rows$offset)
  predictors
}

linked_sets <- function(trend, predictors, mass = mass_of(trend)) {
  theta <- t(cpp_link(t(predictors), core_values(trend[["fixed"]], trend), FALSE))
  dimnames(theta) <- list(rownames(predictors), core_parameters)
  about <- list(F0 = 0.5, family = trend[["family"]], bounds = bounds_of(trend))
  parameter_sets(theta[, parameters_of(trend), drop = FALSE], about, mass = mass)
}

trend_sets <- function(trend, rows = trend, coefficients = trend$coefficients) {
  predictors <- trend_predictors(trend, rows, coefficients)
  if (!has_mass_terms(trend)) {
    return(linked_sets(trend, predictors))
  }
  linked_sets(trend, predictors, mass_shares(trend, mass_odds(trend, rows, coefficients)))
}
