// The negative log-likelihood, for objectives that add to it.
#ifndef SDIST_CORE_OBJECTIVES_LIKELIHOOD_H
#define SDIST_CORE_OBJECTIVES_LIKELIHOOD_H

#include <functional>

#include "core/objectives/accumulator.h"

namespace sdist {

// `visit`, unless it is empty, sees each block in the same pass.
bool likelihood(const Model& model, Local& result, const std::function<void(const Block&)>& visit);

}  // namespace sdist

#endif
