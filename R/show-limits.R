# The limits of a bootstrap as confint() gives them: a matrix, whose class changes only its print.

as_shown_limits <- function(ends) structure(ends, class = c("sdist_limits", class(ends)))

#' @export
print.sdist_limits <- function(x, digits = 4L, ...) {
  ends <- unclass(x)
  if (!is.matrix(ends) || !is.double(ends) || ncol(ends) != 2L || nrow(ends) == 0L) {
    print(ends, digits = digits, ...)
    return(invisible(x))
  }
  # The two limits must differ in their digits, however far they are from 0.
  places <- pmin(digits + extra_digits(ends, 10 * abs(ends[, 2L] - ends[, 1L])), 15L)
  text <- ends
  text[] <- mapply(format, ends, digits = places, scientific = 3L)
  print(noquote(text, right = TRUE), ...)
  for (note in infinite_notes(ends)) writeLines(c("", strwrap(note)))
  invisible(x)
}

infinite_reasons <- c(
  alpha = paste(
    "some replicates lie on the edge of the family where h - g goes to 0 and alpha grows without",
    "bound. That is usual, and does no harm to quantiles."
  ),
  h = paste(
    "some replicates lie on the edge of the family where h grows without bound. That does no harm",
    "to quantiles."
  ),
  end = "the distributions of some replicates have no end on that side.",
  moment = "some replicates have a tail so heavy that it is infinite there.",
  other = "it is infinite in some replicates."
)

infinite_notes <- function(ends) {
  open <- rownames(ends)[rowSums(is.infinite(ends)) > 0]
  # The name of a group comes first.
  name <- sub(".*: ", "", open)
  kind <- rep("other", length(name))
  kind[name %in% c("lower", "upper", "0%", "100%")] <- "end"
  kind[grepl("^(mean|variance$|sd$|skewness$|kurtosis$)", name)] <- "moment"
  kind[name %in% c("alpha", "h")] <- name[name %in% c("alpha", "h")]
  vapply(unique(kind), function(own) {
    names <- first_in_words(vapply(open[kind == own], quoted, ""), 4L)
    paste("A limit for", names, "is infinite because", infinite_reasons[[own]])
  }, "")
}

# Comparisons of results see the numbers alone.

#' @export
all.equal.sdist_limits <- function(target, current, ...) {
  if (inherits(current, "sdist_limits")) current <- unclass(current)
  all.equal(unclass(target), current, ...)
}

#' @rawNamespace S3method(waldo::compare_proxy, sdist_limits, compared_limits)
compared_limits <- function(x, path = "x") list(object = unclass(x), path = path)
