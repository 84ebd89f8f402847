// Coordinates in which the objectives have no long curved valley.
//
// They are the location, the log of 1 / f(median), the elasticity g - gamma k / (2^k - 1),
// rho = 1 - 1 / sqrt(1 + k^2 / 4), and gamma. log k replaces rho when something fixed makes k act
// in the first order.
#ifndef SDIST_CORE_COORDINATES_COORDINATES_H
#define SDIST_CORE_COORDINATES_COORDINATES_H

#include "core/coordinates/space.h"
#include "core/family/chain.h"
#include "core/solvers/problem.h"

namespace sdist {

// The relations between k and the coordinates, each with its derivative.
struct Slope {
  double value;
  double derivative;
};

Slope gap_from_rho(double rho);
double rho_from_gap(double k);
Slope elasticity_offset(double k);  // g less the elasticity, over gamma

double elasticity(const Shape& shape);

// The log alpha at which f(median) is 1. Fills in how log alpha follows the shape and the scale.
double unit_log_alpha(const Shape& shape, Chain& chain);

// The longest step in each coordinate, over which the local model is of some use.
inline constexpr double kLongestStep = 1.5;

// A candidate, with the derivatives of its parameters in the coordinates that produced it.
struct Placement {
  Candidate candidate;
  Chain chain;  // whose shift is that of the anchor
  std::array<double, 2> reach{kInf, kInf};
  std::array<Gradient, 2> end_shift{Gradient::Zero(), Gradient::Zero()};  // times alpha
};

// The plain coordinates around one candidate. They know nothing of the support constraints.
class Coordinates {
 public:
  // `space` must outlive the object.
  Coordinates(const Space& space, const Candidate& around);

  bool is_free(int coordinate) const { return free_[coordinate]; }
  double unit() const { return unit_; }

  Gradient point(const Candidate& candidate) const;

  // Moves the point into the range of the shapes where it lies outside.
  Placement place(Gradient& point) const;
  Shape shape(Gradient& point, Chain& chain) const;

  Box<kCoordinates> steps(const Gradient& point) const;

  // Whether they still suit a candidate that a descent has reached.
  bool suit(const Candidate& candidate) const;

 private:
  bool near_limit_of_g(const Shape& shape, double margin) const;

  const Space& space_;
  std::array<bool, kCoordinates> free_{};
  // Next to a limit of g, which gamma would keep crossing, g itself replaces the elasticity.
  bool plain_g_;
  bool log_gap_;
  double least_gap_coordinate_;
  double most_gap_coordinate_;
  double unit_;
};

inline bool within_factor(double a, double b, double factor) {
  return a < b * factor && b < a * factor;
}

}  // namespace sdist

#endif
