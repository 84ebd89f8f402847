# The survival curves of a trend, beside those of the data. The help is in plot-trend.R.

# A fitted curve is the average of at most so many rows.
most_averaged <- 1000L

survival_panels <- function(trend, along, chart) {
  at <- read_at(chart$at, trend, chart$exclude)
  idle <- idle_covariates(trend, chart$exclude)
  check_not_held(at, along, "makes the groups")
  groups <- survival_groups(trend, along, c(names(at), idle))
  y <- trend_response(trend)
  late <- any(y[, "entry"] > -Inf)
  if (late && !is.null(chart$level)) {
    abort("Survival curves have no `bands` under delayed entry. Use `which = \"centiles\"`.")
  }
  chart$log <- chart$log %||% if (has_wide_response(trend) && !is_followed_up(trend)) "x" else ""
  chart$ends <- survival_ends(trend, grepl("x", chart$log))
  varied <- varied_names(at)
  panes <- lapply(seq_len(nrow(at)), function(i) {
    values <- as.list(at[i, , drop = FALSE])
    rows <- rows_with_levels(trend, values)
    if (length(rows) == 0L) abort("No row has ", in_words(described_values(values)), ".")
    main <- toString(described_values(values[varied], " "))
    group_curves_panel(trend, split(rows, groups$band[rows]), values, chart, main, groups$along)
  })
  numbers <- vapply(names(at), is_continuous, NA, trend$frame)
  averaged <- setdiff(names(trend$frame$covariates), c(names(at), idle))
  with_caption(panes, c(
    paste0(
      "Thick curves are fitted", if (length(averaged) > 0L) " averages over the rows",
      ". Thin steps are ", if (is_followed_up(trend)) "Kaplan-Meier" else "Turnbull", " estimates."
    ),
    held_note(at[1L, setdiff(names(at), varied), drop = FALSE]),
    exclusion_notes(trend, chart$exclude),
    if (any(numbers) || !is.null(chart$exclude)) "The data are adjusted to match.",
    if (late) "Each curve starts at the first entry of its group."
  ))
}

# The groups of rows that get a curve each, as covariate_bands() gives them. By default they follow
# the first covariate that has few values.
survival_groups <- function(trend, along, without) {
  free <- setdiff(names(trend$frame$covariates), without)
  continuous <- vapply(free, is_continuous, NA, trend$frame)
  most <- ifelse(continuous, 2L, length(series_colours))
  few <- distinct_counts(trend$frame$covariates[free]) <= most
  if (is.null(along) && !any(few | continuous)) {
    return(list(band = factor(rep("all", length(trend$frame$y)))))
  }
  along <- chart_axis(trend, along %||% if (any(few)) free[few][1L], without)$along
  if (along %in% free[few]) {
    return(list(band = factor(trend$frame$covariates[[along]]), along = along))
  }
  if (along %in% free[!continuous]) {
    abort(quoted(along), " has too many levels for a curve each. Choose some with `at`.")
  }
  covariate_bands(trend, along, 3L)
}

# The axis runs from 0, where that is near, to the end of the follow-up.
survival_ends <- function(trend, logged) {
  values <- trend_response(trend)[, 1:2]
  if (logged && trend_bounds(trend)[1L] != 0) check_positive(trend$frame$y, trend$frame$label)
  ends <- range(values[values > 0 | !logged], finite = TRUE)
  if (!logged && ends[1L] >= 0 && ends[1L] < diff(ends)) ends[1L] <- 0
  ends
}

group_curves_panel <- function(trend, groups, values, chart, main, along) {
  logged <- grepl("x", chart$log)
  layers <- Map(function(rows, name, series) {
    if (length(rows) == 0L) {
      return(NULL)
    }
    y <- adjusted_response(trend, rows, values, chart$exclude)
    sample <- plain_sample(trend, y, rows)
    last <- min(max(y[, 1:2][is.finite(y[, 1:2])]), chart$ends[2L])
    x <- along_axis(chart$ends, logged, 201L)
    x <- x[x >= min(y[, "entry"]) & x <= max(last, x[2L])]
    fitted <- average_survival(trend, rows, y, values, chart$exclude, x)
    list(
      band = if (!is.null(chart$level)) survival_band(trend, rows, values, chart, x, series),
      steps = observed_survival(sample, series, c(x[1L], last)),
      line = layer("line", x, fitted, series = series, label = if (!is.null(along)) name)
    )
  }, groups, names(groups), seq_along(groups))
  each <- function(name) unname(lapply(layers, `[[`, name))
  with_free_corner(panel(
    c(each("band"), flattened(each("steps")), each("line")), main, trend$frame$label,
    if (is_followed_up(trend)) "Survival" else "Probability of exceeding",
    with_margin(chart$ends, logged, 0.02),
    if (grepl("y", chart$log)) c(0.2 / trend$frame$n, 1.2) else probability_range,
    log = chart$log, legend_title = along
  ))
}

# The steps stop where their group does, and have no marks for censoring, which would bury them.
observed_survival <- function(sample, series, ends) {
  steps <- plotted_curve(strict_nondetects(sample))
  layers <- step_layers(list(sample = sample, steps = steps, series = series), function(p) 1 - p)
  lapply(Filter(function(layer) any(layer$kind %in% c("line", "boxes")), layers), function(layer) {
    if (layer$kind == "boxes") layer$data <- layer$data[is.finite(layer$data$x + layer$data$x2), ]
    unknown <- layer$data$x == Inf | (layer$data$x == -Inf & steps$from[1L] == -Inf)
    layer$data$y[which(unknown)] <- NA
    layer$data[c("x", "x2")] <- lapply(layer$data[c("x", "x2")], clamp, ends[1L], ends[2L])
    if (nrow(layer$data) > 0L) layer
  })
}

# Places among `weights`, each as often as its weight asks, for rows whose weights are `like`.
matched_rows <- function(weights, like) {
  findInterval((cumsum(like) - like / 2) / sum(like), cumsum(weights) / sum(weights)) + 1L
}

# Under delayed entry the rows are not followed from one start, so it is their hazards that are
# averaged, over those that are at risk.
average_survival <- function(trend, rows, y, values, exclude, x) {
  weights <- trend$frame$weights[rows]
  own <- seq_along(rows)
  if (length(rows) > most_averaged) {
    order <- order(at_sets("q", 0.5, held_sets(trend, rows, values, exclude)))
    own <- order[matched_rows(weights[order], rep(1, most_averaged))]
    weights[] <- 1
  }
  sets <- held_sets(trend, rows[own], values, exclude)
  logs <- across_sets("p", x, sets, lower.tail = FALSE, log = TRUE)
  if (all(y[, "entry"] == -Inf)) {
    return(c(crossprod(exp(logs), weights[own])) / sum(weights[own]))
  }
  size <- length(x)
  watched <- outer(middles(y)[own], x[-1L], pmin) - outer(y[own, "entry"], x[-size], pmax)
  watched <- pmax(watched, 0) * weights[own]
  steps <- pmax(logs[, -1L, drop = FALSE] - logs[, -size, drop = FALSE], -40, na.rm = TRUE)
  exp(cumsum(c(0, colSums(watched * steps) / pmax(colSums(watched), 1e-300))))
}

# A mixture has a law for each fitted row, so the rows of the group are spread over those.
survival_band <- function(trend, rows, values, chart, x, series) {
  x <- x[unique(round(seq(1, length(x), length.out = 41L)))]
  rows <- rows[matched_rows(trend$frame$weights[rows], trend$frame$weights)]
  newdata <- if (ncol(trend$frame$covariates) > 0L) held_covariates(trend, rows, values)
  designs <- without_range_warning(trend_rows(trend, newdata, chart$exclude))
  views <- trend_model(trend, list(designs), TRUE)
  ends <- answers(views, list(exceed = x), chart$level)[[1L]]$ends
  layer("band", x, ends[, 1L], y2 = ends[, 2L], series = series, opacity = 0.7)
}
