#include "core/draws/scatter.h"

#include <algorithm>
#include <cmath>

namespace sdist {

using Eigen::Index;
using Eigen::VectorXd;

// By the cube root of Wilson and Hilferty, with a bend that keeps it positive.
double gamma_like(double deviation, double variance) {
  constexpr double kBend = 0.15;
  constexpr double kMostVariance = 5;  // beyond which the cube root has no likeness to it
  if (variance > kMostVariance) deviation *= std::sqrt(kMostVariance / variance);
  double root = 1 - std::min(variance, kMostVariance) / 9 + deviation / 3;
  if (root < kBend) root = kBend * kBend / (2 * kBend - root);
  return root * root * root;
}

Scatter::Scatter(const Cells& cells, const Tilt& mode, double widening)
    : block_(cells.size(), 0), within_(cells.size()), spread_(cells.size(), cells.size() + 1) {
  const Index size = cells.size();
  std::vector<bool> starts(size + 1, false);
  for (Index i = 0; i < size; ++i) {
    if (cells.single[i] > 0) starts[i] = starts[i + 1] = true;
  }
  for (const Range& range : cells.ranges) starts[range.first] = starts[range.end] = true;
  for (Index i = 1; i < size; ++i) block_[i] = block_[i - 1] + (starts[i] ? 1 : 0);

  for (Index i = 0; i < size; ++i) {
    spread_.row(i).head(size) = mode.curvature.whiten(VectorXd(VectorXd::Unit(size, i)));
  }
  // The common level is made to vary as the total of Poisson counts would. That leaves the cells
  // nearly independent, so each can be scaled by its own sampling weights.
  for (Index j = 0; j < size; ++j) spread_.col(j).array() -= mode.probability.dot(spread_.col(j));
  spread_.col(size).setConstant(1 / std::sqrt(cells.total));
  spread_.array().colwise() *= widening * cells.dispersion.array().sqrt();

  const VectorXd sums = block_sums(mode.probability);
  for (Index i = 0; i < size; ++i) within_[i] = mode.probability[i] / sums[block_[i]];
  variance_ = VectorXd::Zero(sums.size());
  for (Index j = 0; j <= size; ++j) {
    variance_ += block_sums(within_.cwiseProduct(spread_.col(j))).cwiseAbs2();
  }
}

VectorXd Scatter::block_sums(const VectorXd& values) const {
  VectorXd sums = VectorXd::Zero(block_.back() + 1);
  for (Index i = 0; i < values.size(); ++i) sums[block_[i]] += values[i];
  return sums;
}

Scatter::Change Scatter::change(const VectorXd& normals) const {
  Change result{spread_ * normals, {}};
  result.blocks = block_sums(within_.cwiseProduct(result.cells));
  return result;
}

void Scatter::apply(const Change& change, double sign, VectorXd& probability) const {
  constexpr double kWildest = 12;  // keeps every cell a share that the log odds can show
  for (Index first = 0, end = 0; first < probability.size(); first = end) {
    const Index block = block_[first];
    while (end < probability.size() && block_[end] == block) ++end;
    const double factor = gamma_like(sign * change.blocks[block], variance_[block]);
    if (end - first == 1) {
      probability[first] *= factor;
      continue;
    }
    auto part = probability.segment(first, end - first).array();
    const double mass = part.sum() * factor;
    const auto own = change.cells.segment(first, end - first).array() - change.blocks[block];
    part *= (sign * own).min(kWildest).max(-kWildest).exp();
    part *= mass / part.sum();
  }
}

}  // namespace sdist
