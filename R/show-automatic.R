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
  named <- utils::head(order(-share), if (length(at) > 3L) 2L else 3L)
  c(
    sprintf(
      "%s of the values are exactly %s", shown_share(share[named]), vapply(at[named], format, "")
    ),
    if (length(at) > 3L) {
      paste(shown_share(sum(share[-named])), "lie on", counted(length(at) - 2, "other heap"))
    }
  )
}

# Two modes are parted if, at some level of the density, each has a share above that level and the
# dip between them lacks one. Each share must be more than chance would give in a sample of this
# size. It must also be at least this, since in a large sample even a liking for round numbers is
# beyond chance. That makes small ripples where the density is low, so there less will do.
least_mode_share <- 0.02

count_modes <- function(fit) {
  slices <- 400L
  x <- at_fit("q", (seq_len(slices + 1L) - 0.5) / (slices + 1L), continuous_part(fit))
  size <- plain_size(fit$sample) * (1 - sum(point_masses(fit)$mass))
  surplus <- function(height, level) sum(1 - level / height) / slices
  heights <- 1 / pmax(diff(x), .Machine$double.xmin)
  low <- stats::median(heights) / 10
  plain <- function(share, held, level) {
    share > max(0.75 * sqrt(held / size), 2 / size, least_mode_share * clamp(level / low, 0.4, 1))
  }
  modes <- function(height) {
    levels <- along_axis(stats::quantile(height, c(0, 0.98), names = FALSE), TRUE, 100L)
    for (level in c(levels, stats::quantile(height, 1:19 / 20))) {
      above <- height > level
      peaks <- Filter(function(own) {
        plain(surplus(height[own], level), length(own) / slices, level)
      }, split(which(above), cumsum(!above)[above]))
      for (i in seq_along(peaks)[-1L]) {
        dip <- (max(peaks[[i - 1L]]) + 1L):(min(peaks[[i]]) - 1L)
        if (plain(-surplus(height[dip], level), sum(level / height[dip]) / slices, level)) {
          before <- seq_len(dip[which.min(height[dip])])
          return(modes(height[before]) + modes(height[-before]))
        }
      }
    }
    1L
  }
  modes(heights)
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
