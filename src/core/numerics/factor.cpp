#include "core/numerics/factor.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/numerics/product.h"

namespace sdist {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;

// All but so many columns at a time are left to the products.
constexpr Index kBlock = 24;
// Below this share of its diagonal element, a pivot is mostly rounding error.
constexpr double kLeastPivot = 1e-12;
// That for a diagonal element of 0. Its inverse can still be squared.
constexpr double kEmptyPivot = 1e-100;

}  // namespace

Factor::Factor(MatrixXd matrix, const Eigen::VectorXd& diagonal) : root_(std::move(matrix)) {
  const Index size = root_.rows();
  for (Index first = 0; first < size; first += kBlock) {
    const Index width = std::min(kBlock, size - first);
    add_product(root_.block(first, first, size - first, width),
                root_.block(first, 0, size - first, first),
                root_.block(first, 0, width, first).transpose(), {-1});
    for (Index j = first; j < first + width; ++j) {
      auto column = root_.col(j).tail(size - j);
      for (Index k = first; k < j; ++k) column -= root_(j, k) * root_.col(k).tail(size - j);
      const double least = std::max(kLeastPivot * std::abs(diagonal[j]), kEmptyPivot);
      if (!(column[0] > least)) {
        definite_ = false;
        column.setZero();
        column[0] = least;
      }
      column *= 1 / std::sqrt(column[0]);
    }
  }
}

Eigen::VectorXd Factor::solve(Eigen::VectorXd b) const {
  const Index size = b.size();
  for (Index j = 0; j < size; ++j) {
    b[j] /= root_(j, j);
    b.tail(size - j - 1) -= b[j] * root_.col(j).tail(size - j - 1);
  }
  for (Index j = size - 1; j >= 0; --j) {
    b[j] = (b[j] - root_.col(j).tail(size - j - 1).dot(b.tail(size - j - 1))) / root_(j, j);
  }
  return b;
}

MatrixXd Factor::inverse() const {
  const Index size = root_.rows();
  MatrixXd upper = MatrixXd::Identity(size, size);  // becomes the inverse of the root's transpose
  for (Index first = 0; first < size; first += kBlock) {
    const Index width = std::min(kBlock, size - first);
    add_product(upper.block(0, first, first, width), upper.topLeftCorner(first, first),
                root_.block(first, 0, width, first).transpose(), {-1});
    for (Index j = first; j < first + width; ++j) {
      auto column = upper.col(j).head(j + 1);
      for (Index k = first; k < j; ++k) column -= root_(j, k) * upper.col(k).head(j + 1);
      column *= 1 / root_(j, j);
    }
  }
  MatrixXd result = MatrixXd::Zero(size, size);
  add_product(result, upper, upper.transpose(), {1, nullptr, true});
  mirror(result);
  return result;
}

}  // namespace sdist
