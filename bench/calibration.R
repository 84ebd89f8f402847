# Coverage of five quantities under each kind of data. For docs/real-data.md.
source("bench/common.R")
source("bench/arena/calibration.R")

every_kind <- c(kinds, further_kinds)
cells <- rbind(
  grid_of(law = names(laws), kind = names(kinds), n = c(40, 600)),
  grid_of(law = names(laws), kind = names(further_kinds), n = c(40, 600))
)
found <- run_study("calibration", cbind(cells, seed = 1000 + seq_len(nrow(cells))), 1, 0, \(cell) {
  set.seed(cell$seed)
  calibrate(laws[[cell$law]], every_kind[[cell$kind]], cell$n, 100)
})

# Coverage is averaged over the laws, and the width is their median.
groups <- unique(cells[c("kind", "n")])
pooled <- t(mapply(function(kind, n) {
  own <- simplify2array(found[cells$kind == kind & cells$n == n])
  width <- apply(own[, 2L, ], 1L, median, na.rm = TRUE)
  sprintf("%.0f (%s)", rowMeans(own[, 1L, ]), ifelse(is.na(width), "-", sprintf("%.1f", width)))
}, groups$kind, groups$n, USE.NAMES = FALSE))
colnames(pooled) <- c("mean", "median", "90%", "exceed 1", "exceed 2")
show_table("Coverage (and width)", data.frame(groups, pooled, check.names = FALSE))
