// The family's likelihood of the rows of a trend, as the smoother takes it, and the correction of
// the scale that any likelihood with a location gets.
#ifndef SDIST_CORE_TREND_LIKELIHOOD_H
#define SDIST_CORE_TREND_LIKELIHOOD_H

#include <utility>
#include <vector>

#include "core/smoothing/smoothness.h"
#include "core/trend/rows.h"

namespace sdist {

// A row for each row, with the fields of its `Response` in the columns.
using Responses = Eigen::Map<const Eigen::MatrixXd>;

inline Response response_at(const Responses& responses, Eigen::Index row) {
  return {responses(row, 0), responses(row, 1), responses(row, 2)};
}

// Its stand-in for the curvature is the outer product of the scores.
class FamilyRows final : public smoothing::RowLikelihood {
 public:
  // `terms` says which predictors have none, and must outlive the object.
  FamilyRows(const Responses& responses, const smoothing::Terms& terms, RowTerms row_terms)
      : responses_(responses), terms_(terms), row_terms_(std::move(row_terms)) {}

  bool evaluate(Eigen::Index first, const Eigen::MatrixXd& predictors, const double* weights,
                smoothing::Curvature curvature, smoothing::RowValues& result) override;

 private:
  void add_curvature(int b, smoothing::Curvature curvature, smoothing::RowValues& result);

  Responses responses_;
  const smoothing::Terms& terms_;
  RowTerms row_terms_;
  // For the rows that have weight.
  std::vector<Eigen::Index> used_;
  std::vector<Response> rows_;
  std::vector<Gradient> predictors_;
  std::vector<LogTerm> values_;
  std::vector<LogTerm> nudged_;
};

// A row that the curve of the location bends towards says too little of the spread there. As in
// REML, its leverage on the location is taken off its say in the scale. This is a `Corrector`.
Eigen::VectorXd scale_correction(const smoothing::Likelihood& likelihood,
                                 const smoothing::SmoothFit& fit,
                                 const smoothing::Arrow& covariance);

// The degrees of freedom of a location, or 0 where there are so many rows that they do not matter.
double corrected_freedom(const smoothing::Terms& terms, const Eigen::VectorXd& freedom);

}  // namespace sdist

#endif
