// The likelihoods of counts, of ordered levels, and of rows that may lie on point masses.
#ifndef SDIST_CORE_TREND_RESPONSES_H
#define SDIST_CORE_TREND_RESPONSES_H

#include <cstdint>

#include "core/trend/kind.h"
#include "core/trend/working.h"

namespace sdist {

// The columns of `Responses` that follow the fields of a `Response`.
enum Column : std::uint8_t {
  kOffset = 3,
  // For levels, whether the predictor of the even cuts has the row's upper one. For the other
  // kinds, whether the row may lie on no mass.
  kFlag,
  // Two for each mass: whether the row may lie on it, and whether it lies above the row's entry.
  kMassFlags
};

inline constexpr int kMostJointMasses = 2;

// The predictors are these.
//   errors   those of the `working` law, and then one for each of the `masses`
//   counts   the log of the mean; perhaps that of the dispersion, and its power, as
//   `log_inverse_size()`
//            has them; and then one for each mass
//   levels   the location; and with over two levels the log of the scale, the row's odd cut and its
//            even one, which are added to its two ends
// That of a mass is its log odds among the rows that the earlier ones leave.
struct ResponseLaw {
  Kind kind = Kind::kErrors;
  Working working;
  int masses = 0;
  // The first mass is then the chance of no event in a Poisson process, and its predictor is the
  // log of the rate. The location gives the mean of all rows, so that of the others makes up for
  // it.
  bool exposed = false;
  // Where the predictors of the dispersion and of its power are 0, and the log of the typical mean.
  double log_dispersion = 0;
  double power = 0;
  double log_typical = 0;
  // Null, or for each row what the doubt of its location adds to the square of its scale. For
  // counts it is the variance of the log of the mean.
  const double* doubts = nullptr;
};

class ResponseRows final : public smoothing::RowLikelihood {
 public:
  ResponseRows(const Responses& responses, const ResponseLaw& law)
      : responses_(responses), law_(law) {}

  bool evaluate(Eigen::Index first, const Eigen::MatrixXd& predictors, const double* weights,
                smoothing::Curvature curvature, smoothing::RowValues& result) override;

 private:
  Responses responses_;
  ResponseLaw law_;
};

}  // namespace sdist

#endif
