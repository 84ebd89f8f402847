# Whether the intervals and the tests of the coefficients of a trend of the family hold their levels
# when that family is wrong. For docs/trends.md.
source("bench/common.R")

# Quantile functions.
errors <- list(
  normal = qnorm, flat = qunif, exponential = qexp, gamma = \(p) qgamma(p, 3), lognormal = qlnorm,
  `left-skewed` = \(p) -qexp(1 - p), t3 = \(p) qt(p, 3), Cauchy = qcauchy
)

cells <- rbind(
  grid_of(n = c(30L, 150L, 400L), family = c("s", "gs"), errors = names(errors), method = "joint"),
  grid_of(n = c(400L, 1500L), family = "s", errors = names(errors), method = "two-stage")
)[4:1]
results <- run_study("trend-coefficients", cells, 50, 26, function(cell) {
  error <- errors[[cell$errors]]
  rows <- data.frame(a = rnorm(cell$n), b = runif(cell$n), arm = gl(3, 1, cell$n))
  # In half of the samples the spread follows a term.
  varied <- runif(1) < 0.5
  rows$y <- 1 + rows$b + exp(varied * rows$b / 2) * (error(runif(cell$n)) - error(0.5))
  trend <- sdist_trend(
    y ~ a + b + arm, rows, if (varied) ~b else ~1, family = cell$family, method = cell$method
  )
  spread <- log((error(0.5001) - error(0.4999)) / 0.0002)
  truth <- c(1, 0, 1, 0, 0, spread, if (varied) 0.5)
  ends <- confint(trend, seq_along(truth))
  hits <- unname(ends[, 1L] <= truth & truth <= ends[, 2L])
  c(
    Intercept = hits[1L], Slopes = mean(hits[2:5]), Scale = hits[6L], `Scale slope` = hits[7L],
    Rejected = anova(trend)["location:a", "Pr(>Chi)"] < 0.05,
    Width = unname(diff(ends[2L, ]) / diff(confint(lm(y ~ a + b + arm, rows))["a", ]))
  )
})
# The sizes and the families are pooled, and the least of their cells is in brackets.
pooled <- lapply(split(results, cells[c("errors", "method")]), function(own) {
  all <- do.call(rbind, own)
  least <- do.call(pmin, lapply(own, function(x) colMeans(x[, 1:4], na.rm = TRUE)))
  covered <- sprintf("%.1f (%.0f)", 100 * colMeans(all[, 1:4], na.rm = TRUE), 100 * least)
  data.frame(
    as.list(setNames(covered, names(least))), Rejected = 100 * mean(all[, "Rejected"]),
    Width = median(all[, "Width"]), check.names = FALSE
  )
})
show_table(
  "Coverage of 95% intervals, null terms rejected at 5% (%), and median width over that of lm()",
  cbind(Errors = names(pooled), do.call(rbind, pooled))
)
