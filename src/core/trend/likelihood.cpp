#include "core/trend/likelihood.h"

#include <algorithm>

#include "core/coordinates/coordinates.h"
#include "core/numerics/cholesky.h"
#include "core/objectives/accumulator.h"

namespace sdist {
namespace {

constexpr Eigen::Index kChunkRows = 2048;

}  // namespace

TrendLikelihood::TrendLikelihood(const TrendTerms& design, const std::vector<Response>& rows,
                                 const double* weights, const Checkpoint& checkpoint)
    : design_(design),
      checkpoint_(checkpoint),
      row_terms_(design.fixed, design.one_shape, design.prior, design.working) {
  std::vector<Eigen::Index> used;
  for (Eigen::Index i = 0; i < design.terms.rows(); ++i) {
    if (weights[i] > 0) used.push_back(i);
    total_ += weights[i];
  }
  for (auto first = used.begin(); first != used.end();) {
    const Eigen::Index size = std::min(kChunkRows, used.end() - first);
    Chunk& chunk = chunks_.emplace_back();
    chunk.terms.resize(size, design.terms.cols());
    chunk.weights.resize(size);
    for (Eigen::Index j = 0; j < design.terms.cols(); ++j) {
      for (Eigen::Index i = 0; i < size; ++i) chunk.terms(i, j) = design.terms(first[i], j);
    }
    for (Eigen::Index i = 0; i < size; ++i) {
      chunk.weights[i] = weights[first[i]];
      chunk.rows.push_back(rows[first[i]]);
    }
    first += size;
  }
}

// Adds the block of the lower triangle for the predictors a and b, where b is not after a.
template <typename Curvature>
void TrendLikelihood::add_block(const Chunk& chunk, int a, int b, const Curvature& curvature,
                                Eigen::MatrixXd& hessian) const {
  if (design_.size(a) == 0 || design_.size(b) == 0) return;
  Eigen::VectorXd weights = chunk.weights;
  for (Eigen::Index i = 0; i < weights.size(); ++i) weights[i] *= curvature(i);
  add_products(chunk, a, b, weights, hessian);
}

void TrendLikelihood::add_products(const Chunk& chunk, int a, int b, const Eigen::VectorXd& weights,
                                   Eigen::MatrixXd& hessian) const {
  for (Eigen::Index j = design_.first.at(b); j < design_.first.at(b + 1); ++j) {
    const Eigen::VectorXd weighted = weights.cwiseProduct(chunk.terms.col(j));
    for (Eigen::Index i = std::max(j, design_.first.at(a)); i < design_.first.at(a + 1); ++i) {
      hessian(i, j) += weighted.dot(chunk.terms.col(i));
    }
  }
}

// A row depends on its own predictors alone, so one pass for each gives the curvature of them all.
bool TrendLikelihood::add_observed(const Chunk& chunk, Eigen::MatrixXd& hessian) {
  for (int b = 0; b < kCoordinates; ++b) {
    if (design_.size(b) == 0) continue;
    if (!row_terms_.evaluate_nudged(chunk.rows, predictors_, b, nudged_)) return false;
    for (int a = b; a < kCoordinates; ++a) {
      add_block(
          chunk, a, b,
          [&](Eigen::Index i) {
            return (terms_[i].score[a] - nudged_[i].score[a]) / RowTerms::kNudge;
          },
          hessian);
    }
  }
  return true;
}

bool TrendLikelihood::add_chunk(const Chunk& chunk, const Vector& point, bool observed,
                                Quadratic<Eigen::Dynamic>& local) {
  checkpoint_();
  const Eigen::Index size = chunk.weights.size();
  predictors_.resize(size);
  Eigen::VectorXd column(size);
  for (int a = 0; a < kCoordinates; ++a) {
    column.setZero();
    for (Eigen::Index j = design_.first.at(a); j < design_.first.at(a + 1); ++j)
      column += point[j] * chunk.terms.col(j);
    for (Eigen::Index i = 0; i < size; ++i) predictors_[i][a] = column[i];
  }
  if (!row_terms_.evaluate(chunk.rows, predictors_, terms_)) return false;
  for (Eigen::Index i = 0; i < size; ++i) local.value -= chunk.weights[i] * terms_[i].value;
  for (int a = 0; a < kCoordinates; ++a) {
    for (Eigen::Index i = 0; i < size; ++i) column[i] = chunk.weights[i] * terms_[i].score[a];
    for (Eigen::Index j = design_.first.at(a); j < design_.first.at(a + 1); ++j)
      local.gradient[j] -= column.dot(chunk.terms.col(j));
    for (int b = 0; b <= a && !observed; ++b) {
      add_block(
          chunk, a, b, [&](Eigen::Index i) { return terms_[i].score[a] * terms_[i].score[b]; },
          local.hessian);
    }
  }
  // A row right at an end has no room for a difference. The NaN calls for the outer products.
  if (observed && !add_observed(chunk, local.hessian)) local.hessian(0, 0) = kNaN;
  return true;
}

// The observed curvature serves where it is positive, and the outer product of scores elsewhere.
bool TrendLikelihood::evaluate(Vector& point, Quadratic<Eigen::Dynamic>& local) {
  for (const bool observed : {true, false}) {
    local.reset(point.size());
    local.scale = log_sum_scale(total_);
    for (const Chunk& chunk : chunks_) {
      if (!add_chunk(chunk, point, observed, local)) return false;
    }
    for (Eigen::Index j = 0; j < point.size(); ++j) {
      for (Eigen::Index i = 0; i < j; ++i) local.hessian(i, j) = local.hessian(j, i);
    }
    local.hessian += design_.penalty;
    if (local.finite() && Cholesky(local.hessian).exists()) break;
  }
  const Vector pull = design_.penalty.lazyProduct(point);
  local.value += point.dot(pull) / 2;
  local.gradient += pull;
  if (design_.correction.size() > 0) {
    local.value += point.dot(design_.correction);
    local.gradient += design_.correction;
  }
  evaluated_ = {point, local.hessian};
  return true;
}

bool TrendLikelihood::is_determined() const {
  constexpr double kLeastPivot = 1e-5;
  Eigen::MatrixXd squares = design_.penalty;
  Eigen::Index rows = 0;
  for (const Chunk& chunk : chunks_) {
    rows += chunk.weights.size();
    for (int a = 0; a < kCoordinates; ++a)
      add_block(
          chunk, a, a, [](Eigen::Index) { return 1.0; }, squares);
  }
  const Cholesky factor(squares);
  return rows > 0 && factor.exists() && factor.root().diagonal().minCoeff() > kLeastPivot;
}

Box<Eigen::Dynamic> TrendLikelihood::steps(const Vector& point) const {
  Vector longest = Vector::Constant(point.size(), kLongestStep);
  // A working likelihood has no end of a support to step over.
  if (design_.working) longest.head(design_.size(0)) += point.head(design_.size(0)).cwiseAbs();
  return {-longest, longest};
}

bool TrendLikelihood::accept(double value) {
  accepted_ = evaluated_;
  value_ = value;
  return true;
}

}  // namespace sdist
