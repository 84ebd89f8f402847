// Cholesky's factorisation, in plain loops. Our matrices are too small to gain from the blocks of
// Eigen's, whose templates would be a fifth of the library's size.
#ifndef SDIST_CORE_NUMERICS_CHOLESKY_H
#define SDIST_CORE_NUMERICS_CHOLESKY_H

#include <cmath>
#include <utility>

#include <Eigen/Core>

namespace sdist {

// The lower triangular L for which L L' is a given matrix, of which only that triangle is read.
template <typename Matrix>
class Cholesky {
 public:
  explicit Cholesky(Matrix matrix) : root_(std::move(matrix)) {
    const Eigen::Index size = root_.rows();
    for (Eigen::Index j = 0; j < size && exists_; ++j) {
      for (Eigen::Index before = 0; before < j; ++before) {
        const double factor = root_(j, before);
        for (Eigen::Index i = j; i < size; ++i) root_(i, j) -= factor * root_(i, before);
        root_(before, j) = 0;
      }
      exists_ = root_(j, j) > 0;
      const double scale = 1 / std::sqrt(root_(j, j));
      for (Eigen::Index i = j; i < size; ++i) root_(i, j) *= scale;
    }
  }

  // False if the matrix is not positive definite.
  bool exists() const { return exists_; }
  const Matrix& root() const { return root_; }

  // The x for which L x = b, where b is 0 before its element `first`.
  template <typename Vector>
  Vector whiten(Vector b, Eigen::Index first = 0) const {
    for (Eigen::Index j = first; j < b.size(); ++j) {
      b[j] /= root_(j, j);
      for (Eigen::Index i = j + 1; i < b.size(); ++i) b[i] -= b[j] * root_(i, j);
    }
    return b;
  }

  // The x for which L L' x = b. If b is 0 before its element `first`, that much can be left out.
  template <typename Vector>
  Vector solve(const Vector& b, Eigen::Index first = 0) const {
    Vector x = whiten(b, first);
    for (Eigen::Index j = x.size() - 1; j >= first; --j) {
      for (Eigen::Index i = j + 1; i < x.size(); ++i) x[j] -= x[i] * root_(i, j);
      x[j] /= root_(j, j);
    }
    return x;
  }

  Matrix inverse() const {
    using Column = Eigen::Matrix<double, Matrix::RowsAtCompileTime, 1>;
    Matrix result = root_;
    for (Eigen::Index j = 0; j < result.cols(); ++j) {
      const Column x = solve(Column(Column::Unit(result.rows(), j)), j);
      for (Eigen::Index i = j; i < x.size(); ++i) result(i, j) = result(j, i) = x[i];
    }
    return result;
  }

 private:
  Matrix root_;
  bool exists_ = true;
};

}  // namespace sdist

#endif
