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
  df <- vapply(trends, trend_freedom, 0)
  loglik <- vapply(trends, `[[`, 0, "loglik")
  models <- vapply(trends, function(trend) {
    formulas <- vapply(trend$formulas, deparse1, "")
    toString(c(formulas[1L], paste(names(formulas), formulas)[-1L][formulas[-1L] != "~1"]))
  }, "")
  tests <- Map(pair_test, trends[-length(trends)], trends[-1L])
  names(tests) <- paste("model", seq_along(tests) + 1L)
  as_anova(
    data.frame(
      Df = df, logLik = loglik, AIC = 2 * (df - loglik), test_columns(tests), check.names = FALSE
    ),
    "Tests of each trend against the one above\n",
    paste0("Model ", seq_along(models), ": ", models, collapse = "\n"), test_remarks(tests)
  )
}

has_same_rows <- function(first, second) {
  identical(first$weights, second$weights) &&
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

test_remarks <- function(tests) {
  why <- unlist(lapply(tests, `[[`, "why"))
  remarks <- c(
    if (any(unlist(lapply(tests, `[[`, "smooth")))) {
      "The ratio for a smooth term has no known law, so its p-value is from a score test."
    },
    if (any(unlist(lapply(tests, `[[`, "automatic")))) {
      "For an automatic trend the statistic is not a ratio, but that of Wald's or the score test."
    },
    if (any(unlist(lapply(tests, `[[`, "robust")))) {
      paste(
        "The likelihood overstates what these rows tell of the median or the scale, so the",
        "p-values of their linear terms are from Wald's test with a robust covariance."
      )
    },
    sprintf("There is no test for %s, since %s.", names(why), why)
  )
  if (length(remarks) > 0L) c("", strwrap(remarks))
}

term_tests <- function(trend, terms = term_table(trend)) {
  covariance <- trend_covariance(trend)
  tests <- lapply(terms, function(term) {
    if (is_automatic(trend)) {
      automatic_test(term, trend)
    } else if (term$penalised) {
      smooth_test(term, trend, covariance)
    } else if (term$part %in% trend_parts) {
      wald_test(term, trend, covariance)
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

wald_test <- function(term, trend, covariance = trend$covariance) {
  used <- estimated_names(trend, term$coefficients)
  if (length(used) == 0L) {
    return(no_test("the other terms can take its place"))
  }
  statistic <- wald_statistic(trend, used, covariance)
  list(
    df = sum(trend[["edf"]][used] %||% length(used)), statistic = statistic,
    p = chi_squared_tail(statistic, length(used), trend)
  )
}

wald_statistic <- function(trend, names, covariance = trend$covariance) {
  estimate <- trend$coefficients[names]
  sum(estimate * (inverse(covariance[names, names, drop = FALSE]) %*% estimate))
}

# With smooths or few rows, the spread is uncertain enough for an F law. A fixed shape keeps the law
# that survreg() uses.
chi_squared_tail <- function(statistic, df, trend) {
  left <- if (has_shape_prior(trend)) max(trend$n - trend_freedom(trend), 1) else Inf
  stats::pf(statistic / df, df, min(left, coefficient_freedom(trend)), lower.tail = FALSE)
}

# Wald's test counts all the coefficients of a smooth as free, so its p-value errs on the high side.
# Where even that is beyond doubt, the fit without the term is not needed.
smooth_test <- function(term, trend, covariance, small = fit_trend(without_term(trend, term))) {
  test <- wald_test(term, trend, covariance)
  if (is.na(test$p) || test$p < 1e-10) {
    return(test)
  }
  tested <- estimated_names(trend) %in% term$coefficients
  all <- diag(length(tested))
  directions <- list(kept = all[, !tested, drop = FALSE], tested = all[, tested, drop = FALSE])
  utils::modifyList(score_test(small, trend, directions), test["df"])
}

without_term <- function(trend, term) {
  lent <- function(other) other$borrowed && other$label %in% term$label && term$part == "location"
  for (term in c(list(term), Filter(lent, term_table(trend)))) {
    part <- term$part
    kept <- !coefficient_names(trend, part) %in% term$coefficients
    trend$designs[[part]] <- trend$designs[[part]][, kept, drop = FALSE]
    trend$smooths[part] <- list(Filter(\(own) !own$label %in% term$label, trend$smooths[[part]]))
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

estimated_size <- function(trend) sum(!is.na(with_mass_terms(trend)$coefficients))

# The likelihood ratio test, for trends that have the same smooths. `checked` is from
# checked_covariance().
ratio_test <- function(small, large, checked = checked_covariance(large)) {
  df <- estimated_size(large) - estimated_size(small)
  if (df <= 0) {
    return(no_test("the other terms can take its place"))
  }
  prior <- shape_prior(if (has_shape_prior(large)) large else small)
  alike <- prior[["weight"]] > 0 || has_mass_terms(large)
  gain <- if (alike) gain_alike(small, large, prior) else large$loglik - small$loglik
  statistic <- max(2 * gain, 0)
  test <- list(df = df, statistic = statistic)
  robust <- robust_statistic(small, large, checked, df)
  if (!is.null(robust)) {
    return(c(test, p = chi_squared_tail(robust, df, large), robust = TRUE))
  }
  # With normal errors, this turns the ratio into the F test.
  left <- if (prior[["weight"]] > 0) max(large$n - trend_freedom(large), 1) else Inf
  squares <- if (left < Inf) left * expm1(statistic / (large$n - prior[["freedom"]])) else statistic
  c(test, p = stats::pf(squares / df, df, left, lower.tail = FALSE))
}

# A new choice of the smoothness, of the prior or of the correction of the scale would change the
# objective by itself, so both trends are given those of the larger.
gain_alike <- function(small, large, prior) {
  given <- given_smoothness(large)
  leverages <- row_leverages(if (has_shape_prior(large)) large else fit_trend(large, prior))
  objective <- function(trend) {
    trend <- with_mass_columns(trend, trend)
    for (part in names(given)) {
      trend$smooths[part] <- list(lapply(trend$smooths[[part]], function(smooth) {
        replace(smooth, "sp", list(given[[part]][[smooth$label]]))
      }))
    }
    finished_trend(trend, fit_jointly(trend, prior, leverages))$objective
  }
  objective(small) - objective(large)
}

# Wald's statistic for what `large` adds, if that lies in the median and the scale, and the
# likelihood is in doubt there. Otherwise NULL.
robust_statistic <- function(small, large, checked, df) {
  same <- function(part) identical(c(small$designs[[part]]), c(large$designs[[part]]))
  changed <- Filter(Negate(same), names(large$designs))
  if (!all(changed %in% c("location", "scale")) || !any(changed %in% checked$doubt) ||
        !identical(held_values(small), held_values(large))) {
    return(NULL)
  }
  used <- !is.na(large$coefficients)
  predictors <- lapply(list(large, small), function(trend) trend_predictors(unwidened(trend)))
  # What the larger trend's predictors have beyond the smaller's, in directions that this lacks.
  parts <- lapply(changed, function(part) {
    design <- large$designs[[part]][, used[coefficient_names(large, part)], drop = FALSE]
    lacking <- qr(small$designs[[part]])
    sizes <- sqrt(colSums(design^2))
    beyond <- svd(t(t(qr.resid(lacking, design)) / sizes))
    axes <- beyond$u[, beyond$d > 1e-7, drop = FALSE]
    list(
      contrast = crossprod(axes, design),
      value = crossprod(axes, predictors[[1L]][, part] - predictors[[2L]][, part])
    )
  })
  contrast <- block_diagonal(lapply(parts, `[[`, "contrast"))
  value <- unlist(lapply(parts, `[[`, "value"))
  names <- intersect(coefficient_names(large, changed), names(which(used)))
  variance <- contrast %*% checked$covariance[names, names, drop = FALSE] %*% t(contrast)
  if (length(value) == df) sum(value * (inverse(variance) %*% value))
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
  joint_pair_test(lapply(list(first, second), with_mass_terms))
}

joint_pair_test <- function(trends) {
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
