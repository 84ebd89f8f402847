# Questions that the data leave open. Each case makes one sample, and says for each of its questions
# whether the 95% limits hold the truth.
holds <- function(found, truth) found$lower <= truth & truth <= found$upper

# 100 values from modes of unit spread, on the log scale or, with an `origin` of 0, as they are.
far_modes <- function(apart, modes, origin) {
  centres <- origin + apart * (seq_len(modes) - 1)
  cdf <- function(x) mean(pnorm(x, centres))
  fit <- sdist::fitsdist(rnorm(100, sample(centres, 100, TRUE)), "auto")
  truth <- range(centres) + c(1, -1) * qnorm(0.01 * modes)
  limit <- sdist::sdist_tolerance(fit, 0.99, side = "upper")
  c(
    setNames(holds(sdist::sdist_estimate(fit, probs = c(0.01, 0.99)), truth), c("1%", "99%")),
    tolerance = cdf(limit$upper) >= 0.99
  )
}

lives <- c(
  lapply(c(`Weibull 0.7` = 0.7, `Weibull 1.5` = 1.5, `Weibull 4` = 4), function(shape) {
    list(q = \(p) qweibull(p, shape, 1000), mean = 1000 * gamma(1 + 1 / shape))
  }),
  lapply(c(`lognormal 0.5` = 0.5, `lognormal 1.5` = 1.5), function(sdlog) {
    list(q = \(p) qlnorm(p, 7, sdlog), mean = exp(7 + sdlog^2 / 2))
  })
)

# A test that stops when the share `failed` is expected to have failed, and in which some unit did.
life_test <- function(law, failed, n) {
  end <- lives[[law]]$q(failed)
  repeat {
    life <- lives[[law]]$q(runif(n))
    if (any(life < end)) break
  }
  fit <- sdist::fitsdist(survival::Surv(pmin(life, end), life < end), "auto")
  found <- suppressMessages(sdist::sdist_estimate(fit, "mean", probs = 0.5))
  setNames(holds(found, c(lives[[law]]$mean, lives[[law]]$q(0.5))), c("mean", "median"))
}

# Every interval holds the stretch from 20 to 200, in which the values lie as a beta law does.
overlapping <- function(shape1, shape2, n) {
  p <- c(0.05, 0.5, 0.95)
  fit <- sdist::fitsdist(data.frame(left = runif(n, 1, 20), right = runif(n, 200, 900)), "auto")
  found <- suppressMessages(sdist::sdist_estimate(fit, probs = p))
  setNames(holds(found, 20 + 180 * qbeta(p, shape1, shape2)), c("5%", "50%", "95%"))
}

# Normal values that all happen to be positive, though the share `below` is not.
all_positive <- function(below, n) {
  fit <- sdist::fitsdist(qnorm(runif(n, below, 1), -qnorm(below)), "auto")
  c(share = holds(sdist::sdist_estimate(fit, exceed = 0), 1 - below))
}

open_cases <- list(
  modes = list(
    run = far_modes, cells = expand.grid(apart = c(6, 20, 1000), modes = 2:3, origin = c(0, 100))
  ),
  life = list(run = life_test, cells = expand.grid(
    law = names(lives), failed = c(0.01, 0.05, 0.2), n = c(300, 3000), stringsAsFactors = FALSE
  )),
  overlap = list(
    run = overlapping, cells = expand.grid(shape1 = c(1, 20), shape2 = c(1, 20), n = c(15, 200))
  ),
  bound = list(
    run = all_positive, cells = data.frame(below = c(0.02, 0.1, 0.02), n = c(12, 12, 100))
  )
)
