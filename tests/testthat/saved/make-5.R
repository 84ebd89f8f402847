# Wrote format-5.rds, which stands for what users have saved. Never write that file again.
library(sdist)
objects <- list(
  smooth = sdist_trend(dist ~ s(speed), cars, shape = ~speed, method = "auto"),
  counts = sdist_trend(count ~ spray, InsectSprays, method = "auto"),
  floor = sdist_trend(pmax(weight, 50) ~ Time, ChickWeight, cluster = Chick, method = "auto")
)
results <- lapply(objects, predict, p = c(0.001, 0.5, 0.999))
saveRDS(list(objects = objects, results = results), "format-5.rds", compress = "xz")
