# One sample with two modes, as each kind of data. Each function takes the unit.
kinds_of_data <- function(n = 150) {
  draws <- seeded(11, list(
    x = rgamma(n, 12) * ifelse(runif(n) < 0.4, 0.25, 0.7), u = runif(n), v = runif(n)
  ))
  x <- draws$x
  u <- draws$u
  heaped <- ifelse(draws$v < 0.2, 6, x)
  surv <- survival::Surv
  list(
    exact = \(unit) list(x * unit),
    small = \(unit) list(x[1:8] * unit),
    negative = \(unit) list((x - 5) * unit),
    rounded = \(unit) list((round(x) + 0.5) * unit),
    zeros = \(unit) list(x * (u > 0.3) * unit),
    heaped = \(unit) list(heaped * unit),
    ceiling = \(unit) list(pmin(x, 10) * unit),
    bounded = \(unit) list(pmin(x, 10) * unit, bounds = c(0, 10 * unit)),
    non_detects = \(unit) list(surv(pmax(x, 4) * unit, x >= 4, type = "left")),
    survival = \(unit) list(surv(pmin(x, 20 * u) * unit, x <= 20 * u)),
    heaped_survival = \(unit) list(surv(pmin(heaped, 20 * u) * unit, heaped <= 20 * u)),
    late_entry = \(unit) list(surv(4 * u * unit, x * unit + 4 * u * unit * (x < 4 * u), x > 0)),
    inspected = \(unit) {
      right <- 3 * (u + ceiling(x / 3 - u))
      list(data.frame(left = pmax(right - 3, 0) * unit, right = right * unit))
    },
    binned = \(unit) list(hist(x * unit, c(0, 2, 3, 4, 6, 8, 10, 13, 30) * unit, plot = FALSE)),
    surveyed = \(unit) list(heaped * unit, weights = 1 + 5 * u, weight_type = "sampling")
  )
}

fit_kind <- function(kind, unit = 1, ...) do.call(automatic, c(kind(unit), list(...)))

# A fit of each of those kinds, and of counts.
fits_of_every_kind <- function(...) {
  counts <- seeded(12, rnbinom(120, 3, 0.5))
  c(lapply(kinds_of_data(), fit_kind, ...), list(
    counts = automatic(counts, ...),
    censored_counts = automatic(survival::Surv(pmin(counts, 6), counts <= 6), ...)
  ))
}
