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

# An estimate and its limits, to the decimal place that shows two digits of the shortest distance
# between them, or more or fewer as `digits` is above or below 4. A limit that is far beyond the
# others is rounded more, and a number near 0 keeps as many digits of its own. `error` stands in for
# that distance where there is only one limit and no estimate.
format_interval <- function(row, digits, error = NULL) {
  finite <- is.finite(row)
  # Beside one other number, a 0 is the bound of the variable and says nothing of precision.
  others <- row[finite & (row != 0 | length(row) > 2L)]
  nearest <- vapply(row, function(x) {
    gaps <- abs(others - x)
    min(gaps[gaps > 1e-12 * abs(x)], Inf, na.rm = TRUE)
  }, 0)
  shortest <- min(nearest[finite & row != 0], error, Inf)
  if (shortest == Inf || all(row[finite] == round(row[finite]) & abs(row[finite]) < 1e10)) {
    return(vapply(row, format, "", digits = digits + 2L, scientific = 5L))
  }
  resolved <- pmin(if (is.null(error)) pmax(shortest, nearest / 10) else shortest, abs(row))
  places <- max(digits - 2L, 1L) - 1 - floor(log10(resolved))
  # A zero that only fills a place saves no room, so there three digits are kept.
  places <- pmax(places, pmin(2 - floor(log10(abs(row))), 0))
  mapply(function(x, places) {
    if (!is.finite(x) || x == 0) {
      format(x)
    } else if (abs(x) < 1e-5 || abs(x) >= 1e10) {
      formatC(x, clamp(places + floor(log10(abs(x))), 1, 14), format = "e")
    } else {
      formatC(round(x, places), clamp(places, 0, 20), format = "f")
    }
  }, row, places)
}

# The same for each row of a matrix.
interval_rows <- function(table, digits) {
  text <- lapply(seq_len(nrow(table)), function(i) format_interval(table[i, ], digits))
  matrix(as.character(unlist(text)), ncol = ncol(table), byrow = TRUE, dimnames = dimnames(table))
}
