#include "core/data/heaps.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace sdist {
namespace {

// A heap holds this many times as much as the larger of the two values beside it.
constexpr double kContrast = 2.5;
// The chance that ordinary ties make a heap anywhere in a sample.
constexpr double kFalseHeap = 0.05;
// Fewer ties than this on an extreme value must stand out as much as they would anywhere else.
constexpr double kLeastWall = 4;
// The values on each side that show how common ties are, nearby and more widely.
constexpr std::ptrdiff_t kNear = 2;
constexpr std::ptrdiff_t kWide = 20;
// Zero is a heap, as it is on a bound, if no more than one value or this share lies below it.
constexpr double kStrayShare = 0.01;
// A heap is no use unless it is this many standard errors of the distribution function there.
constexpr double kLeastJump = 0.5;
// From this count, a value may be one tick of a grid, on which the next holds at least a third as
// much. From the share, it is a heap all the same if it stands out from the values beside it.
constexpr double kLeastTick = 4;
constexpr double kPlainHeap = 0.02;
// The gaps on the two sides of a tick differ by less than this factor, and a grid has at least so
// many ticks in a row.
constexpr double kUnevenTicks = 1.6;
constexpr std::size_t kLeastRun = 8;
// Each heap costs every evaluation of the law, so only the largest are kept.
constexpr std::size_t kMostHeaps = 100;

struct Value {
  std::size_t index;
  double x;
  double count;  // of rows, whatever their weights
};

std::vector<Value> exact_values(const Sample& sample, const Bounds& bounds) {
  std::vector<double> rows(sample.rows.empty() ? 0 : sample.size(), 0);
  for (const Row& row : sample.rows) {
    if (row.kind < sample.size()) rows[row.kind] += row.count;
  }
  const std::vector<double>& counts = sample.rows.empty() ? sample.weight : rows;
  std::vector<Value> values;
  if (std::none_of(counts.begin(), counts.end(), [](double n) { return n > 1; })) return values;
  for (std::size_t i = 0; i < sample.size(); ++i) {
    if (counts[i] > 0 && bounds.surround(sample.x[i]))
      values.push_back({i, sample.x[i], counts[i]});
  }
  return values;
}

// The logarithm of the chance that one value takes `own` repeats or more, where each of its own
// and the `others` falls on it with the probability `share`. The terms fall at least geometrically.
double log_chance(double own, double others, double share) {
  const double ratio = others / (own + 1) * share / (1 - share);
  if (ratio >= 1) return 0;
  const double all = own + others;
  const auto log_factorial = [](double n) {
    return n == 0 ? 0 : (n + 0.5) * std::log(n) - n + 0.9189385 + 1 / (12 * n);
  };
  return log_factorial(all) - log_factorial(own) - log_factorial(others) + own * std::log(share) +
         others * std::log1p(-share) - std::log1p(-ratio);
}

bool stands_out(const std::vector<Value>& values, std::ptrdiff_t i, double step) {
  const auto size = static_cast<std::ptrdiff_t>(values.size());
  const double count = values[i].count;
  const double beside =
      std::max(i > 0 ? values[i - 1].count : 0, i + 1 < size ? values[i + 1].count : 0);
  if (count < kContrast * beside) return false;
  // A floor or a ceiling is looked for in one place, and any other heap in all.
  const bool end = (i == 0 || i + 1 == size) && count >= kLeastWall;
  const double bar = std::log(kFalseHeap / (end ? 1 : static_cast<double>(size)));
  for (const std::ptrdiff_t reach : {kNear, kWide}) {
    const std::ptrdiff_t first =
        std::max<std::ptrdiff_t>(std::min(i - reach, size - 1 - 2 * reach), 0);
    const std::ptrdiff_t last = std::min(first + 2 * reach, size - 1);
    double repeats = 1 - count;
    for (std::ptrdiff_t j = first; j <= last; ++j) repeats += values[j].count - 1;
    // Rounding makes ties where values are dense, whether or not these few show any.
    const auto gaps = static_cast<double>(last - first);
    repeats = std::max(repeats, gaps * gaps * step / (values[last].x - values[first].x) / 2);
    // The nearest values are too few to test against, so they count as if they were as many.
    const double times = static_cast<double>(kWide) / static_cast<double>(reach);
    if (log_chance(count - 1, times * repeats, 1 / (times * gaps + 1)) > bar) return false;
    // Ties in the body say little about a tail.
    if (end) break;
  }
  return true;
}

// The distance to the next value of like count on each side, if less than that count lies between;
// otherwise 0.
std::array<double, 2> gaps_to_peers(const std::vector<Value>& values, std::size_t i) {
  std::array<double, 2> gaps{};
  if (values[i].count < kLeastTick) return gaps;
  for (const Side side : kSides) {
    double between = 0;
    for (std::size_t j = i; j != (side == kLow ? 0 : values.size() - 1);) {
      const Value& next = values[side == kLow ? --j : ++j];
      if (3 * next.count >= values[i].count) gaps[side] = std::abs(next.x - values[i].x);
      between += next.count;
      if (gaps[side] > 0 || between > values[i].count) break;
    }
  }
  return gaps;
}

bool is_heap(const Sample& sample, const std::vector<Value>& values, std::size_t i, double step) {
  const double count = values[i].count;
  const double p = sample.target(values[i].index);
  if (count < std::max(2.0, kLeastJump * std::sqrt(sample.total * p * (1 - p))) ||
      !stands_out(values, static_cast<std::ptrdiff_t>(i), step)) {
    return false;
  }
  const bool end = i == 0 || i + 1 == values.size();
  return end || count >= kPlainHeap * sample.total ||
         gaps_to_peers(values, i) == std::array<double, 2>{};
}

bool is_zero_floor(const Sample& sample, const Value& value) {
  const std::size_t i = value.index;
  const double below = sample.lower[i] * sample.total;
  return sample.x[i] == 0 && value.count >= 2 && below < value.count &&
         below <= std::max(1 + 1e-9, kStrayShare * sample.total);
}

// The share of the count at value i that its neighbours on the same steps would lead one to expect.
double ordinary_share(const std::vector<Value>& values, std::size_t i, double step) {
  if (i == 0 || i + 1 == values.size()) return 0;
  double expected = 0;
  for (const Value& beside : {values[i - 1], values[i + 1]}) {
    const double gap = std::abs(beside.x - values[i].x);
    if (gap > step / 2 && gap < 1.5 * step) expected += beside.count / 2;
  }
  return expected / values[i].count;
}

// `kept` has the share of each exact value that stays. An interval loses the share that the
// nonparametric estimate gives to the heaps within it.
Sample without_heaps(const Sample& sample, std::vector<double> kept) {
  std::vector<double> heaped(sample.size() + 1, 0);
  for (std::size_t i = 0; i < sample.size(); ++i) {
    heaped[i + 1] = heaped[i] + (1 - kept[i]) * sample.jump(i);
  }
  for (const auto& [left, right, weight] : sample.intervals) {
    const bool open = right == Interval::kOpen;
    const double all = (open ? 1 : sample.upper[right]) - (left < 0 ? 0 : sample.upper[left]);
    const double part = (open ? heaped.back() : heaped[right + 1]) - heaped[left + 1];
    kept.push_back(part > 0 && part < all * (1 - 1e-9) ? 1 - part / all : part > 0 ? 0 : 1);
  }
  std::vector<double> counts;
  sample.each_row([&](const Row& row) { counts.push_back(row.count * kept[row.kind]); });
  return recounted(sample, counts);
}

}  // namespace

Heaps find_heaps(const Sample& sample, const Bounds& bounds, double step) {
  const std::vector<Value> values = exact_values(sample, bounds);
  std::vector<std::size_t> chosen;
  for (std::size_t i = 0; i < values.size() && values.size() > 2; ++i) {
    if (is_zero_floor(sample, values[i]) || is_heap(sample, values, i, step)) {
      chosen.push_back(i);
    }
  }
  // The family needs two values to be left.
  std::stable_sort(chosen.begin(), chosen.end(),
                   [&](std::size_t a, std::size_t b) { return values[a].count > values[b].count; });
  if (chosen.empty()) return {};
  chosen.resize(std::min({chosen.size(), kMostHeaps, values.size() - 2}));
  std::sort(chosen.begin(), chosen.end());
  Heaps result;
  std::vector<double> kept(sample.size(), 1);
  for (const std::size_t i : chosen) {
    const std::size_t index = values[i].index;
    const bool floor = is_zero_floor(sample, values[i]);
    kept[index] = floor ? 0 : ordinary_share(values, i, step);
    result.found.push_back({sample.x[index], (1 - kept[index]) * sample.jump(index)});
  }
  result.rest = without_heaps(sample, kept);
  return result;
}

std::vector<Tick> find_ticks(const Sample& sample, const Bounds& bounds, double step) {
  const std::vector<Value> values = exact_values(sample, bounds);
  std::vector<Tick> ticks;
  std::size_t run = 0;  // of the last ticks, each next to the one before
  const auto end_run = [&] {
    if (run < kLeastRun) ticks.resize(ticks.size() - run);
    run = 0;
  };
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::array<double, 2> gaps = gaps_to_peers(values, i);
    const auto [least, most] = std::minmax(gaps[kLow], gaps[kHigh]);
    if (!(most < kUnevenTicks * least && least > 1.5 * step)) continue;
    if (run > 0 && values[i].x - sample.x[ticks.back().index] > gaps[kLow] * (1 + 1e-9)) end_run();
    ticks.push_back({values[i].index, {gaps[kLow] / 2, gaps[kHigh] / 2}});
    ++run;
  }
  end_run();
  return ticks;
}

}  // namespace sdist
