// The tails beyond the outer knots. The family gives their shape, and the outermost observations
// say how much longer or shorter they are.
#ifndef SDIST_CORE_REFINEMENT_FLANKS_H
#define SDIST_CORE_REFINEMENT_FLANKS_H

#include <Eigen/Core>

#include "core/law/curve.h"
#include "core/refinement/knots.h"

namespace sdist {

// The family's own, from where `beyond` of its probability is left on that side.
Flank family_flank(const Distribution& centre, const Bounds& bounds, Side side, double beyond);

// The same, made longer or shorter by the spacings of the outermost observations, over those that
// the family has at their ranks. `counts` are those of the cells. A tail whose scale has to be
// raised to `least` no longer ends.
Flank learnt_flank(const Distribution& centre, const Bounds& bounds, Side side, double beyond,
                   const Knots& knots, const Eigen::VectorXd& counts, double least);

// For each side, the scale of an exponential tail on the inner scale that would space the outermost
// values as they are; or 0 if the side is hidden.
std::array<double, 2> spaced_scales(const Records& records, const Knots& knots);

// Made to end within `room` of its knot, on the inner scale.
Flank walled(const Flank& flank, double room, bool logged);

}  // namespace sdist

#endif
