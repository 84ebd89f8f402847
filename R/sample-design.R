# Samples whose rows are not independent. Each of their `rows` has a `cluster`. Their `design` is
#   stratum            that of each cluster, with those that hold no row of this sample
#   codes              the number of each cluster among all the rows of the data
#   strata             the labels of the strata
#   serial, single     whether the clusters are blocks of a series, or single observations
#   clusters, freedom  how many hold rows, and the degrees of freedom of a variance
#   effect             the factor by which all this raises a variance, and at least 1
#   correlation        that of neighbours, if a series is known by it and was not declared
#   origin             for a group, what the groups of the same data share
# and the fields in read-survey.R, if survey is asked for its variance.

is_dependent <- function(sample) !is.null(sample[["design"]])

# Whether its resamples change the weights of the rows, and not only their counts.
is_reweighted <- function(design) length(design$strata) > 1L || is_asked(design)

design_effect <- function(sample) sample[["design"]]$effect %||% 1

# `design` comes from with_clusters().
sample_with_design <- function(records, removed, design) {
  size <- length(records$left)
  if (is.null(design) || size == 0L) {
    return(sample_from_records(records[names(records) != "cluster"], removed))
  }
  if (!is.null(records$count) && (design$serial || design$single)) {
    count <- records$count
    check_size(sum(count), "The number of observations in a series", maxima$replicates)
    records <- lapply(records[names(records) != "count"], rep, count)
    if (!design$serial) records$cluster <- records$cluster + sequence(count) - 1L
  }
  if (design$serial) {
    return(blocked_sample(records, removed, design))
  }
  present <- tabulate(records$cluster, max(length(design$stratum), records$cluster)) > 0L
  design$codes <- if (is.null(design$stratum)) which(present) else seq_along(present)
  if (is.null(design$stratum)) {
    records$cluster <- cumsum(present)[records$cluster]
    present <- present[present]
    design$stratum <- rep(1L, length(present))
  }
  sample_from_records(records, removed, with_freedom(design, present))
}

with_freedom <- function(design, present) {
  design$clusters <- length(unique((design[["psu"]] %||% seq_along(present))[present]))
  if (design$clusters < 2L) {
    abort("All the rows are in one cluster, which says nothing of how clusters differ.")
  }
  if (is_asked(design)) {
    return(replace(design, "freedom", max(min(design$freedom, design$clusters - 1L), 1)))
  }
  used <- unique(design$stratum[present])
  sizes <- tabulate(design$stratum)[used]
  if (any(sizes == 1L)) {
    lonely <- vapply(as.character(design$strata[used[sizes == 1L]]), quoted, "")
    abort(
      "The stratum ", first_in_words(lonely, 3L), " has one ",
      if (design$single) "row" else "cluster",
      ", which gives no variance. Join it to a similar stratum."
    )
  }
  design$freedom <- min(design$clusters - 1L, sum(sizes - 1L))
  design
}

# A series is cut into blocks, which stand for clusters. They grow in number and in length with the
# root of its size. Where neighbours are alike the memory may be long, so there are fewer; and where
# that leaves them short beside the effect of the likeness, fewer still.
block_counts <- c(usual = 10L, least = 5L)

blocked_sample <- function(records, removed, series) {
  size <- length(records$left)
  least <- block_counts[["least"]]
  if (size < 2L * least) {
    abort("`serial = TRUE` needs at least ", 2L * least, " values, to cut into blocks.")
  }
  blocks <- Inf
  usual <- max(sqrt(size) / 2, min(sqrt(size), block_counts[["usual"]]))
  wanted <- round(max(sqrt(size) / 1.5, usual, least))
  while (wanted < 0.9 * blocks) {
    blocks <- wanted
    records$cluster <- as.integer(ceiling(seq_len(size) / size * blocks - 1e-9))
    design <- c(series, list(single = FALSE, stratum = rep(1L, blocks)))
    sample <- sample_from_records(records, removed, with_freedom(design, rep(TRUE, blocks)))
    effect <- design_effect(sample)
    wanted <- round(max(min(max(wanted / effect^2, usual), size / effect / 3), least))
  }
  # Neighbouring blocks are alike too, which costs degrees of freedom.
  sample$design$freedom <- max(sample$design$freedom / min(effect, 3), 3)
  sample
}

# The records of a sample, as if its rows were independent.
without_design <- function(sample) {
  if (!is_dependent(sample)) {
    return(sample)
  }
  records <- sample_records(sample)
  sample_from_records(as.list(records[names(records) != "cluster"]), sample$removed)
}

# Tells the data of one call from those of another, with no random number.
fingerprint <- function(columns) {
  values <- columns$value %||% columns$left
  turns <- sin(seq_along(values))
  c(sum(turns * columns$cluster, na.rm = TRUE), sum((turns * values)[is.finite(values)]))
}

share_clusters <- function(first, second) {
  one <- first$sample[["design"]]
  other <- second$sample[["design"]]
  !is.null(one$origin) && identical(one$origin, other$origin) && any(one$codes %in% other$codes)
}

# For each fit, whether it is the reference or shares clusters with it; all FALSE if none does.
paired_with <- function(fits, reference) {
  if (is.null(reference)) {
    return(logical(length(fits)))
  }
  paired <- vapply(fits, share_clusters, NA, fits[[reference]])
  paired & sum(paired) > 1L
}

# Gives fits that share clusters one numbering of them, by which their draws are keyed.
with_common_clusters <- function(fits) {
  if (is_asked(fits[[1L]]$sample$design)) {
    samples <- with_loadings(lapply(fits, `[[`, "sample"))
    return(Map(function(fit, sample) replace(fit, "sample", list(sample)), fits, samples))
  }
  codes <- sort(unique(unlist(lapply(fits, function(fit) fit$sample$design$codes))))
  lapply(fits, function(fit) {
    design <- fit$sample$design
    if (length(design$codes) < length(codes)) {
      fit$sample$rows$cluster <- match(design$codes, codes)[fit$sample$rows$cluster]
      fit$sample$design[c("codes", "stratum")] <- list(codes, rep(1L, length(codes)))
    }
    fit
  })
}

refuse_dependent <- function(sample, what, cure) {
  if (is_dependent(sample)) {
    design <- sample$design
    why <- if (design$serial) "a series" else if (design$single) "in strata" else "in clusters"
    if (is_asked(design)) why <- "from a survey"
    abort(
      what, " would take the rows as independent, but they are ", why, ". ", cure,
      if (!is.null(design$correlation)) paste0(" ", series_note(sample))
    )
  }
}
