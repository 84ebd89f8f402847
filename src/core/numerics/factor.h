// Cholesky's factorisation of a matrix that may be large, or singular.
#ifndef SDIST_CORE_NUMERICS_FACTOR_H
#define SDIST_CORE_NUMERICS_FACTOR_H

#include <Eigen/Core>

namespace sdist {

// A direction that the matrix does not determine gets a tiny pivot, and so a huge variance.
class Factor {
 public:
  // Only the lower triangle is read. Each pivot is judged beside its element of `diagonal`.
  Factor(Eigen::MatrixXd matrix, const Eigen::VectorXd& diagonal);

  // Whether the matrix is clearly positive definite.
  bool definite() const { return definite_; }
  Eigen::VectorXd solve(Eigen::VectorXd b) const;
  Eigen::MatrixXd inverse() const;

 private:
  Eigen::MatrixXd root_;  // in its lower triangle
  bool definite_ = true;
};

}  // namespace sdist

#endif
