# How often each caution appears, on true models and on wrong ones. For docs/real-data.md.
source("bench/common.R")

names <- c("misfit", "impossible", "infinite_mean")
forms <- list(
  exact = identity,
  rounded = function(x) round(3 * x / IQR(x)),
  censored = function(x) {
    end <- quantile(x, runif(length(x), 0.4, 1))
    data.frame(left = pmin(x, end), right = ifelse(x > end, NA, x))
  }
)
flagged <- function(x, method) {
  setNames(names %in% names(summary(fitsdist(x, method))$cautions), names)
}

methods <- c("cvm", "ks", "kuiper", "watson", "ad", "mle", "mps", "quantile", "regression", "auto")
cells <- rbind(
  grid_of(method = methods, data = c("exact", "rounded"), n = c(25L, 100L, 1000L)),
  grid_of(method = c("mle", "auto"), data = "censored", n = c(25L, 100L, 1000L))
)
true <- run_study("cautions", cells, 400, 14, function(cell) {
  flagged(forms[[cell$data]](draw_shape(cell$n, sample(names(shapes), 1L))), cell$method)
})
rates <- by_cell(cells, true, function(hits) 100 * colMeans(hits))
show_table("True models with a caution (%)", rates)
show_table("The highest of these", aggregate(rates[names], rates["method"], max))

cells <- grid_of(shape = names(shapes), n = c(25L, 100L, 1000L))
refined <- run_study("refined", cells, 400, 21, function(cell) {
  c(refined = !is.null(fitsdist(draw_shape(cell$n, cell$shape), "auto")$refinement))
})
show_table("True models that are refined (%)", by_cell(cells, refined, percent_with_error))

wrong <- list(
  `two normals, 4 sd apart` = two_normals, `lognormal, sdlog 1.5` = function(n) rlnorm(n, 0, 1.5),
  `gamma, with a row of totals` = function(n) c(x <- rgamma(n - 1, 5), sum(x))
)
cells <- grid_of(data = names(wrong), method = c("cvm", "mle", "auto"), n = c(100L, 400L))
found <- run_study("wrong", cells, 200, 15, function(cell) {
  c(any = any(flagged(wrong[[cell$data]](cell$n), cell$method)))
})
show_table("Wrong models with a caution (%)", by_cell(cells, found, \(hits) 100 * colMeans(hits)))
