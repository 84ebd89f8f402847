// What the automatic fit shares with its posterior.
#ifndef SDIST_CORE_SEARCH_AUTOMATIC_H
#define SDIST_CORE_SEARCH_AUTOMATIC_H

#include "core/search/estimator.h"

namespace sdist {

// `sample` is on the inner scale, and the settings have a prior.
Space penalised_space(const Sample& sample, const Settings& settings);

}  // namespace sdist

#endif
