# sdist_trend() by the joint method. The call that it keeps is a plain one, which update() can run.
jointly <- function(...) {
  call <- sys.call()
  call[[1L]] <- quote(sdist_trend)
  call$method <- "joint"
  eval(call, parent.frame())
}

automatic_trend_of <- function(formula, data, ...) {
  arguments <- as.list(substitute(list(...)))[-1L]
  do.call(sdist_trend, c(list(formula, data), arguments), envir = parent.frame())
}

# Rows with a number `x` and two arms, and the response that `draw(rows)` gives them.
trend_table <- function(n, draw, seed = 1) {
  seeded(seed, {
    rows <- data.frame(x = runif(n), arm = gl(2, 1, n, c("a", "b")))
    rows$y <- draw(rows)
    rows
  })
}

gamma_response <- function(rows) exp(rows$x + 0.3 * (rows$arm == "b")) * rgamma(nrow(rows), 2)

two_rows <- data.frame(x = c(0.2, 0.8), arm = factor("a", c("a", "b")))

# A trend for each kind of response and of design.
trends_of_every_kind <- function(n = 300) {
  rows <- trend_table(n, gamma_response)
  seeded(2, {
    rows$count <- rnbinom(n, 3, mu = exp(rows$x))
    rows$zeros <- rows$y * (runif(n) < plogis(3 * rows$x - 0.5))
    rows$heap <- ifelse(runif(n) < 0.3, 4, rows$y)
    rows$few <- 5 * findInterval(rows$y, c(2, 5))^2
    rows$end <- runif(n, 0, 15)
    rows$w <- runif(n, 1, 4)
    rows$events <- rpois(n, rows$w * exp(rows$x))
    rows$cost <- rgamma(n, 2 * rpois(n, 0.3 * rows$w * exp(rows$x)))
    rows$life <- ifelse(runif(n) < 0.3 + 0.3 * (rows$arm == "b"), Inf, rows$y)
    rows$limit <- sample(c(0.01, 1), n, TRUE)
  })
  rows$id <- (seq_len(n) + 4) %/% 5
  fit <- function(response, ...) {
    automatic_trend_of(stats::as.formula(paste(response, "~ x + arm")), rows, ...)
  }
  list(
    plain = fit("y"), signed = fit("I(y - 3)"), counts = fit("count"), zeros = fit("zeros"),
    walls = fit("pmin(pmax(y, 1), 8)"), heap = fit("heap"), few = fit("few"),
    rounded = fit("I(round(2 * y) / 2 + 10)"), skewed = fit("y", shape = ~x),
    lives = fit("survival::Surv(pmin(y, end), y < end)"),
    traces = fit("survival::Surv(pmax(y, 1), y > 1, type = 'left')"),
    weighted = automatic_trend_of(y ~ x + arm, rows, weights = rows$w, weight_type = "sampling"),
    clustered = automatic_trend_of(y ~ x + arm, rows, cluster = ~id),
    series = fit("y", serial = TRUE),
    rate = automatic_trend_of(events ~ x + arm + offset(log(w)), rows),
    amounts = automatic_trend_of(cost ~ x + arm + offset(log(w)), rows),
    ordered = fit("cut(y, c(0, 1, 2, 5, Inf), ordered_result = TRUE)"), yes = fit("I(y > 3)"),
    clustered_counts = automatic_trend_of(count ~ x + arm, rows, cluster = ~id),
    plateau = fit("survival::Surv(pmin(life, end + 10), life < end + 10)"),
    hidden_zeros = fit("ifelse(zeros < limit & limit == 1, '<1', zeros)"),
    unseen = fit("I(count * (arm == 'a'))")
  )
}
