#include "core/law/warp.h"

#include <algorithm>

namespace sdist {
namespace {

// The bounds of the power.
Bounds powered(const Scale& scale) {
  if (scale.power == 1) return scale.bounds;
  return {0, std::pow(scale.bounds.upper - scale.bounds.lower, scale.power)};
}

// The power, from the nearer of its bounds.
double unbent(const Bounds& ends, double knee, double t) {
  if (std::isinf(t)) return ends.at(t < 0 ? kLow : kHigh);
  const double above = (t - ends.lower) / knee;
  const double below = (ends.upper - t) / knee;
  if (above <= below) return ends.lower + knee * (softplus(above) - softplus(-below));
  return ends.upper - knee * (softplus(below) - softplus(-above));
}

}  // namespace

double Scale::inward(double x) const {
  if (power == 0 || !bounds.surround(x)) return bounds.inward(x);
  const Bounds ends = powered(*this);
  const double d = power == 1 ? x : std::pow(x - bounds.lower, power);
  return d +
         knee * (log_complement((d - ends.lower) / knee) - log_complement((ends.upper - d) / knee));
}

double Scale::outward(double t) const {
  if (power == 0) return bounds.outward(t);
  const double d = unbent(powered(*this), knee, t);
  return power == 1 ? d : std::min(bounds.lower + std::pow(d, 1 / power), bounds.upper);
}

double Scale::log_slope(double t) const {
  if (power == 0) return bounds.log_slope(t);
  const Bounds ends = powered(*this);
  const double bend = softplus((ends.lower - t) / knee) + softplus((t - ends.upper) / knee) -
                      log_complement((ends.upper - ends.lower) / knee);
  if (power == 1) return bend;
  const double far_below = std::log(knee) + t / knee;
  const double d = unbent(ends, knee, t);
  return bend + std::log(power) + (1 - 1 / power) * (d > 0 ? std::log(d) : far_below);
}

double Reshape::operator()(double place) const {
  if (std::isinf(place)) return place;
  const Level level = from.level(place);
  if (std::abs(level.odds()) < reach) return to.quantile(level);
  const Level end = Level::from_odds(std::copysign(reach, place));
  return place * to.quantile(end) / from.quantile(end);
}

std::optional<Side> Warp::passed(double place) const {
  const Side side = place < edges[kLow] ? kLow : kHigh;
  if (direction(side) * (place - edges[side]) > 0 && scale.bounds.logs(side)) return side;
  return std::nullopt;
}

double Warp::curved(double place) const {
  const double x = scale.outward(shifted(place));
  const double lower = scale.bounds.lower;
  return x - lower > bend.knee ? lower + bend.added(x - lower) : x;
}

double Warp::curved_log_slope(double place) const {
  constexpr double kStep = 1e-6;
  const double shaping =
      reshape
          ? 2 * kStep * typical_spread /
                (shaped(place + kStep * typical_spread) - shaped(place - kStep * typical_spread))
          : skew.removed_slope(shaped(place) / typical_spread);
  const double t = shifted(place);
  const double past = bend.knee < kInf ? (scale.outward(t) - scale.bounds.lower) / bend.knee : 0;
  return scale.log_slope(t) + std::log(shaping / spread) + (past > 1 ? std::log(past) / 2 : 0);
}

double Warp::log_slope(double place) const {
  const auto side = passed(place);
  if (!side) return curved_log_slope(place);
  return curved_log_slope(edges[*side]) - (scale.power == 0 ? std::abs(place - edges[*side]) : 0);
}

double Warp::outward(double place) const {
  const auto side = passed(place);
  if (!side) return curved(place);
  const double edge = edges[*side];
  const double excess = std::abs(place - edge);
  return curved(edge) + direction(*side) * std::exp(-curved_log_slope(edge)) *
                            (scale.power == 0 ? std::expm1(excess) : excess);
}

double Warp::inward(double x) const {
  const double lower = scale.bounds.lower;
  const double straight =
      x - lower > bend.knee && x < kInf ? std::min(lower + bend.removed(x - lower), kLargest) : x;
  const double u = (scale.inward(straight) - location) / spread;
  if (std::isinf(u)) return u;
  const double place = reshape          ? reshape->inverse()(u)
                       : skew.sinh == 0 ? u
                                        : typical_spread * skew.removed(u / typical_spread);
  const auto side = passed(place);
  if (!side) return place;
  const double edge = edges[*side];
  const double excess = std::abs(x - outward(edge)) * std::exp(curved_log_slope(edge));
  return edge + direction(*side) * (scale.power == 0 ? std::log1p(excess) : excess);
}

}  // namespace sdist
