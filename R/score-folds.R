# Cross-validation. The rows to score are a frame as a trend has it, of which a fit needs only the
# response, the weights and the scheme. A `case` is the part of a row that one fold holds out.

# The frame that stands for the sample of a fit. The blocks of a series become its clusters.
sample_frame <- function(fit) {
  records <- sample_records(fit$sample)
  records <- records[(records$count %||% 1) > 0, ]
  y <- response_matrix(records)
  design <- fit$sample[["design"]]
  if (!is.null(design)) design$serial <- FALSE
  sampled <- has_sampling_weights(fit$sample)
  # Observations with sampling weights are not alike in being tied, so each gets a row.
  rows <- if (sampled) rep(seq_len(nrow(y)), records$count) else seq_len(nrow(y))
  y <- y[rows, , drop = FALSE]
  list(
    y = middles(y), censored = if (fit$sample$kind != "exact") y, label = fit$label,
    unit = fit$sample[["unit"]], weights = if (sampled) records$weight[rows] else records$count,
    scheme = list(
      weight_type = if (sampled) "sampling" else "frequency", cluster = records$cluster[rows],
      design = design
    )
  )
}

# Numbers that look random and are the same every time, with a column for each of `streams`.
fixed_uniforms <- function(size, streams = 1L) cpp_draws(rep(1, size), 1, streams, TRUE)

# The cluster or the block of each row, or NULL if the observations are independent.
whole_units <- function(frame, folds) {
  design <- frame$scheme[["design"]]
  if (isTRUE(design[["serial"]])) {
    return(series_blocks(length(frame$y), folds))
  }
  cluster <- frame$scheme[["cluster"]]
  if (is_asked(design)) design[["psu"]][cluster] else if (!isTRUE(design[["single"]])) cluster
}

series_blocks <- function(size, least) {
  ceiling(seq_len(size) * max(least, round(sqrt(size) / 2)) / size)
}

# A fold is read anew from the covariates, so those must be all that the terms use.
refittable_frame <- function(trend) {
  refuse_extracted(trend$frame, "Rows cannot be held out of")
  trend$frame
}

# A data frame of the `row`, the `fold`, the `weight` and the `unit` of each case. Observations, or
# else whole units, are shuffled and dealt to the folds in turn.
dealt_cases <- function(weights, units, counted, folds) {
  counted <- counted && is.null(units) && all(weights == round(weights))
  units <- if (is.null(units)) seq_along(weights) else match(units, unique(units))
  counts <- if (counted) weights else rep(1, max(units))
  if (sum(counts) < folds) {
    abort(
      "There are ", folds, " folds, but only ", sum(counts), " independent rows or clusters. Ask ",
      "for fewer `folds`."
    )
  }
  shuffled <- order(fixed_uniforms(length(counts)))
  last <- replace(counts, shuffled, cumsum(counts[shuffled]))
  do.call(rbind, lapply(seq_len(folds), function(fold) {
    held <- ((last - fold) %/% folds - (last - counts - fold) %/% folds)[units]
    rows <- which(held > 0)
    data.frame(
      row = rows, fold = fold, weight = (if (counted) held else weights)[rows],
      unit = if (counted) NA_integer_ else units[rows]
    )
  }))
}

# The weights of all rows, less those of the cases in one fold.
training_weights <- function(cases, fold, size) {
  others <- cases[cases$fold != fold, ]
  replace(double(size), sort(unique(others$row)), rowsum(others$weight, others$row))
}

# The same model, with all its choices made again from the rows of `frame` that have some `weights`.
refitted_model <- function(model, frame, weights) {
  rows <- which(weights > 0)
  frame$weights <- weights
  if (!is_trend(model)) {
    y <- trend_response(list(frame = frame))[rows, , drop = FALSE]
    data <- response_data(frame, y, rows)
    data$sample$unit <- frame[["unit"]]
    return(fit_job(new_job(data, model$settings, model$label)))
  }
  settings <- if (is_linked(model)) model$base$link else model$base$tuning$settings
  settings <- settings[intersect(c("family", "bounds", "fixed", "discrete"), names(settings))]
  trend_of_frame(
    reread_frame(frame, rows), Filter(length, settings), model$method, checks_itself(model),
    model$call
  )
}

# Reads some `rows` of a frame anew, so that its levels, knots and gaps owe nothing to the others.
reread_frame <- function(frame, rows) {
  data <- given_covariates(frame)[rows, , drop = FALSE]
  data[["(response)"]] <- frame$y[rows]
  formulas <- frame$formulas
  formulas$location[[2L]] <- as.name("(response)")
  call <- as.call(c(quote(sdist_trend), Filter(length, list(
    weights = frame$weights[rows], groups = frame[["group"]][rows],
    na.action = if (!is.null(frame[["gaps"]])) stats::na.pass
  ))))
  sampled <- list(data = data, reading = new_reading(FALSE, frame$scheme$weight_type, FALSE))
  own <- read_frame(call, formulas, sampled, asNamespace("stats"), frame$knots)
  own[c("label", "unit")] <- list(frame$label, frame[["unit"]])
  own["censored"] <- list(frame[["censored"]][rows, , drop = FALSE])
  own$scheme <- replace(frame$scheme, "cluster", list(frame$scheme[["cluster"]][rows]))
  own
}

# Lists what `use(fold)` gives for each fold. What a refit warns of concerns no result of the
# user's.
across_folds <- function(use, folds, parallel = "threads") {
  force(use)
  flattened(run_batches(function(indices, threads) {
    before <- options(sdist.progress = FALSE, sdist.threads = threads)
    on.exit(options(before))
    lapply(indices, function(fold) {
      tryCatch(suppressMessages(suppressWarnings(use(fold))), error = function(error) {
        abort(
          "Without fold ", fold, " of ", folds, ", a model could not be fitted or used. ",
          conditionMessage(error)
        )
      })
    })
  }, folds, parallel))
}

# The weighted `mean` of each column of `values`, which has a row for each of the `cases`; its
# `variance`, the degrees of `freedom` of that, and the `size` of an equally precise simple sample.
case_means <- function(values, cases) {
  shares <- cases$weight / sum(cases$weight)
  means <- colSums(values * shares)
  apart <- t(t(values) - means)
  if (anyNA(cases$unit)) {
    count <- sum(cases$weight)
    variance <- colSums(apart^2 * shares) / (count - 1)
    return(list(mean = means, variance = variance, freedom = count - 1, size = count))
  }
  count <- length(unique(cases$unit))
  list(
    mean = means, variance = colSums(rowsum(apart * shares, cases$unit)^2) * count / (count - 1),
    freedom = count - 1, size = 1 / sum(rowsum(shares, cases$unit)^2)
  )
}
