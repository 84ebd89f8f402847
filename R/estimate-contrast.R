#' Differences and ratios between groups
#'
#' Sets each group against a reference group, for any quantity that [sdist_estimate()] takes. Groups
#' that were fitted in one call and share clusters are paired; see [fitsdist-dependence]. Any others
#' are taken to be independent samples.
#'
#' The limits are quantiles of the difference or the ratio over draws of each group's distribution.
#' These are the draws of [sdist_estimate()], which by default allow for misfit and are the same
#' every time. Each interval has the stated level by itself; none is adjusted
#' for the others.
#'
#' Each group is fitted as it would be alone, but all are asked the same question. If one is taken
#' as counts, or has a point mass on a value of `exceed`, all leave out the ties on that value.
#' Groups of whole numbers then give whole quantiles too.
#'
#' A trend compares the levels of one covariate, with the others alike: at each row of `newdata`, or
#' between the mixtures that come from giving every fitted row each level in turn. The second is the
#' contrast adjusted for the other covariates, which [an automatic trend][sdist_trend-automatic]
#' corrects by its residuals. All levels share their draws.
#'
#' `plot()` and `autoplot()` draw the contrasts with their limits. With several `probs` they draw a
#' shift function: the contrast against the probability.
#'
#' @param groups Fits by group, a named list of results of [fitsdist()] or [bootsdist()], or a
#'   result of [sdist_trend()].
#' @param by For a trend, the name of a covariate whose levels are compared; or a list with the
#'   values of one, such as `list(year = c(1990, 2020))`.
#' @inheritParams sdist_estimate
#' @param parm Names of columns of [sdist_properties()], such as `"mean"`, or `"sd"`.
#' @param probs Probabilities whose quantiles are compared. If nothing is asked for, they are 5%,
#'   50% and 95%.
#' @param type `"difference"` for a group less the reference, or `"ratio"` for a group over it.
#' @param reference The name or the number of the reference group.
#' @param ... `B`, `resample` and `parallel`, as in [confint.fitsdist()]. For `plot`, graphical
#'   arguments as in [plot.fitsdist()].
#' @return A data frame with the columns `group`, `reference`, `quantity`, `estimate`, `lower` and
#'   `upper`, after those of any `newdata`. Its attribute `"cautions"` holds those of the fits, and
#'   says if an estimate was replaced or an interval stretched. They are printed.
#' @examples
#' fits <- fitsdist(len ~ supp, ToothGrowth, "auto")
#' sdist_contrast(fits, "mean", probs = 0.5)
#' sdist_contrast(fits, probs = 0.9, type = "ratio", reference = "VC")
#'
#' growth <- sdist_trend(len ~ log(dose) + supp, ToothGrowth)
#' sdist_contrast(growth, "mean", by = "supp")
#' @export
sdist_contrast <- function(groups, parm = NULL, probs = NULL, exceed = NULL, shortfall = NULL,
                           statistic = NULL, type = c("difference", "ratio"), reference = 1,
                           level = 0.95, ..., restrict = NULL, period = NULL, per_year = 1,
                           by = NULL, newdata = NULL, exclude = NULL) {
  check_draw_dots(...)
  if (!is.null(parm) && !(is.character(parm) && all(parm %in% quantity_names))) {
    abort("`parm` must hold names from ", quoted(quantity_names), ".")
  }
  asked <- or_usual_quantiles(list(
    parm = parm, probs = probs, exceed = exceed, shortfall = shortfall, statistic = statistic,
    restrict = restrict, returns = return_levels(period, per_year)
  ))
  model <- contrast_model(groups, by, newdata, exclude, quantities_in(asked), ...)
  given <- names(model)
  # R finds no element by the name "", so such a group goes by another until the table is made.
  names(model)[!nzchar(given)] <- make.unique(c(given, "(blank)"))[length(given) + 1L]
  fits <- laws(model)
  type <- check_choice(type, c("difference", "ratio"), "type")
  reference <- names(fits)[match(check_reference(reference, given), given)]
  guard <- size_guard(model, quantities_in(asked), kept = TRUE)
  automatic <- if (is.null(split_asked(asked)$family)) stand_ins(model, NULL, ...)
  drawn <- draws(
    automatic %||% model, tail_levels(check_level(level)), NULL, ..., paired = reference,
    guard = guard
  )
  own <- contrasted(fits, asked)
  used <- if (is.null(automatic)) own else quietly(contrasted(laws(automatic), asked))
  requests <- used$requests
  estimates <- used$estimates
  if (type == "ratio") check_ratio(estimates, reference)
  values <- drawn$values(requests)
  stated <- uncorrected_estimates(model, asked)
  contrast <- if (type == "ratio") `/` else `-`
  results <- lapply(stats::setNames(nm = setdiff(names(fits), reference)), function(name) {
    estimate <- contrast(estimates[[name]], estimates[[reference]])
    pair <- c(name, reference)
    limits <- function(level) {
      contrast_limits(values[pair], contrast, drawn$tails(level, pair), drawn$together(pair))
    }
    ends <- limits(level)
    held <- containing(ends, estimate)
    chosen <- chosen_estimates(
      contrast(own$estimates[[name]], own$estimates[[reference]]),
      list(estimate = estimate, ends = held), level
    )
    caution <- stretch_caution(ends, held, used$laws[[name]])
    if (!is.null(stated)) {
      formula <- contrast(stated[[name]], stated[[reference]])
      usual <- if (level == 0.95) ends else limits(0.95)
      chosen$estimate <- partly_corrected(formula, estimate, usual)
      held <- containing(held, chosen$estimate)
    }
    list(
      table = list(
        reference = rep(reference, ncol(estimate)), quantity = colnames(estimate),
        estimate = c(chosen$estimate), lower = held[, 1L], upper = held[, 2L]
      ),
      notes = c(
        answer_remarks(used$laws[[name]], requests[[name]]),
        if (!is_view(fits[[name]])) pairing_note(fits[[name]], fits[[reference]])
      ),
      cautions = c(chosen$caution, caution)
    )
  })
  grouping <- attr(model, "about")
  table <- structure(
    as_estimates(results, "sdist_contrast"), cautions = contrast_cautions(fits, requests, results),
    type = type, level = level, by_group = paired_cautions(fits, requests, results, reference),
    probs = stats::setNames(requests[[1L]]$probs, requests[[1L]]$levels),
    label = grouping$label %||% about(fits[[1L]])$label, by = grouping$by
  )
  levels(table$group) <- given[match(levels(table$group), names(fits))]
  table$reference <- given[match(table$reference, names(fits))]
  each <- ncol(estimates[[1L]]) / law_count(fits[[1L]])
  with_newdata(table, newdata[setdiff(names(newdata), grouping$by)], each)
}

# The `laws`, with their `requests` and their `estimates`.
contrasted <- function(laws, asked) {
  requests <- lapply(laws, request_to, asked)
  if (!is_view(laws[[1L]])) requests <- with_one_meaning(requests, laws)
  estimates <- lapply(Map(estimates_of, requests, laws), flattened_rows)
  list(laws = laws, requests = requests, estimates = estimates)
}

contrast_model <- function(groups, by, newdata, exclude, quantities, ...) {
  if (inherits(groups, "sdist_trend")) {
    return(contrast_views(checked_trend(groups), by, newdata, exclude, quantities, ...))
  }
  if (!is.null(by %||% newdata %||% exclude)) {
    abort("`by`, `newdata` and `exclude` apply only to a trend.")
  }
  structure(check_groups(groups), about = attr(groups, "about"))
}

# The levels of a trend share its cautions.
contrast_cautions <- function(fits, requests, results) {
  own <- lapply(results, `[[`, "cautions")
  if (is_view(fits[[1L]])) {
    return(c(cautions_for(fits[[1L]], requests[[1L]]), group_cautions(own)))
  }
  group_cautions(Map(function(name, request, fit) {
    c(cautions_for(fit, request), own[[name]])
  }, names(fits), requests, fits))
}

# For each contrast, the cautions of its two groups.
paired_cautions <- function(fits, requests, results, reference) {
  if (is_view(fits[[1L]])) {
    return(NULL)
  }
  found <- Map(cautions_for, fits, requests)
  Map(function(name, result) {
    pair <- stats::setNames(found[match(c(name, reference), names(fits))], c(name, reference))
    c(sprintf("For %s: %s", rep(names(pair), lengths(pair)), unlist(pair)), result$cautions)
  }, names(results), results)
}

# One group may be taken as counts or have a point mass where another is taken as rounded. All
# then leave out the ties on a threshold, and those whose values are whole give whole quantiles.
with_one_meaning <- function(requests, fits) {
  counts <- any(vapply(fits, is_discrete, NA))
  on_mass <- Reduce(`|`, Map(function(request, fit) {
    x <- request$exceed
    x %in% point_masses(fit)$at | (is_discrete(fit) & x == round(x))
  }, requests, fits))
  Map(function(request, fit) {
    recording <- if (counts) cpp_recording(fit$sample)
    request$whole <- counts && recording$whole && recording$step <= 1
    if (request$whole) {
      inside <- request$exceed > bounds_of(fit)[1L] & !is_discrete(fit)
      request$exceed[inside] <- floor(request$exceed[inside] + 1e-7) + 0.5
    } else {
      request$exceed[on_mass] <- above_ties(request$exceed[on_mass], fit)
    }
    request
  }, requests, fits)
}

check_groups <- function(groups) {
  if (!is.list(groups) || inherits(groups, c("fitsdist", "bootsdist")) || length(groups) < 2L) {
    abort("`groups` must hold at least two fits, as fitsdist(y ~ group, data) gives them.")
  }
  sources <- lapply(c(groups), check_class, c("fitsdist", "bootsdist"), "groups")
  names <- names(sources) %||% as.character(seq_along(sources))
  # An empty cell makes a group like any other, but in a plain list "" is a name that was left out.
  named <- inherits(groups, "fitsdist_groups") || all(nzchar(names))
  if (!named || anyDuplicated(names)) abort("Each of `groups` needs its own name.")
  if (length(unique(lapply(laws(sources), function(law) law$sample$unit))) > 1L) {
    abort("The fits in `groups` are in different units. Convert the data to one unit.")
  }
  stats::setNames(sources, names)
}

check_reference <- function(reference, names) {
  if (is_number(reference) && reference %in% seq_along(names)) reference <- names[reference]
  if (is.factor(reference)) reference <- as.character(reference)
  if (!is_string(reference) || !reference %in% names) {
    abort("`reference` must be the number of a group, or one of ", quoted(names), ".")
  }
  reference
}

check_ratio <- function(estimates, reference) {
  below <- estimates[[reference]] <= 0 | Reduce(`|`, lapply(estimates, `<`, 0))
  if (any(below, na.rm = TRUE)) {
    abort(
      "A ratio needs positive quantities, but ", quoted(colnames(below)[which(below)[1L]]),
      " is negative in a group, or 0 in the reference. Use `type = \"difference\"`."
    )
  }
}

# Separate samples draw on the same random numbers, so each draw is then paired with others than its
# own, and several pairings lessen the noise. A contrast that has no meaning, as of two infinite
# means, counts against both limits.
contrast_limits <- function(pair, contrast, tails, together) {
  # The pairings take several times the memory of the draws, so they are made a block at a time.
  columns <- seq_len(ncol(pair[[1L]]))
  blocks <- split(columns, (columns - 1L) %/% max(most_drawn_values %/% nrow(pair[[1L]]), 1))
  do.call(rbind, lapply(unname(blocks), function(block) {
    block_limits(lapply(pair, \(values) values[, block, drop = FALSE]), contrast, tails, together)
  }))
}

block_limits <- function(pair, contrast, tails, together) {
  rows <- seq_len(nrow(pair[[1L]]))
  size <- nrow(pair[[2L]])
  turns <- if (together) -1L else 2L * ceiling(c(0.13, 0.29, 0.41, 0.47) * size / 2)
  values <- do.call(rbind, lapply(turns, function(turn) {
    contrast(pair[[1L]], pair[[2L]][(rows + turn) %% size + 1L, , drop = FALSE])
  }))
  # A row of a trend with a missing covariate has no draws at all.
  absent <- colSums(!is.na(pair[[1L]])) == 0
  limit <- function(side, otherwise) {
    limits <- column_limits(replace(values, is.na(values), otherwise), tails[side])[1L, ]
    replace(limits, absent, NA)
  }
  ratio <- identical(contrast, `/`)
  cbind(limit(1L, if (ratio) 0 else -Inf), limit(2L, Inf))
}
