#include "core/coordinates/coordinates.h"

#include <algorithm>
#include <cmath>

namespace sdist {
namespace {

// g becomes a coordinate within the first distance of a limit, and stops beyond the second.
constexpr double kEnterLimit = 0.01;
constexpr double kLeaveLimit = 0.2;
constexpr double kLongestGammaStep = 0.6;

double natural_unit(const Candidate& candidate) {
  return std::exp(-candidate.shape.log_density(kMedian)) / candidate.alpha;
}

}  // namespace

Slope gap_from_rho(double rho) {
  const double k = 2 * std::sqrt(rho * (2 - rho)) / (1 - rho);
  return {k, 4 / (k * (1 - rho) * (1 - rho) * (1 - rho))};
}

double rho_from_gap(double k) {
  const double root = std::sqrt(1 + k * k / 4);
  return k * k / 4 / (root * (root + 1));
}

Slope elasticity_offset(double k) {
  const double odds = 1 / std::expm1(k * kLog2);
  return {k * odds, odds * (1 - k * kLog2 * (1 + odds))};
}

double unit_log_alpha(const Shape& shape, Chain& chain) {
  const double odds = 1 / std::expm1(shape.k * kLog2);
  const double depth = std::log1p(odds);  // -log(1 - 2^-k)
  chain.log_alpha = kLog2 * (chain.g - shape.gamma * odds * chain.k) + depth * chain.gamma;
  chain.log_alpha[kScale] = -1;
  return shape.g * kLog2 + shape.gamma * depth;
}

double elasticity(const Shape& shape) {
  return shape.g - shape.gamma * elasticity_offset(shape.k).value;
}

Coordinates::Coordinates(const Space& space, const Candidate& around)
    : space_(space),
      plain_g_(near_limit_of_g(around.shape, kEnterLimit)),
      log_gap_(space.g || space.h || space.alpha || space.prior || plain_g_),
      least_gap_coordinate_(log_gap_ ? std::log(kLeastGap) : rho_from_gap(kLeastGap)),
      most_gap_coordinate_(log_gap_ ? std::log(kMostGap) : rho_from_gap(kMostGap)),
      unit_(natural_unit(around)) {
  const bool follows_gap = space.h && *space.h < kInf;
  free_ = {!space.location, !space.alpha, !space.g && !follows_gap, space.gap_is_free(),
           !space.gamma};
  if (follows_gap && !space.g) {
    const Space::End& low = space.ends[kLow];
    least_gap_coordinate_ = std::log(std::max(kLeastGap, *space.h - low.highest_exponent));
    most_gap_coordinate_ = std::max(least_gap_coordinate_,
                                    std::log(std::min(kMostGap, *space.h - low.lowest_exponent)));
  }
}

bool Coordinates::near_limit_of_g(const Shape& shape, double margin) const {
  const Space::End& low = space_.ends[kLow];
  return !space_.gamma &&
         std::min(shape.g - low.lowest_exponent, low.highest_exponent - shape.g) < margin;
}

bool Coordinates::suit(const Candidate& candidate) const {
  return within_factor(natural_unit(candidate), unit_, 3) &&
         plain_g_ == near_limit_of_g(candidate.shape, plain_g_ ? kLeaveLimit : kEnterLimit);
}

Gradient Coordinates::point(const Candidate& candidate) const {
  const Shape& shape = candidate.shape;
  Gradient result;
  result << candidate.location / unit_, std::log(natural_unit(candidate) / unit_),
      plain_g_ ? shape.g : elasticity(shape), log_gap_ ? std::log(shape.k) : rho_from_gap(shape.k),
      shape.gamma;
  return result;
}

Shape Coordinates::shape(Gradient& point, Chain& chain) const {
  double k = 0;
  if (free_[kGap]) {
    double& y = point[kGap];
    y = std::clamp(y, least_gap_coordinate_, most_gap_coordinate_);
    const Slope gap = log_gap_ ? Slope{std::exp(y), std::exp(y)} : gap_from_rho(y);
    constexpr double kSnap = 1 + 1e-7;
    k = gap.value < kLeastGap * kSnap                                  ? kLeastGap
        : gap.value * kSnap > kMostGap && gap.value < kMostGap * kSnap ? kMostGap
                                                                       : gap.value;
    chain.k[kGap] = gap.derivative;
  } else {
    k = std::min(*space_.h - space_.g.value_or(0), space_.gap_cap);
  }
  const double gamma = point[kTail] = space_.gamma.value_or(space_.allowed(point[kTail], kHigh));
  if (free_[kTail]) chain.gamma[kTail] = 1;
  if (space_.g) return {*space_.g, k, gamma};
  if (!free_[kElasticity]) {
    chain.g = -chain.k;
    return {*space_.h - k, k, gamma};
  }
  const Slope offset = plain_g_ ? Slope{0, 0} : elasticity_offset(k);
  const double wanted = point[kElasticity] + gamma * offset.value;
  const double g = space_.allowed(wanted, kLow);
  if (g != wanted) point[kElasticity] = g - gamma * offset.value;
  chain.g = gamma * offset.derivative * chain.k + offset.value * chain.gamma;
  chain.g[kElasticity] = 1;
  return {g, k, gamma};
}

Placement Coordinates::place(Gradient& point) const {
  Placement at{};
  Chain& chain = at.chain;
  Candidate& candidate = at.candidate;
  const Shape found = candidate.shape = shape(point, chain);
  candidate.alpha =
      space_.alpha ? *space_.alpha : std::exp(unit_log_alpha(found, chain) - point[kScale]) / unit_;
  candidate.location = space_.location.value_or(point[kLocation] * unit_);
  if (free_[kLocation]) chain.shift[kLocation] = unit_ * candidate.alpha;
  for (const Side side : kSides) {
    if (!has_end(found, side)) continue;
    const Width z = width_with_derivatives(found, space_.anchor, end_level(side), chain.wanted());
    at.reach[side] = std::abs(z.value) / candidate.alpha;
    at.end_shift[side] = chain.movement(z);
    candidate.clearance[side] = at.reach[side] - space_.extent(candidate.location, side);
  }
  return at;
}

Box<kCoordinates> Coordinates::steps(const Gradient& point) const {
  Box<kCoordinates> box{Gradient::Constant(-kLongestStep), Gradient::Constant(kLongestStep)};
  // In rho the local model holds for a share of the distance to 1, where k is infinite.
  const double room = 1 - point[kGap];
  box.lower[kGap] = std::clamp(least_gap_coordinate_ - point[kGap],
                               log_gap_ ? -kLongestStep : -0.15 - 0.3 * room, 0.0);
  box.upper[kGap] = std::clamp(most_gap_coordinate_ - point[kGap], 0.0,
                               log_gap_ ? kLongestStep : 0.1 + 0.2 * room);
  Gradient copy = point;
  Chain unused;
  const Shape at = shape(copy, unused);
  for (const Side side : kSides) {
    const int j = side == kLow ? kElasticity : kTail;
    const double value = exponent(at, side);
    const double longest =
        std::max(side == kLow ? kLongestStep : kLongestGammaStep, std::abs(value) / 2);
    box.lower[j] = std::clamp(space_.ends[side].lowest_exponent - value, -longest, 0.0);
    box.upper[j] = std::clamp(space_.ends[side].highest_exponent - value, 0.0, longest);
  }
  for (int j = 0; j < kCoordinates; ++j) {
    if (!free_[j]) box.lower[j] = box.upper[j] = 0;
  }
  return box;
}

}  // namespace sdist
