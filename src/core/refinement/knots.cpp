#include "core/refinement/knots.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "core/refinement/constants.h"

namespace sdist {
namespace {

using Doubles = std::vector<double>;

constexpr int kSplitRounds = 10;
// The time of a refinement goes with the cube of the number of knots, which these two limit.
constexpr std::size_t kMostKnots = 220;
constexpr double kLeastSpacing = 0.07;

double odds_of(double score) { return 2.7 * std::sinh(score / 1.7); }

// How far out on one side some observation is known to lie, or to end.
struct Extreme {
  double x;
  bool hidden = true;  // whether one that is there may lie any further out
  double count = 0;

  void meet(const Record& record, Side side, const Bounds& bounds) {
    const std::array<bool, 2> open{record.from <= bounds.lower, record.to >= bounds.upper};
    if (open[opposite(side)] && record.censored) return;
    const double end = (side == kLow) != open[side] ? record.from : record.to;
    if (!bounds.surround(end)) return;
    if (direction(side) * (end - x) > 0) *this = {end, false};
    if (end != x) return;
    const double rows = record.weighed().size();
    hidden = hidden || open[side];
    count += rows;
  }
};

class Layout {
 public:
  Layout(const Records& records, const Distribution& centre) : records_(records), centre_(centre) {}

  double odds(double x) const { return centre_.level(records_.bounds().inward(x)).odds(); }
  double at(double odds) const {
    return records_.bounds().outward(centre_.quantile(Level::from_odds(odds)));
  }

  // Whether two knots are in order, and far enough apart for their difference to have digits.
  bool apart(double left, double right) const {
    const double from = records_.bounds().inward(left);
    const double to = records_.bounds().inward(right);
    return to - from > 64 * kEpsilon * std::max(std::abs(from), std::abs(to));
  }

  Doubles even(const std::array<double, 2>& ends, double size, double spacing) const {
    const double furthest = std::log(size) + kOutlying;
    const double first = normal_score(std::clamp(odds(ends[kLow]), -furthest, furthest));
    const double last = normal_score(std::clamp(odds(ends[kHigh]), -furthest, furthest));
    const int count = std::max(2, static_cast<int>(std::ceil((last - first) / spacing - 0.01)));
    Doubles knots{ends[kLow]};
    for (int i = 1; i < count; ++i) {
      const double x = at(odds_of(first + (last - first) * i / count));
      if (apart(knots.back(), x) && apart(x, ends[kHigh])) knots.push_back(x);
    }
    knots.push_back(ends[kHigh]);
    return knots;
  }

  // Each inner knot moves to the limit that most observations share, or else to the edge of a
  // rounding step, if there is one nearer to it than to its neighbours.
  void snap(Doubles& knots) const {
    const Sample& sample = records_.sample();
    Doubles middles;
    for (std::size_t i = 1; i < knots.size(); ++i) {
      middles.push_back(knots[i - 1] + (knots[i] - knots[i - 1]) / 2);
    }
    for (std::size_t i = 1; i < middles.size(); ++i) {
      const double edge = records_.nearest_edge(knots[i]);
      if (edge > middles[i - 1] && edge <= middles[i]) knots[i] = edge;
    }
    if (sample.intervals.empty()) return;
    Doubles heaviest(knots.size(), 1.5);
    records_.each(View::kOutline, [&](const Record& record) {
      if (!record.censored) return;
      for (const double end : {record.from, record.to}) {
        const std::size_t i =
            std::lower_bound(middles.begin(), middles.end(), end) - middles.begin();
        if (i == 0 || i == middles.size() || record.weight <= heaviest[i]) continue;
        heaviest[i] = record.weight;
        knots[i] = end;
      }
    });
  }

  // Unless it is outside the knots, or all but on one.
  void insert(Doubles& knots, double x) const {
    const auto after = std::lower_bound(knots.begin(), knots.end(), x);
    if (after == knots.begin() || after == knots.end()) return;
    const double room = std::min(x - after[-1], *after - x);
    if (room > 1e-6 * (*after - after[-1]) && apart(after[-1], x) && apart(x, *after)) {
      knots.insert(after, x);
    }
  }

  // A limit counts as lying on the nearest knot. That must not move more probability than the
  // standard error of F, so the ends of an interval that holds as much are knots themselves.
  void insert_limits(Doubles& knots) const {
    const Sample& sample = records_.sample();
    for (std::size_t i = 0; i < sample.intervals.size() && knots.size() < kMostKnots; ++i) {
      if (sample.intervals[i].weight < std::sqrt(sample.total * sample.design.effect) / 2) continue;
      const Record record = records_.record(sample.size() + i);
      insert(knots, record.from);
      insert(knots, record.to);
    }
  }

  void split(Doubles& knots, double inflation, const std::array<double, 2>& outermost) const {
    // Each exact value, with the weight up to it.
    std::vector<std::pair<double, double>> running;
    running.reserve(records_.sample().size() + 1);
    running.emplace_back(-kInf, 0);
    records_.each(View::kOutline, [&](const Record& record) {
      if (!record.censored) running.emplace_back(record.from / 2 + record.to / 2, record.weight);
    });
    if (!std::is_sorted(running.begin(), running.end())) std::sort(running.begin(), running.end());
    for (std::size_t i = 1; i < running.size(); ++i) running[i].second += running[i - 1].second;
    const auto count_to = [&](double x) {
      return std::upper_bound(running.begin(), running.end(), std::pair(x, kInf))[-1].second /
             inflation;
    };
    struct Cut {
      double excess;
      double left;
      double x;
      double right;
    };
    std::vector<Cut> cuts;
    const auto examine = [&](double left, double right) {
      const double before = count_to(left);
      const double count = count_to(right) - before;
      if (count < kLeastSplitCount || running.size() < 3) return;
      const double from = logistic(odds(left));
      const double mass = logistic(odds(right)) - from;
      Cut best{kUneven, left, kNaN, right};
      for (const double part : {0.5, 0.25, 0.75}) {
        const double p = from + part * mass;
        const double x = records_.nearest_edge(at(std::log(p / (1 - p))));
        if (!apart(left, x) || !apart(x, right)) continue;
        const double share = records_.step() == 0 ? part : (logistic(odds(x)) - from) / mass;
        const double excess = (std::abs(count_to(x) - before - count * share) - 0.5) /
                              std::sqrt(count * share * (1 - share));
        if (excess > best.excess * (1 + 1e-9)) best = {excess, left, x, right};
      }
      for (const Side side : kSides) {
        const double further = side == kLow ? before : count_to(kInf) - before - count;
        if (!std::isnan(best.x) || outermost[side] == 0 || count < kCrowded * further) continue;
        const double outer = std::sqrt((further + 1) * (further + count)) - further;
        const double target = inflation * (before + (side == kLow ? outer : count - outer));
        const double margin = (right - left) / 5;  // a sliver of a cell would be a spike
        const auto next = std::partition_point(running.begin() + 2, running.end() - 1,
                                               [=](const auto& at) { return at.second <= target; });
        const double x = records_.nearest_edge(
            std::clamp(next[-1].first / 2 + next->first / 2, left + margin, right - margin));
        if (apart(left, x) && apart(x, right)) best.x = x;
      }
      if (!std::isnan(best.x)) cuts.push_back(best);
    };
    for (std::size_t i = 1; i < knots.size(); ++i) examine(knots[i - 1], knots[i]);
    // The most uneven cell goes first, in case there is no room for all.
    for (std::size_t most = std::min(kMostKnots, kSplitRounds * knots.size());
         !cuts.empty() && knots.size() < most;) {
      const auto worst = std::max_element(
          cuts.begin(), cuts.end(), [](const Cut& a, const Cut& b) { return a.excess < b.excess; });
      const Cut cut = *worst;
      cuts.erase(worst);
      knots.push_back(cut.x);
      examine(cut.left, cut.x);
      examine(cut.x, cut.right);
    }
    std::sort(knots.begin(), knots.end());
  }

 private:
  const Records& records_;
  const Distribution& centre_;
};

}  // namespace

double normal_score(double odds) { return 1.7 * std::asinh(odds / 2.7); }

double score_odds(double score) { return 2.7 * std::sinh(score / 1.7); }

Knots::Knots(const Records& records, const Distribution& centre) {
  const Bounds& bounds = records.bounds();
  std::array<Extreme, 2> extremes{{{kInf}, {-kInf}}};
  Weighed all;
  records.each(View::kOutline, [&](const Record& record) {
    all += record.weighed();
    for (const Side side : kSides) extremes[side].meet(record, side, bounds);
  });
  stepped = records.step() > 0;
  size = all.size();
  spacing = std::clamp(kSpacing * std::pow(100 / size, 0.2), kLeastSpacing, kMostSpacing);

  const Layout layout(records, centre);
  if (records.sample().conditional) extremes[kLow].hidden = true;
  std::array<double, 2> ends{};
  for (const Side side : kSides) {
    const Extreme& extreme = extremes[side];
    const double usual = layout.at(direction(side) * std::log(1 / kHiddenShare - 1));
    const bool further = extreme.hidden && direction(side) * (usual - extreme.x) > 0 &&
                         std::isfinite(bounds.inward(usual));
    ends[side] = further ? usual : extreme.x;
    reached[side] = extreme.x;
    outermost[side] = extreme.hidden ? 0 : extreme.count;
  }
  // Intervals that all overlap leave the knots no room.
  if (!layout.apart(ends[kLow], ends[kHigh])) ends = {layout.at(-1), layout.at(1)};
  x = layout.even(ends, size, spacing);
  layout.snap(x);
  // The last limit before a hidden side holds all that the data say about it.
  for (const Side side : kSides) {
    layout.insert(x, reached[side]);
    if (records.overlap()) layout.insert(x, records.sample().limit(side));
  }
  layout.insert_limits(x);
  layout.split(x, all.inflation(), outermost);
  for (const double knot : x) place.push_back(bounds.inward(knot));
}

}  // namespace sdist
