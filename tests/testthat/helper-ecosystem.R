# Rows with a response of each kind, and a trend of each, fitted when it is first asked for.
tool_rows <- withr::with_seed(11, {
  rows <- data.frame(x = runif(240, 0, 4), g = gl(3, 1, 240, letters[1:3]), id = gl(30, 8))
  centre <- 0.3 * rows$x + 0.3 * (rows$g == "b")
  rows$y <- 10 + 3 * centre + rnorm(240) * (1 + rows$x / 4)
  rows$size <- exp(centre + rnorm(240) / 2)
  rows$claim <- rows$size * rbinom(240, 1, plogis(0.5 + centre))
  rows$count <- rpois(240, 8 * exp(centre))
  end <- rexp(240, 1 / 10)
  rows$time <- pmin(rows$size, end)
  rows$event <- rows$size < end
  rows$visit <- rows$y + 2 * rnorm(30)[rows$id]
  rows
})

tool_calls <- alist(
  spread = jointly(y ~ x + g, tool_rows, scale = ~x),
  smooth = jointly(size ~ s(x, k = 5) + g, tool_rows, bounds = c(0, Inf)),
  mass = jointly(claim ~ x + g, tool_rows, bounds = c(0, Inf), mass = ~x),
  censored = jointly(survival::Surv(time, event) ~ x + g, tool_rows, bounds = c(0, Inf)),
  auto_smooth = sdist_trend(size ~ s(x, k = 5) + g, tool_rows),
  auto_mass = sdist_trend(claim ~ x + g, tool_rows),
  auto_count = sdist_trend(count ~ x + g, tool_rows),
  auto_censored = sdist_trend(survival::Surv(time, event) ~ x + g, tool_rows),
  auto_cluster = sdist_trend(visit ~ x + g, tool_rows, cluster = id)
)

tool_trend <- local({
  fitted <- list()
  function(kind) {
    for (package in c("mgcv", "survival")) testthat::skip_if_not_installed(package)
    if (is.null(fitted[[kind]])) fitted[[kind]] <<- eval(tool_calls[[kind]])
    fitted[[kind]]
  }
})

tool_grid <- data.frame(x = 3, g = factor(letters[1:3]))

# marginaleffects 1.0.0 uses an operator that base R has only from 4.4.
local_marginaleffects <- function(frame = parent.frame()) {
  testthat::skip_if_not_installed("marginaleffects")
  if (getRversion() < "4.4") {
    withr::local_environment(list2env(list(`%||%` = `%||%`)), .local_envir = frame)
  }
}
