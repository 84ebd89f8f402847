// The negative log product of spacings. Tied values share their count equally between the spacings
// on both sides of them, so that no spacing is 0 and the product stays bounded.
#include "core/objectives/accumulator.h"
#include "core/objectives/log_terms.h"

namespace sdist {
namespace {

bool spacings(const Model& model, Local& result) {
  const Sample& sample = model.sample();
  result.reset(kCoordinates);
  result.scale = log_sum_scale(sample.total);
  Point last = lower_end_point();
  double last_x = -kInf;
  double last_rank = -0.5;
  const auto add = [&](Accumulator& sum, const Point& point, double x, double rank) {
    const LogTerm term = log_probability(model.candidate().shape, model.chain(), last, point,
                                         model.candidate().alpha * (x - last_x));
    sum.add_log(rank - last_rank, term.value, term.score);
    last = point;
    last_x = x;
    last_rank = rank;
  };
  return model.for_each_block([&](const Block& block) {
    Accumulator sum;
    for (std::size_t i = 0; i < block.size; ++i) {
      const std::size_t at = block.first + i;
      if (sample.weight[at] == 0) continue;
      add(sum, block.point(i), sample.x[at], sample.target(at) * sample.total);
    }
    if (block.first + block.size == sample.size())
      add(sum, upper_end_point(), kInf, sample.total + 0.5);
    sum.flush(result);
  });
}

}  // namespace

const Objective kSpacings{spacings, nullptr, true, false, &kCramerVonMises};

}  // namespace sdist
