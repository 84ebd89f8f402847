// Landmarks of a distribution, in the user's units.
#ifndef SDIST_CORE_LAW_PROPERTIES_H
#define SDIST_CORE_LAW_PROPERTIES_H

#include "core/law/law.h"

namespace sdist {

// In the order of R's `quantity_names`.
enum class Property {
  kLower,
  kUpper,
  kMode,
  kModeProbability,
  kMiddle,
  kMean,
  kVariance,
  kSkewness,
  kKurtosis,
  kDeviation
};

// The mode is the likeliest whole number, or else that of the density apart from point masses. For
// a falling density it is the lower end, and it is NaN where the density is flat or unbounded at
// both ends.
double property(const Law& law, Property which);

// Any function of a law and one number. `kind` is 'd', 'p' or 'q'; 'm' or 'c' for a raw or a
// central moment; 's' for a shortfall; 'l' for the mean of the lesser of the variable and the
// number; and 'n' for the property of that number. 'o' is that property with its limit where a
// heavy tail leaves it undefined, which keeps many laws in order.
struct Quantity {
  char kind;
  Tail tail;

  // Set for d, p and q.
  std::optional<Function> function() const;

  double of(const Law& law, double value) const;
  // The arrays must not overlap.
  void of(const Law& law, const double* in, double* out, std::size_t size) const;
};

}  // namespace sdist

#endif
