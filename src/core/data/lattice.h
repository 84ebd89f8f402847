// The values of a sample as they were meant, and the even steps that they lie on.
#ifndef SDIST_CORE_DATA_LATTICE_H
#define SDIST_CORE_DATA_LATTICE_H

#include <cmath>
#include <cstddef>
#include <vector>

#include "core/data/sample.h"

namespace sdist {

// Points that differ only by the noise of arithmetic or of single precision are one value.
struct Value {
  double x;
  double rows;      // that are exactly on it, whatever their weights
  double count;     // of the independent rows that those are worth
  std::size_t end;  // the index of the first point of the next value
};

// In ascending order. A limit on which no row lies has a count of 0.
std::vector<Value> distinct_values(const Sample& sample);

// Whether some value has more than one row. It takes no memory.
bool has_ties(const Sample& sample);

// Each point mass costs every evaluation of a law, so it has no more than this many. Half as many
// may be added for strays.
inline constexpr std::size_t kMostMasses = 100;

struct Lattice {
  // Its points are counted from the commonest value, so that neighbours share their edges exactly.
  Lattice(const std::vector<Value>& values, double size, bool whole);

  double nearest(double x) const { return origin + step * std::round((x - origin) / step); }
  bool holds(double x) const;
  // Of the step that x lies in.
  double edge(double x, Side side) const {
    return origin + step * (std::round((x - origin) / step) + direction(side) / 2);
  }
  // With no step, x itself.
  double nearest_edge(double x) const {
    return step == 0 ? x : origin + step * (std::floor((x - origin) / step) + 0.5);
  }

  double origin = 0;
  double step;
};

// The largest step that the exact values lie on, but for so many rows; or 0.
double find_step(const std::vector<Value>& values, double strays);

// Whether intervals are bins of whole numbers that hold both their ends, as 0 to 4 and 5 to 9 do.
bool holds_both_ends(const Sample& sample);

// What is decided once for a sample, and kept for its resamples.
struct Recording {
  double step = 0;     // that of the rounding, if it has made ties
  bool whole = false;  // whether the values are whole numbers, but for strays
  bool counts = false;
};

Recording find_recording(const Sample& sample);

}  // namespace sdist

#endif
