# The time of scores, effects, means and simulations, on one thread. The tables
# are for docs/automatic-trends.md.
source("bench/common.R")
options(sdist.threads = 1)

set.seed(1)
n <- 2000
rows <- data.frame(a = rnorm(n), b = runif(n), arm = gl(2, 1, n))
centre <- rows$a / 2 + rows$b
tables <- list(
  measured = transform(rows, y = exp(centre + rnorm(n) / 2)),
  counts = transform(rows, y = rpois(n, exp(centre))),
  refined = transform(rows, y = centre + rows$a^2 + rnorm(n))
)
show_table("Ratios of times", cbind(Trend = names(tables), do.call(rbind, lapply(tables, \(rows) {
  trend <- sdist_trend(y ~ ., rows)
  seconds <- time_calls(turns = 2, list(
    score = \() sdist_score(trend), effects = \() sdist_effects(trend),
    mean = \() predict(trend, type = "mean"), simulate = \() simulate(trend, 500),
    uncertain = \() simulate(trend, 500, uncertainty = TRUE), fit = \() sdist_trend(y ~ ., rows),
    centiles = \() predict(trend, p = c(0.025, 0.1, 0.5, 0.9, 0.975)), gamma = \() rgamma(1e6, 2)
  ))
  data.frame(t(seconds[1:5] / seconds[c("fit", "fit", "centiles", "gamma", "gamma")]))
}))))

data("dataCar", package = "insuranceData")
trend <- sdist_trend(claimcst0 ~ factor(agecat) + area + offset(log(exposure)), dataCar)
seconds <- system.time(megabytes <- extra_megabytes(function(trend) {
  loadNamespace("sdist")
  quantile(sapply(simulate(trend, 2000, uncertainty = TRUE), sum), 0.995)
}, trend))[["elapsed"]]
show_table("The 99.5% total of dataCar", data.frame(Seconds = seconds, Megabytes = megabytes))
