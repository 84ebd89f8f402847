// The automatic fit with all that the data call for: point masses, a tilt, and tails of their own.
#ifndef SDIST_CORE_REFINEMENT_REFINED_H
#define SDIST_CORE_REFINEMENT_REFINED_H

#include "core/data/records.h"
#include "core/search/estimator.h"

namespace sdist {

inline Reading reading_of(const Settings& settings) {
  return {settings.bounds, settings.step, settings.whole, settings.refine && !settings.errors};
}

// As `fit`. The automatic method reads its sample as records, and refines if the settings ask.
Estimate refined_fit(const Sample& sample, const Method& method, const Settings& settings,
                     const Checkpoint& checkpoint);

}  // namespace sdist

#endif
