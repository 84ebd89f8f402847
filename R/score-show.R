# Prints and plots of scores and of effects.

# The centiles whose shares are drawn: over all rows, and along a covariate.
checked_centiles <- list(overall = c(1:3, seq(5, 95, 5), 97:99) / 100, along = c(0.1, 0.5, 0.9))

# For each model, the shares of rows under its centiles: `overall`, and in the bands of each
# covariate. Each set of shares has the effective `size` of its rows.
calibration_of <- function(scored) {
  shares <- function(p, rows = TRUE) {
    means <- lapply(scored$values, function(own) {
      under <- vapply(p, share_under, double(nrow(own)), values = own)
      case_means(under[rows, , drop = FALSE], scored$cases[rows, ])
    })
    list(shares = vapply(means, `[[`, p, "mean"), size = means[[1L]]$size)
  }
  list(
    names = scored$names, overall = shares(checked_centiles$overall),
    along = lapply(scored$covariates, function(x) {
      lapply(split(seq_along(x), value_bands(x), drop = TRUE), shares, p = checked_centiles$along)
    })
  )
}

# Up to five stretches of a number, or the eight commonest labels.
value_bands <- function(x) {
  if (is_category(x, FALSE) || length(unique(x)) <= 5L) {
    x <- factor(x)
    return(factor(x, levels(x)[sort(utils::head(order(-table(x)), 8L))]))
  }
  even_bands(x, clamp(length(x) %/% 25L, 2L, 5L))
}

# The covariate along which some model's shares lie furthest from their centiles.
worst_covariate <- function(along) {
  p <- checked_centiles$along
  names(which.max(vapply(along, function(bands) {
    mean(vapply(bands, function(band) max(colSums((band$shares - p)^2 / (p - p^2))) * band$size, 0))
  }, 0)))
}

#' @rdname sdist_score
#' @param x A result of `sdist_score()`.
#' @param along The covariate of the second panel. The default is the one along which the centiles
#'   hold worst.
#' @rawNamespace S3method(ggplot2::autoplot, sdist_score, autoplot_panels)
#' @rawNamespace S3method(knitr::knit_print, sdist_score, knit_report)
#' @rawNamespace S3method(generics::tidy, sdist_score, tidy_limits)
#' @export
plot.sdist_score <- function(x, along = NULL, ...) {
  draw_panels(panels(x, along = along), list(...))
  invisible(x)
}

#' @export
panels.sdist_score <- function(x, along = NULL, ...) { # nolint: object_name.
  check_no_dots(...)
  found <- attr(x, "calibration") %||% abort("`x` must be a whole result of sdist_score().")
  if (!is.null(along) && !(is_string(along) && along %in% names(found$along))) {
    abort(
      "`along` must name a covariate",
      if (length(found$along) > 0L) paste(", from", quoted(names(found$along))), "."
    )
  }
  chance <- function(p, size) 100 * stats::qnorm(0.975) * sqrt(p * (1 - p) / size)
  models <- function(draw) flattened(lapply(seq_along(found$names), draw))
  p <- checked_centiles$overall
  half <- chance(p, found$overall$size)
  panes <- list(panel(
    c(
      list(layer("band", 100 * p, -half, y2 = half, opacity = 0.5), strokes(0, 0, 100, 0)),
      models(function(i) {
        apart <- 100 * (found$overall$shares[, i] - p)
        list(layer("line", 100 * p, apart, series = i, label = found$names[i]))
      })
    ),
    "Over all rows", "Centile (%)", "Share under it, less the centile (%)"
  ))
  along <- along %||% worst_covariate(found$along)
  if (length(along) > 0L) {
    bands <- found$along[[along]]
    p <- rep(checked_centiles$along, length(bands))
    at <- rep(seq_along(bands), each = length(checked_centiles$along))
    half <- chance(p, vapply(bands, `[[`, 0, "size")[at])
    shares <- do.call(rbind, lapply(bands, `[[`, "shares"))
    panes[[2L]] <- panel(
      c(
        list(layer(
          "boxes", at - 0.4, pmin(100 * p + half, 100), at + 0.4, pmax(100 * p - half, 0),
          opacity = 0.5
        )),
        list(strokes(at - 0.4, 100 * p, at + 0.4)),
        models(function(i) {
          x <- at + dodged(i, length(found$names))
          Map(function(own, pch) {
            layer("points", x[own], 100 * shares[own, i], series = i, pch = pch, cex = 1.5)
          }, split(seq_along(p), p), c(6L, 16L, 2L))
        })
      ),
      "The 10%, 50% and 90% centiles", along, "Share under the centile (%)",
      c(0.5, length(bands) + 0.5), c(-3, 103),
      ticks = list(at = seq_along(bands), labels = names(bands))
    )
  }
  with_caption(panes, c(
    paste0(attr(x, "heading"), "."),
    "Where a centile holds, the share of rows under it stays in the grey 95% of the time.",
    if (length(panes) > 1L) "Triangles point down for the 10% centile, and up for the 90%."
  ))
}

#' @export
report.sdist_score <- function(x, digits) { # nolint: object_name.
  plain <- as.data.frame(x)
  numeric <- vapply(plain, is.numeric, NA)
  cells <- lapply(plain, function(column) {
    text <- if (is.numeric(column)) format_numbers(column, digits - 1L) else as.character(column)
    replace(text, is.na(column), "")
  })
  names <- sub("^difference_", "", names(plain))
  text <- matrix(
    as.character(unlist(cells)), nrow(x), ncol(x), dimnames = list(character(nrow(x)), names)
  )
  level <- attr(x, "level")
  blocks(
    if (!is.null(level)) paste0(attr(x, "heading"), ", with ", percent_labels(level), " limits"),
    structure(text, left = !numeric), attr(x, "notes")
  )
}

#' @export
report.sdist_effects <- report.sdist_score # nolint: object_name.

#' @export
print.sdist_score <- function(x, digits = 4L, ...) {
  blocks <- report(x, max(check_count(digits, "digits", Inf), 2L))
  print_blocks(lapply(blocks, `attr<-`, "left", NULL))
  invisible(x)
}

#' @export
print.sdist_effects <- print.sdist_score

tidy_limits <- function(x, ...) {
  check_no_dots(...)
  table <- as.data.frame(x)
  names(table) <- sub(
    "(^|_)lower$", "\\1conf.low", sub("(^|_)upper$", "\\1conf.high", names(table))
  )
  as_tidy(table)
}
