#include "core/smoothing/arrow.h"

#include "core/numerics/product.h"

namespace sdist::smoothing {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// Calls `visit` with each pair of sparse coefficients of one group, and the term of the second.
template <typename Visit>
void for_each_pair(const Layout& layout, const Visit& visit) {
  for (Index term = 0; term < layout.grouped; ++term) {
    for (Index i = 0; i < layout.sparse(); ++i) {
      visit(i, term * layout.groups + i % layout.groups, term);
    }
  }
}

}  // namespace

Arrow& Arrow::operator+=(const Arrow& other) {
  corner += other.corner;
  border += other.border;
  blocks += other.blocks;
  return *this;
}

VectorXd Arrow::operator*(const VectorXd& x) const {
  const Index dense = layout.dense;
  VectorXd result = VectorXd::Zero(x.size());
  for (Index j = 0; j < dense; ++j) result.head(dense) += x[j] * corner.col(j);
  for (Index j = 0; j < layout.sparse(); ++j) {
    result.head(dense) += x[dense + j] * border.col(j);
    result[dense + j] = border.col(j).dot(x.head(dense));
  }
  for_each_pair(layout, [&](Index i, Index j, Index term) {
    result[dense + i] += blocks(i, term) * x[dense + j];
  });
  return result;
}

VectorXd Arrow::diagonal() const {
  VectorXd result(layout.size());
  for (Index i = 0; i < result.size(); ++i) result[i] = (*this)(i, i);
  return result;
}

void Arrow::add_to(Eigen::Ref<MatrixXd> sum, double factor) const {
  const Index dense = layout.dense;
  sum.topLeftCorner(dense, dense) += factor * corner;
  sum.topRightCorner(dense, layout.sparse()) += factor * border;
  sum.bottomLeftCorner(layout.sparse(), dense) += factor * border.transpose();
  for_each_pair(layout, [&](Index i, Index j, Index term) {
    sum(dense + i, dense + j) += factor * blocks(i, term);
  });
}

ArrowFactor::ArrowFactor(const Arrow& matrix)
    : layout_(matrix.layout),
      inverse_blocks_(layout_.sparse(), layout_.grouped),
      gain_(MatrixXd::Zero(layout_.dense, layout_.sparse())),
      schur_(eliminate(matrix), matrix.corner.diagonal()) {}

MatrixXd ArrowFactor::eliminate(const Arrow& matrix) {
  MatrixXd block(layout_.grouped, layout_.grouped);
  for (Index group = 0; group < layout_.groups; ++group) {
    for (Index term = 0; term < layout_.grouped; ++term) {
      block.row(term) = matrix.blocks.row(term * layout_.groups + group);
    }
    const Factor factor(block, block.diagonal());
    definite_ = definite_ && factor.definite();
    block = factor.inverse();
    for (Index term = 0; term < layout_.grouped; ++term) {
      inverse_blocks_.row(term * layout_.groups + group) = block.row(term);
    }
  }
  for_each_pair(layout_, [&](Index i, Index j, Index term) {
    gain_.col(i) += inverse_blocks_(i, term) * matrix.border.col(j);
  });
  MatrixXd schur = matrix.corner;
  add_product(schur, gain_, matrix.border.transpose(), {-1, nullptr, true});
  return schur;
}

VectorXd ArrowFactor::solve(const VectorXd& b) const {
  const Index dense = layout_.dense;
  VectorXd reduced = b.head(dense);
  for (Index j = 0; j < layout_.sparse(); ++j) reduced -= b[dense + j] * gain_.col(j);
  VectorXd x(b.size());
  x.head(dense) = schur_.solve(reduced);
  for (Index j = 0; j < layout_.sparse(); ++j) x[dense + j] = -gain_.col(j).dot(x.head(dense));
  for_each_pair(layout_, [&](Index i, Index j, Index term) {
    x[dense + i] += inverse_blocks_(i, term) * b[dense + j];
  });
  return x;
}

MatrixXd ArrowFactor::solve_rows(const MatrixXd& b, const Arrow& inverse) const {
  const Index dense = layout_.dense;
  MatrixXd reduced = b.leftCols(dense);
  add_product(reduced, b.rightCols(layout_.sparse()), gain_.transpose(), {-1});
  MatrixXd x = MatrixXd::Zero(b.rows(), b.cols());
  add_product(x.leftCols(dense), reduced, inverse.corner);
  add_product(x.rightCols(layout_.sparse()), x.leftCols(dense), gain_, {-1});
  for_each_pair(layout_, [&](Index i, Index j, Index term) {
    x.col(dense + i) += inverse_blocks_(i, term) * b.col(dense + j);
  });
  return x;
}

Arrow ArrowFactor::inverse() const {
  Arrow result(layout_);
  result.corner = schur_.inverse();
  add_product(result.border, result.corner, gain_, {-1});
  for_each_pair(layout_, [&](Index i, Index j, Index term) {
    result.blocks(i, term) = inverse_blocks_(i, term) - gain_.col(i).dot(result.border.col(j));
  });
  return result;
}

}  // namespace sdist::smoothing
