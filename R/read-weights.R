# Weights are frequencies, each standing for that many observations, or sampling weights.

# Counts from the data's own column take the place of `weights`. NULL if there are none.
read_weights <- function(weights, size, type = "frequency", counts = NULL, zeros = FALSE) {
  if (!is.null(counts) && (!is.null(weights) || type == "sampling")) {
    abort("`x` has its own counts, so it takes neither `weights` nor `weight_type`.")
  }
  if (!is.null(counts)) {
    return(check_counts(as_numbers(counts, "The counts of `x`"), "The counts of `x`"))
  }
  if (is.null(weights)) {
    if (type == "sampling") abort("`weight_type = \"sampling\"` needs `weights`.")
    return(NULL)
  }
  weights <- one_weight_each(weights, size)
  if (type == "sampling") {
    return(check_sampling_weights(weights, zeros))
  }
  check_counts(
    weights, "`weights`", " For survey weights use `weight_type = \"sampling\"`."
  )
}

one_weight_each <- function(weights, size) {
  weights <- as_numbers(weights, "`weights`")
  if (length(weights) != size) {
    abort(
      "`weights` has ", counted(length(weights), "value"), " for ", counted(size, "observation"),
      "."
    )
  }
  weights
}

check_counts <- function(counts, name, cure = NULL) {
  bad <- !is.finite(counts) | counts < 0 | abs(counts - round(counts)) > 1e-7
  if (any(bad)) {
    abort(
      name, " must be frequencies: whole numbers, none negative or missing. The first that is ",
      "not is ", format(counts[bad][1L]), ".", cure
    )
  }
  check_size(sum(counts), paste("The sum of", sub("^The", "the", name)), maxima$weight)
  round(counts)
}

check_sampling_weights <- function(weights, zeros) {
  bad <- !is.finite(weights) | weights < 0 | (weights == 0 & !zeros)
  if (any(bad)) {
    abort(
      "Sampling `weights` must be finite and above 0. The first that is not is ",
      format(weights[bad][1L]), ". Leave such rows out."
    )
  }
  weights / max(weights, .Machine$double.xmin)
}

# A column that is probably meant as counts must not be passed over in silence.
mention_unused_counts <- function(columns) {
  like_counts <- grep("^(n|num|number|counts?|freq(uency|uencies)?|weights?|wt|w)$", columns,
                      ignore.case = TRUE, value = TRUE)
  if (length(like_counts) > 0L) {
    message(
      "The column `", like_counts[1L], "` of `x` is not used, so each row counts once. If it ",
      "holds counts, name it `count`, or pass it as `weights`."
    )
  }
}
