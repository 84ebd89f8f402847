# The sentences that say what the automatic method chose and added.

automatic_note <- function(fit) {
  bounds <- bounds_of(fit)
  scale <- if (!is_bounded(fit)) {
    "to the values as they are"
  } else if (identical(bounds, c(0, Inf))) {
    "on the log scale, which keeps it from negative values"
  } else {
    paste("between", format(bounds[1L]), "and", format(bounds[2L]))
  }
  paste0(
    "The automatic method fitted the ", family_of(fit)$title, " ", scale, ". It used maximum ",
    "likelihood with a penalty on shapes that are rare in real data",
    if (fit$step > 0 && !is_pointed(fit)) {
      paste(", and allowed for rounding to steps of", format(fit$step))
    },
    "."
  )
}

refinement_notes <- function(fit) {
  added <- additions(fit)
  c(
    if (length(added) > 0L) {
      paste0(
        "The fit was refined to follow the data: ", in_words(added), ". The coefficients ",
        "describe only its centre; quantiles, plots and all other results include the refinement."
      )
    },
    if (is_discrete(fit)) {
      paste(
        "The values are taken as counts, so the distribution is on whole numbers. For a continuous",
        "one, use `discrete = FALSE`."
      )
    }
  )
}

# A clause for each thing that was added to the family.
additions <- function(fit) {
  refinement <- refinement_of(fit)
  if (is.null(refinement)) {
    return(NULL)
  }
  if (is_pointed(fit)) {
    return(paste("each of their", length(point_masses(fit)$at), "values is a point mass"))
  }
  modes <- count_modes(fit)
  shape <- if (modes > 1L) {
    paste("it has", c("two", "three", "four", "five", "many")[min(modes, 6L) - 1L], "modes")
  } else if (length(refinement$at) == 0L) {
    "its shape is adjusted where they depart from the family"
  }
  c(shape, heap_clauses(fit))
}

heap_clauses <- function(fit) {
  at <- refinement_of(fit)$at
  sample <- fit$sample
  share <- refinement_of(fit)$mass
  if (sample$kind == "exact" && length(at) > 0L) {
    value <- meanings(fit)$value
    share <- vapply(at, function(x) sum(sample$weight[value == x]) / fit$n, 0)
  }
  named <- sort(utils::head(order(-share), if (length(at) > 3L) 2L else 3L))
  c(
    sprintf(
      "%s of the values are exactly %s", shown_share(share[named]), vapply(at[named], format, "")
    ),
    if (length(at) > 3L) {
      paste(shown_share(sum(share[-named])), "lie on", counted(length(at) - 2, "other heap"))
    }
  )
}

# Peaks of the density that a dip of at least a fifth parts from the rest. It is averaged over
# stretches of probability, so that a ripple or a few stray values make no mode.
count_modes <- function(fit) {
  x <- at_fit("q", 1:99 / 100, continuous_part(fit))
  height <- 1 / diff(x, 4L)
  modes <- 1L
  peak <- dip <- height[1L]
  for (here in height) {
    if (dip < 0.8 * min(peak, here)) {
      modes <- modes + 1L
      peak <- here
    }
    if (here >= peak) peak <- dip <- here else dip <- min(dip, here)
  }
  modes
}

# A continuous fit describes the values behind the rounded ones.
tie_note <- function(fit, exceed) {
  top <- above_ties(exceed, fit)
  sample <- fit$sample
  recorded <- function(i) any(abs(sample$x[sample$weight > 0] - exceed[i]) < (top - exceed)[i] / 50)
  i <- Find(recorded, which(top > exceed))
  if (!is.null(i)) {
    half <- signif(top[i] - exceed[i], 6L)
    at <- vapply(exceed[i] + c(0, half, -half), format, "", digits = 12L)
    split <- if (exceed[i] %in% refinement_of(fit)$at) {
      "leaves out the heap of ties at"
    } else {
      "counts about half of the ties recorded as"
    }
    c(ties = paste0(
      "The data are rounded to steps of ", format(2 * half), ", and P(X > ", at[1L], ") ", split,
      " ", at[1L], ". To leave out all the ties use `exceed = ", at[2L], "`, and to count them ",
      "all, ", at[3L], "."
    ))
  }
}
