// The estimate leans on the family as far as the data allow, so its own posterior would be too sure
// of itself wherever the family is wrong but not plainly so. The draws therefore come from a wider
// prior about the estimate. Where the data speak, it leaves them the variance of plain counting.
#ifndef SDIST_CORE_DRAWS_WIDE_H
#define SDIST_CORE_DRAWS_WIDE_H

#include <array>

#include "core/refinement/refiner.h"
#include "core/refinement/tilt.h"

namespace sdist {

// What draws are scattered about.
struct Centre {
  Eigen::VectorXd probability;  // of all the cells
  std::array<Flank, 2> flanks;
};

struct Wide {
  // `law` is that of the refiner's estimate.
  Wide(const Refiner& refiner, const Law& law);

  Cells seen;   // with the point masses
  Cells cells;  // the same, with what a sample leaves unseen
  Eigen::MatrixXd precision;
  Tilt mode;
  Centre fitted;
  Centre cautious;  // the mode, with longer tails
};

}  // namespace sdist

#endif
