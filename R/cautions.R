# Every fit is checked when it is shown. A caution is a sentence with the evidence and the cure.

cautions <- function(fit, of_means = TRUE) {
  checks <- list(
    negative = negative_caution, impossible = impossible_caution, misfit = misfit_caution,
    small_sample = small_sample_caution, infinite_mean = if (of_means) infinite_mean_caution,
    low_mean = if (of_means) low_mean_caution, few_clusters = few_clusters_caution,
    serial = serial_caution, not_converged = convergence_caution
  )
  # A fit on levels has no shape that could be wrong, and no tails.
  if (on_levels(fit)) checks <- checks[c("few_clusters", "serial")]
  c(character(), unlist(lapply(Filter(length, checks), function(check) unname(check(fit)))))
}

#' @export
cautions_for.fitsdist <- function(law, request) { # nolint: object_name.
  cautions(law, of_means = asks_means(request))
}

asks_means <- function(request) {
  moments <- c("mean", "variance", "sd", "skewness", "kurtosis")
  any(request$parm %in% moments) || length(c(request$shortfall, request$statistic)) > 0L
}

# One sentence for each kind of caution in a list of them, with the evidence of the first group that
# has it.
group_cautions <- function(found) {
  vapply(unique(as.character(unlist(lapply(found, names)))), function(kind) {
    groups <- names(Filter(function(own) kind %in% names(own), found))
    example <- if (length(groups) > 1L) paste(". For", groups[1L])
    paste0("for ", first_in_words(groups, 6L), example, ": ", found[[groups[1L]]][[kind]])
  }, "")
}

# `held` are the limits `ends`, stretched to hold their estimates. A hair's breadth is not reported.
# Nor is an estimate on the edge of the family, which stands for the infinite limit beside it.
stretch_caution <- function(ends, held, law) {
  if (identical(ends, held)) {
    return(NULL)
  }
  width <- ends[, 2L] - ends[, 1L]
  moved <- is.finite(ends) & abs(ends - held) > ifelse(is.finite(width), width / 1000, 0)
  stretched <- unique(rownames(ends)[rowSums(moved, na.rm = TRUE) > 0])
  if (length(stretched) > 0L) {
    c(stretched = paste0(
      "The estimate of ", first_in_words(stretched, 3L),
      " lies outside the interval that the data give, which was stretched to hold it. ",
      about(law)$advice
    ))
  }
}

shown <- function(x) format(x, digits = 3L)

shown_share <- function(p) percent_labels(signif(p, 2L))

try_automatic <- function(fit, otherwise) {
  if (!is_automatic(fit)) {
    return("Try `method = \"auto\"`.")
  }
  if (isTRUE(fit[["refine"]])) otherwise else "Try `refine = TRUE`."
}

negative_caution <- function(fit) {
  share <- if (fit$sample$x[1L] >= 0 && bounds_of(fit)[1L] < 0) {
    at_fit("p", just_below(0, fitted_set(fit)), fit)
  }
  if (isTRUE(share >= 0.005)) {
    paste0(
      "No value is negative, but the fit puts ", shown_share(share), " of its probability below ",
      "zero. If the variable cannot be negative, use `bounds = c(0, Inf)`",
      if (!is_automatic(fit)) " or `method = \"auto\"`", "."
    )
  }
}

# This judges the family alone, since a refinement would make room for a row of totals.
# An end of the support often rests on an ordinary extreme value, so each is first moved inward by
# a tenth of the interquartile range.
impossible_caution <- function(fit) {
  # Where every value is a point mass, the family describes none of them.
  if (is_pointed(fit)) {
    return(NULL)
  }
  bounds <- bounds_of(fit)
  heaps <- refinement_of(fit)$at
  extremes <- sample_span(without_masses(fit), bounds)
  inner <- inner_fit(fit)
  at <- inward(clamp(extremes, bounds[1L], bounds[2L]), bounds) +
    c(1, -1) * diff(at_fit("q", c(0.25, 0.75), inner)) / 10
  chance <- c(at_fit("p", at[1L], inner), at_fit("p", at[2L], inner, lower.tail = FALSE))
  total <- is_total(fit$sample)
  if (!total && !any(plain_size(fit$sample) * chance < 1e-4)) {
    return(NULL)
  }
  side <- if (total) 2L else which.min(chance)
  chance <- at_fit("p", extremes[side], without(fit, c("refinement", "discrete")), side == 1L)
  refined <- !is.null(refinement_of(fit))
  paste0(
    "The ", c("smallest", "largest")[side], " value", if (length(heaps) > 0L) " outside a heap",
    ", ", format(extremes[side]), ", ", if (total) "is the sum of all the others, and ",
    "has a chance of ", format(chance, digits = 2L), " under the ",
    if (refined) "family" else "fit", ". Check whether it is an error or a row of totals. ",
    if (refined) {
      "The refined fit takes it as real."
    } else {
      paste(
        "If it is real, the fitted tail is too short.",
        try_automatic(fit, "Report it apart from the rest.")
      )
    }
  )
}

without_masses <- function(fit) {
  sample <- fit$sample
  at <- point_masses(fit)$at
  if (length(at) == 0L) {
    return(sample)
  }
  sample$weight[meanings(fit)$value[seq_along(sample$x)] %in% at] <- 0
  replace(sample, "kind", "censored")
}

is_total <- function(sample) {
  largest <- sample$x[length(sample$x)]
  sample$kind == "exact" && sample$n >= 8 && sample$x[1L] >= 0 &&
    sum(utils::tail(sample$x, 3L)) <= 2.001 * largest &&
    abs(crossprod(sample$x, sample$weight)[1L] - 2 * largest) <= 1e-4 * largest
}

# Values that are censored on one side say little of the shape.
small_sample_caution <- function(fit) {
  sample <- fit$sample
  open <- length(sample$x) + which(sample$left == 0L | sample$right == 0L)
  size <- fit$n
  if (sample$kind == "censored" && any(sample$weight > 0)) {
    size <- size - sum(row_counts(sample)[open])
  }
  noun <- if (size < fit$n) "uncensored value" else "value"
  worth <- round(size * plain_size(sample) / fit$n)
  if (worth < 20 && length(free_parameters(fit)) > 0L) {
    paste0(
      if (size >= 20) {
        cause <- if (is_dependent(sample)) "this design" else "these sampling weights"
        paste("With", cause, "the data are worth only", counted(worth, noun))
      } else {
        paste("There", if (size == 1) "is" else "are", "only", counted(size, noun))
      },
      ", so the tails rest more on the model than on the data. ",
      if (!is_automatic(fit)) "`method = \"auto\"` is steadier in small samples. ",
      "Report each estimate with its limits."
    )
  }
}

infinite_mean_caution <- function(fit) {
  mean <- at_fit("m", 1, fit)
  sample <- fit$sample
  # A mean that lies far beyond that of the data is finite in name only.
  remote <- FALSE
  if (sample$kind == "exact") {
    own <- crossprod(sample$x, sample$weight)[1L] / sample$n
    room <- abs(sample$x[c(1L, length(sample$x))] - own)
    remote <- abs(mean - own) > min(2 * min(room), room[1L + isTRUE(mean > own)])
  }
  heavy <- fit$n >= 100 && !is_pointed(fit) && any(tail_indices(fit) > 0.95)
  if (!is.finite(mean) || remote || heavy) {
    paste0(
      "A tail of the fit is so heavy that there may be no mean. That of the fit is ",
      if (is.finite(mean)) shown(mean) else "not finite",
      if (is.finite(mean) && remote) paste0(", against ", shown(own), " in the data"),
      ". Report quantiles instead. ",
      try_automatic(fit, "For a mean, give the greatest possible value in `bounds`.")
    )
  }
}

# The extreme value index of each tail, over the outer tenth of the sample. From 1 on there is no
# mean, even if the fit ends further out. A point mass would make a tail seem to start from nothing.
tail_indices <- function(fit) {
  x <- at_fit("q", c(1 / fit$n, 0.1, 0.5, 0.9, 1 - 1 / fit$n), continuous_part(fit))
  far <- abs(x - x[3L])
  (log(far[c(1L, 5L)] / max(far[c(2L, 4L)])) / log(fit$n / 10))[is.infinite(bounds_of(fit))]
}

# Censored data have no mean of their own to set beside the fit's, but they bound it.
low_mean_caution <- function(fit) {
  sample <- fit$sample
  if (sample$kind == "exact" || has_entry(sample) || sample$x[1L] < 0) {
    return(NULL)
  }
  rows <- observations(sample)
  least <- stats::weighted.mean(pmax(rows$left, bounds_of(fit)[1L]), rows$count)
  mean <- at_fit("m", 1, fit)
  if (isTRUE(mean < 0.95 * least)) {
    paste0(
      "The mean of the fit is ", shown(mean), ", but that of the sample is at least ", shown(least),
      ", whatever the censored values are. A few large values make the difference, so report the ",
      "upper limit with the mean. ", try_automatic(fit, "Fit the data again with update().")
    )
  }
}

convergence_caution <- function(fit) {
  if (!fit$converged) {
    "The search ended before it converged, so a better fit may exist. Try another `method`."
  }
}
