# The frame of a trend is what was read from its formulas and its data. It is the same for every
# method, and nothing changes it. It has
#   y, censored          a value for each row; and the matrix of trend_response(), if it is needed
#   label, unit          those of the response
#   weights, n, offset   n is the number of observations
#   scheme               the `weight_type`; with a design, the `cluster` of each row and that
#                        `design`; and whether the rows may be a `series` without its being said
#   group                what the user gave as `groups`
#   covariates           the variables, before any function of them is taken
#   gaps                 with `na.action = na.pass`, what fills missing ones; see trend-gaps.R
#   lost                 otherwise the `rows` that were left out for those alone, and their `counts`
#   na.action, xlevels, knots
# and for each formula that was given, under the name of its argument or of its predictor,
#   formulas, terms      as stated, and those that read all its variables
#   linear, smooths      the terms of its linear columns, and mgcv's objects for the others
#   designs              all those columns, for the fitted rows

# The `left` and `right` end and the `entry` of each row.
trend_response <- function(trend) {
  y <- trend$frame$y
  trend$frame[["censored"]] %||% cbind(left = y, right = y, entry = -Inf)
}

response_call <- function(trend) trend$frame$terms$location[[2L]]

is_censored <- function(trend) !is.null(trend$frame[["censored"]])

# Which rows of a matrix like that of trend_response() are censored or entered late.
censored_rows <- function(y) y[, "left"] < y[, "right"] | y[, "entry"] > -Inf

# The times of entry in a matrix like that of trend_response(), or NULL if no row entered late.
entries_of <- function(y) if (any(y[, "entry"] > -Inf)) y[, "entry"]

# One value for each row of a response: the middle of its interval, or its one finite end.
middles <- function(y) {
  left <- y[, 1L]
  right <- y[, 2L]
  middle <- left + (right - left) / 2
  open <- which(!is.finite(middle))
  if (length(open) == 0L) {
    return(middle)
  }
  ends <- y[open, 1:2, drop = FALSE]
  replace(middle, open, rowMeans(replace(ends, is.infinite(ends), NA), na.rm = TRUE))
}

is_sampled <- function(trend) trend$frame$scheme$weight_type == "sampling"

# The number of observations. For sampling weights it is Kish's effective size.
weighed_size <- function(trend, weights = trend$frame$weights) {
  if (is_sampled(trend)) sum(weights)^2 / sum(weights^2) else sum(weights)
}

# Whether a formula was given, and has more than an intercept.
has_terms <- function(frame, formula) {
  design <- frame$designs[[formula]]
  !is.null(design) && !identical(colnames(design), "(Intercept)")
}

design_rows <- function(design, rows) {
  if (is.logical(rows) && all(rows)) {
    return(design)
  }
  structure(design[rows, , drop = FALSE], assign = attr(design, "assign"))
}

# The `designs` of the formulas and the `offset`, at new rows. A missing value gives NA, and so does
# a `new` level, unless it is that of a random effect. Each such effect of the location has a column
# of `subjects`, with the multiple of its variance that each row lacks.
known_rows <- function(frame, newdata) {
  terms <- lapply(frame$terms, stats::delete.response)
  frames <- tryCatch(lapply(terms, formula_frame, newdata, frame$xlevels), error = function(error) {
    abort("`newdata` does not suit the trend: ", sub("[.]$", "", conditionMessage(error)), ".")
  })
  frames <- lapply(frames, match_rows, frames[[which.max(vapply(frames, nrow, 0L))]])
  smooths <- Map(
    function(own, name) lapply(frame$smooths[[name]], smooth_columns, own), frames, names(frames)
  )
  designs <- Map(function(own, name) {
    linear <- stats::delete.response(frame$linear[[name]])
    contrasts <- attr(frame$designs[[name]], "contrasts")
    do.call(cbind, c(list(linear_design(linear, own, contrasts)), smooths[[name]]))
  }, frames, names(frames))
  list(
    designs = designs, offset = stats::model.offset(frames$location) %||% 0,
    subjects = do.call(
      cbind,
      c(list(designs$location[, 0L, drop = FALSE]), lapply(smooths$location, attr, "subjects"))
    ),
    new = Filter(length, lapply(do.call(c, unname(frames)), attr, "new"))
  )
}

# As known_rows(), with any missing covariates filled by with_filled_rows().
frame_rows <- function(frame, newdata, coefficients = NULL) {
  if (is.null(frame[["gaps"]])) {
    return(known_rows(frame, newdata))
  }
  covariates <- new_covariates(frame, newdata)[needed_covariates(frame)]
  covariates <- c(covariates, newdata[intersect(actual_names(names(covariates)), names(newdata))])
  typical <- filled_covariates(frame$gaps, covariates, matrix(0))
  newdata[frame$gaps$fillable] <- typical[frame$gaps$fillable]
  with_filled_rows(known_rows(frame, newdata), frame, covariates, coefficients)
}

# The variables that had a value for each fitted row, but for the response.
needed_covariates <- function(frame) {
  unique(c(names(frame$covariates), unlist(lapply(frame$terms, function(terms) {
    intersect(attr(terms, "by_row"), variables_in(right_variables(terms)))
  }), use.names = FALSE)))
}

# Refuses `newdata` that lacks a covariate. R would find it elsewhere, and give the answers of the
# fitted rows.
check_new_columns <- function(frame, newdata) {
  if (!is.list(newdata)) abort("`newdata` must be a data frame of the covariates.")
  absent <- setdiff(needed_covariates(frame), names(newdata))
  if (length(absent) > 0L) {
    refuse_extracted(frame, "`newdata` cannot replace")
    abort("`newdata` lacks ", in_words(vapply(absent, quoted, "")), ", which the trend needs.")
  }
}

# A variable such as d$x is found outside `newdata`.
refuse_extracted <- function(frame, what) {
  variables <- unlist(lapply(frame$terms, right_variables))
  extracted <- Filter(function(variable) any(c("$", "[[") %in% all.names(variable)), variables)
  outside <- Filter(
    function(variable) !all(all.vars(variable)[1L] %in% names(frame$covariates)), extracted
  )
  if (length(outside) > 0L) {
    abort(
      what, " ", deparse1(outside[[1L]]), ". Name the column in the formula, and give the data ",
      "frame as `data`."
    )
  }
}

refuse_matrices <- function(frame, what) {
  classes <- unlist(unname(lapply(frame$terms, attr, "dataClasses")))
  named <- setdiff(
    names(classes)[startsWith(classes, "nmatrix")], deparse1(frame$terms$location[[2L]])
  )
  named <- named[named == make.names(named)]
  if (length(named) > 0L) {
    abort(what, " the matrix ", quoted(named[1L]), ". Give its columns one by one.")
  }
}

new_size <- function(newdata) {
  if (is.data.frame(newdata)) nrow(newdata) else max(vapply(newdata, NROW, 0L), 1L)
}

# The variables of `newdata`. Whatever the reader has to say of them, it has said already.
new_covariates <- function(frame, newdata) {
  suppressWarnings(do.call(c, unname(lapply(frame$terms, function(terms) {
    formula_variables(stats::delete.response(terms), newdata, attr(terms, "kinds"))
  }))))
}

# Warns of each covariate whose `values` leave its fitted range, and gives `newdata` with those held
# to it; or NULL if none does. A cycle has no end to be held to.
within_range <- function(frame, newdata, values) {
  held <- NULL
  # An offset has no coefficient to be in doubt.
  for (name in intersect(term_covariates(frame), names(values))) {
    if (!is_continuous(name, frame)) next
    ends <- range(frame$covariates[[name]], na.rm = TRUE)
    cyclic <- is_cyclic(name, frame)
    if (cyclic) ends <- range(ends, frame[["knots"]][[name]])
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

# The covariates that some term uses, as an offset is not.
term_covariates <- function(frame) {
  used <- lapply(frame$terms, function(terms) {
    variables <- term_variables(terms)
    other <- seq_along(variables) %in% c(attr(terms, "response"), attr(terms, "offset"))
    variables_in(variables[!other])
  })
  intersect(names(frame$covariates), unlist(used))
}

# A number that the formulas use as a factor is not continuous.
is_continuous <- function(name, frame, covariates = frame$covariates) {
  factors <- unlist(lapply(frame$terms, function(terms) {
    variables <- term_variables(terms)
    classes <- attr(terms, "dataClasses")[vapply(variables, deparse1, "")]
    lapply(variables[classes %in% c("factor", "ordered")], variables_in)
  }))
  x <- covariates[[name]]
  !is.factor(x) && is.numeric(unclass(x)) && !name %in% factors
}

is_cyclic <- function(name, frame) {
  any(vapply(flattened(lapply(stated_smooths(frame), margins_of)), function(margin) {
    identical(margin$term, name) && inherits(margin, c("cyclic.smooth", "cpspline.smooth"))
  }, NA))
}

stated_smooths <- function(frame) unlist(unname(frame$smooths), recursive = FALSE)
