// A distribution of any shape on the inner scale: its quantiles against the log odds of F, as a
// monotone spline with a generalised Pareto tail on each side.
#ifndef SDIST_CORE_LAW_CURVE_H
#define SDIST_CORE_LAW_CURVE_H

#include <array>
#include <cstddef>
#include <utility>
#include <vector>

#include "core/data/bounds.h"
#include "core/family/tabulated.h"

namespace sdist {

// What lies beyond an outer knot. Where a single bound has put a side that is open on the log
// scale, the tail is Pareto's in the user's units, so its index means the same on every scale.
struct Flank {
  double scale;  // the slope of the quantile at the knot
  double index;  // the extreme value index: negative for a finite end

  // How far the quantile lies beyond the knot at `depth` further in the log odds, and back.
  double excess(double depth, bool logged) const;
  double slope(double depth, bool logged) const;
  double depth(double excess, bool logged) const;
};

class Curve {
 public:
  // `odds` and `place` both rise strictly, over at least two knots.
  Curve(std::vector<double> odds, std::vector<double> place, const std::array<Flank, 2>& flanks,
        const Bounds& bounds);

  // As `evaluate` for the family. The arrays must not overlap.
  double operator()(Function function, Tail tail, double value) const;
  void operator()(Function function, Tail tail, const double* in, double* out,
                  std::size_t size) const;

  double quantile(double odds) const;
  // For up to `kBlock` log odds that lie all in one tail, or all between the outer knots and in
  // ascending order.
  static constexpr std::size_t kBlock = 256;
  void quantiles(const double* odds, double* out, std::size_t size) const;

  // Of the place in the log odds, so far beyond an outer knot.
  double slope_beyond(Side side, double depth) const {
    return flanks_[side].slope(depth, logged_[side]);
  }
  // Another curve on the same scale.
  Curve with_knots(std::vector<double> odds, std::vector<double> place,
                   const std::array<Flank, 2>& flanks) const {
    return {std::move(odds),
            std::move(place),
            flanks,
            {logged_[kHigh] ? 0 : -kInf, logged_[kLow] ? 0 : kInf}};
  }

  const std::vector<double>& odds() const { return odds_; }
  const std::vector<double>& place() const { return place_; }
  const std::array<Flank, 2>& flanks() const { return flanks_; }

 private:
  // The log odds at a place, and their derivative there, which is 0 beyond an end.
  struct Rise {
    double odds;
    double rate;
  };
  Rise rise(double place) const;
  double within(std::size_t piece, double odds) const;

  std::vector<double> odds_;
  std::vector<double> place_;
  std::vector<double> slope_;  // of the place in the log odds, at each knot
  std::array<Flank, 2> flanks_;
  std::array<bool, 2> logged_;
};

}  // namespace sdist

#endif
