#include "core/smoothing/sandwich.h"

#include <algorithm>
#include <cmath>

#include "core/numerics/constants.h"
#include "core/numerics/product.h"

namespace sdist::smoothing {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// One step is trusted up to this leverage, and this far in any predictor but the first.
constexpr double kMostLeverage = 0.8;
constexpr double kLongestShift = 0.5;

}  // namespace

Jackknife::Jackknife(const Likelihood& likelihood, const Deletions& deletions, const Mode& mode,
                     const Arrow& penalty)
    : likelihood_(likelihood), deletions_(deletions), members_(deletions.stratum.size()) {
  const Terms& terms = likelihood.terms;
  predictors_.resize(terms.rows(), terms.count());
  scores_.resize(terms.rows(), terms.count());
  curvatures_.resize(terms.rows(), terms.pairs());
  RowValues values;
  likelihood.for_each_chunk([&](Index first, Index size) {
    const MatrixXd own = terms.predictors(first, size, mode.point);
    likelihood.evaluate_rows(first, own, Curvature::kObserved, values);
    Eigen::ArrayXd weights = likelihood.weights.segment(first, size);
    if (members_.empty()) weights /= deletions.count.segment(first, size).array();
    predictors_.middleRows(first, size) = own;
    scores_.middleRows(first, size) = values.score.array().colwise() * weights;
    curvatures_.middleRows(first, size) = values.curvature.array().colwise() * weights;
  });
  const ArrowFactor factor(mode.information + penalty);
  if (members_.empty()) {
    leave_rows(factor.inverse());
    return;
  }
  for (Index row = 0; row < terms.rows(); ++row) members_[deletions.cluster[row]].push_back(row);
  leave_clusters(factor, factor.inverse());
}

// Along the direction of the step, the curvature that the rows take with them lengthens it.
void Jackknife::leave(const Index* first, const Index* end, const MatrixXd& shifts) {
  const int count = likelihood_.terms.count();
  double whole = 0;
  double taken = 0;
  for (const Index* row = first; row != end; ++row) {
    for (int a = 0; a < count; ++a) {
      const double shift = shifts(row - first, a);
      whole -= shift * scores_(*row, a);
      for (int b = 0; b < count; ++b) {
        taken += shift * curvatures_(*row, Terms::pair(a, b)) * shifts(row - first, b);
      }
    }
  }
  const double leverage = taken > 0 ? taken / std::max(whole, kSmallestNormal) : 0;
  const double factor = 1 / (1 - std::min(leverage, kMostLeverage));
  for (const Index* row = first; row != end; ++row) {
    for (int a = 0; a < count; ++a) {
      const double longest = a == 0 ? kInf : kLongestShift;
      predictors_(*row, a) += std::clamp(factor * shifts(row - first, a), -longest, longest);
      scores_(*row, a) *= factor;
    }
  }
}

void Jackknife::leave_rows(const Arrow& covariance) {
  const Terms& terms = likelihood_.terms;
  MatrixXd shift(1, terms.count());
  likelihood_.for_each_chunk([&](Index first, Index size) {
    MatrixXd shifts = MatrixXd::Zero(size, terms.count());
    for (int a = 0; a < terms.count(); ++a) {
      for (int b = 0; b <= a; ++b) {
        const VectorXd own = terms.covariances(first, size, a, b, covariance);
        shifts.col(a) -= own.cwiseProduct(scores_.col(b).segment(first, size));
        if (b < a) shifts.col(b) -= own.cwiseProduct(scores_.col(a).segment(first, size));
      }
    }
    for (Index row = first; row < first + size; ++row) {
      shift = shifts.row(row - first);
      leave(&row, &row + 1, shift);
    }
  });
}

template <typename Visit>
void Jackknife::for_each_total(const Visit& visit) const {
  constexpr Index kBatch = 96;
  const auto clusters = static_cast<Index>(members_.size());
  for (Index first = 0; first < clusters; first += kBatch) {
    likelihood_.checkpoint();
    MatrixXd totals =
        MatrixXd::Zero(std::min(kBatch, clusters - first), likelihood_.terms.layout().size());
    for (Index i = 0; i < totals.rows(); ++i) {
      for (const Index row : members_[first + i]) {
        likelihood_.terms.for_each_term(
            row, [&](Index j, int a, double term) { totals(i, j) += term * scores_(row, a); });
      }
    }
    visit(first, totals);
  }
}

void Jackknife::leave_clusters(const ArrowFactor& factor, const Arrow& covariance) {
  MatrixXd shifts;
  for_each_total([&](Index first, const MatrixXd& totals) {
    const MatrixXd steps = factor.solve_rows(totals, covariance);
    for (Index i = 0; i < totals.rows(); ++i) {
      const std::vector<Index>& rows = members_[first + i];
      shifts.setZero(static_cast<Index>(rows.size()), likelihood_.terms.count());
      for (Index k = 0; k < shifts.rows(); ++k) {
        likelihood_.terms.for_each_term(
            rows[k], [&](Index j, int a, double term) { shifts(k, a) -= term * steps(i, j); });
      }
      leave(rows.data(), rows.data() + rows.size(), shifts);
    }
  });
}

void Jackknife::refit(Descent descent, const Penalty& penalty, const Mode& mode, double reach) {
  constexpr double kTolerance = 1e-3;
  const Terms& terms = likelihood_.terms;
  std::vector<std::vector<Index>> all = members_;
  for (Index row = 0; members_.empty() && row < terms.rows(); ++row) all.push_back({row});
  for (const std::vector<Index>& rows : all) {
    VectorXd weights = likelihood_.weights;
    for (const Index row : rows)
      weights[row] *= members_.empty() ? 1 - 1 / deletions_.count[row] : 0;
    const Likelihood rest{
        terms, likelihood_.rows, {weights.data(), weights.size()}, likelihood_.checkpoint};
    if (!rest.is_determined(penalty.matrix)) continue;
    const Mode found = descent(rest, penalty, mode, kTolerance);
    if (found.outcome != Outcome::kConverged) continue;
    for (const Index row : rows) predictors_(row, 0) = terms.predictors(row, 1, found.point)(0, 0);
  }
  const Eigen::ArrayXd fitted = terms.predictors(0, terms.rows(), mode.point).col(0);
  predictors_.col(0) = predictors_.col(0).array().max(fitted - reach).min(fitted + reach);
}

VectorXd Jackknife::log_likelihoods() const {
  VectorXd result(predictors_.rows());
  RowValues values;
  likelihood_.for_each_chunk([&](Index first, Index size) {
    const MatrixXd own = predictors_.middleRows(first, size);
    if (!likelihood_.evaluate_rows(first, own, Curvature::kNone, values)) values.value.fill(-kInf);
    result.segment(first, size) = values.value;
  });
  return result;
}

MatrixXd Jackknife::scores() const {
  const Terms& terms = likelihood_.terms;
  MatrixXd result = MatrixXd::Zero(terms.rows(), terms.layout().size());
  for (Index row = 0; row < terms.rows(); ++row) {
    terms.for_each_term(
        row, [&](Index j, int a, double term) { result(row, j) = term * scores_(row, a); });
  }
  return result;
}

MatrixXd Jackknife::variance() const {
  const Terms& terms = likelihood_.terms;
  MatrixXd result = MatrixXd::Zero(terms.layout().size(), terms.layout().size());
  if (members_.empty()) {
    Arrow sum(terms.layout());
    likelihood_.for_each_chunk([&](Index first, Index size) {
      const auto own = scores_.middleRows(first, size).array();
      MatrixXd products(size, terms.pairs());
      for (int a = 0; a < terms.count(); ++a) {
        for (int b = 0; b <= a; ++b) {
          products.col(Terms::pair(a, b)) =
              own.col(a) * own.col(b) * deletions_.count.segment(first, size).array();
        }
      }
      terms.add_products(first, products, sum);
    });
    mirror(sum.corner);
    sum.add_to(result);
    return result;
  }
  const std::vector<Index>& stratum = deletions_.stratum;
  VectorXd sizes = VectorXd::Zero(*std::max_element(stratum.begin(), stratum.end()) + 1);
  for (const Index own : stratum) ++sizes[own];
  const VectorXd shares = (sizes.array() - 1).max(1).inverse();
  MatrixXd sums = MatrixXd::Zero(sizes.size(), result.rows());
  for_each_total([&](Index first, const MatrixXd& totals) {
    VectorXd weights(totals.rows());
    for (Index i = 0; i < totals.rows(); ++i) {
      const Index own = stratum[first + i];
      weights[i] = sizes[own] * shares[own];
      sums.row(own) += totals.row(i);
    }
    add_product(result, totals.transpose(), totals, {1, weights.data(), true});
  });
  add_product(result, sums.transpose(), sums, {-1, shares.data(), true});
  mirror(result);
  return result;
}

MatrixXd sandwich(const Mode& mode, MatrixXd variance, const Arrow& penalty, const Arrow& fitted) {
  const ArrowFactor factor(mode.information + penalty);
  const Arrow inverse = factor.inverse();
  penalty.add_to(variance);
  variance = factor.solve_rows(variance, inverse);
  variance.transposeInPlace();
  variance = factor.solve_rows(variance, inverse);
  const VectorXd step = factor.solve(penalty * mode.point - fitted * mode.point);
  add_product(variance, step, step.transpose());
  return variance;
}

}  // namespace sdist::smoothing
