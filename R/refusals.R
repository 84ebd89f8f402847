# A generic with no meaning for one of our classes would fall through to its default method, and end
# in an error about R's internals. Each such pair gets a method that says what would work.

own_classes <- c(
  fitsdist = "a fit", fitsdist_groups = "fits by group", bootsdist = "a bootstrap",
  gofsdist = "a test", sdist_approx = "an approximation", sdist_compare = "a comparison",
  sdist_jackknife = "a jackknife", sdist_trend = "a trend", summary.fitsdist = "a summary",
  summary.bootsdist = "a summary", summary.sdist_trend = "a summary"
)

refused_generics <- list(
  base = c("as.data.frame", "mean", "plot"),
  graphics = c("hist", "lines", "points"),
  stats = c(
    "anova", "confint", "density", "drop1", "formula", "logLik", "median", "model.frame", "nobs",
    "predict", "profile", "quantile", "simulate", "terms", "update", "vcov"
  )
)

refusal <- function(generic, class, able) {
  force(generic)
  force(class)
  force(able)
  function(...) {
    abort(
      generic, "() does not apply to ", own_classes[[class]], ". It works with ",
      in_words(paste0(able, "()")), "."
    )
  }
}

.onLoad <- function(libname, pkgname) { # nolint: object_name_linter.
  register_effects()
  methods <- getNamespaceInfo(pkgname, "S3methods")
  # A user does not call these.
  hidden <- c(
    "panels", "report", "draws", "laws", "knit_print", "[",
    unlist(methods[methods[, 4L] %in% c("emmeans", "insight", "marginaleffects"), 1L])
  )
  for (class in names(own_classes)) {
    able <- setdiff(unlist(methods[methods[, 2L] == class, 1L]), hidden)
    for (package in names(refused_generics)) {
      for (generic in setdiff(refused_generics[[package]], able)) {
        registerS3method(generic, class, refusal(generic, class, sort(able)), asNamespace(package))
      }
    }
  }
}
