#include "core/coordinates/chart.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sdist {
namespace {

// The clearance becomes a coordinate below the first share of the reach, and stops above the
// second.
constexpr double kEnterEnd = 0.2;
constexpr double kLeaveEnd = 0.35;
// From this exponent on, F is smooth at its end. Unless the objective is a barrier, the clearance
// is then of use only at the constraint, and further off would bend the valley; both shares shrink.
constexpr double kSmoothEnd = 0.25;
constexpr double kSmoothEndShare = 0.04;
// Where an infeasible point is put when the objective is infinite on the boundary.
constexpr double kBarrierClearance = 0.02;
// How much more an end must depend on a coordinate before it replaces the usual pivot.
constexpr double kPivotPreference = 4;

// F grows with the clearance to the power 1 / (1 - exponent). Below 0 this makes it linear again.
double natural_power(const Shape& shape, Side side) {
  return std::max(1.0, 1 - exponent(shape, side));
}

const Gradient& exponent_slope(const Chain& chain, Side side) {
  return side == kLow ? chain.g : chain.gamma;
}

}  // namespace

Chart::Chart(const Space& space, const Candidate& around)
    : space_(space), plain_(space, around), last_(plain_.point(around)) {
  const Placement at = plain_.place(last_);
  start_ = last_;
  for (const Side side : kSides) {
    const std::optional<double>& held = space.ends[side].clearance;
    double clearance =
        held.value_or((around.from_end[side] ? around : at.candidate).clearance[side]);
    if (!held && !(clearance < kEnterEnd * zone(at, side) && at.reach[side] < kInf)) continue;
    End& end = ends_[side];
    end = {best_pivot(at, side, ends_[kLow].pivot), at.reach[side],
           natural_power(at.candidate.shape, side)};
    if (end.pivot == kNone) continue;
    if (space.barrier && !held && !(clearance > 0)) clearance = kBarrierClearance * end.unit;
    start_[end.pivot] = held ? 0 : clearance_coordinate(std::max(clearance, 0.0), side);
  }
}

double Chart::zone(const Placement& at, Side side) const {
  const bool smooth = !space_.barrier && exponent(at.candidate.shape, side) > kSmoothEnd;
  return (smooth ? kSmoothEndShare : 1) * at.reach[side];
}

// The free coordinate that moves the end most. The gap has bounds, so it is the last resort.
int Chart::best_pivot(const Placement& at, Side side, int taken) const {
  int best = plain_.is_free(kGap) && taken != kGap ? kGap : kNone;
  double most = 0;
  for (const int j : {kLocation, kScale, kElasticity, kTail}) {
    double effect = std::abs(at.end_shift[side][j]);
    if (j == kLocation)
      effect *=
          space_.anchor.w < kMedian.w && side == kLow ? 1 / kPivotPreference : kPivotPreference;
    if (j == kScale && taken == kLocation) effect *= kPivotPreference;
    // Each exponent is left to its own end.
    const bool foreign = j == (side == kLow ? kTail : kElasticity);
    if (foreign) effect *= 1e-6;
    if (plain_.is_free(j) && j != taken && effect > most) {
      most = effect;
      best = j;
    }
  }
  return best;
}

// One step of Newton's method on the logarithm of each reach, which is linear in the scale. An end
// that the location pins has been met already, and the other is then measured from it.
bool Chart::newton_step(Gradient& point, const Pins& pins, const Placement& at,
                        bool& solved) const {
  const Candidate& candidate = at.candidate;
  std::array<std::array<double, 2>, 2> slope{{{1, 0}, {0, 1}}};
  std::array<double, 2> miss{};
  const auto is_unknown = [&](Side side) { return pins[side].pivot > kLocation; };
  solved = true;
  for (const Side side : kSides) {
    if (!is_unknown(side)) continue;
    const Side other = opposite(side);
    const bool across = pins[other].pivot == kLocation;
    const double length = at.reach[side] + (across ? at.reach[other] : 0);
    const double wanted = space_.extent(candidate.location, side) + pins[side].clearance +
                          (across ? at.reach[other] : 0);
    if (!(wanted > 0)) return false;
    const double room = 1 - exponent(candidate.shape, side);
    if (at.reach[side] == kInf) {
      solved = false;
      if (pins[side].pivot == kScale) return false;
      point[pins[side].pivot] += pins[side].pivot == kGap ? 0.1 : 1.5 * room - 1e-3;
      return true;
    }
    miss[side] = std::log(length / wanted);
    // The rounding of an exponent limits how well a distant end can be placed.
    const double noise = 1 + 1 / std::abs(room) +
                         (across ? 1 / (1 - exponent(candidate.shape, other)) : 0) +
                         2 * std::abs(candidate.shape.rise() * std::log(candidate.shape.k));
    solved = solved && std::abs(miss[side]) < 16 * kEpsilon * noise;
    for (const Side by : kSides) {
      if (!is_unknown(by)) continue;
      const int j = pins[by].pivot;
      slope[side][by] = direction(side) *
                        (at.end_shift[side][j] - (across ? at.end_shift[other][j] : 0)) /
                        (length * candidate.alpha);
    }
  }
  if (solved) return true;
  const double determinant = slope[0][0] * slope[1][1] - slope[0][1] * slope[1][0];
  Gradient step = Gradient::Zero();
  for (const Side side : kSides) {
    const Side other = opposite(side);
    if (is_unknown(side)) {
      step[pins[side].pivot] =
          (slope[side][other] * miss[other] - slope[other][other] * miss[side]) / determinant;
    }
  }
  for (const Side side : kSides) {
    const double rise = step.dot(exponent_slope(at.chain, side));
    const double most_rise = 0.9 * (1 - exponent(candidate.shape, side));
    if (pins[side].pivot != kNone && rise > most_rise) step *= most_rise / rise;
  }
  point += step;
  return step.allFinite();
}

bool Chart::solve(Gradient& point, const Pins& pins, Placement& at) const {
  constexpr int kMaxRounds = 40;
  Candidate& candidate = at.candidate;
  bool solved = false;
  for (int round = 0; !solved; ++round) {
    at = plain_.place(point);
    for (const Side side : kSides) {
      if (pins[side].pivot != kLocation) continue;
      if (at.reach[side] == kInf) return false;
      const double move = direction(side) * (pins[side].clearance - candidate.clearance[side]);
      candidate.location += move;
      candidate.clearance[opposite(side)] -= direction(side) * move;
      point[kLocation] = candidate.location / plain_.unit();
    }
    if (round == kMaxRounds || !newton_step(point, pins, at, solved)) return false;
  }
  for (const Side side : kSides) {
    if (pins[side].pivot != kNone) candidate.clearance[side] = pins[side].clearance;
  }
  return true;
}

// Pins any end that has moved inside the data, for this point only.
bool Chart::pull_back(Gradient& point, Pins& pins, Placement& at) const {
  for (const Side side : {kLow, kHigh, kLow}) {
    if (!(at.candidate.clearance[side] < 0)) continue;
    const double share = space_.barrier                           ? kBarrierClearance
                         : exponent(at.candidate.shape, side) < 0 ? 1e-6
                                                                  : 0;
    pins[side] = {best_pivot(at, side, pins[opposite(side)].pivot), share * at.reach[side]};
    if (pins[side].pivot == kNone || !solve(point, pins, at)) return false;
  }
  return true;
}

double Chart::clearance_coordinate(double clearance, Side side) const {
  const End& end = ends_[side];
  const double share = clearance / end.unit;
  return space_.barrier ? std::log(share) / end.power : std::pow(share, 1 / end.power);
}

Slope Chart::clearance_from(double coordinate, Side side) const {
  const End& end = ends_[side];
  if (space_.ends[side].clearance) return {*space_.ends[side].clearance, 0};
  if (space_.barrier) {
    const double clearance = end.unit * std::exp(coordinate * end.power);
    return {clearance, clearance * end.power};
  }
  const double factor = end.unit * std::pow(coordinate, end.power - 1);
  return {factor * coordinate, factor * end.power};
}

// The pivot follows the other coordinates so as to leave the end in place.
void Chart::eliminate(Side side, double coordinate, Placement& at) const {
  const int pivot = ends_[side].pivot;
  Gradient& shift = at.end_shift[side];
  const double rate =
      direction(side) * clearance_from(coordinate, side).derivative * at.candidate.alpha;
  Gradient follows = -shift / shift[pivot];
  follows[pivot] = rate / shift[pivot];
  Chain& chain = at.chain;
  for (Gradient* row : {&chain.shift, &chain.log_alpha, &chain.g, &chain.k, &chain.gamma,
                        &at.end_shift[opposite(side)]}) {
    const double by_pivot = std::exchange((*row)[pivot], 0);
    *row += by_pivot * follows;
  }
  shift = Gradient::Unit(pivot) * rate;
}

bool Chart::place(Gradient& point, Placement& at) const {
  Gradient inner = point;
  Pins pins;
  std::array<double, 2> coordinates{};
  for (const Side side : kSides) {
    const int pivot = ends_[side].pivot;
    if (pivot == kNone) continue;
    coordinates[side] = space_.barrier ? point[pivot] : std::max(0.0, point[pivot]);
    pins[side] = {pivot, clearance_from(coordinates[side], side).value};
    inner[pivot] = last_[pivot];
  }
  if (!solve(inner, pins, at) || !pull_back(inner, pins, at)) return false;
  point = inner;
  Candidate& candidate = at.candidate;
  for (const Side side : kSides) {
    candidate.from_end[side] = ends_[side].pivot != kNone || space_.near_end(candidate, side);
    if (ends_[side].pivot == kNone) continue;
    // Below an exponent of 0, F leaps at the end, so the clearance must be one that can be
    // reported.
    const double least = space_.least_clearance(at.reach[side], side);
    if (!space_.ends[side].clearance && candidate.clearance[side] < least &&
        (space_.barrier || exponent(candidate.shape, side) < 0)) {
      coordinates[side] = clearance_coordinate(least, side);
      candidate.clearance[side] = least;
    }
    point[ends_[side].pivot] = coordinates[side];
    eliminate(side, coordinates[side], at);
  }
  return candidate.alpha > 0 && candidate.alpha < kInf;
}

Box<kCoordinates> Chart::steps(const Gradient& point) const {
  Gradient inner = point;
  for (const End& end : ends_) {
    if (end.pivot != kNone) inner[end.pivot] = last_[end.pivot];
  }
  Box<kCoordinates> box = plain_.steps(inner);
  for (const Side side : kSides) {
    if (ends_[side].pivot == kNone) continue;
    // The end must go on existing.
    Chain chain;
    const double room = 1 - exponent(plain_.shape(inner, chain), side);
    const int own = side == kLow ? kElasticity : kTail;
    box.upper[own] = std::clamp(0.6 * room, 0.0, box.upper[own]);
  }
  for (const Side side : kSides) {
    const End& end = ends_[side];
    if (end.pivot == kNone) continue;
    const bool held = space_.ends[side].clearance.has_value();
    const double y = point[end.pivot];
    const double least = clearance_coordinate(space_.least_clearance(end.unit, side), side);
    const double lowest = space_.barrier  ? std::max(least, y - 2 * kLongestStep)
                          : end.power > 1 ? std::max(least, y / 10)
                                          : 0;
    box.lower[end.pivot] = held ? 0 : std::min(0.0, lowest - y);
    box.upper[end.pivot] = held ? 0 : kLongestStep;
  }
  return box;
}

bool Chart::follow(const Placement& at) {
  const Candidate& candidate = at.candidate;
  if (!plain_.suit(candidate)) return false;
  last_ = plain_.point(candidate);
  return std::all_of(kSides.begin(), kSides.end(), [&](Side side) {
    const End& end = ends_[side];
    const double clearance = candidate.clearance[side];
    if (end.pivot == kNone) {
      return !(clearance < kEnterEnd * zone(at, side)) ||
             best_pivot(at, side, ends_[opposite(side)].pivot) == kNone;
    }
    return (space_.ends[side].clearance || clearance <= kLeaveEnd * zone(at, side)) &&
           within_factor(natural_power(candidate.shape, side), end.power, 1.25) &&
           within_factor(at.reach[side], end.unit, 2);
  });
}

}  // namespace sdist
