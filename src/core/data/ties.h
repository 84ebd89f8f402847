// What a tied value stands for: a stretch of the variable, a point mass, or some of each.
#ifndef SDIST_CORE_DATA_TIES_H
#define SDIST_CORE_DATA_TIES_H

#include <array>
#include <vector>

#include "core/data/bounds.h"
#include "core/data/lattice.h"

namespace sdist {

struct Meaning {
  double x;  // without its noise
  // Where the variable passes from the values below to this one, and on to those above. The
  // stretches of two tied values never overlap.
  std::array<double, 2> edges;
  double heaped = 0;  // the share of its rows that are a point mass

  bool rounded() const { return edges[kLow] < edges[kHigh] && heaped < 1; }
};

struct Reading {
  Bounds bounds;
  double step = 0;
  bool whole = false;   // whether the law is on whole numbers
  bool refine = false;  // whether it may have point masses between the bounds
};

// One for each value. `lattice` loses its step if no value turns out to be rounded to it.
std::vector<Meaning> read_values(const Sample& sample, const std::vector<Value>& values,
                                 const Reading& reading, Lattice& lattice);

}  // namespace sdist

#endif
