// Constants of double arithmetic, the two sides, and small functions that the whole core shares.
#ifndef SDIST_CORE_NUMERICS_CONSTANTS_H
#define SDIST_CORE_NUMERICS_CONSTANTS_H

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace sdist {

inline constexpr double kInf = std::numeric_limits<double>::infinity();
inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
inline constexpr double kLargest = std::numeric_limits<double>::max();
inline constexpr double kSmallestNormal = std::numeric_limits<double>::min();
inline constexpr double kLog2 = 0.6931471805599453;

enum Side { kLow, kHigh };
inline constexpr std::array<Side, 2> kSides{kLow, kHigh};

inline Side opposite(Side side) { return side == kLow ? kHigh : kLow; }
inline double direction(Side side) { return side == kLow ? -1 : 1; }

inline double logistic(double x) { return 1 / (1 + std::exp(-x)); }

// log(1 + exp(x)), whose derivative is `logistic`.
inline double softplus(double x) { return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x))); }

}  // namespace sdist

#endif
