#include "core/trend/laws.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/refinement/flanks.h"
#include "core/trend/links.h"

namespace sdist {

Warp RowLaws::warp(const double* predictors) const {
  Warp result{scale, predictors[kLocation] - typical[kLocation],
              std::exp(predictors[kScale] - typical[kScale])};
  result.edges = edges;
  if (skewed || family) result.typical_spread = std::exp(typical[kScale]);
  if (skewed) result.skew = Skew(predictors[kElasticity]);
  if (family) {
    Gradient own(predictors);
    own.head<2>() << 0, typical[kScale];
    result.reshape = {Distribution(linked_parameters(*family, Gradient(typical.data()))),
                      Distribution(linked_parameters(*family, own)), reach};
  }
  return result;
}

Law RowLaws::operator()(const Law& errors, const double* predictors) const {
  // The continuous part keeps a share that rounding does not lose.
  constexpr double kLeastRest = 2e-12;
  std::vector<PointMass> points;
  points.reserve(masses.size());
  double rest = 1;
  for (std::size_t i = 0; i < masses.size(); ++i) {
    const double share =
        i < odds ? std::min(logistic(predictors[kCoordinates + i]) * rest, rest - kLeastRest)
                 : rest;
    points.push_back({masses[i], share});
    rest -= share;
  }
  std::sort(points.begin(), points.end(),
            [](const PointMass& a, const PointMass& b) { return a.at < b.at; });
  return {errors, warp(predictors), points, whole};
}

Law with_curve(const Law& law) {
  // Knots that are even in the inverse hyperbolic sine of the log odds, out to where F is 1e-10.
  // Between them the curve is within 1e-6 of the family's probabilities.
  constexpr int kKnots = 160;
  constexpr double kSpacing = 0.024;
  if (law.refinement().curve) return law;
  std::vector<double> odds;
  std::vector<double> place;
  for (int i = -kKnots; i <= kKnots; ++i) {
    const double own = std::sinh(i * kSpacing);
    const double at = law.inner_quantile(own);
    const bool apart = place.empty() || at - place.back() > 1e-11 * std::abs(at);
    if (!apart && i > 0) break;
    if (!apart) {
      odds.pop_back();
      place.pop_back();
    }
    odds.push_back(own);
    place.push_back(at);
  }
  const Distribution& centre = law.centre();
  const std::array<Flank, 2> flanks{
      family_flank(centre, law.bounds(), kLow, logistic(odds.front())),
      family_flank(centre, law.bounds(), kHigh, logistic(-odds.back()))};
  return Law(kLogistic, law.bounds(), law.atoms(),
             {{}, Curve(std::move(odds), std::move(place), flanks, law.bounds())}, law.whole());
}

}  // namespace sdist
