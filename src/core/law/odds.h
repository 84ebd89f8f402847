// Where an observation lies in a law, as the log odds of the distribution function.
#ifndef SDIST_CORE_LAW_ODDS_H
#define SDIST_CORE_LAW_ODDS_H

#include "core/law/law.h"

namespace sdist {

// It is exact where `left` equals `right`, and could be seen only above its `entry`.
struct Observed {
  double left;
  double right;
  double entry = -kInf;
};

// An interval, a point mass and a whole number each have a range of probability, and `position`
// says how far into that to go. Neither tail loses its digits.
double odds_within(const Law& law, const Observed& observed, double position);

}  // namespace sdist

#endif
