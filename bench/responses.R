# Trends of counts and of ordered levels, beside glm() and polr(). The tables are
# for docs/automatic-trends.md.
source("bench/common.R")

made_rows <- function(n) {
  data.frame(x = runif(n), arm = gl(2, 1, n), t = exp(runif(n, log(0.1), log(300))))
}
# Large counts are taken as rounded measurements, so each gets the chance of its step.
own_score <- function(formula, train, test) {
  trend <- sdist_trend(formula, train)
  above <- function(step) {
    predict(trend, test, "probability", y = as.double(test$y) + step, lower.tail = FALSE)
  }
  -mean(log(above(-0.5) - above(0.5)))
}
ratios <- function(x) {
  c(ratio = mean(x[, "own"]) / mean(x[, "peer"]), worst = max(x[, "own"] / x[, "peer"]))
}

# The mean log score of 2,000 new rows, over that of the glm() of the true family.
cells <- grid_of(
  n = c(100L, 1000L), family = c("Poisson", "negative binomial"),
  mean = c("0.5", "3", "30", "exposure")
)
scores <- run_study("count-trends", cells, 20, 40, function(cell) {
  size <- if (cell$family == "Poisson") 1e12 else 2
  rows <- made_rows(cell$n + 2000)
  exposed <- cell$mean == "exposure"
  level <- if (exposed) rows$t else as.double(cell$mean)
  rows$y <- rnbinom(nrow(rows), size, mu = level * exp(1.5 * rows$x + 0.4 * (rows$arm == 2) - 1.05))
  formula <- if (exposed) y ~ x + arm + offset(log(t)) else y ~ x + arm
  train <- head(rows, cell$n)
  test <- tail(rows, 2000)
  peer <- if (size > 2) glm(formula, poisson, train) else MASS::glm.nb(formula, train)
  means <- predict(peer, test, "response")
  c(
    own = own_score(formula, train, test),
    peer = -mean(dnbinom(test$y, if (size > 2) size else peer$theta, mu = means, log = TRUE))
  )
})
show_table("Log score of counts over glm()'s", by_cell(cells, scores, ratios), 4)

level_scores <- function(formula, train, test) {
  shares <- predict(MASS::polr(formula, train), test, "probs")
  c(
    own = own_score(formula, train, test),
    peer = -mean(log(shares[cbind(seq_len(nrow(test)), as.integer(test$y))]))
  )
}
cells <- grid_of(n = c(100L, 1000L))
scores <- run_study("level-trends", cells, 20, 41, function(cell) {
  rows <- made_rows(cell$n + 2000)
  latent <- 3 * rows$x + (rows$arm == 2) + rlogis(nrow(rows))
  rows$y <- ordered(findInterval(latent, c(-1, 0, 1, 3)))
  level_scores(y ~ x + arm, head(rows, cell$n), tail(rows, 2000))
})
show_table("Log score of levels over polr()'s", by_cell(cells, scores, ratios), 4)

# Ten cross-validations with ten folds each.
tables <- list(
  housing = with(MASS::housing, data.frame(y = Sat, Infl, Type, Cont)[rep(1:72, Freq), ]),
  wine = with(ordinal::wine, data.frame(y = rating, temp, contact))
)
cells <- grid_of(table = names(tables))
scores <- run_study("level-tables", cells, 10, 42, function(cell) {
  rows <- tables[[cell$table]]
  fold <- sample(rep_len(1:10, nrow(rows)))
  rowMeans(sapply(1:10, \(i) level_scores(y ~ ., rows[fold != i, ], rows[fold == i, ])))
})
show_table("The same on real tables", by_cell(cells, scores, ratios), 4)

options(sdist.threads = 1)
data(dataCar, package = "insuranceData")
policies <- ~ factor(agecat) + area + offset(log(exposure))
jobs <- list(
  ships = list(
    incidents ~ type + factor(year) + factor(period) + offset(log(service)),
    subset(MASS::ships, service > 0)
  ),
  Insurance = list(Claims ~ District + Group + Age + offset(log(Holders)), MASS::Insurance),
  `dataCar, counts` = list(update(policies, numclaims ~ .), dataCar),
  `dataCar, costs` = list(update(policies, claimcst0 ~ .), dataCar)
)
found <- t(vapply(jobs, function(job) {
  trend <- sdist_trend(job[[1L]], job[[2L]])
  times <- time_calls(turns = 3, list(
    function() sdist_trend(job[[1L]], job[[2L]]),
    function() glm(job[[1L]], quasipoisson, job[[2L]])
  ))
  total <- sum(job[[2L]][[all.vars(job[[1L]])[1L]]])
  c(sum(predict(trend, type = "mean")) / total, times[1L], times[1L] / times[2L])
}, c(`Means over the total` = 0, Seconds = 0, `Times glm()'s` = 0)))
show_table("With an exposure", data.frame(Table = names(jobs), found, check.names = FALSE), 4)
