#include "core/refinement/cells.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "core/refinement/constants.h"

namespace sdist {
namespace {

using Eigen::Index;
using Eigen::VectorXd;

// A limit or a point mass counts as lying on the nearest knot, but the two keep their order.
class Locator {
 public:
  Locator(const std::vector<double>& knots, const Records& records, View view, Cells& cells)
      : knots_(knots), cells_(cells) {
    for (std::size_t i = 0; i < records.masses().size() && view == View::kAll; ++i) {
      const double at = records.masses()[i].at;
      at_.push_back(at);
      slots_.push_back(records.bounds().surround(at) ? std::clamp<Index>(boundary(at), 1, last())
                                                     : boundary(at));
    }
    for (Index i = 0; i <= last() + 1; ++i) {
      const auto next = [&] {
        return static_cast<Index>(cells.between.size() + cells.points.size());
      };
      while (cells.points.size() < slots_.size() && slots_[cells.points.size()] == i) {
        cells.points.push_back(next());
      }
      if (i <= last()) cells.between.push_back(next());
    }
  }

  // The first cell of what lies above x.
  Index above(double x) const { return x == -kInf ? 0 : place(std::min(boundary(x), last()), x); }

  Range range(const Record& record) const {
    if (record.heaped) {
      const Index only = cells_.points[masses_to(record.to) - 1];
      return {only, only + 1, record.weight};
    }
    if (record.from < record.to) {
      const Index first = std::min(boundary(record.from), last());
      const Index end = std::max<Index>(boundary(record.to), 1);
      const Range all{above(record.from), place(end, record.last()), record.weight};
      if (record.censored && all.first < all.end) return all;
      if (first < end) return {cells_.between[first], cells_.between[end - 1] + 1, record.weight};
    }
    const double middle = record.from == record.to ? record.to : record.from / 2 + record.to / 2;
    const Index only = cells_.between[cell(middle)];
    return {only, only + 1, record.weight};
  }

 private:
  Index last() const { return static_cast<Index>(knots_.size()); }

  // Among those that the knots make. An observation on an outer knot is inside it.
  Index cell(double x) const {
    if (x < knots_.front() || x > knots_.back()) return x < knots_.front() ? 0 : last();
    return std::lower_bound(knots_.begin() + 1, knots_.end(), x) - knots_.begin();
  }

  // The number of those below the limit.
  Index boundary(double x) const {
    const Index i = cell(x);
    if (i == 0 || i == last()) return i == 0 ? 0 : i + 1;
    return x - knots_[i - 1] < (knots_[i] - x) * (1 - 1e-9) ? i : i + 1;
  }

  std::size_t masses_to(double x) const {
    return std::upper_bound(at_.begin(), at_.end(), x) - at_.begin();
  }

  // The same among all the cells.
  Index place(Index boundary, double x) const {
    const std::size_t masses = masses_to(x);
    if (masses > 0) boundary = std::max(boundary, slots_[masses - 1]);
    if (masses < slots_.size()) boundary = std::min(boundary, slots_[masses]);
    return boundary + static_cast<Index>(masses);
  }

  const std::vector<double>& knots_;
  const Cells& cells_;
  std::vector<double> at_;
  std::vector<Index> slots_;  // the number of cells between knots that come before each mass
};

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

Cells::Cells(const Records& records, View view, const Knots& knots) {
  const Locator locator(knots.x, records, view, *this);
  const auto size = static_cast<Index>(between.size() + points.size());
  // By the first cell and the last.
  Eigen::MatrixXd weights = Eigen::MatrixXd::Zero(size, size);
  VectorXd seen = VectorXd::Zero(size);
  VectorXd squares = seen;
  Weighed all;
  records.each(view, [&](const Record& record) {
    const Range range = locator.range(record);
    all += record.weighed();
    weights(range.first, range.end - 1) += record.weight;
    weights(std::min(locator.above(record.entry), range.first), size - 1) -= record.weight;
    if (record.censored && range.end > between.back()) return;
    const Index middle = (range.first + range.end) / 2;
    seen[middle] += record.weight;
    squares[middle] += record.square;
  });
  const double inflation = all.inflation();
  total = all.size();
  weights /= inflation;
  // Where no row is seen, the average stands in.
  dispersion = (smoothed(squares, between, knots.spacing).array() / inflation + kEpsilon) /
               (smoothed(seen, between, knots.spacing).array() + kEpsilon);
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
    const Index outer = between[side == kLow ? 0 : between.size() - 1];
    const Index next = between[side == kLow ? 1 : between.size() - 2];
    const double moved = dispersion[next] / std::max(knots.outermost[side], 1.0) / 2;
    const double taken = std::min(single[next], moved);
    const double beyond = std::max(moved, least * dispersion[next]);
    single[next] -= taken;
    single[outer] += beyond;
    ranges.push_back({0, size(), taken - beyond});
  }
}

}  // namespace sdist
