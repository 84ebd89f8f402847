#' @rdname fitsdist-methods
#' @export
simulate.fitsdist <- function(object, nsim = 1, seed = NULL, n = nobs(object), ...,
                              uncertainty = FALSE) {
  if (check_flag(uncertainty, "uncertainty")) {
    return(uncertain_samples(object, nsim, n, seed, ...))
  }
  check_no_dots(...)
  simulation(nsim, n, seed, function() random_columns(fitted_set(object), n, nsim))
}

#' @rdname fitsdist-methods
#' @export
simulate.bootsdist <- function(object, nsim = 1, seed = NULL, n = nobs(object$fit), ...,
                               uncertainty = TRUE) {
  check_no_dots(...)
  if (!check_flag(uncertainty, "uncertainty")) {
    return(simulate(object$fit, nsim, seed, n))
  }
  uncertain_samples(object, nsim, n, seed)
}

#' @rdname fitsdist-methods
#' @export
simulate.sdist_approx <- function(object, nsim = 1, seed = NULL, n = 1, ..., uncertainty = FALSE) {
  if (check_flag(uncertainty, "uncertainty")) {
    abort("An approximation rests on no data, so it has no uncertainty. Leave out `uncertainty`.")
  }
  simulate.fitsdist(upgraded(object), nsim, seed, n, ...)
}

# Each column comes from one of the laws that the default limits come from.
uncertain_samples <- function(model, nsim, n, seed, ...) {
  check_draw_dots(...)
  drawn <- NULL
  samples <- simulation(nsim, n, seed, function() {
    sets <- draws(model, 0.5, NULL, ...)$sets(1L)
    drawn <<- some_sets(sets, sample.int(nrow(sets$theta), nsim, replace = TRUE))
    lapply(seq_len(nsim), function(i) at_sets("r", n, some_sets(drawn, i)))
  })
  structure(samples, parameters = drawn$theta)
}

# Draws a few million values at a time, so that memory never holds the whole result twice.
random_columns <- function(sets, n, nsim) {
  counts <- tabulate(ceiling(seq_len(nsim) / max(4e6 %/% n, 1)))
  flattened(lapply(counts, function(count) {
    values <- at_sets("r", n * count, sets)
    if (count == 1L) list(values) else lapply(n * seq_len(count), \(end) values[(end - n + 1):end])
  }))
}

# `draw()` lists the columns. Follows the contract of stats::simulate(): a given seed leaves the
# user's stream as it was, and the result records how to repeat it.
simulation <- function(nsim, n, seed, draw) {
  check_count(nsim, "nsim", maxima$values)
  check_count(n, "n", maxima$values)
  check_simulated(n, nsim)
  if (!is.null(seed) && !is_number(seed)) abort("`seed` must be NULL or one number.")
  state <- before <- stream_state()
  if (!is.null(seed)) {
    on.exit(restore_stream(before))
    set.seed(seed)
    state <- structure(seed, kind = as.list(RNGkind()))
  }
  structure(list2DF(stats::setNames(draw(), paste0("sim_", seq_len(nsim)))), seed = state)
}

check_simulated <- function(n, nsim) {
  check_answers(max(n, whole_law), 1, nsim, most = maxima$simulated)
}
