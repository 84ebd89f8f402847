#include "core/posterior/records.h"

#include <algorithm>
#include <cmath>

namespace sdist {
namespace {

// The values on a tick of a coarse grid are spread over it in this many equal parts.
constexpr int kTickParts = 24;

double first_exact(const Sample& sample) {
  std::size_t i = 0;
  while (i + 1 < sample.size() && sample.weight[i] == 0) ++i;
  return sample.x[i];
}

}  // namespace

Records::Records(const Sample& sample, const Bounds& bounds, double step, bool whole,
                 const Atoms& atoms)
    : sample_(sample),
      bounds_(bounds),
      step_(whole ? std::max(step, 1.0) : step),
      whole_(whole),
      atoms_(atoms),
      origin_(first_exact(sample)) {
  if (!whole) ticks_ = find_ticks(sample, bounds, step);
}

double Records::nearest_edge(double x) const {
  return step_ == 0 ? x : origin_ + step_ * (std::floor((x - origin_) / step_) + 0.5);
}

// Where the continuous part is divided between the values up to x and those above.
double Records::limit(double x) const {
  return whole_ && x >= bounds_.lower + (atoms_[kLow] > 0 ? 1 : 0) ? std::floor(x) + 0.5 : x;
}

// As the law rounds, the whole number next to a point mass on a bound takes in all up to it.
Record Records::exact(double x) const {
  Record record{x, x, -kInf, 0, 0, false};
  if (step_ == 0 || x <= bounds_.lower || x >= bounds_.upper) return record;
  const bool first = whole_ && atoms_[kLow] > 0 && x - step_ <= bounds_.lower;
  const bool last = whole_ && atoms_[kHigh] > 0 && x + step_ >= bounds_.upper;
  const double steps = std::round((x - origin_) / step_);
  record.from = first ? bounds_.lower : origin_ + step_ * (steps - 0.5);
  record.to = last ? bounds_.upper : origin_ + step_ * (steps + 0.5);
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
  const auto emit = [&](Record record, std::ptrdiff_t entry, double count, double weight) {
    if (record.to <= bounds_.lower || record.from >= bounds_.upper) return;
    if (entry != Interval::kOpen) record.entry = limit(sample_.x[entry]);
    record.weight = count * weight;
    record.square = record.weight * weight;
    visit(record);
  };
  const auto one = [&](std::size_t kind, std::ptrdiff_t entry, double count, double weight) {
    if (count * weight == 0) return;
    if (kind >= sample_.size()) {
      return emit(interval(sample_.intervals[kind - sample_.size()]), entry, count, weight);
    }
    const double x = sample_.x[kind];
    const auto tick = std::partition_point(ticks_.begin(), ticks_.end(),
                                           [kind](const Tick& at) { return at.index < kind; });
    if (tick == ticks_.end() || tick->index != kind) return emit(exact(x), entry, count, weight);
    const auto [below, above] = tick->reach;
    for (int part = 0; part < kTickParts; ++part) {
      const double at = x - below + (below + above) * (part + 0.5) / kTickParts;
      emit(exact(at), entry, count / kTickParts, weight);
    }
  };
  for (const Row& row : sample_.rows) one(row.kind, row.entry, row.count, row.weight);
  if (!sample_.rows.empty()) return;
  for (std::size_t i = 0; i < sample_.size(); ++i) one(i, Interval::kOpen, sample_.weight[i], 1);
  for (std::size_t i = 0; i < sample_.intervals.size(); ++i) {
    one(sample_.size() + i, Interval::kOpen, sample_.intervals[i].weight, 1);
  }
}

}  // namespace sdist
