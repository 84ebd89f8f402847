#include "core/data/ties.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace sdist {
namespace {

// The chance that ordinary ties make a point mass anywhere in a sample.
constexpr double kFalseMass = 0.05;
// A heap holds this many times as much as the larger of the two values beside it.
constexpr double kContrast = 2.5;
// Fewer ties than this on an extreme value must stand out as much as they would anywhere else.
constexpr double kLeastWall = 4;
// The values on each side that show how common ties are, nearby and more widely.
constexpr std::ptrdiff_t kNear = 2;
constexpr std::ptrdiff_t kWide = 20;
// A point mass is no use unless it is this many standard errors of the distribution function.
constexpr double kLeastJump = 0.5;
// A grid has so many values in a row, one step apart. Data that were converted from another unit
// have theirs further apart and only roughly even, which takes more to show.
constexpr std::size_t kLeastRun = 3;
constexpr std::size_t kLeastUnevenRun = 8;
constexpr double kUneven = 1.6;
// Tied zeros are a floor if no more than one value or this share lies below them.
constexpr double kBelowFloor = 0.01;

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

// A value on which rows lie.
struct Tie {
  Meaning* meaning;
  double x;
  double rows;
  double count;
  double level;  // of F at its middle
  bool on_grid = false;
};

class Ties {
 public:
  Ties(const Sample& sample, const std::vector<Value>& values, std::vector<Meaning>& meanings,
       const Reading& reading)
      : sample_(sample), reading_(reading), size_(sample.total / sample.design.effect) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (values[i].count == 0) continue;
      const double below = sample.lower[i == 0 ? 0 : values[i - 1].end];
      ties_.push_back({&meanings[i], meanings[i].x, values[i].rows, values[i].count,
                       (below + sample.upper[values[i].end - 1]) / 2});
    }
    find_runs();
    // A value on a bound can belong to a grid, but is a point mass in any case.
    const auto on_bound = [&](const Tie& tie) { return !reading.bounds.surround(tie.x); };
    masses_ = std::count_if(ties_.begin(), ties_.end(), on_bound);
    ties_.erase(std::remove_if(ties_.begin(), ties_.end(), on_bound), ties_.end());
  }

  // From the largest tie down, so that each is judged among the rows that the larger ones leave.
  void find_masses() {
    std::vector<std::size_t> order;
    for (std::size_t i = 0; i < ties_.size(); ++i) {
      if (ties_[i].count > 1) order.push_back(i);
    }
    std::stable_sort(order.begin(), order.end(),
                     [&](std::size_t a, std::size_t b) { return ties_[a].count > ties_[b].count; });
    double rest = size_;
    std::size_t left = ties_.size();
    for (const std::size_t i : order) {
      if (masses_ == kMostMasses) break;
      const bool whole = is_zero_floor(i) || is_isolated(ties_[i], rest);
      if (!whole && !is_heap(i)) continue;
      Meaning& meaning = *ties_[i].meaning;
      meaning.heaped = whole ? 1 : 1 - ordinary_share(i);
      rest = std::max(rest - meaning.heaped * ties_[i].rows / sample_.design.effect, 0.0);
      ++masses_;
      if (meaning.heaped == 1) --left;
    }
    // Where most values are point masses, the few others are no sign of a continuous part.
    for (const auto& [from, to, weight] : sample_.intervals) {
      if (weight > 0 && from != Interval::kOpen && to != Interval::kOpen) ++left;
    }
    if (masses_ == 0 || left >= std::max<std::size_t>(masses_, 2)) return;
    if (left > 1 && std::any_of(ties_.begin(), ties_.end(), [](const Tie& t) { return t.on_grid; }))
      return;
    for (Tie& tie : ties_) tie.meaning->heaped = 1;
  }

 private:
  // Marks the values that lie on a grid. Those of an uneven one reach halfway to their neighbours.
  void find_runs() {
    const double step = reading_.step;
    const auto gap = [](const Tie* from, const Tie* to) { return to->x - from->x; };
    std::vector<Tie*> run;
    for (Tie& tie : ties_) {
      if (!(step > 0 && reading_.bounds.surround(tie.x) == tie.meaning->rounded())) continue;
      if (!run.empty() && gap(run.back(), &tie) > 1.5 * step) run.clear();
      run.push_back(&tie);
      if (run.size() == kLeastRun) run[0]->on_grid = run[1]->on_grid = true;
      tie.on_grid = run.size() >= kLeastRun;
    }
    if (reading_.whole) return;
    run.clear();
    const auto end_run = [&](std::size_t kept) {
      for (std::size_t i = 0; i < run.size() && run.size() >= kLeastUnevenRun; ++i) {
        if (!reading_.bounds.surround(run[i]->x)) continue;
        const double below = i > 0 ? gap(run[i - 1], run[i]) : gap(run[0], run[1]);
        const double above = i + 1 < run.size() ? gap(run[i], run[i + 1]) : below;
        std::array<double, 2>& edges = run[i]->meaning->edges;
        if (i > 0) edges[kLow] = run[i - 1]->x + below / 2;
        if (i + 1 < run.size()) edges[kHigh] = run[i]->x + above / 2;
        run[i]->on_grid = true;
      }
      run.erase(run.begin(), run.end() - static_cast<std::ptrdiff_t>(std::min(kept, run.size())));
    };
    for (Tie& tie : ties_) {
      if (tie.count < 2) continue;
      if (!run.empty() && gap(run.back(), &tie) < 1.5 * step) end_run(0);
      if (run.size() > 1) {
        const double ratio = gap(run.back(), &tie) / gap(run[run.size() - 2], run.back());
        if (ratio > kUneven || ratio * kUneven < 1) end_run(1);
      }
      run.push_back(&tie);
    }
    end_run(0);
  }

  // Tied zeros are a point mass, as they are on a bound, if only strays lie below them.
  bool is_zero_floor(std::size_t i) const {
    if (ties_[i].x != 0) return false;
    const double below = sample_.lower[sample_.index_of(0)] * sample_.total;
    return below < ties_[i].rows && below <= std::max(1 + 1e-9, kBelowFloor * sample_.total);
  }

  // A tie on no grid: too large to have missed two places beside it by chance, or to be spread.
  bool is_isolated(const Tie& tie, double rest) const {
    return !tie.on_grid && tie.count >= kLeastJump * std::sqrt(rest) &&
           std::pow(3.0, 1 - tie.count) * static_cast<double>(ties_.size()) < kFalseMass;
  }

  // A tie that stands out from the values about it.
  bool is_heap(std::size_t index) const {
    const auto i = static_cast<std::ptrdiff_t>(index);
    const auto size = static_cast<std::ptrdiff_t>(ties_.size());
    const double count = ties_[i].count;
    const double p = ties_[i].level;
    const double beside =
        std::max(i > 0 ? ties_[i - 1].rows : 0, i + 1 < size ? ties_[i + 1].rows : 0);
    if (size < 3 || ties_[i].rows < kContrast * beside ||
        count < kLeastJump * std::sqrt(size_ * p * (1 - p))) {
      return false;
    }
    // A floor or a ceiling is looked for in one place, and any other heap in all.
    const bool end = (i == 0 || i + 1 == size) && count >= kLeastWall;
    const double bar = std::log(kFalseMass / (end ? 1 : static_cast<double>(size)));
    for (const std::ptrdiff_t reach : {kNear, kWide}) {
      const std::ptrdiff_t first =
          std::max<std::ptrdiff_t>(std::min(i - reach, size - 1 - 2 * reach), 0);
      const std::ptrdiff_t last = std::min(first + 2 * reach, size - 1);
      double repeats = 1 - count;
      for (std::ptrdiff_t j = first; j <= last; ++j) repeats += ties_[j].count - 1;
      // Rounding makes ties where values are dense, whether or not these few show any.
      const auto gaps = static_cast<double>(last - first);
      const double span = ties_[last].x - ties_[first].x;
      repeats = std::max(repeats, gaps * gaps * reading_.step / span / 2);
      // The nearest values are too few to test against, so they count as if they were as many.
      const double times = static_cast<double>(kWide) / static_cast<double>(reach);
      if (log_chance(count - 1, times * repeats, 1 / (times * gaps + 1)) > bar) return false;
      // Ties in the body say little about a tail.
      if (end) break;
    }
    return true;
  }

  // The share of a heap that its neighbours on the same steps would lead one to expect.
  double ordinary_share(std::size_t i) const {
    if (i == 0 || i + 1 == ties_.size()) return 0;
    const std::array<double, 2>& edges = ties_[i].meaning->edges;
    const double below = ties_[i - 1].meaning->edges[kHigh] == edges[kLow] ? ties_[i - 1].rows : 0;
    const double above = ties_[i + 1].meaning->edges[kLow] == edges[kHigh] ? ties_[i + 1].rows : 0;
    return (below + above) / 2 / ties_[i].rows;
  }

  const Sample& sample_;
  const Reading& reading_;
  double size_;
  std::vector<Tie> ties_;
  std::size_t masses_ = 0;
};

// A limit cuts at the edge of a step, so that it parts the recorded values as it did when written.
void place_limits(const std::vector<Value>& values, std::vector<Meaning>& meanings,
                  const Reading& reading, const Lattice& lattice) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    Meaning& limit = meanings[i];
    if (values[i].count > 0 || !reading.bounds.surround(limit.x)) continue;
    if (lattice.step == 0) limit.edges.fill(limit.x);
    if (reading.whole && !limit.rounded()) limit.edges.fill(lattice.nearest_edge(limit.x));
  }
  for (const Side side : kSides) {
    double edge = -direction(side) * kInf;  // of the last recorded value that was passed
    for (std::size_t j = 0; j < values.size(); ++j) {
      const std::size_t i = side == kHigh ? j : values.size() - 1 - j;
      if (values[i].count > 0) edge = meanings[i].edges[side];
      if (values[i].count > 0 || !reading.bounds.surround(meanings[i].x)) continue;
      for (double& own : meanings[i].edges) own = direction(side) * (edge - own) > 0 ? edge : own;
    }
  }
}

}  // namespace

std::vector<Meaning> read_values(const Sample& sample, const std::vector<Value>& values,
                                 const Reading& reading, Lattice& lattice) {
  const Bounds& bounds = reading.bounds;
  const Lattice integers({}, reading.whole ? 1 : 0, true);
  std::vector<Meaning> meanings;
  meanings.reserve(values.size());
  for (const Value& value : values) {
    double x = integers.holds(value.x) ? std::round(value.x) + 0.0 : value.x;
    for (const double bound : {bounds.lower, bounds.upper}) {
      const bool noise =
          lattice.holds(x) && lattice.holds(bound) && lattice.nearest(x) == lattice.nearest(bound);
      if (noise) x = bound;
    }
    Meaning meaning{x, {x, x}, value.count > 0 && !bounds.surround(x) ? 1.0 : 0.0};
    const Lattice& own = lattice.holds(x) ? lattice : integers;
    if (bounds.surround(x) && own.holds(x)) meaning.edges = {own.edge(x, kLow), own.edge(x, kHigh)};
    meanings.push_back(meaning);
  }
  Ties ties(sample, values, meanings, reading);
  if (reading.refine) ties.find_masses();
  bool rounded = reading.whole;
  for (std::size_t i = 0; i < values.size(); ++i) {
    Meaning& meaning = meanings[i];
    if (values[i].count == 0) continue;
    // A law on whole numbers has no other place for a stray.
    if (reading.refine && reading.whole && !integers.holds(meaning.x)) meaning.heaped = 1;
    rounded = rounded || meaning.rounded();
  }
  if (!rounded) {
    lattice.step = 0;
    for (Meaning& meaning : meanings) meaning.edges.fill(meaning.x);
  }
  place_limits(values, meanings, reading, lattice);
  return meanings;
}

}  // namespace sdist
