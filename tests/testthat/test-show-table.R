flowers <- transform(iris[3:5], Species = paste("Iris", Species, "from the Gaspe peninsula"))
table <- sdist_table(flowers, by = "Species", probs = c(0.5, 0.9))
lines_at <- function(x, width) withr::with_options(list(width = width), capture.output(print(x)))

test_that("a table that is too wide has a heading for each group, and the same figures", {
  wide <- lines_at(table, 120L)
  narrow <- lines_at(table, 75L)
  expect_lte(max(nchar(narrow)), 75L)
  expect_identical(narrow[c(4, 7, 10)], paste("Species =", unique(flowers$Species)))
  expect_identical(narrow[c(5:6, 8:9, 11:12)], sub(".*peninsula +", "", wide[4:9]))
  expect_length(grep("90%", lines_at(table, 60L)), 6L)
})

test_that("one quantity keeps its own column, however narrow the page", {
  expect_false(any(grepl("quantity", lines_at(table[table$quantity == "50%", ], 30L))))
})

test_that("a knitted table gives each column room for what it holds", {
  skip_if_not_installed("knitr")
  rows <- grep("^[|]", strsplit(knitr::knit_print(table), "\n")[[1]], value = TRUE)
  widths <- sapply(strsplit(rows, "|", fixed = TRUE), nchar)[-(1:2), ]
  expect_identical(widths[, 2] - 3L, apply(widths[, -2], 1L, max))
})
