# Trends of tables with missing covariates. The tables are for docs/automatic-trends.md. An argument
# sets the seed.
source("bench/common.R")
source("bench/arena/tables.R")

# Six covariates that are correlated. The last has no effect.
covariates <- function(n) {
  z <- matrix(rnorm(6 * n), n) + rnorm(n)
  data.frame(
    a = z[, 1], b = exp(z[, 2] / 2), c = pnorm(z[, 3]), arm = ifelse(z[, 4] > 0, "b", "a"),
    site = cut(z[, 5], c(-Inf, -1, 1, Inf), c("p", "q", "r")), idle = z[, 6]
  )
}
slopes <- c(a = 0.5, b = 0.4, c = 1, armb = 0.5, siteq = 0.3, siter = -0.3, idle = 0)
centre <- function(d) c(model.matrix(~., d)[, names(slopes)] %*% slopes)
responses <- list(
  weak = function(d) centre(d) + 2 * rnorm(nrow(d)),
  strong = function(d) centre(d) + 0.3 * rnorm(nrow(d)),
  factors = function(d) exp(centre(d) + 0.5 * rnorm(nrow(d))),
  counts = function(d) rpois(nrow(d), exp(centre(d) / 2)),
  bent = function(d) centre(d) + 0.3 * d$a^2 + 0.5 * rnorm(nrow(d))
)

# Where the gaps `follow` the data, those of each column follow the one before, if that is known.
with_gaps <- function(d, follow = FALSE) {
  chance <- 0.15
  for (name in setdiff(names(d), "y")) {
    x <- d[[name]]
    is.na(d[[name]]) <- runif(nrow(d)) < chance
    if (follow) chance <- ifelse(is.na(d[[name]]), 0.15, 0.3 * rank(x) / length(x))
  }
  d
}

held <- function(fit, new) {
  below <- predict(fit, new, "probability")
  from <- if (fit$base$link$discrete) predict(fit, new, "probability", y = new$y - 1) else below
  mean(abs(from + runif(nrow(new)) * (below - from) - 0.5) < 0.45)
}

judged <- function(train, new, follow) {
  train <- with_gaps(train, follow)
  fits <- list(sdist_trend(y ~ ., train, na.action = na.pass), sdist_trend(y ~ ., train))
  gapped <- with_gaps(new, follow)
  losses <- vapply(fits, \(fit) mean(log(pinball(new$y, predict(fit, new, p = table_levels)))), 0)
  list(fit = fits[[1L]], scores = c(
    Complete = 100 * held(fits[[1L]], new),
    Incomplete = 100 * held(fits[[1L]], gapped[!complete.cases(gapped), ]), Loss = -diff(losses)
  ))
}

seed <- as.integer(c(commandArgs(TRUE), 1)[1L])
cells <- grid_of(response = names(responses), n = c(300L, 1500L), follow = c(FALSE, TRUE))
cells <- cells[!cells$follow | cells$n == 300L, ]
results <- run_study(paste0("gaps-", seed), cells, 40, seed, function(cell) {
  made <- function(n) transform(rows <- covariates(n), y = responses[[cell$response]](rows))
  found <- judged(made(cell$n), made(1000), cell$follow)
  truth <- slopes / if (cell$response == "counts") 2 else 1
  ends <- confint(found$fit, paste0("location:", names(slopes)))
  covered <- ends[, 1L] <= truth & truth <= ends[, 2L]
  c(
    found$scores, Slopes = if (cell$response != "bent") 100 * mean(covered) else NA,
    Null = 100 * !covered[[7L]]
  )
})
summarised <- function(own) replace(colMeans(own), "Loss", exp(mean(own[, "Loss"])))
show_table("Made tables", by_cell(cells, results, summarised))

tables <- Filter(function(table) ncol(table$frame) == 7L, read_tables("bench/arena/wide.csv"))
real <- run_study(paste0("real-gaps-", seed), grid_of(table = seq_along(tables)), 1, seed, \(cell) {
  rows <- split_table(tables[[cell$table]], 400, seed)
  judged(rows$train, rows$test, FALSE)$scores
})
show_table("Real tables", data.frame(Tables = length(real), t(summarised(do.call(rbind, real)))))
