// Likelihoods that serve to find coefficients, and need not be the law of the errors.
#ifndef SDIST_CORE_TREND_WORKING_H
#define SDIST_CORE_TREND_WORKING_H

#include "core/objectives/log_terms.h"

namespace sdist {

// Exact where `left` equals `right`, and otherwise an interval, whose open ends are infinite.
struct Response {
  double left;
  double right;
  double entry;  // -Inf without delayed entry
};

// A logistic law with the location, the log of the scale and the `Skew` as its first predictors. As
// it stands, and with rows that lie above 0 or below it, it is logistic regression.
struct Working {
  // Its tails turn into this power. No row then has more than this many times the usual say in the
  // scale, however far out it lies.
  double tail = kInf;
  // The scale bends to stay above this, where rows that are fitted exactly would take it to 0.
  double least_scale = 0;

  LogTerm operator()(const Response& row, const Gradient& predictors) const;
};

}  // namespace sdist

#endif
