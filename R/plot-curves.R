# The panels that show a function of the variable: its two tails, and the graphical method.

cdf_panel <- function(scene) {
  tail_panel(scene, TRUE, "Distribution function", "Probability", "bottomright")
}

survival_panel <- function(scene) {
  tail_panel(scene, FALSE, "Survival function", "Probability of exceeding", "topright")
}

tail_panel <- function(scene, lower, main, ylab, legend) {
  height <- if (lower) identity else function(p) 1 - p
  bands <- if (scene$bands) {
    proxy_bands(scene, function(proxy, trace) {
      x <- curve_points(proxy, scene, 90L)
      # On or beyond a bound that the fit chose, the limits would be those of counting, and no part
      # of the band of its curve.
      bound <- proxy$bounds[1L]
      x <- x[x >= bound]
      limits <- proxy$limits$exceed(replace(x, x == bound, -next_below(-bound)))
      list(x, if (lower) 1 - limits[, 2:1] else limits)
    })
  }
  lines <- proxy_lines(scene, function(proxy) {
    x <- curve_points(proxy, scene)
    list(x, exp(proxy$log_p(x, lower)))
  })
  observed <- flattened(lapply(scene$data, function(trace) {
    if (!is_small(trace, scene)) {
      return(step_layers(trace, height))
    }
    points <- plotted_points(trace$steps)
    symbol <- if (trace$series > 0L) proxy_symbol(scene, trace$series)
    y <- height(points$p)
    list(layer("points", points$x, y, series = trace$series, pch = symbol, cex = 1.2))
  }))
  least <- 0.2 / max(vapply(scene$data, function(trace) trace$sample$n, 0))
  least <- min(least, height(scene$marks$p) / 2)
  if (vertical_log(scene)) legend <- if (lower) "bottomright" else "bottomleft"
  result <- panel(
    c(bands, observed, lines, mark_layers(scene, height)), main, scene$label, ylab, scene$ends,
    if (vertical_log(scene)) c(least, 1.2) else probability_range, legend, scene$log,
    count_ticks(scene)
  )
  names <- name_notes(scene, if (lower) "cdf" else "survival", \(proxy, x, p) list(x, height(p)))
  with_clear_notes(
    with_notes(result, names), mark_notes(scene, \(marks) list(marks$estimate, height(marks$p)))
  )
}

# Whether each value gets a point. Counts do not, since their steps are to be set against the fit's.
is_small <- function(trace, scene) {
  proxy <- scene$proxies[[trace$proxies[1L]]]
  few <- trace$sample$n <= 50 && !is_discrete(proxy)
  trace$sample$kind == "exact" && (few || !is.null(proxy$named))
}

# The nonparametric estimate: a line where it is known, and a rectangle where it is not.
step_layers <- function(trace, height) {
  steps <- thin_rows(trace$steps)
  series <- trace$series
  if (trace$sample$kind == "binned") {
    return(list(layer("points", steps$x, height(steps$upper), series = series)))
  }
  vague <- steps$count == 0
  x <- c(-Inf, rbind(steps$from, ifelse(vague, NA, steps$x), steps$x), Inf)
  y <- c(0, rbind(steps$lower, steps$upper, steps$upper), 1)
  marks <- censoring_marks(trace$sample, trace$steps)
  mark <- function(at, label, pch) {
    layer("points", at$x, height(at$p), series = series, label = if (series == 0L) label, pch = pch)
  }
  list(
    layer(
      "boxes", steps$from[vague], height(steps$upper[vague]), steps$x[vague],
      height(steps$lower[vague]), series = series, opacity = 0.6
    ),
    layer("line", x, height(y), series = series, lwd = 0.5),
    mark(marks$below, "Below this limit", 6L), mark(marks$above, "Above this value", 3L)
  )
}

graphical_panel <- function(scene) {
  observed <- lapply(scene$data, function(trace) {
    if (trace$sample$kind == "censored") {
      abort("The plot \"graphical\" cannot handle censored data. Use `which = \"cdf\"`.")
    }
    if (length(trace$sample$x) < 2L) abort("The plot \"graphical\" needs two distinct values.")
    edges <- empirical_curve(trace$sample, bins = TRUE)
    mass <- diff(edges$upper)
    x <- log(edges$upper[-1L] - mass / 2)
    layer("points", x[mass > 0], log(mass / diff(edges$x))[mass > 0], series = trace$series)
  })
  points <- do.call(rbind, lapply(observed, `[[`, "data"))
  grid <- along_axis(range(points$x), FALSE, 200L)
  lines <- proxy_lines(scene, function(proxy) {
    x <- proxy$q(exp(grid))
    list(grid, replace(proxy$log_d(x), !is_discrete(proxy) & has_mass_at(proxy, x), NA))
  })
  theta <- if (length(lines) == 1L) scene$proxies[[1L]]$left_tail
  slope <- if (!is.null(theta)) {
    layer("line", grid, log(theta[["alpha"]]) + theta[["g"]] * grid, lty = 2L)
  }
  panel(
    c(list(slope), observed, lines), "Graphical method", "log F",
    paste("log density of", scene$label),
    ylim = with_margin(points$y, share = 0.15), legend = "bottomleft"
  )
}
