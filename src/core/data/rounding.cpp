#include "core/data/rounding.h"

#include <algorithm>
#include <cmath>

namespace sdist {

Rounding::Rounding(const Sample& sample, double size) : step(size) {
  std::size_t i = 0;
  while (i + 1 < sample.size() && sample.weight[i] == 0) ++i;
  origin = sample.x[i];
}

Sample unrounded(const Sample& sample, double step, const Bounds& bounds) {
  const auto is_rounded = [&](std::size_t i) {
    return sample.weight[i] > 0 && bounds.surround(sample.x[i]);
  };
  const auto edge = [&, rounding = Rounding(sample, step)](std::size_t i, Side side) {
    return rounding.edge(sample.x[i], side);
  };
  Sample result;
  result.x = sample.x;
  double low = kInf;
  double high = -kInf;
  for (std::size_t i = 0; i < sample.size(); ++i) {
    if (!is_rounded(i)) continue;
    result.x.insert(result.x.end(), {edge(i, kLow), edge(i, kHigh)});
    low = std::min(low, sample.x[i]);
    high = sample.x[i];
  }
  std::sort(result.x.begin(), result.x.end());
  result.x.erase(std::unique(result.x.begin(), result.x.end()), result.x.end());
  const auto place = [&](double x) { return static_cast<std::ptrdiff_t>(result.index_of(x)); };
  const auto moved = [&](std::ptrdiff_t i) {
    return i == Interval::kOpen ? i : place(sample.x[i]);
  };
  result.weight.assign(result.size(), 0);
  for (std::size_t i = 0; i < sample.size(); ++i) {
    if (is_rounded(i)) {
      result.intervals.push_back({place(edge(i, kLow)), place(edge(i, kHigh)), sample.weight[i]});
    } else {
      result.weight[place(sample.x[i])] += sample.weight[i];
    }
  }
  for (const auto& [left, right, weight] : sample.intervals) {
    result.intervals.push_back({moved(left), moved(right), weight});
  }
  complete(result);
  result.floor = sample.floor > bounds.lower ? sample.floor : low;
  result.ceiling = sample.ceiling < bounds.upper ? sample.ceiling : high;
  return result;
}

}  // namespace sdist
