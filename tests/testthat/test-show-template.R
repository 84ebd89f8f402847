skip_if_not_installed("rmarkdown")
skip_if_not(rmarkdown::pandoc_available())

page_of <- function(x, ...) {
  file <- sdist_report(x, withr::local_tempfile(fileext = ".html"), ...)
  page <- paste(readLines(file, encoding = "UTF-8"), collapse = " ")
  gsub("\\s+", " ", gsub("base64,[^\"]*", "", sub(".*<body>", "", page)))
}

expect_shows <- function(page, texts) {
  for (text in texts) testthat::expect_true(grepl(text, page, fixed = TRUE), label = text)
}

odd <- "<b>*a*</b> `r 1` |"
odd_html <- "&lt;b&gt;*a*&lt;/b&gt; `r 1` |"
teeth <- transform(ToothGrowth, supp = factor(supp, labels = c(odd, "VC")))

test_that("groups and trends have an overview, and a trend has rows to report", {
  expect_match(printed(sdist_overview(fitsdist(len ~ supp, teeth))), "60 values of len, in 2")
  trend <- sdist_trend(len ~ dose + supp, teeth)
  expect_match(printed(sdist_overview(trend)), "Verdict")
  expect_identical(c(with(rows_along_chart(trend), table(dose, supp))), rep(1L, 6))
})

test_that("a report on groups has their estimates and differences, and their names stay text", {
  skip_on_cran()
  page <- page_of(len ~ supp, data = teeth, B = 19, probs = 0.8, label = "<i>len")
  fits <- fitsdist(len ~ supp, teeth, "auto")
  upper <- function(verb) formatted_estimates(verb(fits, "mean", probs = 0.8), 4)$upper
  expect_shows(page, c(
    odd_html, "of &lt;i&gt;len by supp", "Differences", "<img", ">p-value<",
    paste0(">", trimws(c(upper(sdist_estimate), upper(sdist_contrast))), "<")
  ))
  expect_false(grepl("<b>|<i>", page))
  expect_false(grepl("Differences", page_of(fits[2], B = 19)))
})

test_that("a report on a trend has estimates at its rows", {
  skip_on_cran()
  trend <- sdist_trend(len ~ dose + supp, teeth, method = "auto")
  rows <- data.frame(dose = 1.25, supp = odd)
  want <- formatted_estimates(sdist_estimate(trend, "mean", probs = 0.8, newdata = rows), 4)
  page <- page_of(trend, newdata = rows, probs = 0.8)
  expect_shows(page, c(odd_html, "Verdict", "Worm plot", paste0(">", trimws(want$upper), "<")))
  expect_false(grepl("<b>", page, fixed = TRUE))
  expect_error(page_of(trend, newdata = data.frame(dose = 1)), "lacks \"supp\"")
  expect_error(page_of(rain, newdata = rows), "only to a trend")
})

test_that("a report on a table has its rows and its plot", {
  table <- sdist_table(setNames(teeth, c("<i>len", "supp", "dose")), "<i>len", by = "supp")
  page <- page_of(table)
  expect_shows(page, c(odd_html, "Estimates for &lt;i&gt;len by supp", "<table", "<img"))
  expect_false(grepl("<b>|<i>", page))
  expect_error(page_of(table, probs = 0.5), "`probs` does not apply to a table")
})

test_that("a report leaves the random stream alone", {
  expect_identical(seeded(5, c(nchar(page_of(rain, B = 19)), runif(1))[2]), seeded(5, runif(1)))
  skip_on_cran()
  withr::local_preserve_seed()
  if (exists(".Random.seed", globalenv())) rm(".Random.seed", envir = globalenv())
  page_of(rain, B = 19)
  expect_false(exists(".Random.seed", globalenv()))
})

test_that("a report is the same from inside another document, which goes on as it was", {
  skip_on_cran()
  folder <- withr::local_tempdir()
  writeLines(c("```{r}", "6 * 7", "```"), file.path(folder, "child.Rmd"))
  writeLines(con = file.path(folder, "outer.Rmd"), c(
    "```{r setup}",
    "knitr::opts_chunk$set(dev = 'pdf', comment = 'OUT', results = 'hold')",
    "knitr::opts_hooks$set(fig.alt = function(options) stop('the outer hook'))", "```",
    "```{r}", "plot(1)", "inner <- page_of(rain, B = 19)", "plot(2)", "1 + 1", "```",
    "```{r, child = 'child.Rmd'}", "```", "```{r fit}", "3 + 4", "```"
  ))
  here <- environment()
  withr::defer(knitr::opts_hooks$restore())
  withr::with_dir(folder, knitr::knit("outer.Rmd", quiet = TRUE, envir = here))
  expect_identical(here$inner, page_of(rain, B = 19))
  outer <- paste(readLines(file.path(folder, "outer.md")), collapse = " ")
  expect_shows(outer, paste("OUT [1]", c(2, 42, 7)))
  expect_length(list.files(file.path(folder, "figure"), "pdf$"), 2)
})
