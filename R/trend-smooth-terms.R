# Reads the smooth terms of a formula, and refuses what would not be honoured.

smooth_makers <- c("s", "te", "ti", "t2")

smooth_maker <- function(call) intersect(sub("^mgcv::", "", called_name(call)), smooth_makers)

# Splits terms into the `linear` ones, the `smooths`, and the terms of a frame that has the
# `variables` of both.
split_smooths <- function(terms) {
  variables <- term_variables(terms)
  smooth <- lengths(lapply(variables, smooth_maker)) > 0L
  if (!any(smooth)) {
    return(list(linear = terms, variables = terms))
  }
  within <- matrix(attr(terms, "factors") > 0, length(variables))
  involved <- colSums(within[smooth, , drop = FALSE]) > 0
  if (any(attr(terms, "order")[involved] > 1L)) {
    abort("A smooth term cannot be part of an interaction. Use s(x, by = group).")
  }
  smooths <- lapply(variables[smooth & rowSums(within) > 0], read_smooth, environment(terms))
  # The terms are joined as calls, since a label has lost the parentheses around its variables.
  linear <- c(
    lapply(which(!involved), function(term) joined_by(":", variables[within[, term]])),
    variables[attr(terms, "offset")]
  )
  terms_of <- function(calls) {
    response <- if (attr(terms, "response") == 1L) variables[1L]
    right <- joined_by("+", c(as.double(attr(terms, "intercept")), calls))
    stats::terms(stats::as.formula(as.call(c(quote(`~`), response, right)), environment(terms)))
  }
  used <- unlist(lapply(smooths, `[[`, "variables"))
  list(linear = terms_of(linear), smooths = smooths, variables = terms_of(c(linear, used)))
}

joined_by <- function(operator, calls) Reduce(function(a, b) call(operator, a, b), calls)

# The `call` of a term, its `variables`, their `places` in the call, and mgcv's reading of it.
read_smooth <- function(call, env) {
  check_installed("mgcv", "for smooth terms")
  stated <- deparse1(call)
  call[[1L]] <- as.name(smooth_maker(call))
  maker <- getExportedValue("mgcv", called_name(call))
  if (identical(call[["by"]], NA)) call$by <- NULL
  arguments <- (names(call) %||% character(length(call)))[-1L]
  places <- 1L + which(arguments %in% c("", "by"))
  variables <- unname(as.list(call)[places])
  unknown <- setdiff(arguments, c("", names(formals(maker))))
  if (length(unknown) > 0L || !all(vapply(variables, is.language, NA))) {
    abort(
      stated, " has ", if (length(unknown) > 0L) paste0("the argument `", unknown[1L], "`") else
        "a constant for a variable", ", which mgcv's smooths lack. The smoothness is chosen from ",
      "the data. `k` limits it, and `fx = TRUE` fixes it at that limit."
    )
  }
  sums <- grepl("^([-+*/^:(<>=!&|]+|%.*%)$", vapply(variables, called_name, ""))
  if (any(sums)) abort("Wrap ", deparse1(variables[sums][[1L]]), " in I() within a smooth term.")
  specification <- with_mgcv(eval(as.call(c(maker, as.list(call)[-1L])), env), stated)
  for (margin in margins_of(specification)) refuse_idle_arguments(margin, specification, stated)
  list(call = call, variables = variables, places = places, specification = specification)
}

margins_of <- function(smooth) smooth[["margin"]] %||% list(smooth)

basis_of <- function(specification) sub("[.]smooth[.]spec$", "", class(specification)[1L])

# mgcv passes over an argument that a basis has no use for. The margins of a product may share one.
refuse_idle_arguments <- function(margin, whole, stated) {
  cubic <- c("cr", "cs", "cc")
  bases <- vapply(margins_of(whole), basis_of, "")
  if (all(bases %in% cubic) && !all(margin$p.order %in% c(NA, 0, 2))) {
    abort(
      "`m` has no effect in ", stated, ", since a cubic spline penalises the second derivative. ",
      "Use bs = \"ps\", \"cp\" or \"tp\"."
    )
  }
  if (all(bases %in% cubic) && !is.null(margin$xt)) abort("`xt` has no effect in ", stated, ".")
}

# What mgcv would drop with a warning is an error here.
with_mgcv <- function(code, what) {
  fail <- function(condition) {
    abort("mgcv cannot set up ", what, ": ", sub("[.]?\\s*$", ".", conditionMessage(condition)))
  }
  tryCatch(error = fail, withCallingHandlers(code, warning = function(condition) {
    text <- conditionMessage(condition)
    if (grepl("ignor|wrong", text)) stop(text)
  }))
}

least_smooth_columns <- function(smooth, frame) {
  levels <- function(names) {
    prod(vapply(frame[intersect(names, names(frame))], function(x) {
      if (is_category(x, FALSE)) length(unique(x)) - is.ordered(x) else 1
    }, 0))
  }
  sizes <- vapply(margins_of(smooth$specification), function(margin) {
    k <- max(margin$bs.dim, 1)
    switch(basis_of(margin),
      re = levels(margin$term),
      mrf = if (k > 1) k else levels(margin$term),
      k * levels(margin$term)
    )
  }, 0)
  prod(pmax(sizes - 1, 1)) * levels(smooth$specification$by)
}

# Both arguments reach across formulas in the call, and are refused where they would reach nothing.
check_knots_and_ids <- function(knots, splits) {
  smooths <- lapply(splits, `[[`, "smooths")
  if (!is.null(knots) && (!is.list(knots) || sum(nzchar(names(knots))) < length(knots))) {
    abort("`knots` must be a named list, such as list(month = c(0.5, 12.5)).")
  }
  curved <- unlist(lapply(unlist(smooths, FALSE), function(smooth) {
    margins <- Filter(function(margin) basis_of(margin) != "re", margins_of(smooth$specification))
    terms <- as.character(unlist(lapply(margins, `[[`, "term")))
    c(gsub("^`|`$", "", terms), all.vars(str2expression(terms)))
  }))
  if (!all(names(knots) %in% curved)) {
    abort(
      "`knots` names ", quoted(setdiff(names(knots), curved)), ", which is not a variable of any ",
      "smooth term", if (length(curved) > 0L) paste0(". Those are ", quoted(unique(curved))), "."
    )
  }
  ids <- lapply(smooths, function(own) unique(unlist(lapply(own, \(one) one$specification$id))))
  ids <- unlist(ids[!(duplicated(smooths) & names(smooths) %in% shape_parts)])
  if (anyDuplicated(ids)) {
    abort(
      "The `id` ", quoted(ids[duplicated(ids)][1L]), " is in two formulas, but it links smooths ",
      "only within one. Give each formula ids of its own."
    )
  }
}
