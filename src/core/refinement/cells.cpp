#include "core/refinement/cells.h"

#include <algorithm>
#include <cmath>

#include "core/refinement/constants.h"

namespace sdist {
namespace {

using Eigen::Index;
using Eigen::VectorXd;

// Along the cells between the knots.
VectorXd smoothed(VectorXd values, const std::vector<Index>& between, double spacing) {
  const double decay = std::exp(-spacing / kDispersionRange);
  VectorXd forward = gathered(values, between);
  VectorXd backward = forward;
  const Index last = forward.size() - 1;
  for (Index i = 1; i <= last; ++i) {
    forward[i] += decay * forward[i - 1];
    backward[last - i] += decay * backward[last - i + 1];
  }
  for (Index i = 0; i <= last; ++i)
    values[between[i]] = forward[i] + backward[i] - values[between[i]];
  return values;
}

}  // namespace

VectorXd gathered(const VectorXd& values, const std::vector<Index>& places) {
  VectorXd result(places.size());
  for (Index i = 0; i < result.size(); ++i) result[i] = values[places[i]];
  return result;
}

VectorXd running_sums(const VectorXd& values) {
  VectorXd sums = VectorXd::Zero(values.size() + 1);
  for (Index i = 0; i < values.size(); ++i) sums[i + 1] = sums[i] + values[i];
  return sums;
}

Cells::Cells(const Records& records, View view, const Knots& knots) {
  const Locator locator(knots.x, records, view);
  between = locator.between;
  points = locator.points;
  const auto size = static_cast<Index>(between.size() + points.size());
  // By the first cell and the last.
  Eigen::MatrixXd weights = Eigen::MatrixXd::Zero(size, size);
  VectorXd seen = VectorXd::Zero(size);
  VectorXd squares = seen;
  VectorXd rows = seen;
  Weighed all;
  records.each(view, [&](const Record& record) {
    const Range range = locator.range(record);
    all += record.weighed();
    weights(range.first, range.end - 1) += record.weight;
    weights(locator.entry(record, range), size - 1) -= record.weight;
    if (record.censored && range.end > between.back()) return;
    const Index middle = (range.first + range.end) / 2;
    rows[middle] += record.weighed().size();
    seen[middle] += record.weight;
    squares[middle] += record.square;
  });
  const double inflation = all.inflation();
  total = all.size();
  weights /= inflation;
  const Eigen::ArrayXd near = smoothed(rows, between, knots.spacing);
  const Eigen::ArrayXd local = smoothed(squares, between, knots.spacing).array() / inflation /
                               smoothed(seen, between, knots.spacing).array().max(kSmallestNormal);
  dispersion = (near * local + kAverageRows) / (near + kAverageRows);
  single = weights.diagonal().cwiseMax(0);
  for (Index last = 1; last < size; ++last) {
    for (Index first = 0; first < last; ++first) {
      if (weights(first, last) != 0) ranges.push_back({first, last + 1, weights(first, last)});
    }
  }
}

void Cells::count_beyond(const Knots& knots, double least) {
  for (const Side side : kSides) {
    if (knots.outermost[side] == 0) continue;
    const auto [next, outer] = outermost(side);
    const double moved = dispersion[next] / std::max(knots.outermost[side], 1.0) / 2;
    const double taken = std::min(single[next], moved);
    const double beyond = std::max(moved, least * dispersion[next]);
    single[next] -= taken;
    single[outer] += beyond;
    ranges.push_back({0, size(), taken - beyond});
  }
}

}  // namespace sdist
