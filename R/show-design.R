# The sentences about rows that are not independent.

describe_design <- function(design) {
  if (design$serial) {
    return(paste("a series in", counted(design$clusters, "block")))
  }
  strata <- if (length(design$strata) > 1L) paste(with_commas(length(design$strata)), "strata")
  clusters <- if (!design$single) counted(design$clusters, "cluster")
  if (design$single && !is_asked(design)) strata <- strata %||% "1 stratum"
  levels <- paste(c(clusters, strata), collapse = " within ")
  paste(collapse = ", ", c(
    if (nzchar(levels)) paste("in", levels),
    if (is_asked(design)) paste("with", in_words(design$features))
  ))
}

design_notes <- function(sample) {
  if (is_dependent(sample)) {
    size <- paste0("Its effective size is ", with_commas(plain_size(sample)), ".")
    c(series_note(sample), paste("The limits allow for this design.", size))
  }
}

series_note <- function(sample) {
  correlation <- sample[["design"]]$correlation
  if (!is.null(correlation)) {
    c(series = paste0(
      "The data are a `ts` whose errors are alike from one time to the next, with a rank ",
      "correlation of ", format(correlation, digits = 2L), ", so they are taken as a series. To ",
      "take them as independent, use `serial = FALSE`."
    ))
  }
}

# With fewer degrees of freedom than this, the variance is itself too uncertain.
least_freedom <- 8L

few_clusters_caution <- function(fit) {
  design <- fit$sample[["design"]]
  freedom <- if (isTRUE(design$serial)) design$clusters - 1L else design$freedom
  if (isTRUE(freedom < least_freedom) && !design$single) {
    paste(
      if (design$serial) {
        paste0(
          "The series is short, or has a long memory, and makes only ",
          counted(design$clusters, "block"), "."
        )
      } else {
        paste0(
          "The ", counted(design$clusters, "cluster"), " leave only ",
          counted(design$freedom, "degree"), " of freedom."
        )
      },
      "The limits are widened for that, but may still be too narrow."
    )
  }
}

serial_caution <- function(fit) {
  correlation <- fit$sample[["correlation"]]
  if (!is.null(correlation)) {
    paste0(
      "The data are a time series whose neighbours are alike, with a rank correlation of ",
      format(correlation, digits = 2L), ". Limits and tests that take them as independent are too ",
      "sure. Use `serial = TRUE`."
    )
  }
}

pairing_note <- function(first, second) {
  clustered <- function(fit) isFALSE(fit$sample[["design"]]$serial) && !fit$sample$design$single
  if (share_clusters(first, second)) {
    if (clustered(first)) c(paired = "Groups that share clusters are compared within them.")
  } else if (clustered(first) && clustered(second) && is.null(first$sample$design$origin)) {
    c(apart = paste(
      "Fits that were made apart are taken as independent. If they share clusters, fit them in one",
      "call, as in fitsdist(y ~ group, cluster = id)."
    ))
  }
}
