#include "core/data/bounds.h"

#include <algorithm>
#include <numeric>

namespace sdist {
namespace {

// The points strictly between the bounds: from `first` up to but not including `end`.
struct Inside {
  std::ptrdiff_t first;
  std::ptrdiff_t end;

  std::ptrdiff_t place(std::ptrdiff_t i) const {
    return i >= first && i < end ? i - first : Interval::kOpen;
  }
  std::vector<double> of(const std::vector<double>& values) const {
    return {values.begin() + first, values.begin() + end};
  }
};

// The targets need not come from the counts, so they are rescaled and not made anew.
void rescale_targets(const Sample& sample, const Inside& inside, Interior& result) {
  Sample& inner = result.sample;
  const bool on_upper = static_cast<std::size_t>(inside.end) < sample.size();
  const double below = inside.first > 0 ? sample.upper[inside.first - 1] : 0;
  const double above = on_upper ? 1 - sample.lower[inside.end] : 0;
  result.atoms = {std::max(below, 0.0), std::max(above, 0.0)};
  inner.lower = inside.of(sample.lower);
  inner.upper = inside.of(sample.upper);
  for (std::vector<double>* targets : {&inner.lower, &inner.upper}) {
    for (double& target : *targets) target = (target - below) / (1 - below - above);
  }
  inner.total = inner.size() == sample.size()
                    ? sample.total
                    : std::accumulate(inner.weight.begin(), inner.weight.end(), 0.0);
  inner.conditional = sample.conditional && inside.first == 0;
  find_limits(inner);
}

void carry_intervals(const Sample& sample, const Inside& inside, Interior& result) {
  Sample& inner = result.sample;
  std::vector<std::ptrdiff_t> kinds;
  for (std::ptrdiff_t i = 0; i < static_cast<std::ptrdiff_t>(sample.size()); ++i) {
    kinds.push_back(inside.place(i));
    if (kinds.back() == Interval::kOpen) result.atoms[i < inside.first ? 0 : 1] += sample.weight[i];
  }
  for (const auto& [left, right, weight] : sample.intervals) {
    const bool below = right != Interval::kOpen && right < inside.first;
    if (below || left >= inside.end) {
      result.atoms[below ? 0 : 1] += weight;
      kinds.push_back(Interval::kOpen);
    } else {
      kinds.push_back(static_cast<std::ptrdiff_t>(inner.size() + inner.intervals.size()));
      inner.intervals.push_back({inside.place(left), inside.place(right), weight});
    }
  }
  for (double& atom : result.atoms) atom /= sample.total;
  if (!sample.entering.empty()) {
    inner.entering = inside.of(sample.entering);
    for (const Row& row : sample.rows) {
      if (kinds[row.kind] == Interval::kOpen) continue;
      inner.rows.push_back({static_cast<std::size_t>(kinds[row.kind]), inside.place(row.entry),
                            row.weight, row.count});
    }
  }
  inner.binned = sample.binned;
  complete(inner);
}

}  // namespace

void add_mass(const PointMass& point, const Bounds& bounds, Atoms& atoms,
              std::vector<PointMass>& heaps) {
  if (bounds.surround(point.at)) return heaps.push_back(point);
  atoms[point.at <= bounds.lower ? kLow : kHigh] = point.mass;
}

Interior interior(const Sample& sample, const Bounds& bounds) {
  const std::vector<double>& x = sample.x;
  const Inside inside{std::upper_bound(x.begin(), x.end(), bounds.lower) - x.begin(),
                      std::lower_bound(x.begin(), x.end(), bounds.upper) - x.begin()};
  Interior result{};
  result.sample.x = inside.of(x);
  result.sample.weight = inside.of(sample.weight);
  for (double& value : result.sample.x) value = bounds.inward(value);
  if (sample.plain()) {
    rescale_targets(sample, inside, result);
  } else {
    carry_intervals(sample, inside, result);
  }
  // The limits may be the caller's own.
  if (bounds.surround(sample.floor)) result.sample.floor = bounds.inward(sample.floor);
  if (bounds.surround(sample.ceiling)) result.sample.ceiling = bounds.inward(sample.ceiling);
  return result;
}

}  // namespace sdist
