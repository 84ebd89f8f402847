# Wrote format-6-kinds.rds, which stands for what users have saved. Never write that file again.
library(sdist)
set.seed(1)
rows <- data.frame(x = runif(200), t = runif(200, 1, 9))
rows$y <- exp(8 * (rows$x - 0.5)^2 + rnorm(200, 0, 0.3))
rows$life <- ifelse(runif(200) < rows$x, 20, pmin(rexp(200), 20))
trends <- list(
  refined = sdist_trend(y ~ x, rows),
  counts = sdist_trend(rpois(200, t * x) ~ x + offset(log(t)), rows),
  amounts = sdist_trend(rgamma(200, rpois(200, t * x / 3)) ~ x + offset(log(t)), rows),
  levels = sdist_trend(cut(x + rnorm(200), c(-9, 0, 1, 9), ordered_result = TRUE) ~ x, rows),
  plateau = sdist_trend(survival::Surv(life, life < 20) ~ x, rows)
)
new <- data.frame(x = c(0.1, 0.6), t = 2)
saveRDS(compress = "xz", file = "format-6-kinds.rds", list(
  trends = trends, new = new, below = lapply(trends, predict, new, "probability", y = 2)
))
