# Runs the replicates of a bootstrap, and accounts for those that fail.

# Everything that the core needs to rebuild any replicate from its index.
replicate_plan <- function(fit, scheme, seed = 0, statistic = NULL, resolution = 0, groups = 0L) {
  c(core_plan(fit), list(
    scheme = scheme, seed = seed, statistic = statistic, resolution = resolution, groups = groups
  ))
}

check_replicates <- function(B) as.integer(check_count(B, "B", maxima$replicates))

run_replicates <- function(sample, plan, indices, parallel) {
  core_results(run_in_core(cpp_replicates, indices, parallel, data = sample, plan = plan))
}

# A sentence on the replicates that failed, or NULL if none did.
describe_failures <- function(status) {
  failed <- table(status[status != "converged"])
  failed <- failed[failed > 0L]
  if (length(failed) == 0L) {
    return(NULL)
  }
  paste0(
    with_commas(sum(failed)), " of ", counted(length(status), "replicate"), " failed and ",
    if (sum(failed) == 1L) "is" else "are", " left out (",
    paste0(names(failed), ": ", failed, collapse = "; "), ")."
  )
}

# A fit that did not converge itself, as "combined" can, is not held to more in its replicates.
replicate_status <- function(codes, fit) {
  if (!fit$converged) codes[codes == 1] <- 0
  status <- factor(status_names[codes + 1], status_names)
  failures <- describe_failures(status)
  if (!any(status == "converged")) abort(failures, " Nothing is left to work with.")
  if (!is.null(failures)) warn(failures)
  status
}
