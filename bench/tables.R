# The automatic trend on real tables, beside quantreg, grf and gamlss; and on counts, beside glm().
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

# The mean log score of 2,000 new rows, over that of the glm() of the true family.
cells <- grid_of(
  n = c(100L, 1000L), mean = c(0.5, 3, 30), family = c("Poisson", "negative binomial")
)
scores <- run_study("count-trends", cells, 20, 40, function(cell) {
  size <- if (cell$family == "Poisson") Inf else 2
  rows <- data.frame(x = runif(cell$n + 2000), arm = gl(2, 1, cell$n + 2000))
  mean <- cell$mean * exp(1.5 * (rows$x - 0.5) + 0.4 * (rows$arm == 2) - 0.3)
  rows$y <- rnbinom(nrow(rows), min(size, 1e12), mu = mean)
  train <- head(rows, cell$n)
  test <- tail(rows, 2000)
  peer <- if (size == Inf) glm(y ~ x + arm, poisson, train) else MASS::glm.nb(y ~ x + arm, train)
  theta <- if (size == Inf) 1e12 else peer$theta
  own <- predict(sdist_trend(y ~ x + arm, train), test, "density")
  c(
    own = -mean(log(own)),
    peer = -mean(dnbinom(test$y, theta, mu = predict(peer, test, "response"), log = TRUE))
  )
})
show_table("Log score of counts over glm()'s", digits = 4, by_cell(cells, scores, function(x) {
  c(ratio = mean(x[, "own"]) / mean(x[, "peer"]), worst = max(x[, "own"] / x[, "peer"]))
}))
