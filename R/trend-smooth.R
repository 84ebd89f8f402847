# The columns of smooth terms. mgcv sets up their designs, penalties and constraints.

# A plain curve in one variable is a cubic regression spline, since mgcv's own default takes longer
# to set up than the whole fit does. Anything that the two bases would read differently leaves
# mgcv's default in place.
with_default_basis <- function(smooth, frame, knots, most) {
  call <- smooth$call
  specification <- smooth$specification
  name <- deparse1(curved_variables(smooth)[[1L]])
  if (any(
    basis_of(specification) != "tp", specification$dim != 1L, specification[["fixed"]],
    c("bs", "m", "xt") %in% names(call), name %in% names(knots)
  )) {
    return(call)
  }
  if (!is.numeric(frame[[name]])) {
    abort(
      specification$label, " needs a numeric variable. Give a factor as a plain term, or as a ",
      "random effect with bs = \"re\"."
    )
  }
  distinct <- length(unique(c(frame[[name]])))
  if (distinct < 3L) abort(specification$label, " needs at least 3 distinct values.")
  call$bs <- "cr"
  if (is.null(call[["k"]])) call$k <- as.double(min(most, distinct))
  call
}

curved_variables <- function(smooth) {
  smooth$variables[smooth$places != match("by", names(smooth$call), 0L)]
}

# The points that `knots` or `pc` gives for each of `variables`, as the frame would hold them. As in
# gam(), values under the name x are transformed for s(log(x)), unless others are named "log(x)".
given_points <- function(variables, given, frame, argument) {
  terms <- attr(frame, "terms")
  names(variables) <- vapply(variables, deparse1, "")
  points <- Map(function(variable, name) {
    x <- given[[name]]
    if (is.null(x) && any(all.vars(variable) %in% names(given))) {
      recipe <- attr(terms, "predvars")[[1L + match(name, names(frame))]]
      x <- tryCatch(suppressWarnings(eval(recipe, given, environment(terms))), error = \(error) NA)
      if (length(x) > max(lengths(given)) || !all(is.finite(x))) {
        abort(
          argument, " gives no finite value of ", name, ". Give values of ",
          quoted(all.vars(variable)), " as the data have them, or a list with the name ",
          quoted(name), "."
        )
      }
    }
    if (!is.null(x)) read_column(drop(x), name, terms, NULL)
  }, variables, names(variables))
  Filter(length, points)
}

# The `design` of one formula with the columns of its `smooths`, each of which knows those columns.
# mgcv reads formulas as text, so it is given the columns of the frame under plain names.
formula_design <- function(split, frame, name, knots) {
  linear <- tryCatch(linear_design(split$linear, frame), error = unreadable)
  if (length(split$smooths) == 0L) {
    return(list(design = linear, smooths = NULL))
  }
  variables <- unique(unlist(lapply(split$smooths, `[[`, "variables")))
  stated <- vapply(variables, deparse1, "")
  names(variables) <- names(stated) <- make.names(stated, unique = TRUE)
  alias <- function(variable) names(stated)[match(variable, stated)]
  # Each smooth leaves five rows for each of its knots.
  most <- clamp(nrow(frame) %/% (5 * length(split$smooths)), 3, if (name == "location") 20 else 10)
  curved <- unique(unlist(lapply(split$smooths, curved_variables)))
  knots <- given_points(curved, knots, frame, "`knots`")
  calls <- lapply(split$smooths, function(smooth) {
    call <- with_default_basis(smooth, frame, knots, most)
    call[smooth$places] <- lapply(alias(vapply(smooth$variables, deparse1, "")), as.name)
    point <- given_points(curved_variables(smooth), smooth$specification$point.con, frame, "`pc`")
    if (length(point) > 0L) call$pc <- stats::setNames(point, alias(names(point)))
    call
  })
  data <- smooth_data(frame, variables)
  data$.response <- double(nrow(frame))
  data$.linear <- if (ncol(linear) > 0L) linear
  right <- joined_by("+", c(0, if (ncol(linear) > 0L) quote(.linear), calls))
  setup <- with_mgcv(what = paste("the smooths of", formula_argument(name)), mgcv::gam(
    stats::as.formula(call("~", quote(.response), right), environment(split$linear)),
    data = data, knots = if (length(knots) > 0L) stats::setNames(knots, alias(names(knots))),
    na.action = stats::na.pass, fit = FALSE
  ))
  join_smooths(linear, setup, data, variables)
}

smooth_data <- function(frame, variables) {
  data <- frame[0L]
  for (alias in names(variables)) {
    x <- frame[[deparse1(variables[[alias]])]]
    if (is.logical(x)) {
      abort("Wrap ", deparse1(variables[[alias]]), " in factor() or as.numeric() within a smooth.")
    }
    data[[alias]] <- if (is.character(x)) factor(x) else x
  }
  data
}

join_smooths <- function(linear, setup, data, variables) {
  labels <- vapply(setup$smooth, `[[`, "", "label")
  for (alias in names(variables)[order(-nchar(names(variables)))]) {
    labels <- gsub(alias, deparse1(variables[[alias]]), labels, fixed = TRUE)
  }
  smooths <- Map(function(smooth, label) {
    if (!is.null(smooth[["L"]]) || !is.null(smooth[["updateS"]]) || any(setup$offset != 0)) {
      abort(label, " has an offset or derived penalties, which a trend cannot use.")
    }
    smooth$label <- label
    smooth$X <- setup$X[, smooth$first.para:smooth$last.para, drop = FALSE]
    smooth$size <- ncol(smooth$X)
    smooth$columns <- paste0(label, ".", seq_len(smooth$size))
    smooth$variables <- variables[setdiff(c(smooth$term, smooth$by), "NA")]
    if (!inherits(smooth, "t2.smooth")) {
      return(smooth)
    }
    as_predicted(smooth, setup$X[, -(smooth$first.para:smooth$last.para), drop = FALSE], data)
  }, setup$smooth, make.unique(labels, sep = "_"))
  design <- do.call(cbind, c(list(linear), lapply(smooths, `[[`, "X")))
  colnames(design) <- c(colnames(linear), unlist(lapply(smooths, `[[`, "columns")))
  attr(design, "assign") <- attr(linear, "assign")
  attr(design, "contrasts") <- attr(linear, "contrasts")
  list(design = design, smooths = lapply(smooths, function(smooth) replace(smooth, "X", NULL)))
}

# mgcv fits t2() under one constraint and predicts it under another. The two differ by a constant,
# and by any line that it shares with another smooth. The `others` of the columns take those up.
as_predicted <- function(smooth, others, data) {
  predicted <- mgcv::PredictMat(smooth, data)
  both <- qr(cbind(predicted, others))
  if (max(abs(qr.resid(both, smooth$X))) > 1e-6 * max(abs(smooth$X))) {
    abort(smooth$label, " needs an intercept, and any `by` factor as a term of its own.")
  }
  map <- qr.coef(both, smooth$X)[seq_len(ncol(predicted)), , drop = FALSE]
  smooth$to_fitted <- na_as_zero(map)
  smooth$X <- predicted %*% smooth$to_fitted
  smooth
}

# The columns of a smooth for new rows, with NA where a variable is missing. A random effect has 0
# for a new subject, and the attribute "subjects" as known_rows() describes it.
smooth_columns <- function(smooth, frame) {
  check_installed("mgcv", "for smooth terms")
  data <- smooth_data(frame, smooth$variables)
  new <- logical(nrow(frame))
  for (name in if (is_random(smooth)) names(data)) {
    own <- !is.na(attr(data[[name]], "new") %||% NA)
    if (any(own)) data[[name]][own] <- levels(data[[name]])[1L]
    new <- new | own
  }
  known <- stats::complete.cases(data)
  columns <- matrix(NA_real_, nrow(frame), smooth$size)
  if (any(known)) {
    found <- mgcv::PredictMat(smooth, data[known, , drop = FALSE])
    columns[known, ] <- if (is.null(smooth[["to_fitted"]])) found else found %*% smooth$to_fitted
  }
  if (!is_random(smooth)) {
    return(columns)
  }
  sizes <- if (inherits(smooth, "random.effect")) na_as_zero(rowSums(columns^2)) else 1
  structure(columns * !new, subjects = new * sizes)
}
