// Coordinates in which every constraint is a bound.
//
// When an end of the support is close to the data, the clearance between the two replaces one of
// the plain coordinates, its pivot, which is then solved for.
#ifndef SDIST_CORE_COORDINATES_CHART_H
#define SDIST_CORE_COORDINATES_CHART_H

#include <array>

#include "core/coordinates/coordinates.h"

namespace sdist {

// Suits the neighbourhood of one candidate. A search makes a new one when it has gone stale.
class Chart {
 public:
  // The candidate need not be feasible, nor agree with what the space holds fixed.
  Chart(const Space& space, const Candidate& around);

  const Gradient& start() const { return start_; }

  // Moves the point to the nearest feasible one where it can. False where it cannot.
  bool place(Gradient& point, Placement& placement) const;

  Box<kCoordinates> steps(const Gradient& point) const;

  // Takes a placement as the current one. False if the chart no longer suits it.
  bool follow(const Placement& placement);

 private:
  static constexpr int kNone = -1;

  // An end that is put at a given clearance by moving one coordinate.
  struct Pin {
    int pivot = kNone;
    double clearance = 0;
  };
  using Pins = std::array<Pin, 2>;

  // The coordinate of a clearance: a power of its share of `unit`, or the logarithm of that.
  struct End {
    int pivot = kNone;
    double unit = 1;
    double power = 1;
  };

  int best_pivot(const Placement& at, Side side, int taken) const;
  bool solve(Gradient& point, const Pins& pins, Placement& at) const;
  bool newton_step(Gradient& point, const Pins& pins, const Placement& at, bool& solved) const;
  bool pull_back(Gradient& point, Pins& pins, Placement& at) const;
  void eliminate(Side side, double coordinate, Placement& at) const;
  double clearance_coordinate(double clearance, Side side) const;
  Slope clearance_from(double coordinate, Side side) const;
  double zone(const Placement& at, Side side) const;

  const Space& space_;
  Coordinates plain_;
  std::array<End, 2> ends_;
  Gradient last_;  // the plain coordinates of the current point
  Gradient start_;
};

}  // namespace sdist

#endif
