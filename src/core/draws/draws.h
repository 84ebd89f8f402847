// Draws of whole laws from the posterior of the automatic fit. Every limit is a quantile over them.
#ifndef SDIST_CORE_DRAWS_DRAWS_H
#define SDIST_CORE_DRAWS_DRAWS_H

#include <cstddef>
#include <functional>

#include "core/search/estimator.h"

namespace sdist {

// Calls `use(index, law)` for each draw in turn. `estimate` is the fit of the sample under the
// settings, refined or not. The streams are fixed, so a draw depends on its index and nothing else.
void draw_laws(const Sample& sample, const Settings& settings, const Estimate& estimate,
               std::size_t count, const std::function<void(std::size_t, const Law&)>& use,
               const Checkpoint& checkpoint);

}  // namespace sdist

#endif
