# The response of a trend as the automatic fit reads it.

# What each row stands for, as trend_response() has what was written.
meant_response <- function(trend) trend$base$reading[["meant"]] %||% trend_response(trend)

likelihood_weights <- function(trend) trend$frame$weights * trend$base$reading$worth

# That of the errors or the residuals, or until they are fitted that of the response.
design_sample <- function(trend) {
  base <- trend$base
  (base[["errors"]] %||% base[["residuals"]] %||% base$reading[["recording"]])$sample
}

trend_design <- function(trend) design_sample(trend)[["design"]]

# What read_data() would give for a matrix of responses, which are those of the `rows`.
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

# What each row stands for. A value on one of `places` stands for itself.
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
