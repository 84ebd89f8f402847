#include "core/data/sample.h"

#include <algorithm>
#include <numeric>

#include "core/data/turnbull.h"
#include "core/numerics/constants.h"
#include "core/numerics/pages.h"

namespace sdist {
namespace {

void copy_point(const Sample& from, std::size_t i, double weight, Sample& to) {
  to.x.push_back(from.x[i]);
  to.weight.push_back(weight);
  to.lower.push_back(from.lower[i]);
  to.upper.push_back(from.upper[i]);
}

Sample without_points(const Sample& sample) {
  Sample result;
  result.total = sample.total;
  result.floor = sample.floor;
  result.ceiling = sample.ceiling;
  result.conditional = sample.conditional;
  result.design.effect = sample.design.effect;
  return result;
}

// Gives the rows new counts, and returns the weight of each kind. Weights keep a mean of 1.
std::vector<double> add_up_rows(Sample& sample, const std::vector<double>& counts) {
  double weights = 0;
  for (std::size_t i = 0; i < counts.size(); ++i) weights += counts[i] * sample.rows[i].weight;
  const double rows = std::accumulate(counts.begin(), counts.end(), 0.0);
  const double factor = rows > 0 ? rows / weights : 1;
  std::vector<double> sums(sample.size() + sample.intervals.size(), 0);
  std::fill(sample.entering.begin(), sample.entering.end(), 0);
  for (std::size_t i = 0; i < counts.size(); ++i) {
    Row& row = sample.rows[i];
    row.count = counts[i];
    row.weight *= factor;
    sums[row.kind] += row.count * row.weight;
    if (row.entry != Interval::kOpen) sample.entering[row.entry] += row.count * row.weight;
  }
  return sums;
}

}  // namespace

double Sample::quantile(double p) const {
  std::size_t i = std::lower_bound(upper.begin(), upper.end(), p) - upper.begin();
  if (i < size() && target(i) < p) ++i;
  if (i == 0 || i == size()) return i == 0 ? x.front() : x.back();
  const double share = (p - target(i - 1)) / (target(i) - target(i - 1));
  return x[i - 1] + (share > 0 ? std::min(share, 1.0) : 0) * (x[i] - x[i - 1]);
}

std::size_t Sample::index_of(double value) const {
  return std::lower_bound(x.begin(), x.end(), value) - x.begin();
}

std::vector<double> Sample::counts() const {
  std::vector<double> result;
  each_row([&](const Row& row) { result.push_back(row.count); });
  return result;
}

std::size_t Sample::distinct() const {
  return std::count_if(weight.begin(), weight.end(), [](double count) { return count > 0; }) +
         std::count_if(intervals.begin(), intervals.end(),
                       [](const Interval& i) { return i.weight > 0; });
}

void find_limits(Sample& sample) {
  const auto size = static_cast<std::ptrdiff_t>(sample.size());
  std::ptrdiff_t first = 0;
  std::ptrdiff_t last = size - 1;
  while (first < size && sample.weight[first] == 0) ++first;
  while (last >= 0 && sample.weight[last] == 0) --last;
  for (const Interval& interval : sample.intervals) {
    if (interval.weight == 0) continue;
    if (interval.right != Interval::kOpen) first = std::min(first, interval.right);
    last = std::max(last, interval.left);
  }
  sample.floor = first < size ? sample.x[first] : kInf;
  sample.ceiling = last >= 0 ? sample.x[last] : -kInf;
}

void complete(Sample& sample) {
  sample.total = std::accumulate(sample.weight.begin(), sample.weight.end(), 0.0);
  for (const Interval& interval : sample.intervals) sample.total += interval.weight;
  find_limits(sample);
  for (std::vector<double>* targets : {&sample.lower, &sample.upper}) {
    reserve_large(*targets, sample.size());
    targets->resize(sample.size());
  }
  const Masses estimate = sample.plain() ? Masses() : turnbull(sample);
  const std::vector<double>& mass = sample.plain() ? sample.weight : estimate.counts;
  sample.converged = estimate.converged;
  sample.conditional = !sample.entering.empty() &&
                       std::none_of(sample.rows.begin(), sample.rows.end(),
                                    [](const Row& row) { return row.entry == Interval::kOpen; });
  double below = 0;
  for (std::size_t i = 0; i < sample.size(); ++i) {
    sample.lower[i] = below / sample.total;
    below += mass[i];
    sample.upper[i] = std::min(1.0, below / sample.total);
    if (sample.weight[i] == 0) sample.lower[i] = sample.upper[i];
  }
}

Sample tabulate(std::vector<double> values) {
  if (!std::is_sorted(values.begin(), values.end())) std::sort(values.begin(), values.end());
  Sample sample;
  sample.x.reserve(values.size());
  sample.weight.reserve(values.size());
  for (const double value : values) {
    if (sample.x.empty() || value != sample.x.back()) {
      sample.x.push_back(value);
      sample.weight.push_back(0);
    }
    ++sample.weight.back();
  }
  complete(sample);
  return sample;
}

Sample recounted(const Sample& sample, const std::vector<double>& counts) {
  Sample result = sample;
  const std::vector<double> sums = sample.rows.empty() ? counts : add_up_rows(result, counts);
  std::copy_n(sums.begin(), sample.size(), result.weight.begin());
  for (std::size_t i = 0; i < sample.intervals.size(); ++i) {
    result.intervals[i].weight = sums[sample.size() + i];
  }
  complete(result);
  return result;
}

Sample compacted(const Sample& sample) {
  if (sample.binned || !sample.entering.empty()) return sample;
  Sample result = without_points(sample);
  // Indices are shifted by one, which gives the open end a place.
  std::vector<std::ptrdiff_t> place(sample.size() + 1, 0);
  for (const Interval& interval : sample.intervals) {
    if (interval.weight > 0) place[interval.left + 1] = place[interval.right + 1] = 1;
  }
  place[0] = Interval::kOpen;
  for (std::size_t i = 0; i < sample.size(); ++i) {
    if (sample.weight[i] == 0 && place[i + 1] == 0) continue;
    place[i + 1] = static_cast<std::ptrdiff_t>(result.size());
    copy_point(sample, i, sample.weight[i], result);
  }
  for (const Interval& interval : sample.intervals) {
    if (interval.weight == 0) continue;
    result.intervals.push_back(
        {place[interval.left + 1], place[interval.right + 1], interval.weight});
  }
  return result;
}

Sample as_curve(const Sample& sample) {
  Sample result = without_points(sample);
  for (std::size_t i = 0; i < sample.size(); ++i) {
    const double mass = sample.upper[i] - (i == 0 ? 0 : sample.upper[i - 1]);
    copy_point(sample, i, mass * sample.total, result);
  }
  return result;
}

Sample thinned(const Sample& sample, std::size_t size) {
  // A group holds at most this share of the points between it and the nearer end.
  constexpr std::size_t kEndShare = 32;
  Sample result = without_points(sample);
  const std::size_t widest = sample.size() / size;
  for (std::size_t first = 0; first < sample.size();) {
    const std::size_t to_end = std::min(first, sample.size() - 1 - first);
    const std::size_t half = std::min(widest, to_end / kEndShare) / 2;
    const double* weights = sample.weight.data() + first;
    copy_point(sample, first + half, std::accumulate(weights, weights + 2 * half + 1, 0.0), result);
    first += 2 * half + 1;
  }
  return result;
}

}  // namespace sdist
