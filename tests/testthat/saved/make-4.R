# Wrote format-4.rds, which stands for what users have saved. Never write that file again.
library(sdist)
set.seed(1)
prices <- fitsdist(rep(c(4.99, 9.99, 19.99, 99.99), 4:1 * 10), "auto")
stray <- fitsdist(c(InsectSprays$count, 2.5), "auto")
pairs <- fitsdist(extra ~ group, sleep, "auto", cluster = ID)
series <- fitsdist(Nile, "auto", serial = TRUE)
boot <- bootsdist(fitsdist(weight ~ 1, ChickWeight, cluster = Chick, strata = Diet), 19)
objects <- list(prices = prices, stray = stray, pairs = pairs, series = series, boot = boot)
results <- list(
  prices = quantile(prices), stray = psdist(0:30, stray), series = quantile(series),
  resample = sdist_resample(boot, 3)
)
saveRDS(list(objects = objects, results = results), "format-4.rds", compress = "xz")
