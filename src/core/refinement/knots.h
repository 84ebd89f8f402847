// Where the cells of a refinement meet.
#ifndef SDIST_CORE_REFINEMENT_KNOTS_H
#define SDIST_CORE_REFINEMENT_KNOTS_H

#include <array>
#include <vector>

#include "core/data/records.h"
#include "core/family/distribution.h"

namespace sdist {

// From log odds. It is near the true one over the range of any sample, and slower to grow beyond.
double normal_score(double odds);
double score_odds(double score);

// They are even in the family's normal score, then moved onto the edges that the data have, and
// added to where the data are unevenly spread within a cell. They run from the least observation to
// the greatest, or on a side where censoring hides that, to where the family would put it.
struct Knots {
  Knots(const Records& records, const Distribution& centre);

  double outer_place(Side side) const { return side == kLow ? place.front() : place.back(); }

  std::vector<double> x;      // in the user's units
  std::vector<double> place;  // on the inner scale
  double spacing;             // the usual width of a cell, in normal scores
  // The number of observations that reach the outer knot on each side, or 0 if it is hidden.
  std::array<double, 2> outermost{};
  std::array<double, 2> reached{};  // how far out on each side the data speak
  double size = 0;                  // of a plain sample that would say as much as the records
  bool stepped = false;             // whether values are rounded
};

}  // namespace sdist

#endif
