# The base of counts at a rate. Its `location` is the log of their mean, with any offset, and its
# `scale` that of their dispersion. Its link has
#   variance_power   the variance is the mean, plus the dispersion times this power of the mean
#   regularity       above 1 for counts that vary less than Poisson's, which have no `scale`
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

# Poisson's fit shows the dispersion, and whether there are too many zeros for that.
count_fits <- function(trend) {
  poisson <- count_start(trend)
  problem <- base_problem(poisson)
  rough <- user_estimates(problem, smoothed(problem, plain_start(problem), 5L, 0.3))
  poisson <- with_estimates(poisson, rough)
  fit <- fit_base(with_dispersion(poisson))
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
  trend$base$link[c("bounds", "typical", "variance_power", "regularity")] <- list(
    c(0, Inf), double(length(trend_parts)), 2, 1
  )
  trend$base$predictors$scale <- NULL
  trend$base$tuning$corrected <- FALSE
  trend$base$reading$meant <- meant_rows(trend, double())
  trend <- with_masses(trend, named_places(double()))
  check_rows(trend)
  with_unseen_groups(trend)
}

# From the means of Poisson's fit, which are right whatever the dispersion, and some of its `rows`.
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
  found <- lapply(c(1, 2), likeliest_dispersion, y = y, means = means, weights = weights)
  # Where the rows hardly tell, the power stays that keeps the coefficients nearest to Poisson's.
  best <- found[[1L + (found[[2L]]$loglik > found[[1L]]$loglik + 1)]]
  trend$base$link$variance_power <- best$power
  trend$base$tuning$dispersion <- best$log
  trend$base$predictors$scale <- new_predictor(trend$frame, "scale")
  trend
}

# Its `log` is no less than that of a third of its standard error, since 0 is infinitely far away.
likeliest_dispersion <- function(power, y, means, weights) {
  least <- -log(max(sum(weights * means^(2 * power - 2)), 1) / 2) / 2 - log(3)
  loglik <- function(log) {
    sum(weights * stats::dnbinom(y, means^(2 - power) / exp(log), mu = means, log = TRUE))
  }
  found <- stats::optimize(loglik, least + c(0, 30), maximum = TRUE, tol = 0.05)
  list(power = power, log = found$maximum, loglik = found$objective)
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
  dispersed <- if (trend$base$link$regularity == 1) {
    exp(predictors[, "scale"]) * means^trend$base$link$variance_power
  }
  covariance <- trend$base$covariance[names, names, drop = FALSE]
  average <- crossprod(design, weights * means) / total
  known <- c(between(replace(covariance, is.na(covariance), 0), average))
  added <- sum(weights * (means / trend$base$link$regularity + (dispersed %||% 0))) / total^2 - known
  trend$base$covariance[names, names] <- covariance + max(added, 0) * tcrossprod(constant)
  trend
}

# The log of the dispersion has a normal prior about its first estimate, with a variance of 1. That
# keeps it finite where the counts are Poisson's.
#' @export
base_problem.count_base <- function(trend, grouped = TRUE) { # nolint: object_name.
  rows <- seen_rows(trend)
  bases <- trend_bases(trend, grouped = grouped)
  weights <- trend$frame$weights[rows]
  offset <- rep_len(trend$frame$offset, length(rows))[rows]
  rate <- log(max(sum(weights * trend$frame$y[rows]), 0.5) / sum(weights * exp(offset)))
  start <- list(location = linear_point(bases$location, 0 * offset + rate))
  problem <- likelihood_problem(trend, bases, coefficient_names(trend, names(bases)), start)
  problem$y <- response_columns(trend, meant_response(trend)[rows, , drop = FALSE], rows)
  problem$law$power <- trend$base$link$variance_power
  if (!is.null(bases[["scale"]])) {
    problem$law$log_dispersion <- trend$base$tuning$dispersion
    problem$shifts$scale <- linear_fit(bases$scale, 0 * offset + problem$law$log_dispersion)
    problem$ridges$scale <- c(slight_ridges[1L], 1)
  }
  with_joint_masses(problem, trend)
}

#' @export
base_notes.count_base <- function(trend) { # nolint: object_name.
  link <- trend$base$link
  squared <- if (link$variance_power == 2) "its square" else "the mean"
  dispersion <- exp(trend$base$coefficients["scale:(Intercept)"])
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
      paste0(
        "They have a negative binomial law, whose variance is the mean plus exp(`scale`)",
        if (part_size(trend, "scale") == 1L) paste(" =", format(unname(dispersion), digits = 2L)),
        " times ", squared, ". At 0 that would be Poisson's law."
      )
    },
    place_notes(trend),
    if (!is_exposed(trend)) "For continuous values, use `discrete = FALSE`."
  )
}
