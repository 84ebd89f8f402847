#' Trends in the parameters of the S distribution
#'
#' With `method = "joint"` or `"two-stage"`, [sdist_trend()] gives the parameters of the S
#' distribution as functions of the covariates. These methods fit the family itself to the response,
#' exactly as the formulas say, and do not refine it. For centiles and their limits, the default
#' method is the safer one.
#'
#' @section The model:
#' Each coefficient is named after the linear predictor that it belongs to. With `k = h - g`:
#'
#' | Predictor | Formula | Meaning |
#' |---|---|---|
#' | `location` | `formula` | The median. |
#' | `scale` | `scale` | The log of the spread, measured as 1 / (the density at the median). |
#' | `skew` | `shape` | `g - gamma k / (2^k - 1)`. It is higher for a longer left tail. |
#' | `gap` | `shape` | The logit of `1 - 1 / sqrt(1 + k^2 / 4)`. Higher is a shorter right tail. |
#' | `tail` | `shape` | `gamma`, in the generalised family only. Higher is a heavier right tail. |
#'
#' With `bounds` the predictors describe the transformed response, as in [a fit][fitsdist-data], but
#' curves and predictions are in the units of the data. A parameter in `fixed` takes its predictor
#' away.
#'
#' The links keep `k` from 0.001 to 1000, and bend so that `g` and `gamma` stay above 0.1, where the
#' likelihood has no spikes. A `gap` beyond about -10 or 10 stands for an edge of the family.
#'
#' `"joint"` maximises the likelihood of all rows. A slight ridge, as from a normal prior with a
#' standard deviation of 10, keeps the variation of the shape between rows finite.
#'
#' `"two-stage"` fits each group with [fitsdist()], turns the fits into predictors, and regresses
#' these on the groups' mean terms, weighted by size. It is less efficient, and can leave rows
#' outside the support. A fit on the edge enters with `k` at 0.4 or 100. It takes neither smooth
#' terms, nor `fixed`, nor `mass`, nor censored responses.
#'
#' @section Small samples:
#' Smooth curves could bend an end of the support around the outermost rows. A trend with smooth
#' terms therefore has a normal prior on `g` and `gamma`, with a mean of 0.85 and a standard
#' deviation of 0.12, and a mild one against a large `h - g`. Its scale and shape allow for the
#' freedom that the median has used, as in REML. Its spread is then widened by the error of the
#' curves themselves, so that the centiles hold for new rows. That is about 10% with two smooths and
#' 100 rows, and 2% with 1,000. A call that gives `sp` is not widened.
#'
#' A trend without smooths is fitted by plain maximum likelihood. It gets the prior only if that
#' fails to converge, or rests an end of the support on a few rows by chance. Printing says so.
#'
#' @section Values on a bound:
#' Values that lie exactly on one of the `bounds`, such as dry days, become a point mass. `mass`
#' gives the terms of its log odds, as in a logistic regression. If both bounds hold values, the
#' predictor `mass` is for the lower one, and `upper`, with the same terms, is for the upper one
#' among the remaining rows. These methods take a censored row to lie between the bounds. A slight
#' ridge keeps the log odds finite where a whole group lies on a bound.
#'
#' @section Cautions:
#' Printing a trend checks it. There is a caution if it predicts negative values of a response that
#' has none, if a share on a bound that is taken as constant plainly varies, and if a centile
#' plainly misses its share of the data in some band of a covariate.
#'
#' @examples
#' trend <- sdist_trend(dist ~ speed, cars, method = "joint", scale = ~speed)
#' predict(trend, data.frame(speed = c(10, 20)), "parameters")
#' @name sdist_trend-joint
NULL
