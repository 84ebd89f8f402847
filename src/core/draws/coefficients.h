// Draws of the coefficients of the automatic fit, which describe the family alone.
#ifndef SDIST_CORE_DRAWS_COEFFICIENTS_H
#define SDIST_CORE_DRAWS_COEFFICIENTS_H

#include <cstddef>
#include <vector>

#include "core/search/estimator.h"

namespace sdist {

// `mode` is the fit of the sample under the settings. The stream is fixed, so the draws depend on
// nothing else.
std::vector<Parameters> draw_coefficients(const Sample& sample, const Settings& settings,
                                          const Parameters& mode, std::size_t count,
                                          const Checkpoint& checkpoint);

}  // namespace sdist

#endif
