#include "core/trend/links.h"

#include <algorithm>
#include <cmath>

#include "core/coordinates/coordinates.h"

namespace sdist {
namespace {

// The range of an exponent over which its link bends towards the least value.
constexpr double kBend = 0.1;
// Beyond these, a change in k moves F by less than 0.005.
constexpr double kLeastModerateGap = 0.4;
constexpr double kMostModerateGap = 100;

Slope bent_exponent(double wanted) {
  const double excess = (wanted - kLeastTrendExponent) / kBend;
  return {kLeastTrendExponent + kBend * softplus(excess), logistic(excess)};
}

double unbent_exponent(double exponent) {
  const double excess = std::max((exponent - kLeastTrendExponent) / kBend, 0.5);
  return kLeastTrendExponent + kBend * (excess + log_complement(excess));
}

double rho_range(double most_gap) { return rho_from_gap(most_gap) - rho_from_gap(kLeastGap); }

Slope linked_gap(const Fixed& fixed, double predictor) {
  if (fixed.g && fixed.h) return {*fixed.h - *fixed.g, 0};
  const double range = rho_range(fixed.h ? *fixed.h - kLeastTrendExponent : kMostGap);
  const double share = logistic(predictor);
  const Slope k = gap_from_rho(rho_from_gap(kLeastGap) + range * share);
  return {k.value, k.derivative * range * share * (1 - share)};
}

}  // namespace

LinkedShape::LinkedShape(const Fixed& fixed, const Gradient& predictors)
    : free_scale(!fixed.alpha) {
  const Slope k = linked_gap(fixed, predictors[kGap]);
  const Slope gamma = fixed.gamma ? Slope{*fixed.gamma, 0} : bent_exponent(predictors[kTail]);
  chain.shift[kLocation] = 1;
  chain.k[kGap] = k.derivative;
  chain.gamma[kTail] = gamma.derivative;
  shape = {fixed.g.value_or(fixed.h.value_or(0) - k.value), k.value, gamma.value};
  if (!fixed.g && fixed.h) chain.g = -chain.k;
  if (!fixed.g && !fixed.h) {
    const Slope offset = elasticity_offset(k.value);
    const Slope g = bent_exponent(predictors[kElasticity] + gamma.value * offset.value);
    shape.g = g.value;
    chain.g =
        g.derivative * (Gradient::Unit(kElasticity) + gamma.value * offset.derivative * chain.k +
                        offset.value * chain.gamma);
  }
  base_log_alpha = free_scale ? unit_log_alpha(shape, chain) : std::log(*fixed.alpha);
}

Parameters linked_parameters(const Fixed& fixed, const Gradient& predictors) {
  const LinkedShape linked(fixed, predictors);
  const Shape& shape = linked.shape;
  return {shape.g,
          fixed.h.value_or(shape.g + shape.k),
          shape.gamma,
          fixed.alpha.value_or(std::exp(linked.log_alpha(predictors[kScale]))),
          predictors[kLocation],
          0.5};
}

Gradient linked_predictors(const Parameters& parameters) {
  const Distribution distribution(parameters);
  const Shape& shape = distribution.shape();
  const double k = std::clamp(shape.k, kLeastModerateGap, kMostModerateGap);
  const double offset = shape.gamma * elasticity_offset(k).value;
  const double share = (rho_from_gap(k) - rho_from_gap(kLeastGap)) / rho_range(kMostGap);
  Gradient result;
  result << distribution.quantile(kMedian),
      -std::log(parameters.alpha) - shape.log_density(kMedian),
      unbent_exponent(elasticity(shape) + offset) - offset, std::log(share / (1 - share)),
      unbent_exponent(shape.gamma);
  return result;
}

}  // namespace sdist
