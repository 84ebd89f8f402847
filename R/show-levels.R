# The tables and the sentences that describe a fit on levels.

law_title <- function(fit) if (on_levels(fit)) "shares of levels" else family_of(fit)$title

level_blocks <- function(fit, digits) {
  answer <- share_answer(fit, 0.95)
  levels <- fit_levels(fit)
  rows <- row_counts(fit$sample)[match(levels, fit$sample$x)]
  table <- cbind(
    n = with_commas(na_as_zero(rows)),
    share_text(cbind(share = c(answer$estimate), answer$ends), digits)
  )
  colnames(table)[3:4] <- c("lower", "upper")
  blocks(
    paste("Shares of the levels of", paste0(describe_sample(fit), ","), "with their 95% limits"),
    `rownames<-`(table, names(levels)), c(levels_note(fit), design_notes(fit$sample))
  )
}

group_level_blocks <- function(fits, digits) {
  about <- attr(fits, "about")
  shares <- `colnames<-`(coef(fits), names(fit_levels(fits[[1L]])))
  blocks(
    paste("Shares of the levels of", about$label, "for each", about$by),
    cbind(n = with_commas(vapply(fits, nobs, 0)), share_text(shares, digits)),
    c(levels_note(fits[[1L]]), "confint() gives the limits of the shares.", group_data_notes(fits))
  )
}

# All have the same decimal places, which show two digits of the least share.
share_text <- function(shares, digits) {
  least <- min(shares[, 1L][shares[, 1L] > 0], 1)
  formatC(shares, format = "f", digits = min(max(digits - 1L, 1 - floor(log10(least))), 15L))
}

levels_note <- function(fit) {
  levels <- fit_levels(fit)
  if (!is_ordinal(fit$sample$unit)) {
    return(ends_note(fit))
  }
  ends <- levels[c(1L, length(levels))]
  paste0(
    "In means and quantiles the levels count ", if (length(levels) > 2L) "from " else "as ",
    paste(ends, "for", names(ends), collapse = if (length(levels) > 2L) " to " else " and "), "."
  )
}

# The sentence on a floor or a ceiling that the fit found for itself. A floor of 0 gets none.
ends_note <- function(fit) {
  bounds <- bounds_of(fit)
  found <- is.finite(bounds) & (bounds != 0 | is.finite(bounds[2L]))
  if (any(found) && is_automatic(fit) && is.null(fit$settings$bounds)) {
    ends <- paste(c("a floor of", "a ceiling of"), vapply(bounds, format, ""))[found]
    paste0(
      "The values are taken to stop at ", in_words(ends), ", and no estimate or limit goes ",
      "further. If they can go further, give `bounds`."
    )
  }
}
