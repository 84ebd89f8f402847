// A candidate distribution set against a sample: what an objective is computed from.
#ifndef SDIST_CORE_OBJECTIVES_MODEL_H
#define SDIST_CORE_OBJECTIVES_MODEL_H

#include <algorithm>
#include <array>
#include <cstddef>

#include "core/coordinates/coordinates.h"
#include "core/family/grid.h"
#include "core/numerics/simd.h"
#include "core/objectives/log_terms.h"

namespace sdist {

// The levels of some consecutive points, few enough to stay in the first-level cache.
struct Block {
  static constexpr std::size_t kSize = 128;
  using Array = std::array<double, kSize>;

  std::size_t first = 0;
  std::size_t size = 0;
  Array t;
  Array w;
  std::array<Gradient, kSize> slope;  // of t

  Point point(std::size_t i) const { return {{w[i], t[i]}, slope[i]}; }
  Array probabilities() const;
};

// Turns levels into those of F given a value above the first point.
class Conditioning {
 public:
  void apply(Block& block);

 private:
  double log_upper_ = 0;  // log(1 - F) at the first point
  Gradient score_ = Gradient::Zero();
};

// One for the points that are measured from the anchor or the lower end, and one for the upper end.
using Grids = std::array<Grid, 2>;

// The spacing of a grid that gives F to about 1e-11.
inline constexpr double kFinestSpacing = 0.05;

class Model {
 public:
  Model(const Sample& sample, const Space& space, const Placement& placement, Grids& grids,
        double spacing);

  const Sample& sample() const { return sample_; }
  const Space& space() const { return space_; }
  const Candidate& candidate() const { return placement_.candidate; }
  const Chain& chain() const { return chain_; }

  // The level from which `offset` is measured: the anchor or the lower end.
  const Level& origin() const { return candidate().from_end[kLow] ? kLowerEnd : space_.anchor; }
  double offset(double x) const {
    return candidate().from_end[kLow] ? (x - space_.ends[kLow].limit) + candidate().clearance[kLow]
                                      : (x - space_.centre) - candidate().location;
  }

  // Visits the whole sample in order. False if the candidate is too extreme to evaluate.
  template <typename Visit>
  bool for_each_block(const Visit& visit) const {
    if (!build_grids()) return false;
    Block block;
    Conditioning conditioning;
    for (; block.first < sample_.size(); block.first += Block::kSize) {
      block.size = std::min(Block::kSize, sample_.size() - block.first);
      fill(block);
      if (sample_.conditional && sample_.plain()) conditioning.apply(block);
      simd::vectorised([&] { visit(block); });
    }
    return true;
  }

 private:
  double below_end(double x) const {
    return (x - space_.ends[kHigh].limit) - candidate().clearance[kHigh];
  }
  bool build_grids() const;
  void fill(Block& block) const;

  const Sample& sample_;
  const Space& space_;
  const Placement& placement_;
  Chain chain_;  // whose shift is that of the origin
  Grids& grids_;
  double spacing_;
  std::size_t split_;  // the first point that is measured from the upper end
};

}  // namespace sdist

#endif
