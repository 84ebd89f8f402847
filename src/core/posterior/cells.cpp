#include "core/posterior/cells.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace sdist {
namespace {

using Eigen::Index;

// No cell is expected to hold fewer observations than this, so an outlier is unlikely but possible.
constexpr double kLeastExpected = 0.03;
// Sampling weights are averaged over this range of normal scores, and with so many average rows.
constexpr double kDispersionRange = 0.35;
constexpr double kAverageRows = 0.3;

// A limit counts as lying on the nearest knot.
class Locator {
 public:
  explicit Locator(const std::vector<double>& knots) : knots_(knots) {}

  // An observation on an outer knot is inside it.
  Index cell(double x) const {
    if (x < knots_.front() || x > knots_.back()) return x < knots_.front() ? 0 : count();
    return std::lower_bound(knots_.begin() + 1, knots_.end(), x) - knots_.begin();
  }

  // The number of cells below the limit.
  Index boundary(double x) const {
    const Index i = cell(x);
    if (i == 0 || i == count()) return i == 0 ? 0 : i + 1;
    return x - knots_[i - 1] < (knots_[i] - x) * (1 - 1e-9) ? i : i + 1;
  }

  Range range(const Record& record) const {
    if (record.from < record.to) {
      const Index first = boundary(record.from);
      const Index end = boundary(record.to);
      if (first < end) return {first, end, record.weight};
    }
    const Index only = cell(record.from == record.to ? record.to : record.from / 2 + record.to / 2);
    return {only, only + 1, record.weight};
  }

 private:
  Index count() const { return static_cast<Index>(knots_.size()); }

  const std::vector<double>& knots_;
};

Eigen::VectorXd probabilities(const Distribution& centre, const std::vector<double>& place) {
  Eigen::VectorXd result(place.size() + 1);
  double before = -kInf;
  for (Index i = 0; i < result.size(); ++i) {
    const double odds = i + 1 < result.size() ? centre.level(place[i]).odds() : kInf;
    result[i] = odds < 0 ? logistic(odds) - logistic(before) : logistic(-before) - logistic(-odds);
    before = odds;
  }
  return result;
}

Eigen::VectorXd smoothed(const Eigen::VectorXd& values, double spacing) {
  const double decay = std::exp(-spacing / kDispersionRange);
  Eigen::VectorXd forward = values;
  Eigen::VectorXd backward = values;
  for (Index i = 1, last = values.size() - 1; i <= last; ++i) {
    forward[i] += decay * forward[i - 1];
    backward[last - i] += decay * backward[last - i + 1];
  }
  return forward + backward - values;
}

}  // namespace

Cells::Cells(const Records& records, const Distribution& centre)
    : knots(records, centre), expected(probabilities(centre, knots.place)) {
  expected = expected.cwiseMax(kLeastExpected / knots.size);
  expected /= expected.sum();
  const Locator locator(knots.x);
  // By the first cell and the last.
  Eigen::MatrixXd weights = Eigen::MatrixXd::Zero(size(), size());
  Eigen::VectorXd seen = Eigen::VectorXd::Zero(size());
  Eigen::VectorXd squares = seen;
  Eigen::VectorXd rows = seen;
  records.each([&](const Record& record) {
    const Range range = locator.range(record);
    const double weight = range.weight / knots.inflation;
    weights(range.first, range.end - 1) += weight;
    const Index entry = record.entry == -kInf ? 0 : locator.boundary(record.entry);
    weights(std::min(entry, range.first), size() - 1) -= weight;
    if (record.censored && range.end == size()) return;
    const Index middle = (range.first + range.end) / 2;
    rows[middle] += record.weight * record.weight / record.square;
    seen[middle] += weight;
    squares[middle] += record.square / (knots.inflation * knots.inflation);
  });
  total = knots.size;
  const Eigen::ArrayXd near = smoothed(rows, knots.spacing);
  const Eigen::ArrayXd local = smoothed(squares, knots.spacing).array() /
                               smoothed(seen, knots.spacing).array().max(kSmallestNormal);
  dispersion = (near * local + kAverageRows) / (near + kAverageRows);
  single = weights.diagonal().cwiseMax(0);
  for (Index last = 1; last < size(); ++last) {
    for (Index first = 0; first < last; ++first) {
      if (weights(first, last) != 0) ranges.push_back({first, last + 1, weights(first, last)});
    }
  }
  count_beyond(0.5, 0);
}

void Cells::count_beyond(double moved, double added) {
  for (const Side side : kSides) {
    if (knots.outermost[side] == 0) continue;
    const Index outer = side == kLow ? 0 : size() - 1;
    const Index next = side == kLow ? 1 : size() - 2;
    const double share = dispersion[next] / std::max(knots.outermost[side], 1.0);
    const double taken = std::min(single[next], moved * share);
    single[next] -= taken;
    single[outer] += (moved + added) * share;
    ranges.push_back({0, size(), taken - (moved + added) * share});
  }
}

}  // namespace sdist
