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
    entry <- function(label, columns, variables, smooth = NULL) {
      list(
        part = part, label = label, coefficients = sprintf("%s:%s", part, columns),
        variables = all.vars(as.expression(variables)), penalised = length(smooth[["S"]]) > 0L,
        borrowed = is_borrowed(smooth)
      )
    }
    entries <- c(
      lapply(seq_len(max(assign, 0L)), function(i) {
        label <- attr(linear[[part]], "term.labels")[i]
        entry(label, colnames(design)[which(assign == i)], str2lang(label))
      }),
      lapply(trend$smooths[[part]], function(smooth) {
        entry(smooth$label, smooth$columns, smooth$variables, smooth)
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
  rows <- plain_designs(trend, parts, newdata)
  held <- within_range(trend, parts, newdata)
  if (is.null(held) || !is_automatic(trend)) {
    return(rows)
  }
  with_damping(trend, rows, suppressWarnings(plain_designs(trend, parts, held)))
}

# The end of a smooth says less of what lies beyond it than a term that the user made linear, so it
# slows within this share of the distance.
smooth_room <- 0.3

# Beyond the range of a covariate, an automatic trend holds its spread, its shape and its masses.
# Its centre goes on as it left off, but ever more slowly: by the logarithm of the distance, counted
# in fitted ranges, or on the log scale in factors of e. Linear terms on the plain scale do not
# slow.
with_damping <- function(trend, rows, held) {
  fitted <- trend$designs$location
  coefficients <- trend$coefficients[coefficient_names(trend, "location")]
  coefficients[is.na(coefficients)] <- 0
  plain <- is_plain_scale(trend)
  room <- if (!plain && trend$power == 0) 1 else diff(range(fitted %*% coefficients))
  smooth <- colnames(fitted) %in% unlist(lapply(trend$smooths$location, `[[`, "columns"))
  slowed <- function(columns, room) {
    beyond <- (rows$designs$location - held$designs$location)[, columns, drop = FALSE]
    far <- abs(c(beyond %*% coefficients[columns])) / max(room, .Machine$double.xmin)
    held$designs$location[, columns] + beyond * ifelse(far > 0, log1p(far) / far, 1)
  }
  held$designs$location[, smooth] <- slowed(smooth, smooth_room * room)
  held$designs$location[, !smooth] <- slowed(!smooth, if (plain) Inf else room)
  list(designs = held$designs, offset = rows$offset)
}

plain_designs <- function(trend, parts, newdata) {
  frames <- tryCatch(lapply(parts, part_frame, newdata, trend$xlevels), error = function(error) {
    abort("`newdata` does not suit the trend: ", sub("[.]$", "", conditionMessage(error)), ".")
  })
  frames <- lapply(frames, match_rows, frames[[which.max(vapply(frames, nrow, 0L))]])
  designs <- list()
  for (part in names(frames)) {
    fitted <- trend$designs[[part]]
    linear <- stats::delete.response(trend$linear[[part]])
    design <- do.call(cbind, c(
      list(stats::model.matrix(linear, frames[[part]], attr(fitted, "contrasts"))),
      lapply(trend$smooths[[part]], function(smooth) {
        if (is_borrowed(smooth)) {
          return(borrowed_columns(smooth, designs$location))
        }
        smooth_columns(smooth, frames[[part]])
      })
    ))
    designs[[part]] <- design[, seq_len(ncol(fitted)), drop = FALSE]
  }
  list(designs = designs, offset = stats::model.offset(frames$location) %||% 0)
}

# Warns of each covariate that leaves its fitted range, and gives `newdata` with those held to it;
# or NULL if none does. A cycle has no end to be held to.
within_range <- function(trend, parts, newdata) {
  # Whatever the reader has to say of these values, it has said already.
  values <- suppressWarnings(do.call(c, unname(lapply(parts, function(terms) {
    formula_variables(terms, newdata, attr(terms, "kinds"))
  }))))
  held <- NULL
  for (name in intersect(names(trend$covariates), names(values))) {
    if (!is_continuous(name, trend$covariates, trend)) next
    ends <- range(trend$covariates[[name]])
    cyclic <- is_cyclic(trend, name)
    if (cyclic) ends <- range(ends, trend[["knots"]][[name]])
    numbers <- as.double(unclass(ends))
    off <- as.double(unclass(values[[name]])) - mean(numbers)
    outside <- which(abs(off) > diff(numbers) * (0.5 + 1e-9))
    if (length(outside) == 0L) next
    warn(
      "`newdata` has ", counted(length(outside), "row"), " with ", quoted(name), " outside the ",
      "fitted range, ", format(ends[1L]), " to ", format(ends[2L]), ". Those results are ",
      "extrapolations."
    )
    if (cyclic) next
    held <- held %||% newdata
    held[[name]] <- replace(values[[name]], outside, ends[1L + (off[outside] > 0)])
  }
  held
}

is_cyclic <- function(trend, name) {
  any(vapply(unlist(lapply(all_smooths(trend), margins_of), FALSE), function(margin) {
    identical(margin$term, name) && inherits(margin, c("cyclic.smooth", "cpspline.smooth"))
  }, NA))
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
  # A spread that was not asked for has a least size, and is no greater than in any fitted row.
  spreads <- trend[["spreads"]]
  if (!is.null(spreads)) {
    predictors[, "scale"] <- floored(
      pmin(predictors[, "scale"], spreads[["most"]]), spreads[["least"]]
    )
  }
  predictors
}

linked_sets <- function(trend, predictors, mass = mass_of(trend)) {
  theta <- t(cpp_link(t(predictors), core_values(trend[["fixed"]], trend), FALSE))
  dimnames(theta) <- list(rownames(predictors), core_parameters)
  about <- list(F0 = 0.5, family = trend[["family"]], bounds = bounds_of(trend))
  parameter_sets(theta[, parameters_of(trend), drop = FALSE], about, mass = mass)
}

trend_sets <- function(trend, rows = trend, coefficients = trend$coefficients) {
  if (is_automatic(trend)) {
    return(warped_sets(trend, rows, coefficients))
  }
  predictors <- trend_predictors(trend, rows, coefficients)
  if (!has_mass_terms(trend)) {
    return(linked_sets(trend, predictors))
  }
  linked_sets(trend, predictors, bound_shares(trend, mass_odds(trend, rows, coefficients)))
}
