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
  if (skewed || reshaped) result.typical_spread = std::exp(typical[kScale]);
  if (skewed) result.skew = Skew(predictors[kElasticity]);
  if (reshaped) {
    Gradient own(predictors);
    own.head<2>() << 0, typical[kScale];
    result.reshape = {Distribution(linked_parameters(*family, Gradient(typical.data()))),
                      Distribution(linked_parameters(*family, own)), reach};
  }
  return result;
}

std::vector<PointMass> RowLaws::point_masses(const double* predictors) const {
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
  return points;
}

Law RowLaws::operator()(const Law& errors, const double* predictors) const {
  return {errors, warp(predictors), point_masses(predictors), whole};
}

Law RowLaws::family_errors() const {
  const Bounds bounds{scale.bounds.logs(kHigh) ? 0 : -kInf, scale.bounds.logs(kLow) ? 0 : kInf};
  return with_curve(Law(linked_parameters(*family, Gradient(typical.data())), bounds));
}

Law RowLaws::family_law(const double* predictors) const {
  Atoms atoms{};
  for (const PointMass& point : point_masses(predictors)) {
    atoms[point.at <= scale.bounds.lower ? kLow : kHigh] = point.mass;
  }
  return Law(linked_parameters(*family, Gradient(predictors)), scale.bounds, atoms);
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
