// The choice of the smoothing parameters, by the marginal likelihood.
#ifndef SDIST_CORE_SMOOTHING_SMOOTHNESS_H
#define SDIST_CORE_SMOOTHING_SMOOTHNESS_H

#include <functional>

#include "core/smoothing/descent.h"
#include "core/smoothing/penalties.h"

namespace sdist::smoothing {

struct SmoothFit {
  Mode mode;
  Eigen::VectorXd lambdas;
  Eigen::VectorXd correction;  // the linear part of the penalty, which may be empty
  Eigen::VectorXd freedom;     // of each coefficient
};

// Gives the correction for the next round, from a fit and its covariance.
using Corrector = std::function<Eigen::VectorXd(const Likelihood&, const SmoothFit&, const Arrow&)>;

struct Effort {
  int rounds = 0;         // at most; with none, the smoothing parameters stay as they are
  double settled = 0;     // they end once no predictor's degrees of freedom change by this much
  double gain = 0;        // that ends the descent of each round
  double first_gain = 0;  // the same for a descent from a mere start
  double tolerance = 0;   // of a last descent, if it is above 0
};

struct Smoother {
  // Goes on from `start`, which needs only a point and smoothing parameters.
  SmoothFit fit(SmoothFit start, const Effort& effort) const;

  const Likelihood& likelihood;
  const Penalties& penalties;
  Descent descend;
  Corrector correct = nullptr;
};

}  // namespace sdist::smoothing

#endif
