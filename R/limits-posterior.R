# The draws of an automatic fit, and the limits that they give. A limit is a quantile of its
# quantity over the draws, whatever the quantity and whatever the kind of data.

posterior_draws <- function(members, tails, type, paired, guard, ...) {
  fits <- laws(members)
  settings <- draw_settings(tails, ...)
  guard(settings$count)
  together <- stats::setNames(paired_with(fits, paired), names(members))
  if (any(together)) fits[together] <- with_pairing(fits[together], paired)
  values <- function(requests, tails, meanwhile = NULL) {
    drawn_values(fits, requests, settings$count, tails, settings$parallel, meanwhile)
  }
  list(
    limits = function(requests, level, meanwhile = NULL) {
      as_limits(values(requests, tail_levels(level), meanwhile), level)
    },
    values = function(requests) values(requests, double()),
    sets = function(member, row) drawn_laws(fits[[member]], settings$count),
    tails = function(level, members) tail_levels(level),
    together = function(members) all(together[members])
  )
}

# Paired groups weigh their clusters alike. What no cluster decides, such as the tails beyond the
# data, would cancel as far as two groups are alike in their ranks and in their spread. That part
# is left out of the draws, which are therefore good for their contrast and nothing else.
with_pairing <- function(fits, reference) {
  fits <- with_common_clusters(fits)
  totals <- lapply(fits, function(fit) {
    totals <- cpp_rank_totals(fit$sample)
    totals / max(sqrt(sum(totals^2)), .Machine$double.xmin)
  })
  spread <- vapply(fits, function(fit) diff(at_fit("q", c(0.01, 0.99), fit)), 0)
  ratio <- spread / spread[[reference]]
  shared <- vapply(totals, function(own) sum(own * totals[[reference]]), 0)
  # Ranks understate how alike the tails are, and the root makes up for that.
  shared <- sqrt(pmax(shared, 0)) * 2 / (ratio + 1 / ratio)
  shared[is.na(shared)] <- 0
  shared[[reference]] <- min(shared[names(fits) != reference])
  Map(function(fit, shared, stream) {
    fit$sample$design$pairing <- c(sqrt(1 - clamp(shared, 0, 1)), stream)
    fit
  }, fits, shared, seq_along(fits))
}

# The number of draws and the other settings in the `...` of confint(). By default ten draws lie
# beyond the furthest limit, or at least one where that would take over 1e5.
draw_settings <- function(tails, B = NULL, parallel = "threads", ..., least = 4000) {
  if ("resample" %in% ...names()) {
    abort(
      "The intervals of an automatic fit use no bootstrap. For one, give `type = \"adjusted\"`."
    )
  }
  check_no_dots(...)
  if (!is.null(B)) check_count(B, "B", maxima$draws)
  needed <- ceiling(1 / min(tails, 1 - tails) - 1e-3)
  count <- max(least, B, min(ceiling(10 / min(tails, 1 - tails) - 1e-6), 1e5))
  if (needed > count) {
    abort(
      "This `level` is too near 1 for ", with_commas(count), " draws: none would lie beyond the ",
      "limit. Lower it",
      if (needed <= maxima$draws) paste(", or give a `B` of at least", with_commas(needed)), "."
    )
  }
  list(count = as.integer(count), parallel = check_parallel(parallel))
}

# No task of the core holds more values than this at once.
most_drawn_values <- 2e6

# The coefficients are drawn under the family alone, and being costly a quarter as often. This
# factor on the normal score of their limits allows for its being only near the truth.
coefficient_widening <- 1.15

draw_job <- function(fit, questions = NULL) {
  if (plain_size(fit$sample) < 1.5 && !on_levels(fit)) {
    if (design_effect(fit$sample) > 1) {
      abort("The clusters are worth less than two independent values, which give no limits.")
    }
    abort(
      "Nearly all the sampling weight is on one row, and one value gives no limits. Check the ",
      "weights, or trim the largest."
    )
  }
  list(fit$sample, core_plan(fit), questions)
}

drawn_laws <- function(fit, count) {
  result_sets(core_results(list(cpp_drawn_laws(draw_job(fit), count))), fit)
}

drawn_coefficients <- function(fit, count) {
  if (on_levels(fit)) {
    abort("This fit is the share of each level. For their limits, use confint() with no `parm`.")
  }
  theta <- cpp_drawn_coefficients(draw_job(fit), count)
  theta <- matrix(theta, count, byrow = TRUE, dimnames = list(NULL, core_parameters))
  parameter_sets(theta[, parameters_of(fit), drop = FALSE], fit)
}

# For each fit, a matrix with a column for each quantity of its request, and a row for each of
# `tails`; or, with no tails, a row for each draw.
drawn_values <- function(fits, requests, count, tails, parallel = "threads", meanwhile = NULL) {
  batches <- lapply(requests, function(request) {
    question_batches(core_questions(request), max(most_drawn_values %/% count, 1))
  })
  jobs <- do.call(c, unname(Map(\(fit, own) lapply(own, draw_job, fit = fit), fits, batches)))
  if (parallel == "future") meanwhile <- NULL
  results <- do.call(c, run_in_core(cpp_drawn_values, jobs, parallel, count, tails, meanwhile))
  owner <- factor(rep(seq_along(fits), lengths(batches)), seq_along(fits))
  levels <- drawn_levels(tails, count)
  widened <- stats::pnorm(coefficient_widening * stats::qnorm(tails))
  Map(function(fit, request, own) {
    values <- matrix(as.double(unlist(results[own])), length(levels))
    all_quantities(
      request, counted_beyond(values, fit, request, levels),
      function(f) at_tails(f(drawn_coefficients(fit, count %/% 4L)), widened),
      function(f) at_tails(f(drawn_laws(fit, count)), tails)
    )
  }, fits, requests, split(seq_along(owner), owner))
}

# The limits at `tails` of quantities that R has worked out from whole draws, by the core's own
# rule.
at_tails <- function(values, tails) {
  warn_of_undefined(values, "draw", "which its limits take as lying beyond them both")
  if (length(tails) > 0L) column_limits(values, tails) else values
}

# The probability that each row of such values stands for.
drawn_levels <- function(tails, count) if (length(tails) > 0L) tails else even_spread(count)

# No draw passes a bound, though one that the fit chose for itself shows only that the sample has
# no value beyond it.
is_beyond_bound <- function(fit, exceed) {
  chosen <- is_logged(bounds_of(fit)) && bounds_of(fit)[1L] == 0 && is.null(fit$settings$bounds)
  chosen & (exceed < 0 | (exceed == 0 & mass_of(fit)[[1L]] == 0))
}

# So there the lower limit of an exceedance is Clopper and Pearson's. `values` has a row for each of
# `levels`. A non-detect with an open end may lie beyond the bound.
counted_beyond <- function(values, fit, request, levels) {
  beyond <- which(is_beyond_bound(fit, request$exceed))
  if (length(beyond) == 0L) {
    return(values)
  }
  size <- plain_size(fit$sample)
  hidden <- if (any(fit$sample$left == 0L & fit$sample$count > 0)) observed_range(fit)$p[1L] else 0
  counted <- ifelse(levels < 0.5, stats::qbeta(levels, size * (1 - hidden), size * hidden + 1), 1)
  columns <- sum(lengths(core_questions(request)[c("o", "q")])) + beyond
  values[, columns] <- pmin(values[, columns], counted)
  values
}

bound_note <- function(fit, exceed) {
  ends <- if (on_levels(fit)) levels_note(fit) else ends_note(fit)
  if (!is.null(ends)) {
    return(c(ends = ends))
  }
  if (any(is_beyond_bound(fit, exceed))) {
    c(bound = paste(
      "No value is negative, so the fit takes 0 as a bound. The limits of a share beyond that come",
      "from counting. If the variable can be negative, use `bounds = c(-Inf, Inf)`; if it cannot,",
      "`bounds = c(0, Inf)`."
    ))
  }
}

question_batches <- function(questions, most) {
  size <- sum(lengths(questions))
  if (size <= most) {
    return(if (size > 0L) list(questions))
  }
  kinds <- factor(rep(names(questions), lengths(questions)), names(questions))
  values <- unlist(questions, use.names = FALSE)
  lapply(split(seq_len(size), (seq_len(size) - 1L) %/% most), \(i) split(values[i], kinds[i]))
}

# Numbers that stand in for uniform draws, and leave the random seed alone.
even_spread <- function(count) (seq_len(count) * sqrt(2)) %% 1
