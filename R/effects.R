#' Which variables matter, and how?
#'
#' Ranks the variables of a trend by how much worse it predicts held-out rows without what each
#' says. That takes in the centre, the spread, the point masses and the refinement. `print()` also
#' names the strongest interaction, if there is one, and `plot()` shows how the centiles follow each
#' variable.
#'
#' The trend is fitted again without each of three folds. In the held-out rows, a variable is drawn
#' anew from what the others say of it. The score is the ranked probability score on the scale of
#' ranks, so no wild response rules it. The importance is the share of that score, without the
#' variable, which knowing it would save. Two variables that say the same are each little missed,
#' and `print()` points that out. Up to 6,000 rows are scored.
#'
#' The curves are accumulated local effects. Each row is moved only a little along the variable, or
#' to a level that rows like it have, and the mean changes of its centiles are added up. So no curve
#' rests on a mix of covariates that the data lack. They describe predictions, and not causes.
#'
#' @param trend A result of [sdist_trend()].
#' @param variables The names of some covariates. The default is all that the terms use.
#' @param probs The probabilities of the centiles to draw.
#' @return A data frame with the columns `variable`, `importance`, `lower` and `upper`, the most
#'   important first. The limits are at 95%. The attribute `interaction` has two names, or none.
#'   `plot()` and `ggplot2::autoplot()` draw the first eight rows; for others, pass `x[9:12, ]`.
#' @seealso [sdist_score()]
#' @examples
#' effects <- sdist_effects(sdist_trend(Ozone ~ Temp + Wind + Day, airquality))
#' effects
#' plot(effects)
#' @export
sdist_effects <- function(trend, variables = NULL, probs = c(0.1, 0.5, 0.9)) {
  check_class(trend, "sdist_trend", "trend")
  trend <- checked_trend(trend)
  probs <- sort(unique(check_probabilities(probs, "probs")))
  if (length(probs) == 0L || any(probs %in% 0:1)) abort("`probs` must lie between 0 and 1.")
  frame <- refittable_frame(trend)
  known <- names(frame$covariates)
  variables <- unique(variables %||% intersect(known, term_covariates(trend$frame)))
  if (length(known) == 0L) abort("This trend has no covariates, so nothing can be ranked.")
  if (!is.character(variables) || length(variables) == 0L || !all(variables %in% known)) {
    abort("`variables` must name covariates of the trend, from ", quoted(known), ".")
  }
  cases <- dealt_cases(frame$weights, whole_units(frame, 3L), !is_sampled(trend), 3L)
  scored <- cases[sort(utils::head(order(fixed_uniforms(nrow(cases), 2L)), most_effect_rows)), ]
  drawn <- redrawn_covariates(frame, scored$row, variables, clamp(2000L %/% nrow(scored), 1L, 10L))
  table <- importances(trend, cases, scored, drawn$values)
  plain <- table$variable[table$lower > 0]
  pair <- strongest_interaction(trend, scored, drawn$values[utils::head(plain, 4L)])
  structure(
    table, class = c("sdist_effects", "data.frame"), format = format_version, level = 0.95,
    heading = paste("The importance of each variable for", frame$label), interaction = pair,
    notes = effect_notes(pair, drawn$implied), trend = trend, probs = probs
  )
}

most_effect_rows <- 6000L

# Draws new `values` of each of the `variables` from its law given the other covariates, `times`
# times for each of the `rows`. `implied` names the variables that the others all but determine.
redrawn_covariates <- function(frame, rows, variables, times = 1L) {
  copula <- new_copula(frame$covariates, frame$weights)
  levels <- fixed_uniforms(length(rows), 2L + match(variables, names(copula$variables)))
  # The draws for one row are evenly spread.
  turn <- rep(seq_len(times), each = length(rows))
  levels <- (levels[rep(seq_along(rows), times), , drop = FALSE] + turn / times) %% 1
  rows <- rep(rows, times)
  scores <- copula_scores(copula$variables, frame$covariates[rows, , drop = FALSE])
  given <- given_covariates(frame)[rows, , drop = FALSE]
  found <- Map(function(own, name, level) {
    law <- if (own$width > 0L) given_known(copula, scores, seq_len(ncol(scores)) %in% own$columns)
    picks <- if (is.null(law)) {
      1L + findInterval(level, cumsum(own$shares))
    } else if (is.null(own[["scores"]])) {
      shares <- pmax(law$means, 0)
      1L + rowSums(shares %*% upper.tri(diag(ncol(shares)), TRUE) < level * rowSums(shares))
    } else {
      between <- own$scores[-1L] - diff(own$scores) / 2
      1L + findInterval(law$means + sqrt(c(law$covariance)) * stats::qnorm(level), between)
    }
    values <- own$values[pmin(picks, length(own$values))]
    is.na(values) <- is.na(given[[name]])
    spread <- sum(apply(scores[, own$columns, drop = FALSE], 2L, stats::var))
    unexplained <- if (is.null(law)) 1 else mean(rowSums((scores[, own$columns] - law$means)^2))
    list(values = values, implied = unexplained < 0.1 * spread)
  }, copula$variables[variables], variables, split(levels, col(levels)))
  list(values = lapply(found, `[[`, "values"), implied = names(Filter(\(own) own$implied, found)))
}

# The `covariates` once for each element of `changes`, which is a list of columns to replace.
stacked_rows <- function(covariates, changes) {
  list2DF(lapply(stats::setNames(nm = names(covariates)), function(name) {
    do.call(c, unname(lapply(changes, function(change) change[[name]] %||% covariates[[name]])))
  }))
}

# Let F be a row's chance of lying under a mark, r its residual there, and F + d its chance with a
# variable drawn anew. Averaged over such draws, d^2 / 2 - 2 d r is what not knowing the variable
# adds to the squared error r^2.
importances <- function(trend, cases, scored, drawn) {
  frame <- trend$frame
  times <- length(drawn[[1L]]) %/% nrow(scored)
  y <- list(frame$y, frame$y[inner_rows(trend)])
  marks <- unique(stats::na.omit(unlist(Map(function(y, p) {
    stats::quantile(y, p, names = FALSE, type = 1L)
  }, y, list(1:5 / 6, c(1, 4, 8, 12, 15) / 16)))))
  losses <- do.call(rbind, across_folds(folds = 3L, function(fold) {
    own <- which(scored$fold == fold)
    rows <- scored$row[own]
    refit <- refitted_model(trend, frame, training_weights(cases, fold, length(frame$y)))
    changes <- c(list(NULL), Map(function(name, turn) {
      lapply(drawn[name], `[`, own + (turn - 1L) * nrow(scored))
    }, rep(names(drawn), each = times), seq_len(times)))
    stacked <- stacked_rows(given_covariates(frame)[rows, , drop = FALSE], changes)
    sets <- trend_sets(refit, trend_rows(refit, stacked))
    below <- across_sets("p", marks, sets)
    known <- which(!is.na(below[seq_along(rows), 1L]))
    actual <- below[known, , drop = FALSE]
    found <- mark_residuals(
      some_rows(trend, rows[known]), marks, actual, some_sets(sets, known),
      scored$weight[own][known]
    )
    added <- vapply(seq_along(changes[-1L]), function(j) {
      moved <- na_as_zero(below[j * length(rows) + known, , drop = FALSE] - actual)
      c(moved^2 %*% found$shown) / 2 - 2 * rowSums(moved * found$residuals)
    }, double(length(known)))
    losses <- matrix(NA_real_, length(rows), 1L + length(drawn))
    losses[known, ] <- cbind(
      rowSums(found$residuals^2), added %*% kronecker(diag(length(drawn)), rep(1 / times, times))
    )
    losses
  }))
  known <- stats::complete.cases(losses)
  losses <- losses[known, , drop = FALSE]
  means <- case_means(losses, scored[known, ])$mean
  without <- means[1L] + pmax(means[-1L], 0)
  shares <- means[-1L] / without
  # The error of a ratio is that of its numerator, less the ratio times its denominator.
  added <- losses[, -1L, drop = FALSE]
  errors <- case_means(added - t(t(added + losses[, 1L]) * pmax(shares, 0)), scored[known, ])
  half <- stats::qt(0.975, errors$freedom) * sqrt(errors$variance) / without
  table <- data.frame(names(drawn), clamp(shares + outer(half, c(0, -1, 1)), 0, 1))
  names(table) <- c("variable", "importance", "lower", "upper")
  structure(table[order(-shares), ], row.names = seq_along(shares))
}

# An interaction is named if it moves the centre by this share of the variance of a row, and by
# this share of what the two variables do to it.
least_interaction <- c(of_row = 0.01, of_effects = 0.04)

# Two variables interact as far as what one does to the centre depends on the other. The centre is
# on the scale of the coefficients, where terms that are merely added give exactly 0.
strongest_interaction <- function(trend, scored, drawn) {
  if (length(drawn) < 2L) {
    return(NULL)
  }
  own <- utils::head(order(fixed_uniforms(nrow(scored))), 500L)
  pairs <- utils::combn(names(drawn), 2L, simplify = FALSE)
  changes <- lapply(c(list(NULL), as.list(names(drawn)), pairs), function(names) {
    lapply(drawn[names], `[`, own)
  })
  stacked <- stacked_rows(given_covariates(trend$frame)[scored$row[own], , drop = FALSE], changes)
  rows <- suppressWarnings(trend_rows(trend, stacked))
  predictors <- law_predictors(trend, without(rows, "held"))
  spreads <- if (inherits(trend$base, "count_base")) {
    sqrt(variance_ratios(trend, predictors) / exp(predictors[, "location"])) / working_deviation
  } else {
    exp(predictors[, "scale"])
  }
  shift <- if (is_tilted(predictors)) rowMeans(predictors[, tilt_names[tilt_quartiles]]) else 0
  centres <- matrix(predictors[, "location"] + spreads * shift, length(own))
  moves <- centres[, -1L, drop = FALSE] - centres[, 1L]
  size <- function(x) stats::weighted.mean(x^2, scored$weight[own], na.rm = TRUE)
  variance <- size(working_deviation * spreads[seq_along(own)])
  sizes <- vapply(seq_along(pairs), function(k) {
    both <- moves[, length(drawn) + k]
    joint <- size(both - rowSums(moves[, match(pairs[[k]], names(drawn))])) / 4
    joint * all(joint > least_interaction * c(variance, size(both) / 2))
  }, 0)
  if (any(sizes > 0, na.rm = TRUE)) pairs[[which.max(sizes)]]
}

effect_notes <- function(pair, implied) {
  c(
    "The importance is the share of the held-out score that is lost without what a variable says.",
    if (length(pair) > 0L) paste0("The strongest interaction is that of ", in_words(pair), "."),
    if (length(implied) > 0L) {
      paste0(
        "The other variables say nearly all that is in ", paste(implied, collapse = ", or in "),
        ". Such a variable can matter and yet be little missed."
      )
    }
  )
}
