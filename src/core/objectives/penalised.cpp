// What the automatic fit minimises: the negative log-likelihood, with a prior on the shape and a
// barrier at each end.
#include <algorithm>
#include <array>
#include <cmath>

#include "core/objectives/likelihood.h"

namespace sdist {
namespace {

void add_prior(const Model& model, Accumulator& sum) {
  const Prior& prior = *model.space().prior;
  const Shape& shape = model.candidate().shape;
  Prior::Traits z = Prior::traits(shape);
  const Chain& chain = model.chain();
  const std::array<Gradient, 3> slopes{(chain.g + chain.gamma) / 2, (chain.g - chain.gamma) / 2,
                                       chain.k / shape.k};
  double squares = 0;
  for (std::size_t i = 0; i < z.size(); ++i) {
    z[i] = (z[i] - prior.centre[i]) / prior.scale[i];
    squares += z[i] * z[i];
  }
  const double power = Prior::kFreedom + static_cast<double>(z.size());
  const double weight = power / (Prior::kFreedom + squares);
  sum.add(power / 2 * std::log1p(squares / Prior::kFreedom), 0, 0, Gradient::Zero());
  for (std::size_t i = 0; i < z.size(); ++i)
    sum.add(0, weight * z[i], weight, slopes[i] / prior.scale[i]);
}

// The probability beyond an extreme value keeps the end of the support away from it. For a negative
// exponent its power rises by just enough to cancel the spike of the density there.
void add_end(const Model& model, Side side, const Point& point, double ties, Accumulator& sum) {
  constexpr double kLeastPower = 0.02;
  constexpr double kBend = 0.05;  // the range of the exponent over which that sets in
  const Shape& shape = model.candidate().shape;
  const LogTerm beyond =
      side == kLow ? log_probability(shape, model.chain(), lower_end_point(), point, kInf)
                   : log_probability(shape, model.chain(), point, upper_end_point(), kInf);
  const double deficit = -exponent(shape, side) / kBend;
  const double excess = ties * kBend * softplus(deficit);
  sum.add_log(kLeastPower + excess, beyond.value, beyond.score);
  sum.add(0, ties * beyond.value * logistic(deficit), 0,
          side == kLow ? model.chain().g : model.chain().gamma);
}

bool penalised(const Model& model, Local& result) {
  const Sample& sample = model.sample();
  Accumulator sum;
  const bool evaluated = likelihood(model, result, [&](const Block& block) {
    for (const Side side : kSides) {
      const double limit = sample.limit(side);
      const double* first = &sample.x[block.first];
      const std::size_t i = std::lower_bound(first, first + block.size, limit) - first;
      if (i == block.size || first[i] != limit) continue;
      add_end(model, side, block.point(i), sample.weight[block.first + i], sum);
    }
  });
  add_prior(model, sum);
  sum.flush(result);
  return evaluated;
}

}  // namespace

const Objective kPenalised{penalised, nullptr, true, false, &kCramerVonMises};

}  // namespace sdist
