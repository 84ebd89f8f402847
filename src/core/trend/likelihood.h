// The penalised negative log-likelihood of a trend, as a problem for the smooth solver.
#ifndef SDIST_CORE_TREND_LIKELIHOOD_H
#define SDIST_CORE_TREND_LIKELIHOOD_H

#include <array>
#include <vector>

#include "core/numerics/cancellation.h"
#include "core/solvers/problem.h"
#include "core/trend/rows.h"

namespace sdist {

struct TrendTerms {
  // The terms of all predictors side by side, with one row for each observation. They should be
  // close to orthogonal, with a mean square of 1. This is a view of the caller's memory.
  Eigen::Map<const Eigen::MatrixXd> terms;
  std::array<Eigen::Index, kCoordinates + 1> first;  // each predictor's first column, and the end
  Eigen::MatrixXd penalty;     // half its quadratic form in the coefficients is added
  Eigen::VectorXd correction;  // and so is its product with them, unless it is empty
  Fixed fixed;
  bool one_shape;  // whether the shape is the same in all rows
  ShapePrior prior;
  std::optional<Working> working = std::nullopt;

  Eigen::Index size(int part) const { return first.at(part + 1) - first.at(part); }
};

class TrendLikelihood final : public Problem<Eigen::Dynamic, Quadratic<Eigen::Dynamic>> {
 public:
  // The arguments must outlive the object. Rows of weight 0 are passed over.
  TrendLikelihood(const TrendTerms& design, const std::vector<Response>& rows,
                  const double* weights, const Checkpoint& checkpoint);

  bool evaluate(Vector& point, Quadratic<Eigen::Dynamic>& local) override;
  Box<Eigen::Dynamic> steps(const Vector& point) const override;
  bool accept(double value) override;

  // Whether the rows that have weight can tell all the terms apart.
  bool is_determined() const;

  // At the last point accepted. The value is infinite if there was none.
  const Vector& point() const { return accepted_.point; }
  const Eigen::MatrixXd& hessian() const { return accepted_.hessian; }
  double value() const { return value_; }

 private:
  struct Visit {
    Vector point;
    Eigen::MatrixXd hessian;
  };

  // Some thousands of rows at a time stay in the cache, and repay the cost of their grids.
  struct Chunk {
    Eigen::MatrixXd terms;
    Eigen::VectorXd weights;
    std::vector<Response> rows;
  };

  bool add_chunk(const Chunk& chunk, const Vector& point, bool observed,
                 Quadratic<Eigen::Dynamic>& local);
  bool add_observed(const Chunk& chunk, Eigen::MatrixXd& hessian);
  template <typename Curvature>
  void add_block(const Chunk& chunk, int a, int b, const Curvature& curvature,
                 Eigen::MatrixXd& hessian) const;
  void add_products(const Chunk& chunk, int a, int b, const Eigen::VectorXd& weights,
                    Eigen::MatrixXd& hessian) const;

  const TrendTerms& design_;
  const Checkpoint& checkpoint_;
  std::vector<Chunk> chunks_;
  double total_ = 0;
  RowTerms row_terms_;
  std::vector<Gradient> predictors_;
  std::vector<LogTerm> terms_;
  std::vector<LogTerm> nudged_;
  Visit evaluated_;
  Visit accepted_;
  double value_ = kInf;
};

}  // namespace sdist

#endif
