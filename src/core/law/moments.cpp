#include "core/law/moments.h"

#include <algorithm>
#include <cmath>

#include "core/family/width.h"
#include "core/law/expectation.h"

namespace sdist {
namespace {

// The trapezoid rule converges geometrically, since the integrand is analytic in a strip and dies
// out at both ends. This step gives full precision for low orders.
constexpr double kStep = 0.1;
// The rule stops where the integrand has fallen by about exp(-kDepth).
constexpr double kDepth = 45;
// High orders have a narrow peak and need more nodes; past this they overflow in any case.
constexpr double kHighestOrder = 1e4;
// The rule goes no further than this in either direction. It spans the range of doubles.
constexpr double kFurthest = 700;

bool is_odd(double order) { return std::fmod(std::abs(order), 2) == 1; }

// A moment that diverges on at least one side.
double divergent(bool left, bool right, double order) {
  return left && is_odd(order) && order > 0 ? (right ? kNaN : -kInf) : kInf;
}

// The mean of (outward(shift + z / alpha) - centre)^order, where z is the standard quantile
// measured from `origin`.
struct PowerMean {
  Shape shape;
  Level origin;
  double shift;
  double alpha;
  Bounds bounds;
  double centre;
  double order;

  // Whether the tail on one side outweighs its probability.
  bool diverges(Side side) const {
    if (side == kHigh && shape.k == kInf) return false;
    const double exponent = side == kLow ? shape.g : shape.gamma;
    if (!bounds.any()) return order > 0 && order * (exponent - 1) >= 1;
    const double rate = side == kLow ? alpha : alpha * shape.k;  // where the exponent is 1
    const bool grows = order > 0 ? !bounds.closes(side) : bounds.at(side) == centre;
    return grows && (exponent > 1 || (exponent == 1 && std::abs(order) >= rate));
  }

  // The logarithm of the size of a term without its weight, which stays finite where x overflows.
  double log_size(const Level& level, double y, double x) const {
    if (std::isnormal(x)) return std::log(std::abs(x));
    if (!bounds.any()) return log_width(shape, origin, level) - std::log(alpha);
    return x == 0 && centre != bounds.lower && centre != bounds.upper ? -kInf
           : x == 0                                                   ? -std::abs(y)
                                                                      : std::abs(y);
  }

  // t = u - exp(bend - u), so that slowly fading terms on the right take few nodes. The sum goes
  // outward from the middle until they have faded.
  long double sum(double bend, double step, int direction) const {
    const double settled = direction > 0 ? std::log(kDepth) : bend;
    long double total = 0;
    double largest = -kInf;
    for (int i = std::min(direction, 0); std::abs(i * step) < kFurthest + std::abs(bend);
         i += direction) {
      const double stretch = std::exp(bend - i * step);
      const Level level = Level::from_t(i * step - stretch);
      const double y = shift + width(shape, origin, level) / alpha;
      const double x = bounds.outward(y) - centre;
      const double power = std::pow(x, order);
      const double weight = level.w * std::exp(-level.w) * (1 + stretch);
      const double log_term =
          order * log_size(level, y, x) + level.t - level.w + std::log1p(stretch);
      if (std::isfinite(power) && weight >= kSmallestNormal) {
        total += power * weight;
      } else if (!std::isnan(log_term)) {
        total += (is_odd(order) && x < 0 ? -1 : 1) * std::exp(log_term);
      }
      largest = std::max(largest, log_term);
      const bool faded = !(log_term > largest - kDepth) && direction * (i * step - settled) > 0;
      if (faded || std::isinf(total)) break;
    }
    return total * step;
  }

  double operator()() const {
    const bool from_zero = !bounds.any() && origin.w == kInf && shift == 0;
    const bool left = diverges(kLow) || (from_zero && 1 + order * shape.decay() <= 0);
    if (left || diverges(kHigh)) return divergent(left, diverges(kHigh), order);
    const double size = std::abs(order);
    if (size > kHighestOrder) return kNaN;
    const double sharpest =
        std::max({1.0, size * std::abs(shape.decay()), shape.k < kInf ? shape.k : 1});
    const double bend = -3 - std::log(std::min(sharpest, kLargest));
    const double step = kStep / std::max(1.0, std::sqrt(size) / 4);
    return static_cast<double>(sum(bend, step, 1) + sum(bend, step, -1));
  }
};

PowerMean of_centre(const Law& law, double centre, double order) {
  const Distribution& inner = law.centre();
  return {inner.shape(), inner.origin(), inner.x0(), inner.alpha(), law.bounds(), centre, order};
}

bool diverges(const Law& law, Side side, double centre, double order) {
  if (law.inner_share() == 0 || (law.whole() && order < 0)) return false;
  if (const auto& curve = law.refinement().curve) {
    const Flank& flank = curve->flanks()[side];
    if (order > 0) return !law.bounds().closes(side) && order * flank.index >= 1;
    return law.bounds().at(side) == centre &&
           (flank.index > 0 || (flank.index == 0 && -order * flank.scale >= 1));
  }
  return of_centre(law, centre, order).diverges(side);
}

double about(const Law& law, double centre, double order) {
  if (!law.refinement().curve && !law.whole()) {
    double result = law.inner_share() * of_centre(law, centre, order)();
    for (const Law::Mass& mass : law.masses()) {
      result += mass.mass * std::pow(mass.at - centre, order);
    }
    return result;
  }
  const bool left = diverges(law, kLow, centre, order);
  const bool right = diverges(law, kHigh, centre, order);
  if (left || right) return divergent(left, right, order);
  return partial_moment(law, centre, order, -kInf, kInf);
}

// Measured from the middle, the error of a curve's quadrature does not grow with the location.
double mean_of(const Law& law) {
  double middle = law.refinement().curve ? law.outward(law.inner_quantile(0)) : 0;
  if (law.inner_share() == 0) middle = law.quantile(0.5);
  return middle + about(law, middle, 1);
}

// The bare family is measured from its median, so that the location costs no digits.
double central_moment(const Law& law, double order) {
  const auto unbounded = [&inner = law.centre()](double shift, double power) {
    return PowerMean{inner.shape(), kMedian, shift, inner.alpha(), {}, 0, power}();
  };
  const double mean = law.bare() ? unbounded(0, 1) : mean_of(law);
  // With a bound only one tail can be to blame, and it rules every higher moment too.
  if (!std::isfinite(mean)) return law.bounds().any() && order > 1 ? about(law, 0, order) : kNaN;
  if (order == 1) return 0;
  return law.bare() ? unbounded(-mean, order) : about(law, mean, order);
}

}  // namespace

double moment(const Law& law, double order, bool central) {
  if (!std::isfinite(order)) return kNaN;
  if (order == 0) return 1;
  if (order == 1 && !central) return mean_of(law);
  if (order > 0 && order == std::floor(order)) {
    return central ? central_moment(law, order) : about(law, 0, order);
  }
  const double lower = law.quantile(0);
  if (central || lower < 0) return kNaN;
  if (!law.bare()) return about(law, 0, order);
  return PowerMean{law.centre().shape(), kLowerEnd, lower, law.centre().alpha(), {}, 0, order}();
}

double shortfall(const Law& law, double p) {
  const Side side = p < 0.5 ? kLow : kHigh;
  const double x = law.quantile(p);
  if (!std::isfinite(x) || p == 0 || p == 1) return x;
  if (diverges(law, side, x, 1)) return direction(side) * kInf;
  return x + (side == kLow ? partial_moment(law, x, 1, -kInf, x) / p
                           : partial_moment(law, x, 1, x, kInf) / (1 - p));
}

double restricted_mean(const Law& law, double limit) {
  if (limit == kInf) return moment(law, 1, false);
  if (diverges(law, kLow, limit, 1)) return -kInf;
  // Measured from a value among the data, a remote limit costs no digits.
  const double centre = std::min(limit, law.quantile(0.5));
  return centre + partial_moment(law, centre, 1, -kInf, limit) +
         (limit - centre) * law(Function::kProbability, {false}, limit);
}

}  // namespace sdist
