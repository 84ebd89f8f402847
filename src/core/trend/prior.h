// What a trend adds to each row's log-likelihood, to keep the shape from fitting its own curves.
#ifndef SDIST_CORE_TREND_PRIOR_H
#define SDIST_CORE_TREND_PRIOR_H

#include "core/objectives/log_terms.h"
#include "core/trend/links.h"

namespace sdist {

struct ShapePrior {
  // Each row's share of the precision of a normal prior on the exponents.
  double pull = 0;
  // Each row's share of the degrees of freedom of the median. As in REML, each costs half the log
  // of the information on a location, of which this is the part that the shape decides.
  double leverage = 0;

  LogTerm operator()(const LinkedShape& linked) const;
};

}  // namespace sdist

#endif
