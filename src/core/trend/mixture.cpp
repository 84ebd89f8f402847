#include "core/trend/mixture.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <queue>
#include <utility>

#include "core/refinement/knots.h"

namespace sdist {
namespace {

using Doubles = std::vector<double>;

// No two knots are further apart than this, in normal scores.
constexpr double kWidestGap = 0.7;
// Keeps the log odds finite where rounding has taken F to 0 or 1.
constexpr double kMostOdds = 34;

struct Knot {
  double place;
  double odds;

  double score() const { return normal_score(odds); }
};

// The continuous parts together, on the inner scale of their bounds.
class Continuous {
 public:
  Continuous(const std::vector<Law>& parts, const Doubles& weights) : parts_(parts) {
    double total = 0;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      total += shares_.emplace_back(weights[i] * std::max(parts[i].inner_share(), kEpsilon));
    }
    for (double& share : shares_) share /= total;
  }

  Knot at(double place) const {
    const double x = parts_[0].bounds().outward(place);
    double below = 0;
    for (std::size_t i = 0; i < parts_.size(); ++i) {
      below += shares_[i] * parts_[i].inner(Function::kProbability, {}, parts_[i].place_of(x));
    }
    return {place, std::clamp(std::log(below / std::max(1 - below, 0.0)), -kMostOdds, kMostOdds)};
  }

  // The place halfway between two. Whole numbers are told apart only at the edges of their steps,
  // so for them it is the nearest such edge that lies between.
  double middle(double from, double to) const {
    const double place = from / 2 + to / 2;
    if (!parts_[0].whole()) return place;
    const Bounds& bounds = parts_[0].bounds();
    constexpr double kSlack = 0.5 + 1e-6;
    const double first = std::floor(bounds.outward(from) + kSlack) + 0.5;
    const double last = std::ceil(bounds.outward(to) - kSlack) - 0.5;
    if (first > last) return from;
    return bounds.inward(std::clamp(std::floor(bounds.outward(place)) + 0.5, first, last));
  }

  // As far out as any part reaches, but where places still tell values apart.
  double end(Side side, double reach) const {
    const Bounds& bounds = parts_[0].bounds();
    double furthest = -kInf;
    for (const Law& part : parts_) {
      const double x = part.value_at(part.inner_quantile(direction(side) * reach));
      furthest = std::max(furthest, direction(side) * x);
    }
    const auto limit = [&](Side own) {
      constexpr double kFurthest = 1e300;
      const double bound = bounds.closes(own) ? bounds.at(own) : direction(own) * kFurthest;
      return bound - direction(own) * std::max(1e-13 * std::abs(bound), 1e-200);
    };
    return bounds.inward(std::min(std::max(direction(side) * furthest, limit(kLow)), limit(kHigh)));
  }

 private:
  const std::vector<Law>& parts_;
  Doubles shares_;
};

// The stretch that a line follows worst is halved, until all are good.
std::vector<Knot> find_knots(const Continuous& all, const Fineness& fineness,
                             const Checkpoint& checkpoint) {
  struct Stretch {
    double fault;
    Knot from;
    Knot to;

    bool operator<(const Stretch& other) const { return fault < other.fault; }
  };
  std::vector<Knot> knots{all.at(all.end(kLow, fineness.reach)),
                          all.at(all.end(kHigh, fineness.reach))};
  std::priority_queue<Stretch> open;
  open.push({kInf, knots[0], knots[1]});
  while (!open.empty() && open.top().fault > 1 && knots.size() < fineness.most) {
    checkpoint();
    const auto [fault, from, to] = open.top();
    open.pop();
    const double place = all.middle(from.place, to.place);
    if (!(place > from.place && place < to.place)) continue;
    const Knot middle = all.at(place);
    knots.push_back(middle);
    const std::array<double, 3> scores{from.score(), middle.score(), to.score()};
    // Halving a smooth stretch leaves a quarter of its departure from the line.
    const double done = (place / 2 - from.place / 2) / (to.place / 2 - from.place / 2);
    const double bent = std::abs(scores[1] - scores[0] * (1 - done) - scores[2] * done) / 4;
    for (const Side side : kSides) {
      const double gap = scores[side + 1] - scores[side];
      const double outermost =
          std::min(std::abs(middle.odds), std::abs((side == kLow ? from : to).odds));
      if (outermost > fineness.reach && gap < 2 * kWidestGap) continue;
      open.push({std::max(gap / kWidestGap, std::min(bent, gap) / fineness.tolerance),
                 side == kLow ? from : middle, side == kLow ? middle : to});
    }
  }
  std::sort(knots.begin(), knots.end(),
            [](const Knot& a, const Knot& b) { return a.place < b.place; });
  return knots;
}

// Leaves out the knots whose places do not rise, and those where rounding rules. Log odds are made
// to rise.
Law laid_along(const std::vector<Knot>& knots, std::array<Flank, 2> flanks, const Law& like,
               const std::vector<PointMass>& masses) {
  constexpr double kLeastRise = 1e-9;
  Doubles odds;
  Doubles place;
  for (const Knot& knot : knots) {
    if (std::abs(knot.odds) >= kMostOdds || !(knot.place > (place.empty() ? -kInf : place.back())))
      continue;
    odds.push_back(odds.empty() || knot.odds > odds.back() ? knot.odds : odds.back() + kLeastRise);
    place.push_back(knot.place);
  }
  if (odds.size() < 2) {
    const double middle = knots[knots.size() / 2].place;
    odds = {-kMostOdds, kMostOdds};
    place = {middle, middle + std::max(kLeastRise * std::abs(middle), kSmallestNormal)};
  }
  // The slope of a tail grows with its index, from the middle of the last stretch to its end.
  for (const Side side : kSides) {
    const std::size_t i = side == kLow ? 0 : odds.size() - 2;
    const double run = odds[i + 1] - odds[i];
    const double height = place[i + 1] - place[i];
    Flank& flank = flanks[side];
    if (like.bounds().closes(side)) flank.index = 0;
    const double growth = flank.index * run;
    flank.scale = (like.bounds().logs(side) ? -std::expm1(-height) : height) / run *
                  (growth == 0 ? 1 : growth / -std::expm1(-growth));
    flank.scale = std::max(flank.scale, kSmallestNormal);
  }
  Atoms atoms{};
  Refinement refinement{{}, Curve(std::move(odds), std::move(place), flanks, like.bounds())};
  for (const PointMass& point : masses) add_mass(point, like.bounds(), atoms, refinement.heaps);
  return Law(kLogistic, like.bounds(), atoms, std::move(refinement), like.whole());
}

}  // namespace

Law mixture(const std::vector<Law>& parts, const Doubles& weights, const Fineness& fineness,
            const Checkpoint& checkpoint) {
  std::vector<PointMass> masses;
  double total = 0;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    total += weights[i];
    for (const Law::Mass& own : parts[i].masses()) {
      auto at = std::partition_point(masses.begin(), masses.end(),
                                     [&](const PointMass& point) { return point.at < own.at; });
      if (at == masses.end() || at->at != own.at) at = masses.insert(at, {own.at, 0});
      at->mass += weights[i] * own.mass;
    }
  }
  for (PointMass& point : masses) point.mass /= total;
  const bool pointed = std::all_of(parts.begin(), parts.end(),
                                   [](const Law& own) { return own.inner_share() == 0; });
  return laid_along(pointed ? std::vector<Knot>{{0, 0}}
                            : find_knots(Continuous(parts, weights), fineness, checkpoint),
                    parts[0].refinement().curve->flanks(), parts[0], masses);
}

Law unwarped(const Law& law) {
  const Curve& curve = *law.refinement().curve;
  Doubles odds = curve.odds();
  for (const double depth : {0.5, 1.0, 2.0, 3.0, 4.0, 6.0, 8.0}) {
    odds.insert(odds.begin(), curve.odds().front() - depth);
    odds.push_back(curve.odds().back() + depth);
  }
  std::vector<Knot> knots;
  for (const double own : odds) {
    const double place = law.bounds().inward(law.value_at(curve.quantile(own)));
    if (std::isfinite(place)) knots.push_back({place, own});
  }
  if (knots.empty()) return mixture({law}, {1}, kCoarse, [] {});
  return laid_along(knots, curve.flanks(), law, {law.masses().begin(), law.masses().end()});
}

Law moved(const Law& law, const Law& from, const Law& to) {
  const Curve& curve = *law.refinement().curve;
  std::vector<Knot> knots;
  for (std::size_t i = 0; i < curve.odds().size(); ++i) {
    const double odds = curve.odds()[i];
    const double known = std::clamp(odds, -kCoarse.reach, kCoarse.reach);
    knots.push_back(
        {curve.place()[i] + to.inner_quantile(known) - from.inner_quantile(known), odds});
  }
  const auto ratio = [](double a, double b) { return a > 0 && b > 0 ? a / b : 1; };
  const auto mass_at = [](const Law& own, double at) {
    const auto found = std::find_if(own.masses().begin(), own.masses().end(),
                                    [at](const PointMass& point) { return point.at == at; });
    return found == own.masses().end() ? 0 : found->mass;
  };
  std::vector<PointMass> masses(law.masses().begin(), law.masses().end());
  double total = law.inner_share() * ratio(to.inner_share(), from.inner_share());
  for (auto& [at, mass] : masses) total += mass *= ratio(mass_at(to, at), mass_at(from, at));
  for (PointMass& point : masses) point.mass /= total;
  return laid_along(knots, curve.flanks(), law, masses);
}

}  // namespace sdist
