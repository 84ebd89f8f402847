#include "core/objectives/model.h"

#include "core/numerics/simd.h"
#include "core/objectives/objective.h"
#include "core/solvers/minimax_step.h"

namespace sdist {

Block::Array Block::probabilities() const {
  Array result;
  for (std::size_t i = 0; i < size; ++i) result[i] = -w[i];
  simd::active().exp(result.data(), result.data(), size);
  return result;
}

void Conditioning::apply(Block& block) {
  constexpr Shape kUnit{0, 1};  // whose damping is d log(1 - F) / dt
  for (std::size_t i = 0; i < block.size; ++i) {
    const double log_upper = Level{block.w[i], block.t[i]}.log_upper();
    const Gradient score = kUnit.damping(block.w[i]) * block.slope[i];
    if (block.first + i == 0) {
      log_upper_ = log_upper;
      score_ = score;
    }
    const bool above = log_upper < log_upper_;
    const Level level =
        above ? Level::from_log_upper(log_upper - log_upper_) : Level::from_t(Grid::kBelowSupport);
    block.t[i] = level.t;
    block.w[i] = level.w;
    block.slope[i] = (above ? 1 / kUnit.damping(level.w) : 0) * (score - score_);
  }
}

Model::Model(const Sample& sample, const Space& space, const Placement& placement, Grids& grids,
             double spacing)
    : sample_(sample),
      space_(space),
      placement_(placement),
      chain_(placement.chain),
      grids_(grids),
      spacing_(spacing),
      split_(sample.size()) {
  if (candidate().from_end[kLow]) chain_.shift = placement.end_shift[kLow];
  if (candidate().from_end[kHigh]) {
    const double half = space.reach(candidate(), kHigh) / 2;
    split_ = std::partition_point(sample.x.begin(), sample.x.end(),
                                  [&](double x) { return below_end(x) < -half; }) -
             sample.x.begin();
  }
}

// Points outside the support need no grid.
bool Model::build_grids() const {
  const double alpha = candidate().alpha;
  const std::vector<double>& x = sample_.x;
  const bool from_lower = candidate().from_end[kLow];
  if (split_ > 0) {
    std::size_t first = 0;
    while (from_lower && first + 1 < split_ && offset(x[first]) <= 0) ++first;
    const double lowest = alpha * offset(x[first]);
    if (!grids_[kLow].build({candidate().shape, chain_, origin(),
                             from_lower && lowest <= 0 ? 1 : lowest, alpha * offset(x[split_ - 1]),
                             spacing_})) {
      return false;
    }
  }
  if (split_ == x.size()) return true;
  std::size_t last = x.size() - 1;
  while (last > split_ && below_end(x[last]) >= 0) --last;
  const double highest = alpha * below_end(x[last]);
  Grid::Settings settings{candidate().shape,
                          chain_,
                          kUpperEnd,
                          alpha * below_end(x[split_]),
                          highest >= 0 ? -kInf : highest,
                          spacing_};
  settings.chain.shift = placement_.end_shift[kHigh];
  return grids_[kHigh].build(settings);
}

void Model::fill(Block& block) const {
  const double alpha = candidate().alpha;
  const double* x = &sample_.x[block.first];
  const std::size_t low = std::min(block.size, split_ - std::min(split_, block.first));
  for (std::size_t i = 0; i < low; ++i) block.w[i] = alpha * offset(x[i]);
  for (std::size_t i = low; i < block.size; ++i) block.w[i] = alpha * below_end(x[i]);
  grids_[kLow].interpolate(block.w.data(), low, block.t.data(), block.slope.data());
  grids_[kHigh].interpolate(block.w.data() + low, block.size - low, block.t.data() + low,
                            block.slope.data() + low);
  simd::active().exp(block.t.data(), block.w.data(), block.size);
}

double measure(const Sample& sample, const Objective& objective, const Parameters& parameters) {
  // Beyond this k, F differs from its limit by less than the grid resolves.
  constexpr double kAsInfinite = 1e12;
  const Space space(sample, {});
  Placement placement{space.candidate(parameters), {}};
  Candidate& candidate = placement.candidate;
  if (candidate.shape.k == kInf) candidate.shape.gamma = 1;
  candidate.shape.k = std::min(candidate.shape.k, kAsInfinite);
  Grids grid;
  const Model model(sample, space, placement, grid, kFinestSpacing);
  if (objective.smooth != nullptr) {
    Local local;
    return objective.smooth(model, local) ? local.value : kNaN;
  }
  Errors envelope;
  return objective.supremum(model, envelope) ? envelope.largest() : kNaN;
}

}  // namespace sdist
