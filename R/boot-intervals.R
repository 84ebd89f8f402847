# The arithmetic of bootstrap intervals, for any matrix of replicates.

# Order statistics at the ranks (B + 1) p, interpolated on the normal scale. Next to an infinite
# replicate the outer of the two neighbours is taken.
order_statistics <- function(sorted, p) {
  size <- length(sorted)
  rank <- clamp((size + 1) * p, 1, size)
  below <- floor(rank + 1e-9)
  above <- ceiling(rank - 1e-9)
  score <- function(rank) stats::qnorm(rank / (size + 1))
  share <- ifelse(above > below, (score(rank) - score(below)) / (score(above) - score(below)), 0)
  value <- sorted[below] + share * (sorted[above] - sorted[below])
  ifelse(is.finite(value), value, sorted[ifelse(p < 0.5, below, above)])
}

tail_levels <- function(level) c(1 - level, 1 + level) / 2

level_labels <- function(level) {
  digits <- min(15, max(3, 2 - floor(log10(min(level, 1 - level)))))
  paste(format(100 * tail_levels(level), trim = TRUE, scientific = FALSE, digits = digits), "%")
}

# Replicates that tie with the estimate, as they do on the edge of the family, count half.
bias_correction <- function(values, estimate) {
  share <- mean(values < estimate) + mean(values == estimate) / 2
  least <- 0.5 / length(values)
  stats::qnorm(clamp(share, least, 1 - least))
}

bca_levels <- function(level, bias, acceleration) {
  z <- bias + stats::qnorm(tail_levels(level))
  stats::pnorm(ifelse(acceleration * z < 1, bias + z / (1 - acceleration * z), z * Inf))
}

# The bias correction of BCa, capped because replicates on the edge of the family inflate it; and
# Hesterberg's expansion for a small sample, with a floor for fits against the support constraint.
# The ties in a resample already spread the supremum estimates too far, so these are not expanded.
# The constants were chosen on other simulated samples than those of bench/inference.R.
adjusted_levels <- function(level, bias, fit) {
  p <- tail_levels(level)
  z <- stats::qnorm(p)
  design <- fit$sample[["design"]]
  if (!fit$method %in% c("ks", "kuiper") || !is.null(design)) {
    # Resamples of clusters vary too little only without strata; see redrawn_clusters().
    df <- max(min(fit$n - length(free_parameters(fit)), design$freedom), 1)
    units <- if (is_reweighted(design)) df else design$clusters %||% fit$n
    z <- sign(z) * pmax(abs(sqrt(units / df) * stats::qt(p, df)), 1.07 * abs(z))
  }
  cap <- 4.5 / sqrt(max(fit$n, 50))
  stats::pnorm(clamp(2 * bias, -cap, cap) + z)
}

# The acceleration of a BCa interval, from jackknife values that each stand for `weight` equal ones.
acceleration_from <- function(values, weight) {
  usable <- is.finite(values)
  influence <- stats::weighted.mean(values[usable], weight[usable]) - values[usable]
  influence <- influence / max(abs(influence), .Machine$double.xmin)
  spread <- sum(weight[usable] * influence^2)
  if (spread > 0) sum(weight[usable] * influence^3) / (6 * spread^1.5) else 0
}

# The least B at which the range of the replicates leaves (1 - level) / 2 on each side, by Lee's
# expansion: 1 / (B + 1) + |a| b^3 / B, where b > 1 solves B dnorm(b - 1 / b) = b.
extreme_size <- function(level, acceleration) {
  excess <- function(B) {
    b <- if (B * stats::dnorm(0) <= 1) {
      1
    } else {
      stats::uniroot(
        function(b) log(B / b) + stats::dnorm(b - 1 / b, log = TRUE), c(1, 20), tol = 1e-10
      )$root
    }
    1 / (B + 1) + abs(acceleration) * b^3 / B - (1 - level) / 2
  }
  least <- 2 / (1 - level) - 1
  if (acceleration != 0 && excess(least) > 0) {
    least <- stats::uniroot(excess, c(least, 2 * least), extendInt = "downX", tol = 1e-8)$root
  }
  max(2, round(least + 0.5 - 1e-6))
}

# The range of `size` replicates. A larger bootstrap holds many such sets, and each end is then the
# order statistic that cuts off the same expected share, 1 / (size + 1).
extreme_levels <- function(level, acceleration) {
  size <- extreme_size(level, acceleration)
  c(1, size) / (size + 1)
}

# `levels(j, bias)` gives the two probabilities for column j, from its bias correction.
interval_table <- function(replicates, estimate, level, type, levels) {
  labels <- list(colnames(replicates), level_labels(level))
  ends <- matrix(NA_real_, ncol(replicates), 2L, dimnames = labels)
  needed <- double(ncol(replicates))
  for (j in seq_len(ncol(replicates))) {
    sorted <- sort(replicates[, j])
    if (length(sorted) == 0L || is.na(estimate[j])) next
    p <- levels(j, bias_correction(sorted, estimate[j]))
    ends[j, ] <- order_statistics(sorted, p)
    # For a tiny sample the expansion asks for the whole range, which no `B` would change.
    if (type == "adjusted") p <- tail_levels(level)
    constant <- length(sorted) > 1L && sorted[1L] == sorted[length(sorted)]
    if (!constant) needed[j] <- 1 / min(p[1L], 1 - p[2L]) - 1
  }
  warn_of_undefined(replicates, "replicate", "which its interval leaves out")
  warn_of_extremes(needed, nrow(replicates), type, colnames(replicates))
  ends
}

warn_of_undefined <- function(values, noun, effect) {
  undefined <- colSums(is.na(values))
  if (any(undefined > 0)) {
    warn(
      quoted(colnames(values)[which.max(undefined)]), " is undefined in ",
      counted(max(undefined), noun), ", ", effect, "."
    )
  }
}

# Warns if a limit rests on the most extreme replicate. The type "extreme" intends that, so it warns
# only of too few replicates.
warn_of_extremes <- function(needed, B, type, labels) {
  short <- if (type == "bca") needed > B - 1e-6 else needed > B + 1e-6
  if (!any(short)) {
    return(invisible())
  }
  wanted <- max(ceiling(needed - 1e-6), B + 1)
  cures <- c(
    if (wanted <= maxima$replicates) paste("`B` of at least", with_commas(wanted)),
    "a lower `level`", if (type == "bca") "the default `type`"
  )
  warn(
    "With ", counted(B, "replicate"), ", an endpoint for ", quoted(utils::head(labels[short], 6L)),
    if (sum(short) > 6L) " and others", " is the most extreme replicate, so the interval may be ",
    "too short. Use ", paste(cures, collapse = ", or "), "."
  )
}
