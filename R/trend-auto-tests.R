# Tests of the terms of an automatic trend. Its likelihood is only a working one, and each fit makes
# choices of its own, so no ratio of likelihoods has a known law. The scores do, with their variance
# from the jackknife.

automatic_test <- function(term, trend) {
  used <- estimated_names(trend)
  tested <- used %in% term$coefficients
  if (!any(tested)) {
    return(no_test("the other terms can take its place, or the rows are too few for it"))
  }
  test <- if (term$penalised) {
    shrunken_test(term, trend)
  } else {
    list(statistic = wald_statistic(trend, used[tested]), rank = sum(tested))
  }
  if (!is.null(test$why)) {
    return(test)
  }
  # Hotelling's law allows for a variance from few clusters.
  freedom <- design_freedom(trend)
  left <- freedom - test$rank + 1
  if (left < 1) {
    return(no_test("there are too few clusters or rows to judge it by"))
  }
  list(
    df = sum(trend$edf[term$coefficients]), statistic = test$statistic,
    p = stats::pf(test$statistic / test$rank * left / freedom, test$rank, left, lower.tail = FALSE)
  )
}

# The score test of score_test(), one step of Newton's method back from the fit.
shrunken_test <- function(term, trend) {
  mass <- !term$part %in% trend_parts
  problem <- if (mass) mass_problem(trend, term$part) else trend_problem(trend)
  lambdas <- smoothing_of(trend)
  core <- if (mass) {
    core_problem(problem, lambdas)
  } else {
    core_problem(problem, lambdas, rough$ridge, trend$correction)
  }
  found <- descend(core, problem, basis_point(problem, unwidened(trend)$coefficients), 1e-12)
  found <- with_sandwich(found, problem, trend, core)
  used <- !is_aliased(problem)
  from_user <- solve(problem$map[used, , drop = FALSE], tol = 0)
  own <- problem$names[used] %in% term$coefficients
  tested <- from_user[, own, drop = FALSE]
  kept <- qr.Q(qr(from_user[, !own, drop = FALSE], LAPACK = TRUE))
  made_up <- inverse(between(found$hessian, kept)) %*%
    between(found$hessian - core$penalty, kept, tested)
  apart <- tested - kept %*% made_up
  variance <- between(found$variance, apart) + between(between(core$penalty, kept), made_up)
  roughness <- between(design_roughness(problem$bases), tested)
  patterns <- independent_patterns(variance, roughness, diag(variance))
  pattern_test(patterns, crossprod(apart, found$hessian %*% found$point), Inf)
}

# Two automatic trends are compared by the terms that one adds to the other, as it has fitted them.
automatic_pair_test <- function(first, second) {
  trends <- list(first, second)
  asked <- lapply(trends, function(trend) {
    terms <- term_table(trend)
    terms[!vapply(terms, `[[`, NA, "borrowed")]
  })
  added <- Map(function(own, other) own[setdiff(names(own), names(other))], asked, rev(asked))
  larger <- which(lengths(added) > 0L)
  if (!all(vapply(trends, is_automatic, NA)) || length(larger) != 1L) {
    return(no_test("an automatic trend is tested only against another with some of its terms"))
  }
  terms <- added[[larger]]
  if (length(terms) > 1L && any(vapply(terms, `[[`, NA, "penalised"))) {
    return(no_test("automatic trends that differ in a smooth term must differ in no other"))
  }
  term <- terms[[1L]]
  term$coefficients <- unlist(lapply(terms, `[[`, "coefficients"))
  c(automatic_test(term, trends[[larger]]), automatic = TRUE)
}
