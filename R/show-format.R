# Numbers as text, with the digits that they need.

# Each number by itself, so that one large value does not reformat the rest.
format_numbers <- function(x, digits) {
  text <- mapply(format, x, digits = pmin(digits, 15L))
  if (is.matrix(x)) matrix(as.character(text), nrow(x), ncol(x), dimnames = dimnames(x)) else text
}

row_table <- function(values, digits) {
  matrix(format_numbers(values, digits), 1L, dimnames = list("", names(values)))
}

# The extra digits that a number needs before a change of `resolved` shows in them.
extra_digits <- function(value, resolved) {
  extra <- ceiling(log10(abs(value) / resolved))
  ifelse(is.finite(extra), pmax(extra, 0), 0)
}

# g and h must differ, and a location must show changes small against the spread.
parameter_digits <- function(fit, digits) {
  theta <- fit$coefficients
  shape <- max(digits, extra_digits(max(abs(theta[1:2])), theta[["h"]] - theta[["g"]]) + 2)
  places <- c(g = shape, h = shape, gamma = digits, alpha = digits)
  unname(c(places, x0 = location_digits(inner_fit(fit), digits))[names(theta)])
}

location_digits <- function(fit, digits) {
  quartiles <- at_fit("q", c(0.25, 0.5, 0.75), fit)
  digits + extra_digits(quartiles[2L], 10 * (quartiles[3L] - quartiles[1L]))
}

parameter_table <- function(fit, digits) row_table(fit$coefficients, parameter_digits(fit, digits))

# An estimate and its limits, to one decimal place. That place shows two digits of the shortest
# distance between them, or one fewer or more as `digits` is below or above 4. A number far smaller
# than that distance keeps as many digits of its own.
format_interval <- function(row, digits) {
  finite <- unique(row[is.finite(row)])
  gaps <- diff(sort(finite))
  if (length(gaps) == 0L) {
    return(vapply(row, format, "", digits = digits + 3L))
  }
  wanted <- max(digits - 2L, 1L)
  places <- wanted - 1 - floor(log10(pmin(min(gaps), ifelse(row == 0, Inf, abs(row)))))
  mapply(function(x, places) {
    if (!is.finite(x) || x == round(x) && abs(x) < 1e7 && all(finite == round(finite))) {
      return(format(x, scientific = FALSE))
    }
    if (x != 0 && (abs(x) < 1e-5 || abs(x) >= 1e10)) {
      return(formatC(x, clamp(places + floor(log10(abs(x))), 1, 14), format = "e"))
    }
    if (x == 0) "0" else formatC(x, clamp(places, 0, 20), format = "f")
  }, row, places)
}
