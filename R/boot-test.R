#' Test the fit
#'
#' A bootstrap test of the hypothesis that the data come from some member of the family, with the
#' parameters estimated again in every replicate. For an automatic fit it tests the family without
#' any refinement, as `refine = FALSE` fits it.
#'
#' The p-value is `(1 + count) / (B + 1)`, where `count` is the number of replicates whose statistic
#' is at least the observed one. A statistic below the lower critical value points to a fit that is
#' too good for a random sample.
#'
#' `"parametric"` replicates are drawn from the fit. `"nonparametric"` ones are drawn from the data,
#' and are measured by the centred statistic: the size of (resample - its fit) - (data - fit).
#' Each refit must minimise that same distance, so this test fits the data by its own statistic too,
#' whatever the method of the fit that it is given. The output then says so, and gives the distance
#' of the fit that you passed: a large p-value does not vouch for that fit.
#'
#' Ties alone would reject any continuous model, so the rounding of the data is detected, reported,
#' and applied to the replicates. These are then drawn from a fit that allows for the rounding, and
#' the part of their statistic that ties cause is replaced by that of the data. Under coarse
#' rounding use the default `"cvm"`: the largest tie alone then decides `"ks"` and `"kuiper"`, which
#' seldom reject.
#'
#' For censored and binned data the statistic compares the fit with the Kaplan-Meier or Turnbull
#' estimate, at the points where that is defined. A non-detect lies strictly below its limit. Where
#' the values are rounded, it is taken to have been compared with its limit after rounding. Censored
#' data and sampling weights have only the nonparametric test, which is their default.
#'
#' @param fit_or_boot A result of [fitsdist()] or [bootsdist()]. A bootstrap supplies its own `B`,
#'   `resample`, `parallel` and random streams, except where these are given.
#' @inheritParams bootsdist
#' @param resample How replicates are drawn.
#' @param statistic `"cvm"`, `"ks"`, `"kuiper"`, `"watson"` or `"ad"`. The default is the distance
#'   that the fit minimised, and `"cvm"` for other methods. `"ad"` needs exact data and
#'   parametric resampling.
#' @param resolution The step that the data were rounded to, or 0 for none. By default it is the
#'   largest step that all values lie on.
#' @param level The share of replicates between the two critical values.
#' @param centred `FALSE` gives Aksenov and Savageau's nonparametric test, which compares the
#'   distance with those of plain refits. **It has no power**, and is there only to reproduce their
#'   tables.
#' @return An `"htest"`, with the further fields `critical` (lower and upper), `resolution`,
#'   `replicates` (the statistic of each), `failed` (their number left out) and, after a refit,
#'   `given` (the `method` and the `distance` of the fit that was passed).
#' @examples
#' set.seed(1)
#' gofsdist(fitsdist(precip), B = 499)
#' gofsdist(fitsdist(faithful$eruptions), B = 199)$p.value
#' @export
gofsdist <- function(fit_or_boot, B = 1999, resample = c("parametric", "nonparametric"),
                     parallel = c("threads", "future"), statistic = NULL, resolution = NULL,
                     level = 0.95, centred = TRUE) {
  fit_or_boot <- check_class(fit_or_boot, c("fitsdist", "bootsdist"), "fit_or_boot")
  boot <- if (inherits(fit_or_boot, "bootsdist")) fit_or_boot
  fit <- unrefined(boot$fit %||% fit_or_boot)
  if (missing(B)) B <- boot$B %||% B
  if (missing(parallel)) parallel <- boot$parallel %||% parallel
  if (missing(resample)) resample <- boot$resample %||% default_test(fit)
  scheme <- test_scheme(check_resample(resample, fit), check_flag(centred, "centred"))
  test <- list(
    B = check_replicates(B), parallel = check_parallel(parallel), scheme = scheme,
    statistic = check_statistic(statistic, fit, scheme),
    resolution = check_resolution(resolution, fit$sample), level = check_level(level)
  )
  if (scheme == "centred") {
    sample <- strict_nondetects(fit$sample, test$resolution)
    if (fit$method != test$statistic) {
      distance <- core_statistic(sample, test$statistic, fit)
      test$given <- list(method = fit$method, distance = distance)
      fit <- fitted_fields(sample, with_method(fit, test$statistic), fit$label)
    }
  }
  new_test(fit, test, test_replicates(fit, boot, test))
}

default_test <- function(fit) {
  rows_only <- fit$sample$kind == "censored" || !is.null(fit$sample$rows)
  if (rows_only) "nonparametric" else "parametric"
}

test_scheme <- function(resample, centred) {
  if (!centred && resample == "parametric") {
    abort("`centred = FALSE` applies only to `resample = \"nonparametric\"`.")
  }
  if (centred && resample == "nonparametric") "centred" else resample
}

distance_methods <- c("cvm", "ks", "kuiper", "watson", "ad")

check_statistic <- function(statistic, fit, scheme) {
  able <- setdiff(distance_methods, if (scheme == "centred") "ad")
  statistic <- statistic %||% if (fit$method %in% able) fit$method else "cvm"
  statistic <- check_choice(statistic, distance_methods, "statistic")
  if (statistic == "ad" && fit$sample$kind != "exact") {
    abort("The statistic \"ad\" cannot handle ", fit$sample$kind, " data. Use \"cvm\" or \"ks\".")
  }
  if (!statistic %in% able) {
    abort("The statistic \"ad\" has no centred form. Use `resample = \"parametric\"`.")
  }
  statistic
}

test_replicates <- function(fit, boot, test) {
  same <- !is.null(boot) && boot$B == test$B && boot$resample == test$scheme &&
    fit$method == test$statistic && (test$resolution == 0 || test$scheme == "nonparametric")
  if (same) {
    return(boot$distances[boot$converged])
  }
  plan <- replicate_plan(
    fit, test$scheme, boot$seed %||% draw_seed(), test$statistic, test$resolution
  )
  # The automatic fit has allowed for the rounding itself.
  if (test$resolution > (fit[["step"]] %||% 0)) plan$theta <- before_rounding(fit, test$resolution)
  result <- run_replicates(fit$sample, plan, seq_len(test$B), test$parallel)
  unname(result[replicate_status(result[, "status"], fit) == "converged", "distance"])
}

new_test <- function(fit, test, replicates) {
  observed <- core_statistic(fit$sample, test$statistic, fit)
  used <- length(replicates)
  # Rounded data give equal statistics, which must not be told apart by the solver's last digits.
  count <- sum(replicates >= observed * (1 - 1e-6 * sign(observed)))
  rank <- floor((used + 1) * (1 - test$level) / 2 + 1e-9)
  critical <- if (rank >= 1) sort(replicates)[c(rank, used + 1 - rank)] else c(0, Inf)
  scheme <- c(
    parametric = "Parametric", centred = "Centred nonparametric",
    nonparametric = "Uncentred nonparametric"
  )
  structure(list(
    statistic = stats::setNames(observed, method_table[test$statistic, "symbol"]),
    parameter = c(B = used),
    p.value = (1 + count) / (used + 1),
    method = paste(
      scheme[[test$scheme]], "bootstrap",
      gsub("minimum | distance", "", method_table[test$statistic, "title"]),
      "test of",
      paste0(
        with_article(family_of(fit)$title), if (!is.null(test$given)) ", refitted by that distance"
      )
    ),
    data.name = fit$label,
    critical = c(lower = critical[1L], upper = critical[2L]),
    level = test$level, resolution = test$resolution, replicates = replicates,
    failed = test$B - used,
    scheme = test$scheme, tied = has_ties(fit$sample), given = test$given,
    format = format_version
  ), class = c("gofsdist", "htest"))
}

# The p-value of a centred test speaks of the family, and must not be read as one for another fit.
refit_note <- function(x) {
  distance <- x$given$distance
  paste0(
    "The test refitted the data by minimising its own statistic, so the p-value is for the ",
    "family, not for your fit by ", method_table[x$given$method, "title"], ". That fit has ",
    names(x$statistic), " = ", format(distance, digits = 3L),
    if (distance > max(x$critical[["upper"]], 2 * x$statistic)) ", far above the refit's", "."
  )
}

test_notes <- function(x) {
  c(
    if (!is.null(x$given)) refit_note(x),
    if (is.finite(x$critical[["upper"]])) {
      paste0(
        "Critical values: ", format(x$critical[["lower"]], digits = 4L), " (lower) and ",
        format(x$critical[["upper"]], digits = 4L), " (upper), with ", percent_labels(x$level),
        " of replicates between."
      )
    } else {
      "There are too few replicates for critical values at this level."
    },
    if (x$statistic < x$critical[["lower"]]) {
      "The fit is closer than a random sample usually allows."
    },
    if (x$resolution > 0 && x$scheme != "nonparametric") {
      paste0("Replicates allow for rounding at a resolution of ", format(x$resolution), ".")
    },
    if (x$resolution == 0 && x$tied) {
      "The data have ties, but no resolution is in use, so ties alone may reject the model."
    },
    if (x$scheme == "nonparametric") {
      "The uncentred test has no power. Do not draw conclusions from it."
    },
    if (x$failed > 0) paste(counted(x$failed, "replicate"), "failed and could not be used.")
  )
}

#' @export
print.gofsdist <- function(x, ...) {
  refuse_newdata(...)
  NextMethod()
  writeLines(strwrap(test_notes(x)))
  invisible(x)
}
