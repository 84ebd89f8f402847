// Draws of whole laws from the posterior of the automatic fit. Every limit is a quantile over them.
#ifndef SDIST_CORE_DRAWS_DRAWS_H
#define SDIST_CORE_DRAWS_DRAWS_H

#include <cstddef>
#include <functional>

#include "core/search/estimator.h"

namespace sdist {

// Gives the draw of any index. The streams are fixed, so it depends on nothing else. Draws come in
// pairs, and are made fastest in ascending order.
using Draws = std::function<Law(std::size_t)>;

// `estimate` is the fit of the sample under the settings, refined or not. The sample, the settings
// and the checkpoint must outlive the result.
Draws draws_of(const Sample& sample, const Settings& settings, const Estimate& estimate,
               const Checkpoint& checkpoint);

}  // namespace sdist

#endif
