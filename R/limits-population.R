# A quantile, a mean or an exceedance is a claim about the population, and the family may be wrong
# about that. So whatever the method of a fit, its default limits for such a quantity are those of
# the automatic fit of the same sample, which stands in for it.

# The ends of the support belong to the family, as its coefficients do.
is_claim <- function(parm) parm %in% setdiff(quantity_names, c("lower", "upper"))

# Whoever names a rule or a setting of the bootstrap asks for the limits of the fit itself.
asks_default <- function(type = NULL, B = NULL, resample = NULL, ...) is.null(c(type, B, resample))

# The members of a model, with a stand-in for each fit that needs one; or NULL if none does. `...`
# has the settings of the limits.
stand_ins <- function(model, ...) {
  members <- if (inherits(model, c("fitsdist", "bootsdist"))) list(model) else unclass(model)
  plain <- vapply(members, function(own) inherits(own, "fitsdist") && !is_automatic(own), NA)
  if (!any(plain) || !asks_default(...)) {
    return(NULL)
  }
  jobs <- lapply(laws(members[plain]), function(fit) {
    bounds <- if (is_bounded(fit)) bounds_of(fit) else fit$settings$bounds
    data <- list(sample = fit$sample, observed = fit[["observed"]])
    new_job(data, Filter(length, list(method = "auto", bounds = bounds)), fit$label)
  })
  members[plain] <- Map(fit_job, jobs, first_fits(jobs, "threads"))
  members
}

# Splits the quantities into claims about the `population` and properties of the `family`. Each is
# NULL if none is asked for.
split_asked <- function(asked) {
  parm <- asked[["parm"]]
  population <- without(asked, c("parm", "fun"))
  family <- list(parm = parm, fun = asked[["fun"]])
  if (is.character(parm) && any(is_claim(parm))) {
    population$parm <- parm[is_claim(parm)]
    family$parm <- parm[!is_claim(parm)]
  }
  lapply(list(population = population, family = family), function(own) {
    if (sum(lengths(own)) > 0L) own
  })
}

# As answers(), but the limits of claims about the population come from the `automatic` stand-ins.
population_answers <- function(model, automatic, asked, level, side, ..., checked) {
  split <- split_asked(asked)
  claims <- own_answers(automatic, split$population, level, side, NULL, ...)
  own <- lapply(laws(model), function(law) {
    fitted_answer(law, do.call(new_request, c(list(law), asked)), checked)
  })
  families <- if (!is.null(split$family)) own_answers(model, split$family, level, side, NULL, ...)
  Map(function(answer, claim, family) {
    claimed <- claimed_columns(answer$request, ncol(answer$estimate), ncol(claim$estimate))
    ends <- rbind(claim$ends, family$ends)
    answer$ends <- ends[order(c(which(claimed), which(!claimed))), , drop = FALSE]
    chosen <- chosen_estimates(answer$estimate[, claimed, drop = FALSE], claim, level)
    answer$estimate[, claimed] <- chosen$estimate
    answer$moved <- c(chosen$caution, claim$moved, family$moved)
    answer$note <- claim$note
    if (is_dependent(claim$law$sample)) answer$cautions <- without_serial(answer$cautions)
    if (checked) answer$remarks <- answer_remarks(claim$law, claim$request)
    answer
  }, own, claims, families %||% list(NULL))
}

# Which of the `count` columns of all_quantities() are the `claims` about the population. The
# columns for `fun` come before those of a `statistic`.
claimed_columns <- function(request, count, claims) {
  listed <- sum(lengths(request[c("probs", "exceed", "shortfall", "restrict")]))
  first <- c(is_claim(request$parm), rep(TRUE, listed))
  c(first, rev(seq_len(count - length(first)) <= claims - sum(first)))
}

# The fit's own `estimate`, but the automatic one where its limits exclude that, with a `caution`.
# `claim` has the automatic `estimate` and its `ends`. Below a level of a half, even a sound
# interval need not hold an estimate.
chosen_estimates <- function(estimate, claim, level) {
  inside <- c(estimate >= claim$ends[, 1L] & estimate <= claim$ends[, 2L])
  outside <- level >= 0.5 & !inside %in% TRUE & !is.na(c(claim$estimate))
  if (!any(outside)) {
    return(list(estimate = estimate))
  }
  values <- sprintf("%s (%s)", colnames(estimate)[outside], vapply(estimate[outside], shown, ""))
  caution <- paste0(
    "The limits, which do not assume the family, exclude the fit's own estimate of ",
    first_in_words(values, 3L), ". The answer there is that of `method = \"auto\"`."
  )
  estimate[outside] <- claim$estimate[outside]
  list(estimate = estimate, caution = c(automatic = caution))
}

# The limits of a stand-in allow for a series, though the fit itself does not.
without_serial <- function(cautions) cautions[names(cautions) != "serial"]
