# Real columns, censored at their own values as laboratories and follow-up do, so that ties,
# rounding and censoring meet. Each question is the share above a threshold that lies midway between
# two recorded values and inside the range that was observed. Counting, or Kaplan and Meier, can
# always answer it.

# Each takes a sample and the population's quantile function, and gives what the user has and the
# range that it shows.
recordings <- list(
  exact = function(x, q) list(sample = x, shown = c(-Inf, Inf)),
  non_detects = function(x, q) {
    limit <- sample(q(c(0.4, 0.6, 0.75)), length(x), TRUE)
    list(sample = survival::Surv(pmax(x, limit), x >= limit, type = "left"), shown = c(q(0.4), Inf))
  },
  follow_up = function(x, q) {
    end <- q(runif(length(x), 0.1, 1))
    list(sample = survival::Surv(pmin(x, end), x <= end), shown = c(-Inf, q(0.8)))
  }
)

thresholds <- function(x, shown) {
  values <- sort(unique(x))
  below <- match(quantile(x, c(0.2, 0.45, 0.7, 0.9), type = 1), values)
  below <- unique(pmin(below, length(values) - 1))
  at <- (values[below] + values[below + 1]) / 2
  at[at > shown[1] & at < shown[2]]
}

# The yardstick, with no model. Non-detects are turned around, so that one estimate serves both.
plain_shares <- function(sample, at) {
  if (!survival::is.Surv(sample)) {
    return(vapply(at, function(t) mean(sample > t), 0))
  }
  turn <- if (attr(sample, "type") == "left") -1 else 1
  curve <- survival::survfit(survival::Surv(turn * sample[, 1], sample[, 2]) ~ 1)
  above <- c(1, curve$surv)[findInterval(turn * at, curve$time) + 1]
  if (turn > 0) above else 1 - above
}

# One row for each population, recording, size, draw and threshold.
recorded_results <- function(pops, shares, sizes = c(60, 600), draws = 1:2) {
  cells <- expand.grid(draw = draws, n = sizes, kind = names(recordings), stringsAsFactors = FALSE)
  do.call(rbind, lapply(pops, function(pop) {
    q <- function(p) quantile(pop$x, p, type = 1, names = FALSE)
    do.call(rbind, Map(function(draw, n, kind) {
      set.seed(pop$id * 1000 + n + draw * 7919)
      seen <- recordings[[kind]](sample(pop$x, n, TRUE), q)
      at <- thresholds(pop$x, seen$shown)
      if (length(at) == 0) {
        return(NULL)
      }
      got <- tryCatch(
        as.matrix(suppressMessages(shares(seen$sample, at))),
        error = function(e) matrix(NA_real_, length(at), 3)
      )
      data.frame(
        id = pop$id, kind, n, draw, at, truth = vapply(at, function(t) mean(pop$x > t), 0),
        plain = plain_shares(seen$sample, at), estimate = got[, 1], lower = got[, 2],
        upper = got[, 3], row.names = NULL
      )
    }, cells$draw, cells$n, cells$kind))
  }))
}

# `error` is the mean absolute error over the yardstick's. The rest are percentages of the
# questions: `gross` counts the intervals that miss the truth by more than their own width.
summarise_recorded <- function(results) {
  t(sapply(split(results, results[c("kind", "n")], sep = " "), function(all) {
    r <- all[!is.na(all$lower), ]
    miss <- pmax(r$lower - r$truth, r$truth - r$upper, 0)
    c(
      error = mean(abs(r$estimate - r$truth)) / mean(abs(r$plain - r$truth)),
      covered = 100 * mean(miss < 1e-9), gross = 100 * mean(miss > r$upper - r$lower),
      refused = 100 * mean(is.na(all$lower))
    )
  }))
}
