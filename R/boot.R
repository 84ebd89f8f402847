#' Bootstrap a fit
#'
#' Refits the distribution to `B` resamples, by the fit's own method and with the same search as
#' [fitsdist()]. Pass the result to [confint()][confint.fitsdist], [quantile()][quantile.bootsdist],
#' `vcov()`, `simulate()`, [plot()][plot.bootsdist] or [sdist_jackknife()].
#'
#' One draw from R's generator seeds all replicates, so [set.seed()] gives identical results on any
#' number of threads or workers. Resamples are not stored; `sdist_resample()` rebuilds one.
#'
#' A replicate can fail, most often because its resample has too few distinct values. Failures are
#' counted, reported in a warning, and left out of intervals.
#'
#' @param fit A result of [fitsdist()].
#' @param B The number of replicates, at most 1e7.
#' @param resample `"nonparametric"` draws whole observations with replacement, or clusters within
#'   strata, or the blocks of a series. `"parametric"` draws from the fit, into the same bins for
#'   binned data; it needs independent rows, with no censoring and no sampling weights.
#' @param parallel `"threads"` uses `options(sdist.threads)` threads in this process. `"future"`
#'   spreads the work over the current [future::plan()], whose workers need sdist installed.
#' @return `bootsdist()` returns a list of class `"bootsdist"` that includes
#' * `estimates`: a matrix of finite parameters with `B` rows, and `NA` where no fit was found;
#' * `mass`: the shares on the two bounds, if the fit has a point mass;
#' * `refinements`: that of each replicate of an automatic fit, if any has one;
#' * `distances`, `converged`, `status` and `edge`: one value for each replicate;
#' * `fit`, `B` and `resample`.
#'
#' `sdist_resample()` returns a sample in a form that [fitsdist()] takes: a sorted vector, a data
#' frame of `left` and `right`, a `Surv()` object for delayed entry, or a histogram. With sampling
#' weights it is a data frame whose column `weight` is to be passed as `weights`.
#' Resampled clusters or blocks add the column `cluster`.
#' @examples
#' fit <- fitsdist(precip)
#' set.seed(1)
#' boot <- bootsdist(fit, B = 499)
#' summary(boot)
#' coef(fitsdist(sdist_resample(boot, 7)))
#' boot$estimates[7, ]
#' @export
bootsdist <- function(fit, B = 1999, resample = c("nonparametric", "parametric"),
                      parallel = c("threads", "future")) {
  fit <- check_class(fit, "fitsdist", "fit")
  B <- check_replicates(B)
  resample <- check_resample(resample, fit)
  parallel <- check_parallel(parallel)
  if (resample == "nonparametric") check_resamples_differ(fit)
  # Groups that share clusters are given one seed, so that they draw the same ones.
  seed <- fit$sample[["design"]]$seed %||% draw_seed()
  result <- run_replicates(fit$sample, replicate_plan(fit, resample, seed), seq_len(B), parallel)
  status <- replicate_status(result[, "status"], fit)
  structure(list(
    estimates = result[, parameters_of(fit), drop = FALSE],
    mass = if (any(mass_of(fit) > 0)) result[, c("lower", "upper"), drop = FALSE],
    refinements = attr(result, "refinements"),
    distances = unname(result[, "distance"]),
    converged = status == "converged",
    status = status,
    edge = factor(edge_names[result[, "edge"] + 1], edge_names),
    fit = fit, B = B, resample = resample, parallel = parallel, seed = seed, format = format_version
  ), class = "bootsdist")
}

replicate_sets <- function(boot) {
  sets <- parameter_sets(boot$estimates, boot$fit, boot$edge, boot[["mass"]], boot[["refinements"]])
  some_sets(sets, boot$converged)
}

# With no observation to spare, the only resample that can be fitted is the sample itself.
check_resamples_differ <- function(fit) {
  free <- length(free_parameters(fit))
  if (free > 0L && !is_automatic(fit) && fit$n <= max(free, 2L)) {
    abort(
      counted(fit$n, "observation"), " are too few to bootstrap ", counted(free, "free parameter"),
      ": every resample that can be fitted is the sample itself, so intervals would have no ",
      "width. Add data, or hold parameters with `fixed`."
    )
  }
}

check_resample <- function(resample, fit) {
  resample <- check_choice(resample, c("nonparametric", "parametric"), "resample")
  if (resample == "parametric") {
    refuse_dependent(fit$sample, "Parametric resampling", "Use `resample = \"nonparametric\"`.")
  }
  if (resample == "parametric" && fit$sample$kind == "censored") {
    abort(
      "Parametric resampling cannot handle censored data, since it would need a model of the ",
      "censoring. Use `resample = \"nonparametric\"`."
    )
  }
  if (resample == "parametric" && has_sampling_weights(fit$sample)) {
    abort(
      "Parametric resampling cannot handle sampling weights, since it would need a model of them. ",
      "Use `resample = \"nonparametric\"`."
    )
  }
  if (resample == "parametric" && fit$sample$kind == "exact") {
    check_size(fit$n, "The size of a parametric resample", maxima$resample)
  }
  resample
}

#' @rdname bootsdist
#' @param boot A result of `bootsdist()`.
#' @param i The number of a replicate.
#' @export
sdist_resample <- function(boot, i) {
  boot <- check_class(boot, "bootsdist", "boot")
  if (!is_number(i) || !i %in% seq_len(boot$B)) {
    abort("`i` must be one whole number from 1 to ", boot$B, ".")
  }
  sample <- boot$fit$sample
  if (sample$kind != "binned") check_size(sample$n, "The size of the resample", maxima$resample)
  resampled <- cpp_resample(sample, replicate_plan(boot$fit, boot$resample, boot$seed), i)
  counts <- resampled[[2L]]
  if (sample$kind == "exact" && is.null(sample$rows)) {
    return(rep(resampled[[1L]], counts))
  }
  if (sample$kind == "binned") {
    return(as_histogram(sample$x, counts[-seq_along(sample$x)], boot$fit$label))
  }
  records <- sample_records(sample)
  if (is_reweighted(sample[["design"]])) records$weight <- resampled[[3L]]
  records <- records[rep(seq_along(counts), counts), ]
  data <- as_user_data(records)
  if (!is_dependent(sample)) {
    return(data)
  }
  # Each copy of a cluster is one of its own.
  copy <- (sequence(counts) - 1L) %/% records$count + 1L
  if (!is.data.frame(data)) data <- data.frame(x = data)
  replace(data, "cluster", list(paste(records$cluster, copy, sep = ".")))
}

as_user_data <- function(records) {
  data <- data.frame(
    lapply(records[c("left", "right")], function(x) replace(x, is.infinite(x), NA))
  )
  if (!is.null(records$entry)) {
    check_installed("survival", "for data with delayed entry")
    data <- survival::Surv(records$entry, records$left, records$left == records$right)
    if (!is.null(records$weight)) data <- data.frame(x = data)
  }
  if (!is.null(records$weight)) data$weight <- records$weight
  data
}

# `counts` includes the open bin at each end, which is kept only if it has data.
as_histogram <- function(edges, counts, label) {
  open <- counts[c(1L, length(counts))] > 0
  breaks <- c(if (open[1L]) -Inf, edges, if (open[2L]) Inf)
  counts <- counts[c(open[1L], rep(TRUE, length(counts) - 2L), open[2L])]
  structure(list(
    breaks = breaks, counts = counts, density = counts / sum(counts) / diff(breaks),
    mids = (breaks[-1L] + breaks[-length(breaks)]) / 2, xname = label,
    equidist = isTRUE(stats::sd(diff(breaks)) < 1e-7 * mean(diff(breaks)))
  ), class = "histogram")
}
