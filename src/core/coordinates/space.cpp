#include "core/coordinates/space.h"

#include <algorithm>
#include <cmath>

#include "core/family/width.h"

namespace sdist {
namespace {

// Moves one end outward by a relative `nudge` in the first parameter that is free to do so. A
// smaller alpha moves both ends, so it goes first on the upper side, which is mended last.
void nudge_end(Parameters& result, const Fixed& fixed, Side side, double limit, double nudge) {
  const auto step = [nudge](double value) { return nudge * std::max(1.0, std::abs(value)); };
  if (!fixed.x0 && (side == kLow || fixed.alpha)) {
    result.x0 += direction(side) * nudge * std::max(std::abs(result.x0), std::abs(limit));
  } else if (side == kLow && fixed.F0 == 0) {
    return;
  } else if (!fixed.alpha) {
    result.alpha *= 1 - nudge;
  } else if (!fixed.gamma && (side == kHigh || (fixed.g && fixed.h))) {
    result.gamma += step(result.gamma);
  } else if (!fixed.g) {
    result.g += step(result.g);
  } else if (!fixed.h) {
    result.h -= std::copysign(step(result.h), result.gamma);
  }
}

// Nudges each end outward until `is_clear(side)`.
template <typename IsClear>
void clear_ends(Parameters& result, const Fixed& fixed, const std::array<double, 2>& sizes,
                const IsClear& is_clear) {
  constexpr int kDoublings = 33;  // up to a relative change of 1e-6
  bool cleared = false;
  for (int round = 0; round < kDoublings && !cleared; ++round) {
    cleared = true;
    for (const Side side : kSides) {
      if (is_clear(side)) continue;
      cleared = false;
      nudge_end(result, fixed, side, sizes[side], std::ldexp(kEpsilon, round - 1));
    }
  }
}

}  // namespace

void restore_support(Parameters& parameters, const Fixed& fixed, const Bounds& bounds,
                     const std::array<double, 2>& limits) {
  clear_ends(parameters, fixed, {1, 1}, [&](Side side) {
    const double end = Distribution(parameters).quantile(end_level(side));
    const bool touches = direction(side) * (end - bounds.inward(limits[side])) >= 0;
    return !touches || direction(side) * (bounds.outward(end) - limits[side]) >= 0;
  });
}

Space::Space(const Sample& sample, const Fixed& fixed)
    : centre(sample.quantile(0.5)),
      ends{{{sample.floor, sample.floor - sample.x.front(), -kMostExponent, kMostExponent, {}},
            {sample.ceiling, sample.x.back() - sample.ceiling, -kMostGamma, kMostGamma, {}}}},
      g(fixed.g),
      h(fixed.h),
      gamma(fixed.gamma),
      alpha(fixed.alpha) {
  if (fixed.F0 == 0) {
    ends[kLow].highest_exponent = kMostBoundedExponent;
    if (fixed.x0) ends[kLow].clearance = sample.floor - *fixed.x0;
    reports_end = true;
  } else if (fixed.x0) {
    anchor = Level::from_lower(fixed.F0);
    location = *fixed.x0 - centre;
  }
}

double Space::clearance_of(const Candidate& candidate, Side side) const {
  if (!has_end(candidate.shape, side)) return kInf;
  return std::abs(width(candidate.shape, anchor, end_level(side))) / candidate.alpha -
         extent(candidate.location, side);
}

Candidate Space::candidate(const Parameters& parameters) const {
  const Distribution distribution(parameters);
  const Shape& shape = distribution.shape();
  const double rate = parameters.alpha;
  const auto z = [&](const Level& level) { return width(shape, distribution.origin(), level); };
  Candidate result{shape, rate, (parameters.x0 - centre) + z(anchor) / rate};
  for (const Side side : kSides) {
    if (!has_end(shape, side)) continue;
    result.clearance[side] =
        direction(side) * (z(end_level(side)) - rate * (ends[side].limit - parameters.x0)) / rate;
    result.from_end[side] = near_end(result, side);
  }
  return result;
}

Parameters Space::parameters(const Candidate& candidate, const Fixed& fixed) const {
  Parameters result{candidate.shape.g,     fixed.h.value_or(candidate.shape.g + candidate.shape.k),
                    candidate.shape.gamma, candidate.alpha,
                    fixed.x0.value_or(0),  fixed.F0};
  const Distribution distribution(result);
  const bool from_lower = candidate.from_end[kLow] && !location;
  const Level& from = from_lower ? kLowerEnd : anchor;
  // Rounding h has changed a small k in its thirteenth digit, and the upper end would follow.
  if (candidate.from_end[kHigh] && !fixed.alpha) {
    const double below = from_lower
                             ? (ends[kHigh].limit - ends[kLow].limit) + candidate.clearance[kLow]
                             : extent(candidate.location, kHigh);
    result.alpha =
        width(distribution.shape(), from, kUpperEnd) / (below + candidate.clearance[kHigh]);
  }
  if (!fixed.x0) {
    const double offset = width(distribution.shape(), from, distribution.origin()) / result.alpha;
    result.x0 = from_lower ? ends[kLow].limit + (offset - candidate.clearance[kLow])
                           : centre + (candidate.location + offset);
  }
  // Rounding can leave an end just inside the data.
  clear_ends(result, fixed, {ends[kLow].limit, ends[kHigh].limit}, [&](Side side) {
    if (!candidate.from_end[side]) return true;
    const double beyond =
        direction(side) * (Distribution(result).quantile(end_level(side)) - ends[side].limit);
    return barrier || exponent(candidate.shape, side) < 0 ? beyond > 0 : beyond >= 0;
  });
  return result;
}

}  // namespace sdist
