#include "core/family/distribution.h"

#include <cmath>

#include "core/family/inverse.h"
#include "core/family/width.h"

namespace sdist {

bool Parameters::valid() const {
  const bool anchored =
      (F0 > 0 && F0 < 1) || (F0 == 0 && g < 1) || (F0 == 1 && (gamma < 1 || h == kInf));
  return std::isfinite(g) && g < h && std::isfinite(gamma) && alpha > 0 && alpha < kInf &&
         std::isfinite(x0) && anchored;
}

Level Tail::level(double p) const {
  if (lower) return log ? Level::from_w(0 - p) : Level::from_lower(p);
  return log ? Level::from_log_upper(p) : Level::from_upper(p);
}

double Tail::probability(const Level& level) const {
  if (lower) return log ? 0 - level.w : level.lower();
  return log ? level.log_upper() : 0 - std::expm1(-level.w);
}

Distribution::Distribution(const Parameters& parameters)
    : shape_{parameters.g, parameters.h - parameters.g, parameters.gamma},
      origin_(parameters.F0 == 0.5 ? kMedian : Level::from_lower(parameters.F0)),
      alpha_(parameters.alpha),
      x0_(parameters.x0) {}

double Distribution::quantile(const Level& level) const {
  const double z = width(shape_, origin_, level);
  if (std::isfinite(z)) return x0_ + z / alpha_;
  return x0_ + std::copysign(std::exp(log_width(shape_, origin_, level) - std::log(alpha_)), z);
}

Level Distribution::level(double x) const {
  const double z = alpha_ * (x - x0_);
  const Level level = level_at(shape_, origin_, z);
  // Rounding in z must not carry an end of the support, as `quantile` reports it, inside.
  constexpr double kNearEnd = 10;
  if (level.w < kInf && level.w * shape_.decay() > kNearEnd && x <= quantile(kLowerEnd)) {
    return kLowerEnd;
  }
  const double rise = shape_.k == kInf ? 1 : shape_.rise();
  if (rise > 0 && level.t * rise < -kNearEnd && x >= quantile(kUpperEnd)) return kUpperEnd;
  return level;
}

double Distribution::log_density(double x) const {
  if (std::isinf(x)) return -kInf;
  const Level at = level(x);
  if (at.w == kInf && x < quantile(kLowerEnd)) return -kInf;
  if (at.t == -kInf && x > quantile(kUpperEnd)) return -kInf;
  return std::log(alpha_) + shape_.log_density(at);
}

}  // namespace sdist
