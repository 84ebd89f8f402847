# Answers about the population, for a trend that checks itself. Over all rows the data give those
# directly. For a level of `by`, the mixture of the rows' laws is corrected by the residuals of the
# rows that have that level, each weighted by the inverse of its chance of having it. That is the
# augmented estimator of Robins, Rotnitzky and Zhao, and is right if either model is.

checks_itself <- function(trend) isTRUE(trend[["checks"]])

# Whether the automatic fit of the response gives the overall answers. It does not under right
# censoring, since the follow-up may end sooner for some covariates.
has_overall_fit <- function(trend) {
  checks_itself(trend) && has_any_terms(trend$frame) && !any(
    trend_response(trend)[, "right"] == Inf
  )
}

overall_fit <- function(trend) {
  recording <- trend$base$reading$recording
  settings <- recording$settings[!names(recording$settings) %in% c("family", "fixed")]
  fit <- fit_job(new_job(recording[c("sample", "observed")], settings, trend$frame$label))
  structure(fit, class = c("overall_fit", class(fit)))
}

# Its parameters are not those of the trend.
#' @export
about.overall_fit <- function(law) without(NextMethod(), "parameters") # nolint: object_name.

# A level with fewer rows has too few residuals to correct anything.
least_level_rows <- 20

# For each of the `values` of a covariate, which rows have it. NULL if a contrast of those values
# cannot be corrected by their residuals.
level_members <- function(trend, name, values) {
  usable <- checks_itself(trend) && is_grouping(name, trend) &&
    length(unseen_groups(trend)) == 0L && !inherits(trend$base, "sample_base")
  given <- as.character(given_covariates(trend$frame)[[name]])
  members <- if (usable) lapply(as.character(values), function(level) given %in% level)
  sizes <- vapply(members, function(own) weighed_size(trend, trend$frame$weights[own]), 0)
  if (usable && isTRUE(all(sizes >= least_level_rows))) members
}

# No row counts for more than this many of the usual rows of its level. The levels do not overlap if
# over a quarter of the rows would have to.
most_level_weight <- 20

# The weight of each row in the correction of a level. Its chance of having that level follows the
# other terms, as that of a point mass does.
level_weights <- function(member, label, trend, name) {
  chance <- borrowed_chances(trend, member, name)
  weights <- trend$frame$weights
  least <- stats::weighted.mean(member, weights) / most_level_weight
  lacking <- stats::weighted.mean(chance < least, weights)
  if (lacking > 0.25) {
    abort(
      "The levels of ", quoted(name), " do not overlap: ", shown_share(lacking),
      " of the rows have ",
      "covariates with which ", quoted(label), " is hardly ever seen. Compare the levels at ",
      "`newdata`, or trust the formula there with `refine = FALSE`."
    )
  }
  inverse <- member / pmax(chance, least)
  inverse / stats::weighted.mean(inverse, weights)
}

# A model with a view for each level, whose `rows` are the fitted ones given that level. Each view
# has its `mixture`, some log `odds` in that, and the `levels` that the correction takes them to.
adjusted_views <- function(trend, rows, members, name) {
  views <- Map(function(rows, member, label) {
    adjusted_view(trend, rows, level_weights(member, label, trend, name))
  }, rows, members, names(rows))
  covariance <- adjusted_covariance(trend, views) + hidden_covariance(trend, views)
  structure(
    lapply(views, function(view) {
      structure(without(view, c("rows", "influence", "expected")), class = "trend_view")
    }),
    covariance = covariance, class = c("adjusted_views", "trend_views")
  )
}

# Censoring may leave less than this share of the information on a mark. That mark then takes the
# correction of its `anchor`, the nearest one that has enough.
least_shown <- 0.25

adjusted_view <- function(trend, rows, weights) {
  predictors <- law_predictors(trend, rows)
  mixture <- mixed_set(trend, rows, predictors = predictors, most = most_mixed[["adjusted"]])
  shares <- trend$frame$weights / sum(trend$frame$weights)
  counts <- if (is_sampled(trend)) 1 else trend$frame$weights
  squares <- (shares * weights)^2 / counts
  size <- 1 / sum(squares) / row_dependence(trend)
  marks <- correction_marks(trend, mixture, size)
  sets <- predictor_sets(trend, predictors)
  below <- across_sets("p", marks, sets)
  fitted <- clamp(c(shares %*% below), 1e-12, 1 - 1e-12)
  seen <- mark_residuals(trend, marks, below, sets, shares * weights)
  shown <- which(seen$shown >= min(least_shown, max(seen$shown)))
  anchor <- shown[max.col(-abs(outer(seq_along(marks), shown, "-")), "first")]
  expected <- size * seen$shown * pmin(fitted, 1 - fitted)
  corrected <- clamp(fitted + c((shares * weights) %*% seen$residuals) / seen$shown, 0, 1)
  corrected <- clamp(fitted + (corrected - fitted) * expected / (expected + 1), 1e-12, 1 - 1e-12)
  odds <- stats::qlogis(fitted)
  view <- list(
    trend = trend, rows = rows, mixed = TRUE, mixture = mixture, marks = marks, anchor = anchor,
    odds = stats::qlogis(at_sets("p", marks, mixture)),
    levels = odds + (stats::qlogis(corrected) - odds)[anchor]
  )
  slopes <- 1 / (corrected * (1 - corrected))
  apart <- t(t(below) - fitted)
  own <- colSums(squares * below)
  residual <- outer(own, own, pmin) - crossprod(below * sqrt(squares))
  left_out <- weights * t(t(left_out_residuals(trend, seen$residuals, below)) / seen$shown)
  c(view, list(
    sets = tilted_sets(view, matrix(view$levels)),
    influence = lapply(list(apart, apart + left_out), function(x) {
      t(t(shares * x) * slopes)[, anchor, drop = FALSE]
    }),
    expected = (residual * tcrossprod(slopes / sqrt(seen$shown)))[anchor, anchor, drop = FALSE] *
      row_dependence(trend)
  ))
}

# The values at which a mixture is corrected. They reach out to where one of so many rows is
# expected.
correction_marks <- function(trend, mixture, size) {
  marks <- at_sets("q", stats::plogis(tilt_levels), mixture)
  marks <- sort(unique(c(marks, just_below(marks, mixture)[!is_counted(trend)])))
  marks <- marks[is.finite(marks)]
  rough <- at_sets("p", marks, mixture)
  rows <- pmin(rough, 1 - rough) * size
  marks[rows >= min(1, max(rows)) & !duplicated(rough)]
}

# The `residuals` of whether each row is at most each mark, whose chance in its law is `below`. A
# censored row counts by its chance given what is known of it. That has only a share of the
# information, and the share over rows with these `weights` is what is `shown` of each mark.
mark_residuals <- function(trend, marks, below, sets, weights) {
  seen <- rows_below(trend, marks)
  if (!is_censored(trend)) {
    return(list(residuals = seen - below, shown = rep(1, length(marks))))
  }
  y <- placed_response(trend, sets)
  ends <- stats::plogis(odds_ranges(y, sets, NULL))
  open <- censored_rows(trend_response(trend)) & ends[, 2L] > ends[, 1L]
  seen[open, ] <- clamp((below - ends[, 1L]) / (ends[, 2L] - ends[, 1L]), 0, 1)[open, ]
  entry <- pmin(at_sets("p", y[, "entry"], sets), 1 - 1e-12)
  expected <- pmax(below - entry, 0) / (1 - entry)
  told <- weights %*% (expected * (1 - expected) - open * seen * (1 - seen))
  shown <- c(told / pmax(weights %*% (below * (1 - below)), 1e-300))
  list(residuals = seen - expected, shown = clamp(shown, 1e-6, 1))
}

# The further covariance of the marks that censoring hides. It is that of their distances from their
# anchors, over the trend's own draws.
hidden_covariance <- function(trend, views) {
  if (all(vapply(views, function(view) all(view$anchor == seq_along(view$marks)), NA))) {
    return(0)
  }
  count <- 200L
  job <- trend_job(trend, list(count = count))
  steps <- Map(function(view, rows) {
    asked <- list(o = double(), q = double(), p = view$marks, s = double(), l = double())
    above <- matrix(cpp_trend_values(job, list(rows), asked, double(), thread_count())[[1L]], count)
    odds <- -stats::qlogis(clamp(above, 1e-4, 1 - 1e-4))
    t(t(odds - odds[, view$anchor]) - (view$odds - view$odds[view$anchor]))
  }, views, varying_views(views, trend, job))
  crossprod(do.call(cbind, steps)) / count
}

# How much of what each row stands for is at most each of some values.
rows_below <- function(trend, values) {
  y <- meant_response(trend)
  if (is_counted(trend) || all(y[, "left"] == y[, "right"])) {
    return(1 * outer(trend$frame$y, values, "<="))
  }
  y <- clamp(y[, 1:2], trend_bounds(trend)[1L], trend_bounds(trend)[2L])
  widths <- pmax(y[, 2L] - y[, 1L], 1e-300)
  clamp(1 - outer(y[, 2L], values, "-") / widths, 0, 1)
}

# A trend fits its own rows too well for their residuals to show its variance.
left_out_residuals <- function(trend, residuals, below) {
  checked <- trend[["refinement"]][["checked"]]
  if (is.null(checked)) {
    size <- weighed_size(trend)
    return(residuals * sqrt(size / max(size - freedom_of(trend, "location"), 1)))
  }
  places <- checked[, 1L] + even_spread(nrow(checked)) * (checked[, 2L] - checked[, 1L])
  known <- !is.na(places) & !censored_rows(trend_response(trend))
  residuals[known, ] <- (places[known] <= below[known, ]) - below[known, ]
  residuals
}

# The covariance of the `levels` of all the views. It averages the sandwich of the rows' influences
# with the model's covariance, which is steadier in the tails.
adjusted_covariance <- function(trend, views) {
  observed <- lapply(1:2, function(kind) {
    total_covariance(trend, do.call(cbind, lapply(views, function(view) view$influence[[kind]])))
  })
  trust <- information_share(trend, trend_deletions(trend))
  expected <- observed[[1L]] + block_diagonal(lapply(views, `[[`, "expected"))
  (1 - trust) * observed[[2L]] + trust * expected
}

# The estimates of each view without its correction. NULL if it has none, or if the formula is known
# to be wrong about the variable whose levels are compared.
uncorrected_estimates <- function(model, asked) {
  if (!inherits(model, "adjusted_views")) {
    return(NULL)
  }
  if (!attr(model, "about")$by %in% model[[1L]]$trend$refinement$variables) {
    contrasted(lapply(model, \(view) replace(view, "sets", list(view$mixture))), asked)$estimates
  }
}

# Where the formula is right the correction is only noise, and can be many times the error of the
# `formula`. So it is left out while the `ends` of the `corrected` estimate hold that of the
# formula, and counts ever more beyond them. This is Breiman's garrote.
partly_corrected <- function(formula, corrected, ends) {
  room <- ifelse(c(formula > corrected), ends[, 2L], ends[, 1L]) - corrected
  change <- (formula - corrected) * pmin((room / (formula - corrected))^2, 1)
  corrected + ifelse(is.finite(change), change, 0)
}

# The laws of a view, for each column of `levels`.
tilted_sets <- function(view, levels) {
  curve_sets(cpp_tilted_laws(mixture_law(view), view$odds, levels), view$trend)
}

mixture_law <- function(view) c(core_law(view$mixture), whole = is_counted(view$trend))

#' @export
draws.adjusted_views <- function(model, tails = 0.5, type = NULL, ..., # nolint: object_name.
                                 paired = NULL, guard = size_guard(model, 1)) {
  trend <- model[[1L]]$trend
  count <- draw_settings(tails, ..., least = least_trend_draws)$count
  guard(count)
  deviations <- normal_deviations(attr(model, "covariance"), design_freedom(trend), count)
  owner <- rep(seq_along(model), vapply(model, function(view) length(view$levels), 0L))
  list(
    values = function(requests) {
      Map(function(view, member, request) {
        levels <- view$levels + t(deviations[, owner == member, drop = FALSE])
        values <- cpp_tilted_values(mixture_law(view), view$odds, levels, core_questions(request))
        all_quantities(
          request, matrix(values, count), NULL, function(f) f(tilted_sets(view, levels))
        )
      }, model, seq_along(model), requests)
    },
    tails = function(level, members) tail_levels(level), together = function(members) TRUE
  )
}
