// Least squares between the observations and the fitted quantiles at their targets.
#include <algorithm>

#include "core/family/width.h"
#include "core/objectives/accumulator.h"

namespace sdist {
namespace {

bool quantile_squares(const Model& model, Local& result) {
  const Sample& sample = model.sample();
  const Chain& chain = model.chain();
  const double alpha = model.candidate().alpha;
  Accumulator sum;
  const auto walk = [&](std::ptrdiff_t first, std::ptrdiff_t end, std::ptrdiff_t stride) {
    Level last = model.origin();
    Width z;
    for (std::ptrdiff_t i = first; i != end; i += stride) {
      const Level level = Level::from_lower(sample.target(i));
      const Width step =
          width_with_derivatives(model.candidate().shape, last, level, chain.wanted());
      z = z + step;
      last = level;
      const double error = z.value / alpha - model.offset(sample.x[i]);
      const double weight = sample.weight[i];
      sum.add(weight * error * error, 2 * weight * error, 2 * weight, chain.movement(z) / alpha);
    }
  };
  // Outward from the origin, so that a long tail adds no rounding to the rest.
  const auto split =
      std::lower_bound(sample.upper.begin(), sample.upper.end(), model.origin().lower());
  walk(split - sample.upper.begin(), static_cast<std::ptrdiff_t>(sample.size()), 1);
  walk(split - sample.upper.begin() - 1, -1, -1);
  result.reset(kCoordinates);
  sum.flush(result);
  const double range = sample.x.back() - sample.x.front();
  result.scale = result.value + 1e-18 * range * range;
  return true;
}

}  // namespace

const Objective kQuantileSquares{quantile_squares, nullptr, false, false, &kCramerVonMises};

}  // namespace sdist
