// Draws of a law on ordered levels.
#ifndef SDIST_CORE_DRAWS_SHARES_H
#define SDIST_CORE_DRAWS_SHARES_H

#include "core/draws/draws.h"

namespace sdist {

// The weight of each level varies as a gamma variable does, so that the shares are Dirichlet's. One
// more row lies on the lowest level in half of the draws, and on the highest in the rest. Every
// exceedance of independent rows then has the mid-p limits of a binomial share.
Draws drawn_shares(const Sample& sample, const Bounds& bounds, const Checkpoint& checkpoint);

}  // namespace sdist

#endif
