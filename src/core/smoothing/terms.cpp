#include "core/smoothing/terms.h"

#include <algorithm>
#include <utility>

#include "core/numerics/product.h"

namespace sdist::smoothing {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

Terms::Terms(std::vector<PredictorTerms> predictors, const int* group, Index groups)
    : predictors_(std::move(predictors)), group_(group), layout_{0, groups, 0} {
  for (int a = 0; a < count(); ++a) {
    first_.push_back(layout_.dense);
    layout_.dense += width(a);
    owner_.resize(layout_.dense, a);
  }
  for (int a = 0; a < count(); ++a) {
    term_.push_back(layout_.grouped);
    layout_.grouped += is_grouped(a) ? 1 : 0;
    owner_.resize(layout_.size(), a);
  }
}

MatrixXd Terms::predictors(Index first, Index size, const VectorXd& point) const {
  MatrixXd result = MatrixXd::Zero(size, count());
  for (int a = 0; a < count(); ++a) {
    const PredictorTerms& own = predictors_[a];
    for (Index j = 0; j < width(a); ++j) {
      result.col(a) += point[first_[a] + j] * own.dense.col(j).segment(first, size);
    }
    for (Index i = 0; is_grouped(a) && i < size; ++i) {
      result(i, a) += point[layout_.dense + sparse(a, first + i)] * own.grouped[first + i];
    }
  }
  return result;
}

void Terms::add_scores(Index first, const MatrixXd& scores, VectorXd& sum) const {
  const Index size = scores.rows();
  for (int a = 0; a < count(); ++a) {
    const PredictorTerms& own = predictors_[a];
    for (Index j = 0; j < width(a); ++j) {
      sum[first_[a] + j] += scores.col(a).dot(own.dense.col(j).segment(first, size));
    }
    for (Index i = 0; is_grouped(a) && i < size; ++i) {
      sum[layout_.dense + sparse(a, first + i)] += scores(i, a) * own.grouped[first + i];
    }
  }
}

void Terms::add_products(Index first, const MatrixXd& weights, Arrow& sum) const {
  const Index size = weights.rows();
  for (int a = 0; a < count(); ++a) {
    for (int b = 0; b < count(); ++b) {
      const double* own = weights.col(pair(a, b)).data();
      if (is_grouped(b)) add_grouped(first, own, size, a, b, sum);
      if (b > a || width(a) == 0 || width(b) == 0) continue;
      add_product(sum.corner.block(first_[a], first_[b], width(a), width(b)),
                  predictors_[a].dense.middleRows(first, size).transpose(),
                  predictors_[b].dense.middleRows(first, size), {1, own, a == b});
    }
  }
}

// The products of all the terms of a with the grouped term of b.
void Terms::add_grouped(Index first, const double* weights, Index size, int a, int b,
                        Arrow& sum) const {
  for (Index row = first; row < first + size; ++row) {
    const double weighted = weights[row - first] * predictors_[b].grouped[row];
    const Index place = sparse(b, row);
    sum.border.col(place).segment(first_[a], width(a)) +=
        weighted * predictors_[a].dense.row(row).transpose();
    if (is_grouped(a)) sum.blocks(place, term_[a]) += weighted * predictors_[a].grouped[row];
  }
}

VectorXd Terms::covariances(Index first, Index size, int a, int b, const Arrow& covariance) const {
  // Within one predictor, the blocks below the diagonal count twice and those above it not at all.
  constexpr Index kBlock = 48;
  VectorXd result = VectorXd::Zero(size);
  for (Index from = 0; from < width(b); from += kBlock) {
    const Index columns = std::min(kBlock, width(b) - from);
    const Index rows = a == b ? width(a) - from : width(a);
    MatrixXd block =
        covariance.corner.block(first_[a] + width(a) - rows, first_[b] + from, rows, columns);
    if (a == b) block.bottomRows(rows - columns) *= 2;
    const MatrixXd moved =
        product(predictors_[a].dense.middleRows(first, size).rightCols(rows), block);
    for (Index j = 0; j < columns; ++j) {
      result += moved.col(j).cwiseProduct(predictors_[b].dense.col(from + j).segment(first, size));
    }
  }
  if (is_grouped(b)) add_bordered(first, a, b, covariance, result);
  if (is_grouped(a)) add_bordered(first, b, a, covariance, result);
  for (Index row = first; is_grouped(a) && is_grouped(b) && row < first + size; ++row) {
    result[row - first] += predictors_[a].grouped[row] * predictors_[b].grouped[row] *
                           covariance.blocks(sparse(a, row), term_[b]);
  }
  return result;
}

// The covariance of the dense terms of a with the grouped term of b.
void Terms::add_bordered(Index first, int a, int b, const Arrow& covariance, VectorXd& sum) const {
  for (Index row = first; row < first + sum.size(); ++row) {
    const auto own = covariance.border.col(sparse(b, row)).segment(first_[a], width(a));
    sum[row - first] += predictors_[b].grouped[row] * own.dot(predictors_[a].dense.row(row));
  }
}

}  // namespace sdist::smoothing
