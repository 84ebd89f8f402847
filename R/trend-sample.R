# The response of a trend as the automatic fit reads it.

# The stretch that each row stands for, where trend_response() has the value as it was written.
meant_response <- function(trend) trend$base$reading[["meant"]] %||% trend_response(trend)

likelihood_weights <- function(trend) trend$frame$weights * trend$base$reading$worth

# The sample that carries the design: the errors or the residuals, or the response until those are
# fitted.
design_sample <- function(trend) {
  base <- trend$base
  (base[["errors"]] %||% base[["residuals"]] %||% base$reading[["recording"]])$sample
}

trend_design <- function(trend) design_sample(trend)[["design"]]

# A matrix of the responses of some `rows`, in the form that read_data() gives.
response_data <- function(frame, y, rows = TRUE) {
  scheme <- frame$scheme
  columns <- if (identical(y[, "left"], y[, "right"])) {
    list(value = unname(y[, "left"]))
  } else {
    list(left = unname(y[, "left"]), right = unname(y[, "right"]))
  }
  if (any(y[, "entry"] > -Inf)) {
    # A row that was watched from the start entered below all the others.
    first <- min(y[is.finite(y)])
    columns <- list(left = y[, "left"], right = y[, "right"], entry = pmax(y[, "entry"], first))
  }
  columns$cluster <- scheme$cluster[rows]
  weights <- if (scheme$weight_type == "sampling" || any(frame$weights != 1)) frame$weights[rows]
  reading <- list(na.rm = FALSE, weight_type = scheme$weight_type, design = scheme$design)
  data_from_columns(columns, weights, reading)
}

# The stretch that each row stands for. A value on one of the `places` of masses stands for itself.
meant_rows <- function(trend, places) {
  y <- trend_response(trend)
  fit <- trend$base$reading$recording
  if (fit$step == 0 && length(places) == 0L && fit$sample$kind == "exact") {
    return(NULL)
  }
  meant <- meanings(fit)
  kind <- row_kinds(y[, "left"], y[, "right"], fit$sample)
  value <- meant$value[kind]
  ends <- cbind(meant$from[kind], meant$to[kind])
  exact <- which(!is.na(value))
  if (is_discrete(fit)) {
    ends[exact, ] <- round(value[exact]) + rep(c(-0.5, 0.5), each = length(exact))
  }
  heaped <- which(value %in% places)
  ends[heaped, ] <- value[heaped]
  y[, c("left", "right")] <- ends
  entered <- which(y[, "entry"] > -Inf)
  y[entered, "entry"] <- pmin(
    meant$entry[match(y[entered, "entry"], fit$sample$x)], y[entered, "left"]
  )
  y
}

# The same trend with only some of its rows, for a rough fit.
some_rows <- function(trend, rows) {
  of_rows <- function(x) {
    if (is.matrix(x)) design_rows(x, rows) else if (length(x) > 1L) x[rows] else x
  }
  fields <- intersect(c("y", "weights", "offset", "censored"), names(trend$frame))
  trend$frame[fields] <- lapply(trend$frame[fields], of_rows)
  trend$frame$designs <- lapply(trend$frame$designs, of_rows)
  trend$frame$scheme$cluster <- trend$frame$scheme$cluster[rows]
  trend$base$reading$meant <- of_rows(trend$base$reading[["meant"]])
  trend$base$unseen <- NULL
  trend
}
