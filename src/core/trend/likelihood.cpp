#include "core/trend/likelihood.h"

#include <algorithm>
#include <cmath>

namespace sdist {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using smoothing::Curvature;
using smoothing::RowValues;
using smoothing::Terms;

// Those that the trend lacks are 0.
Gradient predictors_at(const MatrixXd& predictors, Index row) {
  Gradient result = Gradient::Zero();
  for (Index a = 0; a < predictors.cols(); ++a) result[a] = predictors(row, a);
  return result;
}

}  // namespace

bool FamilyRows::evaluate(Index first, const MatrixXd& predictors, const double* weights,
                          Curvature curvature, RowValues& result) {
  used_.clear();
  rows_.clear();
  predictors_.clear();
  for (Index i = 0; i < predictors.rows(); ++i) {
    if (weights[i] == 0) continue;
    used_.push_back(i);
    rows_.push_back(response_at(responses_, first + i));
    predictors_.push_back(predictors_at(predictors, i));
  }
  if (used_.empty()) return true;
  if (!row_terms_.evaluate(rows_, predictors_, values_)) return false;
  for (std::size_t i = 0; i < used_.size(); ++i) {
    result.value[used_[i]] = values_[i].value;
    result.score.row(used_[i]) = values_[i].score.head(predictors.cols());
  }
  for (int b = 0; b < terms_.count() && curvature != Curvature::kNone; ++b) {
    if (!terms_.is_empty(b)) add_curvature(b, curvature, result);
  }
  return true;
}

// A row depends on its own predictors alone, so one pass for each gives the curvature of them all.
void FamilyRows::add_curvature(int b, Curvature curvature, RowValues& result) {
  const bool observed = curvature == Curvature::kObserved;
  // A row right at an end of its support has no room for a difference.
  if (observed && !row_terms_.evaluate_nudged(rows_, predictors_, b, nudged_)) {
    result.curvature.col(Terms::pair(b, b)).fill(kNaN);
    return;
  }
  for (int a = b; a < terms_.count(); ++a) {
    for (std::size_t i = 0; i < used_.size(); ++i) {
      const Gradient& score = values_[i].score;
      result.curvature(used_[i], Terms::pair(a, b)) =
          observed ? (score[a] - nudged_[i].score[a]) / RowTerms::kNudge : score[a] * score[b];
    }
  }
}

double corrected_freedom(const Terms& terms, const VectorXd& freedom) {
  constexpr double kManyRows = 5000;
  constexpr double kManyRowsEach = 100;
  double sum = 0;
  for (Index j = 0; j < freedom.size(); ++j) sum += terms.owner(j) == kLocation ? freedom[j] : 0;
  const bool many = static_cast<double>(terms.rows()) > std::max(kManyRows, kManyRowsEach * sum);
  return many ? 0 : std::max(sum, 0.0);
}

VectorXd scale_correction(const smoothing::Likelihood& likelihood, const smoothing::SmoothFit& fit,
                          const smoothing::Arrow& covariance) {
  const Terms& terms = likelihood.terms;
  const double freedom = corrected_freedom(terms, fit.freedom);
  if (freedom == 0) return {};
  VectorXd leverages = likelihood.weights;
  likelihood.for_each_chunk([&](Index first, Index size) {
    const VectorXd variances = terms.covariances(first, size, kLocation, kLocation, covariance);
    const MatrixXd predictors = terms.predictors(first, size, fit.mode.point);
    for (Index i = 0; i < size; ++i) {
      leverages[first + i] *= variances[i] * std::exp(-2 * predictors(i, kScale));
    }
  });
  MatrixXd scores = MatrixXd::Zero(terms.rows(), terms.count());
  scores.col(kScale) = -(leverages * (freedom / leverages.sum())).cwiseMin(likelihood.weights);
  VectorXd result = VectorXd::Zero(fit.freedom.size());
  terms.add_scores(0, scores, result);
  return result;
}

}  // namespace sdist
