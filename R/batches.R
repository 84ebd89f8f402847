# Runs any long work in batches, on threads or through future, with a progress bar.

check_parallel <- function(parallel) {
  parallel <- check_choice(parallel, c("threads", "future"), "parallel")
  if (parallel == "future") check_installed("future", "for `parallel = \"future\"`")
  parallel
}

thread_count <- function() {
  threads <- getOption("sdist.threads")
  if (!is.null(threads)) {
    return(as.integer(check_count(threads, "options(sdist.threads)", 1024)))
  }
  setting <- Sys.getenv("RCPP_PARALLEL_NUM_THREADS")
  threads <- if (grepl("^[1-9][0-9]{0,2}$", setting)) as.integer(setting) else defaultNumThreads()
  if (nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_"))) min(threads, 2L) else threads
}

# Calls `binding(some of the items, ..., threads)` until all are done, and lists the results.
run_in_core <- function(binding, items, parallel, ...) {
  list(binding, ...) # A future carries this frame, which must then hold no promise of the caller's.
  run_batches(\(indices, threads) binding(items[indices], ..., threads), length(items), parallel)
}

# Calls task(indices, threads) for the indices from 1 to `count`, and lists the results in order.
run_batches <- function(task, count, parallel) {
  progress <- new_progress(count)
  on.exit(progress$close())
  run <- if (parallel == "future") run_on_futures else run_on_threads
  run(task, count, progress)
}

# The core watches for interrupts itself, so batches are only there to move the bar.
run_on_threads <- function(task, count, progress) {
  threads <- thread_count()
  size <- if (progress$wanted) threads else count
  done <- 0L
  results <- list()
  while (done < count) {
    indices <- seq.int(done + 1L, min(count, done + size))
    started <- seconds_now()
    results[[length(results) + 1L]] <- task(indices, threads)
    if (seconds_now() - started < 0.1) size <- size * 4
    done <- done + length(indices)
    progress$update(done)
  }
  results
}

# Rounds are kept to about half a second of work for each worker, so that an interrupt leaves little
# running behind it.
run_on_futures <- function(task, count, progress) {
  workers <- min(future::nbrOfWorkers(), 256)
  size <- 16
  done <- 0L
  results <- list()
  while (done < count) {
    indices <- seq.int(done + 1L, min(count, done + size * workers))
    pieces <- split(indices, ceiling(seq_along(indices) * workers / length(indices)))
    returned <- future::value(lapply(pieces, timed_future, task))
    results <- c(results, lapply(returned, `[[`, "value"))
    slowest <- max(vapply(returned, `[[`, 0, "seconds"))
    size <- ceiling(size * min(64, 0.5 / max(slowest, 1e-3)))
    done <- done + length(indices)
    progress$update(done)
  }
  results
}

timed_future <- function(indices, task) {
  future::future(
    {
      seconds <- system.time(value <- task(indices, 1L), gcFirst = FALSE)[["elapsed"]]
      list(value = value, seconds = seconds)
    },
    globals = list(indices = indices, task = task),
    packages = "sdist"
  )
}

seconds_now <- function() proc.time()[["elapsed"]]

new_progress <- function(total) {
  option <- getOption("sdist.progress")
  asked <- if (is.null(option)) interactive() else check_flag(option, "options(sdist.progress)")
  wanted <- asked && !isTRUE(getOption("knitr.in.progress"))
  due <- seconds_now() + if (is.null(option)) 1.5 else 0
  bar <- NULL
  list(
    wanted = wanted,
    update = function(done) {
      if (wanted && is.null(bar) && seconds_now() >= due) {
        bar <<- utils::txtProgressBar(0, total, style = 3L, file = stderr())
      }
      if (!is.null(bar)) utils::setTxtProgressBar(bar, done)
    },
    close = function() if (!is.null(bar)) close(bar)
  )
}
