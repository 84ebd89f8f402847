# Whole numbers that plainly stop at a floor or a ceiling, as ratings do.

# An end is plain if a sample that went on would stop so abruptly with less than this chance. Counts
# fall away faster below their mode than above it, so a floor needs more evidence.
plain_end_chance <- c(floor = 0.01, ceiling = 0.04)

# The floor and the ceiling of a sample, with -Inf or Inf where it has no plain one. A scale that
# has a ceiling starts at 0 or 1 if the sample does, however few rows lie there.
plain_ends <- function(sample) {
  x <- sample$x[sample$weight > 0]
  last <- length(x)
  if (sample$kind != "exact" || last < 2L || any(x != round(x))) {
    return(c(-Inf, Inf))
  }
  if (identical(x, c(0, 1))) {
    return(x)
  }
  rows <- sample$weight[sample$weight > 0] * plain_size(sample) / sample$n
  rows <- pmin(rows, row_counts(sample)[sample$weight > 0])
  plain <- stopping_chance(rows[c(1L, last)], rows[c(2L, last - 1L)]) < plain_end_chance
  plain[1L] <- plain[1L] || (plain[2L] && x[1L] %in% 0:1)
  unname(ifelse(plain, x[c(1L, last)], c(-Inf, Inf)))
}

# Of the rows that reach the last value but one, `before` stop there and `last` go on. If the
# frequencies kept their decay, the same share of those would go on again. This is the chance that
# none does, by Fisher's exact test.
stopping_chance <- function(last, before) {
  exp(lchoose(before + last, last) - lchoose(before + 2 * last, last))
}
