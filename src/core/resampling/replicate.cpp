#include "core/resampling/replicate.h"

#include <utility>

#include "core/refinement/refined.h"

namespace sdist {

Replicator::Replicator(const Sample& sample, Law law, Plan plan)
    : sample_(sample), law_(std::move(law)), plan_(std::move(plan)), counts_(sample.counts()) {
  if (plan_.scheme == Scheme::kCentred) centring_.emplace(sample, law_, plan_.resolution);
  if (plan_.statistic != nullptr && exchanges_ties()) {
    tie_part_ = tie_part(as_curve(sample));
  }
}

Sample Replicator::resample(std::size_t index) const {
  Stream stream(plan_.seed, index);
  if (plan_.scheme == Scheme::kParametric)
    return simulated(sample_, law_, plan_.resolution, stream);
  if (sample_.design.dependent()) {
    return plan_.scheme == Scheme::kJackknife ? without_clusters(sample_, index, plan_.groups)
                                              : redrawn_clusters(sample_, stream);
  }
  return recounted(sample_, plan_.scheme == Scheme::kJackknife
                                ? leave_out(counts_, index, plan_.groups)
                                : stream.redraw(counts_));
}

Estimate Replicator::replicate(std::size_t index, const Checkpoint& checkpoint) const {
  const Sample drawn = centring_ ? (*centring_)(resample(index)) : compacted(resample(index));
  checkpoint();
  Estimate estimate = refined_fit(drawn, *plan_.method, plan_.settings, checkpoint);
  if (!estimate.found() || plan_.statistic == nullptr) return estimate;
  if (plan_.statistic != plan_.method) {
    estimate.distance = test_statistic(drawn, *plan_.statistic, estimate.parameters, law_.bounds());
  }
  if (exchanges_ties()) {
    estimate.distance += tie_part_ - tie_part(drawn);
  }
  return estimate;
}

// The part of a statistic that ties cause follows the spread of each sample, and says nothing of
// the fit. It would spoil the size of the test, so each replicate takes the data's in its place.
// On a centred curve, only a sum of squares has such a part.
bool Replicator::exchanges_ties() const {
  const bool squares = plan_.statistic->objective->smooth != nullptr;
  return plan_.resolution > 0 && (plan_.scheme == Scheme::kParametric || (centring_ && squares));
}

double Replicator::tie_part(const Sample& sample) const {
  const auto part = plan_.statistic->objective->tie_part;
  return law_.bounds().any() ? part(interior(sample, law_.bounds()).sample) : part(sample);
}

}  // namespace sdist
