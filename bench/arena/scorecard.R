# A fixed set of problems on which to compare two versions of the refinement and the draws. Its
# seeds are used by no reported figure. A problem has the `arguments` of a fit, what is `asked`, and
# the `truth` of each quantity as two columns. Problems of one `unit` share a population.
for (file in c("arena", "recorded", "calibration", "open")) {
  source(file.path("bench/arena", paste0(file, ".R")))
}

problem <- function(group, unit, arguments, asked, truth, floor = 0) {
  list(
    group = group, unit = paste(group, unit), arguments = arguments, asked = asked,
    truth = matrix(truth, length(unlist(asked)), 2L), floor = floor
  )
}

each_row <- function(cells, f) do.call(c, do.call(Map, c(f, cells)))

column_problems <- function(pops) {
  each_row(expand.grid(i = seq_along(pops), n = arena_sizes), function(i, n) {
    x <- pops[[i]]$x
    truth <- rbind(mean(x), true_cells(x))
    replicate(if (length(x) >= 6 * n) 3L else 0L, simplify = FALSE, problem(
      if (n < 100) "small" else "large", paste(i, n), list(sample(x, n, TRUE)),
      list("mean", arena_levels), truth, 0.01 * IQR(x, type = 8) + 1e-4 * sd(x)
    ))
  })
}

tie_problems <- function(pops) {
  cells <- expand.grid(i = seq_along(pops), kind = seq_along(recordings), n = c(60, 600))
  each_row(cells, function(i, kind, n) {
    x <- pops[[i]]$x
    seen <- recordings[[kind]](sample(x, n, TRUE), \(p) quantile(x, p, type = 1, names = FALSE))
    at <- thresholds(x, seen$shown)
    truth <- vapply(at, function(t) mean(x > t), 0)
    if (length(at) > 0L) {
      list(problem("ties", paste(kind, n), list(seen$sample), list(NULL, NULL, at), truth))
    }
  })
}

kind_problems <- function() {
  every <- c(kinds, further_kinds)
  each_row(expand.grid(law = seq_along(laws), kind = seq_along(every)), function(law, kind) {
    values <- sort(laws[[law]](1e6))
    q <- function(p) values[ceiling(p * 1e6)]
    draw <- function(n) every[[kind]]$truth(laws[[law]](n), q)
    all <- draw(1e6)
    at <- quantile(all, 0.93, type = 1, names = FALSE) * 0.999
    truth <- c(mean(all), quantile(all, c(0.5, 0.9), type = 1), mean(all > at))
    hidden <- grepl("limit|survival|entry|inspection|binned", names(every)[kind])
    group <- if (hidden) "censored" else if (grepl("survey", names(every)[kind])) "weighted"
    runs <- if (is.null(group)) c(6, 1) else c(18, 4)
    lapply(rep(c(40, 600), runs), function(n) {
      problem(
        group %||% "masses", paste(law, kind, n), every[[kind]]$observe(draw, n, q),
        list("mean", c(0.5, 0.9), at), truth, 0.003
      )
    })
  })
}

made_problems <- function() {
  many <- function(runs, ...) {
    call <- substitute(problem(...))
    env <- parent.frame()
    lapply(seq_len(runs), function(i) eval(call, env))
  }
  gev <- function(p) ((-log(p))^-0.2 - 1) / 0.2
  far <- c(0.001, 0.01, 0.25, 0.5, 0.99, 0.999)
  mixed <- vapply(far, \(p) uniroot(\(x) (pnorm(x) + pnorm(x, 4)) / 2 - p, c(-9, 9))$root, 0)
  c(
    each_row(open_cases$modes$cells, function(apart, modes, origin) {
      centres <- origin + apart * (seq_len(modes) - 1)
      many(
        25, "modes", paste(apart, modes), list(rnorm(100, sample(centres, 100, TRUE))),
        list(NULL, c(0.01, 0.99)), range(centres) + c(1, -1) * qnorm(0.01 * modes)
      )
    }),
    each_row(open_cases$life$cells, function(law, failed, n) {
      end <- lives[[law]]$q(failed)
      observe <- function(life) list(survival::Surv(pmin(life, end), life < end))
      many(
        8, "life", paste(law, failed, n), observe(lives[[law]]$q(runif(n))), list("mean", 0.5),
        c(lives[[law]]$mean, lives[[law]]$q(0.5))
      )
    }),
    many(100, "tails", "Pareto", list(runif(200)^-0.5), list("mean", 0.999), c(2, sqrt(1000))),
    many(30, "tails", "no mean", list(runif(1000)^-1.25), list(NULL, 0.9999), 1e5),
    many(100, "tails", "GEV", list(gev(runif(65))), list(NULL, 0.99), gev(0.99)),
    many(100, "tails", "lognormal", list(rlnorm(30, 0, 2)), list("mean"), exp(2)),
    many(
      60, "tails", "outlier", list(c(rnorm(100), 10^runif(1, 1, 4))), list(NULL, c(0.5, 0.95)),
      qnorm(c(0.5, 0.95) * 1.01)
    ),
    many(
      20, "huge", "narrow", list(rnorm(3000, 50 * sample(3, 3000, TRUE))), list(NULL, c(0.4, 0.6)),
      100 + qnorm(c(0.2, 0.8))
    ),
    many(
      200, "series", "autoregression",
      list(exp(c(stats::arima.sim(list(ar = 0.8), 100, sd = 0.6))), serial = TRUE),
      list(NULL, c(0.9, 0.975)), qlnorm(c(0.9, 0.975))
    ),
    many(10, "huge", "modes", list(rnorm(5e4, 4 * (runif(5e4) < 0.5))), list(NULL, far), mixed),
    many(10, "huge", "Pareto", list(runif(5e4)^-0.5), list(NULL, far), (1 - far)^-0.5)
  )
}

`%||%` <- function(x, y) if (is.null(x)) y else x

scorecard_problems <- function() {
  set.seed(101)
  pops <- lapply(paste0("bench/arena/", c("unscreened", "coarse"), ".csv"), read_populations)
  c(column_problems(pops[[1L]]), tie_problems(pops[[2L]]), kind_problems(), made_problems())
}

# A row for each quantity, from 1,000 draws.
solve_problems <- function(problems) {
  own <- asNamespace("sdist")
  do.call(rbind, lapply(problems, function(problem) {
    found <- tryCatch(error = function(e) matrix(NA, nrow(problem$truth), 3L), {
      fit <- suppressWarnings(do.call(sdist::fitsdist, c(problem$arguments, method = "auto")))
      request <- do.call(own$new_request, c(list(fit), problem$asked))
      ends <- own$drawn_values(list(fit), list(request), 1000L, c(0.025, 0.975))[[1L]]
      cbind(c(own$estimates_of(request, fit)), t(ends))
    })
    off <- function(from, to) pmax(problem$truth[, 1L] - to, from - problem$truth[, 2L], 0)
    miss <- off(found[, 2L], found[, 3L])
    cbind(
      error = off(found[, 1L], found[, 1L]) + problem$floor, covered = miss < 1e-9,
      score = found[, 3L] - found[, 2L] + 40 * miss + problem$floor
    )
  }))
}

# For each group: the percentage of limits that hold, and the percentages by which the error and the
# interval score exceed those in `base`, as geometric means over units and quantities.
compare_solutions <- function(problems, found, base) {
  field <- function(name) unlist(lapply(problems, \(p) rep(p[[name]], nrow(p$truth))))
  quantity <- unlist(lapply(problems, \(p) seq_len(nrow(p$truth))))
  usable <- complete.cases(found, base)
  t(sapply(split(which(usable), field("group")[usable]), function(rows) {
    unit <- paste(field("unit"), quantity)[rows]
    excess <- function(name) {
      total <- function(x) rowsum(pmin(x[rows, name], 1e100), unit)
      100 * (exp(mean(log(total(found) / total(base)))) - 1)
    }
    c(error = excess("error"), covered = 100 * mean(found[rows, 2L]), score = excess("score"))
  }))
}
