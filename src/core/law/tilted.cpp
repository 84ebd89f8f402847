// A law whose probabilities are moved, while its bounds, its point masses and its whole numbers
// stay where they are.
#include <algorithm>
#include <cmath>
#include <utility>

#include "core/law/law.h"

namespace sdist {
namespace {

using Doubles = std::vector<double>;

// The probabilities below and above a value. Each keeps its digits when it is small.
struct Tails {
  static Tails at(double odds) { return {logistic(odds), logistic(-odds)}; }
  double odds() const { return std::log(below) - std::log(above); }
  // From this value to a higher one.
  double up_to(const Tails& to) const {
    return std::max(to.below < above ? to.below - below : above - to.above, 0.0);
  }

  double below;
  double above;
};

double interpolated(const Doubles& from, const Doubles& to, double x) {
  if (!(x > from.front())) return to.front() + (x - from.front());
  if (x >= from.back()) return to.back() + (x - from.back());
  const auto i = std::upper_bound(from.begin(), from.end(), x) - from.begin();
  return to[i - 1] + (x - from[i - 1]) / (from[i] - from[i - 1]) * (to[i] - to[i - 1]);
}

// The log odds of the continuous part at its own knots, and at those of `odds` that lie on no mass.
Doubles joined_knots(const Law& law, const Doubles& odds) {
  Doubles knots = law.refinement().curve->odds();
  const auto count = static_cast<std::ptrdiff_t>(knots.size());
  for (const double own : odds) {
    Tails rest = Tails::at(own);
    const double p = rest.below;
    for (const Law::Mass& mass : law.masses()) {
      (p > mass.beside[kLow] ? rest.below : rest.above) -= mass.mass;
      if (p > mass.beside[kLow] && p < mass.beside[kLow] + mass.mass) rest.below = 0;
    }
    if (rest.below > 0 && rest.above > 0) knots.push_back(law.masses().empty() ? own : rest.odds());
  }
  std::inplace_merge(knots.begin(), knots.begin() + count, knots.end());
  return knots;
}

}  // namespace

Law Law::tilted(const Doubles& levels, const Doubles& odds) const {
  const auto moved = [&](const Tails& tails) {
    return Tails::at(interpolated(odds, levels, tails.odds()));
  };
  Law result = *this;
  result.masses_.clear();
  result.atoms_ = {};
  result.share_ = 1;
  Refinement refinement;
  Doubles masses;
  for (const Mass& mass : masses_) {
    const auto [below, above] = mass.beside;
    masses.push_back(moved({below, above + mass.mass}).up_to(moved({below + mass.mass, above})));
    result.add({mass.at, masses.back()});
    if (bounds_.surround(mass.at)) {
      refinement.heaps.push_back({mass.at, masses.back()});
    } else {
      result.atoms_[mass.at <= bounds_.lower ? kLow : kHigh] = masses.back();
    }
  }
  const auto new_odds = [&](double own) {
    if (masses_.empty()) return interpolated(odds, levels, own);
    const Tails inner = Tails::at(own);
    Tails whole{share_ * inner.below, share_ * inner.above};
    Tails taken{0, 0};
    for (std::size_t i = 0; i < masses_.size(); ++i) {
      const Mass& mass = masses_[i];
      const bool passed = mass.beside[kLow] - mass.masses[kLow] <= share_ * inner.below &&
                          mass.beside[kHigh] > mass.masses[kHigh];
      (passed ? whole.below : whole.above) += mass.mass;
      (passed ? taken.below : taken.above) += masses[i];
    }
    // Next to a mass, differences lose their digits beyond this.
    constexpr double kLeast = 1e-13;
    whole = moved(whole);
    const Tails rest{whole.below - taken.below, whole.above - taken.above};
    return rest.below > kLeast * taken.below && rest.above > kLeast * taken.above ? rest.odds()
                                                                                  : kNaN;
  };
  const Curve& curve = *refinement_->curve;
  Doubles knots;
  Doubles place;
  std::array<double, 2> ends{};
  // Knots nearer than this in the old log odds would give the spline slopes of rounding errors.
  constexpr double kNearest = 1e-5;
  for (const double own : share_ > 0 ? joined_knots(*this, odds) : Doubles()) {
    const double at = curve.quantile(own);
    const double now = new_odds(own);
    if (!std::isfinite(at + now)) continue;
    if (knots.empty()) {
      ends[kLow] = own;
    } else if (!(own > ends[kHigh] + kNearest && now > knots.back() && at > place.back())) {
      continue;
    }
    ends[kHigh] = own;
    knots.push_back(now);
    place.push_back(at);
  }
  if (knots.size() > 1) {
    std::array<Flank, 2> flanks = curve.flanks();
    for (const Side side : kSides) {
      const double depth = direction(side) * (ends[side] - (side == kLow ? curve.odds().front()
                                                                         : curve.odds().back()));
      if (depth > 0) flanks[side].scale = curve.slope_beyond(side, depth);
    }
    refinement.curve = curve.with_knots(std::move(knots), std::move(place), flanks);
  } else {
    refinement.curve = curve;
  }
  result.refinement_ = std::make_shared<const Refinement>(std::move(refinement));
  result.settle_masses();
  return result;
}

}  // namespace sdist
