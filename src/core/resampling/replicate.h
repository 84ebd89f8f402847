// One replicate: a resample, its refit, and a test statistic if one is wanted.
#ifndef SDIST_CORE_RESAMPLING_REPLICATE_H
#define SDIST_CORE_RESAMPLING_REPLICATE_H

#include <cstddef>
#include <cstdint>
#include <optional>

#include "core/resampling/resample.h"
#include "core/search/estimator.h"

namespace sdist {

enum class Scheme : std::uint8_t { kNonparametric, kParametric, kCentred, kJackknife };

struct Plan {
  Scheme scheme;
  std::uint64_t seed;
  const Method* method;  // in the centred scheme, a distance: the refit must minimise it
  Settings settings;
  const Method* statistic;  // the distance to report in place of the method's own; may be null
  double resolution;
  std::size_t groups;  // of the jackknife; 0 leaves out single observations
};

// Safe to share between threads. A replicate runs the same search as a fit of its own would.
class Replicator {
 public:
  Replicator(const Sample& sample, Law law, Plan plan);

  Sample resample(std::size_t index) const;
  Estimate replicate(std::size_t index, const Checkpoint& checkpoint) const;

 private:
  bool exchanges_ties() const;
  double tie_part(const Sample& sample) const;

  const Sample& sample_;
  Law law_;
  Plan plan_;
  std::vector<double> counts_;
  std::optional<Centring> centring_;
  double tie_part_ = 0;
};

}  // namespace sdist

#endif
