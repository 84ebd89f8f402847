# Centile curves beside gamlss: their loss on held-out data, and their time. For docs/trends.md.
source("bench/common.R")
suppressMessages(library(gamlss))
options(sdist.threads = 1)
p <- c(0.03, 0.1, 0.5, 0.9, 0.97)

sets <- list(
  dbbmi = with(gamlss.data::dbbmi, data.frame(y = bmi, x = sqrt(age))),
  abdom = gamlss.data::abdom,
  rent99 = with(gamlss.data::rent99, data.frame(y = rent, x = area)),
  # These played no part in choosing any default.
  db = with(gamlss.data::db, data.frame(y = head, x = age^0.3)),
  grip = with(gamlss.data::grip, data.frame(y = grip, x = age)),
  GAGurine = with(MASS::GAGurine, data.frame(y = GAG, x = Age))
)

chart <- function(rows, shape = ~1) {
  sdist_trend(y ~ s(x), rows, ~ s(x), shape, family = "gs", bounds = c(0, Inf), method = "joint")
}

peer <- function(rows, shape = ~1) {
  do.call("gamlss", list(y ~ pb(x), ~ pb(x), shape, shape, "BCTo", data = rows, trace = FALSE))
}

own_fitter <- function(shape) {
  function(rows) {
    fit <- chart(rows, shape)
    function(new) predict(fit, new, p = p)
  }
}

# Each fits the rows, and returns a function that gives the centiles of new ones.
fitters <- list(
  sdist = own_fitter(~1), shaped = own_fitter(~ s(x)),
  auto = function(rows) {
    fit <- sdist_trend(y ~ s(x), rows, refine = FALSE)
    function(new) predict(fit, new, p = p)
  },
  gamlss = function(rows) {
    fit <- peer(rows)
    function(new) {
      capture.output(at <- predictAll(fit, new["x"], data = rows))
      sapply(p, qBCTo, at$mu, at$sigma, at$nu, at$tau)
    }
  }
)

pinball <- function(y, centiles) {
  miss <- y - centiles
  mean(miss * (rep(p, each = length(y)) - (miss < 0)))
}

# The processor's time, which other work on the machine disturbs least.
seconds_of <- function(code) system.time(code, gcFirst = FALSE)[["user.self"]]

# A row of the table, from `splits` samples of `size` rows to train on.
held_out <- function(name, size = min(1000, nrow(sets[[name]]) %/% 2), splits = 10) {
  rows <- sets[[name]]
  found <- sapply(seq_len(splits), simplify = "array", function(split) {
    set.seed(split)
    train <- sample(nrow(rows), size)
    suppressWarnings(sapply(fitters, function(fitter) {
      seconds <- seconds_of(centiles <- fitter(rows[train, ]))
      c(pinball(rows$y[-train], centiles(rows[-train, ])), seconds)
    }))
  })
  ratios <- t(found[1L, , ]) / found[1L, "gamlss", ]
  seconds <- apply(found[2L, , ], 1L, median)
  data.frame(
    Data = name, Rows = as.integer(size), Loss = mean(ratios[, "sdist"]),
    `Worst split` = max(ratios[, "sdist"]), `Loss, smooth shape` = mean(ratios[, "shaped"]),
    `Loss, automatic` = mean(ratios[, "auto"]), `automatic (s)` = seconds[["auto"]],
    `sdist (s)` = seconds[["sdist"]], `gamlss (s)` = seconds[["gamlss"]],
    `Times faster` = round(seconds[["gamlss"]] / seconds[["sdist"]], 1L), check.names = FALSE
  )
}

invisible(chart(sets$abdom)) # loads mgcv
show_table("Held-out loss over gamlss's, and time", digits = 4, rbind(
  do.call(rbind, lapply(names(sets), held_out)), held_out("dbbmi", 5000, 5)
))

whole <- list(
  `sdist, constant shape` = \() chart(sets$dbbmi),
  `sdist, smooth skew` = \() chart(sets$dbbmi, list(skew = ~ s(x))),
  `sdist, smooth shape` = \() chart(sets$dbbmi, ~ s(x)),
  `gamlss, constant shape` = \() peer(sets$dbbmi),
  `gamlss, smooth shape` = \() peer(sets$dbbmi, ~ pb(x))
)
show_table("All of dbbmi", digits = 5, do.call(rbind, Map(function(fitter, name) {
  seconds <- double(if (startsWith(name, "sdist")) 5L else 1L)
  for (turn in seq_along(seconds)) seconds[turn] <- seconds_of(fit <- suppressWarnings(fitter()))
  data.frame(Model = name, AIC = AIC(fit), Seconds = signif(median(seconds), 3L))
}, whole, names(whole))))

set.seed(1)
x <- runif(1e5)
rows <- data.frame(x, y = exp(2 + sin(3 * x) / 2 + exp(x / 2 - 2.5) * rgsdist(1e5, 0.8, 1.8, 0.9)))
fit <- chart(sets$dbbmi)
along <- data.frame(x = seq(0.2, 4.6, length.out = 200))
calls <- list(
  `fit, 1e4 rows` = \() chart(rows[1:1e4, ]), `fit, 1e5 rows` = \() chart(rows),
  `bands, dbbmi` = \() confint(fit, newdata = along, p = p),
  `100 replicates, dbbmi` = \() confint(fit, B = 100)
)
seconds <- vapply(calls, function(call) median(replicate(3L, seconds_of(call()))), 0)
show_table("Seconds", as.data.frame(t(seconds)))
