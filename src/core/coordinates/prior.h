// Which shapes are likely in real data.
#ifndef SDIST_CORE_COORDINATES_PRIOR_H
#define SDIST_CORE_COORDINATES_PRIOR_H

#include <array>
#include <cmath>

#include "core/family/shape.h"

namespace sdist {

// A Student distribution of the tail weight (g + gamma) / 2, the skew (g - gamma) / 2 and log k.
// R holds the constants, and bench/prior.R derives them.
struct Prior {
  using Traits = std::array<double, 3>;

  Traits centre;
  Traits drift;  // of the centre, with the spread of the data
  Traits scale;
  static constexpr double kFreedom = 5;

  // Data that span orders of magnitude have other shapes on the log scale than those that do not.
  Prior for_spread(double spread) const {
    Prior result = *this;
    for (std::size_t i = 0; i < centre.size(); ++i) {
      result.centre[i] += drift[i] * spread / (1 + spread);
    }
    return result;
  }

  static Traits traits(const Shape& shape) {
    return {(shape.g + shape.gamma) / 2, (shape.g - shape.gamma) / 2, std::log(shape.k)};
  }

  Shape likeliest() const {
    return {centre[0] + centre[1], std::exp(centre[2]), centre[0] - centre[1]};
  }
};

}  // namespace sdist

#endif
