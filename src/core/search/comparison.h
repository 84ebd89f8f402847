// A sample set against a distribution of any family. A distance depends only on F at the points,
// so it is that of the log odds of F from the logistic distribution, which is one of ours.
#ifndef SDIST_CORE_SEARCH_COMPARISON_H
#define SDIST_CORE_SEARCH_COMPARISON_H

#include "core/objectives/objective.h"

namespace sdist {

class Comparison {
 public:
  // `log_odds` has a value for each point. `jumps` has the distribution's own probability at each,
  // or is null if there is none.
  Comparison(Sample sample, const double* log_odds, const double* jumps);

  double distance(const Objective& objective) const;

 private:
  Sample curve_;
  bool defined_ = true;
  bool supported_ = true;  // whether F is strictly between 0 and 1 at every point
};

}  // namespace sdist

#endif
