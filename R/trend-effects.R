# What marginaleffects and ggeffects need of a trend, and insight, through which both read a model.
# The help is in trend-ecosystem.R.

#' @rawNamespace S3method(marginaleffects::get_coef, sdist_trend, effects_parameters)
#' @rawNamespace S3method(marginaleffects::set_coef, sdist_trend, effects_moved)
#' @rawNamespace S3method(marginaleffects::get_vcov, sdist_trend, effects_covariance)
#' @rawNamespace S3method(marginaleffects::get_predict, sdist_trend, effects_predictions)
#' @rawNamespace S3method(insight::find_predictors, sdist_trend, insight_predictors)
#' @rawNamespace S3method(insight::find_transformation, sdist_trend, insight_transformation)
#' @rawNamespace S3method(insight::get_data, sdist_trend, insight_data)
#' @rawNamespace S3method(insight::get_predicted, sdist_trend, insight_predictions)
#' @rawNamespace S3method(insight::model_info, sdist_trend, insight_information)
#' @rawNamespace S3method(insight::link_inverse, sdist_trend, insight_link)
#' @rawNamespace S3method(insight::link_function, sdist_trend, insight_link)
NULL

# marginaleffects takes only the classes that it knows or that this option lists. The generic of
# ggeffects is missing from its older versions, which ask insight instead.
register_effects <- function() {
  classes <- union(getOption("marginaleffects_model_classes"), "sdist_trend")
  options(marginaleffects_model_classes = classes)
  register <- function(...) {
    if ("get_predictions" %in% getNamespaceExports("ggeffects")) {
      registerS3method("get_predictions", "sdist_trend", grid_predictions, asNamespace("ggeffects"))
    }
  }
  setHook(packageEvent("ggeffects", "onLoad"), register)
  if (isNamespaceLoaded("ggeffects")) register()
}

# Other packages do not pass on all their arguments, so those are looked for in their frames. It is
# NULL if the user did not give it.
callers_argument <- function(package, name) {
  for (frame in sys.frames()) {
    if (environmentName(parent.env(frame)) == package && name %in% names(frame)) {
      return(if (!eval(call("missing", as.name(name)), frame)) frame[[name]])
    }
  }
}

# marginaleffects would average the rows as if they all had one weight.
check_effects_weights <- function(trend) {
  given <- function(name) callers_argument("marginaleffects", name)
  averaged <- any(vapply(sys.frames(), function(frame) {
    environmentName(parent.env(frame)) == "marginaleffects" && "wts" %in% names(frame) &&
      !isFALSE(frame[["by"]] %||% FALSE) && isFALSE(frame[["wts"]])
  }, NA))
  if (averaged && length(unique(trend$frame$weights)) > 1L && is.null(
    given("wts") %||% given("newdata")
  )) {
    abort(
      "The rows of this trend have weights, which marginaleffects would drop from its averages. ",
      "Give `wts = TRUE` to use them, or `wts = FALSE` to count each row once."
    )
  }
}

effects_parameters <- function(model, ...) {
  model[["moved"]]$to %||% delta_parameters(delta_trend(model))
}

# Hypotheses read the new coefficients. Predictions take a step from the trend as it was fitted.
effects_moved <- function(model, coefs, ...) {
  from <- model[["moved"]]$from %||% model
  to <- replace(suppressWarnings(effects_parameters(model)), names(coefs) %||% TRUE, coefs)
  own <- intersect(names(model$coefficients), names(to))
  model$coefficients[own] <- to[own]
  replace(model, "moved", list(list(from = from, to = to)))
}

effects_covariance <- function(model, vcov = NULL, ...) {
  if (isFALSE(vcov)) {
    return(NULL)
  }
  if (!is.null(vcov) && !isTRUE(vcov)) {
    abort(
      "A trend supplies its own covariance, so `vcov` must be TRUE or FALSE. For rows that are ",
      "not independent, fit an automatic trend with `cluster`."
    )
  }
  delta_covariance(delta_trend(model))
}

effects_predictions <- function(model, newdata = NULL, type = NULL, ..., probs = NULL, p = NULL,
                                exclude = NULL) {
  moved <- model[["moved"]]
  # The estimates have given each warning, which every step would repeat.
  once <- if (is.null(moved)) identity else suppressWarnings
  trend <- once(delta_trend(moved$from %||% model))
  if (is.null(moved)) check_effects_weights(trend)
  p <- typed_answers(trend, type, either_probs(probs, p))
  rows <- once(trend_rows(trend, if (!is.null(newdata)) as.data.frame(newdata), exclude))
  steps <- if (is.null(moved)) double() else moved$to - delta_parameters(trend)
  steps <- steps[steps != 0]
  values <- unlist(lapply(p, function(p) {
    found <- answer_slopes(trend, rows, p, as.character(names(steps)))
    found$value + c(found$slopes %*% steps)
  }))
  size <- nrow(rows$designs$location)
  table <- data.frame(rowid = rep(newdata[["rowid"]] %||% seq_len(size), length(p)))
  if (length(p) > 1L) table$group <- factor(rep(percent_labels(p), each = size), percent_labels(p))
  table$estimate <- values
  table
}

# marginaleffects warns of any argument that it does not know, so `type` can name a centile too.
typed_answers <- function(trend, type, p) {
  if (identical(type, "quantile")) {
    return(named_centiles(p, NULL))
  }
  if (is.null(type) || type == "response" || (type == "mean" && answers_by_mean(trend))) {
    return(named_answers(trend, p))
  }
  if (!grepl("^[0-9]*[.]?[0-9]+%$", type)) {
    abort("`type` must be \"response\", for the median, or a centile such as \"90%\".")
  }
  if (!is.null(p)) abort("Name the centile in `type` or in `probs`, not both.")
  named_centiles(as.double(sub("%", "", type, fixed = TRUE)) / 100, NULL)
}

# A centile follows the covariates of every formula.
insight_predictors <- function(x, effects = "fixed", component = "all", flatten = FALSE, ...) {
  names <- names(all_covariates(upgraded(x)))
  wanted <- effects != "random" && component %in% c("all", "conditional", "location")
  if (wanted && length(names) > 0L) if (flatten) names else list(conditional = names)
}

# The trend's own copy cannot have changed since the fit. The data that it came from add the other
# columns, if their rows still agree with it.
insight_data <- function(x, ..., additional_variables = FALSE) {
  trend <- upgraded(x)
  data <- all_covariates(trend)
  wanted <- all.vars(response_call(trend))
  if (is.name(response_call(trend)) && !is_censored(trend)) data[[wanted]] <- unname(trend$frame$y)
  if (all(wanted %in% names(data)) && isFALSE(additional_variables)) {
    return(data)
  }
  source <- source_rows(trend)
  if (isFALSE(additional_variables)) source <- source[intersect(wanted, names(source))]
  added <- setdiff(names(source), names(data))
  data[added] <- source[added]
  # ggeffects refuses a logical column, such as the status of a censored response.
  status <- intersect(wanted, names(Filter(is.logical, source[added])))
  data[status] <- lapply(data[status], as.integer)
  data
}

insight_predictions <- function(x, data = NULL, predict = "expectation", ci = 0.95, ...,
                                probs = NULL, p = NULL, exclude = NULL) {
  predict <- check_choice(predict, c("expectation", "response", "link", "prediction"), "predict")
  # Before its version 2.0, ggeffects passes on neither of these.
  interval <- callers_argument("ggeffects", "interval")[1L] %||% "confidence"
  if (predict == "prediction") interval <- predict
  interval <- check_choice(interval, c("confidence", "prediction"), "interval")
  if (missing(ci)) ci <- callers_argument("ggeffects", "ci.lvl") %||% ci
  found <- centile_table(x, data, interval, ci, either_probs(probs, p), exclude)
  limits <- if (ncol(found) > 1L) data.frame(CI_low = found[, "lwr"], CI_high = found[, "upr"])
  structure(unname(found[, "fit"]), class = c("get_predicted", "numeric"), ci_data = limits)
}

grid_predictions <- function(model, data_grid = NULL, ci_level = 0.95, type = "fixed", vcov = NULL,
                             interval = "confidence", ..., probs = NULL, p = NULL, exclude = NULL) {
  if (!is.null(vcov) || !identical(type, "fixed")) {
    abort("A trend takes neither `vcov` nor `type` from ggeffects. Name a centile with `probs`.")
  }
  found <- centile_table(model, data_grid, interval, ci_level, either_probs(probs, p), exclude)
  data_grid[c("conf.low", "conf.high")] <- NA_real_
  data_grid[c("predicted", "conf.low", "conf.high")[seq_len(ncol(found))]] <- as.data.frame(found)
  data_grid
}

# One centile or the mean as the column `fit`, with its limits unless `level` is NULL or NA.
centile_table <- function(trend, data, interval, level, p, exclude) {
  if (!is.null(p)) p <- named_centiles(p, NULL, 1L)
  plain <- is.null(level) || is.na(level)
  if (is.null(p) && answers_by_mean(upgraded(trend))) {
    trend <- checked_trend(trend)
    rows <- trend_rows(trend, data, exclude)
    means <- cbind(fit = unname(row_means(trend, trend_sets(trend, rows))))
    if (plain) {
      return(means)
    }
    ends <- if (interval == "prediction") {
      centiles(trend_sets(trend, rows), tail_levels(level))
    } else {
      end <- mean_limit(trend)
      asked <- if (end < Inf) list(restrict = end) else list(parm = "mean")
      answers(trend_model(trend, list(rows), FALSE), asked, level)[[1L]]$ends
    }
    return(cbind(means, lwr = ends[, 1L], upr = ends[, 2L]))
  }
  if (plain) {
    return(cbind(fit = predict(trend, data, "response", probs = p, exclude = exclude)))
  }
  predict(trend, data, probs = p, interval = interval, level = level, exclude = exclude)
}

insight_transformation <- function(x, ...) {
  trend <- upgraded(x)
  response <- if (is_coded_response(trend)) "response" else deparse1(response_call(trend))
  insight::find_transformation(response)
}

# Predictions are in the units of the response, whatever the scale of the coefficients.
insight_link <- function(x, ...) identity

insight_information <- function(x, ...) {
  trend <- upgraded(x)
  known <- insight::model_info(stats::lm(y ~ 1, list(y = 1:2)), verbose = FALSE)
  flags <- lapply(known[startsWith(names(known), "is_")], function(flag) FALSE)
  utils::modifyList(flags, list(
    is_count = is_counted(trend), is_censored = is_censored(trend), link_function = "identity",
    family = "sdist", n_obs = nobs(x)
  ))
}
