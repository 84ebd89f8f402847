// The global search: descents from a fixed ladder of starts, so that a fit is deterministic.
#ifndef SDIST_CORE_SEARCH_SEARCH_H
#define SDIST_CORE_SEARCH_SEARCH_H

#include <vector>

#include "core/numerics/cancellation.h"
#include "core/objectives/objective.h"

namespace sdist {

// Where a search begins.
struct Leads {
  std::vector<Candidate> starts;
  bool explore = true;  // whether the search's own ladder of starts is tried too
  double bar = kInf;    // a minimum that is clearly above this is of no use, and is left rough
};

Leads leads_from(const std::vector<Parameters>& starts, const Space& space);

// The value is infinite if nothing is feasible.
Minimum search(const Sample& sample, const Objective& objective, const Space& space,
               const Leads& leads, const Checkpoint& checkpoint);

// One descent to full precision.
Minimum polish(const Sample& sample, const Objective& objective, const Space& space,
               const Candidate& start, const Checkpoint& checkpoint);

}  // namespace sdist

#endif
