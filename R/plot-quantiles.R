# The panels that set each observation against its place in the fit.

# For each proxy, the points of its exact values and the rectangles of the rest. `at(proxy, x, p)`
# gives the position of the value x at the probability p, as a list of two coordinates. With
# `whole_steps`, a count has one point for all its ties, as a bin has.
paired_layers <- function(scene, at, labelled = TRUE, coloured = TRUE, whole_steps = FALSE) {
  flattened(lapply(scene$data, function(trace) {
    points <- plotted_points(trace$steps)
    boxes <- thin_rows(trace$steps[trace$steps$count == 0, ])
    if (trace$sample$kind == "binned" || (whole_steps && all_counts(scene))) {
      tops <- thin_rows(trace$steps[trace$steps$upper < 1 - 1e-9, ])
      points <- data.frame(x = tops$x, p = tops$upper)
      boxes <- boxes[0L, ]
    }
    flattened(lapply(if (coloured) trace$proxies else trace$proxies[1L], function(i) {
      proxy <- scene$proxies[[i]]
      series <- if (coloured && length(scene$proxies) > 1L) i else trace$series
      label <- if (labelled) proxy_label(scene, i)
      own <- if (coloured) points[in_turn(nrow(points), i, length(trace$proxies)), ] else points
      xy <- at(proxy, own$x, own$p)
      from <- at(proxy, boxes$from, boxes$lower)
      to <- at(proxy, boxes$x, boxes$upper)
      list(
        layer(
          "boxes", from[[1L]], to[[2L]], to[[1L]], from[[2L]], series,
          if (nrow(points) == 0L) label, opacity = 0.6
        ),
        layer(
          "points", xy[[1L]], xy[[2L]], series = series, label = label,
          pch = if (series > 0L) proxy_symbol(scene, i), cex = crowd_sizes(xy)
        )
      )
    }))
  }))
}

# Which points to draw where many would hide those of rival fits. The fits take the points in turn,
# and all keep the tails.
in_turn <- function(size, turn, rivals) {
  rank <- seq_len(size)
  stride <- ceiling(size / 50 / rivals)
  rivals == 1L | size <= 60L | pmin(rank, size + 1L - rank) <= 10L |
    rank %% (stride * rivals) == stride * (turn - 1L)
}

# Points that coincide grow with their number.
crowd_sizes <- function(xy) {
  place <- paste(xy[[1L]], xy[[2L]])
  first <- match(place, place)
  if (anyDuplicated(first)) 1 + 0.8 * log10(tabulate(first)[first]) else 1
}

diagonal <- function(scene, ends) {
  layer("line", ends, ends, series = as.integer(length(scene$proxies) == 1L), lwd = 0.6)
}

qq_panel <- function(scene) {
  at <- function(proxy, x, p) list(proxy$q(p), x)
  marks <- paired_layers(scene, at)
  points <- coordinates(Filter(function(mark) identical(mark$kind, "points"), marks), "x")
  ylim <- if (scene$chosen) scene$ends else with_margin(scene$reach, scene$logged)
  xlim <- scene$xlim %||%
    if (scene$chosen) ylim else with_margin(c(points, scene$reach), scene$logged)
  bands <- if (!is.null(scene$envelope)) {
    c(
      proxy_bands(scene, function(proxy, trace) qq_envelope(proxy, trace, scene$envelope)),
      Map(mass_envelope, scene$proxies, scene$data, seq_along(scene$proxies), scene$envelope)
    )
  }
  result <- panel(
    c(bands, list(diagonal(scene, along_axis(sort(xlim), scene$logged, 20L))), marks),
    "Q-Q plot", "Fitted quantile", scene$label, xlim, ylim, "topleft",
    if (scene$logged) "xy" else "", count_ticks(scene)
  )
  with_notes(result, name_notes(scene, "qq", at))
}

# The value of rank i among n from the fit is its quantile at a beta variable. Returns the fitted
# quantiles, and the limits of such values beside them.
qq_envelope <- function(proxy, trace, level) {
  sample <- trace$sample
  if (has_no_density(proxy) || (sample$kind == "censored" && all(trace$steps$count == 0))) {
    return(NULL)
  }
  seen <- range(plotted_points(trace$steps)$p, c(0.5, sample$n - 0.5) / sample$n)
  p <- stats::pnorm(seq(stats::qnorm(seen[1L]), stats::qnorm(seen[2L]), length.out = 150L))
  x <- proxy$q(p)
  from <- to <- p
  # All the ranks that share a point mass stand at one place, and a count has the width of its bar.
  jumps <- intersect(jumps_of(proxy, range(x)), if (!is_discrete(proxy)) proxy$atoms$at else x)
  if (length(jumps) > 0L) {
    top <- exp(proxy$log_p(jumps, TRUE))
    plain <- !x %in% jumps
    from <- c(p[plain], rep(pmax(top - exp(proxy$log_d(jumps)), seen[1L]), 2L))
    to <- c(p[plain], rep(pmin(top, seen[2L]), 2L))
    width <- if (is_discrete(proxy)) 0.499 else 1e-6 * abs(jumps)
    x <- c(x[plain], jumps - width, jumps + width)
  }
  limit <- function(p, tail) {
    n <- effective_size(trace, p)
    proxy$q(stats::qbeta(tail, n * p + 0.5, n * (1 - p) + 0.5))
  }
  # Rounding moves a value by up to half a step. A count needs only room for its point.
  half <- if (is_discrete(proxy)) 0.25 else tied_step(sample) / 2
  tails <- tail_levels(level)
  limits <- cbind(limit(from, tails[1L]) - half, limit(to, tails[2L]) + half)
  list(sort(x), limits[order(x), , drop = FALSE])
}

# Where every value is a point mass, no point can lie between them. Each gets a bar over the values
# that its ranks would take, all but the share 1 - `level` of them.
mass_envelope <- function(proxy, trace, series, level) {
  if (!has_no_density(proxy)) {
    return(NULL)
  }
  at <- proxy$atoms$at
  top <- exp(proxy$log_p(at, TRUE))
  ends <- mapply(function(top_of_own, mass) {
    p <- top_of_own - mass * stats::ppoints(200L)
    n <- effective_size(trace, p)
    below <- vapply(top, function(u) mean(stats::pbeta(u, n * p + 0.5, n * (1 - p) + 0.5)), 0)
    at[pmin(findInterval(tail_levels(level), cummax(below)) + 1L, length(at))]
  }, top, proxy$atoms$mass)
  strokes(at, ends[1L, ], y2 = ends[2L, ], series = series, lwd = 6, opacity = 0.22)
}

pp_panel <- function(scene) {
  marks <- paired_layers(scene, whole_steps = TRUE, function(proxy, x, p) {
    fitted <- exp(proxy$log_p(x, TRUE))
    # A point mass covers a stretch of probability, and its observations are spread along that.
    spread <- which(has_mass_at(proxy, x) & is.finite(x) & !all_counts(scene))
    mass <- replace(double(length(x)), spread, exp(proxy$log_d(x[spread])))
    list(clamp(p, fitted - mass, fitted), p)
  })
  ends <- probability_range
  if (scene$log_pp) ends <- with_margin(c(coordinates(marks, "y"), 1), TRUE, 0.08)
  panel(
    c(list(diagonal(scene, c(max(ends[1L], 0), 1))), marks), "P-P plot", "Fitted probability",
    "Empirical probability", ends, ends, "topleft", if (scene$log_pp) "xy" else ""
  )
}

return_panel <- function(scene) {
  rate <- scene$per_year %||% 1
  period <- function(p) 1 / (1 - p) / rate
  size <- max(vapply(scene$data, function(trace) trace$sample$n, 0))
  # Daily values would spend most of the axis on periods of days, so it starts at a tenth of a year.
  marked <- period(scene$marks$p)
  xlim <- scene$xlim %||% c(
    max(1.01 / rate, min(0.1, size / rate / 100, marked / 2)),
    max(c(1000, 3 * size) / rate, 200, 2 * marked)
  )
  if (any(xlim * rate < 1)) {
    abort("`xlim` holds return periods, which are at least ", format(1 / rate, digits = 3L), ".")
  }
  probabilities <- function(proxy) {
    count <- if (is_discrete(proxy) || length(proxy$atoms$at) > 0L) 400L else 80L
    periods <- sort(c(along_axis(xlim, TRUE, count), min(xlim) * 1.15^(1:4 / 5)))
    1 - 1 / pmax(periods * rate, 1 + 1e-6)
  }
  lines <- proxy_lines(scene, function(proxy) {
    p <- probabilities(proxy)
    list(period(p), proxy$q(p))
  })
  bands <- if (scene$bands) {
    proxy_bands(scene, function(proxy, trace) {
      p <- probabilities(proxy)
      ends <- proxy$limits$q(p)
      # Where a bootstrap's limit does not rise with p, the band takes the wider course.
      list(period(p), cbind(rev(cummin(rev(ends[, 1L]))), cummax(ends[, 2L])))
    })
  }
  at <- function(proxy, x, p) list(period(p), x)
  logged <- nzchar(scene$log)
  levels <- c(scene$reach[c(min(xlim) * rate < 1.1, TRUE)], coordinates(lines, "y"))
  # A wide band may leave by the top, rather than flatten the curve.
  widest <- with_margin(levels, logged, 0.8)
  levels <- c(levels, clamp(coordinates(bands, "y"), min(levels, na.rm = TRUE), widest[2L]))
  result <- panel(
    c(bands, lines, paired_layers(scene, at, FALSE, FALSE), mark_layers(scene, period, TRUE)),
    "Return levels", paste0("Return period (", period_noun(scene$per_year), "s)"), scene$label,
    xlim, if (scene$chosen) scene$ends else with_marks(levels, scene, logged), "topleft",
    if (logged) "xy" else "x"
  )
  with_clear_notes(
    with_notes(result, name_notes(scene, "return", at)),
    mark_notes(scene, function(marks) list(period(marks$p), marks$estimate), periods = TRUE)
  )
}

period_noun <- function(per_year) if (is.null(per_year)) "observation" else "year"
