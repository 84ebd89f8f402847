# Argument checks. Messages name the argument and leave out the internal call.

abort <- function(...) stop(paste0(...), call. = FALSE)

# The readers and the checks of one sample call it `x`. Where that is a column, their errors name
# it.
naming_sample <- function(code, name) {
  withCallingHandlers(code, error = function(error) {
    text <- conditionMessage(error)
    if (grepl("`x`", text, fixed = TRUE)) {
      abort(paste(strsplit(text, "`x`", fixed = TRUE)[[1L]], collapse = name))
    }
  })
}

warn <- function(...) warning(paste0(...), call. = FALSE)

`%||%` <- function(x, y) if (is.null(x)) y else x

clamp <- function(x, least, most) pmin(pmax(x, least), most)

na_as_zero <- function(x) replace(x, is.na(x), 0)

next_below <- function(x) x - pmax(abs(x) * .Machine$double.eps, .Machine$double.xmin)

quoted <- function(x) paste(encodeString(x, quote = "\""), collapse = ", ")

with_commas <- function(n) formatC(n, format = "f", digits = 0, big.mark = ",")

counted <- function(n, noun) paste0(with_commas(n), " ", noun, if (n != 1) "s")

in_words <- function(x) {
  if (length(x) < 2L) {
    return(x)
  }
  # Names such as those of crossed groups hold commas of their own.
  signs <- if (any(grepl(", ", x, fixed = TRUE))) c("; ", "; and ") else c(", ", " and ")
  paste0(paste(x[-length(x)], collapse = signs[1L]), signs[2L], x[length(x)])
}

first_in_words <- function(x, most) {
  if (length(x) > most) x <- c(x[seq_len(most - 1L)], counted(length(x) - most + 1, "other"))
  in_words(x)
}

with_article <- function(title) paste(if (startsWith(title, "S")) "an" else "a", title)

capitalised <- function(text) paste0(toupper(substr(text, 1L, 1L)), substring(text, 2L))

is_number <- function(x) is.numeric(x) && length(x) == 1L && !is.na(x)

is_string <- function(x) is.character(x) && length(x) == 1L && !is.na(x)

check_flag <- function(x, name) {
  if (!(is.logical(x) || is.numeric(x)) || length(x) != 1L || is.na(x)) {
    abort("`", name, "` must be TRUE or FALSE.")
  }
  as.logical(x)
}

check_count <- function(x, name, most, least = 1) {
  if (!is_number(x) || x < least || x != floor(x)) {
    abort("`", name, "` must be one whole number, at least ", least, ".")
  }
  check_size(x, paste0("`", name, "`"), most)
}

check_size <- function(size, what, most) {
  if (size > most) {
    abort(
      what, " is ", format(size), ", above the limit of ", with_commas(most),
      " that keeps it within time and memory. Use less, or work in parts."
    )
  }
  size
}

# As match.arg(): the whole vector of choices stands for the first, and a prefix will do.
check_choice <- function(x, choices, name) {
  if (identical(x, choices)) {
    return(choices[1L])
  }
  if (is_string(x) && any(x == choices)) {
    return(choices[x == choices])
  }
  if (is.character(x) && length(x) > 1L && all(x %in% choices)) {
    x <- x[1L]
  }
  found <- if (is_string(x)) pmatch(tolower(x), choices) else NA
  if (is.na(found)) abort("`", name, "` must be one of ", quoted(choices), ".")
  choices[found]
}

check_level <- function(level) {
  if (!is_number(level) || level <= 0 || level >= 1) {
    abort("`level` must be one number above 0 and below 1, such as 0.95.")
  }
  level
}

check_probabilities <- function(p, name) {
  if (!is.numeric(p) || anyNA(p) || any(p < 0 | p > 1)) {
    abort("`", name, "` must hold probabilities from 0 to 1, with no NA.")
  }
  as.double(p)
}

# `probs` and `p` are two names for one argument. `default` is for when neither is given.
either_probs <- function(probs, p, default = FALSE) {
  if (!is.null(p) && !is.null(probs) && !default) abort("Give `probs` or `p`, not both.")
  p %||% probs
}

check_class <- function(x, class, name) {
  if (inherits(x, "fitsdist_groups")) {
    abort(
      "`", name, "` holds a fit for each group. Pass one of them, as in fits[[1]], or use lapply()."
    )
  }
  if (!inherits(x, class)) {
    abort("`", name, "` must be a result of ", paste0(class, "()", collapse = " or "), ".")
  }
  upgraded(x)
}

# A misspelt argument that fell into `...` would otherwise be dropped without a word.
check_no_dots <- function(...) {
  if (...length() > 0L) {
    name <- names(list(...))[1L] %||% ""
    abort("Unused argument", if (nzchar(name)) paste0(" `", name, "`"), ".")
  }
}

# Other packages pass arguments of their own to some generics, which pass over those. But no user
# should think that `newdata` was used.
refuse_newdata <- function(...) {
  if ("newdata" %in% ...names()) abort("Unused argument `newdata`.")
}

check_installed <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort("The package ", package, " is needed ", purpose, ". Install it and try again.")
  }
}
