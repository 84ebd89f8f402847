skip_if_not_installed("survival")

# The steps between a fit and its draws. Cells are a table of ranges, each with its weight.
inspected <- function(fit, count = 0) {
  found <- cpp_inspect(draw_job(fit), count)
  ranges <- function(x) {
    stats::setNames(as.data.frame(matrix(x, ncol = 3, byrow = TRUE)), c("first", "last", "weight"))
  }
  size <- length(found[[5]])
  list(
    knots = found[[1]], seen = ranges(found[[2]]), cells = ranges(found[[3]]),
    precision = matrix(found[[4]], size), s = found[[5]], mode = found[[6]],
    scattered = matrix(found[[7]], size), size = size
  )
}

singles <- function(cells) cells$weight[cells$first == cells$last]

test_that("exact values are counted in the cells that the knots make", {
  x <- seeded(1, rgamma(300, 2))
  found <- inspected(automatic(x))
  expect_identical(range(found$knots), range(x))
  expect_each(singles(found$seen), c(0, hist(x, found$knots, plot = FALSE)$counts, 0))
  expect_each(found$seen$weight[found$seen$first < found$seen$last], -300)
})

test_that("a limit is a knot, and a point mass has its cell on the right side of it", {
  x <- c(qlnorm(ppoints(150)), rep(2, 50))
  limit <- rep(c(2, 1000), 100)
  found <- inspected(automatic(survival::Surv(pmin(x, limit), x <= limit)))
  heap <- match(2, found$knots) + 1
  expect_identical(singles(found$seen)[heap], 50)
  censored <- found$seen[found$seen$first < found$seen$last & found$seen$weight > 0, ]
  expect_each(unname(unlist(censored)), c(heap + 1, found$size, sum(x > limit)))
})

test_that("sampling weights shrink the counts to Kish's size, and late entry takes its range", {
  x <- qnorm(ppoints(100))
  weights <- rep(c(1, 4), 50)
  found <- inspected(automatic(x, weights = weights, weight_type = "sampling"))
  expect_each(sum(singles(found$seen)), sum(weights)^2 / sum(weights^2))
  times <- qexp(ppoints(200))
  entry <- ifelse(times > 1 & seq_along(times) %% 2 == 0, 1, 0)
  found <- inspected(automatic(survival::Surv(entry, times, times > 0)))
  late <- found$seen[found$seen$first > 1 & found$seen$weight < 0, ]
  expect_each(sum(late$weight), -sum(entry))
  expect_close(found$knots[max(late$first) - 1], 1, 0.1)
})

test_that("the tilt is the mode that a general optimiser finds", {
  for (fit in fits_of_every_kind()[c("exact", "heaped_survival", "inspected", "late_entry")]) {
    found <- inspected(fit)
    base <- found$mode * exp(-found$s)
    objective <- function(s) {
      below <- c(0, cumsum(base * exp(s)) / sum(base * exp(s)))
      sum(s * found$precision %*% s) / 2 -
        with(found$cells, sum(weight * log(below[last + 1] - below[first])))
    }
    best <- optim(0 * base, objective, method = "BFGS", control = list(reltol = 1e-12, maxit = 500))
    expect_close(objective(found$s), best$value, 1e-3)
    expect_close(found$mode, base * exp(best$par) / sum(base * exp(best$par)), 1e-3)
  }
})

test_that("where the data speak, the scatter is that of Dirichlet's distribution", {
  found <- inspected(automatic(seeded(1, rnorm(2000))), 4000)
  shares <- apply(proportions(found$scattered, 2), 2, cumsum)
  centre <- cumsum(found$mode)
  inner <- centre > 0.02 & centre < 0.98
  expect_close(rowMeans(shares), centre, 0.001)
  expect_close((apply(shares, 1, sd) / sqrt(centre * (1 - centre) / 2000))[inner], 1, 0.05)
  # A point mass of few observations is as skewed as a gamma variable.
  found <- inspected(automatic(c(double(4), qlnorm(ppoints(400)))), 4000)
  drawn <- proportions(found$scattered, 2)[1, ]
  expect_close(quantile(drawn, c(0.05, 0.5, 0.95)) / qbeta(c(0.05, 0.5, 0.95), 5, 402), 1, 0.06)
})

test_that("the scatter under censoring is Greenwood's", {
  rows <- seeded(1, data.frame(x = rweibull(3000, 1.5), end = runif(3000, 0, 2.5)))
  times <- with(rows, survival::Surv(pmin(x, end), x <= end))
  found <- inspected(automatic(times), 4000)
  spread <- apply(apply(proportions(found$scattered, 2), 2, cumsum), 1, sd)
  inner <- which(found$knots > 0.2 & found$knots < 1.5)
  greenwood <- summary(survival::survfit(times ~ 1), found$knots[inner])$std.err
  expect_close(spread[inner] / greenwood, 1, 0.07)
})
