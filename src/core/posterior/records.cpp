#include "core/posterior/records.h"

#include <algorithm>
#include <cmath>

namespace sdist {
namespace {

// The values on a tick of a coarse grid are spread over it in this many equal parts.
constexpr int kTickParts = 24;

}  // namespace

Records::Records(const Sample& sample, const Bounds& bounds, double step, bool whole,
                 const Atoms& atoms)
    : sample_(sample),
      bounds_(bounds),
      rounding_(sample, whole ? std::max(step, 1.0) : step),
      whole_(whole),
      atoms_(atoms) {
  if (!whole) ticks_ = find_ticks(sample, bounds, step);
}

// Where the continuous part is divided between the values up to x and those above.
double Records::limit(double x) const {
  return whole_ && x >= bounds_.lower + (atoms_[kLow] > 0 ? 1 : 0) ? std::floor(x) + 0.5 : x;
}

// As the law rounds, the whole number next to a point mass on a bound takes in all up to it.
Record Records::exact(double x) const {
  Record record{x, x, -kInf, 0, 0, false};
  const double step = rounding_.step;
  if (step == 0 || !bounds_.surround(x)) return record;
  const bool first = whole_ && atoms_[kLow] > 0 && x - step <= bounds_.lower;
  const bool last = whole_ && atoms_[kHigh] > 0 && x + step >= bounds_.upper;
  record.from = first ? bounds_.lower : rounding_.edge(x, kLow);
  record.to = last ? bounds_.upper : rounding_.edge(x, kHigh);
  return record;
}

// A non-detect lies strictly below its limit.
Record Records::interval(const Interval& interval) const {
  const double from = interval.left == Interval::kOpen ? -kInf : sample_.x[interval.left];
  const double to = interval.right == Interval::kOpen ? kInf : sample_.x[interval.right];
  const bool non_detect = whole_ && !sample_.binned && from <= bounds_.lower && to > bounds_.lower;
  if (non_detect && to < kInf) return {from, std::ceil(to) - 0.5, -kInf, 0, 0, true};
  return {limit(from), limit(to), -kInf, 0, 0, true};
}

void Records::each(const std::function<void(const Record&)>& visit) const {
  sample_.each_row([&](const Row& row) {
    const auto emit = [&](Record record, double count) {
      if (record.to <= bounds_.lower || record.from >= bounds_.upper) return;
      if (row.entry != Interval::kOpen) record.entry = limit(sample_.x[row.entry]);
      record.weight = count * row.weight;
      record.square = record.weight * row.weight;
      visit(record);
    };
    if (row.count * row.weight == 0) return;
    if (row.kind >= sample_.size()) {
      return emit(interval(sample_.intervals[row.kind - sample_.size()]), row.count);
    }
    const double x = sample_.x[row.kind];
    const auto tick = std::partition_point(ticks_.begin(), ticks_.end(),
                                           [&](const Tick& at) { return at.index < row.kind; });
    if (tick == ticks_.end() || tick->index != row.kind) return emit(exact(x), row.count);
    const auto [below, above] = tick->reach;
    for (int part = 0; part < kTickParts; ++part) {
      emit(exact(x - below + (below + above) * (part + 0.5) / kTickParts), row.count / kTickParts);
    }
  });
}

}  // namespace sdist
