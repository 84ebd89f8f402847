cars_fit <- fitsdist(mtcars$mpg, "auto")

notes_of <- function(part) {
  do.call(rbind, lapply(Filter(\(layer) layer$kind == "text", part$layers), function(layer) {
    data.frame(layer$data[c("x", "y")], text = layer$text, row = layer$row)
  }))
}

test_that("a small sample is drawn as points, and each name has its own row", {
  part <- panels(cars_fit, "cdf", labels = rownames(mtcars))[[1]]
  expect_each(layers_of(part, "points")[1:2], data.frame(x = sort(mtcars$mpg), y = ppoints(32)))
  notes <- notes_of(part)
  expect_identical(notes$text[order(notes$y)], rownames(mtcars)[order(mtcars$mpg)])
  expect_gte(min(diff(sort(frame_share(notes$y, part$frame, "y")))), notes$row[1] - 1e-9)
  expect_shows(plot(cars_fit, labels = rownames(mtcars)), rownames(mtcars))
  skip_if_not_installed("ggplot2")
  expect_shows(print(ggplot2::autoplot(cars_fit, "qq", labels = rownames(mtcars))), "Valiant")
})

test_that("text shrinks to its row and to the frame", {
  frame <- list(xlim = 0:1, log = "")
  text <- layer("text", 0.495, 0, text = "a", row = 0.01)
  expect_each(text_shrinkage(text, frame, c(100, 500), 10, 10), 0.5)
  expect_each(text_shrinkage(text, frame, c(100, 500), 200, 10), 0.25)
  expect_identical(text_shrinkage(text, frame, c(100, 5000), 10, 10), 1)
})

test_that("labels follow the rows of missing, censored and grouped data", {
  named <- function(fit, labels) {
    notes <- notes_of(panels(fit, "cdf", labels = labels, bands = FALSE)[[1]])
    notes$text[order(notes$y)]
  }
  x <- c(9, NA, 2, 7, 4, 12, 5, 30)
  gappy <- fitsdist(x, na.rm = TRUE)
  expect_identical(named(gappy, c(letters[1:7], NA)), letters[c(3, 5, 7, 4, 1, 6)])
  limited <- data.frame(left = c(9, NA, 2, 7, 4, 12, 5, 30), right = c(9, 1, 2, 7, 4, 12, 5, NA))
  expect_identical(named(fitsdist(limited), letters[1:8]), letters[c(2, 3, 5, 7, 4, 1, 6, 8)])
  groups <- fitsdist(mpg ~ am, mtcars, "auto")
  expect_setequal(named(groups, split(rownames(mtcars), mtcars$am)), rownames(mtcars))
  expect_error(named(groups, rownames(mtcars)), "must be a list")
  expect_error(named(cars_fit, letters), "each of the 32 rows")
  expect_error(named(fitsdist(rivers), rivers), "at most 100")
  expect_error(plot(cars_fit, "density", labels = 1:32), "`labels` applies only to")
})

test_that("a mark has the limits of sdist_estimate(), and the axis reaches them", {
  want <- unlist(sdist_estimate(cars_fit, probs = 0.999, level = 0.9)[-1], use.names = FALSE)
  for (which in c("density", "cdf", "survival", "return")) {
    part <- panels(cars_fit, which, mark = 0.999, level = 0.9)[[1]]
    axis <- if (which == "return") "y" else "x"
    own <- Filter(\(layer) layer$series == 2L && layer$kind == "points", part$layers)
    expect_each(sort(unique(coordinates(own, axis))), sort(want))
    expect_gt(part$frame[[paste0(axis, "lim")]][2], want[3])
    expect_match(notes_of(part)$text, format_interval(want, 4)[3], fixed = TRUE)
  }
  years <- function(mark) panels(cars_fit, "return", mark = mark, per_year = 10)
  expect_each(years(100), years(0.999))
  expect_match(notes_of(years(100)[[1]])$text, "^100 years: ")
  expect_match(notes_of(panels(rain_boot, "cdf", mark = 0.5)[[1]])$text, "^50%: .* to ")
  expect_error(plot(cars_fit, "qq", mark = 0.5), "`mark` applies only to")
  for (mark in list(0, 1, NA, "a")) expect_error(plot(cars_fit, mark = mark), "`mark` must hold")
})

# Whether a line, point or bar enters the box that a mark's text may fill.
is_struck <- function(part, text) {
  shares <- function(data) Map(frame_share, data, list(part$frame), c("x", "y"))
  at <- shares(text$data)
  x <- at$x + text$room * (0:1 - text$adj)
  y <- at$y + c(-0.35, 0.35) * text$row
  drawn <- Filter(\(layer) layer$kind %in% c("line", "points", "bars"), part$layers)
  any(vapply(Filter(\(layer) layer$lwd > 0.3, drawn), function(layer) {
    own <- lapply(shares(layer$data), clamp, -10, 10)
    if (layer$kind == "line") {
      places <- seq(1, length(own$x), by = 0.01)
      own <- lapply(own, \(z) approx(seq_along(z), z, places, na.rm = FALSE)$y)
    }
    any(own$x2 > x[1] & own$x < x[2] & own$y > y[1] & own$y2 < y[2], na.rm = TRUE)
  }, NA))
}

test_that("nothing is drawn through the figures of a mark", {
  expect_clear <- function(fit) {
    parts <- panels(fit, c(1, 2, 6, 7), mark = c(0.05, 0.5, 0.99), bands = FALSE)
    for (part in parts) {
      texts <- Filter(\(layer) layer$kind == "text", part$layers)
      expect_length(texts, 3 * length(laws(fit)))
      expect_false(any(vapply(texts, is_struck, NA, part = part)))
    }
  }
  text <- layer("text", 0.1, 0, text = "a", row = 0.1, room = 0.2)
  expect_each(text_shrinkage(text, list(xlim = 0:1, log = ""), c(100, 500), 40, 10), 0.5)
  expect_clear(automatic(precip))
  skip_on_cran()
  expect_clear(automatic(rivers))
  expect_clear(fitsdist(len ~ supp, ToothGrowth, "auto"))
})

test_that("a mark's figures leave the corner of the legend", {
  part <- panels(fitsdist(len ~ supp, ToothGrowth, "auto"), "cdf", mark = 0.05)[[1]]
  expect_identical(part$legend, "bottomright")
  for (text in Filter(\(layer) layer$kind == "text", part$layers)) {
    right <- frame_share(text$data$x, part$frame, "x") + (1 - text$adj) * text$room
    expect_true(right < 0.78 || text$data$y > 0.2)
  }
})

test_that("the line to one mark passes the figures of the others", {
  part <- panels(automatic(rivers), "density", mark = c(0.05, 0.5, 0.95))[[1]]
  texts <- which(vapply(part$layers, \(layer) layer$kind == "text", NA))
  expect_length(texts, 3L)
  # Each text comes after its own line. is_struck() passes over thin lines, so they are thickened.
  for (own in texts) {
    lines <- lapply(part$layers[setdiff(texts, own) - 1L], replace, "lwd", 1)
    expect_false(is_struck(list(frame = part$frame, layers = lines), part$layers[[own]]))
  }
})
