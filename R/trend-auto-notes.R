# The sentences that say what an automatic trend chose.

automatic_trend_notes <- function(trend) {
  c(
    if (is_alone(trend)) alone_notes(trend) else c(scale_note(trend), spread_note(trend)),
    if (!is.null(trend$designs[["skew"]]) && !is_alone(trend)) {
      "A higher `skew` lengthens the right tail and shortens the left."
    },
    place_notes(trend), if (!is_alone(trend)) error_note(trend),
    if (is_discrete(trend) && !is_marginal(trend) && !trend$pointed) count_note(),
    design_notes(trend$errors$sample), new_cluster_note(trend_design(trend))
  )
}

new_cluster_note <- function(design) {
  if (isFALSE(design$serial) && !design$single) {
    "Centiles and z-scores are those of a row from a new cluster."
  }
}

alone_notes <- function(trend) {
  fit <- trend$marginal
  if (is_marginal(trend)) {
    return(c(
      "With no terms, this is the automatic fit of the response.", automatic_note(fit),
      refinement_notes(fit)
    ))
  }
  if (trend$pointed) {
    return(paste0("The response has only ", counted(length(trend$places), "value"), "."))
  }
  paste0(
    "Only ", counted(sum(inner_rows(trend)), "row"), " lie", if (sum(inner_rows(trend)) == 1) "s",
    " on no point mass, which cannot show these terms. Their distribution is the same for all rows."
  )
}

# The scale of the coefficients, as an expression in the response.
scale_expression <- function(trend) {
  name <- trend$label
  lower <- trend$bounds[1L]
  if (is_plain_scale(trend)) {
    return(name)
  }
  if (trend$power == 0) {
    return(paste(strsplit(paste0(describe_scale(trend$bounds), " "), "x")[[1L]], collapse = name))
  }
  paste0("sqrt(", name, if (lower != 0) paste(if (lower > 0) " -" else " +", abs(lower)), ")")
}

scale_note <- function(trend) {
  plain <- is_plain_scale(trend)
  bounds <- trend$bounds[is.finite(trend$bounds)]
  paste0(
    "The coefficients of `location` describe the centre of ", trimws(scale_expression(trend)),
    if (plain) ", in its own units",
    if (trend$power == 0 && identical(trend$bounds, c(0, Inf))) {
      ", so exp() of one is the factor by which its term multiplies the response"
    },
    ".", if (!plain) " Centiles and all other results are in the units of the data.",
    if (trend$power > 0) {
      paste0(" No centile passes ", paste(vapply(bounds, format, ""), collapse = " or "), ".")
    }
  )
}

# The borrowed terms of a part whose coefficients are plainly not 0, shrunken as they are.
plain_terms <- function(trend, part) {
  terms <- Filter(function(term) term$part == part && term$borrowed, term_table(trend))
  plain <- vapply(terms, function(term) {
    own <- estimated_names(trend, term$coefficients)
    critical <- stats::qchisq(0.99, max(sum(trend$edf[own]), 1))
    length(own) > 0L && wald_statistic(trend, own) > critical
  }, NA)
  unique(unlist(lapply(terms[plain], `[[`, "variables")))
}

spread_note <- function(trend) {
  if (ncol(trend$designs$scale) == 1L) {
    return("The spread is the same in all rows; `scale` is its log.")
  }
  spreads <- trend_predictors(trend)[inner_rows(trend), "scale"]
  factor <- exp(diff(stats::quantile(spreads, c(0.025, 0.975), names = FALSE)))
  by <- if (factor < 1.5) shown_share(factor - 1) else paste("a factor of", signif(factor, 2L))
  varies <- paste("varies by", by, "over the rows.")
  terms <- plain_terms(trend, "scale")
  if (has_borrowed_spread(trend) && length(terms) == 0L && factor < 1.5) {
    return(paste("The spread, whose log is `scale`, hardly follows any term. It", varies))
  }
  follows <- if (length(terms) > 0L) paste0("follows ", in_words(terms), ". It ")
  paste0("The spread, whose log is `scale`, ", follows, varies)
}

place_notes <- function(trend) {
  places <- mass_places(trend)
  shares <- colSums(on_masses(trend) * trend$weights) / sum(trend$weights)
  vapply(seq_along(mass_parts(trend)), function(j) {
    terms <- plain_terms(trend, names(places)[j])
    paste0(
      shown_share(shares[j]), " of the values are exactly ", format(places[[j]]), ". `",
      names(places)[j], "` is the log odds of that", if (j > 1L) " among the other rows",
      if (length(terms) > 0L) paste(", and follows", in_words(terms)), "."
    )
  }, "")
}

error_note <- function(trend) {
  step <- if (is_discrete(trend)) 0 else trend$marginal$step
  paste0(
    "The errors have the ", family_of(trend$errors)$title, ", refined to follow the data",
    if (count_modes(trend$errors) > 1L) ", with more than one mode", ".",
    if (step > 0) paste0(" They allow for rounding to steps of ", format(step), ".")
  )
}

count_note <- function() {
  paste(
    "The values are taken as counts, so centiles are whole numbers. For continuous ones, use",
    "`discrete = FALSE`."
  )
}

# Those of the automatic fit that bear on a trend.
automatic_trend_cautions <- function(trend) {
  if (is_marginal(trend)) {
    return(cautions(trend$marginal))
  }
  errors <- trend$errors
  c(
    character(), small_sample = if (!trend$pointed) small_sample_caution(errors),
    few_clusters = few_clusters_caution(errors), misfit = misfit_of_rows(trend)
  )
}
