# The state of R's generator. Draws and replicates have streams of their own in the core.

draw_seed <- function() floor(stats::runif(1L) * 2^32)

# The generator is started if it has not been used yet.
stream_state <- function() {
  if (is.null(globalenv()$.Random.seed)) stats::runif(1L)
  globalenv()$.Random.seed
}

# NULL is the state of a generator that has not been used.
restore_stream <- function(state) {
  home <- globalenv()
  if (!is.null(state)) {
    home$.Random.seed <- state # nolint: object_name_linter.
  } else if (!is.null(home$.Random.seed)) {
    rm(".Random.seed", envir = home)
  }
}

# Runs `code`, and puts the state back.
keeping_stream <- function(code) {
  before <- globalenv()$.Random.seed
  on.exit(restore_stream(before))
  code
}
