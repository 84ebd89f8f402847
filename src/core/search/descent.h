// One local minimisation: joins an objective, a chart and a solver.
#ifndef SDIST_CORE_SEARCH_DESCENT_H
#define SDIST_CORE_SEARCH_DESCENT_H

#include <functional>

#include "core/numerics/cancellation.h"
#include "core/objectives/model.h"
#include "core/objectives/objective.h"

namespace sdist {

struct Effort {
  Stopping stopping;
  double coarseness;  // the grid's spacing over that of a final descent
};

// Sees every point that a descent moves to, and ends the descent by returning true.
using Abandon = std::function<bool(const Minimum&)>;

class Descent {
 public:
  // The arguments must outlive the object.
  Descent(const Sample& sample, const Objective& objective, const Space& space,
          const Checkpoint& checkpoint);

  Minimum run(const Candidate& start, const Effort& effort, const Abandon& abandon = {});

 private:
  template <typename Near>
  class Charted;

  const Sample& sample_;
  const Objective& objective_;
  Space space_;
  const Checkpoint& checkpoint_;
  Grids grids_;
  double spacing_ = 0;
};

}  // namespace sdist

#endif
