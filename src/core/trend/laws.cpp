#include "core/trend/laws.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/law/moments.h"
#include "core/refinement/flanks.h"
#include "core/refinement/knots.h"
#include "core/trend/links.h"

namespace sdist {

Warp RowLaws::warp(const double* predictors) const {
  Warp result{scale, predictors[kLocation] - typical[kLocation],
              std::exp(predictors[kScale] - typical[kScale])};
  result.edges = edges;
  result.bend = bend;
  if (exposed) result.location -= std::log(-std::expm1(-std::exp(predictors[kCoordinates])));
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

double RowLaws::mass_share(const double* predictors, std::size_t i) const {
  const double own = predictors[kCoordinates + i];
  return exposed && i == 0 ? std::exp(-std::exp(own)) : logistic(own);
}

std::vector<PointMass> RowLaws::point_masses(const double* predictors) const {
  // The continuous part keeps a share that rounding does not lose.
  constexpr double kLeastRest = 2e-12;
  std::vector<PointMass> points;
  points.reserve(masses.size());
  double rest = 1;
  for (std::size_t i = 0; i < masses.size(); ++i) {
    const double share =
        i < odds ? std::min(rest * mass_share(predictors, i), rest - kLeastRest) : rest;
    points.push_back({masses[i], share});
    rest -= share;
  }
  std::sort(points.begin(), points.end(),
            [](const PointMass& a, const PointMass& b) { return a.at < b.at; });
  return points;
}

Counts RowLaws::counts(const double* predictors) const {
  const double log_mean = predictors[kLocation];
  const double log_dispersion =
      log_inverse_size(log_mean, predictors[kScale], predictors[size() - 1], log_typical);
  return {log_mean, std::exp(log_dispersion), regularity,
          masses.empty() ? 0 : logistic(predictors[kCoordinates])};
}

double RowLaws::cut(const double* predictors, std::size_t i) const {
  const double own = gaps[i] + (cuts[i] > 0 ? predictors[kCoordinates + cuts[i] - 1] : 0);
  return own - predictors[kLocation];
}

// Drawn cuts may cross, and the level between them then has nothing.
Law RowLaws::level_law(const Law& errors, const double* predictors) const {
  const double rate = std::exp(-predictors[kScale]);
  std::vector<PointMass> points;
  points.reserve(masses.size());
  double from = -kInf;
  for (std::size_t i = 0; i < masses.size(); ++i) {
    const double to = i < cuts.size() ? std::max(cut(predictors, i) * rate, from) : kInf;
    points.push_back({masses[i], logistic(to) * logistic(-from) * -std::expm1(from - to)});
    from = to;
  }
  return {errors, Warp{scale}, points, false};
}

Law RowLaws::base_law(const Law& errors, const double* predictors) const {
  if (kind == Kind::kCounts) return counts(predictors).law();
  if (kind == Kind::kLevels) return level_law(errors, predictors);
  return {errors, warp(predictors), point_masses(predictors), whole};
}

double RowLaws::base_quantile(const Law& errors, const double* predictors, double p) const {
  if (kind == Kind::kCounts) return counts(predictors).quantile(p);
  if (kind == Kind::kLevels) {
    const double place = std::log(p / (1 - p)) * std::exp(predictors[kScale]);
    std::size_t level = 0;
    while (level < cuts.size() && cut(predictors, level) < place) ++level;
    return masses[level];
  }
  const bool floored = masses.size() == 1 && odds == 1 && masses[0] <= scale.bounds.lower;
  if (whole || !(floored || masses.empty())) {
    return base_law(errors, predictors).quantile(p);
  }
  const double share = floored ? mass_share(predictors, 0) : 0;
  if (floored && p <= share) return masses[0];
  return warp(predictors).outward(errors.inner_quantile(std::log((p - share) / (1 - p))));
}

Law RowLaws::operator()(const Law& errors, const double* predictors) const {
  if (levels.empty()) return base_law(errors, predictors);
  // Tied values give equal scores, and drawn ones may be out of order.
  const auto rising = [&](std::vector<double> scores) {
    constexpr double kLeastSlope = 0.002;
    constexpr double kFurthest = 7;
    std::sort(scores.begin(), scores.end());
    for (std::size_t i = 0; i < scores.size(); ++i) {
      const double least =
          i > 0 ? scores[i - 1] + kLeastSlope * (levels[i] - levels[i - 1]) : -kInf;
      scores[i] = std::max(score_odds(std::clamp(scores[i], -kFurthest, kFurthest)), least);
    }
    return scores;
  };
  const double* first = predictors + size();
  const double* second = first + levels.size();
  const std::vector<double> own = drawn ? rising({second, second + levels.size()}) : levels;
  const std::vector<double> places = rising({first, second});
  const Law base = base_law(errors, predictors);
  if (!exposed) return base.tilted(own, places);
  // An exposure states the mean and the chance of any amount, which leaves the shape of the errors.
  const Law shaped = errors.tilted(own, places);
  std::vector<double> moved(predictors, first);
  const double step =
      std::log(moment(base, 1, false) / moment(base_law(shaped, predictors), 1, false));
  if (std::isfinite(step)) moved[kLocation] += step;
  return base_law(shaped, moved.data());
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
