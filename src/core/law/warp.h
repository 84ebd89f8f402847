// How the errors of a trend become the values of one row: they are skewed or reshaped, stretched,
// shifted, taken back from the scale of the coefficients, and bent. Every step rises.
#ifndef SDIST_CORE_LAW_WARP_H
#define SDIST_CORE_LAW_WARP_H

#include <array>
#include <cmath>
#include <optional>

#include "core/data/bounds.h"
#include "core/family/distribution.h"

namespace sdist {

// The scale of a trend's coefficients. With a power of 0 it is the inner scale of the bounds. With
// 1 it is the variable itself, and with another the power of its distance from the lower bound.
// Those turn logarithmic within about `knee` of a bound, so that no centile passes one.
struct Scale {
  Bounds bounds;
  double power = 0;
  double knee = 0;

  // As those of `Bounds`.
  double inward(double x) const;
  double outward(double t) const;
  double log_slope(double t) const;
};

// Stretches one side of 0 by exp(skew) and the other by its inverse, with a smooth bend between.
struct Skew {
  // The width of the bend, in scales of a logistic law. It is about one standard deviation.
  static constexpr double kBend = 2;

  explicit Skew(double skew) {
    if (skew == 0) return;
    const double factor = std::exp(skew);
    cosh = (factor + 1 / factor) / 2;
    sinh = (factor - 1 / factor) / 2;
  }

  double added(double z) const {
    const double w = z / kBend - sinh;
    return kBend * (w * cosh + std::sqrt(1 + w * w) * sinh);
  }
  double removed(double u) const { return u * cosh - (root(u) - kBend) * sinh; }
  double removed_slope(double u) const { return cosh - u / root(u) * sinh; }
  static double root(double u) { return std::sqrt(kBend * kBend + u * u); }

  double cosh = 1;
  double sinh = 0;
};

// Takes the quantiles of one member of the family to those of another. Both have a median of 0.
// Beyond `reach` in the log odds it goes on in proportion, since errors may pass an end of `from`.
struct Reshape {
  Distribution from;
  Distribution to;
  double reach;

  double operator()(double place) const;
  Reshape inverse() const { return {to, from, reach}; }
};

// Above `knee`, the distance from the lower bound grows only as its square root. The slope does not
// jump there.
struct Bend {
  double knee = kInf;

  double added(double distance) const {
    return distance > knee ? 2 * std::sqrt(knee) * std::sqrt(distance) - knee : distance;
  }
  double removed(double distance) const {
    return distance > knee ? (distance + knee) / 2 * ((distance + knee) / (2 * knee)) : distance;
  }
};

struct Warp {
  Scale scale;
  double location = 0;
  double spread = 1;          // over that of the errors
  double typical_spread = 1;  // the spread of the errors, as the scale of a logistic law
  Skew skew{0};
  std::optional<Reshape> reshape = std::nullopt;
  // Beyond these errors, a side that a single bound leaves open is in proportion to the tail of the
  // errors. A row then has the moments that they have, where a power would have taken them away.
  std::array<double, 2> edges{-kInf, kInf};
  Bend bend = {};  // only for values that have a lower bound and no upper one

  // As those of `Bounds`, for a place among the errors.
  double inward(double x) const;
  double outward(double place) const;
  double log_slope(double place) const;

  // The side whose edge a place has passed.
  std::optional<Side> passed(double place) const;

 private:
  double shaped(double place) const {
    if (reshape) return (*reshape)(place);
    return skew.sinh == 0 || std::isinf(place)
               ? place
               : typical_spread * skew.added(place / typical_spread);
  }
  // On the scale of the coefficients.
  double shifted(double place) const { return location + spread * shaped(place); }
  // The value and the slope at a place that has passed no edge.
  double curved(double place) const;
  double curved_log_slope(double place) const;
};

}  // namespace sdist

#endif
