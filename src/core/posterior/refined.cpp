#include "core/posterior/refined.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/law/moments.h"
#include "core/posterior/flanks.h"

namespace sdist {
namespace {

// The log Bayes factor from which a tilt is used. The smallest tilts have one near 0 whatever the
// data, and few true models get above this.
constexpr double kLeastEvidence = 0.05;
// The family's mean must lie within this many standard errors of the sample's.
constexpr double kMeanErrors = 1;
// From this index on, the data themselves show a tail that may have no mean.
constexpr double kMeanlessIndex = 0.8;
// A tail takes its shape from no further out than where this many observations are expected.
constexpr double kLeastBeyond = 0.3;
// Keeps the log odds rising from knot to knot.
constexpr double kLeastRise = 1e-12;

}  // namespace

Refiner::Refiner(const Sample& sample, const Request& request, const std::optional<Estimate>& known,
                 const Checkpoint& checkpoint)
    : bounds_(request.bounds) {
  Heaps heaps = find_heaps(sample, bounds_, request.resolution);
  const Method& method = find_method("auto");
  if (!heaps.found.empty()) {
    const bool same = known && !known->refinement.heaps.empty();
    estimate_ = same ? *known : fit(compacted(heaps.rest), method, request, checkpoint);
    if (!estimate_.found()) heaps.found.clear();
    if (!same && estimate_.found()) {
      double heaped = 0;
      for (const PointMass& heap : heaps.found) heaped += heap.mass;
      // Under delayed entry, the family supplies what lies below the first entry.
      const double before =
          sample.conditional ? Law(estimate_.parameters, bounds_).probability(sample.x[0]) : 0;
      const double factor = (1 - before) / (1 - heaped * before);
      for (PointMass& heap : heaps.found) heap.mass *= factor;
      for (double& atom : estimate_.atoms) atom *= 1 - heaped * factor;
      estimate_.refinement.heaps = heaps.found;
    }
  }
  if (heaps.found.empty()) estimate_ = known ? *known : fit(sample, method, request, checkpoint);
  if (!estimate_.found()) return;

  const Distribution centre(estimate_.parameters);
  const Records records(heaps.found.empty() ? sample : heaps.rest, bounds_, request.resolution,
                        request.whole, estimate_.atoms);
  cells_.emplace(records, centre);
  find_walls(sample, request);
  const Average average = average_tilt(*cells_, checkpoint);
  outline_ = learnt(average.probability);
  const bool meanless = std::any_of(kSides.begin(), kSides.end(), [&](Side side) {
    return !bounds_.closes(side) && outline_.flanks[side].index > kMeanlessIndex;
  });
  if (average.evidence > kLeastEvidence || !heaps.found.empty() || request.whole ||
      (!meanless && strays_in_mean(records))) {
    estimate_.refinement.curve = curve(outline_);
    estimate_.freedom = std::max(average.freedom, 0.0);
  } else {
    const Eigen::VectorXd& expected = cells_->expected;
    outline_ = {expected,
                {family_flank(centre, bounds_, kLow, expected[0]),
                 family_flank(centre, bounds_, kHigh, expected[expected.size() - 1])}};
  }
}

void Refiner::find_walls(const Sample& sample, const Request& request) {
  const std::vector<PointMass>& heaps = estimate_.refinement.heaps;
  const Knots& knots = cells_->knots;
  if (!heaps.empty()) {
    const double low = knots.place.front() - bounds_.inward(heaps.front().at);
    const double high = bounds_.inward(heaps.back().at) - knots.place.back();
    if (low > 0 && heaps.front().at == sample.floor) to_heap_[kLow] = low;
    if (high > 0 && heaps.back().at == sample.ceiling) to_heap_[kHigh] = high;
  }
  const Fixed& fixed = request.fixed;
  if (fixed.F0 == 0 && fixed.x0) {
    to_held_end_ = std::max(knots.place.front() - *fixed.x0, kSmallestNormal);
  }
}

// A sharp peak can give the family a tail that is far too heavy, and an outlier leave it one that
// is too light, at little cost in likelihood. Censored data bound the sample mean on each side.
bool Refiner::strays_in_mean(const Records& records) const {
  if (records.sample().conditional) return false;
  const double origin = records.sample().quantile(0.5);
  std::array<double, 2> means{};
  double weights = 0;
  double sum = 0;
  double squares = 0;
  records.each([&](const Record& record) {
    const double from = std::max(record.from, bounds_.lower) - origin;
    const double to = std::min(record.to, bounds_.upper) - origin;
    const double middle = std::isinf(from) ? to : std::isinf(to) ? from : from / 2 + to / 2;
    means[kLow] += record.weight * (record.censored ? from : middle);
    means[kHigh] += record.weight * (record.censored ? to : middle);
    weights += record.weight;
    sum += record.weight * middle;
    squares += record.weight * middle * middle;
  });
  const double room =
      kMeanErrors * std::sqrt((squares - sum * sum / weights) / weights / cells_->total);
  const double mean = moment(Law(estimate_.parameters, bounds_), 1, false) - origin;
  return !(mean >= means[kLow] / weights - room && mean <= means[kHigh] / weights + room);
}

Outline Refiner::learnt(Eigen::VectorXd probability) const {
  const Distribution centre(estimate_.parameters);
  const Eigen::VectorXd counts = implied_counts(*cells_, probability);
  const auto flank = [&](Side side) {
    const double beyond = probability[side == kLow ? 0 : probability.size() - 1];
    const double level = std::clamp(beyond, kLeastBeyond / (cells_->total + 1), 0.5);
    return learnt_flank(centre, bounds_, side, level, *cells_, counts);
  };
  const std::array<Flank, 2> flanks{flank(kLow), flank(kHigh)};
  return {std::move(probability), flanks};
}

Curve Refiner::curve(const Outline& outline, bool open) const {
  const Eigen::VectorXd& probability = outline.probability;
  std::vector<double> odds(probability.size() - 1);
  double sum = 0;
  for (std::size_t i = odds.size(); i-- > 0;) odds[i] = sum += probability[i + 1];
  sum = 0;
  for (std::size_t i = 0; i < odds.size(); ++i) {
    sum += probability[i];
    odds[i] = std::max(std::log(sum / odds[i]), i == 0 ? -kInf : odds[i - 1] + kLeastRise);
  }
  std::array<Flank, 2> flanks = outline.flanks;
  for (const Side side : kSides) {
    Flank& flank = flanks[side];
    if (!open) flank = walled(flank, to_heap_[side], bounds_.logs(side));
    if (open && to_heap_[side] < kInf)
      flank = {std::max(flank.scale, to_heap_[side]), std::max(flank.index, 0.0)};
    if (side == kLow) flank = walled(flank, to_held_end_, bounds_.logs(side));
  }
  return {std::move(odds), cells_->knots.place, flanks, bounds_};
}

Estimate refined_fit(const Sample& sample, const Method& method, const Request& request,
                     const Checkpoint& checkpoint) {
  if (!request.refine) return fit(sample, method, request, checkpoint);
  return Refiner(sample, request, std::nullopt, checkpoint).estimate();
}

}  // namespace sdist
