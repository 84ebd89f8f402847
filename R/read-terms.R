# Makes the variables of a formula mean the same on new rows as on the fitted ones. R does that for
# an outermost poly() or scale(), but would work out mean(x) or rank(x) again from the new rows.

# A call such as time(y) gives the place of each row in a series, whatever the values of y. So it is
# a variable in its own right, whose name is its text.
is_place_call <- function(call) {
  sub("^stats::", "", called_name(call)) %in% c("time", "cycle", "seq_along") &&
    length(call) == 2L && is.name(call[[2L]])
}

with_named_places <- function(call) {
  if (is_place_call(call)) {
    return(as.name(deparse1(call)))
  }
  for (i in seq_along(call)[is.call(call) || is.expression(call)]) {
    if (is.call(call[[i]])) call[[i]] <- with_named_places(call[[i]])
  }
  call
}

# The names of the variables in a call, or in a list of calls.
variables_in <- function(calls) all.vars(with_named_places(as.expression(calls)))

# The `predvars` of some terms. `variables` has what the names in them stand for, in `size` rows.
fixed_predvars <- function(predvars, variables, env, size) {
  by_row <- Filter(function(x) NROW(x) == size && !is.function(x), variables)
  value <- function(call, data = variables) {
    tryCatch(suppressWarnings(eval(call, data, env)), error = function(error) NULL)
  }
  keeping_stream(as.call(lapply(predvars, function(call) {
    used <- by_row[intersect(all.vars(call), names(by_row))]
    if (!is.call(call) || length(used) == 0L || any(vapply(used, is.list, NA))) {
      return(call)
    }
    fixed <- with_summaries(call, names(used), value, size)
    all <- value(fixed)
    if (!is.atomic(all) || is.null(all)) {
      return(fixed)
    }
    some <- lapply(
      c(2L, 20L), function(count) unique(round(seq(0.8 * size, 1, length.out = count)))
    )
    by_itself <- vapply(some, function(rows) {
      own <- value(fixed, c(lapply(used, take_rows, rows), variables))
      is.null(own) || isTRUE(all.equal(plain_values(own), plain_values(take_rows(all, rows))))
    }, NA)
    if (all(by_itself)) fixed else lookup_call(call, used, all)
  })))
}

take_rows <- function(x, rows) if (length(dim(x)) == 2L) x[rows, , drop = FALSE] else x[rows]

plain_values <- function(x) if (is.factor(x)) as.character(x) else as.vector(unclass(x))

# Puts the value of each part that sums up a column in its place.
with_summaries <- function(call, names, value, size) {
  if (called_name(call) %in% c("function", "~", "quote")) {
    return(call)
  }
  for (i in seq_along(call)) {
    if (!is.call(call[[i]]) || !any(all.vars(call[[i]], TRUE) %in% names)) next
    own <- value(call[[i]])
    if (is.null(own) || is.language(own)) next
    call[[i]] <- if (NROW(own) == size) {
      stats::makepredictcall(own, with_summaries(call[[i]], names, value, size))
    } else {
      own
    }
  }
  call
}

# Any other such variable is known only where the variables that it `used` have values as in a
# fitted row, and only if all such rows agree.
lookup_call <- function(call, used, values) {
  keys <- row_keys(used)
  first <- match(keys, keys)
  agree <- isTRUE(all.equal(plain_values(values), plain_values(take_rows(values, first))))
  kept <- if (agree) unique(first) else integer()
  table <- list(keys = keys[kept], values = take_rows(values, kept), label = deparse1(call))
  as.call(c(looked_up, list(table), lapply(names(used), as.name)))
}

row_keys <- function(columns) do.call(paste, c(unname(as.data.frame(columns)), sep = "\r"))

looked_up <- function(table, ...) {
  rows <- match(row_keys(list(...)), table$keys)
  if (anyNA(rows[stats::complete.cases(...)])) {
    abort(
      table$label, " is worked out from a whole column, and has no value for a row that was not ",
      "fitted. Put it in the data as a column of its own"
    )
  }
  take_rows(table$values, rows)
}

# A number whose size is over this many times its range, as that of a clock time can be, would
# lose its digits in the intercept.
remote_size <- 1e5

is_remote <- function(x) {
  is.numeric(x) && NCOL(x) == 1L && min(abs(x)) > remote_size * diff(range(x))
}

# The least value of each such column of a model `frame`, if the `terms` span the same with it taken
# off.
remote_origins <- function(terms, frame) {
  within <- attr(terms, "factors") > 0
  if (length(within) == 0L) {
    return(NULL)
  }
  names <- vapply(term_variables(terms), deparse1, "")
  keys <- function(within) apply(within, 2L, function(used) toString(names[used]))
  factors <- names[vapply(frame[names], is_category, NA, FALSE)]
  known <- c(keys(within), if (attr(terms, "intercept") == 1L || any(factors %in% keys(within))) "")
  remote <- Filter(function(name) {
    x <- frame[[name]]
    used <- within[match(name, names), ]
    any(used) && is_remote(x) && all(keys(within[, used, drop = FALSE] & names != name) %in% known)
  }, names)
  vapply(frame[remote], min, 0)
}

# The linear columns of some terms, in which each remote number is measured from its origin.
linear_design <- function(terms, frame, contrasts = NULL) {
  origins <- attr(terms, "origins")
  frame[names(origins)] <- Map(`-`, frame[names(origins)], origins)
  stats::model.matrix(terms, frame, contrasts)
}
