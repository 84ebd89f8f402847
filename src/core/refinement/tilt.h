// The probabilities of the cells as those of the family times exp(s), where s is a Gaussian
// process. This is the logistic Gaussian process of Lenk, under Laplace's approximation.
#ifndef SDIST_CORE_REFINEMENT_TILT_H
#define SDIST_CORE_REFINEMENT_TILT_H

#include <Eigen/Core>

#include "core/numerics/cancellation.h"
#include "core/numerics/cholesky.h"
#include "core/refinement/cells.h"

namespace sdist {

// Matern's of order 3/2 and 1/2 with a length of one normal score; and one that is independent from
// cell to cell, as people's liking for some rounded values is.
enum class Process { kSmooth, kRough, kJagged };

// With a variance of 1.
Eigen::MatrixXd kernel(const Knots& knots, Process process);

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

// The modes under each process at several sizes, averaged by their posterior weights.
struct Average {
  Eigen::VectorXd probability;
  double evidence;  // the greatest log Bayes factor of a prior against s = 0
  double freedom;   // the effective number of parameters, under the likeliest prior
};

// `expected` has the probabilities of the cells under the family.
Average average_tilt(const Cells& cells, const Eigen::VectorXd& expected, const Knots& knots,
                     const Checkpoint& checkpoint);

}  // namespace sdist

#endif
