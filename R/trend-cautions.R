# Every trend is checked when it is shown, as every fit is.

# The chance that a true model gets a caution from one of the checks that test it.
false_caution <- 0.003

trend_cautions <- function(trend) {
  found <- base_cautions(trend)
  if (!trend$converged) found[["not_converged"]] <- "The search ended before it converged."
  found
}

all_bands <- function(trend) {
  bands <- lapply(names(trend$frame$covariates), covariate_bands, trend = trend)
  Filter(function(bands) nlevels(bands$band) > 1L, bands)
}

base_cautions <- function(trend) UseMethod("base_cautions", trend$base)

#' @export
base_cautions.default <- function(trend) { # nolint: object_name.
  bands <- all_bands(trend)
  mass <- if (!is_refined(trend)) varying_mass_caution(trend, bands)
  c(
    character(), negative = negative_centile_caution(trend),
    small_sample = if (has_errors(trend) && !is_pointed_trend(trend)) {
      small_sample_caution(trend$base$errors)
    },
    few_clusters = few_clusters_caution(list(sample = design_sample(trend))), mass = mass,
    # Wrong masses put the centiles wrong too, and have the plainer cure.
    misfit = if (is.null(mass) && !checks_itself(trend)) misfit_of_rows(trend, bands)
  )
}

#' @export
base_cautions.sample_base <- function(trend) cautions(trend$base$errors) # nolint: object_name.

negative_centile_caution <- function(trend) {
  if (any(trend$frame$y < 0, na.rm = TRUE) || trend_bounds(trend)[1L] >= 0) {
    return(NULL)
  }
  below <- at_sets("p", 0, trend_sets(trend))
  if (stats::weighted.mean(below, trend$frame$weights) >= 0.005 || max(below) >= 0.03) {
    paste0(
      "No value of ", trend$frame$label, " is negative, but for some rows the trend puts ",
      shown_share(max(below)), " of its probability below zero. If it cannot be negative, use ",
      "`bounds = c(0, ", format(trend_bounds(trend)[2L]), ")`."
    )
  }
}

# The band and the column whose `observed` share is furthest from the `expected`, if chance is an
# unlikely cause and the odds are off by more than `factor`.
plainest_departure <- function(tables, factor) {
  cells <- do.call(rbind, tables)
  if (is.null(cells)) {
    return(NULL)
  }
  chance <- 2 * binomial_chance(cells$observed, cells$expected, cells$size)
  odds <- abs(stats::qlogis(clamp(cells$observed, 0, 1)) - stats::qlogis(cells$expected))
  plain <- which(odds > log(factor) & chance < false_caution / nrow(cells))
  if (length(plain) > 0L) cells[plain[which.min(chance[plain])], ]
}

band_cells <- function(trend, bands, observed, expected) {
  data.frame(
    along = bands$along, band = rownames(observed),
    size = c(rowsum(likelihood_weights(trend), bands$band)),
    column = c(col(observed)), observed = c(observed), expected = expected[c(col(observed))]
  )
}

described_band <- function(cell) {
  if (nzchar(cell$along)) paste("Where", cell$along, "is", cell$band) else "Over all rows"
}

varying_mass_caution <- function(trend, bands) {
  if (part_size(trend, "mass") != 1L || has_joint_masses(trend)) {
    return(NULL)
  }
  on <- on_masses(trend) * trend$frame$weights
  cell <- plainest_departure(factor = 1.3, lapply(bands, function(bands) {
    shares <- rowsum(on, bands$band) / c(rowsum(trend$frame$weights, bands$band))
    band_cells(trend, bands, shares, unname(shares_on(trend)))
  }))
  if (!is.null(cell)) {
    curved <- is_continuous(cell$along, trend$frame)
    paste0(
      "The share of values at ", format(mass_places(trend)[[cell$column]]), " is taken as ",
      shown_share(cell$expected), " for all rows, but it varies. ", described_band(cell),
      ", it is ", shown_share(cell$observed), ". Let it follow the covariates, as with `mass = ~",
      if (curved) paste0("s(", cell$along, ")") else cell$along, "`."
    )
  }
}

misfit_of_rows <- function(trend, bands = all_bands(trend)) {
  trend <- unwidened(trend)
  p <- c(0.03, 0.1, 0.5, 0.9, 0.97)
  under <- if (!has_open_rows(trend)) rows_under(trend, p)
  whole <- list(band = factor(rep("all", length(trend$frame$y))), along = "")
  cell <- plainest_departure(factor = 1.5, lapply(c(list(whole), bands), function(bands) {
    if (!is.null(under)) {
      return(band_cells(trend, bands, band_means(under, trend$frame$weights, bands$band), p))
    }
    # Censored rows show a share less surely, so only the others count for its size.
    cells <- band_cells(trend, bands, shares_under(trend, p, bands$band), p)
    closed <- is.finite(rowSums(trend_response(trend)[, 1:2, drop = FALSE]))
    replace(cells, "size", list(c(rowsum(likelihood_weights(trend) * closed, bands$band))))
  }))
  if (!is.null(cell)) {
    paste0(
      "The centiles miss their share. ", described_band(cell), ", ", shown_share(cell$observed),
      " of the data lie under the ", percent_labels(cell$expected), " curve. Look at ",
      "plot(trend, which = \"worm\"), and try more flexible terms in `formula`, `scale` or `shape`."
    )
  }
}
