#include "core/refinement/flanks.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

#include "core/refinement/constants.h"

namespace sdist {
namespace {

// The index is read off the family over this depth in the log odds, which is as far as limits go.
constexpr double kIndexDepth = 4;

Level level_beyond(Side side, double odds) { return Level::from_odds(direction(side) * odds); }

double outward_odds(double beyond) { return std::log1p(-beyond) - std::log(beyond); }

// Linear near the median and logarithmic far from it, so that an outlier is not a vast spacing.
struct Ruler {
  explicit Ruler(const Distribution& centre)
      : middle(centre.quantile(kMedian)),
        unit(2 * (centre.quantile(Level::from_lower(0.75)) -
                  centre.quantile(Level::from_lower(0.25)))) {}

  double operator()(double place) const { return std::asinh((place - middle) / unit); }

  double middle;
  double unit;
};

// Hill's estimator with smooth weights, as a ratio to its value under the family and drawn to 1.
double stretch(const Knots& knots, const Eigen::VectorXd& counts, const Distribution& centre,
               const Ruler& ruler, Side side) {
  const double scale = kRanks * std::cbrt(knots.size);
  const double total = counts.sum();
  const Eigen::Index last = counts.size() - 1;
  const auto count = [&](Eigen::Index i) { return counts[side == kLow ? i : last - i]; };
  const auto knot = [&](Eigen::Index i) {
    return ruler(knots.place[side == kLow ? i : last - 1 - i]);
  };
  const auto usual = [&](double rank) {
    return ruler(centre.quantile(level_beyond(side, outward_odds(rank / total))));
  };
  double rank = std::max(count(0), 0.5);
  double before = usual(rank);
  double seen = 0;
  double foreseen = 0;
  double used = 0;
  for (Eigen::Index i = 1; i < last && rank < 2.5 * scale && rank + count(i) < 0.7 * total; ++i) {
    const double middle = rank + count(i) / 2;
    const double weight = std::exp(-middle * middle / (scale * scale));
    rank += count(i);
    const double here = usual(rank);
    seen += weight * middle * std::abs(knot(i) - knot(i - 1));
    foreseen += weight * middle * std::abs(here - before);
    used += weight * count(i);
    before = here;
  }
  if (!(foreseen > 0 && seen > 0)) return 1;
  const double off = std::log(seen / foreseen);
  return std::exp(off * used / (used + kFamilyWeight / (1 + off * off)));
}

// The distinct outermost records on one side, as far as they are needed.
class Outermost {
 public:
  Outermost(Side side, std::size_t most) : side_(side), most_(most) {}

  void meet(const Record& record, const Bounds& bounds) {
    if (record.from <= bounds.lower || record.to >= bounds.upper) return;
    const double out = direction(side_) * (record.from / 2 + record.to / 2);
    if (out < least_) return;
    found_.emplace_back(out, record.weighed().size());
    if (found_.size() == 8 * most_) prune();
  }

  // In an exponential tail, each spacing times its rank has the scale as its mean. The median of
  // those is not led astray by an outlier, or by the gap to another mode.
  double scale(const Bounds& bounds) {
    prune();
    std::vector<double> scaled;
    double rank = 0;
    for (std::size_t i = 1; i < found_.size() && rank < static_cast<double>(most_); ++i) {
      const double rows = found_[i - 1].second;
      rank += rows;
      const double gap = std::abs(bounds.inward(direction(side_) * found_[i - 1].first) -
                                  bounds.inward(direction(side_) * found_[i].first));
      scaled.push_back(rank * gap / rows);
    }
    if (scaled.empty()) return 0;
    std::sort(scaled.begin(), scaled.end());
    const double median = (scaled[(scaled.size() - 1) / 2] + scaled[scaled.size() / 2]) / 2;
    return median / kLog2;
  }

 private:
  void prune() {
    std::sort(found_.begin(), found_.end(), std::greater());
    if (found_.size() <= most_ + 1) return;
    found_.resize(most_ + 1);
    least_ = found_.back().first;
  }

  Side side_;
  std::size_t most_;
  std::vector<std::pair<double, double>> found_;  // how far out, and the number of rows
  double least_ = -kInf;
};

}  // namespace

Flank family_flank(const Distribution& centre, const Bounds& bounds, Side side, double beyond) {
  const double odds = outward_odds(beyond);
  const auto log_slope = [&](double at) {
    return -softplus(at) - softplus(-at) - centre.shape().log_density(level_beyond(side, at));
  };
  double growth = log_slope(odds + kIndexDepth) - log_slope(odds);
  if (bounds.logs(side)) {
    growth += std::abs(centre.quantile(level_beyond(side, odds + kIndexDepth)) -
                       centre.quantile(level_beyond(side, odds)));
  }
  return {std::max(std::exp(log_slope(odds)) / centre.alpha(), kSmallestNormal),
          growth / kIndexDepth};
}

Flank learnt_flank(const Distribution& centre, const Bounds& bounds, Side side, double beyond,
                   const Knots& knots, const Eigen::VectorXd& counts, double least) {
  const Ruler ruler(centre);
  const double factor = stretch(knots, counts, centre, ruler, side);
  const double knot = knots.outer_place(side);
  const double usual = centre.quantile(level_beyond(side, outward_odds(beyond)));
  Flank flank = family_flank(centre, bounds, side, beyond);
  flank.scale *= factor * std::cosh(ruler(knot)) / std::cosh(ruler(usual));
  if (flank.index > 0) flank.index *= std::min(factor, std::max(1.0, kUsualIndex / flank.index));
  if (flank.scale < least) flank = {least, std::max(flank.index, 0.0)};
  if (bounds.closes(side)) return flank;
  // A power tail of index 1 has a scale as large as its distance from the middle.
  const double most = std::max(kUsualIndex, flank.index * knots.size / (knots.size + kIndexWeight));
  const double distance = bounds.logs(side) ? 1 : std::abs(knot - ruler.middle) + ruler.unit / 2;
  return {std::min(flank.scale, most * distance), std::min(flank.index, most)};
}

std::array<double, 2> spaced_scales(const Records& records, const Knots& knots) {
  const auto ranks = static_cast<std::size_t>(kRanks * std::cbrt(std::min(knots.size, 1e6)) + 1);
  std::array<Outermost, 2> tails{{{kLow, ranks}, {kHigh, ranks}}};
  records.each(View::kOutline, [&](const Record& record) {
    for (Outermost& tail : tails) tail.meet(record, records.bounds());
  });
  std::array<double, 2> scales{};
  for (const Side side : kSides) {
    if (knots.outermost[side] > 0) scales[side] = tails[side].scale(records.bounds());
  }
  return scales;
}

Flank walled(const Flank& flank, double room, bool logged) {
  if (room == kInf) return flank;
  const double reach = logged ? std::expm1(room) : room;
  const double scale = std::min(flank.scale, reach);
  return {scale, std::min(flank.index, -scale / reach)};
}

}  // namespace sdist
