test_that("every class prints as a table in knitr", {
  skip_if_not_installed("knitr")
  for (object in readRDS(test_path("saved", "format-1.rds"))) {
    expect_match(knitr::knit_print(object), "[|] -+: [|] -+: [|]")
  }
})

test_that("the report renders, and a label stays text", {
  skip_if_not_installed("rmarkdown")
  skip_if_not(rmarkdown::pandoc_available())
  withr::local_options(sdist.progress = TRUE)
  file <- sdist_report(rain, withr::local_tempfile(fileext = ".html"), "a<b>|*c* `d`", B = 99)
  page <- paste(readLines(file, encoding = "UTF-8"), collapse = " ")
  for (text in c("fitted to a&lt;b&gt;|*c* `d`", "<table", ">p-value</th>", "<img")) {
    expect_true(grepl(text, page, fixed = TRUE), label = text)
  }
  expect_false(grepl("=====", page, fixed = TRUE))
  expect_error(sdist_report(rain), "`file` must be")
})

test_that("labels stay text in HTML, LaTeX and Word", {
  skip_on_cran()
  skip_if_not_installed("rmarkdown")
  skip_if_not(rmarkdown::pandoc_available())
  labels <- c("Flow [m3]", "d[[\"rain\"]]", "a -- b ... $c$", "1. first", "(a) x_1 ^2^ :smile:")
  folder <- withr::local_tempdir()
  source <- file.path(folder, "labels.Rmd")
  writeLines(c("---", "title: Labels", "---", "```{r, echo = FALSE}", "fit", "both", "```"), source)
  for (format in c("html_fragment", "latex_fragment", "word_document")) {
    fit <- fitsdist(structure(rain, label = paste(labels, collapse = " ")))
    # A poor likelihood makes each name open a sentence as well as a row.
    both <- sdist_compare(setNames(rep(list(fitsdist(rivers)), 5), labels[c(4, 5, 1:3)]))
    output <- rmarkdown::render(source, format, quiet = TRUE)
    plain <- file.path(folder, "plain.txt")
    rmarkdown::pandoc_convert(
      output, "plain", sub("word", "docx", sub("_.*", "", format)), plain, options = "--wrap=none"
    )
    text <- gsub(
      "[\u201c\u201d]", "\"", paste(readLines(plain, encoding = "UTF-8"), collapse = " ")
    )
    for (label in labels) {
      expect_true(grepl(label, text, fixed = TRUE), label = paste(format, label))
    }
  }
})

test_that("a Sweave document gets no Markdown", {
  skip_if_not_installed("knitr")
  text <- knitr::knit(text = c("<<echo=FALSE>>=", "fitsdist(precip)", "@"), quiet = TRUE)
  expect_match(text, "verbatim")
  expect_false(grepl("---:", text, fixed = TRUE))
})

test_that("the report takes a fit, opens with a verdict and ends with its origin", {
  skip_if_not_installed("rmarkdown")
  skip_if_not(rmarkdown::pandoc_available())
  file <- sdist_report(
    rain_boot$fit, withr::local_tempfile(fileext = ".html"), B = 199, probs = 0.8
  )
  page <- gsub("\\s+", " ", paste(readLines(file, encoding = "UTF-8"), collapse = " "))
  order <- c("run from 7 to 67", "Caution: No value", "does not describe", ">80%<", "with sdist 0")
  places <- vapply(order, function(text) regexpr(text, page, fixed = TRUE)[1L], 0L)
  expect_true(all(places > 0) && !is.unsorted(places))
  expect_match(printed(sdist_overview(fitsdist(rivers, "auto"))), "describes the data well")
})

test_that("the report has its own title, says nothing twice, and explains its symbols", {
  skip_on_cran()
  skip_if_not_installed("rmarkdown")
  skip_if_not(rmarkdown::pandoc_available())
  text_of <- function(...) {
    file <- sdist_report(file = withr::local_tempfile(fileext = ".html"), B = 99, ...)
    page <- paste(readLines(file, encoding = "UTF-8"), collapse = " ")
    parts <- regmatches(page, gregexpr("<(p|title)>.*?</(p|title)>", page, perl = TRUE))
    gsub("\\s+", " ", parts[[1]])
  }
  limited <- data.frame(left = ifelse(rain < 15, NA, rain), right = pmax(rain, 15))
  for (fit in list(fitsdist(c(rivers, 1e5), label = "A & <b>"), fitsdist(limited, "auto"))) {
    text <- seeded(1, text_of(fit))
    sentences <- unlist(strsplit(gsub("</?p>", "", text), "(?<=[.]) (?=[A-Z`])", perl = TRUE))
    expect_identical(sentences[duplicated(sentences)], character())
    expect_match(text, "W2 is the distance", all = FALSE)
  }
  expect_identical(text[1], "<title>The distribution of limited</title>")
  expect_identical(text_of(rain, title = "A & <b>")[1], "<title>A &amp; &lt;b&gt;</title>")
  expect_null(knitr::opts_knit$get("sdist.said"))
  expect_error(text_of(rain, title = 1), "`title` must be one string")
})

test_that("a refined fit is not blamed for what the test finds in the family", {
  fit <- fitsdist(faithful$waiting, "auto")
  plain <- fitsdist(faithful$waiting)
  test <- seeded(1, gofsdist(plain, B = 99))
  expect_lte(test$p.value, 0.05)
  expect_match(
    printed(sdist_overview(fit, test)), "describes the data well.*was refined.*family without"
  )
  expect_match(printed(sdist_overview(plain, test)), "does not describe")
})

test_that("estimates, tolerance limits and contrasts take their notes and cautions to knitr", {
  skip_if_not_installed("knitr")
  fits <- fitsdist(weight ~ feed, chickwts, "auto")[1:2]
  for (table in list(sdist_estimate(fits), sdist_tolerance(fits), sdist_contrast(fits))) {
    text <- knitr::knit_print(table)
    expect_match(text, "| horsebean |", fixed = TRUE)
    expect_match(text, paste(formatted_estimates(table, 4)$upper[1], "|"), fixed = TRUE)
    expect_match(text, "Caution for casein and horsebean")
  }
  rounded <- sdist_estimate(fitsdist(quakes$mag, "auto"), exceed = 4.5)
  expect_match(knitr::knit_print(rounded), "rounded to steps of 0.1")
  expect_match(knitr::knit_print(rounded[0, 1:2]), "| quantity | estimate |", fixed = TRUE)
})
