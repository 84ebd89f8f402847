# Wrote format-3.rds, which stands for what users have saved. Never write that file again.
library(sdist)
set.seed(1)
fit <- fitsdist(c(0, 0, rep(70, 40), faithful$waiting), "auto")
counts <- fitsdist(InsectSprays$count, "auto")
groups <- fitsdist(len ~ supp, ToothGrowth, "auto")
boot <- bootsdist(counts, 19, "parametric")
dry <- transform(cars, dist = dist * (runif(50) < speed / 20))
trend <- sdist_trend(dist ~ s(speed), dry, bounds = c(0, Inf), mass = ~speed)
objects <- list(
  fit = fit, counts = counts, groups = groups, boot = boot, trend = trend,
  contrast = sdist_contrast(groups), estimate = sdist_estimate(fit),
  tolerance = sdist_tolerance(fit)
)
results <- list(
  quantiles = quantile(fit, c(0.001, 1:19 / 20, 0.999)), densities = dsdist(40:100, fit),
  counts = psdist(0:30, counts), resample = sdist_resample(boot, 3), centiles = predict(trend, cars)
)
saveRDS(list(objects = objects, results = results), "format-3.rds", compress = "xz")
