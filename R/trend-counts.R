# The base of counts at a rate. Its `location` is the log of their mean, with any offset. Their
# variance is mean (1 + exp(scale) (mean / typical)^(power - 1)), where `scale` and `power` are
# predictors too. Its link has
#   typical_mean     the mean at which `scale` gives the variance whatever the `power`
#   regularity       above 1 for counts that vary less than Poisson's, which have only a `location`
# A mass at 0 holds the zeros beyond those that the law has.

# The likelihood of a censored count is a sum of up to so many terms.
most_summed <- 1000

may_be_counts <- function(trend) {
  y <- trend_response(trend)
  ends <- y[is.finite(y)]
  hidden <- y[y[, "left"] < y[, "right"] | y[, "entry"] > -Inf, , drop = FALSE]
  scaled <- if (has_offset(trend$frame)) is_exposed(trend) else is_counted(trend)
  scaled && all(ends >= 0 & ends %% 1 == 0) && any(ends > 0) &&
    all(hidden[is.finite(hidden)] <= most_summed)
}

# Terms spread counts out, so that they tie too seldom to be known as counts by that alone. Whole
# numbers are therefore also counts if a tenth of them are this small, where a step is a sixth of
# the value or more.
small_count <- 6

is_small_count <- function(sample) {
  if (sample$kind != "exact" || sample$x[1L] < 0 || any(sample$x %% 1 != 0)) {
    return(FALSE)
  }
  sum(sample$weight[sample$x <= small_count]) >= sample$n / 10 && tied_step(sample) == 1
}

# Poisson's fit shows the dispersion, and whether there are too many zeros for that. There are
# no fits if the variance is above the `most` that is wanted, in multiples of the mean.
count_fits <- function(trend, most) {
  poisson <- count_start(trend)
  problem <- base_problem(poisson)
  rough <- user_estimates(problem, smoothed(problem, plain_start(problem), 5L, 0.3))
  poisson <- with_estimates(poisson, rough)
  dispersed <- with_dispersion(poisson)
  if (dispersed$base$tuning$variance_ratio > most) {
    return(NULL)
  }
  fit <- fit_base(dispersed)
  zeros <- at_sets("p", 0, trend_sets(fit))
  weights <- likelihood_weights(fit)
  excess <- sum(weights * ((meant_response(fit)[, "right"] < 1) - zeros))
  if (excess <= sqrt(sum(weights * zeros * (1 - zeros))) || is_censored(trend)) {
    return(list(fit))
  }
  inflated <- with_masses(with_dispersion(poisson, trend$frame$y > 0), c(mass = 0), joint = TRUE)
  list(fit, fit_base(with_borrowed_terms(inflated, "mass", seen_rows(inflated))))
}

count_start <- function(trend) {
  if (!is_counted(trend)) {
    trend <- automatic_start(trend$frame, c(trend$base$tuning$settings, discrete = TRUE))
  }
  class(trend$base) <- "count_base"
  trend$base$link[c("bounds", "typical", "regularity")] <- list(
    c(0, Inf), double(length(trend_parts)), 1
  )
  trend$base$predictors$scale <- NULL
  trend$base$tuning$corrected <- FALSE
  trend$base$reading$meant <- meant_rows(trend, double())
  trend <- with_masses(trend, named_places(double()))
  check_rows(trend)
  with_unseen_groups(trend)
}

# Adds the dispersion of the counts. It is estimated from some `rows` and the means of the Poisson
# fit, which are consistent whatever the dispersion.
with_dispersion <- function(trend, rows = TRUE) {
  y <- trend_response(trend)
  used <- seen_rows(trend) & y[, "left"] == y[, "right"] & rows
  means <- exp(trend_predictors(trend)[used, "location"])
  y <- trend$frame$y[used]
  weights <- likelihood_weights(trend)[used]
  freedom <- max(sum(weights) - sum(trend$base$edf), 1)
  pearson <- sum(weights * (y - means)^2 / means)
  # The variance of Pearson's statistic exceeds that of chi-squared where the means are small.
  error <- sqrt(2 * freedom + sum(weights * pmin(1 / means, 1e3)))
  trend$base$tuning$variance_ratio <- pearson / freedom
  plain <- isTRUE(rows) && is.null(trend$frame$formulas$scale) && !is_censored(trend)
  if (plain && pearson < freedom - 3 * error) {
    trend$base$link$regularity <- min(freedom / pearson, 100)
    return(trend)
  }
  # Rows with larger means say more of the dispersion.
  typical <- exp(stats::weighted.mean(log(means), weights * sqrt(means)))
  found <- lapply(1:2, function(power) {
    likeliest_dispersion(y, means, weights, (means / typical)^(power - 1))
  })
  trend$base$link$typical_mean <- typical
  trend$base$tuning$dispersion <- found[[which.max(vapply(found, `[[`, 0, "objective"))]]$maximum
  trend$base$predictors[c("scale", "power")] <- list(
    new_predictor(trend$frame, "scale"), constant_predictor
  )
  trend
}

# The dispersion by maximum likelihood, where that of each row is in proportion to its `factor`. It
# is kept above a third of its standard error, since the log of 0 is infinite.
likeliest_dispersion <- function(y, means, weights, factor) {
  least <- -log(max(sum(weights * factor^2), 1) / 2) / 2 - log(3)
  loglik <- function(log) {
    sum(weights * stats::dnbinom(y, means / factor / exp(log), mu = means, log = TRUE))
  }
  stats::optimize(loglik, least + c(0, 30), maximum = TRUE, tol = 0.05)
}

#' @export
fit_base.count_base <- function(trend) { # nolint: object_name.
  trend <- fit_likelihood(trend, balanced)
  trend$base$df <- trend$base$df + (trend$base$link$regularity > 1)
  trend
}

# Dispersed counts give a row with a large exposure less than its share of the say, which suits the
# ratios of rates. But a rate is events over exposure, so the level is set to give the total of the
# fitted rows. That step is independent of the efficient estimate, and its variance is added.
balanced <- function(trend, problem) {
  constant <- linear_fit(problem$bases$location, rep(1, sum(problem$rows)))
  design <- trend_rows(trend)$designs$location[problem$rows, , drop = FALSE]
  if (!is_exposed(trend) || is_censored(trend) || max(abs(design %*% constant - 1)) > 1e-6) {
    return(trend)
  }
  predictors <- trend_predictors(trend)[problem$rows, , drop = FALSE]
  means <- row_means(trend, predictor_sets(trend, predictors))
  weights <- problem$weights
  total <- sum(weights * means)
  names <- coefficient_names(trend, "location")
  step <- log(sum(weights * trend$frame$y[problem$rows]) / total)
  trend$base$coefficients[names] <- trend$base$coefficients[names] + step * constant
  covariance <- trend$base$covariance[names, names, drop = FALSE]
  average <- crossprod(design, weights * means) / total
  known <- c(between(na_as_zero(covariance), average))
  added <- sum(weights * means * variance_ratios(trend, predictors)) / total^2 - known
  trend$base$covariance[names, names] <- covariance + max(added, 0) * tcrossprod(constant)
  trend
}

# The log-likelihood of rows that are all 0, or NULL. It spares making the whole law of each.
zero_likelihoods <- function(trend, y, predictors) {
  plain <- inherits(trend$base, "count_base") && length(mass_parts(trend)) == 0L
  if (plain && trend$base$link$regularity == 1 && all(y[, "right"] < 1)) {
    excess <- pmax(variance_ratios(trend, predictors) - 1, 1e-12)
    -exp(predictors[, "location"]) * log1p(excess) / excess
  }
}

variance_ratios <- function(trend, predictors) {
  link <- trend$base$link
  if (link$regularity > 1) {
    return(1 / link$regularity)
  }
  relative <- predictors[, "location"] - log(link$typical_mean)
  1 + exp(predictors[, "scale"] + (predictors[, "power"] - 1) * relative)
}

# The log of the dispersion has a normal prior about its first estimate, with a variance of 1. That
# keeps it finite where the counts are Poisson's. The power has one with a standard deviation of a
# half. That is about the usual 2; or with an exposure about 1, as when events come in clusters,
# which keeps the coefficients nearest to Poisson's.
#' @export
base_problem.count_base <- function(trend, grouped = TRUE) { # nolint: object_name.
  rows <- seen_rows(trend)
  bases <- trend_bases(trend, setdiff(part_names(trend), "mass"), grouped = grouped)
  weights <- trend$frame$weights[rows]
  offset <- row_offsets(trend$frame, rows)
  rate <- log(max(sum(weights * trend$frame$y[rows]), 0.5) / sum(weights * exp(offset)))
  start <- list(location = linear_point(bases$location, 0 * offset + rate))
  problem <- likelihood_problem(trend, bases, coefficient_names(trend, names(bases)), start)
  problem$y <- response_columns(trend, meant_response(trend)[rows, , drop = FALSE], rows)
  if (!is.null(bases[["scale"]])) {
    centres <- list(scale = trend$base$tuning$dispersion, power = if (is_exposed(trend)) 1 else 2)
    problem$law[c("log_dispersion", "power", "log_typical")] <- c(
      centres, log(trend$base$link$typical_mean)
    )
    problem$shifts[names(centres)] <- Map(function(basis, centre) {
      linear_fit(basis, 0 * offset + centre)
    }, bases[names(centres)], centres)
    problem$ridges[names(centres)] <- list(c(slight_ridges[1L], 1), c(0, 4))
  }
  with_joint_masses(problem, trend)
}

#' @export
base_notes.count_base <- function(trend) { # nolint: object_name.
  link <- trend$base$link
  c(
    paste0(
      "The values are counts. The coefficients of `location` describe the log of their mean",
      if (is_exposed(trend)) " for each unit of exposure", ", so exp() of one is a ratio of ",
      if (is_exposed(trend)) "rates." else "means."
    ),
    if (link$regularity > 1) {
      paste0(
        "They vary less than Poisson counts, with a variance of about ",
        shown_share(1 / link$regularity), " of the mean."
      )
    } else {
      predictors <- trend_predictors(trend)[seen_rows(trend), , drop = FALSE]
      ratios <- stats::quantile(variance_ratios(trend, predictors), c(0.05, 0.95))
      paste0(
        "They have a negative binomial law. In most rows its variance is ",
        paste(unique(sprintf("%.1f", ratios)), collapse = " to "), " times the mean. At a mean of ",
        format(link$typical_mean, digits = 2L), " that factor is 1 + exp(`scale`), and the excess ",
        "variance grows with the mean to the `power`."
      )
    },
    place_notes(trend),
    if (!is_exposed(trend)) "For continuous values, use `discrete = FALSE`."
  )
}
