# Neutralises each constant of the refinement and of the draws in turn. For docs/constants.md.
# It installs a copy of the package that reads those constants from the environment.
source("bench/common.R")
source("bench/arena/scorecard.R")

# The value at which each has no effect, or else a plainly different one.
neutral <- c(
  kSpacing = 0.3, kMostSpacing = 9, kHiddenShare = 0.5, kOutlying = 100, kUneven = 1e9,
  kCrowded = 1e9, kLeastSplitCount = 2, kLeastExpected = 1e-12, kDispersionRange = 100,
  kAverageRows = 1e-6, kUsualAmplitude = 0.3, kSmoothOdds = 0, kOuterVariance = 0,
  kLeastEvidence = -9, kMeanErrors = Inf, kMeanlessIndex = Inf, kRanks = 1, kFamilyWeight = 0,
  kUsualIndex = 0.95, kIndexWeight = 0, kDoubt = 1e9, kLinear = 0, kQuadratic = 0,
  kSparseVariance = 0, kCountBeyond = 1, kWidening = 1, kSmallSample = 0, kLengthening = 0,
  kScaleError = 0, kIndexError = 0, kMostIndex = 0.5, kDrift = 0, kPriorClusters = 1e-6,
  kMiddlePull = 1, kLengtheningSize = 0, kIndexByScale = 0, kErrorSize = Inf
)

folder <- file.path(normalizePath(".build"), "bench", "constants")
install_copy <- function() {
  copy <- file.path(folder, "source")
  dir.create(copy, recursive = TRUE)
  file.copy(c("DESCRIPTION", "NAMESPACE", "R", "src"), copy, recursive = TRUE)
  header <- file.path(copy, "src/core/refinement/constants.h")
  lines <- readLines(header)
  form <- "^inline constexpr double (k\\w+) = (.*);$"
  stopifnot(setequal(sub(form, "\\1", grep(form, lines, value = TRUE)), names(neutral)))
  read <- "inline const double \\1 = std::getenv(\"\\1\") ? std::atof(std::getenv(\"\\1\")) : \\2;"
  writeLines(c("#include <cstdlib>", sub(form, read, lines)), header)
  install.packages(copy, folder, repos = NULL, type = "source", quiet = TRUE)
}
if (!dir.exists(file.path(folder, "sdist"))) install_copy()
problems <- scorecard_problems()

variants <- grid_of(constant = c("none", names(neutral)))
found <- run_study("constants", variants, 1, 0, function(cell) {
  changed <- neutral[names(neutral) == cell$constant]
  callr::r(
    args = list(problems), libpath = c(folder, .libPaths()),
    env = c(callr::rcmd_safe_env(), vapply(changed, format, "")), function(problems) {
      source("bench/arena/scorecard.R")
      get("solve_problems")(problems)
    }
  )
})

base <- compare_solutions(problems, found[[1L]], found[[1L]])
show_table("Coverage with every constant", data.frame(t(base[, "covered"])))

# The group in which a change does the most harm, by each measure.
worst <- function(harm, least) {
  if (max(harm) < least) "" else sprintf("%.1f (%s)", min(max(harm), 999), names(which.max(harm)))
}
show_table("The harm of neutralising each", data.frame(
  Constant = names(neutral), `Set to` = unname(neutral), check.names = FALSE,
  t(vapply(found[-1L], function(solutions) {
    own <- compare_solutions(problems, solutions, found[[1L]])
    c(
      `Coverage lost` = worst(base[, "covered"] - own[, "covered"], 0.5),
      `Error added` = worst(own[, "error"], 1), `Score added` = worst(own[, "score"], 1)
    )
  }, character(3L)))
))
