# Methods for fits by group. The help is in groups.R.

each_group <- function(fits, f, ...) do.call(rbind, lapply(unclass(fits), f, ...))

# Binds the data frames of the groups, with the name of each in a first column.
stacked_groups <- function(fits, f, ...) {
  tables <- lapply(unclass(fits), function(fit) as.data.frame(f(fit, ...)))
  group <- factor(rep(names(fits), vapply(tables, nrow, 0L)), names(fits))
  data.frame(group, do.call(rbind, tables), row.names = NULL, check.names = FALSE)
}

#' @rdname fitsdist-groups
#' @export
coef.fitsdist_groups <- function(object, ...) {
  refuse_newdata(...)
  each_group(object, coef)
}

#' @rdname fitsdist-groups
#' @export
quantile.fitsdist_groups <- function(x, probs = c(0.05, 0.25, 0.5, 0.75, 0.95), ...) {
  check_answers(length(x), length(probs))
  each_group(x, quantile, probs, ...)
}

#' @export
mean.fitsdist_groups <- function(x, ...) vapply(x, mean, 0, ...)

#' @export
median.fitsdist_groups <- function(x, na.rm = FALSE, ...) vapply(x, median, 0, na.rm, ...)

#' @export
nobs.fitsdist_groups <- function(object, ...) {
  refuse_newdata(...)
  sum(vapply(object, nobs, 0))
}

#' @export
logLik.fitsdist_groups <- function(object, ...) {
  refuse_newdata(...)
  pieces <- lapply(object, logLik)
  structure(
    sum(unlist(pieces)), df = sum(vapply(pieces, attr, 0, "df")), nobs = nobs(object),
    class = "logLik"
  )
}

#' @export
update.fitsdist_groups <- function(object, ...) {
  # New data make their own groups. An argument that cannot be changed is no fault of a group.
  if (!all(...names() %in% c("", setting_names, "label"))) {
    return(update(object[[1L]], ...))
  }
  results <- lapply(object, function(fit) attempt(update(fit, ...)))
  new_groups(c(results, as.list(attr(object, "failures"))), attr(object, "about"))
}

#' @export
`[.fitsdist_groups` <- function(x, i) {
  fits <- unclass(x)[i]
  if (length(fits) == 0L || any(lengths(fits) == 0L)) {
    abort("Choose from the groups ", quoted(names(x)), ".")
  }
  new_groups(fits, attr(x, "about"))
}

#' @export
summary.fitsdist_groups <- function(object, ...) lapply(object, summary, ...)

#' @export
print.fitsdist_groups <- function(x, digits = 4L, ...) print_report(x, digits, ...)

#' @export
report.fitsdist_groups <- function(x, digits) { # nolint: object_name.
  c(
    if (all_on_levels(x)) group_level_blocks(x, digits) else group_blocks(x, digits),
    as.list(caution_notes(group_cautions(lapply(x, cautions))))
  )
}

group_blocks <- function(x, digits) {
  about <- attr(x, "about")
  first <- x[[1L]]
  table <- each_group(x, function(fit) {
    quantiles <- row_table(quietly(quantile(fit, c(0.05, 0.5, 0.95))), location_digits(fit, digits))
    design <- fit$sample[["design"]]
    sizes <- c(n = fit$n, if (!is.null(design)) {
      counts <- stats::setNames(design$clusters, if (design$serial) "blocks" else "clusters")
      c(counts[!design$single], effective = plain_size(fit$sample))
    })
    cbind(t(with_commas(sizes)), parameter_table(fit, digits), quantiles)
  })
  rownames(table) <- names(x)
  blocks(
    paste0(
      capitalised(family_of(first)$title), "s fitted to ", about$label, " for each ", about$by,
      ", by ", describe_method(first)
    ),
    table,
    c(
      fixed_note(first), group_scale_notes(x), ends_note(first), group_refinement_notes(x),
      group_data_notes(x)
    )
  )
}

group_data_notes <- function(fits) {
  left_out <- attr(fits, "about")$ungrouped + sum(vapply(fits, \(fit) fit$sample$removed, 0))
  c(
    group_series_notes(fits),
    if (left_out > 0) paste(counted(left_out, "row"), "with missing values left out."),
    failure_notes(attr(fits, "failures"))
  )
}

# The automatic method may choose another scale for each group.
group_scale_notes <- function(fits) {
  scales <- vapply(fits, function(fit) {
    if (is_bounded(fit)) describe_scale(bounds_of(fit)) else "x"
  }, "")
  if (all(scales == scales[1L])) {
    return(bounds_note(fits[[1L]]))
  }
  groups <- vapply(split(names(fits), scales), in_words, "")
  paste0("The coefficients describe ", paste(names(groups), "for", groups, collapse = "; "), ".")
}

group_series_notes <- function(fits) {
  notes <- unlist(lapply(fits, function(fit) unname(series_note(fit$sample))))
  sprintf("For %s: %s", names(notes), notes)
}

group_refinement_notes <- function(fits) {
  added <- Filter(length, lapply(fits, additions))
  if (length(added) > 0L) {
    c(
      paste0("For ", names(added), " the fit was refined: ", vapply(added, in_words, ""), "."),
      "The coefficients of a refined fit describe only its centre."
    )
  }
}

#' @export
panels.fitsdist_groups <- function(x, which = NULL, breaks = NULL, ...) { # nolint: object_name.
  about <- attr(x, "about")
  if (is.null(which) && all_on_levels(x)) {
    return(shares_plot(c(x), about$label, breaks, ..., by = about$by))
  }
  source_panels(c(x), about$label, check_which(which %||% 1:2), breaks, ..., by = about$by)
}
