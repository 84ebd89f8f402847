rows <- seeded(1, data.frame(x = runif(1000), sex = gl(2, 1, 1000), noise = rlogis(1000)))

test_that("a true model gets no caution", {
  expect_length(summary(jointly(I(20 + x + noise) ~ x + sex, rows))$cautions, 0)
})

test_that("negative predictions of a positive response get a caution", {
  rows$y <- exp(3 * rows$x + rows$noise / 3)
  expect_match(printed(jointly(y ~ x, rows)), "Caution: No value of y is negative")
  expect_length(summary(jointly(y ~ x, rows, bounds = c(0, Inf)))$cautions, 0)
})

test_that("centiles that miss their share in a band or a group get a caution", {
  fanned <- jointly(I(exp(2 * x) * noise) ~ x, rows)
  expect_match(printed(fanned), "Caution: The centiles miss their share. Where x is")
  expect_match(printed(summary(fanned)), "Caution: The centiles miss")
  expect_length(summary(update(fanned, scale = ~x))$cautions, 0)
  expect_match(printed(jointly(I(ifelse(sex == 1, 3, 1) * noise) ~ sex, rows)), "Where sex is")
})

test_that("a skew that runs away is reported as a fit that did not converge", {
  rows <- seeded(1, data.frame(x = runif(200), y = rexp(200)))
  expect_true(sdist_trend(y ~ x, rows, shape = ~x)$converged)
  expect_false(is_skew_finite(cbind(0, 0, c(0.5, -16))))
  wide <- seeded(1, data.frame(matrix(runif(600), 60), y = rexp(60)^2))
  expect_warning(sdist_trend(y ~ ., wide, shape = ~., refine = FALSE), "before it converged")
})
