// A law on ordered levels: the whole numbers from one bound to the other, each with a share of its
// own. The family has no part in it.
#ifndef SDIST_CORE_REFINEMENT_LEVELS_H
#define SDIST_CORE_REFINEMENT_LEVELS_H

#include <Eigen/Core>

#include "core/search/estimator.h"

namespace sdist {

// Whether a refined law is on whole numbers between two bounds, with all of the family held.
bool on_levels(const Settings& settings);

// The number of the level of a row, from 0.
inline Eigen::Index level_of(const Row& row, const Sample& sample, const Bounds& bounds) {
  return static_cast<Eigen::Index>(sample.x[row.kind] - bounds.lower);
}

// The weight of the rows on each level.
Eigen::VectorXd level_weights(const Sample& sample, const Bounds& bounds);

// The law whose shares are in proportion to the weights. It maximises their likelihood.
Estimate level_shares(const Eigen::VectorXd& weights, const Bounds& bounds);

}  // namespace sdist

#endif
