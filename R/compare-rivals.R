# Fits another family to a sample, through fitdistrplus.

fit_rival <- function(name, sample, env) {
  check_installed("fitdistrplus", "to fit a rival family")
  if (name %in% c("loglogistic", "log-logistic")) name <- "llogis"
  sample <- without_design(sample)
  if (!is.null(sample$rows)) {
    abort("fitdistrplus cannot fit ", quoted(name), " with sampling weights or delayed entry.")
  }
  rival_functions(name, env)
  check_size(sample$n, "The size of the sample for a rival", maxima$resample)
  data <- as_user_data(repeated_records(sample))
  fit <- function(data, name) {
    if (sample$kind == "exact") {
      fitdistrplus::fitdist(data$left, name, custom.optim = scaled_optim)
    } else {
      fitdistrplus::fitdistcens(data, name, custom.optim = scaled_optim)
    }
  }
  rival <- function() if (name == "llogis") log_logistic_fit(data, fit) else fit(data, name)
  # fitdistrplus prints the errors that it catches, and tries invalid parameters on purpose.
  utils::capture.output(result <- tryCatch(suppressWarnings(rival()), error = identity))
  if (inherits(result, "error")) {
    abort(
      "fitdistrplus could not fit ", quoted(name), ": ",
      trimws(gsub("\\s+", " ", conditionMessage(result))),
      ". The data may lie outside its range; if not, pass a fit of your own with start values."
    )
  }
  result
}

# fitdistrplus's own steps suit parameters near 1, and fail on a rate of 0.001.
scaled_optim <- function(fn, par, ...) {
  par <- unlist(par)
  for (round in 1:2) {
    control <- list(
      parscale = pmax(abs(par), 1e-3 * min(abs(par[par != 0]))), reltol = 1e-12, maxit = 2000L
    )
    found <- stats::optim(par, fn, ..., control = control)
    par <- found$par
  }
  found
}

rival_functions <- function(name, env) {
  lapply(c(d = "d", p = "p", q = "q"), function(prefix) {
    get0(paste0(prefix, name), env, mode = "function") %||%
      (if (name == "llogis") log_logistic[[prefix]]) %||%
      abort("The function ", prefix, name, "() was not found. Attach the package that has it.")
  })
}

# Base R lacks this family. Its parameters are named as in the packages that have it.
log_logistic <- list(
  d = function(x, shape, scale, log = FALSE) {
    z <- log(pmax(x, 0) / scale)
    power <- if (shape == 1) 0 else (shape - 1) * z
    value <- log(shape / scale) + power + 2 * stats::plogis(-shape * z, log.p = TRUE)
    value[x < 0 | x == Inf] <- -Inf
    if (log) value else exp(value)
  },
  p = function(q, shape, scale, lower.tail = TRUE, log.p = FALSE) {
    stats::plogis(shape * log(pmax(q, 0) / scale), lower.tail = lower.tail, log.p = log.p)
  },
  q = function(p, shape, scale) scale * exp(stats::qlogis(p) / shape)
)

# fitdistrplus sees only attached functions, so it fits the logistic to the logs. They are moved to
# where both parameters are near 1, and the result is carried back.
log_logistic_fit <- function(data, fit) {
  if (any(data$right <= 0, na.rm = TRUE)) abort("values must be positive")
  logs <- log(replace(data, !is.na(data) & data <= 0, NA))
  spread <- stats::sd(unlist(logs), na.rm = TRUE)
  origin <- mean(unlist(logs), na.rm = TRUE) - spread
  result <- fit((logs[rowSums(!is.na(logs)) > 0L, ] - origin) / spread, "logis")
  found <- result$estimate
  estimate <- c(
    shape = 1 / (spread * found[["scale"]]), scale = exp(origin + spread * found[["location"]])
  )
  exact <- data$left[which(data$left == data$right)]
  loglik <- result$loglik - sum(log(spread * exact))
  if (inherits(result, "fitdist")) result$data <- data$left else result$censdata <- data
  replace(result, c("distname", "estimate", "n", "loglik", "aic", "bic"), list(
    "llogis", estimate, nrow(data), loglik, 4 - 2 * loglik, 2 * log(nrow(data)) - 2 * loglik
  ))
}
