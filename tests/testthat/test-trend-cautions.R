rows <- seeded(1, data.frame(x = runif(1000), sex = gl(2, 1, 1000), noise = rlogis(1000)))

test_that("a true model gets no caution", {
  expect_length(summary(sdist_trend(I(20 + x + noise) ~ x + sex, rows))$cautions, 0)
})

test_that("negative predictions of a positive response get a caution", {
  rows$y <- exp(3 * rows$x + rows$noise / 3)
  expect_match(printed(sdist_trend(y ~ x, rows)), "Caution: No value of y is negative")
  expect_length(summary(sdist_trend(y ~ x, rows, bounds = c(0, Inf)))$cautions, 0)
})

test_that("centiles that miss their share in a band or a group get a caution", {
  fanned <- sdist_trend(I(exp(2 * x) * noise) ~ x, rows)
  expect_match(printed(fanned), "Caution: The centiles miss their share. Where x is")
  expect_match(printed(summary(fanned)), "Caution: The centiles miss")
  expect_length(summary(update(fanned, scale = ~x))$cautions, 0)
  expect_match(printed(sdist_trend(I(ifelse(sex == 1, 3, 1) * noise) ~ sex, rows)), "Where sex is")
})

cautions_of <- function(...) {
  call <- replace(sys.call(), 1L, list(quote(sdist_trend)))
  summary(suppressWarnings(eval(call, parent.frame())))$cautions
}
unsuited <- function(found) intersect(names(found), c("weights", "counts", "heap", "spread"))

test_that("a spread that varies gets a caution, with 100 rows or censored ones", {
  assay <- seeded(2, data.frame(dose = runif(100, 0.5, 10), noise = rnorm(100)))
  assay$y <- with(assay, 100 + dose * (6 + noise))
  expect_match(cautions_of(y ~ dose, assay)[["spread"]], "varies with dose.*\"auto\"")
  expect_length(unsuited(cautions_of(y ~ dose, assay, ~ log(dose))), 0)
  skip_if_not_installed("survival")
  censored <- function(y) survival::Surv(pmin(y, 1), y < 1)
  expect_identical(unsuited(cautions_of(censored(exp(2 * x) * noise) ~ x, rows)), "spread")
  expect_length(unsuited(cautions_of(censored(3 * x + noise) ~ x, rows)), 0)
})

test_that("counts get a caution, and measurements in whole units none", {
  rows$y <- seeded(1, rpois(1000, exp(rows$x)))
  expect_match(cautions_of(y ~ x, rows, mass = ~x, bounds = c(0, Inf))[["counts"]], "\"auto\"")
  expect_identical(unsuited(cautions_of(y ~ x, rows)), "counts")
  expect_length(unsuited(cautions_of(round(170 + 10 * x + 5 * noise) ~ x, rows)), 0)
})

test_that("a heap gets a caution, and rounding or a mass on a bound none", {
  rows$y <- pmax(exp(6 + rows$x + rows$noise / 2), 250)
  share <- paste0(signif(100 * mean(rows$y == 250), 2), "% of the values are exactly 250")
  expect_match(cautions_of(y ~ x, rows, bounds = c(0, Inf))[["heap"]], share)
  expect_false("heap" %in% names(cautions_of(y ~ x, rows, bounds = c(250, Inf))))
  expect_length(unsuited(cautions_of(I(round(x + noise) / 10) ~ x, rows)), 0)
})

test_that("frequencies that look like sampling weights get a caution, and a table none", {
  rows$w <- seeded(1, sample(200:900, 1000, TRUE))
  expect_match(cautions_of(noise ~ x, rows, weights = w)[["weights"]], "weight_type = \"sampling\"")
  table <- data.frame(y = seq(-6, 6, 0.25), sex = gl(2, 49))
  table$count <- round(2000 * dlogis(table$y))
  expect_length(unsuited(cautions_of(y ~ sex, table, weights = count)), 0)
})
