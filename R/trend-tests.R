# Tests of the terms of a trend. The help is in trend-inference.R.

#' @rdname confint.sdist_trend
#' @export
anova.sdist_trend <- function(object, ..., test = "Chisq") {
  check_test(test)
  object <- checked_trend(object)
  if (...length() == 0L) {
    return(as_anova(term_tests(object), "Tests of each term, given all the others"))
  }
  trends <- lapply(list(object, ...), check_class, "sdist_trend", "...")
  rows_of <- function(trend) list(trend_response(trend), trend$weights)
  same <- vapply(lapply(trends, rows_of), identical, NA, rows_of(object))
  if (!all(same)) abort("Trend ", which(!same)[1L], " is of other rows than trend 1.")
  df <- vapply(trends, trend_freedom, 0)
  loglik <- vapply(trends, `[[`, 0, "loglik")
  models <- vapply(trends, function(trend) {
    formulas <- vapply(trend$formulas, deparse1, "")
    toString(paste(names(formulas), formulas)[formulas != "~1"])
  }, "")
  tests <- Map(pair_test, trends[-length(trends)], trends[-1L])
  names(tests) <- paste("model", seq_along(tests) + 1L)
  as_anova(
    data.frame(
      Df = df, logLik = loglik, AIC = 2 * (df - loglik), test_columns(tests), check.names = FALSE
    ),
    "Tests of each trend against the one above\n",
    paste0("Model ", seq_along(models), ": ", models), test_remarks(tests)
  )
}

#' @rdname confint.sdist_trend
#' @export
drop1.sdist_trend <- function(object, scope = NULL, test = "Chisq", ...) {
  object <- checked_trend(object)
  check_no_dots(...)
  check_test(test)
  if (object$method == "two-stage") abort("drop1() compares likelihoods, so it needs a joint fit.")
  terms <- term_table(object)
  # A main effect stays while an interaction needs it.
  needed <- unlist(Map(function(terms, part) {
    sprintf("%s:%s", part, setdiff(attr(terms, "term.labels"), stats::drop.scope(terms)))
  }, object$linear, names(object$designs)))
  # What an automatic trend has borrowed goes with the term that it came from.
  terms <- terms[!vapply(terms, `[[`, NA, "borrowed")]
  scope <- scope %||% as.character(setdiff(names(terms), needed))
  if (!is.character(scope) || !all(scope %in% names(terms))) {
    abort("`scope` must be names from ", quoted(names(terms)), ".")
  }
  smaller <- lapply(terms[scope], function(term) fit_trend(without_term(object, term)))
  tests <- Map(function(term, small) {
    if (is_automatic(object)) {
      return(c(automatic_test(term, object), automatic = TRUE))
    }
    if (!term$penalised) {
      return(ratio_test(small, object))
    }
    test <- smooth_test(term, object, small)
    with_ratio(test, small, object)
  }, terms[scope], smaller)
  fits <- c(list(object), smaller)
  as_anova(
    data.frame(
      Df = c(NA, vapply(tests, `[[`, 0, "df")),
      AIC = 2 * (vapply(fits, trend_freedom, 0) - vapply(fits, `[[`, 0, "loglik")),
      test_columns(tests), row.names = c("<none>", scope), check.names = FALSE
    ),
    "Single term deletions", test_remarks(tests)
  )
}

check_test <- function(test) check_choice(test, c("chisq", "lrt"), "test")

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

test_remarks <- function(tests) {
  why <- unlist(lapply(tests, `[[`, "why"))
  remarks <- c(
    if (any(unlist(lapply(tests, `[[`, "smooth")))) {
      "The ratio for a smooth term has no known law, so its p-value is from a score test."
    },
    if (any(unlist(lapply(tests, `[[`, "automatic")))) {
      "For an automatic trend the statistic is not a ratio, but that of Wald's or the score test."
    },
    sprintf("There is no test for %s, since %s.", names(why), why)
  )
  if (length(remarks) > 0L) c("", strwrap(remarks))
}

term_tests <- function(trend, terms = term_table(trend)) {
  trend$covariance <- trend_covariance(trend)
  tests <- lapply(terms, function(term) {
    if (is_automatic(trend)) {
      automatic_test(term, trend)
    } else if (term$penalised) {
      smooth_test(term, trend)
    } else if (term$part %in% trend_parts) {
      wald_test(term, trend)
    } else {
      # Wald's test of a log odds loses its power where a group lies wholly on a bound.
      ratio_test(fit_trend(without_term(trend, term)), trend)
    }
  })
  column <- function(name) vapply(tests, `[[`, 0, name)
  table <- data.frame(
    Df = column("df"), Chisq = column("statistic"), `Pr(>Chi)` = column("p"), check.names = FALSE
  )
  structure(table, remarks = test_remarks(lapply(tests, `[`, "why")))
}

wald_test <- function(term, trend) {
  used <- term$coefficients[!is.na(trend$coefficients[term$coefficients])]
  if (length(used) == 0L) {
    return(no_test("the other terms can take its place"))
  }
  estimate <- trend$coefficients[used]
  statistic <- sum(estimate * (inverse(trend_covariance(trend)[used, used, drop = FALSE]) %*% estimate))
  list(
    df = sum(trend[["edf"]][used] %||% length(used)), statistic = statistic,
    p = chi_squared_tail(statistic, length(used), trend)
  )
}

# With smooths or few rows, the spread is uncertain enough for an F law. Plain maximum likelihood
# keeps the law that glm() and survreg() use.
chi_squared_tail <- function(statistic, df, trend) {
  left <- if (has_shape_prior(trend)) max(trend$n - trend_freedom(trend), 1) else Inf
  stats::pf(statistic / df, df, left, lower.tail = FALSE)
}

# Wald's test counts all the coefficients of a smooth as free, so its p-value errs on the high side.
# Where even that is beyond doubt, the fit without the term is not needed.
smooth_test <- function(term, trend, small = fit_trend(without_term(trend, term))) {
  test <- wald_test(term, trend)
  if (is.na(test$p) || test$p < 1e-10) {
    return(test)
  }
  tested <- names(which(!is.na(trend$coefficients))) %in% term$coefficients
  all <- diag(length(tested))
  directions <- list(kept = all[, !tested, drop = FALSE], tested = all[, tested, drop = FALSE])
  utils::modifyList(score_test(small, trend, directions), test["df"])
}

without_term <- function(trend, term) {
  lent <- function(other) other$borrowed && other$label == term$label && term$part == "location"
  for (term in c(list(term), Filter(lent, term_table(trend)))) {
    part <- term$part
    kept <- !coefficient_names(trend, part) %in% term$coefficients
    trend$designs[[part]] <- trend$designs[[part]][, kept, drop = FALSE]
    trend$smooths[part] <- list(Filter(\(smooth) smooth$label != term$label, trend$smooths[[part]]))
  }
  trend
}

with_ratio <- function(test, small, large) {
  if (is.na(test$p)) {
    return(test)
  }
  ratio <- max(2 * (large$loglik - small$loglik), 0)
  utils::modifyList(test, list(statistic = ratio, smooth = TRUE))
}

# The likelihood ratio test, for trends that have the same smooths. A new choice of smoothness or of
# prior would change the likelihood by itself, so both trends are given those of the larger.
ratio_test <- function(small, large) {
  size <- function(trend) sum(!is.na(with_mass_terms(trend)$coefficients))
  df <- size(large) - size(small)
  if (df <= 0) {
    return(no_test("the other terms can take its place"))
  }
  gain <- large$loglik - small$loglik
  prior <- shape_prior(if (has_shape_prior(large)) large else small)
  if (prior[["weight"]] > 0 || has_mass_terms(large)) {
    given <- given_smoothness(large)
    objective <- function(trend) {
      trend <- with_mass_columns(trend, trend)
      for (part in names(given)) {
        trend$smooths[part] <- list(lapply(trend$smooths[[part]], function(smooth) {
          replace(smooth, "sp", list(given[[part]][[smooth$label]]))
        }))
      }
      fit_trend(trend, prior)$objective
    }
    gain <- objective(small) - objective(large)
  }
  statistic <- max(2 * gain, 0)
  share <- if (prior[["weight"]] > 0) 1 - trend_freedom(large) / large$n else 1
  list(df = df, statistic = statistic, p = stats::pchisq(share * statistic, df, lower.tail = FALSE))
}

# The smoothing parameters of a fit as `sp` takes them, by part and by label.
given_smoothness <- function(trend) {
  lambdas <- smoothing_of(trend)
  lambdas$location <- lambdas$location / trend_problem(trend)$unit^2
  Map(function(lambda, smooths) {
    labels <- vapply(smooths, `[[`, "", "label")
    split(lambda, factor(rep(labels, lengths(lapply(smooths, `[[`, "S"))), labels))
  }, lambdas[names(trend[["smooths"]])], trend[["smooths"]])
}

pair_test <- function(first, second) {
  if (is_automatic(first) || is_automatic(second)) {
    return(automatic_pair_test(first, second))
  }
  if (first$method != "joint" || second$method != "joint") {
    return(no_test("a two-stage fit does not maximise its likelihood"))
  }
  trends <- lapply(list(first, second), with_mass_terms)
  added <- Map(added_directions, trends, rev(trends))
  nested <- !vapply(added, is.null, NA)
  if (!any(nested)) {
    return(no_test(paste(
      "neither trend is a special case of the other. Compare them by their AIC, or add terms to",
      "the smaller, as in s(x) + s(z) + ti(x, z)"
    )))
  }
  if (all(nested)) {
    return(no_test("the trends have the same terms. Compare them by their AIC"))
  }
  small <- trends[[which(nested)]]
  large <- trends[[which(!nested)]]
  if (setequal(penalised_terms(small), penalised_terms(large))) {
    return(ratio_test(small, large))
  }
  if (!identical(held_values(small), held_values(large))) {
    return(no_test("the trends differ both in a smooth term and in `family` or `fixed`"))
  }
  with_ratio(score_test(small, large, added[[which(nested)]]), small, large)
}
