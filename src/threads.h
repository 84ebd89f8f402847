// Runs independent tasks on several threads while R's thread watches for an interrupt.
#ifndef SDIST_THREADS_H
#define SDIST_THREADS_H

#include <cstddef>
#include <functional>

#include "core/numerics/cancellation.h"

namespace sdist {

// `worker` is below the number of threads, and no two tasks with the same one run at once.
using Task = std::function<void(std::size_t index, std::size_t worker, const Checkpoint&)>;

// Runs `task` once for each index below `count`. Tasks must not call R. An interrupt, or the first
// exception in a task, stops the others and is thrown here. A forked child uses a plain loop.
// With several threads, R's own runs `meanwhile`, which may call R, and then takes tasks as one of
// them. A plain loop leaves `meanwhile` out.
void run_tasks(std::size_t count, int threads, const Task& task,
               const std::function<void()>& meanwhile = nullptr);

// A checkpoint for work on R's own thread.
Checkpoint interrupt_checkpoint();

}  // namespace sdist

#endif
