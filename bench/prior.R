# Derives the constants of the prior in R/auto.R, and checks them on packages of data that are left
# out. For docs/real-data.md.
#
# The loss of the arena is measured for each population at random constants around a first guess,
# on draws 5 and up. A quadratic surface through the mean loss of any set of populations then gives
# the best constants for that set.
source("bench/common.R")
source("bench/arena/arena.R")
core <- asNamespace("sdist")

listed <- read.csv("bench/arena/populations.csv")
populations <- read_populations("bench/arena/populations.csv")

# Signed data are few, so their prior is symmetric and has only two constants of its own.
guess <- c(
  weight = 0.85, skew = -0.08, gap = 0, weight_drift = -0.05, skew_drift = 0.25, gap_drift = 1.3,
  weight_scale = log(0.12), skew_scale = log(0.1), gap_scale = log(1.1),
  plain_weight = 0.83, plain_scale = log(0.14)
)
reach <- c(0.05, 0.04, 0.4, 0.08, 0.08, 0.6, 0.3, 0.3, 0.25, 0.05, 0.3)
signed <- 10:11

as_priors <- function(constants) {
  u <- unname(constants)
  list(
    logs = c(u[1:6], exp(u[7:9])),
    plain = c(u[10L], double(5L), exp(u[c(11L, 11L)]), exp(guess[["gap_scale"]]))
  )
}

# The samples of one population and size, ready for the core. The mean counts as a sixth level.
prepare <- function(population, n, draws) {
  truth <- c(quantile(population$x, arena_levels, type = 8), mean(population$x))
  least <- 0.01 * IQR(population$x, type = 8)
  samples <- lapply(draws, function(draw) {
    set.seed(population$id * 1000 + n + draw * 7919)
    sample(population$x, n, TRUE)
  })
  plain <- vapply(samples, \(x) abs(c(quantile(x, arena_levels, type = 8), mean(x)) - truth), truth)
  list(
    id = population$id, n = n, truth = truth, least = least, plain = rowMeans(plain) + least,
    fits = lapply(samples, fitsdist, "auto", refine = FALSE)
  )
}

cases_of <- function(draws) {
  unlist(recursive = FALSE, lapply(arena_sizes[1:4], function(n) {
    lapply(Filter(\(p) length(p$x) >= 6 * n, populations), prepare, n, draws)
  }))
}

log_loss <- function(case, priors, levels = 1:6) {
  errors <- vapply(case$fits, function(fit) {
    fit$prior <- priors[[if (core$is_logged(fit$bounds)) "logs" else "plain"]]
    fit$coefficients <- core$core_fit(fit$sample, fit)[names(coef(fit))]
    abs(c(core$at_fit("q", arena_levels, fit), core$at_fit("m", 1, fit)) - case$truth)
  }, case$truth)
  # One infinite mean must not decide the surface.
  mean(log((rowMeans(pmin(errors, 20 * case$plain)) + case$least) / case$plain)[levels])
}

# The prior hardly matters at n = 400.
cases <- Filter(\(case) case$n < 400, cases_of(5:12))
set.seed(1)
design <- matrix(runif(160 * length(guess), -1, 1), ncol = length(guess))
losses <- do.call(rbind, run_study("prior", grid_of(row = seq_len(nrow(design))), 1, 13, \(cell) {
  vapply(cases, log_loss, 0, as_priors(guess + reach * design[cell$row, ]))
}))

# The ridge keeps a constant near its guess where the data say little of it.
best_constants <- function(used) {
  loss <- rowMeans(losses[, used])
  terms <- function(u) {
    pairs <- function(v) tcrossprod(v)[upper.tri(diag(length(v)), diag = TRUE)]
    c(1, u, pairs(u[-signed]), pairs(u[signed]))
  }
  surface <- qr.solve(t(apply(design, 1L, terms)), loss)
  best <- optim(
    0 * guess, function(u) sum(surface * terms(u)) + 1e-3 * sum(u^2),
    method = "L-BFGS-B", lower = -1, upper = 1
  )
  guess + reach * best$par
}

package_of <- function(cases) listed$package[match(vapply(cases, `[[`, 0, "id"), listed$id)]
overall <- as_priors(best_constants(TRUE))
cat("The constants for R/auto.R:\n")
dput(lapply(overall, round, 2L))

reported <- cases_of(1:4)
left_out <- lapply(setNames(nm = unique(listed$package)), function(package) {
  as_priors(best_constants(package_of(cases) != package))
})
by_size <- function(loss) as.list(exp(tapply(loss, vapply(reported, `[[`, 0, "n"), mean)))
show_table("Error on draws 1 to 4", data.frame(
  Prior = c("from all packages", "from the other packages"),
  rbind(
    unlist(by_size(vapply(reported, log_loss, 0, overall, 1:5))),
    unlist(by_size(mapply(log_loss, reported, left_out[package_of(reported)], list(1:5))))
  ),
  check.names = FALSE
))
