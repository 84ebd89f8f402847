# What keeps a trend from fitting its own rows too well: a prior on the shape, the terms of REML for
# the freedom of the median, and a wider spread for new rows.

# Smooth curves can bend an end of the support around the outermost rows, and a few rows can pin it
# down. The likelihood rewards that and new data do not. A prior on g and gamma with this standard
# deviation prevents it.
exponent_spread <- 0.12

# The `weight` of that prior, and the `freedom` of the median that the shape is charged for.
shape_prior <- function(trend) trend[["prior"]] %||% no_prior

no_prior <- c(weight = 0, freedom = 0)

has_shape_prior <- function(trend) shape_prior(trend)[["weight"]] > 0

with_shape_prior <- function(problem, prior) {
  shares <- prior / sum(problem$weights)
  problem$pull <- shares[["weight"]] / exponent_spread^2
  problem$leverage <- shares[["freedom"]]
  problem
}

# With an exponent under 0.5 or a k above 20, an end of the support or a cliff rests on as many rows
# as the median has terms. With under 50 rows for each term that is mostly chance, and the standard
# errors come out several times too small. A constant median is left to agree with fitsdist().
is_irregular <- function(fit, trend) {
  terms <- ncol(trend$designs$location)
  y <- trend_response(trend)
  closed <- sum(trend$weights[is.finite(y[, "left"] + y[, "right"]) & inner_rows(trend)])
  if (fit$status != 0 || terms <= 1L || closed >= 50 * terms) {
    return(fit$status != 0)
  }
  trend$designs <- trend$designs[core_parts(trend)]
  trend$coefficients <- fit$coefficients
  theta <- trend_sets(trend)$theta
  free <- intersect(c("g", "gamma"), free_parameters(trend))
  cliff <- ncol(trend$designs$gap) > 0L & theta[, "h"] - theta[, "g"] > 20
  any(theta[, free] < 0.5, cliff)
}

# A row that the curve of the median bends towards says too little of the spread there. As in REML,
# its leverage on the median is taken off its say in the scale, which is a linear term to minimise.
scale_correction <- function(problem, fit) {
  leverage <- problem[["given_leverages"]] %||% fitted_leverages(problem, fit)
  if (length(leverage) == 0L) {
    return(double())
  }
  scale <- term_parts(problem$bases) == "scale"
  replace(0 * fit$point, scale, -crossprod(problem$bases$scale$terms, leverage))
}

fitted_leverages <- function(problem, fit) {
  parts <- term_parts(problem$bases)
  freedom <- corrected_freedom(problem, fit)
  if (freedom <= 0) {
    return(double())
  }
  location <- problem$bases$location$terms
  own <- parts == "location"
  variance <- rowSums((location %*% fit$covariance[own, own]) * location)
  scale <- c(problem$bases$scale$terms %*% fit$point[parts == "scale"])
  leverage <- problem$weights * variance / exp(2 * scale)
  pmin(leverage * freedom / sum(leverage), problem$weights)
}

# Leverages that give a trend the correction that it has. They also serve one with fewer terms.
row_leverages <- function(trend) {
  bases <- trend_bases(trend)
  terms <- bases$scale$terms
  correction <- trend[["correction"]]
  if (length(correction) == 0L || ncol(terms) == 0L) {
    return(double())
  }
  -c(terms %*% inverse(crossprod(terms)) %*% correction[term_parts(bases) == "scale"])
}

# The degrees of freedom of the median, or 0 where there are so many rows that they do not matter.
corrected_freedom <- function(problem, fit) {
  freedom <- max(fit[["freedom"]][["location"]], 0)
  if (length(problem$weights) > max(5000, 100 * freedom)) 0 else freedom
}

# New rows lie further from the fitted curves than the rows that made them, by the error of the
# curves themselves. The log of the spread allows for that, by this much for each degree of freedom
# per row. The first is exact for normal errors. The others match the 3rd and 97th centiles, as
# Student's t does; bench/trend-studies.R checks them.
widening_rates <- c(location = 0.5, scale = 1.5, skew = 1, gap = 1, tail = 1)

with_widening <- function(fit, problem,
                          charge = sum(widening_rates[sub(":.*", "", problem$names)] * fit$edf)) {
  shift <- charge / sum(problem$weights)
  scale <- startsWith(problem$names, "scale:")
  fit$widening <- stats::setNames(
    problem$bases$scale$linear_fit(rep(shift, length(problem$weights))), problem$names[scale]
  )
  fit$coefficients[scale] <- fit$coefficients[scale] + fit$widening
  fit
}

# The share by which the spread was widened.
widening_of <- function(trend) {
  shift <- trend[["widening"]]
  if (length(shift) == 0L) 0 else expm1(sum(trend$designs$scale[1L, ] * shift))
}

# For checks against the fitted rows, to which the widening would look like a fault.
unwidened <- function(trend) {
  shift <- trend[["widening"]]
  trend$coefficients[names(shift)] <- trend$coefficients[names(shift)] - as.double(shift)
  trend
}
