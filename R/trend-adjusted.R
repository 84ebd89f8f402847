# Answers about the population, for a trend that checks itself. Over all rows the data give those
# directly. For a level of `by`, the mixture of the rows' laws is corrected by the residuals of the
# rows that have that level, each weighted by the inverse of its chance of having it. That is the
# augmented estimator of Robins, Rotnitzky and Zhao, and is right if either model is.

checks_itself <- function(trend) isTRUE(trend[["checks"]])

# The follow-up may end sooner for some covariates, and only the trend can allow for that.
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

# For each of the `values` of a covariate, which rows have it; or NULL if their residuals are of no
# use.
level_members <- function(trend, name, values) {
  usable <- checks_itself(trend) && !is_censored(trend) && is_grouping(name, trend) &&
    length(unseen_groups(trend)) == 0L && !inherits(trend$base, "sample_base")
  members <- if (usable) lapply(
    as.character(values), `==`, as.character(trend$frame$covariates[[name]])
  )
  sizes <- vapply(members, function(own) weighed_size(trend, trend$frame$weights[own]), 0)
  if (usable && isTRUE(all(sizes >= least_level_rows))) members
}

# No row counts for more than this many of the usual rows of its level. The levels do not overlap if
# over a quarter of the rows would have to.
most_level_weight <- 20

# The weight of each row in the correction of a level. Its chance of having that level follows the
# other terms, as that of a point mass does.
level_weights <- function(member, label, trend, name) {
  own <- list(frame = trend$frame, base = new_base(trend$base$predictors["location"], list()))
  own$frame$y <- 1 * member
  own$base$reading$worth <- trend$base$reading$worth
  own$base$masses <- list(places = c(mass = 1), pointed = FALSE)
  own$base$predictors$mass <- constant_predictor
  predictor <- with_borrowed_terms(own, "mass", TRUE)$base$predictors$mass
  lent <- Filter(function(term) name %in% as.character(term$variables), predictor$borrowed)
  kept <- !predictor$columns %in% unlist(lapply(lent, `[[`, "columns"))
  own$base$predictors$mass <- narrowed_predictor(predictor, kept)
  problem <- mass_problem(own, "mass")
  found <- smoothed(problem, mass_start(problem), 10L, 0.1, 1e-6)
  coefficients <- user_coefficients(problem, found$point)
  design <- trend_rows(own, parts = "mass")$designs$mass
  chance <- stats::plogis(c(design %*% replace(coefficients, is.na(coefficients), 0)))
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
    adjusted_view(trend, rows, member, level_weights(member, label, trend, name))
  }, rows, members, names(rows))
  structure(
    lapply(views, without, c("influence", "expected")),
    covariance = adjusted_covariance(trend, views),
    class = c("adjusted_views", "trend_views")
  )
}

adjusted_view <- function(trend, rows, member, weights) {
  predictors <- tilted_predictors(trend, rows)
  mixture <- mixed_set(trend, rows, predictors = predictors, most = most_mixed[["adjusted"]])
  shares <- trend$frame$weights / sum(trend$frame$weights)
  counts <- if (is_sampled(trend)) 1 else trend$frame$weights
  squares <- (shares * weights)^2 / counts
  size <- 1 / sum(squares) / row_dependence(trend)
  # The marks reach out to where one row of the level is expected.
  marks <- at_sets("q", stats::plogis(tilt_levels), mixture)
  marks <- sort(unique(c(marks, just_below(marks, mixture)[!is_counted(trend)])))
  rough <- at_sets("p", marks, mixture)
  used <- pmin(rough, 1 - rough) * size >= min(
    1, max(pmin(rough, 1 - rough)) * size
  ) & !duplicated(rough)
  below <- across_sets("p", marks[used], predictor_sets(trend, predictors))
  fitted <- c(shares %*% below)
  seen <- rows_below(trend, marks[used])
  expected <- size * pmin(fitted, 1 - fitted)
  corrected <- clamp(fitted + c((shares * weights) %*% (seen - below)), 0, 1)
  corrected <- clamp(fitted + (corrected - fitted) * expected / (expected + 1), 1e-12, 1 - 1e-12)
  view <- list(
    trend = trend, mixed = TRUE, mixture = mixture, odds = stats::qlogis(rough[used]),
    levels = stats::qlogis(corrected)
  )
  slopes <- 1 / (corrected * (1 - corrected))
  apart <- t(t(below) - fitted)
  own <- colSums(squares * below)
  residual <- outer(own, own, pmin) - crossprod(below * sqrt(squares))
  structure(class = "trend_view", c(view, list(
    sets = tilted_sets(view, matrix(view$levels)),
    influence = lapply(list(
      apart, apart + weights * left_out_residuals(trend, seen, below)
    ), function(x) {
      t(t(shares * x) * slopes)
    }),
    expected = residual * tcrossprod(slopes) * row_dependence(trend)
  )))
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
left_out_residuals <- function(trend, seen, below) {
  checked <- trend[["refinement"]]$checked
  if (is.null(checked)) {
    return(
      (seen - below) * sqrt(
        weighed_size(trend) / max(weighed_size(trend) - freedom_of(trend, "location"), 1)
      )
    )
  }
  places <- checked[, 1L] + even_spread(nrow(checked)) * (checked[, 2L] - checked[, 1L])
  known <- !is.na(places)
  seen[known, ] <- places[known] <= below[known, ]
  seen - below
}

# That of the `levels` of all the views. It averages that of the rows' influences with what the
# trend expects of them, which is steadier in the tails.
adjusted_covariance <- function(trend, views) {
  deletions <- trend_deletions(trend)
  observed <- lapply(1:2, function(kind) {
    influence <- do.call(cbind, lapply(views, function(view) view$influence[[kind]]))
    if (length(deletions$cluster) == 0L) {
      return(crossprod(influence / sqrt(deletions$count)))
    }
    totals <- matrix(0, length(deletions$stratum), ncol(influence))
    totals[sort(unique(deletions$cluster)), ] <- rowsum(influence, deletions$cluster)
    stratum <- as.integer(factor(deletions$stratum))
    sizes <- tabulate(stratum)[stratum]
    means <- rowsum(totals, stratum)[stratum, , drop = FALSE] / sizes * (sizes > 1L)
    crossprod((totals - means) * sqrt(sizes / pmax(sizes - 1, 1)))
  })
  trust <- information_share(trend, deletions)
  expected <- observed[[1L]] + block_diagonal(lapply(views, `[[`, "expected"))
  (1 - trust) * observed[[2L]] + trust * expected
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
