// Rounded values, as the intervals that they stand for.
#ifndef SDIST_CORE_DATA_ROUNDING_H
#define SDIST_CORE_DATA_ROUNDING_H

#include "core/data/bounds.h"

namespace sdist {

// The steps that values were rounded to. They are counted from the first exact value, so that
// neighbours share their edges exactly.
struct Rounding {
  Rounding(const Sample& sample, double size);

  double edge(double x, Side side) const {
    return origin + step * (std::round((x - origin) / step) + direction(side) / 2);
  }
  // With no step, x itself.
  double nearest_edge(double x) const {
    return step == 0 ? x : origin + step * (std::floor((x - origin) / step) + 0.5);
  }

  double origin;
  double step;
};

// Each exact value between the bounds becomes an interval of the length `step`. The values
// themselves stay among the points, so that the support can be made to hold them.
Sample unrounded(const Sample& sample, double step, const Bounds& bounds);

}  // namespace sdist

#endif
