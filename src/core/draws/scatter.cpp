#include "core/draws/scatter.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sdist {

using Eigen::Index;
using Eigen::VectorXd;

VectorXd normals(Stream& stream, Index size) {
  VectorXd values(size + size % 2);
  stream.normals(values.data(), size);
  return values.head(size);
}

double positive(double x) {
  constexpr double kBend = 0.15;
  return x < kBend ? kBend * kBend / (2 * kBend - x) : x;
}

// By the cube root of Wilson and Hilferty.
double gamma_like(double deviation, double variance) {
  constexpr double kMostVariance = 5;  // beyond which the cube root has no likeness to it
  if (variance > kMostVariance) deviation *= std::sqrt(kMostVariance / variance);
  const double root = positive(1 - std::min(variance, kMostVariance) / 9 + deviation / 3);
  return root * root * root;
}

Scatter::Scatter(const Cells& cells, const VectorXd& probability, Eigen::MatrixXd spread)
    : block_(cells.size(), 0), within_(cells.size()), spread_(std::move(spread)) {
  const Index size = cells.size();
  std::vector<bool> starts(size + 1, false);
  for (Index i = 0; i < size; ++i) {
    if (cells.single[i] > 0) starts[i] = starts[i + 1] = true;
  }
  for (const Range& range : cells.ranges) starts[range.first] = starts[range.end] = true;
  for (Index i = 1; i < size; ++i) block_[i] = block_[i - 1] + (starts[i] ? 1 : 0);

  const VectorXd sums = block_sums(probability);
  for (Index i = 0; i < size; ++i) within_[i] = probability[i] / sums[block_[i]];
  variance_ = VectorXd::Zero(sums.size());
  for (Index j = 0; j < spread_.cols(); ++j) {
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

void Scatter::apply(const Change& change, double scale, VectorXd& probability) const {
  constexpr double kWildest = 12;  // keeps every cell a share that the log odds can show
  for (Index first = 0, end = 0; first < probability.size(); first = end) {
    const Index block = block_[first];
    while (end < probability.size() && block_[end] == block) ++end;
    const double factor =
        gamma_like(scale * change.blocks[block], scale * scale * variance_[block]);
    if (end - first == 1) {
      probability[first] *= factor;
      continue;
    }
    auto part = probability.segment(first, end - first).array();
    const double mass = part.sum() * factor;
    const auto own = change.cells.segment(first, end - first).array() - change.blocks[block];
    part *= (scale * own).min(kWildest).max(-kWildest).exp();
    part *= mass / part.sum();
  }
}

}  // namespace sdist
