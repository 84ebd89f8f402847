# Whole numbers that plainly stop at a floor or a ceiling, as ratings do.

# An end is plain if a sample that went on would stop so abruptly with less than this chance. Counts
# fall away faster below their mode than above it, so a floor needs more evidence.
plain_end_chance <- c(floor = 0.01, ceiling = 0.04)

# Ratings mostly run from 1 to one of these, and counts seldom do. Such a ceiling needs a quarter of
# the evidence.
usual_scales <- c(5, 7, 10)

# The floor and the ceiling of a sample, with -Inf or Inf where it has no plain one. A scale that
# has a ceiling starts at 0 or 1 if the sample does, however few rows lie there.
plain_ends <- function(sample) {
  x <- if (sample$kind == "exact" && is_whole(sample$x)) sample$x[sample$weight > 0]
  last <- length(x)
  if (last < 2L) {
    return(c(-Inf, Inf))
  }
  if (identical(x, c(0, 1))) {
    return(x)
  }
  rows <- sample$weight[sample$weight > 0] * plain_size(sample) / sample$n
  rows <- pmin(rows, row_counts(sample)[sample$weight > 0])
  usual <- x[1L] == 1 && x[last] %in% usual_scales
  chances <- stopping_chance(rows[c(1L, last)], rows[c(2L, last - 1L)])
  plain <- chances < plain_end_chance * c(1, if (usual) 4 else 1)
  plain[1L] <- plain[1L] || (plain[2L] && x[1L] %in% 0:1)
  unname(ifelse(plain, x[c(1L, last)], c(-Inf, Inf)))
}

# The first few values spare most long vectors the full test. Beyond 2^52 every double is whole.
is_whole <- function(x) {
  whole <- function(x) all(x == round(x) & abs(x) < 2^52, na.rm = TRUE)
  whole(utils::head(x, 20L)) && whole(x)
}

# Of the rows that reach the last value but one, `before` stop there and `last` go on. If the
# frequencies kept their decay, the same share of those would go on again. This is the chance that
# none does, by Fisher's exact test, in a form that takes weights that are not whole.
stopping_chance <- function(last, before) {
  exp(lbeta(last + 1, before + last + 1) - lbeta(last + 1, before + 1)) *
    (before + 2 * last + 1) / (before + last + 1)
}

# The bounds that the values of a variable show. Beneath a ceiling, values that are never negative
# have a floor of 0 at the least.
known_ends <- function(sample) {
  ends <- sample[["ends"]] %||% plain_ends(sample)
  if (is.null(sample[["ends"]]) && ends[2L] < Inf && sample$x[1L] >= 0) ends[1L] <- max(ends[1L], 0)
  ends
}

# A floor and a ceiling belong to the variable, so a group takes the `ends` of all the groups.
with_ends <- function(data, ends) {
  if (!is.null(ends) && !identical(ends, known_ends(data$sample))) data$sample$ends <- ends
  data
}
