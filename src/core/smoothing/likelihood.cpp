#include "core/smoothing/likelihood.h"

#include <cmath>

#include "core/numerics/product.h"

namespace sdist::smoothing {

using Eigen::Index;
using Eigen::MatrixXd;

bool Likelihood::evaluate_rows(Index first, const MatrixXd& predictors, Curvature curvature,
                               RowValues& result) const {
  const Index size = predictors.rows();
  result.value.setZero(size);
  result.score.setZero(size, terms.count());
  result.curvature.setZero(size, curvature == Curvature::kNone ? 0 : terms.pairs());
  return rows.evaluate(first, predictors, weights.data() + first, curvature, result);
}

bool Likelihood::evaluate(const Eigen::VectorXd& point, Curvature curvature, Local& local) const {
  local.value = 0;
  local.gradient.setZero(point.size());
  if (curvature != Curvature::kNone) local.information = Arrow(terms.layout());
  RowValues values;
  bool possible = true;
  for_each_chunk([&](Index first, Index size) {
    possible =
        possible && evaluate_rows(first, terms.predictors(first, size, point), curvature, values);
    if (!possible) return;
    const auto own = weights.segment(first, size);
    local.value -= own.dot(values.value);
    values.score.array().colwise() *= -own.array();
    terms.add_scores(first, values.score, local.gradient);
    if (curvature == Curvature::kNone) return;
    values.curvature.array().colwise() *= own.array();
    terms.add_products(first, values.curvature, local.information);
  });
  if (curvature != Curvature::kNone) mirror(local.information.corner);
  return possible && std::isfinite(local.value + local.gradient.sum());
}

bool Likelihood::is_determined(Arrow penalty) const {
  for_each_chunk([&](Index first, Index size) {
    MatrixXd used = MatrixXd::Zero(size, terms.pairs());
    for (int a = 0; a < terms.count(); ++a) {
      used.col(Terms::pair(a, a)) = weights.segment(first, size).cwiseSign();
    }
    terms.add_products(first, used, penalty);
  });
  return weights.sum() > 0 && ArrowFactor(penalty).definite();
}

Eigen::VectorXd least_squares(const Terms& terms, const Eigen::VectorXd& y, Arrow penalty) {
  terms.add_products(0, MatrixXd::Ones(y.size(), 1), penalty);
  Eigen::VectorXd products = Eigen::VectorXd::Zero(terms.layout().size());
  terms.add_scores(0, y, products);
  return ArrowFactor(penalty).solve(products);
}

}  // namespace sdist::smoothing
