#' The automatic trend
#'
#' `sdist_trend(formula, data)` needs only the terms. It sees what kind of response it has, and
#' `print()` says what it chose. A measurement has a centre and a spread that follow the terms, on a
#' scale that is chosen, and errors whose law is that of [the automatic fit][fitsdist-automatic].
#' Counts and ordered levels have laws of their own. With no terms the answers are those of
#' `fitsdist(y, "auto")`. `vignette("methods")` has the mathematics.
#'
#' @section The refinement:
#' A trend checks its formula against the data. If the formula is right, a row that is left out is
#' as likely to lie on one centile as on another, whatever its covariates. Sums of small trees look
#' for departures from that, in the variables of the formulas. If they predict left-out rows plainly
#' better, they tilt the law of each row. That mends a missing bend or interaction, an effect on one
#' tail, and modes that stay in place. Centiles still never cross, and bounds, point masses and
#' whole numbers stay what they are. The result does not depend on the threads or on the random
#' seed.
#'
#' `print()` then names the variables and the gain. The coefficients, their tests, the parameters
#' and the AIC describe the formula alone. All other answers include the refinement. Their limits
#' allow for the sampling error of the formula and of the trees, and for the trees' stopping short.
#' They cannot allow for a departure that is too faint for the rows to show.
#'
#' `refine = FALSE` keeps to the formula. So does a trend with an offset, which states how the
#' response follows it, and an answer that leaves out a term other than a random effect with
#' `exclude`. For amounts with an exposure only their shape is refined, and their mean and their
#' chance stay as they are. The trees learn from up to 60,000 rows.
#'
#' @section Answers about the population:
#' With no `newdata`, [sdist_estimate()] and [sdist_tolerance()] give the answers of the automatic
#' fit of the response, with the same design. [sdist_contrast()] gives each level of `by` to all the
#' rows, and corrects their laws by the residuals of the rows that have that level. It is then right
#' if either the trend is, or a logistic regression of the level on the other terms. It is refused
#' if a quarter of the rows have covariates with which some level is hardly ever seen.
#'
#' The plain mixture of the rows' laws is used with `refine = FALSE`, `exclude` or a bootstrap, and
#' for a response that is censored on the right. A contrast also uses it for any censoring, for
#' values of a number, and where a level has under 20 rows or nothing to see. Its limits take the
#' covariates as given.
#'
#' @section The scale:
#' A response with no negative value is kept so. It is taken as it is, by its square root or by its
#' logarithm, whichever best predicts rows that are left out. The first two turn logarithmic very
#' near a bound, so that no centile passes it. If you give `bounds`, they decide the scale, as in
#' [fitsdist()]: `c(0, Inf)` is the log, and `c(-Inf, Inf)` the values as they are.
#'
#' @section The coefficients:
#' | Predictor | Meaning |
#' |---|---|
#' | `location` | The centre on that scale. It is a robust one, between the median and the mean. |
#' | `scale` | The log of the spread about it, which is a little over half a standard deviation. |
#' | `skew` | Only with `shape`. It stretches one tail by `exp(skew)`, and shrinks the other. |
#' | `mass`, `upper`, `mass2` | The log odds of each point mass, among rows on no earlier one. |
#' | `cut2`, `cut3` | Only for ordered levels: where the second and the third end. |
#'
#' The linear terms of `location` are not shrunk. Unless you give `scale` or `mass`, those follow
#' the terms of `formula`, each shrunk towards 0 as far as the data allow. `scale = ~1` keeps the
#' spread constant. `family` and `fixed` apply to the law of the errors.
#'
#' Standard errors come from a jackknife of the rows or the clusters, and take the chosen scale as
#' given. So do the [tests][anova.sdist_trend]. Where many values are tied, the AIC is only a rough
#' guide.
#'
#' @section Counts:
#' The automatic fit of the response alone decides what is rounded, counted or heaped. With terms,
#' whole numbers are also counts if a tenth of them are 6 or less, or if they have an exposure.
#' Counts get whole centiles.
#'
#' They have a negative binomial law, in which `location` is the log of the mean. The variance
#' exceeds the mean by an amount that grows with the mean to the `power`, which is mostly between 1
#' and 2. At a typical mean, which `print()` gives, it is `1 + exp(scale)` times that. Counts that
#' plainly vary less than Poisson's get the law of Conway and Maxwell. Further zeros, ordered levels
#' or rounded errors take the place of that law where they fit better by Schwarz's criterion. So do
#' errors if there is no exposure, and the variance is over five times the mean. `shape`, `mass`,
#' `family`, `fixed`, `discrete = FALSE` and most `bounds` ask for errors.
#'
#' @section Exposure:
#' With `offset(log(exposure))` the mean is in proportion to the exposure, and `exp()` of a
#' coefficient of `location` is a ratio of rates. The means of counts add up to the observed total.
#' Amounts with zeros arise as events of a Poisson process do, so the chance of any is
#' `1 - exp(-exposure * rate)`, and `mass` is the log of that rate. Their spread is constant unless
#' you give `scale`, which also moves their mean.
#'
#' The log may be in a column. The data then tell whether the offset is a log or is added to the
#' response as it is. If they do not, an error asks for `bounds`: `c(0, Inf)` for a log, and
#' `c(-Inf, Inf)` for the other. Beside a logged response, any offset is added.
#'
#' @section Ordered levels:
#' An ordered factor is the whole numbers from 1 up, and a logical is 0 and 1. The log odds of lying
#' above a level are `(location - cut) / exp(scale)`, where the first cut is 0 and `scale` is about
#' 0 on average. That is a logistic regression for two levels, and with `scale = ~1` the model of
#' [MASS::polr()]. An offset is added to `location`. A level that no row has keeps the chance of
#' about half a row. `predict(type = "levels")` and `plot()` give the share of each level.
#'
#' Up to 25 whole numbers can be taken as levels too. They stay within a floor or a ceiling if they
#' plainly stop there, by the rule of [fitsdist()]. A small sample seldom shows that, so give
#' ratings as an ordered factor.
#'
#' @section Point masses and plateaus:
#' Zeros, a floor, a ceiling, and any heap with a tenth of the rows, each get a share that follows
#' the terms. A smaller heap is taken as ordinary values. If the masses leave too few rows for the
#' terms, the terms act on the shares alone.
#'
#' A censored row may lie on any mass within its interval, so a non-detect may be a zero. Such a
#' response has at most two masses. Where survival plainly levels off, or you give `mass`, the rows
#' that never fail are a mass at infinity. Their share follows the terms, and `location` describes
#' the others. The mean is then infinite, so ask for one with `restrict`.
#'
#' A quantile that lies past the end of the follow-up has no upper limit. That end is taken for each
#' level of each factor.
#'
#' @section Groups with nothing to see:
#' A level of a factor may hold only non-detects, zeros or survivors. The other rows are then fitted
#' without it. Its limits are open on one side, and on the other are about those of Clopper and
#' Pearson: none of 20 allows a share of 0.17.
#' Its estimate is that of half a row, or that of the average row if this is less.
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
#' A new row can take a predictor beyond its range in the fitted rows, by a covariate that is out of
#' range or by an unseen mix of them. The spread, the skew and the shares then keep their last
#' values. The centre goes on ever more slowly, so that on the log scale it grows by amounts and not
#' by factors. Only a linear term on the plain scale goes on straight, and a cycle stays a cycle.
#' The limits reach to what the linear terms would give without that slowing. A covariate out of
#' range gets a warning. Ahead of a series that may be a random walk, a prediction interval is
#' refused.
#'
#' @examples
#' trend <- sdist_trend(Ozone ~ Temp + Wind, airquality)
#' trend
#' sdist_estimate(trend, "mean", exceed = 70, newdata = data.frame(Temp = c(70, 90), Wind = 8))
#' sdist_contrast(trend, probs = 0.9, by = list(Temp = c(70, 90)), type = "ratio")
#' @name sdist_trend-automatic
NULL
