#include "core/posterior/flanks.h"

#include <algorithm>
#include <cmath>

namespace sdist {
namespace {

// The index is read off the family over this depth in the log odds, and kept above the least.
constexpr double kIndexDepth = 4;
constexpr double kLeastIndex = -1;
// A spacing loses weight with its rank, on a scale of this times the cube root of the sample size.
constexpr double kRanks = 1.8;
// The family counts for as much as this many spacings, and for less the further off it is.
constexpr double kFamilyWeight = 3;

// A tail has no greater index than this, except as far as the sample outweighs the second number.
constexpr double kUsualIndex = 0.5;
constexpr double kIndexWeight = 250;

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
double stretch(const Cells& cells, const Eigen::VectorXd& counts, const Distribution& centre,
               const Ruler& ruler, Side side) {
  const double scale = kRanks * std::cbrt(cells.total);
  const double total = counts.sum();
  const Eigen::Index last = cells.size() - 1;
  const auto count = [&](Eigen::Index i) { return counts[side == kLow ? i : last - i]; };
  const auto knot = [&](Eigen::Index i) {
    return ruler(cells.knots.place[side == kLow ? i : last - 1 - i]);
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
          std::max(growth / kIndexDepth, kLeastIndex)};
}

Flank learnt_flank(const Distribution& centre, const Bounds& bounds, Side side, double beyond,
                   const Cells& cells, const Eigen::VectorXd& counts) {
  const Ruler ruler(centre);
  const double factor = stretch(cells, counts, centre, ruler, side);
  const double knot = side == kLow ? cells.knots.place.front() : cells.knots.place.back();
  const double usual = centre.quantile(level_beyond(side, outward_odds(beyond)));
  Flank flank = family_flank(centre, bounds, side, beyond);
  flank.scale *= factor * std::cosh(ruler(knot)) / std::cosh(ruler(usual));
  if (flank.index > 0) flank.index *= std::min(factor, std::max(1.0, kUsualIndex / flank.index));
  if (bounds.closes(side)) return flank;
  // A power tail of index 1 has a scale as large as its distance from the middle.
  const double most =
      std::max(kUsualIndex, flank.index * cells.total / (cells.total + kIndexWeight));
  const double distance = bounds.logs(side) ? 1 : std::abs(knot - ruler.middle) + ruler.unit / 2;
  return {std::min(flank.scale, most * distance), std::min(flank.index, most)};
}

Flank walled(const Flank& flank, double room, bool logged) {
  if (room == kInf) return flank;
  const double reach = logged ? std::expm1(room) : room;
  const double scale = std::min(flank.scale, reach);
  return {scale, std::min(flank.index, -scale / reach)};
}

}  // namespace sdist
