// The Anderson-Darling distance. Both tails are taken as logarithms, so no outlier makes it
// infinite.
#include <algorithm>
#include <cmath>

#include "core/numerics/simd.h"
#include "core/objectives/accumulator.h"

namespace sdist {
namespace {

// A^2 = -n - 2 sum(m log F + (1 - m) log(1 - F)), where m is the target.
bool anderson_darling(const Model& model, Local& result) {
  const Sample& sample = model.sample();
  result.reset(kCoordinates);
  result.scale = log_sum_scale(sample.total);
  return model.for_each_block([&](const Block& block) {
    Block::Array upper;
    Block::Array log_upper;
    for (std::size_t i = 0; i < block.size; ++i) upper[i] = -block.w[i];
    simd::active().expm1(upper.data(), upper.data(), block.size);
    for (std::size_t i = 0; i < block.size; ++i) upper[i] = -upper[i];
    simd::active().log(upper.data(), log_upper.data(), block.size);
    Accumulator sum;
    for (std::size_t i = 0; i < block.size; ++i) {
      const double weight = sample.weight[block.first + i];
      const double target = sample.target(block.first + i);
      const double w = block.w[i];
      const bool far_right = w < kEpsilon;
      const double logit_rate = far_right ? 1 : w / upper[i];
      const double terms = (1 - target) * (far_right ? block.t[i] : log_upper[i]) - target * w;
      // The curvature is that of a binomial deviance, or for an outlier that of its own pull.
      const double error = upper[i] - (1 - target);
      const double pull =
          std::abs(error) / std::max(1.0, logit_rate * block.slope[i].cwiseAbs().maxCoeff());
      sum.add(block.t[i] == Grid::kBelowSupport ? kInf : -weight * (1 + 2 * terms),
              2 * weight * error * logit_rate,
              2 * weight * std::max(upper[i] * (1 - upper[i]), pull) * logit_rate * logit_rate,
              block.slope[i]);
    }
    sum.flush(result);
  });
}

double at_targets(const Sample& sample) {
  double sum = 0;
  for (std::size_t i = 0; i < sample.size(); ++i) {
    const double m = sample.target(i);
    sum -= sample.weight[i] * (1 + 2 * (m * std::log(m) + (1 - m) * std::log1p(-m)));
  }
  return sum;
}

}  // namespace

const Objective kAndersonDarling{anderson_darling, nullptr,   true, false,
                                 &kCramerVonMises, at_targets};

}  // namespace sdist
