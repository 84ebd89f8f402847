# Each string that a plot writes on a page of 7 by 5 inches, with where it starts and ends.
placed_text <- function(code) {
  file <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(file, code, width = 7, height = 5, compress = FALSE, useKerning = FALSE)
  lines <- grep(") Tj$", readLines(file, warn = FALSE), value = TRUE, useBytes = TRUE)
  at <- utils::read.table(text = sub(".* Tf (.*?) Tm .*", "\\1", lines))
  text <- gsub("\\\\", "", sub("^.*? Tm \\((.*)\\) Tj$", "\\1", lines))
  width <- withr::with_pdf(NULL, graphics::strwidth(text, "inches")) / 12
  data.frame(
    text, x = at[[5]] / 72, y = at[[6]] / 72, x2 = at[[5]] / 72 + width * at[[1]],
    y2 = at[[6]] / 72 + width * at[[2]]
  )
}

expect_on_page <- function(placed) {
  testthat::expect_true(all(placed[-1] >= 0, placed[c("x", "x2")] <= 7, placed[c("y", "y2")] <= 5))
}

long <- "Length of the sepal in centimetres, as it was measured at the field station on the day"
flowers <- transform(iris, Species = factor(paste("Iris", Species, "from the Gaspe")))
fits <- automatic(Sepal.Length ~ Species, data = flowers, label = long)
contrast <- sdist_contrast(fits, "mean", probs = 1:3 / 4)

test_that("long titles stay whole, on the page and over their own panel", {
  placed <- placed_text(plot(contrast))
  expect_on_page(placed)
  expect_match(paste(placed$text, collapse = " "), paste("Difference in", long), fixed = TRUE)
  titles <- placed[placed$y > 4.5 & placed$y == placed$y2, ]
  expect_match(paste(titles$text, collapse = " "), "Gaspe Mean against Species = Iris setosa")
  expect_true(all(titles$x2 < 3.5 | titles$x > 3.5))
  expect_on_page(placed_text(plot(fits, "qq", bands = FALSE)))
  skip_on_cran()
  for (package in c("ggplot2", "patchwork")) skip_if_not_installed(package)
  expect_on_page(placed_text(print(ggplot2::autoplot(contrast))))
})

test_that("several panels have one legend, with the lines and the symbols of them all", {
  keys <- legend_keys(panels(fits, c("qq", "cdf"), bands = FALSE))
  expect_named(keys, levels(flowers$Species))
  expect_identical(unlist(keys[[2]][c("lty", "pch")]), c(lty = 2L, pch = 2L))
  placed <- placed_text(plot(fits, 1:4, bands = FALSE))
  expect_on_page(placed)
  expect_identical(placed$text[placed$y < 0.45], c("Species", names(keys)))
  expect_identical(sum(placed$text == "Species"), 1L)
  skip_on_cran()
  for (package in c("ggplot2", "patchwork")) skip_if_not_installed(package)
  placed <- placed_text(print(ggplot2::autoplot(fits, 1:4, bands = FALSE)))
  expect_identical(grep("^Iris", placed$text, value = TRUE), names(keys))
})

test_that("every group of a table is named, at the foot of each column of panels", {
  rows <- transform(iris[1:120, 1:4], site = paste0("Station_", letters[1:12], "_north"))
  table <- sdist_table(rows, by = "site", probs = 0.5)
  named <- function(code) {
    placed <- placed_text(code)
    expect_on_page(placed)
    grep("^Station", placed$text, value = TRUE)
  }
  expect_identical(named(plot(table)), rep(rows$site[1:12], 2))
  expect_identical(named(plot(table[table$variable == "Petal.Width", ])), rows$site[1:12])
  skip_on_cran()
  skip_if_not_installed("ggplot2")
  expect_identical(named(print(ggplot2::autoplot(table))), rep(rows$site[1:12], 2))
})

test_that("a free facet draws an interval that has no ends up to its edges", {
  frame <- list(xlim = c(0, 3), ylim = c(1, 2))
  open <- within_frame(strokes(1:2, c(-Inf, 1.5), y2 = Inf), frame)
  expect_identical(open$y, c(1, 2, NA, 1.5, 2, NA))
  expect_identical(within_frame(layer("line", 0:3, c(1.5, 3:5)), frame)$y, c(1.5, 2, NA, NA))
  expect_identical(within_frame(layer("points", 0:1, c(1.5, 3)), frame)$y, c(1.5, NA))
})
