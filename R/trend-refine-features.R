# What the trees of a refinement split on.

# The covariates that trees may follow, by name, and last those that are `made` of them: the
# location, and any doubt. The subjects of a random effect have too few rows.
new_features <- function(frame, rows, made) {
  random <- lapply(Filter(is_random, stated_smooths(frame)), random_groups, frame)
  names <- setdiff(term_covariates(frame), c(unlist(random), telling_covariates(frame)))
  names <- sort(names, method = "radix")
  lapply(c(given_covariates(frame)[rows, names, drop = FALSE], made), function(x) {
    x <- x[!is.na(x)]
    if (is.character(x) || is.logical(x) || (is.factor(x) && !is.ordered(x))) {
      return(list(levels = sort(unique(as.character(x)), method = "radix")))
    }
    numbers <- as.double(unclass(x))
    marks <- sort(unique(numbers))
    count <- mark_count(length(numbers))
    if (length(marks) > count) {
      marks <- unique(stats::quantile(numbers, 0:count / count, names = FALSE, type = 1L))
    }
    ranks <- (rank(numbers)[match(marks, numbers)] - 0.5) / length(numbers)
    list(values = marks, ranks = ranks, levels = levels(x))
  })
}

# The covariates from which the response can be worked out, as when a term is the previous response.
telling_covariates <- function(frame) {
  used <- all.vars(frame$terms$location[[2L]])
  if (all(used %in% names(frame$covariates))) used
}

# Rounding errors are not to part rows that are alike.
made_features <- function(trend, location, doubt) {
  made <- list(`(location)` = location)
  if (has_gaps(trend$frame)) made$`(doubt)` <- rep_len(doubt %||% 0, length(location))
  lapply(made, signif, 9L)
}

# A missing number stands this far below all ranks.
gap_rank <- -0.5

# A column for each row.
feature_values <- function(features, covariates, made) {
  do.call(rbind, Map(function(own, x) {
    if (!is.null(own[["levels"]])) x <- match(as.character(x), own$levels)
    x <- as.double(unclass(x))
    if (length(own[["ranks"]]) > 1L) x <- stats::approx(own$values, own$ranks, x, rule = 2L)$y
    if (length(own[["ranks"]]) == 1L) x <- 0 * x
    rep_len(replace(x, is.na(x), if (is.null(own[["ranks"]])) 0 else gap_rank), length(made[[1L]]))
  }, features, c(as.list(covariates), made)[names(features)]))
}

# The variables whose splits account for a tenth of the gain beyond chance, the greatest first.
# Chance gives a split a gain of about 2, and no more than the least useful feature shows.
followed_variables <- function(splits, names) {
  chance <- min(2, 0.9 * splits[, 1L] / splits[, 2L], na.rm = TRUE)
  excess <- pmax(splits[, 1L] - chance * splits[, 2L], 0) * !names %in% c("(location)", "(doubt)")
  order <- order(-excess)
  names[order][excess[order] >= 0.1 * sum(excess) & excess[order] > 0]
}
