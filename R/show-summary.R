# The tables of the summary of a fit. They leave out what the data cannot support.

quantile_blocks <- function(x, digits) {
  if (length(x$quantiles) == 0L) {
    return(NULL)
  }
  unit <- x$fit$sample$unit
  if (on_levels(x$fit)) {
    labels <- value_labels(x$quantiles, unit)
    return(blocks("Quantiles:", matrix(labels, 1L, dimnames = list("", names(x$quantiles)))))
  }
  p <- as.double(sub("%", "", names(x$quantiles), fixed = TRUE)) / 100
  beyond <- names(x$quantiles)[x$fit$n * pmin(p, 1 - p) < 0.5]
  blocks(
    "Quantiles:", row_table(x$quantiles, location_digits(x$fit, digits)),
    if (length(beyond) > 0L) {
      paste0(
        "A sample of this size does not reach ", in_words(beyond), ", so there the quantiles rest ",
        "on the shape of the model. sdist_estimate() gives their limits."
      )
    }
  )
}

property_blocks <- function(x, digits) {
  values <- unlist(
    x$properties[c("lower", "upper", "mode", "mean", "variance", "skewness", "kurtosis")]
  )
  if (on_levels(x$fit)) {
    return(blocks("Properties:", row_table(values[c("mode", "mean", "variance")], digits)))
  }
  shown <- c(supported_ends(x$fit, values[1:2]), TRUE, supported_moments(x$fit, values[4:7]))
  places <- rep(c(location_digits(x$fit, digits), digits), 4:3)
  left_out <- c("lower end", "upper end", names(values)[-(1:2)])[!shown]
  blocks(
    "Properties:", row_table(values[shown], places[shown]),
    if (length(left_out) > 0L) {
      paste0(
        "The ", in_words(left_out), " of the fit would depend on its tails beyond the data, and ",
        if (length(left_out) == 1L) "is" else "are", " not shown."
      )
    }
  )
}

# An end is shown if it is a bound, is infinite, or rests on the data.
supported_ends <- function(fit, ends) {
  slack <- diff(at_fit("q", c(0.25, 0.75), fit)) / 1000
  ends == bounds_of(fit) | is.infinite(ends) | c(-1, 1) * (ends - range(fit$sample$x)) <= slack
}

# The fit is cut back to the probabilities that its sample reaches. A moment is shown if the tails
# beyond them add no more than half to it, and if the lower moments are shown. A small sample has
# no say in the skewness and the kurtosis.
supported_moments <- function(fit, moments) {
  seen <- clamp(observed_range(fit)$p, 0.5 / fit$n, 1 - 0.5 / fit$n)
  edges <- stats::pnorm(seq(stats::qnorm(seen[1L]), stats::qnorm(seen[2L]), length.out = 1000L))
  x <- at_fit("q", c(seen[1L], (edges[-1L] + edges[-length(edges)]) / 2, seen[2L]), fit)
  share <- diff(c(0, edges, 1))
  centre <- if (is.finite(moments[[1L]])) moments[[1L]] else 0
  reach <- max(abs(x - centre))
  powers <- outer((x - centre) / reach, 1:4, `^`)
  spread <- sqrt(moments[[2L]]) / reach
  whole <- c((moments[[1L]] - centre) / reach, c(1, moments[3:4]) * spread^(2:4))
  held <- abs(whole - colSums(share * powers)) <= colSums(share * abs(powers)) / 2
  cumsum(!held %in% TRUE | (1:4 > 2L & fit$n < 20)) == 0L
}

distance_blocks <- function(x, digits) {
  titles <- gsub("minimum | distance", "", method_table[names(x$distances), "title"])
  loglik <- settled_likelihood(x$fit, x$loglik)
  blocks(
    "Distances between the fitted and the observed distribution function, where smaller is closer:",
    row_table(stats::setNames(x$distances, titles), digits),
    likelihood_note(x$fit, loglik) %||% if (x$fit$method != "mle") {
      paste0("The log-likelihood is ", format_numbers(loglik, digits + 2L), ".")
    }
  )
}
