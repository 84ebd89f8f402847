expect_shows <- function(code, text) {
  text_drawn <- plotted_text(code) # nolint: object_usage_linter.
  testthat::expect_identical(setdiff(text, gsub("\u00ad", "-", text_drawn)), character())
}

layers_of <- function(panel, kind) {
  do.call(rbind, lapply(Filter(\(layer) layer$kind == kind, panel$layers), `[[`, "data"))
}

bar_areas <- function(part) {
  bars <- layers_of(part, "bars")
  (bars$y - bars$y2) * if (nzchar(part$frame$log)) log10(bars$x2 / bars$x) else bars$x2 - bars$x
}

share_outside <- function(fit) {
  part <- panels(fit, "qq")[[1]]
  band <- layers_of(part, "band")
  points <- layers_of(part, "points")
  limit <- function(y) approx(band$x, y, points$x, rule = 2, ties = mean)$y
  mean(points$y < limit(band$y) | points$y > limit(band$y2))
}
