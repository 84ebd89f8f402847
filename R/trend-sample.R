# The response of a trend as the automatic fit reads it, and how its rows were drawn. An automatic
# trend keeps
#   marginal   the automatic fit of the response alone, which decides what each value stands for
#   meant      those stretches, as trend_response() has the written ones
#   scheme     the `weight_type`, and with a design the `cluster` of each row and that `design`
#   worth      the effective size of its errors, over their number

meant_response <- function(trend) trend[["meant"]] %||% trend_response(trend)

likelihood_weights <- function(trend) trend$weights * (trend[["worth"]] %||% 1)

is_sampled <- function(trend) identical(trend[["scheme"]]$weight_type, "sampling")

# That of the errors, or until they are fitted that of the response.
trend_design <- function(trend) (trend[["errors"]] %||% trend$marginal)$sample[["design"]]

# What formula_rows() read, for the rows that are left. `extras` has their labels.
read_scheme <- function(reading, extras, y, weights) {
  scheme <- reading$scheme
  if (!is.null(scheme)) {
    labels <- list(extras[["(cluster)"]], extras[["(strata)"]], extras[["(sizes)"]])
    reading$scheme[c("cluster", "strata", "sizes")] <- labels
  }
  read <- with_clusters(list(value = y), weights, reading)
  list(weight_type = reading$weight_type, cluster = read$columns$cluster, design = read$design)
}

# What read_data() would give for a matrix of responses, which are those of the `rows`.
response_data <- function(trend, y, rows = TRUE) {
  scheme <- trend[["scheme"]]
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
  weights <- if (is_sampled(trend) || any(trend$weights != 1)) trend$weights[rows]
  reading <- list(
    na.rm = FALSE, weight_type = scheme$weight_type %||% "frequency", design = scheme$design
  )
  data_from_columns(columns, weights, reading)
}

# What each row stands for. A value on one of `places` stands for itself.
meant_rows <- function(trend, places) {
  y <- trend_response(trend)
  fit <- trend$marginal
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

# What is left out in turn, as cpp_influence() takes it. A series has the blocks of its design.
trend_deletions <- function(trend, rows) {
  scheme <- trend$scheme
  design <- trend_design(trend)
  count <- if (is_sampled(trend)) rep(1, length(trend$y)) else trend$weights
  cluster <- if (isTRUE(design$serial)) {
    ceiling(cumsum(count) / sum(count) * design$clusters - 1e-9)
  } else if (!isTRUE(design$single) || all(count == 1)) {
    scheme$cluster
  }
  stratum <- if (!is.null(cluster)) scheme$design$stratum %||% rep(1L, max(cluster))
  list(
    weight = (likelihood_weights(trend) / count)[rows], count = count[rows],
    cluster = as.integer(cluster[rows]), stratum = as.integer(stratum)
  )
}

# The same trend with only some of its rows.
some_rows <- function(trend, rows) {
  part <- function(x) {
    if (is.matrix(x)) x[rows, , drop = FALSE] else if (length(x) > 1L) x[rows] else x
  }
  fields <- intersect(c("y", "weights", "offset", "censored", "meant"), names(trend))
  trend[fields] <- lapply(trend[fields], part)
  trend$designs <- lapply(trend$designs, part)
  trend$scheme$cluster <- trend$scheme$cluster[rows]
  trend
}
