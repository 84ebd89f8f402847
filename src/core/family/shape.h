// The two notions that all evaluation is written in: a probability level, and a shape.
#ifndef SDIST_CORE_FAMILY_SHAPE_H
#define SDIST_CORE_FAMILY_SHAPE_H

#include <cmath>

#include "core/numerics/constants.h"

namespace sdist {

// log(1 - exp(-x)) for x >= 0.
inline double log_complement(double x) {
  return x < kLog2 ? std::log(-std::expm1(-x)) : std::log1p(-std::exp(-x));
}

// A value of F, held as w = -log F and t = log w. Far to the left w stays exact where F underflows;
// far to the right t stays exact where w does. Both fall as x rises.
struct Level {
  double w;
  double t;
  // What rounding took from w. A power tail determines F far better than a double w can hold it.
  double w_low = 0;

  static Level from_w(double w) { return {w, std::log(w)}; }
  static Level from_t(double t) { return {std::exp(t), t}; }
  static Level from_lower(double p) { return from_w(0 - std::log(p)); }
  static Level from_upper(double p) { return from_w(0 - std::log1p(-p)); }
  static Level from_odds(double odds) { return from_w(softplus(-odds)); }
  static Level from_log_upper(double log_p) {
    return log_p < std::log(kSmallestNormal) ? from_t(log_p) : from_w(0 - log_complement(-log_p));
  }

  double lower() const { return std::exp(-w) * (1 - w_low); }
  double log_upper() const {
    return w < kSmallestNormal ? t : w < kLog2 ? log_complement(w) : std::log1p(-lower());
  }
  double odds() const { return -w - log_upper(); }  // their logarithm, as in `from_odds`
  bool left_of(const Level& other) const {
    return w < kSmallestNormal && other.w < kSmallestNormal ? t > other.t : w > other.w;
  }
};

inline constexpr Level kLowerEnd{kInf, kInf};
inline constexpr Level kMedian{kLog2, -0.36651292058166435};
inline constexpr Level kUpperEnd{0, -kInf};

// The exponents of the standard distribution (alpha = 1), with k = h - g in (0, Inf]. Its density
// is F^g (1 - F^k)^gamma, and the S distribution is the case gamma = 1.
struct Shape {
  double g;
  double k;
  double gamma = 1;

  // The rate at which dx/dw dies out to the left. The support has a lower end if it is positive.
  double decay() const { return 1 - g; }
  bool has_lower_end() const { return g < 1; }
  // The same for dx/dt to the right.
  double rise() const { return 1 - gamma; }
  bool has_upper_end() const { return gamma < 1 || k == kInf; }

  // log(1 - F^k), for a finite k.
  double log_gap_factor(const Level& level) const {
    const double kw = k * level.w;
    const bool underflows = level.w < kSmallestNormal || kw < kSmallestNormal;
    return underflows ? Level::from_t(std::log(k) + level.t).log_upper() : log_complement(kw);
  }

  // With its limits at both ends.
  double log_density(const Level& level) const {
    const double power = g == 0 ? 0 : -g * level.w;
    return k == kInf || gamma == 0 ? power : power + gamma * log_gap_factor(level);
  }

  // d log(1 - F^k) / dt, which falls from 1 at the upper end to 0 at the lower.
  double damping(double w) const {
    const double kw = k * w;
    if (k == kInf || kw == kInf) return 0;
    return kw < kEpsilon ? 1 : kw / std::expm1(kw);
  }
};

// The two ends of the support behave alike: g rules the lower one as gamma does the upper.
inline const Level& end_level(Side side) { return side == kLow ? kLowerEnd : kUpperEnd; }
inline double exponent(const Shape& shape, Side side) {
  return side == kLow ? shape.g : shape.gamma;
}
// For a finite k.
inline bool has_end(const Shape& shape, Side side) { return exponent(shape, side) < 1; }

}  // namespace sdist

#endif
