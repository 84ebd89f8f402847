#' Estimates for many columns and groups
#'
#' Fits each column of a data frame in each group, and gives one tidy table of estimates with their
#' limits. Each row is what [sdist_estimate()] gives for the automatic fit to that column and group
#' alone.
#'
#' Missing values are counted and left out, column by column. Rows whose group is missing make a
#' group of their own. A column that cannot be fitted in a group gets `NA` there, with the reason in
#' `caution`, and the rest of the table is made as usual.
#'
#' With clusters, strata or a survey's design, each group is a domain of the whole sample, as in
#' [fitsdist-dependence]. Each interval has the stated level by itself; none is adjusted for the
#' others. To compare groups, use [sdist_contrast()].
#'
#' The default limits are those of [sdist_estimate()], and use no random numbers. A bootstrap, as
#' for the coefficients of another `method`, starts from the same seed for each column and group.
#'
#' @section Ordered levels:
#' If nothing is asked for, an ordered factor gives the share of each level, and a logical the share
#' of `TRUE`. Other quantities count the levels from 1 up, or as 0 and 1, and `exceed` also takes a
#' label. The floor and the ceiling of whole numbers are judged from all the groups together; see
#' [fitsdist()].
#'
#' @section Printing and plotting:
#' The table prints and knits with a line for each column and group, if there is room, and with a
#' footnote for each kind of caution. `as.data.frame()` and `tidy()` give the bare rows. `plot()`
#' and `autoplot()` draw them; see [plot.sdist_table()].
#'
#' @param data A data frame, a grouped tibble, or a [survey's design][fitsdist-dependence].
#' @param columns The names of the columns to fit. Each may hold anything that [fitsdist()] takes
#'   with one value for each row, such as a [survival::Surv()] object or a laboratory's text like
#'   `"<0.5"`. By default they are all the columns of numbers, ordered factors and logicals, but
#'   for those that the other arguments use. A formula may also compute them, as in
#'   `~ zinc + Cen(lead, lead_nd)`.
#' @param by The names of the columns whose combinations make the groups. By default they are the
#'   groups of a grouped tibble. Like `columns`, they may be given as a formula, `~ site + year`.
#' @param parm Names of columns of [sdist_properties()], such as `"mean"`, or `"sd"`.
#' @param probs Probabilities whose quantiles are wanted. If nothing is asked for, the 5%, 50% and
#'   95% quantiles are given.
#' @param ... The settings `bounds`, `family`, `refine`, `discrete`, `fixed`, `start`, `F0` and
#'   `form` of [fitsdist()], and `type`, `B` and `resample` of [confint.fitsdist()]. They apply to
#'   every column.
#' @param weights,cluster,strata Each is a column of `data`, with or without quotes, or has one
#'   value for each row. See [fitsdist()] for their meaning.
#' @param censored The non-detects, whose values are their limits. A column of `TRUE` and `FALSE`,
#'   given as `weights` is, applies to each of `columns`. Where each has its own, name them, as in
#'   `c(lead = "lead_nd", zinc = "zinc_nd")` or `list(lead = lead_remark == "<")`.
#' @param method The estimator, as in [fitsdist()].
#' @param parallel Whether the work is shared among `"threads"` or among the workers of `"future"`,
#'   as in [bootsdist()]. The results are the same. A long run shows a progress bar.
#' @inheritParams sdist_estimate
#' @inheritParams fitsdist
#' @return A data frame of class `"sdist_table"`, with a row for each group, column and quantity. It
#'   has the columns of `by`, and then
#' * `variable`: the name of the column;
#' * `n` and `missing`: the numbers of values that were used and that were missing;
#' * `quantity`, `estimate`, `lower` and `upper`;
#' * `caution`: the cautions on that fit, or the reason why there is none, or otherwise `NA`.
#'
#' A column of `by` that has one of these names gets the ending `.1`.
#' @examples
#' table <- sdist_table(airquality, c("Ozone", "Wind"), by = "Month", probs = c(0.5, 0.9))
#' table
#' plot(table)
#'
#' sdist_table(iris, parm = "mean", exceed = 5)
#' @export
sdist_table <- function(data, columns = NULL, by = NULL, parm = NULL, probs = NULL, exceed = NULL,
                        ..., weights = NULL, cluster = NULL, strata = NULL, censored = NULL,
                        weight_type = c("frequency", "sampling"), serial = NULL, method = "auto",
                        level = 0.95, side = c("both", "lower", "upper"), shortfall = NULL,
                        statistic = NULL, restrict = NULL, period = NULL, per_year = 1,
                        parallel = c("threads", "future")) {
  frame <- table_frame(data)
  by_row <- list(
    weights = row_argument(substitute(weights), weights, "weights", frame, parent.frame()),
    cluster = row_argument(substitute(cluster), cluster, "cluster", frame, parent.frame()),
    strata = row_argument(substitute(strata), strata, "strata", frame, parent.frame())
  )
  flags <- table_flags(
    row_argument(substitute(censored), censored, "censored", frame, parent.frame()), frame
  )
  source <- table_source(data, by_row, new_reading(TRUE, weight_type, serial))
  source$data <- with_computed(with_computed(source$data, by, "by"), columns, "columns")
  by <- table_by(source$data, given_names(by, "by", source$data))
  named <- given_names(columns, "columns", source$data)
  columns <- named %||% number_columns(source$data, c(by, source$used, flags$used), source$own)
  if (length(columns) == 0L) abort("`columns` must name at least one column.")
  flags <- column_flags(flags, columns, chosen = !is.null(named))
  if (is.function(parm)) abort("`parm` must hold names. Give a function as `statistic`.")
  asked <- list(
    parm = parm, probs = probs, exceed = exceed, shortfall = shortfall, statistic = statistic,
    restrict = restrict, returns = return_levels(period, per_year)
  )
  groups <- table_groups(source$data[by], source$rows)
  plan <- table_plan(
    or_usual_quantiles(asked), level, check_side(side, level), method, list(...),
    length(columns) * length(groups$rows), lapply(unclass(source$data)[columns], response_unit)
  )
  plan$shares <- is.null(unlist(asked))
  parallel <- check_parallel(parallel)
  cells <- Map(column_cells, columns, flags, list(source), list(groups$rows))
  # All the columns of a group stand together.
  cells <- flattened(cells)[order(rep(seq_along(groups$rows), length(columns)))]
  new_table(answered_cells(cells, plan, parallel), groups$keys, plan)
}

table_columns <- c(
  "variable", "n", "missing", "quantity", "estimate", "lower", "upper", "caution"
)

# Checks what is to be worked out for every cell. A fault here is the call's own, and no column is
# blamed for it.
table_plan <- function(asked, level, side, method, dots, cells, units) {
  known <- names(dots) %in% c(setting_names, "type", "B", "resample")
  if ("na.rm" %in% names(dots)) abort("Missing values are always counted, so leave out `na.rm`.")
  do.call(check_no_dots, if (any(known)) dots[!known] else dots, quote = TRUE)
  settings <- c(list(method = method %||% "auto"), dots[names(dots) %in% setting_names])
  settings <- Filter(Negate(is.null), settings)
  # The settings are tried on a sample with no values.
  blank <- c(exact_sample(double()), list(unit = unit_of(settings[["bounds"]])))
  spec <- chosen_spec(blank, settings)
  settings$method <- spec$method
  drawing <- dots[!names(dots) %in% setting_names]
  type <- check_type(drawing[["type"]], spec, "profile")
  if (is.null(split_asked(asked)$family) && do.call(asks_default, drawing)) type <- "blended"
  tails <- tail_levels(if (side == "both") level else 2 * level - 1)
  count <- if (type == "blended") {
    do.call(draw_settings, c(list(tails), drawing[names(drawing) != "type"]))$count
  } else if (type == "profile") {
    do.call(check_no_dots, drawing[names(drawing) != "type"])
    1
  } else {
    schemes <- c("nonparametric", "parametric")
    check_choice(drawing[["resample"]] %||% schemes, schemes, "resample")
    check_replicates(drawing[["B"]] %||% formals(bootsdist)$B)
  }
  check_answers(cells, quantities_in(asked), count, kept = FALSE)
  # Thresholds are converted to the unit of each column when it is asked.
  bare <- lapply(asked, function(x) if (is.null(unit_of(x))) x else as_numbers(x, "A threshold"))
  # A label must be a level of some column.
  knows <- function(unit) is_ordinal(unit) && all(asked$exceed %in% names(level_values(unit)))
  unit <- Find(knows, units) %||% Find(is_ordinal, units)
  labelled <- if (!is.numeric(bare$exceed)) list(sample = list(unit = unit))
  request <- do.call(new_request, c(list(c(spec, labelled)), bare))
  if (type == "profile") check_profiled(spec, request)
  list(
    settings = settings, asked = asked, level = level, side = side, drawing = drawing,
    random = type %in% bootstrap_types, quantities = quantity_labels(request)
  )
}

# The names of the quantities, for a table in which no cell has an answer.
quantity_labels <- function(request) {
  blank <- function(names) matrix(NA_real_, 1L, length(names), dimnames = list(NULL, names))
  colnames(all_quantities(
    request, matrix(NA_real_, 1L, sum(lengths(core_questions(request)))),
    function(f) blank(setdiff(request$parm, quantity_names)), function(f) blank("value")
  ))
}

# The attribute "cautions" has the sentences of each text in the column `caution`, by their kinds.
new_table <- function(cells, keys, plan) {
  field <- function(name) lapply(cells, `[[`, name)
  labels <- (if (!plan$shares) Find(length, field("quantity"))) %||% plan$quantities
  variables <- unlist(field("variable"))
  own <- lapply(split(field("quantity"), variables), \(all) Find(length, all) %||% labels)
  quantities <- unname(Map(`%||%`, field("quantity"), own[variables]))
  sizes <- lengths(quantities)
  each <- function(values) rep(unlist(values, use.names = FALSE), sizes)
  numbers <- lapply(c(estimate = "estimate", lower = "lower", upper = "upper"), function(name) {
    unlist(Map(`%||%`, field(name), lapply(sizes, rep, x = NA_real_)), use.names = FALSE)
  })
  texts <- vapply(field("cautions"), caution_text, "")
  group <- each(rep(seq_len(nrow(keys)), each = length(cells) / nrow(keys)))
  names(keys) <- make.unique(c(table_columns, names(keys)))[-seq_along(table_columns)]
  columns <- c(
    lapply(keys, `[`, group), lapply(stats::setNames(nm = table_columns[1:3]), \(x) each(field(x))),
    list(quantity = unlist(quantities)), numbers, list(caution = each(texts))
  )
  structure(
    list2DF(columns), class = c("sdist_table", "data.frame"), format = format_version,
    level = plan$level, side = plan$side, notes = variable_notes(cells),
    cautions = stats::setNames(field("cautions"), texts)[!is.na(texts) & !duplicated(texts)]
  )
}

# The first note of each kind for each variable.
variable_notes <- function(cells) {
  variables <- vapply(cells, `[[`, "", "variable")
  Filter(length, lapply(split(cells, factor(variables, unique(variables))), function(own) {
    notes <- unlist(lapply(own, `[[`, "notes"))
    notes[!duplicated(names(notes))]
  }))
}
