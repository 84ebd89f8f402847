// Draws of the laws of a trend. One draw of its errors and its coefficients serves every row, so
// the draws of different rows and mixtures belong together.
#ifndef SDIST_CORE_TREND_DRAWN_H
#define SDIST_CORE_TREND_DRAWN_H

#include <cstddef>
#include <vector>

#include <Eigen/Core>

#include "core/draws/limits.h"
#include "core/trend/laws.h"

namespace sdist {

// How the predictors of some rows vary: each by its `slopes` times the deviations of a draw.
struct Varying {
  Eigen::MatrixXd predictors;           // a column for each row
  std::vector<Eigen::MatrixXd> slopes;  // for each predictor, with a column for each row
};

class TrendDraws {
 public:
  // For each predictor, `deviations` has those of its coefficients, with a row for each draw.
  TrendDraws(RowLaws laws, const Draws& errors, std::vector<Eigen::MatrixXd> deviations);

  std::size_t count() const { return errors_.size(); }

  // The results refer to this object. That of a mixture also refers to `weights`, `exact` and
  // `checkpoint`.
  Draws of_row(const Varying& rows, Eigen::Index row) const;
  // `rows` stand roughly for those whose fitted mixture is `exact`, and `errors` are the fitted.
  // `weights` has a column for that mixture, and then one for each draw.
  Draws of_mixture(const Varying& rows, const Eigen::MatrixXd& weights, const Law& errors,
                   const Law& exact, const Checkpoint& checkpoint) const;

  // As `answer`, for each row from `first` up to but not including `end`.
  std::vector<double> answer_rows(const Varying& rows, Eigen::Index first, Eigen::Index end,
                                  const std::vector<Question>& questions,
                                  const std::vector<double>& tails,
                                  const Checkpoint& checkpoint) const;

  // Replaces the `levels` of the rows from `first` up to `end` by their quantiles in one draw.
  void invert(const Varying& rows, Eigen::Index first, Eigen::Index end, std::size_t draw,
              double* levels) const;

 private:
  // Half of the draws are not bent, since the data cannot rule out what the formula would give.
  const RowLaws& laws_of(std::size_t draw) const { return draw / 2 % 2 == 0 ? laws_ : straight_; }
  // One predictor of one row in one draw.
  double predictor(const Varying& rows, Eigen::Index row, std::size_t draw, Eigen::Index a) const;
  // The level in its base of what a drawn row has at the level p.
  double untilted(const Varying& rows, Eigen::Index row, std::size_t draw, double p) const;
  // A row for each draw.
  Eigen::MatrixXd predictors(const Varying& rows, Eigen::Index row) const;
  void add_centiles(const Eigen::MatrixXd& drawn, const Eigen::MatrixXd& places,
                    const std::vector<double>& tails, std::vector<double>& result) const;

  RowLaws laws_;
  RowLaws straight_;
  std::vector<Law> errors_;
  std::vector<Eigen::MatrixXd> deviations_;
};

}  // namespace sdist

#endif
