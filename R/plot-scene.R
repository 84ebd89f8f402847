# A scene is all that the panels of some proxies share. Rivals share their data too; groups each
# have their own, in their own colour.

# `shown` has the name `by` of the variable that makes groups, whether the curves have `bands`, and
# the level of the `envelope` of the Q-Q plot. The panel "cdf" is made by cdf_panel(), and so on.
proxy_panels <- function(proxies, label, which, breaks, ..., log = NULL, xlab = NULL, xlim = NULL,
                         mark = NULL, per_year = NULL, shown = list(bands = FALSE)) {
  check_no_dots(...)
  check_xlim(xlim)
  proxies <- lapply(proxies, as_observed)
  data <- scene_data(proxies, grouped = !is.null(shown$by))
  own_x <- length(which) > 1L || which %in% c("density", "cdf", "survival")
  scene <- c(shown, list(
    proxies = proxies, data = data, breaks = breaks, label = (if (own_x) xlab) %||% label,
    log = scene_log(log, proxies, which), xlim = if (!own_x) xlim, chosen = own_x && !is.null(xlim),
    per_year = check_per_year(per_year, which),
    marks = marked_quantiles(proxies, mark, per_year, which),
    named = named_panel(proxies, which), alone = length(which) == 1L
  ))
  scene$logged <- grepl("x", scene$log)
  scene$log_pp <- identical(which, "pp") && nzchar(log %||% "")
  scene$reach <- data_reach(scene)
  scene$ends <- if (scene$chosen) xlim else with_marks(scene$reach, scene)
  if (scene$logged) check_log_ends(scene$ends, "x")
  lapply(which, function(name) {
    result <- get(paste0(name, "_panel"))(scene)
    result$legend_title <- scene$by
    if (!own_x && !is.null(xlab)) result$frame$xlab <- xlab
    if (!own_x && !is.null(xlim)) result$frame$xlim <- xlim
    result
  })
}

scene_data <- function(proxies, grouped) {
  lapply(if (grouped) seq_along(proxies) else 1L, function(i) {
    sample <- proxies[[i]]$sample
    list(
      sample = sample, steps = plotted_curve(proxies[[i]]$meant_sample()), series = i * grouped,
      proxies = if (grouped) i else seq_along(proxies)
    )
  })
}

check_xlim <- function(xlim) {
  if (!is.null(xlim) && !(is.numeric(xlim) && length(xlim) == 2L && all(is.finite(xlim)))) {
    abort("`xlim` must be two finite numbers.")
  }
}

check_applies <- function(name, which, able) {
  if (!any(which %in% able)) {
    abort("`", name, "` applies only to ", quoted(able), ". Ask for such a plot in `which`.")
  }
}

check_per_year <- function(per_year, which) {
  if (!is.null(per_year)) {
    if (!is_number(per_year) || per_year <= 0 || per_year == Inf) {
      abort("`per_year` must be one positive number: that of the observations in a year.")
    }
    check_applies("per_year", which, "return")
  }
  per_year
}

spans_magnitudes <- function(proxy) {
  counts_from_zero <- is_discrete(proxy) && proxy$sample$x[1L] == 0
  if (!identical(proxy$bounds, c(0, Inf)) || counts_from_zero) {
    return(FALSE)
  }
  at <- proxy$q(proxy$mass[[1L]] + (1 - proxy$mass[[1L]]) * c(0.1, 0.5, 0.9))
  max(at[3L] / at[1L], max(proxy$sample$x) / at[2L], na.rm = TRUE) >= 20
}

# "x" stands for the variable, on whichever axis a panel has it.
scene_log <- function(log, proxies, which) {
  negative <- any(vapply(proxies, function(proxy) proxy$sample$x[1L] < 0, NA))
  if (is.null(log)) {
    return(if (!negative && any(vapply(proxies, spans_magnitudes, NA))) "x" else "")
  }
  if (!nzchar(check_log(log)) || identical(which, "pp")) {
    return("")
  }
  check_applies("log", which, setdiff(panel_names, "graphical"))
  if (all(which %in% c("qq", "return"))) log <- "x"
  if (negative && any(grepl("x", log), which == "return")) {
    abort("A log axis cannot show the negative values in the data.")
  }
  log
}

# The limits of an axis for the variable, which reach the marks.
with_marks <- function(values, scene, logged = scene$logged, share = 0.04) {
  with_margin(c(values, unlist(scene$marks[c("estimate", "lower", "upper")])), logged, share)
}

# The range of the data, with room for the shares that lie beyond a limit.
data_reach <- function(scene) {
  scale <- if (scene$logged) log else identity
  back <- if (scene$logged) exp else identity
  range(unlist(lapply(scene$data, function(trace) {
    x <- trace$sample$x
    if (scene$logged) x <- x[x > 0]
    seen <- scale(x[c(1L, length(x))])
    steps <- trace$steps[c(1L, nrow(trace$steps)), ]
    from_start <- steps$from[1L] == -Inf || (scene$logged && steps$from[1L] <= 0)
    open <- c(from_start, steps$x[2L] == Inf) & steps$count == 0
    proxy <- scene$proxies[[trace$proxies[1L]]]
    # As far as the fit spreads most of such a share, within a tenth to a half of the range.
    share <- (steps$upper - steps$lower) / 8
    wanted <- scale(pmax(proxy$q(c(share[1L], 1 - share[2L])), if (scene$logged) 0 else -Inf))
    room <- clamp(abs(wanted - seen), diff(seen) / 10, diff(seen) * c(0.5, 0.2))
    ends <- back(seen + open * c(-1, 1) * room)
    if (x[1L] >= 0) pmax(ends, 0) else ends
  })))
}

proxy_label <- function(scene, i) {
  if (length(scene$proxies) > 1L || !is.null(scene$by)) names(scene$proxies)[i]
}

# One line for each proxy, from `at(proxy)`, a list of x and y. Rivals often run together, so each
# is thinner than the one that it covers.
proxy_lines <- function(scene, at) {
  count <- length(scene$proxies)
  widths <- if (count > length(scene$data)) seq(1.6, 0.8, length.out = count) else rep(1, count)
  lapply(seq_len(count), function(i) {
    xy <- at(scene$proxies[[i]])
    layer(
      "line", xy[[1L]], xy[[2L]], series = i, label = proxy_label(scene, i),
      lty = series_line(i), lwd = widths[i]
    )
  })
}

# One band for each proxy, from `at(proxy, data)`, a list of x and a matrix of limits, or NULL.
proxy_bands <- function(scene, at) {
  lapply(seq_along(scene$data), function(i) {
    band <- at(scene$proxies[[i]], scene$data[[i]])
    layer(
      "band", band[[1L]], band[[2L]][, 1L], y2 = band[[2L]][, 2L], series = i,
      opacity = length(scene$data)^-0.4
    )
  })
}

# Rivals and groups have a symbol each.
proxy_symbol <- function(scene, i) {
  if (length(scene$proxies) > 1L) series_symbols[(i - 1L) %% length(series_symbols) + 1L]
}

# The values between `ends` that have a probability of their own. Of very many whole numbers, these
# are the likeliest.
jumps_of <- function(proxy, ends) {
  at <- proxy$atoms$at
  if (is_discrete(proxy)) {
    at <- if (few_counts(ends)) floor(min(ends)):ceiling(max(ends)) else c(at, proxy$q(1:199 / 200))
  }
  unique(at[at >= min(ends) & at <= max(ends)])
}

few_counts <- function(ends) abs(diff(ends)) <= 300

# Even steps, and steps that are even in probability, so that a narrow peak is not missed. A jump
# has a point on each side.
curve_points <- function(proxy, scene, count = 301L) {
  ends <- sort(scene$ends)
  jumps <- jumps_of(proxy, ends)
  before <- if (is_discrete(proxy)) 1e-5 else 1e-6 * (if (scene$logged) jumps else diff(ends))
  x <- c(ends, jumps, jumps - before)
  if (!is_discrete(proxy) || !few_counts(ends)) {
    x <- c(
      x, along_axis(ends, scene$logged, count),
      proxy$q(seq(0, 1, length.out = (2L * count) %/% 3L))
    )
  }
  sort(unique(x[x >= ends[1L] & x <= ends[2L]]))
}

vertical_log <- function(scene) grepl("y", scene$log)
