# The model frame of one formula, with every variable passed through the reader of numbers.
#
# The terms of the frame remember the kind of each variable and column: its unit, or that it held
# dates. New data are converted to those kinds, before and after the formula's functions are taken.

# A `response` that has been read already takes the place of the formula's own.
formula_frame <- function(terms, data, levels = NULL, response = NULL) {
  kinds <- attr(terms, "kinds")
  variables <- formula_variables(terms, data, kinds)
  # The data give only the number and the names of the rows. Variables are found as they were read.
  scope <- if (is.data.frame(data)) as.data.frame(data)[0L]
  evaluated <- terms
  environment(evaluated) <- list2env(variables, parent = environment(terms))
  stated <- attr(terms, "variables")
  attr(evaluated, "variables") <- with_named_places(stated)
  if (!is.null(response)) {
    attr(evaluated, "variables")[[2L]] <- as.name("(response)")
    assign("(response)", response, environment(evaluated))
  }
  frame <- stats::model.frame(evaluated, scope, na.action = stats::na.pass)
  fitted <- attr(frame, "terms")
  renamed <- !as.logical(Map(identical, term_variables(fitted), term_variables(terms)))
  names(frame)[renamed] <- vapply(term_variables(terms)[renamed], deparse1, "")
  attr(fitted, "variables") <- stated
  if (!is.null(response)) attr(fitted, "predvars")[[2L]] <- terms[[2L]]
  environment(fitted) <- environment(terms)
  if (is.null(kinds)) {
    predvars <- attr(fitted, "predvars")
    attr(fitted, "predvars") <- fixed_predvars(predvars, variables, environment(terms), nrow(frame))
    attr(fitted, "by_row") <- names(Filter(function(x) NROW(x) == nrow(frame), variables))
  }
  attr(fitted, "kinds") <- kinds %||% lapply(c(variables, frame), kind_of)
  columns <- setdiff(seq_along(frame), attr(terms, "response"))
  frame[columns] <- Map(
    read_column, frame[columns], names(frame)[columns], list(fitted), list(levels)
  )
  if (!is.null(kinds)) stats::.checkMFClasses(attr(terms, "dataClasses"), frame)
  attr(fitted, "dataClasses") <- vapply(frame, stats::.MFclass, "") # nolint: object_name_linter.
  structure(frame, terms = fitted)
}

evaluate_variable <- function(expression, data, env) {
  eval(expression, if (is.data.frame(data)) as.list(data) else data, env)
}

# The value of each variable of some terms, by name. A name that has none, as after `$`, is left
# out.
formula_variables <- function(terms, data, kinds = NULL) {
  value <- function(call) {
    tryCatch(evaluate_variable(call, data, environment(terms)), error = function(error) NULL)
  }
  plain <- all.vars(attr(terms, "variables"))
  found <- lapply(stats::setNames(nm = variables_in(attr(terms, "variables"))), function(name) {
    value(as.name(name)) %||% if (!name %in% plain) as.vector(value(str2lang(name)))
  })
  found <- Filter(Negate(is.null), found)
  Map(function(x, name) {
    read_variable(x, quoted(name), kinds[[name]] %||% if (is.null(kinds)) kind_of(x))
  }, found, names(found))
}

kind_of <- function(x) {
  if (inherits(x, c("Date", "POSIXct"))) x[0L] else if (!is.list(x)) unit_of(x)
}

# A variable keeps its unit or its dates, since the formula may go on to use them.
read_variable <- function(x, name, kind) {
  if (inherits(kind, c("Date", "POSIXct"))) {
    return(read_times(x, name, kind))
  }
  if (!any(oldClass(x) %in% names(class_readers)) || NCOL(x) > 1L) {
    return(x)
  }
  with_unit(as_numbers(x, name, kind), kind)
}

read_times <- function(x, name, kind) {
  if (inherits(x, class(kind)[1L])) {
    return(x)
  }
  if (!inherits(x, c("Date", "POSIXt")) && !all(is.na(x))) {
    abort(name, " held dates or times in the fit, and must do so here.")
  }
  # A time counts as its own clock shows it, and a date as the midnight that begins it.
  clock <- as.POSIXlt(x)
  if (inherits(kind, "Date")) {
    return(as.Date(clock) + (clock$hour + (clock$min + clock$sec / 60) / 60) / 24)
  }
  as.POSIXct(format(clock), tz = attr(kind, "tzone")[1L] %||% "")
}

# Whether a column is a factor, text or logical. In `new` rows a column of nothing but NA is not,
# since it is logical only by default.
is_category <- function(x, new) {
  is.factor(x) || is.character(x) || (is.logical(x) && !(new && all(is.na(x))))
}

read_column <- function(x, name, terms, levels) {
  refuse_smoother(x, name)
  kind <- attr(terms, "kinds")[[name]]
  if (!is.null(levels[[name]])) {
    return(read_levels(x, levels[[name]]))
  }
  if (NCOL(x) > 1L || is_category(x, new = !is.null(levels))) {
    return(x)
  }
  if (inherits(x, c("Date", "POSIXct"))) {
    return(as.double(read_times(x, quoted(name), kind %||% abort(quoted(name), " holds dates."))))
  }
  if (is.matrix(x)) x else as_numbers(x, paste("The covariate", quoted(name)), kind)
}

# A level that was not fitted is NA. The attribute "new" then has its label.
read_levels <- function(x, levels) {
  read <- factor(x, levels, ordered = is.ordered(x), exclude = if (!anyNA(levels)) NA)
  new <- is.na(read) & !is.na(x)
  if (any(new)) attr(read, "new") <- ifelse(new, as.character(x), NA)
  read
}

# Outside its own package a smoother is a plain column, or a basis without its penalty.
refuse_smoother <- function(x, name) {
  marked <- any(c("gamlss.env", "spar", "pfun") %in% names(attributes(x)))
  if (marked || inherits(x, c("smooth", "coxph.penalty", "qss"))) {
    abort(
      name, " is a smoother from another package, which would not be smoothed here. Use a ",
      "plain s() term."
    )
  }
}
