// Where descents begin: at distributions that pass through three given quantiles.
#ifndef SDIST_CORE_COORDINATES_STARTS_H
#define SDIST_CORE_COORDINATES_STARTS_H

#include "core/coordinates/space.h"

namespace sdist {

struct Landmarks {
  Level low, middle, high;
  double location;  // of the middle one, from the centre
  double spread;    // from the low one to the high one
  double skew;      // log of the left part of that over the right part
  double floor_probability;
  Level top;  // of the largest value
  double top_location;
};

Landmarks landmarks(const Sample& sample, const Space& space);

// The same levels, on a candidate.
Landmarks landmarks(Landmarks marks, const Space& space, const Candidate& candidate);

// What a start is given of its shape. g then follows from the landmarks.
struct Tails {
  double k;
  double gamma;
};

// The candidate with these tails that meets the landmarks as far as the space and the support
// allow.
Candidate through(const Landmarks& marks, const Space& space, Tails tails);

// The same shape, with the lower end so far below the floor that F(floor) is `probability`.
Candidate with_floor_at(const Candidate& candidate, double probability);

}  // namespace sdist

#endif
