#include "threads.h"

// Leaves out RcppParallel's matrix class, which is not used here and up to 5.1.6 is not valid
// C++17.
#define __RCPP_PARALLEL_RMATRIX__  // NOLINT(bugprone-reserved-identifier)
#include <RcppParallel.h>
#include <unistd.h>
#include <Rcpp/Lightest>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <future>
#include <mutex>

namespace sdist {
namespace {

using Clock = std::chrono::steady_clock;
// Often enough to feel immediate, seldom enough to cost nothing.
constexpr std::chrono::milliseconds kPollInterval{50};

// TBB's threads do not survive a fork, and a child that asks for them can hang.
const auto kLoadingProcess = getpid();

struct Cancelled {};

// RcppParallel is asked for one item per thread, and each of these draws tasks from a shared
// counter. That fixes the number of threads and balances the load under both of its back ends.
class Pool : public RcppParallel::Worker {
 public:
  Pool(std::size_t count, const Task& task) : count_(count), task_(task) {}

  void operator()(std::size_t worker, std::size_t /*end*/) override { work(worker, nullptr); }

  // `own` is a further checkpoint for that thread.
  void work(std::size_t worker, const Checkpoint& own) {
    const Checkpoint checkpoint = [&] {
      if (cancelled_) throw Cancelled{};
      if (own) own();
    };
    try {
      for (std::size_t i = next_++; i < count_ && !cancelled_; i = next_++) {
        checkpoint();
        task_(i, worker, checkpoint);
      }
    } catch (...) {
      cancel(std::current_exception());
    }
  }

  void cancel(const std::exception_ptr& cause) {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (!cause_) cause_ = cause;
    cancelled_ = true;
  }

  void rethrow() const {
    if (cause_) std::rethrow_exception(cause_);
  }

 private:
  std::size_t count_;
  const Task& task_;
  std::atomic<std::size_t> next_{0};
  std::atomic<bool> cancelled_{false};
  std::mutex mutex_;
  std::exception_ptr cause_;
};

}  // namespace

Checkpoint interrupt_checkpoint() {
  return [due = Clock::now() + kPollInterval]() mutable {
    if (Clock::now() < due) return;
    Rcpp::checkUserInterrupt();
    due = Clock::now() + kPollInterval;
  };
}

void run_tasks(std::size_t count, int threads, const Task& task,
               const std::function<void()>& meanwhile) {
  const std::size_t workers = std::min(count, static_cast<std::size_t>(std::max(threads, 1)));
  if (workers <= 1 || getpid() != kLoadingProcess) {
    const Checkpoint checkpoint = interrupt_checkpoint();
    for (std::size_t i = 0; i < count; ++i) {
      checkpoint();
      task(i, 0, checkpoint);
    }
    return;
  }
  Pool pool(count, task);
  const std::size_t others = meanwhile ? workers - 1 : workers;
  std::future<void> done = std::async(std::launch::async, [&] {
    RcppParallel::parallelFor(0, others, pool, 1, static_cast<int>(others));
  });
  if (meanwhile) {
    try {
      meanwhile();
      pool.work(others, interrupt_checkpoint());
    } catch (...) {
      pool.cancel(std::current_exception());
    }
  }
  while (done.wait_for(kPollInterval) != std::future_status::ready) {
    try {
      Rcpp::checkUserInterrupt();
    } catch (...) {
      pool.cancel(std::current_exception());
    }
  }
  done.get();
  pool.rethrow();
}

}  // namespace sdist
