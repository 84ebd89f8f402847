test_that("the core's product is R's, for any size, turn and share of zeros", {
  set.seed(1)
  made <- function(rows, columns, zeros) {
    matrix(rnorm(rows * columns) * (runif(rows * columns) >= zeros), rows, columns)
  }
  for (trial in 1:40) {
    sizes <- sample(c(0:9, 63:65, 300), 3L, TRUE)
    left <- made(sizes[1L], sizes[2L], sample(c(0, 0.99), 1L))
    right <- made(sizes[2L], sizes[3L], sample(c(0, 0.99), 1L))
    expect_equal(cpp_product(left, right), left %*% right, tolerance = 1e-13)
    expect_equal(cpp_product(t(left), t(right), TRUE, TRUE), left %*% right, tolerance = 1e-13)
  }
  expect_error(cpp_product(diag(2), diag(3)), "do not conform")
})

test_that("a factor of many levels gives the fit and the errors of its own columns", {
  set.seed(1)
  rows <- data.frame(level = gl(60, 1, 900), x = runif(900))
  rows$y <- rnorm(60)[rows$level] + rows$x + rnorm(900) / 2
  rows$columns <- model.matrix(~level, rows)[, -1L]
  grouped <- sdist_trend(y ~ level + x, rows, scale = ~1)
  dense <- sdist_trend(y ~ columns + x, rows, scale = ~1)
  expect_equal(unname(coef(grouped)), unname(coef(dense)), tolerance = 1e-5)
  expect_equal(unname(vcov(grouped)), unname(vcov(dense)), tolerance = 1e-4)
  peer <- lm(y ~ level + x, rows)
  expect_lt(max(abs(coef(grouped)[1:61] - coef(peer)) / sqrt(diag(vcov(peer)))), 1)
})
