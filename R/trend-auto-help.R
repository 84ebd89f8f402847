#' The automatic trend
#'
#' `sdist_trend(formula, data)` needs only the terms. The response has a centre and
#' a spread that follow them, on a scale that is chosen, and errors whose law is that of
#' [the automatic fit][fitsdist-automatic]. `print()` says what was chosen. With no terms the
#' answers are those of `fitsdist(y, "auto")`. `vignette("methods")` has the mathematics.
#'
#' @section The scale:
#' A response with no negative value is kept so. It is taken as it is, by its square root or by its
#' logarithm, whichever best predicts rows that are left out. The first two turn logarithmic very
#' near a bound, so that no centile passes it. If you give `bounds`, they decide the scale, as in
#' [fitsdist()]: `c(0, Inf)` is the log, and `c(-Inf, Inf)` the values as they are. An offset of the
#' form `offset(log(exposure))` asks for the log, and any other for the plain scale.
#'
#' @section The coefficients:
#' | Predictor | Meaning |
#' |---|---|
#' | `location` | The centre on that scale. It is a robust one, between the median and the mean. |
#' | `scale` | The log of the spread about it, which is a little over half a standard deviation. |
#' | `skew` | Only with `shape`. It stretches one tail by `exp(skew)`, and shrinks the other. |
#' | `mass`, `upper`, `mass2` | The log odds of each point mass, among rows on no earlier one. |
#'
#' The linear terms of `location` are not shrunk. Unless you give `scale` or `mass`, those follow
#' the terms of `formula`, each shrunk towards 0 as far as the data allow. `scale = ~1` keeps the
#' spread constant. `family` and `fixed` apply to the law of the errors.
#'
#' Standard errors come from a jackknife of the rows or the clusters, and take the chosen scale as
#' given. So do the [tests][anova.sdist_trend]. Where many values are tied, the AIC is only a rough
#' guide.
#'
#' @section Counts and point masses:
#' The automatic fit of the response alone decides what is rounded, counted or heaped. With terms,
#' whole numbers are also counts if a tenth of them are below 30. Counts get whole centiles.
#'
#' Zeros, a floor, a ceiling, and any heap with a tenth of the rows, each get a share that follows
#' the terms. A smaller heap is taken as ordinary values. Counts get a separate share of zeros only
#' if it fits plainly better. A censored response has masses only on its bounds, and a censored row
#' is taken to lie on none. If the masses leave too few rows for the terms, or the response has only
#' a few values, the terms act on the shares alone.
#'
#' @section Clusters, surveys and series:
#' These are given as for [one sample][fitsdist-dependence]. They change the smoothness, the
#' standard errors and all limits. With `cluster`, centiles and z-scores are those of a row from a
#' new cluster, such as a new subject, so a random effect for the same subjects is refused.
#'
#' If the response is a `ts` and its errors are plainly correlated, it is taken as a series, and
#' `print()` says so. `serial = FALSE` takes the rows as independent.
#'
#' @section Beyond the data:
#' Outside the fitted range of a covariate, the spread, the skew and the shares keep their last
#' values. The centre goes on as it left off, but ever more slowly, so that on the log scale it
#' grows by amounts and not by factors. Only a linear term on the plain scale goes on straight. A
#' warning says that those results are extrapolations.
#'
#' @examples
#' trend <- sdist_trend(Ozone ~ Temp + Wind, airquality)
#' trend
#' sdist_estimate(trend, "mean", exceed = 70, newdata = data.frame(Temp = c(70, 90), Wind = 8))
#' sdist_contrast(trend, probs = 0.9, by = list(Temp = c(70, 90)), type = "ratio")
#' @name sdist_trend-automatic
NULL
