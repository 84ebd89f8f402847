# A normal copula of the covariates, which says what values some of them take given the others. It
# has
#   variables           for each covariate its `values`; and their normal `scores` if it is a
#                       number, or else their `shares`. Its `columns` are those that it has in the
#                       copula.
#   centre, precision   those of all the columns
#   fillable            the covariates whose gaps it fills

fill_count <- 24L

# A factor with more levels than this says nothing of the other covariates, nor they of it. A number
# with no more values than the second is taken as a factor.
copula_levels <- c(most = 20L, numbers = 5L)

# No more rows than this estimate the copula.
most_copula_rows <- 5000L

new_copula <- function(covariates, weights, fillable = names(covariates)) {
  covariates <- covariates[order(names(covariates), method = "radix")]
  fillable <- intersect(names(covariates), fillable)
  for (name in names(Filter(function(x) all(is.na(x)), covariates))) {
    abort("The covariate ", quoted(name), " is missing (NA) in every row. Leave it out")
  }
  variables <- lapply(covariates, copula_variable, weights)
  widths <- vapply(variables, `[[`, 0L, "width")
  variables <- Map(function(own, end) {
    c(own, list(columns = end - own$width + seq_len(own$width)))
  }, variables, cumsum(widths))
  scores <- copula_scores(variables, covariates)
  rows <- do.call(order, c(list(weights), asplit(scores, 2L), method = "radix"))
  rows <- rows[unique(
    round(seq(1, length(rows), length.out = min(length(rows), most_copula_rows)))
  )]
  c(
    list(variables = variables, fillable = fillable),
    normal_estimate(scores[rows, , drop = FALSE], weights[rows] / min(mean(weights), 1))
  )
}

copula_variable <- function(x, weights) {
  known <- !is.na(x)
  labels <- is_category(x, FALSE) && !is.ordered(x)
  key <- if (labels) as.character(x[known]) else as.double(unclass(x[known]))
  sorted <- sort(unique(key), method = "radix")
  shares <- c(rowsum(weights[known], match(key, sorted))) / sum(weights[known])
  values <- x[known][match(sorted, key)]
  if (labels || length(sorted) <= copula_levels[["numbers"]]) {
    width <- if (length(sorted) %in% 2:copula_levels[["most"]]) length(sorted) else 0L
    return(list(values = values, shares = shares, width = width))
  }
  list(values = values, scores = stats::qnorm(cumsum(shares) - shares / 2), width = 1L)
}

# The name of the column that keeps the observed value of a covariate while that is set to another
# to see its effect. Only the observed value says anything of the missing covariates.
actual_names <- function(names) paste("(actual)", names)

# The normal scores of the covariates, with NA for a missing value or a new level.
copula_scores <- function(variables, covariates) {
  size <- length(covariates[[1L]])
  do.call(cbind, c(list(matrix(0, size, 0L)), unname(Map(function(own, name) {
    x <- covariates[[actual_names(name)]] %||% covariates[[name]]
    if (is.null(own[["scores"]])) {
      levels <- match(as.character(x), as.character(own$values))
      return(1 * outer(levels, seq_len(own$width), "=="))
    }
    if (is.ordered(own$values)) x <- factor(x, levels(own$values))
    stats::approx(as.double(unclass(own$values)), own$scores, as.double(unclass(x)), rule = 2L)$y
  }, variables, names(variables)))))
}

# The rows that lack the same columns.
gap_patterns <- function(missing) {
  rows <- which(rowSums(missing) > 0)
  unname(split(rows, row_keys(list(1L * missing[rows, , drop = FALSE]))))
}

# The `centre` and the `precision` of columns with gaps, by the EM algorithm. A row of independent
# values for each few columns keeps that regular.
normal_estimate <- function(x, weights) {
  missing <- is.na(x)
  known <- colSums(weights * !missing)
  centre <- na_as_zero(colSums(weights * x, na.rm = TRUE) / known)
  variances <- na_as_zero(colSums(weights * t(t(x) - centre)^2, na.rm = TRUE) / known)
  prior <- diag(pmax(variances, 1e-6), ncol(x))
  model <- list(centre = centre, precision = inverse(prior))
  patterns <- gap_patterns(missing)
  rows_of_prior <- 1 + ncol(x) / 4
  for (round in seq_len(if (length(patterns) > 0L) 12L else 1L)) {
    squares <- rows_of_prior * prior
    for (rows in patterns) {
      lacking <- missing[rows[1L], ]
      given <- given_known(model, x[rows, , drop = FALSE], lacking)
      x[rows, lacking] <- given$means
      squares[lacking, lacking] <- squares[lacking, lacking] + sum(weights[rows]) * given$covariance
    }
    centre <- colSums(weights * x) / sum(weights)
    squares <- squares + crossprod(t(t(x) - centre) * sqrt(weights))
    model <- list(centre = centre, precision = inverse(squares / (sum(weights) + rows_of_prior)))
  }
  model
}

# The `means` and the `covariance` of the columns that some rows are `lacking`, given the others.
given_known <- function(model, x, lacking) {
  covariance <- inverse(model$precision[lacking, lacking, drop = FALSE])
  apart <- t(x[, !lacking, drop = FALSE]) - model$centre[!lacking]
  moves <- covariance %*% (model$precision[lacking, !lacking, drop = FALSE] %*% apart)
  list(means = t(model$centre[lacking] - moves), covariance = covariance)
}

# A column for each covariate that can be filled, which says whether each row lacks it.
missing_covariates <- function(copula, covariates) {
  size <- length(covariates[[1L]])
  missing <- vapply(covariates[copula$fillable], is.na, logical(size))
  matrix(missing, size, dimnames = list(NULL, copula$fillable))
}

# The `covariates`, with all their rows filled in once for each row of the normal `points`.
filled_covariates <- function(copula, covariates, points = fill_points()) {
  scores <- copula_scores(copula$variables, covariates)
  missing <- missing_covariates(copula, covariates)
  size <- nrow(scores)
  each <- rep(seq_len(size), nrow(points))
  filled <- lapply(covariates, take_rows, each)
  picks <- matrix(0L, length(each), ncol(missing), dimnames = dimnames(missing))
  for (rows in gap_patterns(cbind(missing, is.na(scores)))) {
    lacking <- colnames(missing)[missing[rows[1L], ]]
    places <- c(outer(rows, size * (seq_len(nrow(points)) - 1L), "+"))
    picks[places, lacking] <- picked_values(copula, scores[rows, , drop = FALSE], lacking, points)
  }
  for (name in colnames(missing)[colSums(missing) > 0]) {
    filled[[name]] <- with_values(
      filled[[name]], missing[each, name], copula$variables[[name]]$values[picks[, name]]
    )
  }
  filled
}

# A column of nothing but NA has no class of its own, and a factor may lack levels.
with_values <- function(x, places, values) {
  if (all(places)) {
    return(values)
  }
  if (is.factor(x)) levels(x) <- union(levels(x), as.character(unique(values)))
  replace(x, places, if (is_category(x, FALSE) && !is.logical(x)) as.character(values) else values)
}

# They are the same every time, and their first columns have exactly the mean and the covariance of
# independent standard normal numbers.
fill_points <- function() {
  half <- qr.Q(qr(cpp_normals(fill_count, fill_count / 2L)[c(TRUE, FALSE), ]))
  rbind(half, -half) * sqrt(fill_count / 2)
}

# For rows with the same gaps, the index of the value that fills each covariate that is `lacking`,
# at each of the `points`.
picked_values <- function(copula, scores, lacking, points) {
  unknown <- is.na(scores[1L, ])
  means <- scores
  moves <- matrix(0, nrow(points), ncol(scores))
  points <- points[, rep_len(seq_len(ncol(points)), length(lacking)), drop = FALSE]
  variables <- copula$variables[lacking]
  numbers <- vapply(variables, function(own) !is.null(own[["scores"]]), NA)
  if (any(unknown)) {
    given <- given_known(copula, scores, unknown)
    means[, unknown] <- given$means
  }
  if (any(numbers)) {
    columns <- vapply(variables[numbers], `[[`, 0L, "columns")
    own <- match(columns, which(unknown))
    moves[, columns] <- points[, numbers, drop = FALSE] %*% chol(given$covariance[own, own])
  }
  vapply(seq_along(variables), function(j) {
    own <- variables[[j]]
    if (numbers[[j]]) {
      between <- own$scores[-1L] - diff(own$scores) / 2
      return(1L + findInterval(outer(means[, own$columns], moves[, own$columns], "+"), between))
    }
    shares <- if (own$width > 0L) t(pmax(means[, own$columns, drop = FALSE], 0)) else own$shares
    below <- apply(as.matrix(shares), 2L, function(p) cumsum(p) / sum(p))
    levels <- (rank(points[, j]) - 0.5) / nrow(points)
    picks <- lapply(levels, \(level) rep_len(colSums(rbind(below) < level), nrow(scores)))
    1L + as.integer(unlist(picks))
  }, integer(nrow(scores) * nrow(points)))
}
