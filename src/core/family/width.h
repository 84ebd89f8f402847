// The distance between two quantiles of the standard distribution,
//
//   x(right) - x(left) = integral of exp(-(1 - g) w) / (1 - exp(-k w))^gamma dw,
//
// from right.w to left.w. The integrand is positive, so the result has full relative accuracy for
// every shape. The paper's generic and nongeneric cases need no separate treatment.
#ifndef SDIST_CORE_FAMILY_WIDTH_H
#define SDIST_CORE_FAMILY_WIDTH_H

#include <cstdint>

#include "core/family/shape.h"

namespace sdist {

// A width and its derivatives in g (at fixed k), in k and in gamma.
struct Width {
  double value = 0;
  double by_g = 0;
  double by_k = 0;
  double by_gamma = 0;

  Width operator+(const Width& other) const {
    return {value + other.value, by_g + other.by_g, by_k + other.by_k, by_gamma + other.by_gamma};
  }
  Width operator*(double factor) const {
    return {value * factor, by_g * factor, by_k * factor, by_gamma * factor};
  }
};

// Without the derivative in gamma, the S distribution needs no logarithms.
enum class Derivatives : std::uint8_t { kShape, kAll };

// Both are negative when `to` lies left of `from`, and infinite when an end is.
double width(const Shape& shape, const Level& from, const Level& to);
Width width_with_derivatives(const Shape& shape, const Level& from, const Level& to,
                             Derivatives wanted = Derivatives::kShape);

// log |width|, which stays finite in a power tail where the width overflows.
double log_width(const Shape& shape, const Level& from, const Level& to);

}  // namespace sdist

#endif
