# From rows of covariates, fitted or new, to their predictors.

# The `designs` of the predictors and the `offset`, for the fitted rows or for new ones, with the
# columns of the terms in `exclude` at 0. New rows that are not `estimable` get NA.
trend_rows <- function(trend, newdata = NULL, exclude = NULL, parts = part_names(trend),
                       estimable = TRUE) {
  excluded <- excluded_terms(trend, exclude)
  # What only the excluded terms use may be absent, or have new levels.
  for (name in if (is.list(newdata)) idle_covariates(trend, exclude)) {
    newdata[[name]] <- rep(trend$frame$covariates[[name]][1L], new_size(newdata))
  }
  rows <- if (is.null(newdata)) {
    c(base_rows(trend, trend$frame, parts), list(doubt = trend$base[["doubt"]]))
  } else {
    new_rows(trend, newdata)
  }
  if (!is.null(newdata) && estimable) rows <- with_estimable_rows(trend, rows, unlist(excluded))
  for (part in if (length(excluded) > 0L) names(rows$designs)) {
    rows$designs[[part]][, coefficient_names(trend, part) %in% unlist(excluded)] <- 0
  }
  # The refinement cannot leave out a term, unless it never saw its variable.
  rows$unrefined <- !all(vapply(names(excluded), function(name) name %in% random_names(trend), NA))
  if (is.null(newdata %||% trend$base$link[["centres"]])) rows else held_back(trend, rows)
}

# Turns the designs of the frame's formulas into those of the predictors.
base_rows <- function(trend, rows, parts = part_names(trend)) {
  designs <- lapply(trend$base$predictors[parts], predictor_design, rows$designs)
  list(designs = designs, offset = rows$offset)
}

# New rows also have their `covariates`, which of those they are `missing`, their `doubt` and their
# `variation`; and their designs with each covariate held `within` its fitted range if some leaves
# it.
new_rows <- function(trend, newdata) {
  check_new_columns(trend$frame, newdata)
  doubting <- trend$base$tuning[["doubting"]] %||% formula_coefficients(trend)
  read <- frame_rows(trend$frame, newdata, doubting)
  warn_of_new_levels(read)
  rows <- c(base_rows(trend, read), list(
    covariates = new_covariates(trend$frame, newdata), missing = read[["missing"]],
    doubt = read[["doubt"]], variation = subject_variation(trend, read$subjects)
  ))
  held <- within_range(trend$frame, newdata, rows$covariates)
  if (is.null(held) || !trend$base$link$damped) {
    return(rows)
  }
  rows$within <- base_rows(trend, suppressWarnings(frame_rows(trend$frame, held)))$designs
  with_slowed_smooths(trend, rows)
}

warn_of_new_levels <- function(read) {
  unknown <- if (length(read$new) > 0L) is.na(Reduce(`+`, lapply(read$designs, rowSums)))
  new <- Filter(length, lapply(read$new, function(labels) unique(labels[unknown & !is.na(labels)])))
  if (length(new) > 0L) {
    rows <- sum(unknown & Reduce(`|`, lapply(read$new, Negate(is.na))))
    levels <- vapply(new, function(own) first_in_words(vapply(own, quoted, ""), 3L), "")
    each <- paste(levels, "of", vapply(names(new), quoted, ""))[!duplicated(names(new))]
    warn(
      "`newdata` has ", counted(rows, "row"),
      " with a new level, and the result NA. No fitted row has ",
      paste(each, collapse = ", or "), "."
    )
  }
}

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
  offsets <- variables_in(offset_terms(trend$frame))
  used <- c(unlist(variables[!names(variables) %in% excluded]), offsets)
  intersect(names(trend$frame$covariates), setdiff(unlist(variables[excluded]), used))
}

offset_terms <- function(frame) {
  term_variables(frame$terms$location)[attr(frame$terms$location, "offset")]
}

# The coefficients of one predictor, with 0 for any that is aliased.
part_coefficients <- function(trend, part) {
  owner <- rep(part_names(trend), vapply(part_names(trend), part_size, 0L, trend = trend))
  coefficients <- trend$base$coefficients[which(owner == part)]
  na_as_zero(coefficients)
}

# The part of the location that has no coefficient: the offset, and a median that is fixed.
known_location <- function(trend, offset) {
  link <- trend$base$link
  if (link$centred) offset + c(link[["fixed"]], x0 = 0)[["x0"]] else 0
}

# The names of the predictors that the core takes, in its order.
predictor_parts <- function(trend) {
  c(trend_parts, mass_parts(trend), setdiff(part_names(trend), c(trend_parts, mass_parts(trend))))
}

# The linear predictors of some rows, with a column for each of predictor_parts().
trend_predictors <- function(trend, rows = trend_rows(trend)) {
  first <- rows$designs$location
  parts <- predictor_parts(trend)
  predictors <- matrix(0, nrow(first), length(parts), dimnames = list(rownames(first), parts))
  for (part in names(rows$designs)) {
    predictors[, part] <- rows$designs[[part]] %*% part_coefficients(trend, part)
  }
  for (part in names(rows[["held"]])) predictors[, part] <- predictors[, part] + rows$held[[part]]
  predictors[, "location"] <- predictors[, "location"] + known_location(trend, rows$offset)
  if (has_exposed_mass(trend)) predictors[, "mass"] <- predictors[, "mass"] + rows$offset
  # A spread that was not asked for has a least size, and is no greater than in any fitted row.
  spreads <- trend$base$link[["spreads"]]
  if (!is.null(spreads)) {
    predictors[, "scale"] <- floored(
      pmin(predictors[, "scale"], spreads[["most"]]), spreads[["least"]]
    )
  }
  with_doubt(trend, predictors, (rows[["doubt"]] %||% 0) + (rows[["variation"]] %||% 0))
}
