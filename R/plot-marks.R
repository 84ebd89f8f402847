# What `mark` and `labels` add to the panels of a fit.

# A row for each proxy and each mark. A proxy with no `limits` has only its estimate.
marked_quantiles <- function(proxies, mark, per_year, which) {
  if (is.null(mark)) {
    return(NULL)
  }
  check_applies("mark", which, c("density", "cdf", "survival", "return"))
  p <- if (is.numeric(mark)) ifelse(mark < 1, mark, 1 - 1 / (mark * per_year %||% 1))
  if (length(p) == 0L || !isTRUE(all(p > 0 & p < 1))) {
    abort(
      "`mark` must hold probabilities above 0 and below 1, or return periods that are longer ",
      "than one observation."
    )
  }
  check_size(length(p) * length(proxies), "The number of marks in a plot", maxima$plotted)
  do.call(rbind, lapply(seq_along(proxies), function(i) {
    estimate <- proxies[[i]]$q(p)
    limits <- proxies[[i]]$limits
    answer <- if (!is.null(limits)) limits$answer(p)
    if ("automatic" %in% names(answer$moved)) {
      mention(answer$moved[["automatic"]], "sdist_stretched")
      estimate <- c(answer$estimate)
    }
    ends <- containing(answer$ends %||% cbind(estimate, estimate), estimate)
    data.frame(
      series = i, p, as_period = mark >= 1, estimate, lower = ends[, 1L], upper = ends[, 2L],
      limited = !is.null(limits), row.names = NULL
    )
  }))
}

# One fit's marks have a colour of their own.
mark_series <- function(scene) if (length(scene$proxies) > 1L) scene$marks$series else 2L

# Each mark is a point on a bar, which lies across the axis of `place(p)`.
mark_layers <- function(scene, place, upright = FALSE) {
  marks <- scene$marks
  if (is.null(marks)) {
    return(NULL)
  }
  flattened(Map(function(own, series) {
    at <- place(own$p)
    xy <- function(values) if (upright) list(at, values) else list(values, at)
    ends <- unname(c(xy(own$lower), xy(own$upper)))
    points <- function(values, ...) layer("points", xy(values)[[1L]], xy(values)[[2L]], ...)
    list(
      do.call(strokes, c(ends, series = series)), points(own$lower, series = series, pch = 3L),
      points(own$upper, series = series, pch = 3L),
      points(own$estimate, series = series, pch = 18L, cex = 2.4)
    )
  }, split(marks, marks$series), unique(mark_series(scene))))
}

# `at(marks)` gives the places that the figures are written beside.
mark_notes <- function(scene, at, periods = FALSE) {
  marks <- scene$marks
  if (is.null(marks)) {
    return(NULL)
  }
  figures <- apply(marks[c("estimate", "lower", "upper")], 1L, format_interval, 4L)
  figures[1L, !marks$limited] <- format_numbers(marks$estimate, 4L)[!marks$limited]
  period <- format_numbers(1 / (1 - marks$p) / scene$per_year %||% 1, 4L)
  name <- ifelse(
    periods | marks$as_period, paste0(period, " ", period_noun(scene$per_year), "s"),
    percent_labels(marks$p)
  )
  limits <- ifelse(marks$limited, sprintf(" (%s to %s)", figures[2L, ], figures[3L, ]), "")
  xy <- at(marks)
  new_notes(xy[[1L]], xy[[2L]], paste0(name, ": ", figures[1L, ], limits), mark_series(scene))
}

most_named <- 100L

labels_by_group <- function(labels, groups) {
  if (is.null(labels)) {
    return(vector("list", length(groups)))
  }
  if (!is.list(labels) || !all(groups %in% names(labels))) {
    abort(
      "For fits by group, `labels` must be a list with the names ", quoted(groups),
      ", as split(labels, group) makes it."
    )
  }
  labels[groups]
}

# The value `x` of each row that has a name, and its place `within` the rows that are tied with it.
# A censored row stands at its limit, or in the middle of its interval.
named_rows <- function(fit, labels) {
  if (is.null(labels)) {
    return(NULL)
  }
  rows <- fit$observed
  if (isTRUE(attr(rows, "sorted"))) {
    abort("This fit does not have the order of its rows, which `labels` needs. Fit it again.")
  }
  ends <- cbind(rows$value %||% rows$left, rows$value %||% rows$right)
  if (!is.atomic(labels) || length(labels) != nrow(ends)) {
    abort(
      "`labels` must be a vector with a name for each of the ", counted(nrow(ends), "row"),
      " of the data, but it has ", counted(length(labels), "element"), "."
    )
  }
  x <- middles(ends)
  exact <- (ends[, 1L] == ends[, 2L]) %in% TRUE
  within <- stats::ave(x, match(x, x) * exact, FUN = function(x) (seq_along(x) - 0.5) / length(x))
  text <- as.character(labels)
  used <- !is.na(text) & nzchar(text) & !is.na(x) & (!exact | x %in% fit$sample$x)
  if (sum(used) > most_named) {
    abort(
      "`labels` names ", sum(used), " points, and at most ", most_named, " can be read. Set the ",
      "others to NA."
    )
  }
  data.frame(x, within, exact, text)[used, ]
}

named_panel <- function(proxies, which) {
  if (any(lengths(lapply(proxies, `[[`, "named")) > 0L)) {
    able <- c("cdf", "survival", "qq", "return")
    check_applies("labels", which, able)
    intersect(which, able)[1L]
  }
}

# `at` is as for paired_layers().
name_notes <- function(scene, panel, at) {
  if (!identical(scene$named, panel)) {
    return(NULL)
  }
  do.call(rbind, lapply(scene$data, function(trace) {
    proxy <- scene$proxies[[trace$proxies[1L]]]
    rows <- proxy$named
    if (NROW(rows) == 0L) {
      return(NULL)
    }
    steps <- trace$steps
    p <- c(0, steps$upper)[findInterval(rows$x, steps$x) + 1L]
    own <- match(rows$x, ifelse(steps$count > 0, steps$x, NA))
    inside <- steps$lower[own] + rows$within * (steps$upper - steps$lower)[own]
    xy <- at(proxy, rows$x, ifelse(rows$exact & !is.na(own), inside, p))
    new_notes(xy[[1L]], xy[[2L]], rows$text, trace$series)
  }))
}
