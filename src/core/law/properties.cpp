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

// Bounds tilt the density, so its peak is sought on a ladder of levels and then by golden section.
// A power tail on the inner scale adds a spike at the bound; where the body has a peak, that wins.
Level tilted_mode(const Law& law) {
  constexpr double kFirst = 3;  // F is 2e-9
  constexpr double kRung = 0.25;
  constexpr int kRungs = 92;
  const auto height = [&law](double t) {
    const Level level = Level::from_t(t);
    return law.inner().shape().log_density(level) +
           law.bounds().log_slope(law.inner().quantile(level));
  };
  double peak = kNaN;
  double highest = -kInf;
  double left = height(kFirst);
  double here = height(kFirst - kRung);
  for (int rung = 2; rung <= kRungs; ++rung) {
    const double right = height(kFirst - rung * kRung);
    if (here > left && here >= right && here > highest) {
      highest = here;
      peak = kFirst - (rung - 1) * kRung;
    }
    left = here;
    here = right;
  }
  if (std::isnan(peak)) return height(kFirst) > here ? kLowerEnd : kUpperEnd;
  constexpr double kGolden = 0.6180339887498949;
  double low = peak - kRung;
  double high = peak + kRung;
  while (high - low > 1e-9) {
    const double inset = kGolden * (high - low);
    if (height(high - inset) > height(low + inset)) {
      high = low + inset;
    } else {
      low = high - inset;
    }
  }
  return Level::from_t(low);
}

// A ratio of moments does not depend on the scale. This one keeps the fourth power in range.
double standardised(const Law& law, double order) {
  const Shape& shape = law.inner().shape();
  const double alpha = width(shape, Level::from_lower(0.25), Level::from_lower(0.75));
  const Law unit =
      law.bounds().any() ? law : Law({shape.g, shape.g + shape.k, shape.gamma, alpha, 0, 0.5});
  return moment(unit, order, true) / std::pow(moment(unit, 2, true), order / 2);
}

}  // namespace

double property(const Law& law, Property which) {
  const auto mode = [&law] {
    return law.bounds().any() ? tilted_mode(law) : plain_mode(law.inner().shape());
  };
  switch (which) {
    case Property::kLower:
      return law.quantile(0);
    case Property::kUpper:
      return law.quantile(1);
    case Property::kMode: {
      const Level level = mode();
      return std::isnan(level.w) ? kNaN : law.bounds().outward(law.inner().quantile(level));
    }
    case Property::kModeProbability:
      return law.atoms()[0] + law.inner_share() * mode().lower();
    case Property::kMiddle:
      return law.quantile(0.5);
    case Property::kMean:
      return moment(law, 1, false);
    case Property::kVariance:
      return moment(law, 2, true);
    case Property::kSkewness:
      return standardised(law, 3);
    default:
      return standardised(law, 4);
  }
}

}  // namespace sdist
