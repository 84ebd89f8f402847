// Symmetric matrices over the coefficients of a model with one factor of many levels. No row has
// two levels, so the block of those coefficients is nearly diagonal, and the cost of a solution
// grows only in proportion to their number.
//
// The `dense` coefficients come first. Then comes one for each of the `groups`, for each of the
// `grouped` terms in turn. With no such term, it is an ordinary matrix.
#ifndef SDIST_CORE_SMOOTHING_ARROW_H
#define SDIST_CORE_SMOOTHING_ARROW_H

#include <Eigen/Core>

#include "core/numerics/factor.h"

namespace sdist::smoothing {

struct Layout {
  Eigen::Index dense = 0;
  Eigen::Index groups = 0;
  Eigen::Index grouped = 0;

  Eigen::Index sparse() const { return groups * grouped; }
  Eigen::Index size() const { return dense + sparse(); }
};

struct Arrow {
  explicit Arrow(const Layout& sizes = {})
      : layout(sizes),
        corner(Eigen::MatrixXd::Zero(sizes.dense, sizes.dense)),
        border(Eigen::MatrixXd::Zero(sizes.dense, sizes.sparse())),
        blocks(Eigen::MatrixXd::Zero(sizes.sparse(), sizes.grouped)) {}

  // The two indices are equal, or both are those of dense coefficients.
  double& operator()(Eigen::Index i, Eigen::Index j) {
    return i < layout.dense ? corner(i, j) : blocks(i - layout.dense, term_of(i));
  }
  double operator()(Eigen::Index i, Eigen::Index j) const {
    return i < layout.dense ? corner(i, j) : blocks(i - layout.dense, term_of(i));
  }

  Arrow& operator+=(const Arrow& other);
  Eigen::VectorXd operator*(const Eigen::VectorXd& x) const;
  Eigen::VectorXd diagonal() const;
  // `sum` has all the rows and columns.
  void add_to(Eigen::Ref<Eigen::MatrixXd> sum, double factor = 1) const;

  Layout layout;
  Eigen::MatrixXd corner;  // dense by dense, with both triangles
  Eigen::MatrixXd border;  // dense by sparse
  Eigen::MatrixXd blocks;  // each sparse coefficient, by that of each term for the same group

 private:
  Eigen::Index term_of(Eigen::Index i) const { return (i - layout.dense) / layout.groups; }
};

inline Arrow operator+(Arrow first, const Arrow& second) {
  first += second;
  return first;
}

// The groups are eliminated first, which leaves the Schur complement for the dense coefficients.
class ArrowFactor {
 public:
  explicit ArrowFactor(const Arrow& matrix);

  bool definite() const { return definite_ && schur_.definite(); }
  Eigen::VectorXd solve(const Eigen::VectorXd& b) const;
  // The same for each row of `b`. `inverse` is that of this object.
  Eigen::MatrixXd solve_rows(const Eigen::MatrixXd& b, const Arrow& inverse) const;
  // Only the elements of the inverse that an arrow holds. No row's predictors need any other.
  Arrow inverse() const;

 private:
  Eigen::MatrixXd eliminate(const Arrow& matrix);

  Layout layout_;
  bool definite_ = true;
  Eigen::MatrixXd inverse_blocks_;
  Eigen::MatrixXd gain_;  // the border times those
  Factor schur_;
};

}  // namespace sdist::smoothing

#endif
