// The coefficients of linear predictors, by the family's likelihood or by a working one.
#ifndef SDIST_CORE_TREND_TREND_H
#define SDIST_CORE_TREND_TREND_H

#include "core/search/estimator.h"
#include "core/trend/likelihood.h"

namespace sdist {

struct TrendEstimate {
  Eigen::VectorXd coefficients;
  Eigen::MatrixXd hessian;  // with the penalty
  double value;
  Status status;
};

// One descent from `start`, until less than `tolerance` is to be gained for each thousand rows.
// Weights are frequencies; a design that loses its rank without the rows of weight 0 has too few
// values.
TrendEstimate fit_trend(const TrendTerms& design, const std::vector<Response>& rows,
                        const double* weights, const Eigen::VectorXd& start, double tolerance,
                        const Checkpoint& checkpoint);

}  // namespace sdist

#endif
