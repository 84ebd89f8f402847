# Wrote format-5-family.rds, which stands for what users have saved. Never write that file again.
library(sdist)
objects <- list(
  joint = sdist_trend(dist ~ speed, cars, scale = ~speed),
  smooth = sdist_trend(pmax(weight, 45) ~ s(Time), ChickWeight, ~Time, bounds = c(45, Inf)),
  stages = sdist_trend(weight ~ Time, subset(ChickWeight, Time > 3), ~Time, method = "two-stage")
)
results <- list(
  centiles = lapply(objects, predict, p = c(0.1, 0.5, 0.999)), coefficients = lapply(objects, coef)
)
saveRDS(list(objects = objects, results = results), "format-5-family.rds", compress = "xz")
