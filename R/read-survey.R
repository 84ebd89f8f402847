# Designs from survey. One of plain clusters within strata is read as if those had been given by
# hand. For any other, survey is asked for each covariance. The `cluster` of a row is then its
# number in the design, and the design of a sample has
#   survey     the design, without its variables
#   psu        the first-stage cluster of each of its rows, if it names any
#   features   what it has beyond clusters and strata, in words
#   key        for each of its rows, a class of nearly equal values in this sample
#   loadings   for each class, how its weight varies, in proportion, with independent normal numbers

survey_classes <- c("survey.design", "svyrep.design", "twophase", "twophase2", "svyimputationList")

is_survey <- function(data) inherits(data, survey_classes)

is_surveyed <- function(reading) isTRUE(reading$scheme[["surveyed"]])

is_asked <- function(design) !is.null(design[["survey"]])

is_replicated <- function(survey) inherits(survey, "svyrep.design")

# The `variables`, the `weights`, and the `scheme` as given_design() has it. A subset of a plain
# design remembers the `sizes` of its strata.
read_survey <- function(design) {
  usable <- inherits(
    design, c("survey.design2", "svyrep.design")
  ) && is.data.frame(design$variables)
  if (!usable) {
    abort(
      "`data` is a design of class ", quoted(class(design)[1L]), ", whose variance cannot be ",
      "followed here. Pass one from survey::svydesign() or survey::svrepdesign() with its data in ",
      "memory, or give the weights, `cluster` and `strata` yourself."
    )
  }
  check_installed("survey", "to read its designs")
  weights <- survey_weights(design)
  if (any(weights < 0)) {
    abort(
      "The design gives ", counted(sum(weights < 0), "row"), " a negative weight, which no ",
      "distribution can have. Calibrate it with `bounds`, or with `calfun = \"raking\"`."
    )
  }
  features <- survey_features(design)
  scheme <- if (length(features) == 0L) {
    list(
      cluster = design$cluster[[1L]], strata = design$strata[[1L]],
      sizes = design$fpc$sampsize[, 1L]
    )
  } else {
    list(cluster = seq_along(weights), asked = asked_design(design, features))
  }
  list(
    variables = design$variables, weights = weights,
    scheme = c(scheme, list(serial = FALSE, surveyed = TRUE))
  )
}

survey_weights <- function(design) as.double(unlist(stats::weights(design, "sampling")))

survey_features <- function(design) {
  if (is_replicated(design)) {
    return(counted(ncol(design$repweights), "replicate weight"))
  }
  lonely <- any(design$fpc$sampsize[, 1L] == 1L) && getOption("survey.lonely.psu", "fail") != "fail"
  c(
    if (!is.null(design$fpc$popsize)) "a finite population correction",
    if (!is.null(design$postStrata)) "calibration", if (lonely) "a stratum of one cluster"
  )
}

asked_design <- function(design, features) {
  psu <- if (!is_replicated(design)) {
    c(label_codes(paste(design$strata[[1L]], design$cluster[[1L]]), "cluster", nrow(design), FALSE))
  }
  single <- !anyDuplicated(psu)
  size <- nrow(design$variables)
  asked <- list(
    serial = FALSE, single = single, stratum = rep(1L, size), psu = if (!single) psu,
    strata = if (!is_replicated(design)) unique(design$strata[[1L]]), features = features,
    freedom = survey::degf(design)
  )
  if (is_replicated(design)) {
    design$repweights <- as.matrix(stats::weights(design, "analysis"))
    design$combined.weights <- TRUE
  }
  design$variables <- design$variables[0L]
  c(asked, list(survey = design))
}

check_survey_alone <- function(weights, scheme, counts) {
  if (!is.null(weights) || !is.null(scheme) || counts) {
    abort(
      "A survey's design has its own sampling weights, clusters and strata, so leave out ",
      "`weights`, `weight_type`, `cluster`, `strata` and `serial`."
    )
  }
}

# The covariance of the sums of the columns of `x`, whose rows hold their weights already and are
# those of the design with the numbers `units`. With a `column` for each row, `x` is a vector of the
# only value that each has.
survey_covariance <- function(survey, units, x, column = NULL) {
  weights <- survey_weights(survey)
  x <- x / weights[units]
  if (is_replicated(survey)) {
    # As for a mean, each replicate is taken in proportion to its own total.
    replicates <- survey$repweights[units, , drop = FALSE]
    sizes <- colSums(replicates) / sum(weights[units])
    replicates[, sizes <= 0] <- weights[units]
    sizes[sizes <= 0] <- 1
    total <- function(w) if (is.null(column)) cpp_product(x, w, TRUE) else rowsum(w * x, column)
    return(unname(as.matrix(survey::svrVar(
      t(total(replicates)) / sizes, survey$scale, survey$rscales, mse = isTRUE(survey$mse),
      coef = c(total(as.matrix(weights[units])))
    )[, , drop = FALSE])))
  }
  all <- matrix(0, length(weights), if (is.null(column)) ncol(x) else max(column))
  if (is.null(column)) all[units, ] <- x else all[cbind(units, column)] <- x
  unname(stats::vcov(tryCatch(survey::svytotal(all, survey), error = function(error) {
    abort(
      "survey gives no variance for this design: ", conditionMessage(error), ". Join a stratum of ",
      "one cluster to a similar one, or set options(survey.lonely.psu)."
    )
  })))
}

# Gives the designs of some samples their `key` and their `loadings`, which are in the same normal
# numbers for all of them.
with_loadings <- function(samples) {
  classes <- lapply(samples, value_classes)
  sizes <- vapply(classes, max, 0L)
  first <- cumsum(sizes) - sizes
  field <- function(name) unlist(lapply(samples, function(sample) sample$rows[[name]]))
  class <- unlist(Map(`+`, classes, first))
  shares <- field("weight") / c(rowsum(field("weight"), class))[class]
  covariance <- survey_covariance(samples[[1L]]$design$survey, field("cluster"), shares, class)
  axes <- eigen(covariance, TRUE)
  used <- seq_len(max(sum(axes$values > 1e-12), 1L))
  root <- t(t(axes$vectors[, used, drop = FALSE]) * sqrt(pmax(axes$values[used], 0)))
  # The sign of an axis is otherwise left to the library.
  root <- t(t(root) * sign(colSums(root * sin(seq_len(nrow(root)))) + 1e-300))
  Map(function(sample, own, first) {
    sample$design$key <- replace(rep(1L, length(sample$design$stratum)), sample$rows$cluster, own)
    sample$design$loadings <- root[first + seq_len(max(own)), , drop = FALSE]
    sample
  }, samples, classes, first)
}

# A class for each row, from 1 up. The classes are this many to a unit of the normal score, which is
# several to each cell of the draws; and they are apart for each kind of censoring and for late
# entry.
classes_per_score <- 12

value_classes <- function(sample) {
  rows <- sample$rows
  ends <- observations(sample)[rows$kind, ]
  type <- (ends$left < ends$right) + is.finite(ends$left) + 3 * is.finite(ends$right)
  score <- function(x) stats::qnorm(rank(x) / (length(x) + 1))
  cell <- round(classes_per_score * stats::ave(rows$kind, type, FUN = score))
  keys <- (cell * 8 + type) * 16 + round(score(rows$entry))
  match(keys, sort(unique(keys)))
}
