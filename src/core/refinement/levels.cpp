#include "core/refinement/levels.h"

#include <cmath>

namespace sdist {

bool on_levels(const Settings& settings) {
  const Fixed& fixed = settings.fixed;
  return settings.refine && settings.whole && settings.bounds.closes(kLow) &&
         settings.bounds.closes(kHigh) && fixed.g == kLogistic.g && fixed.h == kLogistic.h &&
         fixed.gamma == kLogistic.gamma && fixed.alpha == kLogistic.alpha &&
         fixed.x0 == kLogistic.x0;
}

Eigen::VectorXd level_weights(const Sample& sample, const Bounds& bounds) {
  const auto count = static_cast<Eigen::Index>(bounds.upper - bounds.lower) + 1;
  Eigen::VectorXd weights = Eigen::VectorXd::Zero(count);
  sample.each_row(
      [&](const Row& row) { weights[level_of(row, sample, bounds)] += row.count * row.weight; });
  return weights;
}

Estimate level_shares(const Eigen::VectorXd& weights, const Bounds& bounds) {
  Estimate estimate{kLogistic, {}, 0, Status::kConverged};
  const double total = weights.sum();
  for (Eigen::Index i = 0; i < weights.size(); ++i) {
    if (!(weights[i] > 0)) continue;
    const PointMass point{bounds.lower + static_cast<double>(i), weights[i] / total};
    add_mass(point, bounds, estimate.atoms, estimate.refinement.heaps);
    estimate.distance -= weights[i] * std::log(point.mass);
  }
  // A refinement needs a curve, though the shares leave no probability for it.
  estimate.refinement.curve = Curve({-1, 1}, {-1, 1}, {{{1, 0}, {1, 0}}}, bounds);
  estimate.freedom = -1;  // each mass counts as a parameter, but they add up to 1
  return estimate;
}

}  // namespace sdist
