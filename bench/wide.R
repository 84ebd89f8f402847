# The automatic trend on real tables with 5 to 15 covariates, beside a quantile forest. The table is
# for docs/automatic-trends.md. Each table is fitted by all the methods in turn, on one thread.
source("bench/common.R")
source("bench/arena/tables.R")

by_trend <- function(...) {
  function(train, test, p) suppressWarnings(predict(sdist_trend(y ~ ., train, ...), test, p = p))
}
methods <- list(
  refined = by_trend(), `formula alone` = by_trend(refine = FALSE),
  `with smooths` = function(train, test, p) {
    suppressWarnings(predict(sdist_trend(reformulate(terms_of(train), "y"), train), test, p = p))
  },
  ranger = function(train, test, p) {
    forest <- ranger::ranger(y ~ ., train, quantreg = TRUE, num.threads = 1, seed = 1)
    predict(forest, test, type = "quantiles", quantiles = p, num.threads = 1)$predictions
  }
)

# Loading the peer is no part of its time.
invisible(loadNamespace("ranger"))
tables <- read_tables("bench/arena/wide.csv")
cells <- grid_of(table = seq_along(tables))
results <- do.call(rbind, run_study("wide", cells, 1, 0, function(cell) {
  do.call(rbind, Map(function(method, name) {
    found <- table_results(
      tables[cell$table], method, sizes = c(200, 800, 3200), yardstick = linear_centiles
    )
    cbind(found, method = name)
  }, methods, names(methods)))
}))
results$relative <- results$time / results$time[results$method == "ranger"][
  match(paste(results$id, results$n), with(results, paste(id, n)[method == "ranger"]))
]
cells <- grid_of(n = unique(results$n), method = names(methods))
show_table("Wide tables", cbind(cells[2:1], do.call(rbind, Map(function(n, method) {
  own <- results[results$n == n & results$method == method, ]
  data.frame(
    Loss = exp(mean(log(own$loss))), Greatest = max(own$loss), Outside = mean(own$outside),
    Refused = sum(own$refused), Seconds = median(own$time), Relative = median(own$relative)
  )
}, cells$n, cells$method))))
