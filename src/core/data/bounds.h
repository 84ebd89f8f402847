// Known limits of a variable, and the scale on which it has none.
#ifndef SDIST_CORE_DATA_BOUNDS_H
#define SDIST_CORE_DATA_BOUNDS_H

#include <array>
#include <cmath>
#include <vector>

#include "core/data/sample.h"
#include "core/numerics/constants.h"

namespace sdist {

struct Bounds {
  double lower = -kInf;
  double upper = kInf;

  bool any() const { return lower > -kInf || upper < kInf; }
  double at(Side side) const { return side == kLow ? lower : upper; }
  bool closes(Side side) const { return std::isfinite(at(side)); }
  bool surround(double x) const { return x > lower && x < upper; }
  // Whether the side is open, and the other bound puts it on the log scale.
  bool logs(Side side) const { return !closes(side) && closes(opposite(side)); }

  // log(x - lower) - log(upper - x), without the term of an infinite bound. Infinite on and beyond
  // the bounds.
  double inward(double x) const {
    if (x <= lower) return -kInf;
    if (x >= upper) return kInf;
    if (upper == kInf) return lower == -kInf ? x : std::log(x - lower);
    return lower == -kInf ? -std::log(upper - x) : std::log((x - lower) / (upper - x));
  }

  double outward(double y) const {
    if (upper == kInf) return lower == -kInf ? y : lower + std::exp(y);
    if (lower == -kInf) return upper - std::exp(-y);
    const double part = (upper - lower) / (1 + std::exp(std::abs(y)));
    return y < 0 ? lower + part : upper - part;
  }

  // The logarithm of the derivative of `inward`, at the point that it takes to y.
  double log_slope(double y) const {
    if (upper == kInf) return lower == -kInf ? 0 : -y;
    if (lower == -kInf) return y;
    return std::abs(y) + 2 * std::log1p(std::exp(-std::abs(y))) - std::log(upper - lower);
  }
};

struct PointMass {
  double at;
  double mass;
};

// The probabilities of lying exactly on the lower and on the upper bound.
using Atoms = std::array<double, 2>;

// Makes a point mass the atom of its bound, or else the last of the heaps.
void add_mass(const PointMass& point, const Bounds& bounds, Atoms& atoms,
              std::vector<PointMass>& heaps);

struct Interior {
  Sample sample;  // what lies strictly between the bounds, on the inner scale
  Atoms atoms;
};

// Nothing in the sample may lie beyond the bounds, but intervals may reach past them.
Interior interior(const Sample& sample, const Bounds& bounds);

}  // namespace sdist

#endif
