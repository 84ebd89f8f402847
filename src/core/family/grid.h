// The fitting kernel: levels and their derivatives at many points, for one parameter set.
#ifndef SDIST_CORE_FAMILY_GRID_H
#define SDIST_CORE_FAMILY_GRID_H

#include <array>
#include <cstddef>
#include <vector>

#include "core/family/chain.h"
#include "core/family/ladder.h"

namespace sdist {

// Integrates the quantile function along a ladder of levels, then inverts it by Hermite
// interpolation: quintic for t, cubic for the derivatives. A spacing of 0.15 gives F to about 1e-8,
// and the error goes with the sixth power of the spacing. k must be finite.
class Grid {
 public:
  // The t given to points at or below the lower end: F is 0 there, but w is still finite. At or
  // above the upper end t is -Inf.
  static constexpr double kBelowSupport = 690;

  struct Settings {
    Shape shape;
    Chain chain;
    Level origin;   // where z is 0; may be an end of the support
    double lowest;  // the range of z to cover, which lies inside an end that it is measured from
    double highest;
    double spacing;
  };

  // False if the range cannot be covered in double precision.
  bool build(const Settings& settings);

  // Writes t and its derivatives for each z. Ascending order is fastest.
  void interpolate(const double* z, std::size_t size, double* t, Gradient* slope) const;

 private:
  struct Cell {
    Gradient slope;       // at the left edge
    Gradient slope_rate;  // its derivative in z
    std::array<double, 6> t;
    double inverse_width;
  };

  // Beyond the last node, w is so small that dz/dt is an exponential in t.
  struct Beyond {
    double rise;
    Gradient linear;
    Gradient gamma;
  };

  void make_cells(const Settings& settings);
  void interpolate_each(const double* z, std::size_t size, double* t, Gradient* slope) const;
  void extrapolate(double z, double& t, Gradient& slope) const;

  Ladder left_;
  Ladder right_;
  std::vector<double> edges_;
  std::vector<Cell> cells_;
  std::size_t last_ = 0;  // the cell that extends past the ladder
  Beyond beyond_;
  bool from_lower_ = false;
  bool from_upper_ = false;
};

}  // namespace sdist

#endif
