// What ties say about a sample: values that hold far more than their share, and coarse grids.
#ifndef SDIST_CORE_DATA_HEAPS_H
#define SDIST_CORE_DATA_HEAPS_H

#include <array>
#include <cstddef>
#include <vector>

#include "core/data/bounds.h"

namespace sdist {

struct PointMass {
  double at;
  double mass;
};

struct Heaps {
  // Ascending, and strictly between the bounds. Under delayed entry the masses are those given a
  // value above the first entry.
  std::vector<PointMass> found;
  Sample rest;  // the sample without them; empty if there are none
};

// `step` is what the values were rounded to, or 0. A heap on a step leaves that step an ordinary
// share in the rest.
Heaps find_heaps(const Sample& sample, const Bounds& bounds, double step);

// Data that were converted from another unit, or recorded with more digits in places, have their
// ties on a coarser grid than their step. Such a value stands for the stretch halfway to the next.
struct Tick {
  std::size_t index;  // of the point
  std::array<double, 2> reach;
};

// In ascending order.
std::vector<Tick> find_ticks(const Sample& sample, const Bounds& bounds, double step);

}  // namespace sdist

#endif
