# Wrote format-6.rds, which stands for what users have saved. Never write that file again.
library(sdist)
trends <- list(
  smooth = sdist_trend(dist ~ s(speed), cars, shape = ~speed),
  floor = sdist_trend(pmax(weight, 50) ~ Time, ChickWeight, cluster = Chick),
  joint = sdist_trend(dist ~ speed, cars, scale = ~speed, method = "joint"),
  stages = sdist_trend(weight ~ Time, subset(ChickWeight, Time > 3), ~Time, method = "two-stage")
)
series <- fitsdist(Nile)
saveRDS(compress = "xz", file = "format-6.rds", list(
  trends = trends, centiles = lapply(trends, predict, p = c(0.1, 0.5, 0.999)), series = series,
  limits = confint(series, probs = 0.9)
))
