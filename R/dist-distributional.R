#' A fit or a trend as objects of the package distributional
#'
#' Turns a fit, an approximation or the rows of a trend into distributions that the packages
#' distributional and ggdist can evaluate, sample and draw. They keep the family, the bounds, any
#' point masses and any refinement.
#'
#' All the generics of distributional work on them. Counts are drawn as integers. `kurtosis()` is
#' the excess over 3, as it is for that package's own distributions. `parameters()` gives the
#' coefficients of a fit, and for a trend what `predict(type = "parameters")` gives. A region from
#' `hdr()` takes in the point masses first, and may then hold more than its `size`.
#'
#' @param x A result of [fitsdist()], [sdist_approx()] or [sdist_trend()].
#' @inheritParams predict.sdist_trend
#' @return A distributional vector, of length 1 or with an element for each row of a trend. A row
#'   that lacks a covariate gets a missing distribution.
#' @examplesIf requireNamespace("distributional", quietly = TRUE)
#' length_of_river <- as_distribution(fitsdist(rivers, family = "gs", bounds = c(0, Inf)))
#' distributional::cdf(length_of_river, 2000)
#'
#' stopping <- as_distribution(sdist_trend(dist ~ speed, cars), data.frame(speed = c(10, 20)))
#' distributional::hilo(stopping, 90)
#' @export
as_distribution <- function(x, newdata = NULL, exclude = NULL) {
  check_installed("distributional", "to make one of its objects")
  x <- check_class(x, c("fitsdist", "sdist_approx", "sdist_trend"), "x")
  if (inherits(x, "sdist_trend")) {
    return(trend_distributions(checked_trend(x), newdata, exclude))
  }
  if (!is.null(newdata %||% exclude)) abort("`newdata` and `exclude` apply only to a trend.")
  distributional::new_dist(
    set = list(c(fitted_set(x), list(unit = x$sample$unit))), class = "dist_sdist"
  )
}

trend_distributions <- function(trend, newdata, exclude) {
  rows <- trend_rows(trend, newdata, exclude)
  sets <- trend_sets(trend, rows)
  shown <- row_parameters(trend, rows)
  known <- unname(which(!is.na(rowSums(sets$theta) + rowSums(sets$mass))))
  rownames(sets$theta) <- NULL
  sets$unit <- trend$frame$unit
  laws <- distributional::new_dist(
    set = lapply(known, some_sets, sets = sets), shown = lapply(known, function(row) shown[row, ]),
    class = "dist_sdist"
  )
  places <- match(seq_len(nrow(shown)), known)
  laws[if (is.null(newdata)) stats::napredict(trend$frame$na.action, places) else places]
}

in_own_unit <- function(values, x) as_numbers(values, "The value", x[["set"]][["unit"]])

shown_values <- function(x) x[["shown"]] %||% x[["set"]]$theta[1L, ]

#' @export
format.dist_sdist <- function(x, digits = 3L, ...) {
  set <- x[["set"]]
  name <- paste0(if (!is.null(set$refinements)) "refined ", toupper(set$family %||% "s"))
  if ("spread" %in% names(x[["shown"]])) name <- "automatic"
  paste0(name, "(", toString(format_numbers(shown_values(x), digits)), ")")
}

#' @importFrom stats density
#' @export
density.dist_sdist <- function(x, at, ...) at_sets("d", in_own_unit(at, x), x[["set"]])

#' @export
quantile.dist_sdist <- function(x, p, ...) at_sets("q", p, x[["set"]])

#' @export
mean.dist_sdist <- function(x, ...) at_sets("m", 1, x[["set"]])

#' @rawNamespace S3method(distributional::cdf, dist_sdist, distributional_cdf)
#' @rawNamespace S3method(distributional::generate, dist_sdist, distributional_draws)
#' @rawNamespace S3method(distributional::covariance, dist_sdist, distributional_variance)
#' @rawNamespace S3method(distributional::skewness, dist_sdist, distributional_skewness)
#' @rawNamespace S3method(distributional::kurtosis, dist_sdist, distributional_kurtosis)
#' @rawNamespace S3method(distributional::parameters, dist_sdist, distributional_parameters)
#' @rawNamespace S3method(distributional::log_likelihood, dist_sdist, distributional_likelihood)
#' @rawNamespace S3method(distributional::hdr, dist_sdist, distributional_region)
NULL

distributional_cdf <- function(x, q, ...) at_sets("p", in_own_unit(q, x), x[["set"]])

distributional_draws <- function(x, times, ...) {
  values <- at_sets("r", times, x[["set"]])
  whole <- is_discrete(x[["set"]]) && all(abs(values) <= .Machine$integer.max)
  if (whole) as.integer(values) else values
}

distributional_variance <- function(x, ...) at_sets("c", 2, x[["set"]])

law_property <- function(x, name) at_sets("n", match(name, property_names) - 1, x[["set"]])

distributional_skewness <- function(x, ...) law_property(x, "skewness")

distributional_kurtosis <- function(x, ...) law_property(x, "kurtosis") - 3

distributional_parameters <- function(x, ...) as.list(shown_values(x))

distributional_likelihood <- function(x, sample, ...) {
  sum(at_sets("d", in_own_unit(sample, x), x[["set"]], log = TRUE))
}

# The law is cut into `n` slices of equal probability, and the densest are kept. A value that has
# probability of its own is denser than any other, and is kept whole or not at all.
distributional_region <- function(x, size = 95, n = 512, ...) {
  if (!is.numeric(size) || !isTRUE(all(size > 0 & size <= 100))) {
    abort("`size` must hold percentages above 0, up to 100.")
  }
  set <- x[["set"]]
  n <- check_count(n, "n", maxima$draws, least = 2)
  middles <- at_sets("q", (seq_len(n) - 0.5) / n, set)
  edges <- at_sets("q", 0:n / n, set)
  atom <- is_discrete(set) | middles %in% c(set$bounds, set$refinements[[1L]]$at, set$links$masses)
  ranked <- order(!atom, -at_sets("d", middles, set))
  ends <- lapply(size, function(size) {
    kept <- seq_len(n) %in% ranked[seq_len(ceiling(n * size / 100))]
    turns <- diff(c(FALSE, kept | (atom & middles %in% middles[kept]), FALSE))
    first <- which(turns > 0)
    last <- which(turns < 0) - 1L
    list(
      lower = ifelse(atom[first], middles[first], edges[first]),
      upper = ifelse(atom[last], middles[last], edges[last + 1L])
    )
  })
  distributional::new_hdr(lapply(ends, `[[`, "lower"), lapply(ends, `[[`, "upper"), as.double(size))
}
