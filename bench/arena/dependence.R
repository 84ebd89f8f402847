# Coverage when observations are not independent. A clustered population is sampled by whole
# clusters, and a series by stretches, so the population's own mean and quantiles are the truth.
dependence_levels <- c(0.1, 0.5, 0.9, 0.975)

read_dependent <- function(file) {
  rows <- read.csv(file)
  lapply(split(rows, seq_len(nrow(rows))), function(row) {
    env <- new.env()
    data(list = sub("pbcseq", "pbc", row$object), package = row$package, envir = env)
    found <- env[[row$object]]
    x <- as.numeric(if (row$column == ".") found else as.data.frame(found)[[row$column]])
    kept <- is.finite(x)
    clusters <- if (!is.null(row$cluster)) split(x[kept], found[[row$cluster]][kept], drop = TRUE)
    list(id = row$id, x = x[kept], clusters = clusters)
  })
}

# Autoregressions with three margins. The one with no correlation shows what `serial = TRUE` costs.
made_series <- function() {
  margins <- list(identity, exp, function(z) qweibull(pnorm(z), 0.9))
  cells <- expand.grid(rho = c(0, 0.5, 0.8), margin = seq_along(margins))
  lapply(seq_len(nrow(cells)), function(i) {
    set.seed(i)
    z <- stats::filter(rnorm(1e5, sd = sqrt(1 - cells$rho[i]^2)), cells$rho[i], "recursive")
    list(id = 900 + i, x = margins[[cells$margin[i]]](as.numeric(z)))
  })
}

# `size` counts clusters, or the values of a stretch.
dependent_sample <- function(pop, size) {
  if (is.null(pop$clusters)) {
    return(list(x = pop$x[sample.int(length(pop$x) - size, 1) + seq_len(size)]))
  }
  chosen <- sample(pop$clusters, size, TRUE)
  list(x = unlist(chosen, use.names = FALSE), cluster = rep(seq_len(size), lengths(chosen)))
}

# The yardstick, with no model: Student's interval on cluster totals, and Woodruff's for quantiles,
# as the package survey makes them. A series is cut into ten batches, which stand for clusters.
plain_limits <- function(x, cluster = NULL) {
  if (is.null(cluster)) cluster <- ceiling(10 * seq_along(x) / length(x))
  m <- length(unique(cluster))
  reach <- function(v) {
    error <- sqrt(m / (m - 1) * sum(rowsum(v - mean(v), cluster)^2)) / length(v)
    qt(0.975, m - 1) * error * c(-1, 1)
  }
  at <- function(p) quantile(x, pmin(pmax(p, 0), 1), type = 8, names = FALSE)
  rbind(mean(x) + reach(x), t(sapply(dependence_levels, \(p) at(p + reach(1 * (x <= at(p)))))))
}

# The percentage of 95% intervals that cover each quantity, and the interval score (width, plus 40
# times any miss) over the yardstick's, as a geometric mean over populations and quantities.
score_dependence <- function(pops, size, limits, draws = 1:20) {
  sums <- lapply(pops, function(pop) {
    truth <- c(mean(pop$x), quantile(pop$x, dependence_levels, type = 8, names = FALSE))
    slack <- c(0, rep(median(diff(sort(unique(pop$x)))) / 2, length(dependence_levels)))
    miss <- function(ends) pmax(ends[, 1] - truth - slack, truth - slack - ends[, 2], 0)
    loss <- function(ends) ends[, 2] - ends[, 1] + 40 * miss(ends) + 0.01 * sd(pop$x)
    Reduce(`+`, lapply(draws, function(draw) {
      set.seed(pop$id * 1000 + size + draw * 7919)
      s <- dependent_sample(pop, size)
      ends <- as.matrix(limits(s$x, s$cluster))
      cbind(hit = miss(ends) == 0, loss = loss(ends), plain = loss(plain_limits(s$x, s$cluster)))
    })) / length(draws)
  })
  covered <- 100 * rowMeans(sapply(sums, function(s) s[, "hit"]))
  score <- exp(mean(sapply(sums, function(s) log(s[, "loss"] / s[, "plain"]))))
  c(setNames(covered, c("mean", paste0(100 * dependence_levels, "%"))), score = score)
}
