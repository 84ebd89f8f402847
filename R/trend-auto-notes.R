# The sentences that say what an automatic trend chose.

describe_automatic <- function(trend) {
  list(kind = "Automatic", notes = c(
    refinement_note(trend), bend_note(trend), base_notes(trend), unseen_note(trend),
    design_notes(design_sample(trend)),
    new_cluster_note(trend_design(trend))
  ))
}

base_notes <- function(trend) UseMethod("base_notes", trend$base)

#' @export
base_notes.default <- function(trend) { # nolint: object_name.
  if (!trend$base$link$centred) {
    return(alone_notes(trend))
  }
  c(
    scale_note(trend), spread_note(trend),
    if (part_size(trend, "skew") > 0L) {
      "A higher `skew` lengthens the right tail and shortens the left."
    },
    place_notes(trend), error_note(trend), count_note(trend)
  )
}

new_cluster_note <- function(design) {
  if (isFALSE(design$serial) && !design$single) {
    "Centiles and z-scores are those of a row from a new cluster."
  }
}

alone_notes <- function(trend) {
  fit <- trend$base$errors
  if (length(mass_parts(trend)) == 0L) {
    return(c(
      "With no terms, this is the automatic fit of the response.", automatic_note(fit),
      bound_mass_notes(fit), refinement_notes(fit)
    ))
  }
  if (is_pointed_trend(trend)) {
    values <- counted(length(mass_places(trend)), "value")
    return(c(paste0("The response has only ", values, "."), place_notes(trend)))
  }
  rows <- sum(inner_rows(trend))
  c(
    paste0(
      "Only ", counted(rows, "row"), " lie", if (rows == 1) "s", " on no point mass, which cannot ",
      "show these terms. Their distribution is the same for all rows."
    ),
    place_notes(trend), count_note(trend)
  )
}

# The scale of the coefficients, as an expression in the response.
scale_expression <- function(trend) {
  name <- trend$frame$label
  lower <- trend_bounds(trend)[1L]
  if (is_plain_scale(trend)) {
    return(name)
  }
  if (trend$base$link$power == 0) {
    pieces <- strsplit(paste0(describe_scale(trend_bounds(trend)), " "), "x")[[1L]]
    return(paste(pieces, collapse = name))
  }
  paste0("sqrt(", name, if (lower != 0) paste(if (lower > 0) " -" else " +", abs(lower)), ")")
}

scale_note <- function(trend) {
  if (has_exposed_mass(trend)) {
    return(paste(
      "The coefficients of `location` describe the log of the mean for each unit of exposure,",
      "zeros included, so exp() of one is a ratio of rates."
    ))
  }
  plain <- is_plain_scale(trend)
  bounds <- trend_bounds(trend)[is.finite(trend_bounds(trend))]
  paste0(
    "The coefficients of `location` describe the centre of ", trimws(scale_expression(trend)),
    if (plain) ", in its own units",
    if (trend$base$link$power == 0 && identical(trend_bounds(trend), c(0, Inf))) {
      ", so exp() of one is the factor by which its term multiplies the response"
    },
    ".", if (!plain) " Centiles and all other results are in the units of the data.",
    if (trend$base$link$power > 0) {
      paste0(" No centile passes ", paste(vapply(bounds, format, ""), collapse = " or "), ".")
    }
  )
}

# The borrowed terms of a part whose coefficients are plainly not 0, shrunken as they are.
plain_terms <- function(trend, part) {
  terms <- Filter(function(term) term$part == part && term$borrowed, term_table(trend))
  plain <- vapply(terms, function(term) {
    own <- estimated_names(trend, term$coefficients)
    critical <- stats::qchisq(0.99, max(sum(trend$base$edf[own]), 1))
    length(own) > 0L && wald_statistic(trend, own)$statistic > critical
  }, NA)
  unique(unlist(lapply(terms[plain], `[[`, "variables")))
}

spread_note <- function(trend) {
  if (part_size(trend, "scale") == 1L) {
    return("The spread is the same in all rows; `scale` is its log.")
  }
  spreads <- trend_predictors(without_doubt(trend))[inner_rows(trend), "scale"]
  factor <- exp(diff(stats::quantile(spreads, c(0.025, 0.975), names = FALSE)))
  by <- if (factor < 1.5) shown_share(factor - 1) else paste("a factor of", signif(factor, 2L))
  terms <- plain_terms(trend, "scale")
  paste("The spread, whose log is `scale`,", if (length(terms) > 0L) {
    paste0("follows ", in_words(terms), ". It varies by ", by, " over the rows.")
  } else if (factor < 1.2) {
    "hardly follows any term."
  } else {
    paste("varies by", by, "over the rows, but no one term is plainly the cause.")
  })
}

place_notes <- function(trend) {
  places <- mass_places(trend)
  shares <- if (has_joint_masses(trend)) joint_shares(trend) else shares_on(trend)
  vapply(seq_along(mass_parts(trend)), function(j) {
    terms <- plain_terms(trend, names(places)[j])
    what <- if (places[[j]] == Inf) {
      "of the rows are taken never to fail, since survival levels off"
    } else if (has_errors(trend)) {
      paste("of the values are exactly", format(places[[j]]))
    } else {
      "of the rows are 0 whatever that mean"
    }
    meaning <- if (j == 1L && has_exposed_mass(trend)) {
      "the log of the rate at which other values arise"
    } else {
      paste0("the log odds of that", if (j > 1L) " among the other rows")
    }
    paste0(
      shown_share(shares[j]), " ", what, ". `", names(places)[j], "` is ", meaning,
      if (length(terms) > 0L) paste(", and follows", in_words(terms)), ".",
      if (places[[j]] == Inf) " `location` and `scale` describe the rows that do fail."
    )
  }, "")
}

error_note <- function(trend) {
  step <- if (is_counted(trend)) 0 else trend$base$reading$recording$step
  paste0(
    "The errors have the ", family_of(trend$base$errors)$title, ", refined to follow the data",
    if (count_modes(trend$base$errors) > 1L) ", with more than one mode", ".",
    if (step > 0) paste0(" They allow for rounding to steps of ", format(step), ".")
  )
}

count_note <- function(trend) {
  if (is_counted(trend)) {
    paste(
      "The values are taken as counts, so centiles are whole numbers. For continuous ones, use",
      "`discrete = FALSE`."
    )
  }
}
