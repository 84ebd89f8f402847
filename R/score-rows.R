# The scores of single rows, whether these are held out or new.

refuse_other_response <- function(names) {
  abort(
    "The models ", quoted(names[1L]), " and ", quoted(names[2L]), " differ in their response or ",
    "its weights, so their scores do not compare."
  )
}

# For each model, the `frame` to refit it from, and the `rows` in that which all the models share.
shared_rows <- function(models) {
  frames <- lapply(models, function(model) {
    if (is_trend(model)) refittable_frame(model) else sample_frame(model)
  })
  trends <- vapply(models, is_trend, NA)
  lead <- which.max(trends)
  labels <- lapply(frames[trends], function(frame) rownames(frame$covariates))
  shared <- Reduce(intersect, labels)
  rows <- rep(list(seq_along(frames[[lead]]$y)), length(models))
  rows[trends] <- lapply(labels, match, x = shared)
  rows[!trends] <- rows[lead]
  same <- function(a, b) isTRUE(all.equal(a, b, check.attributes = FALSE))
  at_rows <- function(i) {
    weights <- frames[[i]]$weights[rows[[i]]]
    cbind(trend_response(list(frame = frames[[i]]))[rows[[i]], ], weights / mean(weights))
  }
  # A fit has lost the order of its rows, so it is known by its mean and its range.
  whole <- function(frame) c(stats::weighted.mean(frame$y, frame$weights), range(frame$y))
  for (i in seq_along(models)[-lead]) {
    alike <- if (trends[[i]]) {
      length(shared) > 0L && same(at_rows(i), at_rows(lead))
    } else {
      any(vapply(frames[c(lead, which(trends))], \(own) same(whole(own), whole(frames[[i]])), NA))
    }
    if (!alike) refuse_other_response(names(models)[c(lead, i)])
  }
  frames[!trends] <- frames[lead]
  Map(function(frame, rows) list(frame = frame, rows = rows), frames, rows)
}

# This many cases are scored under every fold, to measure how much the models change with their
# rows.
probe_count <- 60L

# The rows that are scored have their `cases`, their response `y` and their `covariates`. For each
# model they have a matrix of `values` from row_scores(), and a list of those of the `probes`.
cross_validated <- function(models, folds, parallel) {
  own <- shared_rows(models)
  first <- own[[1L]]
  units <- lapply(own, function(own) whole_units(own$frame, folds)[own$rows])
  cases <- dealt_cases(
    first$frame$weights[first$rows], Find(length, units),
    first$frame$scheme$weight_type == "frequency", folds
  )
  y <- trend_response(first)[first$rows, , drop = FALSE]
  probes <- utils::head(order(fixed_uniforms(nrow(cases), 2L)), probe_count)
  covariates <- lapply(own, \(own) given_covariates(own$frame)[own$rows, , drop = FALSE])
  found <- across_folds(folds = folds, parallel = parallel, function(fold) {
    weights <- training_weights(cases, fold, nrow(y))
    rows <- cases$row[c(probes, which(cases$fold == fold))]
    Map(function(model, own, covariates) {
      all <- replace(double(length(own$frame$y)), own$rows, weights)
      row_scores(
        refitted_model(model, own$frame, all), covariates[rows, , drop = FALSE],
        y[rows, , drop = FALSE], is_censored(own)
      )
    }, models, own, covariates)
  })
  of_models <- function(use) lapply(seq_along(models), \(i) use(lapply(found, `[[`, i)))
  lost <- max(vapply(own, function(own) length(own$frame$y), 0L)) - nrow(y)
  list(
    names = names(models), label = first$frame$label, cases = cases, probed = probes,
    y = y[cases$row, , drop = FALSE], covariates = joined_covariates(covariates, cases$row),
    values = of_models(\(all) do.call(rbind, lapply(all, utils::tail, -length(probes), FALSE))),
    probes = of_models(\(all) lapply(all, utils::head, length(probes))),
    way = paste("by cross-validation in", folds, "folds"),
    notes = if (lost > 0L) paste(counted(lost, "row"), "that only some models have did not count.")
  )
}

joined_covariates <- function(covariates, rows) {
  columns <- do.call(c, unname(lapply(covariates, as.list)))
  lapply(columns[!duplicated(names(columns))], `[`, rows)
}

scored_on <- function(models, newdata) {
  trends <- Filter(is_trend, models)
  lead <- c(trends, models)[[1L]]
  y <- if (is_trend(lead)) new_responses(lead, newdata) else new_values(lead, newdata)
  for (name in names(trends)[-1L]) {
    if (!isTRUE(all.equal(new_responses(trends[[name]], newdata), y))) {
      refuse_other_response(c(names(trends)[1L], name))
    }
  }
  given <- function(name) Find(length, lapply(trends, new_argument, newdata, name))
  sampled <- any(vapply(trends, is_sampled, NA))
  weights <- read_weights(given("weights"), nrow(y), if (sampled) "sampling" else "frequency")
  serial <- is_trend(lead) && isTRUE(trend_design(lead)$serial)
  units <- given("cluster") %||%
    if (serial) series_blocks(nrow(y), 5) else if (sampled) seq_len(nrow(y)) else NA
  known <- stats::complete.cases(y)
  y[!known, ] <- y[rep(which.max(known), sum(!known)), ]
  if (sum(known) < 2L) abort("`newdata` needs at least two rows with a response.")
  censored <- any(censored_rows(y))
  list(
    names = names(models), label = if (is_trend(lead)) lead$frame$label else lead$label, y = y,
    cases = data.frame(weight = weights %||% rep(1, nrow(y)), unit = as_column(units)),
    values = unname(
      lapply(models, \(own) row_scores(own, newdata, y, censored) * ifelse(known, 1, NA))
    ),
    covariates = joined_covariates(
      lapply(trends, function(trend) new_covariates(trend$frame, newdata)), TRUE
    ),
    way = "on new rows"
  )
}

# The new values of a fit, as a matrix like that of trend_response().
new_values <- function(fit, newdata) {
  if (is.data.frame(newdata) && fit$label %in% names(newdata)) newdata <- newdata[[fit$label]]
  y <- read_new_response(newdata, NULL, fit$sample[["unit"]], "`newdata`")
  y[rep(seq_len(nrow(y)), attr(y, "count") %||% 1L), , drop = FALSE]
}

# The score integrates the pinball loss over these levels, which crowd into both tails.
score_angles <- (seq_len(100L) - 0.5) * pi / 100

# A row for each response in `y`, with its two scores, the range `from` and `to` that it takes up in
# the probability of its law, and whether it is an `atom` of that law.
row_scores <- function(model, covariates, y, censored) {
  if (is_trend(model)) {
    sets <- trend_sets(model, trend_rows(model, covariates))
    known <- stats::complete.cases(sets$theta) | inherits(model$base, "sample_base")
    placed <- placed_rows(model, y)
  } else {
    sets <- some_sets(fitted_set(model), rep(1L, nrow(y)))
    known <- rep(TRUE, nrow(y))
    placed <- apart_from_masses(if (is_discrete(model)) below_whole_limits(y) else y, model)
  }
  names <- c("crps", "log", "from", "to", "atom")
  scores <- matrix(NA_real_, nrow(y), length(names), dimnames = list(NULL, names))
  sets <- some_sets(sets, known)
  placed <- placed[known, , drop = FALSE]
  if (any(known)) {
    odds <- lapply(0:1, function(position) {
      interval_odds(placed[, "left"], placed[, "right"], sets, entries_of(placed), position)
    })
    scores[known, ] <- cbind(
      if (censored) 0 else ranked_scores(placed[, "left"], sets), -row_likelihoods(placed, sets),
      stats::plogis(odds[[1L]]), stats::plogis(odds[[2L]]), odds[[2L]] > odds[[1L]]
    )
  }
  scores
}

ranked_scores <- function(y, sets) {
  p <- (1 - cos(score_angles)) / 2
  weights <- 2 * sin(score_angles) / sum(sin(score_angles))
  blocks <- split(seq_along(y), seq_along(y) %/% 20000L)
  unlist(lapply(blocks, function(rows) {
    short <- y[rows] - across_sets("q", p, some_sets(sets, rows))
    c((short * (rep(p, each = length(rows)) - (short < 0))) %*% weights)
  }), use.names = FALSE)
}

# Makes the log scores of the models comparable. Where any has a point mass at some value, the
# densities of the others there become probabilities.
comparable <- function(scored) {
  y <- scored$y[, "left"]
  exact <- y == scored$y[, "right"]
  atoms <- unlist(lapply(scored$values, function(own) y[which(exact & own[, "atom"] == 1)]))
  step <- min(diff(sort(unique(signif(y[exact], 12L)))), Inf)
  stepped <- function(values, cases = TRUE) {
    dense <- which((exact & y %in% atoms)[cases] & values[, "atom"] == 0 & step < Inf)
    values[dense, "log"] <- pmax(values[dense, "log"] - log(step), 0)
    values
  }
  scored$values <- lapply(scored$values, stepped)
  scored$probes <- lapply(scored[["probes"]], lapply, stepped, scored$probed)
  scored
}

without_unanswered <- function(scored) {
  known <- !is.na(Reduce(`+`, lapply(scored$values, function(own) own[, "from"])))
  if (sum(known) < 2L) abort("Fewer than two rows have an answer from every model.")
  scored$probe_cases <- scored$cases[scored[["probed"]], ]
  scored$censored <- any(censored_rows(scored$y))
  scored$cases <- scored$cases[known, ]
  scored$values <- lapply(scored$values, function(own) own[known, , drop = FALSE])
  scored$covariates <- lapply(scored$covariates, `[`, known)
  scored$notes <- c(scored[["notes"]], if (!all(known)) {
    paste(
      counted(sum(!known), "row"),
      "had no response or no answer from some model, and did not count."
    )
  })
  scored
}
