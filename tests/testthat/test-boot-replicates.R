run <- function(...) seeded(1, bootsdist(fitsdist(rain, "ks"), 60, ...))$estimates

test_that("threads do not change a result", {
  for (resample in c("nonparametric", "parametric")) {
    expect_identical(
      withr::with_options(list(sdist.threads = 1), run(resample)),
      withr::with_options(list(sdist.threads = 2), run(resample))
    )
  }
  expect_error(withr::with_options(list(sdist.threads = 0), run()), "sdist.threads")
})

test_that("a future plan gives what threads give", {
  skip_if_not_installed("future")
  before <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(before))
  expect_identical(run(parallel = "future"), run())
  bca <- function(...) seeded(2, confint(rain_boot$fit, "x0", type = "bca", B = 199, ...))
  expect_identical(bca(parallel = "future"), bca())
  test <- function(...) seeded(3, gofsdist(rain_boot$fit, 49, ...))$replicates
  expect_identical(test(parallel = "future"), test())
})

test_that("a forked child works after threads ran in its parent", {
  skip_on_os("windows")
  withr::local_options(sdist.threads = 2)
  want <- run()
  expect_identical(parallel::mclapply(1:2, function(i) run(), mc.cores = 2), list(want, want))
})

test_that("both thread back ends and the portable kernels work", {
  skip_if_not_installed("callr")
  elsewhere <- function(...) {
    callr::r(args = list(rain), env = c(callr::rcmd_safe_env(), ...), function(x) {
      options(sdist.threads = 2)
      set.seed(1)
      list(
        boot = sdist::bootsdist(sdist::fitsdist(x, "ks"), 60)$estimates,
        p = sdist::psdist(-1:5000 / 500, 0.5, 1.6), set = sdist:::cpp_instruction_set()
      )
    })
  }
  expect_identical(elsewhere(RCPP_PARALLEL_BACKEND = "tinythread")$boot, run())
  portable <- elsewhere(SDIST_SIMD = "portable")
  expect_identical(portable$set, "portable")
  expect_each(portable$p, psdist(-1:5000 / 500, 0.5, 1.6), tolerance = 1e-14)
  expect_each(portable$boot[, "x0"], run()[, "x0"], tolerance = 1e-6)
})

test_that("an interrupt ends a long run and leaves R usable", {
  skip_if_not_installed("callr")
  skip_on_os("windows")
  skip_on_cran()
  for (threads in 1:2) {
    child <- callr::r_bg(args = list(rain, threads), function(x, threads) {
      options(sdist.threads = threads)
      fit <- sdist::fitsdist(x, "mle")
      stopped <- tryCatch(
        {
          cat("running\n")
          sdist::bootsdist(fit, 1e6)
        },
        interrupt = function(condition) "interrupted"
      )
      list(stopped, sdist::bootsdist(fit, 9)$converged)
    })
    withr::defer(child$kill())
    while (child$is_alive() && !"running" %in% child$read_output_lines()) child$poll_io(1000)
    Sys.sleep(0.3)
    child$interrupt()
    child$wait(60000)
    expect_identical(child$get_result(), list("interrupted", rep(TRUE, 9)))
  }
})

test_that("a bar appears on request, does not change a result, and never appears in knitr", {
  bar <- function(...) {
    capture.output(type = "message", withr::with_options(list(...), expect_identical(run(), want)))
  }
  want <- run()
  expect_match(paste(bar(sdist.progress = TRUE), collapse = ""), "100%")
  expect_length(bar(sdist.progress = FALSE), 0)
  expect_length(bar(sdist.progress = TRUE, knitr.in.progress = TRUE), 0)
})
