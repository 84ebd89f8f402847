# The coverage of a trend's limits where one law of errors does not fit all rows, or where the
# formula leaves something out. The tables are for docs/automatic-trends.md. Name some designs to
# run only those.
source("bench/common.R")
source("bench/arena/shapes.R")

wanted <- if (length(commandArgs(TRUE)) > 0L) commandArgs(TRUE) else names(shapes)
cells <- grid_of(n = c(200L, 1500L), shape = wanted)
table <- do.call(rbind, run_study("shapes", cells, 1, 0, function(cell) {
  calibrate_shapes(shapes[cell$shape], cell$n, 60)
}))
print_shapes(table)

# A quantile of whole numbers can have no error at all, and then has no ratio.
table$ratio <- ifelse(table$error > 0, table$width / (3.92 * table$error), NA)
summarised <- function(rows) {
  data.frame(
    Least = min(rows$covered), Mean = mean(rows$covered), Width = median(rows$ratio, na.rm = TRUE),
    `Least of means and exceedances` = min(rows$covered[!grepl("%", rows$quantity)]),
    check.names = FALSE
  )
}
by_design <- split(table, factor(paste(table$shape, table$n), paste(cells$shape, cells$n)))
show_table(
  "Coverage (%) and width", cbind(cells[2:1], do.call(rbind, lapply(by_design, summarised)))
)
by_size <- lapply(split(table, table$n), summarised)
show_table("Over all designs", cbind(n = names(by_size), do.call(rbind, by_size)))

# Where the formula is right, the refinement should cost nothing.
formula_answers <- function(formula, data, exceed) {
  shape_answers(formula, data, exceed, refine = FALSE)
}
right <- cells[cells$shape %in% c("plain", "dose"), ]
alone <- run_study("shapes-alone", right, 1, 0, function(cell) {
  calibrate_shapes(shapes[cell$shape], cell$n, 60, answers = formula_answers)
})
ratios <- Map(`/`, lapply(by_design[paste(right$shape, right$n)], `[[`, "error"), lapply(
  alone, `[[`, "error"
))
show_table("The error over that of the formula alone", cbind(
  right[2:1], Median = vapply(ratios, median, 0), Mean = vapply(ratios, mean, 0),
  Greatest = vapply(ratios, max, 0)
))
