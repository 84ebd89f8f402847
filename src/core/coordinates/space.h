// The set of distributions that a search may visit, and one member of it.
#ifndef SDIST_CORE_COORDINATES_SPACE_H
#define SDIST_CORE_COORDINATES_SPACE_H

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "core/coordinates/prior.h"
#include "core/data/bounds.h"
#include "core/family/distribution.h"

namespace sdist {

// The search range of k = h - g. Its ends stand for the limits 0 and infinity.
inline constexpr double kLeastGap = 1e-3;
inline constexpr double kMostGap = 1e3;
// The search ranges of g and gamma. Only degenerate samples reach them.
inline constexpr double kMostExponent = 50;
inline constexpr double kMostGamma = 10;
// The largest exponent when its end has to exist.
inline constexpr double kMostBoundedExponent = 0.999;

// What is held fixed. The S family is the one that holds gamma at 1.
struct Fixed {
  std::optional<double> g, h, gamma = 1, alpha, x0;
  double F0 = 0.5;

  int free() const {
    const auto all = {g, h, gamma, alpha, x0};
    return static_cast<int>(std::count(all.begin(), all.end(), std::nullopt));
  }
};

// Positions are measured from the sample's centre or limits, so a shift of the data costs no
// digits.
struct Candidate {
  Shape shape;
  double alpha;
  double location;  // the quantile at the anchor, less the centre
  // How far each end lies beyond the data; infinite if there is none.
  std::array<double, 2> clearance{kInf, kInf};
  // Whether points on that side are measured from the end, whose clearance is then exact.
  std::array<bool, 2> from_end{};
};

struct Space {
  Space(const Sample& sample, const Fixed& fixed);

  struct End {
    double limit;     // the sample's floor or ceiling
    double overhang;  // how far the ends of intervals reach beyond that
    double lowest_exponent;
    double highest_exponent;
    std::optional<double> clearance;
  };

  double centre;
  std::array<End, 2> ends;
  Level anchor = kMedian;
  std::optional<double> g, h, gamma, alpha, location;
  // What stands in for a fixed k that is larger, or infinite. A search raises it in stages.
  double gap_cap = kMostGap;
  // Whether the reported x0 is the lower end itself.
  bool reports_end = false;
  // Whether the objective is infinite at a clearance of 0.
  bool barrier = false;
  std::optional<Prior> prior;

  bool gap_is_free() const { return !(h && (g || *h == kInf)); }

  double allowed(double value, Side side) const {
    return std::max(ends[side].lowest_exponent, std::min(value, ends[side].highest_exponent));
  }

  // The distance from the anchor, at `position` from the centre, out to the data's limit.
  double extent(double position, Side side) const {
    return direction(side) * ((ends[side].limit - centre) - position);
  }

  // The distance from the anchor to an end.
  double reach(const Candidate& candidate, Side side) const {
    return extent(candidate.location, side) + candidate.clearance[side];
  }

  // The smallest clearance that the reported parameters can express. The upper end is the sum of
  // two widths, each with its rounding.
  double least_clearance(double reach, Side side) const {
    const double share = side == kHigh ? 1e-13 : reports_end ? 1e-60 : kEpsilon;
    return std::max(share * reach, 4 * kEpsilon * std::abs(ends[side].limit));
  }

  // Whether some point is so close to an end that it has to be measured from there.
  bool near_end(const Candidate& candidate, Side side) const {
    return has_end(candidate.shape, side) &&
           candidate.clearance[side] - ends[side].overhang < 0.25 * reach(candidate, side);
  }

  // The clearance that a candidate has by its shape, alpha and location.
  double clearance_of(const Candidate& candidate, Side side) const;

  Candidate candidate(const Parameters& parameters) const;

  // The parameters keep the data inside the support exactly as the quantile function computes it.
  Parameters parameters(const Candidate& candidate, const Fixed& fixed) const;
};

// Rounding in the way back from the inner scale can put an end that touches the data inside them.
// `limits` are the floor and the ceiling in the user's units.
void restore_support(Parameters& parameters, const Fixed& fixed, const Bounds& bounds,
                     const std::array<double, 2>& limits);

}  // namespace sdist

#endif
