#include "core/data/lattice.h"

#include <algorithm>
#include <array>
#include <iterator>
#include <utility>

#include "core/data/design.h"

namespace sdist {
namespace {

// The relative errors that a few operations leave, in single and in double precision.
constexpr double kSingleNoise = 0x1p-21;
constexpr double kDoubleNoise = 8 * kEpsilon;
// Noise is less than this share of a step, or of the least gap that chance would leave.
constexpr double kNoiseShare = 0.01;
// A step divides the smallest gap by at most this.
constexpr int kMostDivisor = 100;
// Strays must not decide how the rest are read. They are one row, or this share of those that are
// not on the commonest value. Among few rows, all but one could lie on twice the step by chance.
constexpr double kStrayShare = 0.05;
constexpr double kLeastRows = 12;
// Whole numbers are counts from this chance that two observations are equal. It is the most by
// which an exceedance would typically change with the side that the ties are on.
constexpr double kLeastTieChance = 0.04;

// Says whether two neighbouring points are one value.
class Noise {
 public:
  explicit Noise(const std::vector<double>& x) {
    if (x.empty()) return;
    const auto size = static_cast<double>(x.size());
    most_ = kNoiseShare * (x[x.size() - 1 - x.size() / 8] - x[x.size() / 8]) / (size * size);
  }

  bool joins(double left, double right) const {
    const double gap = right - left;
    const double size = std::max(std::abs(left), std::abs(right));
    return gap <= kSingleNoise * size && gap <= most_;
  }

 private:
  double most_ = 0;
};

std::vector<double> row_counts(const Sample& sample) {
  std::vector<double> counts(sample.size(), 0);
  sample.each_row([&](const Row& row) {
    if (row.kind < sample.size()) counts[row.kind] += row.count;
  });
  return counts;
}

std::vector<Value>::const_iterator commonest(const std::vector<Value>& values) {
  return std::max_element(values.begin(), values.end(),
                          [](const Value& a, const Value& b) { return a.count < b.count; });
}

// How far a value of this size may be from the lattice, after so many uncertain steps.
double leeway(double size, double step, double steps) {
  return std::max(std::min(kSingleNoise * size * steps, kNoiseShare * step),
                  std::min(kDoubleNoise * size * steps, 10 * kNoiseShare * step));
}

// Walks outward from one value, and learns the step better as it goes. Returns that, or 0 if too
// many rows are off it.
double confirmed(const std::vector<Value>& exact, std::size_t start, double step, double strays) {
  const double size = std::max(std::abs(exact.front().x), std::abs(exact.back().x));
  if (!(step > kDoubleNoise * size / kNoiseShare / 10)) return 0;
  std::array<double, 2> ends{exact[start].x, exact[start].x};
  double steps = 0;
  std::size_t missed = 0;
  double noise = kDoubleNoise * size;
  for (const Side side : kSides) {
    for (std::size_t i = start; i != (side == kLow ? 0 : exact.size() - 1);) {
      const Value& next = exact[side == kLow ? --i : ++i];
      const double gap = std::abs(next.x - ends[side]);
      const double multiple = std::round(gap / step);
      const double error = std::abs(gap - multiple * step);
      if (error > leeway(size, step, 1 + multiple / std::max(steps, 1.0))) {
        // Two values lie on a step whatever they are, so it takes three to show a stray.
        if ((strays -= next.count) < 0 || ++missed > std::min(exact.size() - 3, kMostMasses / 2)) {
          return 0;
        }
        continue;
      }
      ends[side] = next.x;
      if ((steps += multiple) > 0) step = (ends[kHigh] - ends[kLow]) / steps;
      noise = std::max(noise, error);
    }
  }
  const double unit = std::pow(10.0, 5 - std::floor(std::log10(step)));
  const double tidy = std::round(step * unit) / unit;
  return steps == 0 ? 0 : std::abs(tidy - step) <= noise ? tidy : step;
}

// The largest tie counts as no more than twice the next, so that one heap does not decide.
double tie_chance(const std::vector<Value>& values) {
  const Value& top = *commonest(values);
  double next = 0;
  double rows = 0;
  double pairs = 0;
  for (const Value& value : values) {
    if (&value == &top) continue;
    next = std::max(next, value.count);
    rows += value.count;
    pairs += value.count * (value.count - 1);
  }
  const double count = std::abs(top.x) < 0.5 ? top.count : std::min(top.count, 2 * next);
  return (pairs + count * (count - 1)) / ((rows + count) * (rows + count - 1));
}

}  // namespace

std::vector<Value> distinct_values(const Sample& sample) {
  const std::vector<double> counts = row_counts(sample);
  const Noise noise(sample.x);
  std::vector<Value> values;
  values.reserve(sample.size());
  double most = 0;
  for (std::size_t i = 0; i < sample.size(); ++i) {
    if (i == 0 || !noise.joins(sample.x[i - 1], sample.x[i])) {
      values.push_back({sample.x[i], 0, 0, 0});
      most = 0;
    }
    Value& value = values.back();
    value = {counts[i] > most ? sample.x[i] : value.x, value.rows + counts[i],
             value.rows + counts[i], i + 1};
    most = std::max(most, counts[i]);
  }
  if (!sample.design.dependent()) return values;
  TieCounter counter(sample);
  const Row* first = sample.rows.data();
  for (Value& value : values) {
    const Row* end = first;
    while (end != sample.rows.data() + sample.rows.size() && end->kind < value.end) ++end;
    if (value.rows > 1) value.count = counter(first, end);
    first = end;
  }
  return values;
}

bool has_ties(const Sample& sample) {
  bool tied = false;
  std::size_t last = sample.size();
  sample.each_row([&](const Row& row) {
    if (row.kind >= sample.size() || row.count == 0) return;
    tied = tied || row.count > 1 || row.kind == last;
    last = row.kind;
  });
  const Noise noise(sample.x);
  return tied || std::adjacent_find(sample.x.begin(), sample.x.end(), [&](double a, double b) {
                   return noise.joins(a, b);
                 }) != sample.x.end();
}

Lattice::Lattice(const std::vector<Value>& values, double size, bool whole) : step(size) {
  if (!values.empty()) origin = commonest(values)->x;
  if (whole) origin = std::round(origin);
}

bool Lattice::holds(double x) const {
  return step > 0 && std::abs(x - nearest(x)) <=
                         leeway(std::max({std::abs(x), std::abs(origin), step}), step, 4);
}

double find_step(const std::vector<Value>& values, double strays) {
  std::vector<Value> exact;
  std::copy_if(values.begin(), values.end(), std::back_inserter(exact),
               [](const Value& value) { return value.count > 0; });
  if (exact.size() < 2) return 0;
  std::vector<double> gaps;
  for (std::size_t i = 1; i < exact.size(); ++i) gaps.push_back(exact[i].x - exact[i - 1].x);
  // A stray value makes two gaps that are no multiples of the step. So the smallest gaps are tried,
  // and the one between the two commonest neighbours, which cannot both be strays.
  std::size_t start = 0;
  const auto pair = [&](std::size_t i) { return std::min(exact[i].count, exact[i + 1].count); };
  for (std::size_t i = 1; i < gaps.size(); ++i) start = pair(i) > pair(start) ? i : start;
  const double beside = gaps[start];
  const std::size_t tried = strays > 0 ? std::min<std::size_t>(3, gaps.size()) : 1;
  std::partial_sort(gaps.begin(), gaps.begin() + static_cast<std::ptrdiff_t>(tried), gaps.end());
  gaps.resize(tried);
  if (strays > 0) gaps.push_back(beside);
  const auto origin = static_cast<std::size_t>(commonest(exact) - exact.begin());
  double best = 0;
  for (const double gap : gaps) {
    for (int divisor = 1; divisor <= kMostDivisor && gap / divisor > 1.5 * best; ++divisor) {
      best = std::max(best, confirmed(exact, origin, gap / divisor, strays));
    }
  }
  return best;
}

// Read so, no two records may share a value, and most must follow each other without a gap.
bool holds_both_ends(const Sample& sample) {
  const std::vector<double>& x = sample.x;
  const auto is_closed = [](const Interval& i) {
    return i.left != Interval::kOpen && i.right != Interval::kOpen;
  };
  if (sample.binned || std::none_of(sample.intervals.begin(), sample.intervals.end(), is_closed) ||
      std::any_of(x.begin(), x.end(), [](double end) { return end != std::round(end); })) {
    return false;
  }
  std::vector<std::pair<double, double>> records;
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (sample.weight[i] > 0) records.emplace_back(x[i], x[i]);
  }
  for (const auto& [left, right, weight] : sample.intervals) {
    records.emplace_back(left < 0 ? -kInf : x[left], right < 0 ? kInf : x[right]);
  }
  std::sort(records.begin(), records.end());
  std::size_t adjoining = 0;
  for (std::size_t i = 1; i < records.size(); ++i) {
    const double gap = records[i].first - records[i - 1].second;
    if (gap < 1) return false;
    if (gap == 1) ++adjoining;
  }
  return 2 * adjoining >= records.size();
}

Recording find_recording(const Sample& sample) {
  if (holds_both_ends(sample)) return {1, true, true};
  if (!has_ties(sample)) return {};
  const std::vector<Value> values = distinct_values(sample);
  const Lattice integers({}, 1, true);
  double rows = 0;
  double distinct = 0;
  bool whole = true;
  for (const Value& value : values) {
    if (value.count == 0) continue;
    rows += value.count;
    ++distinct;
    whole = whole && integers.holds(value.x);
  }
  const Value& top = *commonest(values);
  if (top.count < 2) return {0, whole};
  const double strays = rows < kLeastRows ? 0 : std::max(1.0, kStrayShare * (rows - top.count));
  Recording result{find_step(values, strays), whole};
  if (integers.holds(top.x) && std::abs(result.step - 1) < 1e-5) result = {1, true};
  // Censored data may have too few exact values to show a step.
  if (!sample.intervals.empty() && distinct < 3 && result.step != 1) result.step = 0;
  // A count below 1 would have been written as 0. So beside such non-detects, a value that is not
  // whole shows a measurement.
  const bool measured = !whole && sample.x.front() > 0 && sample.x.front() <= 1 &&
                        std::any_of(sample.intervals.begin(), sample.intervals.end(),
                                    [](const Interval& i) { return i.right == 0; });
  result.counts =
      !measured && result.whole && result.step == 1 && !(tie_chance(values) < kLeastTieChance);
  return result;
}

}  // namespace sdist
