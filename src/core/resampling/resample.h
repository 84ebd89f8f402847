// The samples behind bootstrap and jackknife replicates. Each is a function of its index alone, so
// none has to be stored.
#ifndef SDIST_CORE_RESAMPLING_RESAMPLE_H
#define SDIST_CORE_RESAMPLING_RESAMPLE_H

#include <cstddef>

#include <vector>

#include "core/data/sample.h"
#include "core/law/law.h"
#include "core/numerics/stream.h"

namespace sdist {

// Draws from the law, rounded to steps of `resolution` through the smallest value unless that is 0.
// Rounding moves no value onto a bound. Binned data are drawn into the same bins.
Sample simulated(const Sample& sample, const Law& law, double resolution, Stream& stream);

// The counts without one observation of kind `index`, or, if `groups` is not 0, without the
// random group `index` of that many.
std::vector<double> leave_out(std::vector<double> counts, std::size_t index, std::size_t groups);

// The curve (resample - sample) + law, against which a nonparametric replicate is measured so that
// the hypothesis holds for it. `resample` must be on the points of `sample`.
class Centring {
 public:
  Centring(const Sample& sample, const Law& law, double resolution);
  Sample operator()(const Sample& resample) const;

 private:
  Sample offset_;
};

// Draws clusters within strata. With several strata, each has one fewer than it had, and weights
// that make up for it, as Rao and Wu have them; a stratum of two would otherwise vary too little.
// With loadings, every row stays and its weight is drawn.
Sample redrawn_clusters(const Sample& sample, Stream& stream);

// Without the cluster of that number, or with `groups` every so many clusters from it on.
Sample without_clusters(const Sample& sample, std::size_t index, std::size_t groups);

}  // namespace sdist

#endif
