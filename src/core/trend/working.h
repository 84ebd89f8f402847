// Likelihoods that serve to find coefficients, and need not be the law of the errors.
#ifndef SDIST_CORE_TREND_WORKING_H
#define SDIST_CORE_TREND_WORKING_H

#include <cmath>

#include "core/numerics/constants.h"
#include "core/trend/likelihood.h"

namespace sdist {

// A logistic law whose predictors are the location, the log of the scale and a `Skew`, or the first
// of those. With one, and with rows that lie above 0 or below it, it is logistic regression.
struct Working {
  // Its tails turn into this power. No row then has more than this many times the usual say in the
  // scale, however far out it lies.
  double tail = kInf;
  // The scale bends to stay above this, where rows that are fitted exactly would take it to 0.
  double least_scale = 0;

  // For a row whose location is in `doubt`, which adds to the square of its scale.
  Working with_doubt(double doubt) const {
    return {tail, doubt > 0 ? std::sqrt(least_scale * least_scale + doubt) : least_scale};
  }
};

// A stand-in for the curvature, which is diagonal and no less than the square of the score.
void keep_positive(smoothing::RowValues& values);

class WorkingRows final : public smoothing::RowLikelihood {
 public:
  // `doubts` has one for each row, or is null.
  WorkingRows(const Responses& responses, const Working& working, const double* doubts)
      : responses_(responses), working_(working), doubts_(doubts) {}

  bool evaluate(Eigen::Index first, const Eigen::MatrixXd& predictors, const double* weights,
                smoothing::Curvature curvature, smoothing::RowValues& result) override;

 private:
  Responses responses_;
  Working working_;
  const double* doubts_;
};

}  // namespace sdist

#endif
