# What an offset means to an automatic trend. The log of an exposure multiplies the mean of the
# response. Any other offset is added to the response as it is.

has_offset <- function(frame) length(offset_terms(frame)) > 0L

row_offsets <- function(frame, rows) rep_len(frame$offset, length(frame$y))[rows]

is_exposed <- function(trend) isTRUE(trend$base$link[["exposure"]])

# Bounds that the user gave decide the scale. Otherwise the data do, unless the formula says `log`
# of the offset and not of the response.
is_exposure <- function(trend) {
  frame <- trend$frame
  given <- trend$base$tuning$settings$bounds
  if (!has_offset(frame) || is_ordinal(frame$unit) || any(frame$y < 0)) {
    return(FALSE)
  }
  if (!is.null(given)) {
    return(identical(given, c(0, Inf)))
  }
  is_log <- function(call) called_name(call) %in% c("log", "log1p")
  if (all(vapply(offset_terms(frame), function(offset) is_log(offset[[2L]]), NA))) {
    return(!is_log(response_call(trend)))
  }
  seems_exposure(trend)
}

seems_exposure <- function(trend) {
  frame <- trend$frame
  plausible <- plausible_offsets(frame)
  # Only a whole number can be added to a count.
  if (is_counted(trend) && !is_whole(frame$offset)) plausible[["plain"]] <- FALSE
  if (sum(plausible) != 1L) {
    abort(
      "The data do not tell the scale of ", deparse1(offset_terms(frame)[[1L]]), ". If it is the ",
      "log of an exposure, say so with `bounds = c(0, Inf)`. If it is an exposure itself, write ",
      "offset(log(...)). If it is added to the response as it is, use `bounds = c(-Inf, Inf)`."
    )
  }
  plausible[["log"]]
}

# The slope of the response on the offset, given the linear terms, is 1 if the offset is added, and
# about the mean of the response if it is a log. Each is plausible if it comes within a factor of 4
# of three standard errors from that slope.
plausible_offsets <- function(frame) {
  linear <- cbind(1, linear_columns(frame$designs$location))
  left <- stats::lm.wfit(linear, cbind(frame$offset, frame$y), frame$weights)$residuals
  offset <- left[, 1L]
  size <- sum(frame$weights * offset^2)
  slope <- sum(frame$weights * offset * left[, 2L]) / size
  error <- sqrt(sum(frame$weights * (offset * (left[, 2L] - slope * offset))^2)) / size
  expected <- c(log = stats::weighted.mean(frame$y, frame$weights), plain = 1)
  far <- expected > 4 * (slope + 3 * error) | 4 * expected < slope - 3 * error
  told <- size > 1e-12 * sum(frame$weights * frame$offset^2)
  plausible <- !(told & far)
  # No exposures span 40 factors of e.
  plausible[["log"]] <- plausible[["log"]] && diff(range(frame$offset)) < 40 &&
    !(told && lacks_log(frame, linear))
  plausible
}

# Whether the offset is an exposure whose log was forgotten. That log then fits far better.
lacks_log <- function(frame, linear) {
  if (any(frame$offset <= 0)) {
    return(FALSE)
  }
  deviances <- vapply(list(frame$offset, log(frame$offset)), function(offset) {
    suppressWarnings(stats::glm.fit(
      linear, frame$y / mean(frame$y), frame$weights, offset = offset,
      family = stats::quasipoisson()
    ))$deviance
  }, 0)
  sum(frame$weights) * log(deviances[1L] / deviances[2L]) > 10
}
