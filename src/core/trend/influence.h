// What each row or cluster does to the fit of a working likelihood. One step of Newton's method
// leaves it out, which gives honest residuals and the scores of a jackknife.
#ifndef SDIST_CORE_TREND_INFLUENCE_H
#define SDIST_CORE_TREND_INFLUENCE_H

#include <cstddef>
#include <vector>

#include "core/trend/likelihood.h"

namespace sdist {

// A row stands for `count` observations, each of the given `weight`. Without clusters, each of
// those is a unit by itself. `stratum` is that of each cluster, with those that hold no row.
struct Units {
  std::vector<double> weight;
  std::vector<double> count;
  std::vector<std::size_t> cluster;
  std::vector<std::size_t> stratum;
};

struct Influence {
  // A row for each row: its first three predictors, had its unit been left out.
  Eigen::MatrixXd predictors;
  Eigen::VectorXd log_likelihood;  // of each row, at those
  Eigen::MatrixXd variance;        // of the sum of the scores
};

// `inverse` is that of the penalised Hessian at `point`.
Influence influence(const TrendTerms& design, const std::vector<Response>& rows, const Units& units,
                    const Eigen::VectorXd& point, const Eigen::MatrixXd& inverse,
                    const Checkpoint& checkpoint);

}  // namespace sdist

#endif
