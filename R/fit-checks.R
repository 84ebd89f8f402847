# Checks on what a fit is asked to do.

check_method <- function(method, kind) {
  method <- check_choice(method, method_names, "method")
  able <- switch(kind,
    censored = c("mle", "auto"),
    binned = c("mle", "regression", "graphical", "auto"),
    "auto"
  )
  if (kind != "exact" && !method %in% able) {
    abort(
      "The method ", quoted(method), " cannot handle ", kind, " data. Use `method` = ",
      quoted(able), "."
    )
  }
  method
}

check_anchor <- function(F0) {
  if (!is_number(F0) || F0 < 0 || F0 >= 1) abort("`F0` must be one number, at least 0 and below 1.")
  as.double(F0)
}

# A named list or vector of some of the parameters, returned as a vector in the usual order.
check_parameters <- function(values, name, spec) {
  if (length(values) == 0L) {
    return(double())
  }
  given <- names(values)
  if (is.null(given) || !all(nzchar(given)) || anyDuplicated(given)) {
    abort("Each value in `", name, "` needs a name of its own, as in list(g = 1, h = 2).")
  }
  known <- parameters_of(spec)
  if (!all(given %in% known)) {
    abort(
      "`", name, "` has the unknown name ", quoted(setdiff(given, known)[1L]),
      ". The parameters are ", in_words(known), ".",
      if ("gamma" %in% given) " gamma belongs to `family = \"gs\"`."
    )
  }
  values <- vapply(intersect(known, given), check_parameter, 0, values, name)
  idle <- name == "fixed" && "gamma" %in% setdiff(known, given) && isTRUE(values["h"] == Inf)
  if (idle) abort("With `h = Inf`, gamma has no effect. Use `family = \"s\"`.")
  check_parameter_ranges(values, name, spec$F0)
}

check_parameter <- function(parameter, values, name) {
  value <- values[[parameter]]
  if (!is_number(value) || !(is.finite(value) || (parameter == "h" && value == Inf))) {
    abort("`", parameter, "` in `", name, "` must be one finite number.")
  }
  as.double(value)
}

check_parameter_ranges <- function(values, name, F0) {
  g <- values["g"]
  h <- values["h"]
  broken <- c(
    "`g` below `h`" = unname(g >= h),
    "`alpha` above 0" = unname(values["alpha"] <= 0),
    "`g` from -50 to 50" = unname(abs(g) > 50),
    "`gamma` from -10 to 10" = unname(abs(values["gamma"]) > 10),
    "`h` from -49 to 1000, or Inf, unless it also has `g`" = unname(
      is.na(g) & (h < -49 | (h > 1e3 & h < Inf))
    ),
    "`g` below 1 when `F0` is 0, since otherwise there is no lower end" = unname(F0 == 0 & g >= 1)
  )
  if (any(broken, na.rm = TRUE)) abort("`", name, "` must have ", names(which(broken))[1L], ".")
  values
}

check_fittable <- function(sample, spec) {
  if (on_levels(spec) && sample$n > 0) {
    return(invisible())
  }
  if (length(spec$start) > 0L) check_start(spec)
  free <- free_parameters(spec)
  # The prior stands in for data on the shape.
  if (is_automatic(spec)) free <- free[free %in% c("alpha", "x0")]
  if (sample$kind == "censored") check_detected(sample)
  # A refined fit can be point masses alone, and those may lie on the bounds.
  masses <- isTRUE(spec[["refine"]]) && sum(sample$weight > 0) > 1L
  if (!masses) check_distinct(sample, length(free), spec$bounds)
  if (sample$kind == "censored") check_sides(sample)
  if (spec$F0 == 0 && "x0" %in% names(spec$fixed)) {
    check_lower_end(
      spec$fixed[["x0"]], inward(sample_span(sample, spec$bounds)[1L], spec$bounds), spec$method
    )
  }
}

check_start <- function(spec) {
  both <- intersect(names(spec$fixed), names(spec$start))
  if (length(both) > 0L) abort("`", both[1L], "` is in both `fixed` and `start`. Give it in one.")
  if (spec$method %in% c("graphical", "combined")) {
    abort("The method ", quoted(spec$method), " makes no search, so it takes no `start`.")
  }
}

check_distinct <- function(sample, free, bounds) {
  if (sample$n == 0) abort("`x` has no observations: too few distinct values to fit.")
  inside <- length(sample$x)
  distinct <- inside
  if (sample$kind != "exact" || any(is.finite(bounds))) {
    inside <- sum(sample$x > bounds[1L] & sample$x < bounds[2L])
    rows <- observations(sample)
    distinct <- sum(rows$count > 0 & rows$right > bounds[1L] & rows$left < bounds[2L])
  }
  if (distinct >= max(2L, free) && inside >= 2L) {
    return(invisible())
  }
  if (distinct >= max(2L, free)) {
    abort("`x` has one value or limit, at which all its rows lie or end. At least two are needed.")
  }
  noun <- if (sample$kind == "binned") "bin with data, or distinct value" else "distinct value"
  abort(
    "`x` has ", counted(distinct, noun), if (any(bounds %in% sample$x)) " between the bounds",
    if (free > 2L) paste(", too few for", counted(free, "free parameter")), ": at least ",
    max(2L, free), " are needed. Add data",
    if (distinct >= 2L) ", or hold parameters with `fixed`", "."
  )
}

check_detected <- function(sample) {
  records <- observations(sample)
  records <- records[records$count > 0, ]
  if (nrow(records) > 0L && all(is_non_detect(records, sample))) {
    abort(
      "Every observation in `x` is a non-detect, censored on the same side, so no distribution ",
      "can be fitted. With 95% confidence, at most ", shown_share(1 - 0.05^(1 / sample$n)),
      " of the population is at or above the limit of ", format(max(records$right)), "."
    )
  }
}

check_sides <- function(sample) {
  one_sided <- all(sample$left == 0L) || all(sample$right == 0L)
  if (one_sided && length(sample$count) > 0L && all(sample$weight == 0)) {
    abort("Every observation in `x` is censored on the same side, so no fit is best.")
  }
}

check_lower_end <- function(x0, floor, method) {
  if (x0 > floor) {
    abort(
      "With `F0 = 0`, `x0` is the lower end, but ", format(x0), " is above the smallest ",
      "observation, ", format(floor), ". Fix `x0` lower."
    )
  }
  if (x0 == floor && method %in% c("mle", "mps", "ad", "auto")) {
    abort(
      "An observation lies on the fixed lower end, ", format(x0), ", where the logarithms of ",
      quoted(method), " are infinite. Use `method = \"cvm\"`, fix `x0` lower, or give such ",
      "values as censored below a detection limit."
    )
  }
}

check_label <- function(label) {
  if (!is.null(label) && !is_string(label)) abort("`label` must be one string.")
  label
}
