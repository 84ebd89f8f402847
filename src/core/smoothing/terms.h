// The design of a model with several linear predictors, and the sums over its rows.
#ifndef SDIST_CORE_SMOOTHING_TERMS_H
#define SDIST_CORE_SMOOTHING_TERMS_H

#include <vector>

#include "core/smoothing/arrow.h"

namespace sdist::smoothing {

// Views of the caller's memory. Each column should have a mean square of about 1.
struct PredictorTerms {
  Eigen::Map<const Eigen::MatrixXd> dense;
  const double* grouped = nullptr;  // if there is such a term, each row's value in its own group
};

// The functions work on the rows from `first` on. Their matrices have a row for each of those, and
// a column for each predictor, or for each `pair()` of predictors.
class Terms {
 public:
  // `group` has that of each row, from 0, and may be null if there are no `groups`.
  Terms(std::vector<PredictorTerms> predictors, const int* group, Eigen::Index groups);

  const Layout& layout() const { return layout_; }
  Eigen::Index rows() const { return predictors_[0].dense.rows(); }
  int count() const { return static_cast<int>(predictors_.size()); }
  int pairs() const { return pair(count(), 0); }
  static int pair(int a, int b) { return a < b ? b * (b + 1) / 2 + a : a * (a + 1) / 2 + b; }
  // The predictor that a coefficient belongs to.
  int owner(Eigen::Index coefficient) const { return owner_[coefficient]; }
  bool is_empty(int a) const { return width(a) == 0 && !is_grouped(a); }

  Eigen::MatrixXd predictors(Eigen::Index first, Eigen::Index size,
                             const Eigen::VectorXd& point) const;
  // Adds the terms of each row, times its `scores`.
  void add_scores(Eigen::Index first, const Eigen::MatrixXd& scores, Eigen::VectorXd& sum) const;
  // Adds their outer products, to the lower triangle of the corner.
  void add_products(Eigen::Index first, const Eigen::MatrixXd& weights, Arrow& sum) const;
  // That of each row's predictors a and b, where b is not after a.
  Eigen::VectorXd covariances(Eigen::Index first, Eigen::Index size, int a, int b,
                              const Arrow& covariance) const;

  // Calls `visit` with each coefficient that a row has, its predictor and the row's term.
  template <typename Visit>
  void for_each_term(Eigen::Index row, const Visit& visit) const {
    for (int a = 0; a < count(); ++a) {
      for (Eigen::Index j = 0; j < width(a); ++j) {
        visit(first_[a] + j, a, predictors_[a].dense(row, j));
      }
      if (is_grouped(a)) visit(layout_.dense + sparse(a, row), a, predictors_[a].grouped[row]);
    }
  }

 private:
  Eigen::Index width(int a) const { return predictors_[a].dense.cols(); }
  bool is_grouped(int a) const { return predictors_[a].grouped != nullptr; }
  // The place of a row's coefficient among the sparse ones.
  Eigen::Index sparse(int a, Eigen::Index row) const {
    return term_[a] * layout_.groups + group_[row];
  }
  void add_grouped(Eigen::Index first, const double* weights, Eigen::Index size, int a, int b,
                   Arrow& sum) const;
  void add_bordered(Eigen::Index first, int a, int b, const Arrow& covariance,
                    Eigen::VectorXd& sum) const;

  std::vector<PredictorTerms> predictors_;
  const int* group_;
  Layout layout_;
  std::vector<Eigen::Index> first_;  // each predictor's first dense coefficient
  std::vector<Eigen::Index> term_;   // the number of its grouped term
  std::vector<int> owner_;
};

}  // namespace sdist::smoothing

#endif
