#' Estimates with their limits
#'
#' Gives the numbers that go into a report: quantiles, exceedance probabilities, the mean, expected
#' shortfalls or any function of the distribution, each beside its one- or two-sided limits.
#'
#' The limits are the default ones of [confint()][confint.fitsdist]. A quantile, a mean or an
#' exceedance is a claim about the population, so whatever the method of the fit, its limits are
#' those of the automatic fit of the same sample. They do not assume the family, and are the same
#' every time. Where they exclude the fit's own estimate, the automatic estimate is given, and a
#' caution says so. A result of [bootsdist()], a `type`, a `B` or a `resample` gives the limits of
#' the fit itself, which assume its family.
#'
#' @section Far out in a tail:
#' The default limits are wide there, because they assume no shape for what the data do
#' not reach. On real columns, the 95% limits of the 0.2% and 99.8% quantiles cover 91% to 95%. If
#' the variable is known to be normal, normal-theory tools give much shorter limits, and are the
#' better choice for a capability index such as Ppk.
#'
#' @section Trends:
#' A trend is asked at each row of `newdata`. With none, it is asked about the population, as
#' [sdist_trend-automatic] describes. A joint or two-stage trend then stands for the mixture over
#' its fitted rows, with their weights.
#'
#' The limits of any trend come from 2,000 draws. The law of its errors is drawn as that of an
#' automatic fit is, so they allow for errors of another shape than the family's, and widen beyond
#' the follow-up or below a detection limit. Only a refined trend allows for missing terms. The
#' coefficients are drawn from their covariance; or with `type = "bootstrap"` from a bootstrap.
#'
#' @param fit_or_boot A result of [fitsdist()], [bootsdist()] or [sdist_trend()].
#' @param parm Names of columns of [sdist_properties()], such as `"mean"`; `"sd"`; or, except for a
#'   trend, names of coefficients.
#' @param newdata For a trend, a data frame of covariates.
#' @param exclude For a trend, terms to leave out, as in [predict.sdist_trend()].
#' @inheritParams confint.fitsdist
#' @param probs,p Probabilities whose quantiles are wanted. If nothing is asked for, the 5%, 50% and
#'   95% quantiles are given.
#' @param side `"both"`, or `"upper"` or `"lower"` for one limit at the whole level. The other end
#'   is then the least or the greatest value that the quantity can take.
#' @param ... `type`, and `B`, `resample` and `parallel` for a bootstrap, as in `confint()`.
#' @return A data frame with the columns `quantity`, `estimate`, `lower` and `upper`. For fits by
#'   group it also has the column `group`, and for a trend it starts with the columns of `newdata`,
#'   with all the quantities of each row together. Its attribute `"cautions"` holds the
#'   [cautions][fitsdist-methods] that bear on what was asked, and they are printed under the table.
#' @seealso [sdist_tolerance()], [sdist_contrast()].
#' @examples
#' fit <- fitsdist(rivers, "auto")
#' sdist_estimate(fit, probs = c(0.5, 0.99), exceed = 2000)
#' sdist_estimate(fit, "mean", side = "upper")
#' sdist_estimate(fit, shortfall = 0.95, statistic = \(d) c(IQR = diff(qsdist(c(0.25, 0.75), d))))
#' @export
sdist_estimate <- function(fit_or_boot, parm = NULL, probs = NULL, exceed = NULL, fun = NULL,
                           level = 0.95, side = c("both", "lower", "upper"), ..., p = NULL,
                           shortfall = NULL, statistic = NULL, newdata = NULL, restrict = NULL,
                           period = NULL, per_year = 1, exclude = NULL) {
  check_draw_dots(...)
  side <- check_side(side, level)
  asked <- or_usual_quantiles(list(
    parm = parm, probs = either_probs(probs, p), exceed = exceed, fun = fun, shortfall = shortfall,
    statistic = statistic, restrict = restrict, returns = return_levels(period, per_year)
  ))
  model <- as_verb_model(fit_or_boot, "fit_or_boot", newdata, exclude, quantities_in(asked), ...)
  found <- answers(model, asked, level, side, ..., checked = TRUE)
  table <- as_estimates(class = "sdist_estimate", lapply(found, function(member) {
    list(
      table = list(
        quantity = colnames(member$estimate), estimate = c(member$estimate),
        lower = member$ends[, 1L], upper = member$ends[, 2L]
      ),
      cautions = c(member$cautions, member$moved), notes = c(member$remarks, member$note)
    )
  }))
  with_newdata(table, newdata, nrow(table) / law_count(found[[1L]]$law))
}

answer_remarks <- function(law, request) {
  fit <- about(law)$recorded
  if (!is.null(fit)) {
    c(tie_note(fit, request$exceed), bound_note(fit, request$exceed), series_note(fit$sample))
  }
}

check_side <- function(side, level) {
  side <- check_choice(side, c("both", "lower", "upper"), "side")
  if (check_level(level) <= 0.5 && side != "both") abort("One limit needs a `level` above 0.5.")
  side
}

or_usual_quantiles <- function(asked) {
  if (is.null(unlist(asked))) asked$probs <- c(0.05, 0.5, 0.95)
  asked
}

# Binds the `table` of each result, with the name of its group if the results have names, and
# gathers their `cautions` and `notes`.
as_estimates <- function(results, class) {
  field <- function(name) lapply(results, `[[`, name)
  tables <- field("table")
  columns <- lapply(stats::setNames(nm = names(tables[[1L]])), function(name) {
    unlist(lapply(tables, `[[`, name), use.names = FALSE)
  })
  notes <- unlist(unname(field("notes")))
  groups <- names(results)
  if (!is.null(groups)) {
    sizes <- vapply(tables, function(table) length(table[[1L]]), 0L)
    columns <- c(list(group = factor(rep(groups, sizes), groups)), columns)
  }
  structure(
    list2DF(columns), class = c(setdiff(class, "sdist_estimate"), "sdist_estimate", "data.frame"),
    cautions = if (is.null(groups)) results[[1L]]$cautions else group_cautions(field("cautions")),
    notes = unname(notes[!duplicated(names(notes))]),
    by_group = if (!is.null(groups)) field("cautions")
  )
}

# A probability and a quantile share a column, so each row is formatted by itself.
formatted_estimates <- function(x, digits) {
  table <- as.data.frame(x)
  columns <- intersect(c("estimate", "lower", "upper"), names(which(vapply(x, is.double, NA))))
  if (nrow(x) > 0L && length(columns) > 0L) {
    rows <- lapply(asplit(as.matrix(table[columns]), 1L), format_interval, digits, attr(x, "error"))
    table[columns] <- do.call(rbind, rows)
  }
  table
}

#' @export
print.sdist_estimate <- function(x, digits = 4L, ...) {
  print(formatted_estimates(x, digits), ...)
  for (note in c(attr(x, "notes"), caution_notes(attr(x, "cautions")))) {
    writeLines(c("", strwrap(note)))
  }
  invisible(x)
}

# The values that each quantity can take.
quantity_range <- function(request, bounds, size) {
  named <- vapply(request$parm, function(name) {
    if (name %in% c("lower", "upper", "mode", "median", "mean")) {
      return(bounds)
    }
    switch(
      name,
      mode_probability = c(0, 1), alpha = , variance = , sd = , kurtosis = c(0, Inf), c(-Inf, Inf)
    )
  }, double(2L))
  known <- c(
    named, rep(bounds, length(request$probs)), rep(0:1, length(request$exceed)),
    rep(bounds, length(c(request$shortfall, request$restrict)))
  )
  matrix(c(known, rep(c(-Inf, Inf), size - length(known) / 2)), ncol = 2L, byrow = TRUE)
}
