# Where the censored data of a trend end, for the rows that are asked about.

# The values below and above which some rows of `y` show nothing: the least limit of detection if
# nothing was seen under it, and likewise the end of the follow-up.
seen_ends <- function(y) {
  below <- y[, "left"] == -Inf
  above <- y[, "right"] == Inf
  least <- min(y[below, "right"], Inf)
  most <- max(y[above, "left"], -Inf)
  c(
    if (any(below) && least <= min(y[!below, "left"], Inf)) least else -Inf,
    if (any(above) && most >= max(y[!above, "right"], -Inf)) most else Inf
  )
}

# For each side, the `end` of the data for each row of a view, and `where` that is so. Each level of
# a factor may end before the others do.
view_ends <- function(view) {
  y <- trend_response(view$trend)
  size <- nrow(view$sets$theta)
  levels <- if (!view$mixed) view$rows[["covariates"]]
  names <- intersect(names(view$trend$frame$covariates), names(levels))
  levels <- levels[names[is_grouping(names, view$trend)]]
  lapply(1:2, function(side) {
    found <- list(end = rep(seen_ends(y)[side], size), where = character(size))
    for (name in names(levels)) {
      groups <- split(seq_len(nrow(y)), as.character(view$trend$frame$covariates[[name]]))
      ends <- vapply(groups, function(rows) seen_ends(y[rows, , drop = FALSE])[side], 0)
      own <- ends[match(as.character(levels[[name]]), names(ends))]
      nearer <- which(c(1, -1)[side] * (own - found$end) > 0)
      found$end[nearer] <- own[nearer]
      found$where[nearer] <- paste0(" where ", name, " is ", levels[[name]][nearer])
    }
    found
  })
}

is_quantile <- function(estimate, request) colnames(estimate) %in% c("median", request$levels)

# Past the end of the follow-up a quantile has no upper limit, and its lower one cannot pass that
# end. Where some rows never fail, the same goes for any limit that reaches so far.
with_open_quantiles <- function(view, request, estimate, ends) {
  if (!is_censored(view$trend)) {
    return(ends)
  }
  last <- rep(view_ends(view)[[2L]]$end, each = nrow(ends) / nrow(view$sets$theta))
  passing <- if (has_plateau_mass(view$trend)) ends[, 2L] else c(estimate)
  open <- which(is_quantile(estimate, request) & passing > last)
  ends[open, ] <- c(
    pmin(ends[open, 1L], last[open]), rep(trend_bounds(view$trend)[2L], length(open))
  )
  ends
}

has_plateau_mass <- function(trend) any(mass_places(trend) == Inf)

# Tells whoever asks a trend for what its censored data cannot show.
beyond_note <- function(view, request, estimate, ends) {
  trend <- view$trend
  if (!is_censored(trend)) {
    return(NULL)
  }
  size <- nrow(view$sets$theta)
  quantile <- is_quantile(estimate, request)
  row <- rep(seq_len(size), each = length(estimate) / size)
  thresholds <- c(request$exceed, request$restrict)
  notes <- Map(function(found, side) {
    beyond <- function(x, end) c(-1, 1)[side] * (x - end) > 0
    values <- if (side == 2L) ifelse(ends[, 2L] == Inf, Inf, c(estimate)) else c(estimate)
    unreached <- seq_len(size) %in% row[which(quantile & beyond(values, found$end[row]))]
    others <- rowSums(outer(found$end, thresholds, function(end, x) beyond(x, end))) > 0 |
      (asks_means(request) & is.infinite(trend_bounds(trend)[side]))
    told <- which(is.finite(found$end) & (unreached | others))
    places <- unique(paste0(vapply(found$end[told], format, ""), found$where[told]))
    if (length(places) > 0L) {
      paste0(
        "The data show nothing ", c("below ", "above ")[side], first_in_words(places, 3L), ".",
        if (side == 2L && any(unreached[told])) {
          " A quantile that may lie past that has no upper limit."
        },
        if (side == 1L || any(others[told])) " What depends on values there rests on the model."
      )
    }
  }, view_ends(view), 1:2)
  unlist(stats::setNames(notes, c("below", "above")))
}
