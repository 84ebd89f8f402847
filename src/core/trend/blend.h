// From what the trees of a refinement say of a row, to its tilt.
#ifndef SDIST_CORE_TREND_BLEND_H
#define SDIST_CORE_TREND_BLEND_H

#include <array>
#include <vector>

#include "core/law/law.h"

namespace sdist {

struct Blend {
  // Takes two sets of quantiles to the `normal_score()` in `base` of their blend. Both are log
  // odds, one for each of `levels`. Those of `own` are in the base, and those of `overall` are
  // among all responses. With no `weight`, the latter may be null.
  void operator()(const Law& base, const double* own, const double* overall, double* out) const;

  std::vector<double> levels;
  double weight = 0;
  // The distribution of all responses, which is straight between these values and probabilities.
  std::vector<double> y = {};
  std::vector<double> p = {};
  // No centile of `own` from 1% to 99% passes these values. Further ones keep their distance from
  // those.
  std::array<double, 2> reach{-kInf, kInf};

 private:
  double odds_in_base(const Law& base, double odds) const;
};

}  // namespace sdist

#endif
