#include "core/law/properties.h"

#include <algorithm>
#include <cmath>

#include "core/family/width.h"
#include "core/law/moments.h"

namespace sdist {
namespace {

Level plain_mode(const Shape& shape) {
  const double gamma = shape.k == kInf ? 0 : shape.gamma;
  if ((shape.g == 0 && gamma == 0) || (shape.g < 0 && gamma < 0)) return {kNaN, kNaN};
  if (shape.g <= 0 && gamma >= 0) return kLowerEnd;
  if (gamma <= 0) return kUpperEnd;
  return Level::from_w(std::log1p(shape.k * gamma / shape.g) / shape.k);
}

// Otherwise the peak is sought on a ladder of log odds, and then by golden section. A power tail on
// the inner scale adds a spike at the bound; where the body has a peak, that wins.
double peak_odds(const Law& law) {
  // The rungs are even in the inverse hyperbolic sine of the log odds, out to where F is 2e-9.
  constexpr double kFurthest = 3.7;
  const auto& curve = law.refinement().curve;
  const int rungs = curve ? 300 : 80;
  const double rung = 2 * kFurthest / rungs;
  const auto height = [&](double step) {
    const double odds = std::sinh(step);
    const double place = law.inner_quantile(odds);
    return law.log_slope(place) + (curve
                                       ? law.inner(Function::kDensity, {true, true}, place)
                                       : law.centre().shape().log_density(Level::from_odds(odds)));
  };
  double peak = kNaN;
  double highest = -kInf;
  double left = height(-kFurthest);
  double here = height(rung - kFurthest);
  for (int i = 2; i <= rungs; ++i) {
    const double right = height(i * rung - kFurthest);
    if (here > left && here >= right && here > highest) {
      highest = here;
      peak = (i - 1) * rung - kFurthest;
    }
    left = here;
    here = right;
  }
  if (std::isnan(peak)) return height(-kFurthest) > here ? -kInf : kInf;
  constexpr double kGolden = 0.6180339887498949;
  double low = peak - rung;
  double high = peak + rung;
  while (high - low > 1e-9) {
    const double inset = kGolden * (high - low);
    if (height(high - inset) > height(low + inset)) {
      high = low + inset;
    } else {
      low = high - inset;
    }
  }
  return std::sinh(low);
}

// The likeliest of the whole numbers at a fine ladder of probabilities.
double likeliest_whole(const Law& law) {
  constexpr int kRungs = 500;
  double best = kNaN;
  double highest = -1;
  double last = kNaN;
  for (int i = 0; i < kRungs; ++i) {
    const double x = law.quantile((i + 0.5) / kRungs);
    const double mass = x == last ? 0 : law(Function::kDensity, {}, x);
    if (mass > highest) best = x;
    highest = std::max(highest, mass);
    last = x;
  }
  return best;
}

double mode(const Law& law) {
  if (law.whole() || law.inner_share() == 0) return likeliest_whole(law);
  if (!law.bare()) return law.outward(law.inner_quantile(peak_odds(law)));
  const Level level = plain_mode(law.centre().shape());
  return std::isnan(level.w) ? kNaN : law.centre().quantile(level);
}

// A ratio of moments does not depend on the scale. This one keeps the fourth power in range.
double standardised(const Law& law, double order) {
  const auto ratio = [order](const Law& of) {
    return moment(of, order, true) / std::pow(moment(of, 2, true), order / 2);
  };
  if (!law.bare()) return ratio(law);
  const Shape& shape = law.centre().shape();
  const double alpha = width(shape, Level::from_lower(0.25), Level::from_lower(0.75));
  return ratio(Law({shape.g, shape.g + shape.k, shape.gamma, alpha, 0, 0.5}));
}

}  // namespace

double property(const Law& law, Property which) {
  switch (which) {
    case Property::kLower:
      return law.quantile(0);
    case Property::kUpper:
      return law.quantile(1);
    case Property::kMode:
      return mode(law);
    case Property::kModeProbability:
      return law.bare() ? plain_mode(law.centre().shape()).lower() : law.probability(mode(law));
    case Property::kMiddle:
      return law.quantile(0.5);
    case Property::kMean:
      return moment(law, 1, false);
    case Property::kVariance:
      return moment(law, 2, true);
    case Property::kDeviation:
      return std::sqrt(moment(law, 2, true));
    case Property::kSkewness:
      return standardised(law, 3);
    default:
      return standardised(law, 4);
  }
}

std::optional<Function> Quantity::function() const {
  if (kind == 'd') return Function::kDensity;
  if (kind == 'p') return Function::kProbability;
  return kind == 'q' ? std::optional(Function::kQuantile) : std::nullopt;
}

double Quantity::of(const Law& law, double value) const {
  if (const auto plain = function()) return law(*plain, tail, value);
  if (kind == 'm' || kind == 'c') return moment(law, value, kind == 'c');
  if (kind == 's') return shortfall(law, value);
  if (kind == 'l') return restricted_mean(law, value);
  const auto which = static_cast<Property>(value);
  const double result = property(law, which);
  if (kind == 'n' || !std::isnan(result) || which < Property::kVariance) return result;
  return which == Property::kSkewness ? moment(law, 3, false) : kInf;
}

void Quantity::of(const Law& law, const double* in, double* out, std::size_t size) const {
  if (const auto plain = function()) return evaluate_all(law, *plain, tail, in, out, size);
  for (std::size_t i = 0; i < size; ++i) out[i] = of(law, in[i]);
}

}  // namespace sdist
