# The panel of the density, with the histogram and any point masses.

density_panel <- function(scene) {
  grouped <- length(scene$data) > 1L
  spread <- !vapply(scene$data, \(trace) has_no_density(scene$proxies[[trace$proxies[1L]]]), NA)
  if (!any(spread)) {
    return(masses_panel(scene))
  }
  bars <- lapply(scene$data[spread], scene_bars, scene)
  atoms <- scene_atoms(scene)
  if (!scene$chosen) {
    seen <- c(bars[[1L]]$left, bars[[1L]]$right, atoms$at, if (grouped) scene$reach)
    scene$ends <- with_marks(seen, scene, share = 0.03)
  }
  heights <- unlist(lapply(bars, `[[`, "height"))
  lines <- proxy_lines(scene, function(proxy) density_curve(proxy, scene))
  lines <- Map(smoothed_if_ragged, lines, rep_len(bars, length(lines)), list(scene))
  # An unbounded density must not flatten the bars.
  peak <- max(coordinates(lines, "y"), 0)
  top <- clamp(peak, max(heights), 1.6 * max(heights))
  bottom <- if (vertical_log(scene)) min(heights[heights > 0]) / 3 else 0
  atoms$height <- spike_heights(atoms, bars[[1L]], top, scene$logged)
  top <- max(top, atoms$height)
  baseline <- if (vertical_log(scene)) 1.3 * bottom else top / 50
  areas <- if (grouped) {
    flattened(Map(group_bars, bars, scene$data[spread], list(scene)))
  } else {
    bar_layers(bars[[1L]], top)
  }
  # The legend and the figures of the marks may find no other room.
  keys <- if (scene$alone) legend_keys(list(list(layers = c(areas, lines))))
  headroom <- 0.05 + 0.08 * min(length(keys) + NROW(scene$marks), 5L)
  result <- panel(
    c(areas, flattened(Map(as_counts, lines, list(scene))), spike_layers(atoms, scene, baseline)),
    density_title(scene), scene$label, density_label(scene, lines), scene$ends,
    c(bottom, with_margin(c(bottom, top), vertical_log(scene), headroom)[2L]),
    log = scene$log, ticks = count_ticks(scene)
  )
  with_spike_notes(with_free_corner(result), atoms, scene, baseline, top / 10)
}

# Writes the shares of the largest spikes above the height `least`, and the figures of the marks.
with_spike_notes <- function(panel, atoms, scene, baseline, least = 0) {
  named <- atoms[rank(-atoms$mass, ties.method = "first") <= 8L & atoms$height > least, ]
  with_clear_notes(panel, rbind(
    new_notes(named$at, named$height, shown_share(named$mass), named$series),
    mark_notes(scene, function(marks) list(marks$estimate, baseline))
  ))
}

# In groups, the probability of a count is never averaged away: one with this share has its own bar.
prominent_share <- 0.05

scene_bars <- function(trace, scene) {
  proxies <- scene$proxies[trace$proxies]
  steps <- without_atoms(trace$steps, proxies[[1L]])
  counts <- any(vapply(proxies, is_discrete, NA))
  bars <- function(breaks) {
    histogram_bars(trace$sample, steps, scene$reach, scene$logged, breaks, counts)
  }
  usual <- bars(scene$breaks)
  if (!counts || trace$series == 0L || scene$logged || !is.null(scene$breaks)) {
    return(usual)
  }
  prominent <- steps$x[steps$count > 0 & steps$upper - steps$lower >= prominent_share]
  alone <- c(prominent, proxies[[1L]]$atoms$at)
  bars(c(usual$left, usual$right, alone - 0.5, alone + 0.5))
}

# Filled bars of several groups would hide each other. So those of single counts stand side by side,
# and others are outlines.
group_bars <- function(bars, trace, scene) {
  if (side_by_side(scene)) {
    middle <- (bars$left + bars$right) / 2 + group_offset(trace$series, scene)
    half <- 0.4 / length(scene$data)
    return(list(layer(
      "bars", middle - half, bars$height, middle + half, series = trace$series, opacity = 1.6
    )))
  }
  x <- c(rbind(bars$left, bars$right))
  y <- rep(bars$height, each = 2L)
  list(
    layer("band", x, 0, y2 = y, series = trace$series, opacity = 1 / length(scene$data)),
    layer(
      "line", c(x[1L], x, x[length(x)]), c(0, y, 0), series = trace$series, lwd = 0.35,
      opacity = 0.6
    )
  )
}

side_by_side <- function(scene) {
  groups <- length(scene$data)
  plain <- all_counts(scene) && !scene$logged && is.null(scene$breaks)
  exact <- all(vapply(scene$data, function(trace) trace$sample$kind == "exact", NA))
  groups > 1L && plain && exact && diff(scene$reach) * groups <= 80
}

group_offset <- function(series, scene) {
  if (side_by_side(scene)) dodged(series, length(scene$data), 0.8) else 0
}

has_no_density <- function(proxy) isTRUE(proxy$pointed) && !is_discrete(proxy)

# Where every value is a point mass, the height of each spike is its probability.
masses_panel <- function(scene) {
  atoms <- scene_atoms(scene)
  atoms$height <- atoms$mass
  if (!scene$chosen) scene$ends <- with_marks(atoms$at, scene, share = 0.08)
  top <- max(atoms$mass)
  result <- panel(
    spike_layers(atoms, scene, top / 50), "Probability of each value", scene$label, "Probability",
    scene$ends, if (vertical_log(scene)) c(min(atoms$mass) / 3, 2 * top) else c(0, 1.15 * top),
    log = scene$log
  )
  with_spike_notes(result, atoms, scene, top / 50)
}

# For counts this is the probability of each, which on a log axis is spread over its own stretch.
density_curve <- function(proxy, scene) {
  x <- curve_points(proxy, scene)
  if (is_discrete(proxy)) {
    x <- sort(unique(c(round(x), outer(as.double(proxy$atoms$at), c(-1, 1), `+`))))
    x <- x[x >= max(min(scene$ends), proxy$q(0)) & x <= max(scene$ends)]
    return(list(x, exp(proxy$log_d(x)) / if (scene$logged) log10((x + 0.5) / (x - 0.5)) else 1))
  }
  x <- setdiff(x, proxy$atoms$at)
  list(x, exp(proxy$log_d(x)) * if (scene$logged) x * log(10) else 1)
}

# A refined fit follows ties and clusters with peaks that are far narrower than a bar. It is drawn
# smoothed if that takes more from its lesser peaks than this share of the height that is left.
# So are heaped counts that share their bars, as those of groups do not.
most_ripple <- 0.5

lesser_peaks <- function(y) sum(pmax(diff(c(0, y)), 0)) - max(y)

has_own_bars <- function(proxy, bars, scene) {
  apart <- length(scene$data) > 1L && !scene$logged
  is_discrete(proxy) && (apart || all(bars$right - bars$left < 1.5))
}

smoothed_if_ragged <- function(line, bars, scene) {
  proxy <- scene$proxies[[line$series]]
  if (!isTRUE(proxy$refined & !has_no_density(proxy))) {
    return(line)
  }
  scale <- if (scene$logged) log10 else identity
  edges <- along_axis(sort(scene$ends), scene$logged, 501L)
  x <- (edges[-1L] + edges[-501L]) / 2
  # Nothing is smoothed across the ends of the data, where a density may start abruptly.
  seen <- proxy$sample$x[!scene$logged | proxy$sample$x > 0]
  inside <- abs(x - mean(range(seen))) < (diff(range(seen)) + tied_step(proxy$sample)) / 2
  if (has_own_bars(proxy, bars, scene) || sum(inside) < 10L) {
    return(line)
  }
  y <- diff(spread_share(proxy, edges)) / diff(scale(edges))
  at <- scale(x[inside])
  widths <- (scale(bars$right) - scale(bars$left))[pmax(findInterval(x[inside], bars$left), 1L)]
  weights <- stats::dnorm(outer(at, at, `-`), sd = stats::lowess(at, widths, 0.3, 0L)$y / 2.5)
  y[inside] <- weights %*% y[inside] / rowSums(weights)
  ragged <- isTRUE(lesser_peaks(line$data$y) - lesser_peaks(y) > most_ripple * max(y))
  if (!ragged && !(is_discrete(proxy) && length(proxy$atoms$at) > 0L)) {
    return(line)
  }
  replace(line, c("data", "smoothed"), list(layer("line", x, y)$data, TRUE))
}

# The share below x that the bars show: without point masses, but with each count spread out.
spread_share <- function(proxy, x) {
  if (is_discrete(proxy)) {
    return(exp(proxy$log_p(round(x), TRUE)) - (round(x) + 0.5 - x) * exp(proxy$log_d(round(x))))
  }
  exp(proxy$log_p(x, TRUE)) - c(0, cumsum(proxy$atoms$mass))[findInterval(x, proxy$atoms$at) + 1L]
}

# The line of a proxy on few whole numbers becomes points, with a thin line to lead the eye.
as_counts <- function(line, scene) {
  proxy <- scene$proxies[[line$series]]
  at <- line$data
  if (!is_discrete(proxy) || nrow(at) > 100L || any(diff(at$x) != 1)) {
    return(list(line))
  }
  at$x <- at$x + group_offset(line$series, scene)
  list(
    if (length(scene$proxies) == 1L) {
      strokes(at$x, 0, y2 = at$y, series = 1L, lwd = 0.6)
    } else {
      layer("line", at$x, at$y, series = line$series, lwd = 0.3, lty = 3L)
    },
    layer(
      "points", at$x, at$y, series = line$series, label = line$label, cex = 1.5,
      pch = proxy_symbol(scene, line$series)
    )
  )
}

all_counts <- function(scene) all(vapply(scene$proxies, is_discrete, NA))

count_ticks <- function(scene) {
  if (all_counts(scene) && !scene$logged) {
    at <- unique(round(pretty(scene$ends, 7L)))
    list(at = at, labels = format(at, trim = TRUE))
  }
}

bar_layers <- function(bars, top) {
  bars$seen <- bars$height - bars$hidden
  hidden <- bars[bars$hidden > 1e-9 * top, ]
  list(
    layer("bars", bars$left, bars$seen, bars$right, opacity = 0.8),
    layer(
      "bars", hidden$left, hidden$height, hidden$right, hidden$seen, opacity = 0.3,
      label = "Beyond a limit"
    )
  )
}

# The point masses that stand beside a density, and that the axis can show.
scene_atoms <- function(scene) {
  atoms <- do.call(rbind, lapply(seq_along(scene$proxies), function(i) {
    own <- if (!is_discrete(scene$proxies[[i]])) scene$proxies[[i]]$atoms
    data.frame(at = as.double(own$at), mass = as.double(own$mass), series = rep(i, length(own$at)))
  }))
  atoms[!scene$logged | atoms$at > 0, ]
}

# A point mass has no density, so its share is taken out of the bars.
without_atoms <- function(steps, proxy) {
  if (is_discrete(proxy)) {
    return(steps)
  }
  heaped <- which(steps$count > 0 & steps$x %in% proxy$atoms$at)
  mass <- proxy$atoms$mass[match(steps$x[heaped], proxy$atoms$at)]
  steps$upper[heaped] <- pmax(steps$upper[heaped] - mass, steps$lower[heaped])
  # What is left of a heap at an end of the data is no more than the error of its estimate.
  steps[!seq_len(nrow(steps)) %in% intersect(heaped, c(1L, nrow(steps))), ]
}

# A spike is as tall as a bar with its share would be, unless that would flatten the rest.
spike_heights <- function(atoms, bars, top, logged) {
  width <- stats::median(if (logged) log10(bars$right / bars$left) else bars$right - bars$left)
  atoms$mass * min(1 / width, 1.3 * top / max(atoms$mass, 0))
}

# The spikes, and any marks along the `baseline`.
spike_layers <- function(atoms, scene, baseline) {
  spikes <- lapply(split(atoms, atoms$series), function(own) {
    i <- own$series[1L]
    list(
      strokes(own$at, 0, y2 = own$height, series = i, lty = series_line(i)),
      layer("points", own$at, own$height, series = i, cex = 1.6, pch = proxy_symbol(scene, i))
    )
  })
  c(flattened(spikes), mark_layers(scene, function(p) rep(baseline, length(p))))
}

density_title <- function(scene) {
  atoms <- scene$proxies[[1L]]$atoms
  if (all_counts(scene) && !scene$logged) {
    "Probability of each count"
  } else if (length(scene$data) > 1L) {
    "Histograms and densities"
  } else if (length(atoms$at) == 0L || is_discrete(scene$proxies[[1L]])) {
    "Histogram and density"
  } else if (length(atoms$at) > 2L) {
    paste("Density, and", shown_share(sum(atoms$mass)), "on", length(atoms$at), "values")
  } else {
    places <- vapply(atoms$at, format, "")
    paste("Density, and", in_words(paste(shown_share(atoms$mass), "at", places)))
  }
}

density_label <- function(scene, lines) {
  plain <- if (all_counts(scene)) "Probability" else "Density"
  smoothed <- any(unlist(lapply(lines, `[[`, "smoothed")))
  paste0(if (scene$logged) "Density on the log10 scale" else plain, if (smoothed) ", smoothed")
}
