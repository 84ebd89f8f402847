# Fits another family to a sample, through fitdistrplus.

fit_rival <- function(name, sample, env) {
  check_installed("fitdistrplus", "to fit a rival family")
  sample <- without_design(sample)
  if (!is.null(sample$rows)) {
    abort("fitdistrplus cannot fit ", quoted(name), " with sampling weights or delayed entry.")
  }
  rival_functions(name, env)
  check_size(sample$n, "The size of the sample for a rival", limits$resample)
  data <- as_user_data(repeated_records(sample))
  fit <- function() {
    if (sample$kind == "exact") {
      fitdistrplus::fitdist(data$left, name, custom.optim = scaled_optim)
    } else {
      fitdistrplus::fitdistcens(data, name, custom.optim = scaled_optim)
    }
  }
  # fitdistrplus prints the errors that it catches, and tries invalid parameters on purpose.
  utils::capture.output(result <- tryCatch(suppressWarnings(fit()), error = identity))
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
      abort("The function ", prefix, name, "() was not found. Attach the package that has it.")
  })
}
