# The automatic trend on real tables, beside quantreg, grf and gamlss.
# The tables are for docs/automatic-trends.md. Name some methods to score only those.
source("bench/common.R")
source("bench/arena/tables.R")

smooth_formula <- function(train) reformulate(terms_of(train), "y")

# gamlss gets a smooth centre and spread, in its usual family for the sign of the response.
gamlss_centiles <- function(train, test, p) {
  terms <- sub("^s[(]", "pb(", terms_of(train))
  family <- if (all(train$y > 0)) "BCTo" else "JSU"
  capture.output({
    fit <- do.call(gamlss::gamlss, list(
      reformulate(terms, "y"), reformulate(terms), family = family, data = train, trace = FALSE
    ))
    at <- gamlss::predictAll(fit, test[-1L], data = train)
  })
  sapply(p, paste0("q", family), at$mu, at$sigma, at$nu, at$tau)
}

methods <- list(
  sdist = function(train, test, p) {
    fit <- sdist_trend(smooth_formula(train), train)
    # New rows often leave the fitted range, and the warning for that is no failure.
    suppressWarnings(predict(fit, test, p = p))
  },
  quantreg = function(train, test, p) {
    predict(quantreg::rq(reformulate(terms_of(train, FALSE), "y"), p, train), test)
  },
  grf = function(train, test, p) {
    x <- function(rows) data.matrix(rows[-1L])
    forest <- grf::quantile_forest(x(train), train$y, 500, num.threads = 1, seed = 1)
    predict(forest, x(test), p, num.threads = 1)$predictions
  },
  gamlss = gamlss_centiles
)
wanted <- if (length(commandArgs(TRUE)) > 0L) commandArgs(TRUE) else names(methods)
if ("gamlss" %in% wanted) suppressMessages(library(gamlss))

tables <- read_tables("bench/arena/tables.csv")
cells <- grid_of(n = table_sizes, method = wanted)
results <- run_study("tables", cells, 1, 0, function(cell) {
  summarise_tables(table_results(tables, methods[[cell$method]], sizes = cell$n))
})
show_table("Real tables", cbind(cells[2:1], do.call(rbind, results)))
