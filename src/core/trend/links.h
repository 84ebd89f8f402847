// The links between linear predictors and the parameters of one distribution.
//
// The predictors are the median, log(1 / f(median)), the skew, the gap and the tail. Every value of
// them gives a valid distribution with a bounded density. They are the coordinates of a single fit,
// with the bounds made smooth: the skew is the elasticity and the tail is gamma wherever the
// exponents are well above their least value, and the gap is the logit of rho within its range.
#ifndef SDIST_CORE_TREND_LINKS_H
#define SDIST_CORE_TREND_LINKS_H

#include "core/coordinates/space.h"
#include "core/family/chain.h"

namespace sdist {

// Below this, the density can spike at an end, on as many rows as the location has terms.
inline constexpr double kLeastTrendExponent = 0.1;

// A parameter that is held leaves its predictor idle. A held h alone leaves the skew so.
struct LinkedShape {
  LinkedShape(const Fixed& fixed, const Gradient& predictors);

  double log_alpha(double scale) const {
    return free_scale ? base_log_alpha - scale : base_log_alpha;
  }

  Shape shape{};
  double base_log_alpha;
  bool free_scale;
  // In the predictors, with the median in units of 1 / alpha.
  Chain chain;
};

Parameters linked_parameters(const Fixed& fixed, const Gradient& predictors);

// The inverse, for the nearest shape whose predictors are moderate. The edges are at infinity.
Gradient linked_predictors(const Parameters& parameters);

}  // namespace sdist

#endif
