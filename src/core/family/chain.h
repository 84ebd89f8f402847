// How derivatives travel: in the coordinates that a search or a trend has chosen.
#ifndef SDIST_CORE_FAMILY_CHAIN_H
#define SDIST_CORE_FAMILY_CHAIN_H

#include <Eigen/Core>

#include "core/family/distribution.h"
#include "core/family/width.h"

namespace sdist {

using Gradient = Eigen::Matrix<double, kCoordinates, 1>;

// How the parameters change with each coordinate. Derivatives are combined before they are
// interpolated, since for small k they cancel to six digits, which interpolation lacks.
struct Chain {
  Gradient shift = Gradient::Zero();  // of the origin, times alpha
  Gradient log_alpha = Gradient::Zero();
  Gradient g = Gradient::Zero();
  Gradient k = Gradient::Zero();
  Gradient gamma = Gradient::Zero();

  Derivatives wanted() const { return gamma.isZero(0) ? Derivatives::kShape : Derivatives::kAll; }

  // How the quantile that lies `z` from the origin moves, times alpha.
  Gradient movement(const Width& z) const {
    return shift - z.value * log_alpha + z.by_g * g + z.by_k * k + z.by_gamma * gamma;
  }
};

}  // namespace sdist

#endif
