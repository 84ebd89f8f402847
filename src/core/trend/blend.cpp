#include "core/trend/blend.h"

#include <algorithm>
#include <cmath>

#include "core/law/odds.h"
#include "core/refinement/knots.h"

namespace sdist {

// Beyond the responses, the log odds keep their distance from the last of them.
double Blend::odds_in_base(const Law& base, double odds) const {
  constexpr double kFurthest = 35;
  const double level = logistic(odds);
  const double within = std::clamp(level, p.front(), p.back());
  const auto piece = std::upper_bound(p.begin() + 1, p.end() - 1, within) - p.begin() - 1;
  const double width = std::max(p[piece + 1] - p[piece], kSmallestNormal);
  const double position = std::clamp((within - p[piece]) / width, 0.0, 1.0);
  double value = y[piece] + position * (y[piece + 1] - y[piece]);
  if (base.whole()) value = std::nearbyint(value);
  const double beyond = within == level ? 0 : odds - std::log(within / (1 - within));
  return std::clamp(odds_within(base, {value, value}, position), -kFurthest, kFurthest) + beyond;
}

void Blend::operator()(const Law& base, const double* own, const double* overall,
                       double* out) const {
  for (std::size_t i = 0; i < levels.size(); ++i) out[i] = normal_score(own[i]);
  // A row that is held to the reach keeps this share of its spread, in scores.
  constexpr double kLeastSlope = 0.15;
  const double usual = normal_score(std::log(99.0));
  for (const Side side : kSides) {
    if (std::isinf(reach[side])) continue;
    const double sign = side == kLow ? -1 : 1;
    const double end = sign * normal_score(odds_within(base, {reach[side], reach[side]}, 1));
    for (std::size_t i = 0; i < levels.size(); ++i) {
      const double further = sign * normal_score(levels[i]) - usual;
      out[i] = sign * std::min(sign * out[i], end + further * (further > 0 ? 1 : kLeastSlope));
    }
  }
  for (std::size_t i = 0; weight > 0 && i < levels.size(); ++i) {
    out[i] += weight * (normal_score(odds_in_base(base, overall[i])) - out[i]);
  }
}

}  // namespace sdist
