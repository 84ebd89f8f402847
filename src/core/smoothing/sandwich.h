// The jackknife of a penalised likelihood, and the sandwich covariance that it gives. One step of
// Newton's method leaves out each observation or each cluster.
#ifndef SDIST_CORE_SMOOTHING_SANDWICH_H
#define SDIST_CORE_SMOOTHING_SANDWICH_H

#include <vector>

#include "core/smoothing/descent.h"

namespace sdist::smoothing {

// What is left out in turn. A row stands for `count` observations, which share its weight. Without
// clusters, each of those is left out by itself. `stratum` is that of each cluster, with those that
// hold no row.
struct Deletions {
  Eigen::VectorXd count;
  std::vector<Eigen::Index> cluster;
  std::vector<Eigen::Index> stratum;
};

// It refers to its arguments.
class Jackknife {
 public:
  Jackknife(const Likelihood& likelihood, const Deletions& deletions, const Mode& mode,
            const Arrow& penalty);

  // Takes each deletion all the way to its mode, where the other rows determine one. That changes
  // only the first predictor, by no more than `reach`, and costs a descent for each.
  void refit(Descent descent, const Penalty& penalty, const Mode& mode, double reach);

  // Those of each row, had it been left out; and its log-likelihood there.
  const Eigen::MatrixXd& predictors() const { return predictors_; }
  Eigen::VectorXd log_likelihoods() const;
  // Of the sum of the scores. Totals of clusters are centred within their strata.
  Eigen::MatrixXd variance() const;
  // Those of each row in the coefficients, for a variance that is worked out elsewhere.
  Eigen::MatrixXd scores() const;

 private:
  void leave_rows(const Arrow& covariance);
  void leave_clusters(const ArrowFactor& factor, const Arrow& covariance);
  // Moves the rows of one deletion, by their `shifts` after one step.
  void leave(const Eigen::Index* first, const Eigen::Index* end, const Eigen::MatrixXd& shifts);
  // Calls `visit` with some clusters at a time, and a row for each with the total of its scores.
  template <typename Visit>
  void for_each_total(const Visit& visit) const;

  const Likelihood& likelihood_;
  const Deletions& deletions_;
  Eigen::MatrixXd predictors_;
  // Both are weighted as they are deleted. The scores are lengthened with the step.
  Eigen::MatrixXd scores_;
  Eigen::MatrixXd curvatures_;
  std::vector<std::vector<Eigen::Index>> members_;  // of each cluster
};

// The covariance of the coefficients under a `penalty`, which counts in it as an allowance for
// bias. The scores have the given `variance`. The mode was found under the penalty `fitted`, and
// the square of the step from one to the other is added.
Eigen::MatrixXd sandwich(const Mode& mode, Eigen::MatrixXd variance, const Arrow& penalty,
                         const Arrow& fitted);

}  // namespace sdist::smoothing

#endif
