# The one route from a model to its limits. A model is a fit, a bootstrap or a list of those, such
# as fits by group. It has members, and supplies two things; the verbs know nothing else of it.
#
#   model --laws()--> fitted laws --quantity--> estimates
#   model --draws()-> drawn laws  --quantity--> values --a rule for the tails--> limits

# The fitted law of each member. The list has names if the model has groups.
laws <- function(model) UseMethod("laws")

#' @export
laws.fitsdist <- function(model) list(upgraded(model)) # nolint: object_name.

#' @export
laws.bootsdist <- function(model) laws(model$fit) # nolint: object_name.

#' @export
laws.list <- function(model) lapply(model, \(member) laws(member)[[1L]]) # nolint: object_name.

#' @export
laws.fitsdist_groups <- laws.list # nolint: object_name.

# What the verbs need to know of a fitted law, beside its fitted_set(): its `label`, its size `n`,
# the `unit` and the `bounds` of its values, where its point `masses` lie, the names of its
# `parameters` if it has any, the `count` of its rows, the fit to its `recorded` values if there is
# one, and the `advice` for an estimate that its limits miss.
about <- function(law) UseMethod("about")

#' @export
about.default <- function(law) { # nolint: object_name.
  list(
    label = law$label, n = law$n, unit = law$sample$unit, bounds = bounds_of(law),
    masses = point_masses(law)$at, parameters = parameters_of(law), count = 1L, recorded = law,
    advice = try_automatic(law, trust_the_interval)
  )
}

trust_the_interval <- "Trust the interval more than the estimate."

# The cautions that bear on a request, and a note on what the data leave open in its answer.
cautions_for <- function(law, request) UseMethod("cautions_for")

open_note <- function(law, request, estimate, ends) UseMethod("open_note")

# The limits `ends`, with any that the data cannot set made open.
opened <- function(law, request, estimate, ends) UseMethod("opened")

#' @export
opened.default <- function(law, request, estimate, ends) ends # nolint: object_name.

# The draws of all the members, made only when they are used. `tails` are the furthest that will be
# asked for, `type` names a rule, and `...` has its settings. `paired` names a member with whose
# draws those of the members that share its clusters are to belong together. `guard` comes from
# size_guard(), and is told the number of draws before any is made. The result has
#   limits(requests, level)   for each member, a matrix with the two limits of each quantity; a
#                             third argument is a function that R may call while other threads draw
#   values(requests)          for each member, a matrix with a row for each draw
#   sets(member, row)           the drawn laws themselves; only a trend has more than one row
#   tails(level, members)       the shares of the draws at which limits for those members lie
#   together(members)           whether the draws of two members belong together, row by row
#   usual                     whether the rule is the default, whose limits hold their estimates
draws <- function(model, tails = 0.5, type = NULL, ..., paired = NULL,
                  guard = size_guard(model, 1)) {
  UseMethod("draws")
}

#' @export
draws.fitsdist <- function(model, ...) draws(list(model), ...) # nolint: object_name.

#' @export
draws.bootsdist <- draws.fitsdist # nolint: object_name.

#' @export
draws.list <- function(model, tails = 0.5, type = NULL, ..., # nolint: object_name.
                       paired = NULL, guard = size_guard(model, 1)) {
  members <- lapply(model, upgraded)
  fits <- laws(members)
  usual <- vapply(fits, usual_type, "")
  types <- if (is.null(type)) usual else vapply(fits, check_type, "", type = type, "profile")
  make <- function(members, type) {
    maker <- switch(type, blended = posterior_draws, profile = profile_draws, replicate_draws)
    maker(members, tails, type, if (length(members) > 1L) paired, guard, ...)
  }
  made <- if (all(types == types[1L])) {
    make(members, types[[1L]])
  } else {
    if (any(paired_with(fits, paired))) {
      abort("Groups that share clusters are paired, which needs one `method` for them all.")
    }
    joined_draws(Map(function(member, type) make(list(member), type), members, types))
  }
  c(made, usual = all(types == usual))
}

#' @export
draws.fitsdist_groups <- draws.list # nolint: object_name.

# Joins the draws of members whose limits take different rules. Only a contrast has such members.
joined_draws <- function(each) {
  list(
    values = function(requests) {
      Map(function(own, request) own$values(list(request))[[1L]], each, requests)
    },
    tails = function(level, members) widest_tails(each[members], \(own) own$tails(level, 1L)),
    together = function(members) FALSE
  )
}

# Limits for several members are widened as for the one whose own are widened most.
widest_tails <- function(members, tails_of) {
  tails <- vapply(members, tails_of, double(2L))
  tails[, which.min(tails[1L, ])]
}

# A verb passes its `...` through this first, or a stray name could meet an argument of the route.
check_draw_dots <- function(type, B, resample, parallel, ...) check_no_dots(...)

bootstrap_types <- c("adjusted", "percentile", "bca", "extreme")

usual_type <- function(fit) if (is_automatic(fit)) "blended" else "adjusted"

check_type <- function(type, fit, others = NULL) {
  type <- check_choice(type %||% usual_type(fit), c(bootstrap_types, "blended", others), "type")
  if (type == "blended" && usual_type(fit) != type) {
    abort("`type = \"blended\"` needs a fit by `method = \"auto\"`.")
  }
  type
}

# `asked` has arguments of new_request(), by name.
request_to <- function(law, asked) {
  request <- do.call(new_request, c(list(law), asked))
  mention_unobserved(law, c(request$probs, request$shortfall))
  request
}

# For each member, what fitted_answer() gives, and the limits `ends` with a row for each quantity, a
# `note` on what the data leave open, and cautions if the limits or the estimates were `moved`. With
# a `side`, the other limit is the end of the range of its quantity.
answers <- function(model, asked, level, side = "both", type = NULL, ..., checked = FALSE) {
  automatic <- if (!is.null(split_asked(asked)$population)) stand_ins(model, type, ...)
  if (is.null(automatic)) {
    return(own_answers(model, asked, level, side, type, ..., checked = checked))
  }
  population_answers(model, automatic, asked, level, side, ..., checked = checked)
}

# As answers(), from the draws of the model itself and not of a stand-in.
own_answers <- function(model, asked, level, side, type, ..., checked = FALSE) {
  fitted <- laws(model)
  # Below a half, even a sound interval need not hold its estimate.
  holding <- level >= 0.5
  if (side != "both") level <- 2 * level - 1
  open <- match(side, c("upper", "lower"))
  guard <- size_guard(model, quantities_in(asked))
  drawn <- draws(model, tail_levels(level), type, ..., guard = guard)
  requests <- lapply(fitted, request_to, asked)
  known <- NULL
  without_draws <- function() known <<- known %||% Map(fitted_answer, fitted, requests, checked)
  limits <- drawn$limits(requests, level, without_draws)
  Map(function(answer, ends) {
    law <- answer$law
    ends <- opened(law, answer$request, answer$estimate, ends)
    note <- open_note(law, answer$request, answer$estimate, ends)
    if (!is.na(open)) {
      size <- nrow(ends) / law_count(law)
      ends[, open] <- quantity_range(answer$request, about(law)$bounds, size)[, open]
    }
    held <- if (drawn$usual && holding) containing(ends, answer$estimate) else ends
    c(answer, list(ends = held, note = note, moved = stretch_caution(ends, held, law)))
  }, without_draws(), limits)
}

# The `law`, the `request` and the `estimate` as a row. If they are to be `checked`, also the
# `cautions` that bear on the request, and `remarks` on its thresholds and its rows.
fitted_answer <- function(law, request, checked) {
  list(
    law = law, request = request, estimate = flattened_rows(estimates_of(request, law)),
    cautions = if (checked) cautions_for(law, request),
    remarks = if (checked) answer_remarks(law, request)
  )
}

law_count <- function(law) about(law)$count

# Turns a matrix of quantities into one row, with all those of the first law first.
flattened_rows <- function(values) {
  matrix(t(values), 1L, dimnames = list(NULL, rep(colnames(values), nrow(values))))
}

# Turns each member's values, which have a row for each tail, into its limits.
as_limits <- function(values, level) {
  labels <- level_labels(level)
  lapply(values, function(ends) `colnames<-`(t(ends), labels))
}

# The one rule that refuses a request as too large. Each row or group answers each quantity in each
# draw. That takes only time, unless the answers are all `kept`.
check_answers <- function(rows, quantities, draws = 1, kept = TRUE,
                          most = if (kept) maxima$kept else maxima$answers) {
  sizes <- as.double(c(rows, quantities, draws))
  check_size(prod(sizes), most = most, paste0(
    "The number of rows or groups times quantities times draws (",
    paste(with_commas(sizes), collapse = " x "), ")"
  ))
}

# The rule for a model, as a function of what only its draws know: their number, and whether they
# must keep their answers.
size_guard <- function(model, quantities, kept = FALSE) {
  rows <- sum(vapply(laws(model), law_count, 0))
  function(count, keeping = FALSE) check_answers(rows, quantities, count, kept || keeping)
}

# A quantity that needs a whole distribution in R counts as this many, towards the greatest request.
whole_law <- 100

# `asked` is as for request_to(), and not yet checked. With nothing in it, it is for the parameters.
quantities_in <- function(asked) {
  sizes <- lengths(asked)
  if (sum(sizes) == 0) {
    return(length(core_parameters))
  }
  sum(sizes * ifelse(names(sizes) == "statistic", whole_law, 1))
}

containing <- function(ends, estimate) {
  # The gap between two infinite quantities has no estimate, though it has limits.
  estimate <- ifelse(is.nan(estimate), ends[, 1L], estimate)
  ends[] <- c(pmin.int(ends[, 1L], estimate), pmax.int(ends[, 2L], estimate))
  ends
}

# A row for each of `tails`, and the columns of `values`.
column_limits <- function(values, tails) {
  limits <- cpp_limits(values, nrow(values), tails)
  matrix(limits, length(tails), ncol(values), dimnames = list(NULL, colnames(values)))
}
