// A log-likelihood that is a weighted sum over rows, each of which depends on its own predictors.
#ifndef SDIST_CORE_SMOOTHING_LIKELIHOOD_H
#define SDIST_CORE_SMOOTHING_LIKELIHOOD_H

#include <algorithm>

#include "core/numerics/cancellation.h"
#include "core/smoothing/terms.h"

namespace sdist::smoothing {

// `kPositive` is any stand-in that is positive semidefinite in each row.
enum class Curvature { kNone, kObserved, kPositive };

// With a row for each row, and the columns that `Terms` takes.
struct RowValues {
  Eigen::VectorXd value;
  Eigen::MatrixXd score;
  Eigen::MatrixXd curvature;  // minus the second derivatives
};

// What a kind of response supplies.
class RowLikelihood {
 public:
  virtual ~RowLikelihood() = default;
  // For the rows from `first` on. `result` comes filled with zeros, which a row of weight 0 keeps.
  // False if some other row is impossible. A curvature that cannot be had is NaN.
  virtual bool evaluate(Eigen::Index first, const Eigen::MatrixXd& predictors,
                        const double* weights, Curvature curvature, RowValues& result) = 0;
};

// The negative log-likelihood near a point.
struct Local {
  double value = 0;
  Eigen::VectorXd gradient;
  Arrow information;  // left as it was by an evaluation without curvature
};

// It refers to all that it is given.
struct Likelihood {
  // Some thousands of rows at a time stay in the cache, and repay what a row likelihood sets up.
  static constexpr Eigen::Index kChunk = 2048;

  template <typename Visit>
  void for_each_chunk(const Visit& visit) const {
    for (Eigen::Index first = 0; first < terms.rows(); first += kChunk) {
      checkpoint();
      visit(first, std::min(kChunk, terms.rows() - first));
    }
  }

  // Not weighted.
  bool evaluate_rows(Eigen::Index first, const Eigen::MatrixXd& predictors, Curvature curvature,
                     RowValues& result) const;
  bool evaluate(const Eigen::VectorXd& point, Curvature curvature, Local& local) const;

  // The change in value against which tolerances are measured: 1, and 1 for each thousand rows.
  double scale() const { return 1 + 1e-3 * weights.sum(); }
  // Whether the rows that have weight, with the penalty, can tell all the terms apart.
  bool is_determined(Arrow penalty) const;

  const Terms& terms;
  RowLikelihood& rows;
  Eigen::Map<const Eigen::VectorXd> weights;
  const Checkpoint& checkpoint;
};

// The coefficients of a single predictor that fit `y` with the least penalised sum of squares.
Eigen::VectorXd least_squares(const Terms& terms, const Eigen::VectorXd& y, Arrow penalty);

}  // namespace sdist::smoothing

#endif
