// The mode of a penalised likelihood, at given smoothing parameters.
#ifndef SDIST_CORE_SMOOTHING_DESCENT_H
#define SDIST_CORE_SMOOTHING_DESCENT_H

#include "core/smoothing/likelihood.h"
#include "core/solvers/problem.h"

namespace sdist::smoothing {

// What is added to the negative log-likelihood: half a quadratic form, and a linear one.
struct Penalty {
  void add(const Eigen::VectorXd& point, double& value, Eigen::VectorXd& gradient) const;

  Arrow matrix;
  Eigen::VectorXd correction;  // may be empty
};

struct Mode {
  bool has_information() const { return information.layout.size() == point.size(); }

  Eigen::VectorXd point;
  // Without the penalty. It is the observed one if their sum is then positive definite.
  Arrow information = Arrow();
  double value = 0;  // with the penalty; infinite if the start was impossible
  Outcome outcome = Outcome::kConverged;
};

// Goes on from `start` until less than `tolerance` times the likelihood's scale is to be gained.
using Descent = Mode (*)(const Likelihood&, const Penalty&, const Mode& start, double tolerance);

// For a likelihood that is smooth and nearly concave. The information costs far more than the
// gradient, so one serves many steps of limited-memory BFGS, and that of `start` serves the first.
Mode quasi_newton(const Likelihood& likelihood, const Penalty& penalty, const Mode& start,
                  double tolerance);

// For a likelihood with curved valleys and impossible regions. It keeps whole matrices.
Mode damped_newton(const Likelihood& likelihood, const Penalty& penalty, const Mode& start,
                   double tolerance);

}  // namespace sdist::smoothing

#endif
