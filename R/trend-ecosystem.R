#' Trends in R's tools for models
#'
#' emmeans, marginaleffects, ggeffects, ggplot2 and car take a result of [sdist_trend()], by any
#' `method`. Where they would work with the mean of another model, they work with a centile of a
#' trend, in the units of the response. That is the median unless you name another. But for counts
#' or amounts with an exposure, and for ordered levels, they work with the mean unless you name a
#' centile. emmeans then has the log of a rate or the log odds of a yes, as it has for [glm()], and
#' takes `type = "response"` and `offset`. Where survival has a plateau, they work with the mean up
#' to the end of the follow-up.
#'
#' | Tool | For the 90% centile |
#' |---|---|
#' | emmeans | `emmeans(trend, "group", probs = 0.9)`, and likewise `emtrends()` |
#' | marginaleffects | `avg_comparisons(trend, type = "90%")`, and likewise its other functions |
#' | ggeffects | `ggpredict(trend, "age", probs = 0.9)` |
#'
#' Write `probs` in full, since some of these functions take `p` for an argument of their own. All
#' three pass on `exclude`, as in [predict.sdist_trend()]. See also the [tidiers][sdist-tidiers] and
#' [as_distribution()].
#'
#' @section emmeans and marginaleffects:
#' Several `probs` become the factor `centile` in emmeans and the column `group` in marginaleffects,
#' so that centiles can be compared too. marginaleffects takes `probs` and `exclude` with a warning
#' that it does not know them, which `type` avoids. Under R before 4.4, marginaleffects 1.0.0 takes
#' no model at all until a package that supplies `%||%`, such as rlang, is attached.
#'
#' Both average the centiles of rows. That is not the centile of those rows taken together, which
#' [sdist_estimate()] and [sdist_contrast()] give when they have no `newdata`. Terms that add up on
#' the scale of the coefficients, such as the log scale, need not do so in the units of the
#' response. `joint_tests()` then shows a row `(confounded)`, which is no evidence against the
#' trend.
#'
#' The standard errors include the uncertainty of the coefficients, of the shares on point masses,
#' and of the law of the errors, which rules an outer centile. For that law marginaleffects sees
#' further parameters, with names such as `errors:90%`, which mean nothing by themselves. A
#' covariance of your own is refused, and so is `nuisance` in emmeans. For averages over a weighted
#' trend, marginaleffects needs `wts = TRUE`.
#'
#' The intervals are symmetric, and about as wide as those of [sdist_estimate()]. Prefer the latter
#' for a centile with few rows beyond it, or near a point mass: one that lies on a mass has a
#' standard error of 0. A centile of counts is given before it is rounded to the nearest count, so
#' that it has a slope. One that lies on a plateau of survival is refused.
#'
#' @section ggeffects and ggplot2:
#' These draw the centiles of `predict()` with the limits of [sdist_estimate()]. Versions of
#' ggeffects before 2.0 give 95% confidence limits whatever is asked for. For averages over the
#' rows, use marginaleffects and not `ggaverage()`.
#'
#' `geom_smooth(method = sdist_trend)` draws the median. Its `formula` may have smooth terms, and
#' `method.args` takes the arguments of [sdist_trend()], with formulas in `x`.
#'
#' @section car:
#' `Anova()` gives the tests of [anova()][confint.sdist_trend] for `type = "III"`. For `"II"`, the
#' default, a term within a linear interaction gets Wald's test without that interaction.
#' `linearHypothesis()` and `deltaMethod()` work on the coefficients, by names such as
#' `location:age`, which need backticks in `deltaMethod()`. The prefix `location:` may be left out,
#' if it is left out everywhere. `vif()` describes the terms of `location`.
#'
#' @param object,formula A result of [sdist_trend()].
#' @param data A data frame of covariates. The default is the rows that were fitted.
#' @param part The predictor whose columns are wanted, such as `"scale"`.
#' @param ... Not used.
#' @return `model.frame()` has the response, the variables of all the formulas and any weights.
#'   `model.matrix()` has a column for each coefficient of one predictor. `weights()` is `NULL` if
#'   there were none, and sampling weights are scaled to a mean of 1. `df.residual()` gives the
#'   degrees of freedom of the tests, which allow for the terms of the centre, clusters and weights.
#' @examplesIf all(sapply(c("emmeans", "ggplot2"), requireNamespace, quietly = TRUE))
#' trend <- sdist_trend(len ~ supp + log(dose), ToothGrowth)
#' emmeans::emmeans(trend, pairwise ~ supp, probs = 0.9)
#' \donttest{
#' ggplot2::ggplot(cars, ggplot2::aes(speed, dist)) +
#'   ggplot2::geom_point() +
#'   ggplot2::geom_smooth(method = sdist_trend, formula = y ~ x)
#' }
#' @name sdist-ecosystem
NULL
