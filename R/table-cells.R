# Fits the cells of a table and finds their limits. Many cells go to the core at once, so that its
# threads stay busy.

answered_cells <- function(cells, plan, parallel) {
  ready <- which(vapply(cells, function(cell) !is.null(cell[["data"]]), NA))
  if (length(ready) == 0L) {
    return(cells)
  }
  cells[ready] <- flattened(if (plan$random) {
    resampled_cells(cells[ready], plan, parallel)
  } else {
    run_in_core(cell_batch, cells[ready], parallel, plan)
  })
  cells
}

# A bootstrap shares out its own replicates, so these cells go one by one. Each starts from the
# seed that it would have had alone.
resampled_cells <- function(cells, plan, parallel) {
  state <- stream_state()
  plan$drawing$parallel <- parallel
  batches <- run_batches(function(indices, threads) {
    lapply(cells[indices], function(cell) {
      restore_stream(state)
      cell_batch(list(cell), plan, threads)
    })
  }, length(cells), "threads")
  flattened(batches)
}

# The table has one progress bar, so the steps within a batch show none.
cell_batch <- function(cells, plan, threads) {
  before <- options(sdist.threads = threads, sdist.progress = FALSE)
  on.exit(options(before))
  cells <- cell_step(cells, "data", function(data, cell) {
    list(job = new_job(data, plan$settings, cell$variable))
  })
  cells <- joint_step(cells, "job", function(jobs) {
    Map(function(job, first) list(search = list(job, first)), jobs, first_fits(jobs, "threads"))
  })
  cells <- cell_step(cells, "search", function(search, cell) list(fit = do.call(fit_job, search)))
  if (plan$shares) cells <- cell_step(cells, "fit", function(fit, cell) share_fields(fit, plan))
  joint_step(cells, "fit", function(fits) {
    arguments <- c(list(fits, plan$asked, plan$level, plan$side, checked = TRUE), plan$drawing)
    lapply(quietly(do.call(answers, arguments)), answer_fields)
  })
}

# Where nothing is asked for, ordered levels give their shares, and a logical that of TRUE. Any
# other fit is passed on.
share_fields <- function(fit, plan) {
  unit <- fit$sample$unit
  if (!is_ordinal(unit)) {
    return(list(fit = fit))
  }
  levels <- fit_levels(fit)[if (is.logical(unit)) 2L else TRUE]
  arguments <- c(list(fit, plan$level, plan$side, levels = levels), plan$drawing)
  answer_fields(c(do.call(share_answer, arguments), list(cautions = cautions(fit))))
}

table_count_note <- paste(
  "Values are taken as counts where they often tie, so their quantiles are whole numbers. For",
  "measurements, use `discrete = FALSE`."
)

answer_fields <- function(answer) {
  probs <- c(answer$request$probs, answer$request$shortfall)
  unobserved <- heard(mention_unobserved(answer$law, probs), "sdist_unobserved")$messages
  list(
    quantity = colnames(answer$estimate), estimate = c(answer$estimate),
    lower = answer$ends[, 1L], upper = answer$ends[, 2L],
    cautions = c(
      answer$cautions, answer$moved, answer$note,
      unobserved = if (length(unobserved) > 0L) paste(unobserved, collapse = " ")
    ),
    # The user sees no fit here, so the one choice that changes what a row means is told.
    notes = c(
      answer$remarks,
      counts = if (is_discrete(answer$law) && !on_levels(answer$law)) table_count_note
    )
  )
}

# A step takes the field `from` out of each cell that still has it, and adds what `f` makes of it.
cell_step <- function(cells, from, f) {
  lapply(cells, function(cell) {
    if (is.null(cell[[from]])) cell else with_outcome(cell, from, outcome(f(cell[[from]], cell)))
  })
}

# Here `f` takes them all at once. After an error or a warning they are halved until it is known
# whose that was.
joint_step <- function(cells, from, f) {
  ready <- which(!vapply(cells, function(cell) is.null(cell[[from]]), NA))
  if (length(ready) <= 1L) {
    return(cell_step(cells, from, function(value, cell) f(list(value))[[1L]]))
  }
  found <- outcome(f(lapply(cells[ready], `[[`, from)))
  cells[ready] <- if (is.character(found$value) || length(found$warnings) > 0L) {
    halves <- split(cells[ready], seq_along(ready) > length(ready) / 2)
    flattened(lapply(halves, joint_step, from, f))
  } else {
    Map(with_outcome, cells[ready], from, lapply(found$value, function(value) list(value = value)))
  }
  cells
}

# The `value` of some code or the message of its error, and its `warnings`.
outcome <- function(code) {
  warnings <- character()
  value <- withCallingHandlers(attempt(code), warning = function(condition) {
    warnings <<- c(warnings, conditionMessage(condition))
    invokeRestart("muffleWarning")
  })
  list(value = value, warnings = unique(warnings))
}

with_outcome <- function(cell, from, found) {
  cell[[from]] <- NULL
  if (is.character(found$value)) {
    return(failed_cell(cell, found$value))
  }
  # That a search did not converge is among the cautions already.
  warnings <- found$warnings[!endsWith(found$warnings %||% character(), "before it converged.")]
  cautions <- c(found$value[["cautions"]], cell[["cautions"]], stats::setNames(nm = warnings))
  cell[names(found$value)] <- found$value
  replace(cell, "cautions", list(cautions))
}

# Reasons that differ only in their numbers are of one kind.
failed_cell <- function(cell, reason) {
  if (cell$n == 0 && cell$missing > 0) reason <- "All the values are missing."
  reason <- gsub("`x`", "the column", sub("^`x`", "The column", reason), fixed = TRUE)
  reason <- paste("No estimate.", reason)
  replace(cell, "cautions", list(stats::setNames(reason, gsub("[0-9]+", "", reason))))
}
