# The base of a trend gives each row a law. Every method returns this one form, and most functions
# take a list with a `frame` and a `base`, which may still be in the making. A base has
#   predictors    for each, the `formula` of the frame that it follows, or none for a constant; the
#                 columns of that which it has `kept`; the terms that it has `borrowed` from the
#                 location; and the names of all its `columns`
#   coefficients, covariance, edf
#                 and the names of those that are `hidden` from the user
#   link          how the predictors and the errors make a row's law; see trend-laws.R
#   masses        the `places` of the point masses, the overall `shares` on the two bounds, whether
#                 the response is `pointed`, having no other values, and whether they are `joint`
#   errors        the automatic fit of the errors of the rows, about which their law is drawn; a
#                 kind without errors has the `sample` of its `residuals`, if they have a design
#   left_out      how the location and the scale of each row would move had it been left out; only
#                 until the refinement has used that
#   doubt         that of each row, if some have gaps; see trend-doubt.R
#   unseen        the groups in which nothing was seen; see trend-unseen.R
#   reading       the response as recording_of() has it, if that said what each value `meant`; and
#                 what a row is `worth` beside an independent one
#   tuning        what a refit keeps: the `lambdas`, whether the scale is `corrected`, its
#                 `widening`, and the fitter's own choices
#   df, loglik, converged
#
# Its class is its kind. An "errors_base" has errors about a centre, and is what the default methods
# serve. A "count_base" and a "level_base" have their own base_problem(), fit_base() and
# base_notes(). In a "sample_base" every row has the one automatic fit.

new_base <- function(predictors, link, tuning = list()) {
  link <- utils::modifyList(list(
    bounds = c(-Inf, Inf), power = 0, knee = 0, discrete = FALSE, centred = TRUE, damped = FALSE
  ), link)
  structure(
    list(predictors = predictors, link = link, reading = list(worth = 1), tuning = tuning),
    class = "errors_base"
  )
}

constant_predictor <- list(kept = 1L, columns = "(Intercept)")

new_predictor <- function(frame, formula) {
  columns <- colnames(frame$designs[[formula]])
  if (is.null(frame$designs[[formula]])) {
    return(constant_predictor)
  }
  list(formula = formula, kept = seq_along(columns), columns = as.character(columns))
}

# A predictor with only the columns that are `kept`, which are whole terms.
narrowed_predictor <- function(predictor, kept) {
  predictor$kept <- predictor$kept[kept[seq_along(predictor$kept)]]
  predictor$columns <- predictor$columns[kept]
  predictor$borrowed <- Filter(\(own) own$columns[1L] %in% predictor$columns, predictor$borrowed)
  predictor
}

# `designs` are those of the frame's formulas, at any rows.
predictor_design <- function(predictor, designs) {
  location <- designs$location
  design <- if (is.null(predictor$formula)) {
    ones <- matrix(1, nrow(location), 1L, dimnames = list(rownames(location), NULL))
    structure(ones, assign = 0L)
  } else {
    designs[[predictor$formula]]
  }
  if (length(predictor$kept) == ncol(design) && length(predictor$borrowed) == 0L) {
    return(design)
  }
  assign <- attr(design, "assign")
  columns <- lapply(predictor$borrowed, borrowed_columns, location)
  structure(
    do.call(cbind, c(list(design[, predictor$kept, drop = FALSE]), columns)),
    assign = assign[intersect(predictor$kept, seq_along(assign))]
  )
}

part_smooths <- function(trend, part) {
  predictor <- trend$base$predictors[[part]]
  stated <- if (!is.null(predictor$formula)) trend$frame$smooths[[predictor$formula]]
  c(Filter(function(own) own$columns[1L] %in% predictor$columns, stated), predictor$borrowed)
}

all_smooths <- function(trend, parts = part_names(trend)) {
  flattened(lapply(parts, part_smooths, trend = trend))
}

linear_terms <- function(trend, part) {
  formula <- trend$base$predictors[[part]]$formula
  if (is.null(formula)) stats::terms(~1) else trend$frame$linear[[formula]]
}

part_names <- function(trend) names(trend$base$predictors)

part_size <- function(trend, part) length(trend$base$predictors[[part]]$columns)

coefficient_names <- function(trend, parts = part_names(trend)) {
  as.character(unlist(lapply(unname(parts), function(part) {
    sprintf("%s:%s", part, trend$base$predictors[[part]]$columns)
  })))
}

shown_names <- function(trend) setdiff(coefficient_names(trend), trend$base$hidden)

# The `names` of coefficients that are not aliased.
estimated_names <- function(trend, names = coefficient_names(trend)) {
  names[!is.na(trend$base$coefficients[names])]
}

# The effective degrees of freedom of some predictors.
freedom_of <- function(trend, parts) sum(trend$base$edf[coefficient_names(trend, parts)])

# The `coefficients` and the `variables` of each term, which is named as "part:term".
term_table <- function(trend) {
  frame <- trend$frame
  unlist(recursive = FALSE, lapply(part_names(trend), function(part) {
    predictor <- trend$base$predictors[[part]]
    entry <- function(label, columns, variables, smooth = NULL) {
      list(
        part = part, label = label, coefficients = sprintf("%s:%s", part, columns),
        variables = variables_in(variables), penalised = is_penalised(smooth),
        borrowed = is_borrowed(smooth)
      )
    }
    formula <- predictor$formula
    assign <- if (!is.null(formula)) attr(frame$designs[[formula]], "assign")[predictor$kept]
    entries <- c(
      lapply(setdiff(assign, c(0L, NA)), function(i) {
        label <- attr(linear_terms(trend, part), "term.labels")[i]
        entry(label, predictor$columns[which(assign == i)], str2lang(label))
      }),
      lapply(part_smooths(trend, part), function(smooth) {
        entry(smooth$label, smooth$columns, smooth$variables, smooth)
      })
    )
    stats::setNames(entries, sprintf("%s:%s", part, vapply(entries, `[[`, "", "label")))
  }))
}

trend_terms <- function(trend) lapply(term_table(trend), `[[`, "coefficients")

is_penalised <- function(smooth) length(smooth[["S"]]) > 0L || is_borrowed(smooth)

# The trend without one term, and without any term that was borrowed from it.
without_term <- function(trend, term) {
  lent <- function(other) other$borrowed && other$label %in% term$label && term$part == "location"
  for (term in c(list(term), Filter(lent, term_table(trend)))) {
    kept <- !coefficient_names(trend, term$part) %in% term$coefficients
    predictor <- narrowed_predictor(trend$base$predictors[[term$part]], kept)
    trend$base$predictors[[term$part]] <- predictor
  }
  trend$base$edf <- NULL
  trend
}

# The number of coefficients that no penalty determines.
unpenalised_size <- function(trend) {
  parts <- core_parts(trend)
  penalised <- vapply(all_smooths(trend, parts), function(smooth) {
    free <- if (is_borrowed(smooth)) 0 else max(smooth$null.space.dim, 2)
    if (is_penalised(smooth)) max(smooth$size - free, 0) else 0
  }, 0)
  length(coefficient_names(trend, parts)) - sum(penalised)
}

check_rows <- function(trend, spare = 1L) {
  rows <- sum(rowSums(on_masses(trend)) == 0)
  if (rows < unpenalised_size(trend) + spare) {
    abort(
      "The ", counted(rows, "row"), if (any(trend$base$masses$shares > 0)) " between the bounds",
      " are too few for these formulas. Use fewer terms."
    )
  }
  TRUE
}

# Puts `estimates`, as user_estimates() has them, into the base. Their likelihood is apart from that
# of any `others`.
with_estimates <- function(trend, estimates, others = list()) {
  all <- c(list(estimates), others)
  joined <- function(field) do.call(c, lapply(all, `[[`, field))
  coefficients <- joined("coefficients")
  covariance <- estimates[["covariance"]]
  if (length(others) > 0L && !is.null(covariance)) {
    covariance <- block_diagonal(lapply(all, `[[`, "covariance"))
    dimnames(covariance) <- rep(list(names(coefficients)), 2L)
  }
  trend$base[c("coefficients", "covariance", "edf", "converged")] <- list(
    coefficients, covariance, joined("edf"), all(joined("converged"))
  )
  trend$base$tuning$lambdas <- as.list(joined("lambdas"))
  trend$base$tuning$widening <- estimates[["widening"]]
  trend
}

# The last step of every fitter. `estimates` are those of the rows that lie on no mass.
finished_base <- function(trend, estimates) {
  trend <- with_estimates(trend, estimates, lapply(apart_masses(trend), fit_mass, trend))
  trend$base$df <- sum(trend$base$edf)
  trend
}
