# The coverage of the limits of an automatic trend, under every kind of data. The tables
# are for docs/automatic-trends.md.
source("bench/common.R")
source("bench/arena/conditional.R")

# The cells are numbered as in one call for them all, which gives each its seed.
cells <- grid_of(design = names(designs), n = c(80L, 600L))
cells$number <- seq_len(nrow(cells))
found <- run_study("conditional", cells, 1, 0, function(cell) {
  only <- function(numbers, one) lapply(cell$number, one)
  calibrate_trends(designs, unique(cells$n), 100, map = only)
})
table <- do.call(rbind, found)
shown <- function(column) {
  pooled <- pooled_trends(table, column)
  data.frame(Design = rownames(pooled), pooled, check.names = FALSE)
}
show_table("Coverage (%)", shown("covered"), 2)
show_table("Width", shown("width"))
show_table("Over all quantities", data.frame(
  `Mean coverage` = mean(table$covered), Least = min(table$covered),
  `Least cell` = min(pooled_trends(table, "covered")),
  `Median width` = median(table$width, na.rm = TRUE), Greatest = max(table$width, na.rm = TRUE),
  check.names = FALSE
))
