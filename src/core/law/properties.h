// Landmarks of a distribution, in the user's units.
#ifndef SDIST_CORE_LAW_PROPERTIES_H
#define SDIST_CORE_LAW_PROPERTIES_H

#include "core/law/law.h"

namespace sdist {

// In the order of R's `property_names`.
enum class Property {
  kLower,
  kUpper,
  kMode,
  kModeProbability,
  kMiddle,
  kMean,
  kVariance,
  kSkewness,
  kKurtosis
};

// The mode is that of the density between the bounds. For a falling density it is the lower end,
// and it is NaN where the density is flat or unbounded at both ends.
double property(const Law& law, Property which);

}  // namespace sdist

#endif
