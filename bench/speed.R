# Fits and bootstraps, each as a ratio to a peer in this run. For docs/speed.md. Run it on an idle
# machine.
source("bench/common.R")
options(sdist.threads = 1)
set.seed(1)

rows <- list()
# The number of calls depends on the machine, so they must not move the seed of the later samples.
compare <- function(work, peer, ours, theirs, faster = FALSE, per = c(1, 1), ...) {
  seconds <- withr::with_preserve_seed(time_calls(list(ours, theirs), ...)) / per
  ratio <- signif(if (faster) seconds[2L] / seconds[1L] else seconds[1L] / seconds[2L], 3L)
  rows[[length(rows) + 1L]] <<- data.frame(
    Work = work, Peer = peer, `sdist (ms)` = 1e3 * seconds[1L], `Peer (ms)` = 1e3 * seconds[2L],
    Ratio = paste0(ratio, if (faster) "x faster" else "x the time"), check.names = FALSE
  )
}

compare("r, 1e6 values", "`rlogis`", \() rsdist(1e6, 0.5, 1.6), \() rlogis(1e6))

u <- runif(1e5)
g <- runif(1e5, -0.5, 1.5)
h <- g + exp(runif(1e5, log(0.1), log(10)))
x <- qsdist(u, g, h)
shape <- runif(1e5, 0.5, 10)
compare("q, 1e5 shapes", "`qgamma`", \() qsdist(u, g, h), \() qgamma(u, shape))
compare("p, 1e5 shapes", "`qgamma`", \() psdist(x, g, h), \() qgamma(u, shape))
compare("d, 1e5 shapes", "`qgamma`", \() dsdist(x, g, h), \() qgamma(u, shape))

# Weibull samples, so that the peer has the model on its side.
samples <- replicate(20, rweibull(100, 2, 3), simplify = FALSE)
on_each <- function(f, ..., over = samples) function() lapply(over, f, ...)
for (method in c("cvm", "ks")) {
  peer <- function(x) {
    fitdistrplus::fitdist(x, "weibull", method = "mge", gof = c(cvm = "CvM", ks = "KS")[[method]])
  }
  compare(
    paste0("fit, n = 100, ", method), "`fitdist`, mge", on_each(fitsdist, method), on_each(peer),
    faster = TRUE, per = c(20, 20)
  )
  compare(
    paste0("one replicate, ", method), "`bootdist`",
    on_each(bootsdist, 200, over = lapply(samples[1:5], fitsdist, method)),
    on_each(fitdistrplus::bootdist, "nonparam", 20, over = lapply(samples[1:5], peer)),
    faster = TRUE, per = c(1000, 100), turns = 4
  )
}
compare(
  "fit, n = 100, mle", "`fitdist`, mle", on_each(fitsdist, "mle"),
  on_each(fitdistrplus::fitdist, "weibull"),
  faster = TRUE, per = c(20, 20)
)

five_fits <- function(x) {
  lapply(c("norm", "logis", "lnorm", "gamma", "weibull"), fitdistrplus::fitdist, data = x)
}
compare(
  "fit, n = 100, auto", "`fitdist`, five families", on_each(fitsdist, "auto"), on_each(five_fits),
  faster = TRUE, per = c(20, 20)
)
p <- c(0.01, 0.05, 0.5, 0.95, 0.99)
compare(
  "auto, with intervals", "`fitdist` and `bootdist`",
  on_each(\(x) sdist_estimate(fitsdist(x, "auto"), probs = p)),
  \() quantile(fitdistrplus::bootdist(fitdistrplus::fitdist(samples[[1L]], "weibull")), probs = p),
  faster = TRUE, per = c(20, 1), turns = 3
)
groups <- fitsdist(y ~ g, data.frame(y = rweibull(2e4, 2, 3), g = 1:200), "auto")
on_threads <- function(threads, f) \() withr::with_options(list(sdist.threads = threads), f())
limits <- function() sdist_estimate(groups)
compare(
  "limits for 200 groups, two threads", "one thread", on_threads(2, limits), on_threads(1, limits),
  faster = TRUE
)
compare(
  "limits for 1e5 probabilities", "1e4", \() confint(groups[[1L]], probs = ppoints(1e5)),
  \() confint(groups[[1L]], probs = ppoints(1e4)), turns = 1
)
refined <- fitsdist(faithful$waiting - 70, "auto")
plain <- update(refined, refine = FALSE)
x <- qsdist(u, refined)
compare("d, 1e5 values, refined", "unrefined", \() dsdist(x, refined), \() dsdist(x, plain))
compare("p, 1e5 values, refined", "unrefined", \() psdist(x, refined), \() psdist(x, plain))
compare("q, 1e5 values, refined", "unrefined", \() qsdist(u, refined), \() qsdist(u, plain))
mixed <- two_normals(1e6)
automatic <- function(x, ...) function() fitsdist(x, "auto", ...)
compare("fit, n = 1e6, auto", "unrefined", automatic(mixed), automatic(mixed, refine = FALSE))
compare("fit, n = 1e6, auto", "n = 1e5", automatic(mixed), automatic(mixed[1:1e5]))
for (method in c("cvm", "mle")) {
  compare(
    paste0("generalised fit, n = 100, ", method), "the S fit",
    on_each(fitsdist, method, family = "gs"), on_each(fitsdist, method), per = c(20, 20)
  )
}

fit <- fitsdist(samples[[1L]])
replicates <- function() bootsdist(fit, 3999)
compare(
  "3,999 replicates, two threads", "one thread", on_threads(2, replicates),
  on_threads(1, replicates), faster = TRUE
)

large <- rsdist(1e6, 0.5, 1.6)
tenth <- large[1:1e5]
distances <- c("cvm", "ks", "kuiper", "watson", "ad")
for (method in distances) {
  compare(
    paste0("fit, n = 1e6, ", method), "n = 1e5", \() fitsdist(large, method),
    \() fitsdist(tenth, method),
    turns = 4
  )
}
huge <- rsdist(1e7, 0.5, 1.6)
fit <- fitsdist(huge)
compare("summary, n = 1e7", "the fit", \() summary(fit), \() fitsdist(huge), turns = 2)
rm(huge, fit)
show_table("Speed", do.call(rbind, rows))

if (file.exists("/proc/self/status")) {
  megabytes <- sapply(distances, function(method) extra_megabytes(sdist::fitsdist, large, method))
  show_table("Extra memory at n = 1e6 (MB)", as.data.frame(t(megabytes)))
}

# The differential equation, solved outward from x0 inside optim(), from the logistic shape.
by_hand <- function(x) {
  x <- sort(x)
  targets <- (seq_along(x) - 0.5) / length(x)
  slope <- function(t, p, theta) {
    p <- min(max(p, 1e-12), 1)
    list(theta[3L] * (p^theta[1L] - p^theta[2L]))
  }
  side <- function(at, theta) {
    if (length(at) > 0L) deSolve::ode(0.5, c(theta[4L], at), slope, theta)[-1L, 2L]
  }
  optim(c(1, 2, 1.8 / sd(x), median(x)), function(theta) {
    if (theta[2L] <= theta[1L] || theta[3L] <= 0) {
      return(Inf)
    }
    p <- c(rev(side(rev(x[x < theta[4L]]), theta)), side(x[x >= theta[4L]], theta))
    if (length(p) == length(x) && p[1L] >= 0) sum((p - targets)^2) + 1 / 12 / length(x) else Inf
  })$value
}
hand <- vapply(samples[1:10], function(x) {
  seconds <- system.time(capture.output(value <- suppressWarnings(by_hand(x))))[["elapsed"]]
  c(seconds / time_calls(list(\() fitsdist(x), \() 0), 3, 0.01)[1L], value / fitsdist(x)$distance)
}, double(2L))
show_table("deSolve inside optim, over sdist, on 10 samples", data.frame(
  Ratio = c("time", "distance reached"), least = apply(hand, 1L, min),
  median = apply(hand, 1L, median), most = apply(hand, 1L, max)
), 4)
