// The tails beyond the outer knots. The family gives their shape, and the outermost observations
// say how much longer or shorter they are.
#ifndef SDIST_CORE_POSTERIOR_FLANKS_H
#define SDIST_CORE_POSTERIOR_FLANKS_H

#include <Eigen/Core>

#include "core/law/curve.h"
#include "core/posterior/cells.h"

namespace sdist {

// The family's own, from where `beyond` of its probability is left on that side.
Flank family_flank(const Distribution& centre, const Bounds& bounds, Side side, double beyond);

// The same, made longer or shorter by the spacings of the outermost observations, over those that
// the family has at their ranks. `counts` are those of the cells.
Flank learnt_flank(const Distribution& centre, const Bounds& bounds, Side side, double beyond,
                   const Cells& cells, const Eigen::VectorXd& counts);

// Made to end within `room` of its knot, on the inner scale.
Flank walled(const Flank& flank, double room, bool logged);

}  // namespace sdist

#endif
