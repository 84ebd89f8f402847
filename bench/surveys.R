# Fits of surveys, beside survey's own answers. The tables are for docs/dependence.md.
source("bench/common.R")

api <- new.env()
data("api", package = "survey", envir = api)
health <- survey::svydesign(
  ~SDMVPSU, strata = ~SDMVSTRA, weights = ~WTMEC2YR, nest = TRUE, data = NHANES::NHANESraw
)
designs <- list(
  apiclus1 = survey::svydesign(~dnum, weights = ~pw, fpc = ~fpc, data = api$apiclus1),
  apiclus2 = survey::svydesign(~ dnum + snum, fpc = ~ fpc1 + fpc2, data = api$apiclus2),
  apistrat = survey::svydesign(~1, strata = ~stype, weights = ~pw, fpc = ~fpc, data = api$apistrat),
  NHANES = health
)
set.seed(1)
designs$calibrated <- survey::calibrate(designs$apiclus1, ~api99, c(6194, 3914069))
designs$poststrata <- survey::postStratify(
  designs$apiclus1, ~stype, data.frame(stype = c("E", "H", "M"), Freq = c(4421, 755, 1018))
)
designs$jackknife <- survey::as.svrepdesign(designs$apiclus1)
designs$bootstrap <- survey::as.svrepdesign(designs$apistrat, "bootstrap", replicates = 80)
cells <- rbind(
  grid_of(Variable = c("api00", "meals", "enroll"), Design = setdiff(names(designs), "NHANES")),
  grid_of(Variable = c("BMI", "BPSysAve", "TotChol"), Design = "NHANES")
)
cells$Width <- mapply(function(variable, design) {
  fit <- fitsdist(reformulate("1", variable), design, "auto", na.rm = TRUE)
  peer <- survey::svymean(reformulate(variable), design, na.rm = TRUE)
  diff(c(confint(fit, "mean"))) / diff(c(confint(peer, df = survey::degf(design))))
}, cells$Variable, designs[cells$Design])
show_table("The width for a mean, over that of svymean()", cells)

options(sdist.threads = 1)
plain <- list(apistrat = designs$apistrat, NHANES = health)
show_table("A fit with limits from 80 replicates", do.call(rbind, Map(function(design, formula) {
  replicated <- survey::as.svrepdesign(design, "bootstrap", replicates = 80)
  limits <- function(data) confint(fitsdist(formula, data, "auto", na.rm = TRUE), "mean")
  seconds <- time_calls(turns = 5, list(
    own = \() limits(replicated), design = \() limits(design), bare = \() limits(design$variables)
  ))
  data.frame(
    Rows = nrow(design), Seconds = seconds[[1L]], check.names = FALSE,
    `Over the design's` = seconds[[1L]] / seconds[[2L]],
    `Over no design's` = seconds[[1L]] / seconds[[3L]]
  )
}, plain, list(api00 ~ 1, BMI ~ 1))))
