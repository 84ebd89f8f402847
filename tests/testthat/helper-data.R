rain <- as.vector(precip)
paper_distances <- c("cvm", "ks", "kuiper", "watson")
searching_methods <- c(paper_distances, "ad", "mle", "mps", "quantile", "regression")
all_methods <- c(searching_methods, "graphical", "combined")
all_types <- c("adjusted", "percentile", "bca", "extreme")

automatic <- function(...) fitsdist(..., method = "auto")

seeded <- function(seed, code) withr::with_seed(seed, code)

rain_boot <- seeded(1, bootsdist(fitsdist(rain), B = 999))

lung_times <- function() survival::Surv(survival::lung$time, survival::lung$status)

package_data <- function(name, package) {
  get(utils::data(list = name, package = package, envir = environment()))
}

printed <- function(x) gsub("\\s+", " ", paste(capture.output(print(x)), collapse = " "))

# `want` has one number, or one for each that was got.
expect_close <- function(got, want, tolerance) {
  sizes <- c(length(unlist(got)), length(unlist(want)))
  if (sizes[1L] == 0L || !sizes[2L] %in% c(1L, sizes[1L])) {
    return(testthat::fail(sprintf("Got %d numbers, to compare with %d.", sizes[1L], sizes[2L])))
  }
  testthat::expect_lte(max(abs(unname(got) - unname(want))), tolerance)
}

# Every string that a plot writes.
plotted_text <- function(code) {
  file <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(file, code, compress = FALSE, useKerning = FALSE)
  lines <- grep(") Tj$", readLines(file, warn = FALSE), value = TRUE, useBytes = TRUE)
  gsub("\\\\", "", sub("^.*? Tm \\((.*)\\) Tj$", "\\1", lines))
}

# expect_equal() averages its tolerance over a vector, where a large element hides a wrong small
# one. This holds every element to the tolerance, which is relative unless 0 is wanted.
expect_each <- function(got, want, tolerance = 1.5e-8, ...) {
  testthat::expect_equal(got, want, tolerance = tolerance, ...)
  numbers <- function(x) if (is.list(x)) unlist(lapply(x, numbers)) else if (is.numeric(x)) c(x)
  differ <- which(numbers(got) != numbers(want))
  got <- numbers(got)[differ]
  want <- numbers(want)[differ]
  testthat::expect_lte(max(abs(got - want) / ifelse(want == 0, 1, abs(want)), 0), tolerance)
}
