# The automatic fit where ties meet censoring, and where the data leave a question open. The tables
# are for docs/real-data.md.
source("bench/common.R")
for (file in c("arena", "recorded", "open")) source(file.path("bench/arena", paste0(file, ".R")))

lists <- grid_of(Populations = c("unscreened", "coarse"))
scores <- run_study("recorded", lists, 1, 0, function(cell) {
  pops <- read_populations(file.path("bench/arena", paste0(cell$Populations, ".csv")))
  summarise_recorded(recorded_results(pops, function(sample, at) {
    sdist_estimate(fitsdist(sample, "auto"), exceed = at)[-1L]
  }))
})
show_table("Ties and censoring", do.call(rbind, Map(function(name, score) {
  data.frame(Populations = name, Data = rownames(score), score)
}, lists$Populations, scores)))

for (name in names(open_cases)) {
  cells <- open_cases[[name]]$cells
  hits <- run_study(name, cells, 100, 30 + match(name, names(open_cases)), function(cell) {
    do.call(open_cases[[name]]$run, cell)
  })
  show_table(paste("Coverage:", name), by_cell(cells, hits, function(x) 100 * colMeans(x)))
}
