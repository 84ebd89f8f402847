// The probabilities of the cells as those of the family times exp(s), where s is a Gaussian
// process. This is the logistic Gaussian process of Lenk, under Laplace's approximation.
#ifndef SDIST_CORE_POSTERIOR_TILT_H
#define SDIST_CORE_POSTERIOR_TILT_H

#include <Eigen/Core>

#include "core/numerics/cancellation.h"
#include "core/numerics/cholesky.h"
#include "core/posterior/cells.h"

namespace sdist {

// Matern's, of order 1/2 or 3/2 with a variance of 1 and a `length` in normal scores.
Eigen::MatrixXd kernel(const Cells& cells, bool smooth, double length);

// The mode of the posterior.
struct Tilt {
  // `base` has the probabilities at s = 0, and `precision` is that of the prior.
  Tilt(const Cells& cells, const Eigen::VectorXd& base, const Eigen::MatrixXd& precision,
       Eigen::VectorXd start);

  Eigen::VectorXd s;
  Eigen::VectorXd probability;
  double value = 0;  // the log-likelihood, less the penalty
  Cholesky<Eigen::MatrixXd> curvature{Eigen::MatrixXd()};
};

// The counts that the data imply for each cell, where these probabilities fill in what is hidden.
Eigen::VectorXd implied_counts(const Cells& cells, const Eigen::VectorXd& probability);

// The modes under priors of several kinds and sizes, averaged by their posterior weights.
struct Average {
  Eigen::VectorXd probability;
  double evidence;  // the greatest log Bayes factor of a prior against s = 0
  double freedom;   // the effective number of parameters, under the likeliest prior
};

Average average_tilt(const Cells& cells, const Checkpoint& checkpoint);

}  // namespace sdist

#endif
