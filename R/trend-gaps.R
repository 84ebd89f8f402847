# Rows that lack some covariates. Each is filled in several times from what is known of it, by a
# normal copula of the covariates. Its columns are the means of those of the filled rows, which is
# regression calibration, and the variance of their locations is its `doubt`; see trend-doubt.R.
#
# The `gaps` of a frame are a copula, as trend-copula.R has it. They also say which of its
# covariates each fitted row was `missing`.

has_gaps <- function(frame) any(frame[["gaps"]]$missing)

# The variables that a formula itself tests for missing values.
asked_gaps <- function(call) {
  if (sub("^.*::", "", called_name(call)) %in% c("is.na", "addNA", "coalesce", "replace_na")) {
    return(all.vars(call))
  }
  if (is.call(call)) unlist(lapply(Filter(is.call, as.list(unclass(call))), asked_gaps))
}

# The designs of known_rows(), averaged over the imputations of rows that have gaps. Given the
# `coefficients` of the location's formula, the rows also get their `doubt`.
filled_rows <- function(frame, covariates, coefficients) {
  size <- length(covariates[[1L]])
  width <- sum(vapply(frame$designs, ncol, 0L)) + length(covariates)
  blocks <- split(seq_len(size), (seq_len(size) * fill_count * width) %/% 1e7)
  found <- lapply(unname(blocks), function(block) {
    filled <- filled_covariates(frame$gaps, lapply(covariates, take_rows, block))
    rows <- known_rows(frame, filled)
    owner <- rep(seq_along(block), fill_count)
    averaged <- function(x) rowsum(x, owner) / fill_count
    offset <- rep_len(rows$offset, length(owner))
    design <- rows$designs$location
    location <- offset + c(design %*% (coefficients %||% double(ncol(design))))
    c(lapply(rows$designs, averaged), list(
      `(offset)` = averaged(offset), `(subjects)` = averaged(rows$subjects),
      `(doubt)` = averaged((location - averaged(location)[owner])^2)
    ))
  })
  lapply(
    stats::setNames(nm = names(found[[1L]])), \(name) do.call(rbind, lapply(found, `[[`, name))
  )
}

# Gives `rows`, as known_rows() has them, the filled ones in place of those whose `covariates` have
# gaps. It adds their `doubt`, and what they are `missing`.
with_filled_rows <- function(rows, frame, covariates, coefficients = NULL) {
  rows$missing <- missing_covariates(frame$gaps, covariates)
  gapped <- which(rowSums(rows$missing) > 0)
  if (length(gapped) == 0L) {
    return(rows)
  }
  filled <- filled_rows(frame, lapply(covariates, take_rows, gapped), coefficients)
  size <- nrow(rows$missing)
  for (name in names(rows$designs)) rows$designs[[name]][gapped, ] <- filled[[name]]
  if (has_offset(frame)) rows$offset[gapped] <- filled$`(offset)`
  if (!is.null(rows[["subjects"]])) rows$subjects[gapped, ] <- filled$`(subjects)`
  rows$doubt <- replace(double(size), gapped, filled$`(doubt)`)
  rows
}

# The covariates of the fitted rows as they were given. Those of the frame have a typical value in
# each gap.
given_covariates <- function(frame) {
  covariates <- frame$covariates
  missing <- frame[["gaps"]]$missing
  for (name in colnames(missing)) is.na(covariates[[name]]) <- missing[, name]
  covariates
}

gap_notes <- function(frame) {
  size <- length(frame$y)
  named <- function(counts) {
    counts <- sort(counts[counts > 0], decreasing = TRUE)
    first_in_words(sprintf("%s (%s)", names(counts), with_commas(counts)), 8L)
  }
  missing <- frame[["gaps"]]$missing
  lost <- frame[["lost"]]
  if (has_gaps(frame)) {
    paste0(
      counted(sum(rowSums(missing) > 0), "row"), " with gaps are fitted by what is known of them. ",
      "The gaps are in ", named(colSums(missing)), "."
    )
  } else if (isTRUE(lost$rows > 0.1 * (size + lost$rows))) {
    paste0(
      shown_share(lost$rows / (size + lost$rows)), " of the rows are left out for gaps in ",
      named(lost$counts), ". An automatic trend fits them too with `na.action = na.pass`."
    )
  }
}
