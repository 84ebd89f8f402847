# The sentences that describe a fit.

describe_sample <- function(fit) {
  sample <- fit$sample
  details <- c(
    switch(sample$kind,
      censored = paste(with_commas(censored_count(sample)), "censored"),
      binned = paste("in", counted(length(sample$x) - 1L, "bin"))
    ),
    if (is_dependent(sample)) describe_design(sample$design),
    if (has_entry(sample)) "with delayed entry",
    if (has_sampling_weights(sample)) "with sampling weights",
    if (sample$removed > 0) paste(counted(sample$removed, "missing value"), "left out")
  )
  paste0(fit$label, " (", paste(c(paste("n =", with_commas(fit$n)), details), collapse = ", "), ")")
}

censored_count <- function(sample) sum(row_counts(sample)[-seq_along(sample$x)])

describe_method <- function(fit) {
  forms <- c(cdf = " (x against F)", density = " (f against F)")
  paste0(method_table[fit$method, "title"], forms[fit$form])
}

# Only a fit with no caution is called a normal result.
edge_note <- function(fit, sound) {
  exponents <- tail_exponents(fit)
  power <- if ("gamma" %in% parameters_of(fit)) "^gamma"
  meaning <- switch(fit$edge,
    none = return(NULL),
    small_gap = paste0(
      "Here h is as close to g as the search allows, so alpha is huge and only alpha * (h - g)",
      power, " has a meaning."
    ),
    large_gap = "Here h is as large as the search allows, so the right tail ends abruptly.",
    exponent = if (abs(exponents[["g"]]) > 49.99) {
      "Here g is at its search limit, as the data are extremely skewed."
    } else if (abs(exponents[["gamma"]]) > 9.99) {
      "Here gamma is at its search limit."
    } else {
      "Here g is next to 1, so the lower end is remote."
    }
  )
  normal <- sound && fit$edge != "exponent"
  paste0(
    "The fit is on the edge of the family", if (normal) ", which is a normal result", ". ", meaning
  )
}

# The cautions as they are printed. Those of groups begin with "for" and their names.
caution_notes <- function(cautions) {
  if (length(cautions) > 0L) {
    paste0("Caution", ifelse(startsWith(cautions, "for "), " ", ": "), cautions)
  }
}

# Whether each end of the support is on the data, but for rounding.
touched_ends <- function(fit) {
  span <- sample_span(fit$sample, bounds_of(fit))
  slack <- c(1e-12, 1e-11) * abs(at_fit("q", c(0.75, 0.25), fit) - span) +
    8 * .Machine$double.eps * abs(span)
  abs(span - support_of(fit)) <= slack
}

support_note <- function(fit) {
  if (!is.null(refinement_of(fit))) {
    return(NULL)
  }
  lower <- support_of(fit)[1L]
  if (lower > sample_span(fit$sample, bounds_of(fit))[1L]) {
    rows <- observations(fit$sample)
    return(paste0(
      "The support starts at ", format(lower, digits = location_digits(fit, 4L)), ", above ",
      counted(sum(rows$count[rows$right < lower]), "observation"),
      "; this method does not prevent that."
    ))
  }
  switch(fit$rule,
    held_end = unbounded("as the lower end nears the data", "that end is held a little below them"),
    upper_end = unbounded("as the upper end nears the data", "that end or gamma is held back"),
    zero_exponent = unbounded("for g below 0", "g is kept at 0 or above"),
    no_power_tail = unbounded("as the fit gathers on one value", "its tails are kept light"),
    c(
      "The support starts at the smallest observation.",
      "The support ends at the largest observation."
    )[touched_ends(fit)]
  )
}

unbounded <- function(when, cure) {
  paste0("The likelihood is unbounded ", when, ", so ", cure, " (see ?\"fitsdist-estimators\").")
}

bounds_note <- function(fit) {
  if (is_bounded(fit)) {
    paste0(
      "The coefficients describe ", describe_scale(bounds_of(fit)), ". Quantiles and all other ",
      "results are in the units of the data."
    )
  }
}

bound_mass_notes <- function(fit) {
  if (is_bounded(fit)) {
    mass <- mass_of(fit)
    paste0(
      "A share of ", percent_labels(signif(mass, 3L)), " lies exactly at ",
      vapply(bounds_of(fit), format, ""), "."
    )[mass > 0]
  }
}

fixed_note <- function(fit) {
  fixed <- c(double(), fit$fixed)
  names(fixed)[names(fixed) == "x0" & fit$F0 == 0 & !is_bounded(fit)] <- "the lower end"
  if (length(fixed) > 0L) {
    note <- in_words(paste(names(fixed), "is fixed at", vapply(fixed, format, "")))
    paste0(sub("^the", "The", note), ".")
  }
}

parameter_notes <- function(fit, sound = TRUE) {
  anchor <- if (fit$F0 == 0) "lower end" else paste(percent_labels(fit$F0), "quantile")
  plain <- fit$F0 == 0.5 || (fit$F0 == 0 && "x0" %in% names(fit$fixed))
  c(
    fixed_note(fit), if (!plain) paste0("The coefficient x0 is the ", anchor, "."),
    bounds_note(fit), edge_note(fit, sound)
  )
}

# What was minimised, in words.
distance_note <- function(fit, digits) {
  value <- function(x, more = 0L) format_numbers(x, digits + more)
  switch(fit$method,
    auto = automatic_note(fit),
    mle = paste0("The log-likelihood is ", value(-fit$distance, 2L), "."),
    mps = paste0("The log of the product of spacings is ", value(-fit$distance, 2L), "."),
    quantile = , regression = ,
    graphical = paste0("The sum of squared errors is ", value(fit$distance), "."),
    paste0(
      "The distance from the data, ", method_table[fit$method, "symbol"], ", is ",
      value(fit$distance), "."
    )
  )
}

# A clause for each side of the range that is `seen`.
hidden_shares <- function(seen) {
  paste0(
    "The ", c("lowest ", "highest "), shown_share(c(seen$p[1L], 1 - seen$p[2L])),
    " of the data are known only to lie ", c("below ", "above "), vapply(seen$x, format, "")
  )
}

# The sentence on what censoring and delayed entry hide, on the given sides.
unobserved_note <- function(fit, sides = c(TRUE, TRUE), seen = observed_range(fit)) {
  hidden <- paste0(
    hidden_shares(seen),
    ", so quantiles among them, and their intervals, rest on the shape of the model alone."
  )
  c(
    hidden[sides & is.finite(seen$x)], if (sides[1L] && has_entry(fit$sample)) entry_note(fit),
    overlap_note(fit$sample)
  )
}

overlap_note <- function(sample) {
  span <- if (sample$kind == "censored") sample_span(sample)
  if (isTRUE(span[2L] < span[1L])) {
    paste0(
      "Every interval holds the stretch from ", format(span[2L]), " to ", format(span[1L]), ". ",
      "The data do not say where in it the values lie, so use the limits and not the estimates."
    )
  }
}

# Why the limits of a moment are far apart, or any limit is infinite.
#' @export
open_note.fitsdist <- function(law, request, estimate, ends) { # nolint: object_name.
  if (law$sample$kind == "exact" || !(asks_means(request) || any(is.infinite(ends)))) {
    return(NULL)
  }
  seen <- observed_range(law)
  share <- c(seen$p[1L], 1 - seen$p[2L])
  side <- which(is.infinite(bounds_of(law)) & share > 0.1)[1L]
  if (!is.na(side)) {
    c(open = paste0(
      hidden_shares(seen)[side], ". What depends on them rests on the model, so its ",
      c("lower", "upper")[side], " limit is remote or open."
    ))
  }
}

entry_note <- function(fit) {
  first <- fit$sample$x[1L]
  share <- at_fit("p", first, fit)
  if (share > 0.01) {
    paste0(
      "No subject entered before ", format(first, digits = 4L), ". The fit puts ",
      shown_share(share), " of the population below that, where the data say nothing."
    )
  }
}

# Tells whoever asks for a quantile that the data cannot give.
mention_unobserved <- function(fit, probs) {
  if (length(probs) == 0L || !inherits(fit, "fitsdist") || fit$sample$kind == "exact") {
    return(invisible())
  }
  seen <- observed_range(fit)
  inner <- probs[probs > 0 & probs < 1]
  sides <- c(any(inner < seen$p[1L]) || has_entry(fit$sample), any(inner > seen$p[2L]))
  mention(unobserved_note(fit, sides, seen), "sdist_unobserved")
}

mention <- function(notes, class) {
  for (note in notes) {
    text <- list(message = paste0(note, "\n"))
    message(structure(text, class = c(class, "message", "condition")))
  }
}

# Runs code without the messages on censoring and stretching, for callers that show their own.
quietly <- function(code) {
  suppressMessages(code, classes = c("sdist_unobserved", "sdist_stretched"))
}
