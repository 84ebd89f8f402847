# Draws that are the replicates of a bootstrap, and the rules for their tails.

# A member that is a fit is bootstrapped when its draws are first used, with the settings in `...`.
replicate_draws <- function(members, tails, type, paired, guard, ...) {
  fits <- laws(members)
  guard(max(vapply(members, function(member) replicate_count(member, ...), 0)), TRUE)
  together <- stats::setNames(paired_with(fits, paired), names(members))
  if (any(together)) members[together] <- with_one_seed(members[together])
  boot <- function(member, ...) {
    if (!inherits(member, "bootsdist")) {
      return(bootsdist(member, ...))
    }
    check_no_dots(...)
    member
  }
  sets <- function(member, row) replicate_sets(boot(members[[member]], ...))
  list(
    limits = function(requests, level, meanwhile) {
      Map(function(member, request) {
        if (type != "extreme" || inherits(member, "bootsdist") || "B" %in% ...names()) {
          return(boot_intervals(boot(member, ...), request, level, type))
        }
        parallel <- check_parallel(list(...)$parallel %||% "threads")
        acceleration <- accelerations(member, request, parallel)
        B <- extreme_size(level, max(abs(acceleration), 0))
        guard(B, TRUE)
        boot_intervals(boot(member, B = B, ...), request, level, type, acceleration)
      }, members, requests)
    },
    values = function(requests) {
      boots <- lapply(members, boot, ...)
      usable <- Reduce(`&`, lapply(boots[together], `[[`, "converged"))
      boots[together] <- lapply(boots[together], replace, "converged", list(usable))
      Map(quantity_values, requests, lapply(boots, replicate_sets))
    },
    sets = sets,
    tails = function(level, members) {
      widest_tails(fits[members], function(fit) adjusted_levels(level, 0, fit))
    },
    together = function(members) all(together[members])
  )
}

replicate_count <- function(member, B = formals(bootsdist)$B, ...) {
  if (inherits(member, "bootsdist")) member$B else check_replicates(B)
}

with_one_seed <- function(members) {
  if (!all(vapply(members, inherits, NA, "fitsdist"))) {
    abort(
      "These groups share clusters, which their bootstraps drew apart. Pass the fits themselves, ",
      "so that they are resampled together."
    )
  }
  seed <- draw_seed()
  lapply(with_common_clusters(members), function(fit) {
    fit$sample$design$seed <- seed
    fit
  })
}

boot_intervals <- function(boot, request, level, type, acceleration = NULL) {
  fit <- boot$fit
  replicates <- quantity_values(request, replicate_sets(boot))
  if (type %in% c("bca", "extreme")) {
    acceleration <- acceleration %||% accelerations(fit, request, boot$parallel)
  }
  estimate <- quantity_values(request, fitted_set(fit))[1L, ]
  interval_table(replicates, estimate, level, type, function(j, bias) {
    switch(type,
      adjusted = adjusted_levels(level, bias, fit),
      percentile = tail_levels(level),
      bca = bca_levels(level, bias, acceleration[j]),
      extreme = extreme_levels(level, acceleration[j])
    )
  })
}

# The acceleration of each wanted quantity, from jackknife refits.
accelerations <- function(fit, request, parallel) {
  counts <- resampled_counts(fit$sample)
  if (is_dependent(fit$sample)) counts <- rep(1, length(fit$sample$design$stratum))
  kinds <- which(counts > 0)
  groups <- if (length(kinds) > 1000L) 200L else 0L
  indices <- if (groups > 0L) seq_len(groups) else kinds
  plan <- replicate_plan(fit, "jackknife", groups = groups)
  result <- run_replicates(fit$sample, plan, indices, parallel)
  found <- !is.na(result[, 1L])
  if (!all(found)) {
    warn(
      with_commas(sum(!found)), " of ", counted(length(found), "jackknife refit"), " had too few ",
      "distinct values. The acceleration comes from the rest",
      if (!any(found)) ", so it is taken as 0", "."
    )
  }
  if (!any(found)) {
    return(double(ncol(quantity_values(request, fitted_set(fit)))))
  }
  values <- quantity_values(request, some_sets(result_sets(result, fit), found), at_edges = FALSE)
  weight <- if (groups > 0L) rep(1, sum(found)) else counts[kinds][found]
  vapply(seq_len(ncol(values)), function(j) acceleration_from(values[, j], weight), 0)
}
