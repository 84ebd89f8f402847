# What the trees of a refinement split on.

# The covariates that trees may follow, by name, and last the location. The subjects of a random
# effect have too few rows.
new_features <- function(trend, rows, location) {
  random <- lapply(Filter(is_random, stated_smooths(trend$frame)), random_groups, trend$frame)
  names <- sort(setdiff(term_covariates(trend$frame), unlist(random)), method = "radix")
  columns <- c(
    trend$frame$covariates[rows, names, drop = FALSE], list(`(location)` = signif(location, 9L))
  )
  lapply(columns, function(x) {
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

# A column for each row.
feature_values <- function(features, covariates, location) {
  columns <- c(as.list(covariates)[utils::head(names(features), -1L)], list(signif(location, 9L)))
  do.call(rbind, Map(function(own, x) {
    if (!is.null(own[["levels"]])) x <- match(as.character(x), own$levels, 0L)
    x <- as.double(unclass(x))
    if (length(own[["ranks"]]) > 1L) x <- stats::approx(own$values, own$ranks, x, rule = 2L)$y
    rep_len(if (length(own[["ranks"]]) == 1L) 0 else na_as_zero(x), length(location))
  }, features, columns))
}

# Those whose splits gained a tenth of what all did beyond chance, the greatest first. Chance gives
# a split about 2, and no more than the least useful feature shows.
followed_variables <- function(splits, names) {
  chance <- min(2, 0.9 * splits[, 1L] / splits[, 2L], na.rm = TRUE)
  excess <- pmax(splits[, 1L] - chance * splits[, 2L], 0)[-length(names)]
  order <- order(-excess)
  names[order][excess[order] >= 0.1 * sum(excess) & excess[order] > 0]
}
