#include "core/coordinates/starts.h"

#include <algorithm>
#include <cmath>

#include "core/family/width.h"

namespace sdist {
namespace {

// The outer landmarks lie this far inside the range of the targets.
constexpr double kInset = 0.13;
// Starts need no more extreme skewness than this; a descent can go on from there.
constexpr double kMostSkew = 12;
constexpr double kShortTail = 10;
constexpr int kMaxRounds = 8;

Shape allowed_shape(const Space& space, double g, Tails tails) {
  // An end that is held in place must exist, and is hard to steer when it is far away.
  const auto allowed = [&](double value, Side side) {
    return space.allowed(space.ends[side].clearance ? std::min(value, 0.95) : value, side);
  };
  const double gamma = space.gamma.value_or(allowed(tails.gamma, kHigh));
  double k =
      space.gap_is_free() ? tails.k : std::min(*space.h - space.g.value_or(0), space.gap_cap);
  if (space.g) return {*space.g, k, gamma};
  if (!space.h || *space.h == kInf) return {allowed(g, kLow), k, gamma};
  k = std::max(kLeastGap, *space.h - allowed(g, kLow));
  return {*space.h - k, k, gamma};
}

// Newton's method for the g that gives the wanted skew, which is nearly linear in g.
Shape skewed(const Landmarks& marks, const Space& space, Tails tails) {
  Shape shape = allowed_shape(space, 0.5, tails);
  for (int round = 0; round < kMaxRounds && !space.g; ++round) {
    const Width left = width_with_derivatives(shape, marks.low, marks.middle);
    const Width right = width_with_derivatives(shape, marks.middle, marks.high);
    const double step = (marks.skew - std::log(left.value / right.value)) /
                        (left.by_g / left.value - right.by_g / right.value);
    if (!std::isfinite(step)) break;
    shape = allowed_shape(space, shape.g + std::clamp(step, -3.0, 3.0), tails);
    if (std::abs(step) < 0.3) break;
  }
  return shape;
}

Candidate scaled(const Landmarks& marks, const Space& space, const Shape& shape) {
  double alpha = width(shape, marks.low, marks.high) / marks.spread;
  // A large k cuts the right tail short, and logarithms punish a value beyond the cut severely.
  if (space.barrier && (shape.k >= kShortTail || shape.gamma < 0.5)) {
    const double covering =
        width(shape, marks.middle, marks.top) / (marks.top_location - marks.location);
    if (covering > 0) alpha = std::min(alpha, covering);
  }
  alpha = space.alpha.value_or(alpha);
  const double location =
      space.location.value_or(marks.location + width(shape, marks.middle, space.anchor) / alpha);
  Candidate result{shape, alpha, location};
  for (const Side side : kSides) result.clearance[side] = space.clearance_of(result, side);
  return result;
}

}  // namespace

Landmarks landmarks(const Sample& sample, const Space& space) {
  // Censoring may hide one side, and ties may fill the middle.
  const double lowest = std::clamp(sample.target(0), 1e-9, 0.9);
  const double highest = std::clamp(sample.target(sample.size() - 1), lowest + 0.01, 1 - 1e-9);
  const double low = lowest + kInset * (highest - lowest);
  const double high = highest - kInset * (highest - lowest);
  const double middle = std::abs(low + high - 1) < 0.1 ? 0.5 : (low + high) / 2;
  const double left = sample.quantile(middle) - sample.quantile(low);
  const double right = sample.quantile(high) - sample.quantile(middle);
  return {Level::from_lower(low),
          Level::from_lower(middle),
          Level::from_lower(high),
          sample.quantile(middle) - space.centre,
          left + right > 0 ? left + right : sample.x.back() - sample.x.front(),
          left > 0 && right > 0 ? std::clamp(std::log(left / right), -kMostSkew, kMostSkew) : 0,
          std::clamp(sample.target(0), 0.5 / sample.total, 0.9),
          Level::from_lower(std::min(highest, 1 - 0.5 / sample.total)),
          sample.x.back() - space.centre};
}

Landmarks landmarks(Landmarks marks, const Space& space, const Candidate& candidate) {
  const double left = width(candidate.shape, marks.low, marks.middle);
  const double right = width(candidate.shape, marks.middle, marks.high);
  marks.location =
      candidate.location + width(candidate.shape, space.anchor, marks.middle) / candidate.alpha;
  marks.spread = (left + right) / candidate.alpha;
  marks.skew = std::log(left / right);
  return marks;
}

Candidate through(const Landmarks& marks, const Space& space, Tails tails) {
  Candidate result = scaled(marks, space, skewed(marks, space, tails));
  if (space.ends[kLow].clearance) return result;
  // A longer left tail reaches a low observation at less cost than a shift of the whole would.
  for (int round = 0; round < kMaxRounds && result.clearance[kLow] < 0; ++round) {
    const double wanted = space.reach(result, kLow) - result.clearance[kLow];
    const double excess = wanted / space.reach(result, kLow);
    if (result.shape.g < 0 && excess < 1.05) break;
    const double decay = result.shape.decay() / (excess * 1.01);
    const Shape longer = allowed_shape(space, decay < 0.1 ? 1.01 : 1 - decay, tails);
    if (longer.g <= result.shape.g) break;
    result = scaled(marks, space, longer);
  }
  // With g < 0, F is so steep at the floor that only a start that meets the target there is of use.
  if (result.shape.g < 0 || (space.barrier && result.shape.g < 0.5)) {
    const Candidate met = with_floor_at(result, marks.floor_probability);
    if (result.shape.g < -1 || met.clearance[kLow] > result.clearance[kLow]) return met;
  }
  return result;
}

Candidate with_floor_at(const Candidate& candidate, double probability) {
  Candidate result = candidate;
  result.clearance[kLow] =
      width(candidate.shape, kLowerEnd, Level::from_lower(probability)) / candidate.alpha;
  result.location += candidate.clearance[kLow] - result.clearance[kLow];
  result.from_end = {true, false};
  return result;
}

}  // namespace sdist
