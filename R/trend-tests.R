# Tests of the terms of a trend. The help is in trend-inference.R.

#' @rdname confint.sdist_trend
#' @export
anova.sdist_trend <- function(object, ..., test = "Chisq") {
  check_choice(test, c("chisq", "lrt"), "test")
  object <- checked_trend(object)
  if (...length() == 0L) {
    return(as_anova(term_tests(object), "Tests of each term, given all the others"))
  }
  trends <- lapply(list(object, ...), check_class, "sdist_trend", "...")
  trends[-1L] <- lapply(trends[-1L], checked_trend)
  same <- vapply(trends, has_same_rows, NA, object)
  if (!all(same)) abort("Trend ", which(!same)[1L], " is of other rows than trend 1.")
  df <- vapply(trends, function(trend) trend$base$df, 0)
  loglik <- vapply(trends, `[[`, 0, "loglik")
  stated <- vapply(trends, function(trend) {
    formulas <- vapply(trend$frame$formulas, deparse1, "")
    toString(c(formulas[1L], paste(names(formulas), formulas)[-1L][formulas[-1L] != "~1"]))
  }, "")
  tests <- Map(pair_test, trends[-length(trends)], trends[-1L])
  names(tests) <- paste("model", seq_along(tests) + 1L)
  as_anova(
    data.frame(
      Df = df, logLik = loglik, AIC = 2 * (df - loglik), test_columns(tests), check.names = FALSE
    ),
    "Tests of each trend against the one above\n",
    paste0("Model ", seq_along(stated), ": ", stated, collapse = "\n"), test_remarks(tests, TRUE)
  )
}

has_same_rows <- function(first, second) {
  identical(first$frame$weights, second$frame$weights) &&
    identical(trend_response(first), trend_response(second))
}

as_anova <- function(table, ...) {
  structure(
    table, heading = c(..., attr(table, "remarks"), ""), remarks = NULL,
    class = c("anova", "data.frame")
  )
}

no_test <- function(why) list(df = 0, statistic = NA_real_, p = NA_real_, why = why)

test_columns <- function(tests) {
  column <- function(name) c(NA, vapply(unname(tests), `[[`, 0, name))
  data.frame(LRT = column("statistic"), `Pr(>Chi)` = column("p"), check.names = FALSE)
}

# R's tables for several models name their statistic LRT.
test_remarks <- function(tests, named_lrt = FALSE) {
  why <- unlist(lapply(tests, `[[`, "why"))
  ratios <- vapply(tests, function(test) isTRUE(test$ratio) || !is.null(test$why), NA)
  remarks <- c(
    if (named_lrt && !all(ratios)) {
      "The statistic under LRT is not a ratio, but that of Wald's or the score test."
    },
    sprintf("There is no test for %s, since %s.", names(why), why)
  )
  if (length(remarks) > 0L) c("", strwrap(remarks))
}

term_tests <- function(trend, terms = term_table(trend)) {
  tests <- each_test(trend, terms)
  column <- function(name) vapply(tests, `[[`, 0, name)
  table <- data.frame(
    Df = column("df"), Chisq = column("statistic"), `Pr(>Chi)` = column("p"), check.names = FALSE
  )
  structure(table, remarks = test_remarks(tests))
}

# A linear term gets Wald's test, and one that is shrunken or in a mass a score test. A ratio of
# likelihoods would hold only if the family were right, and both fits made the same choices.
each_test <- function(trend, terms) {
  estimated <- vapply(terms, \(term) length(estimated_names(trend, term$coefficients)) > 0L, NA)
  shrunken <- estimated & vapply(terms, `[[`, NA, "penalised")
  parts <- vapply(terms, `[[`, "", "part")
  likelihoods <- vapply(parts, likelihood_of, "", trend = trend)
  scores <- lapply(stats::setNames(nm = unique(likelihoods[shrunken])), score_parts, trend = trend)
  Map(function(term, estimated, likelihood) {
    test <- if (!estimated) {
      no_test("the other terms can take its place, or the rows are too few for it")
    } else if (term$penalised) {
      score_statistic(list(term_scores(scores[[likelihood]], term, trend)))
    } else if (!term$part %in% apart_masses(trend)) {
      wald_statistic(trend, estimated_names(trend, term$coefficients))
    } else {
      mass_statistic(term_directions(term, trend), trend)
    }
    with_p_value(test, trend, sum(trend$base$edf[term$coefficients]))
  }, terms, estimated, likelihoods)
}

wald_statistic <- function(trend, names) {
  estimate <- trend$base$coefficients[names]
  precision <- inverse(trend$base$covariance[names, names, drop = FALSE])
  list(statistic = sum(estimate * (precision %*% estimate)), rank = length(names))
}

# Hotelling's law allows for a variance from few rows or clusters.
with_p_value <- function(test, trend, df = test$rank) {
  if (!is.null(test$why)) {
    return(test)
  }
  freedom <- design_freedom(trend)
  left <- freedom - test$rank + 1
  if (left < 1) {
    return(no_test("there are too few clusters or rows to judge it by"))
  }
  ratio <- test$statistic / test$rank * left / freedom
  p <- stats::pf(ratio, test$rank, left, lower.tail = FALSE)
  list(df = df, statistic = test$statistic, p = p)
}
