#' How the automatic trend treats each kind of data
#'
#' These are the rules by which [sdist_trend()] takes each kind of response and design. With no
#' terms its answers are those of `fitsdist(y, "auto")`. `vignette("methods")` has the mathematics.
#'
#' @section Answers about the population:
#' With no `newdata`, [sdist_estimate()] and [sdist_tolerance()] give the answers of the automatic
#' fit of the response, with the same design. [sdist_contrast()] gives each level of `by` to all the
#' rows, and corrects their laws by the residuals of the rows that have that level. It is then right
#' if either the trend is, or a logistic regression of the level on the other terms. The limits
#' always allow for that correction. The estimate leaves it out as far as chance explains it, unless
#' the trend was refined along `by`. A contrast is refused if a quarter of the rows have covariates
#' with which some level is hardly ever seen.
#'
#' The plain mixture of the rows' laws is used with `refine = FALSE`, `exclude` or a bootstrap. An
#' estimate also uses it for a response that is censored on the right, and a contrast for values of
#' a number, and where a level has under 20 rows or nothing to see. Its limits include the sampling
#' of the covariates.
#'
#' @section The scale:
#' A response with no negative value is kept so. It is taken as it is, by its square root or by its
#' logarithm, whichever best predicts rows that are left out. The first two turn logarithmic very
#' near a bound, so that no centile passes it. If you give `bounds`, they decide the scale, as in
#' [fitsdist()]: `c(0, Inf)` is the log, and `c(-Inf, Inf)` the values as they are.
#'
#' With many non-detects, the few large values can give the highest rows a tail that the data rule
#' out. If the means of the rows then average more than the data allow, the centiles above some
#' value are held down until they agree, and `print()` gives that value. Limits still reach to what
#' the formula would give.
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
#' plainly stop there, by the rule in [fitsdist-data]. A small sample seldom shows that, so give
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
#' without it. Its limits are open on one side, and on the other are those of Clopper and Pearson:
#' none of 20 allows a share of 0.17. Its estimate is that of half a row, or that of the average row
#' if this is less. A trend with too few uncensored rows for its terms is refused.
#'
#' @section Clusters, surveys and series:
#' These are given as for [one sample][fitsdist-dependence]. They change the smoothness, the
#' standard errors and all limits. With `cluster`, centiles and z-scores are those of a row from a
#' new cluster, such as a new subject, so a random effect for the same subjects is refused.
#'
#' If the response is a `ts` and its errors are plainly correlated, it is taken as a series, and
#' `print()` says so. `serial = FALSE` takes the rows as independent. In `y ~ time(y)` the covariate
#' is named `"time(y)"`, and so it is in `newdata`. The same holds for `cycle()` and `seq_along()`.
#'
#' @section Beyond the data:
#' A row far from the others gets a wider law, since the coefficients say less about it. A fitted
#' row whose centre lies far beyond every response, as after a typing error, is held back as a new
#' one is.
#'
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
