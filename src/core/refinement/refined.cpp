#include "core/refinement/refined.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/law/moments.h"
#include "core/numerics/simd.h"
#include "core/refinement/constants.h"
#include "core/refinement/flanks.h"
#include "core/refinement/levels.h"
#include "core/refinement/refiner.h"
#include "core/refinement/tilt.h"

namespace sdist {
namespace {

using Eigen::Index;
using Eigen::VectorXd;

// Keeps the log odds rising from knot to knot.
constexpr double kLeastRise = 1e-12;

double continuous_weight(const Records& records) {
  double weight = 0;
  records.each(View::kRest, [&](const Record& record) { weight += record.weight; });
  return weight * records.sample().design.effect;
}

// Under delayed entry, the family supplies what lies below the first entry.
void add_masses(const Records& records, Estimate& estimate) {
  if (records.masses().empty()) return;
  const Sample& sample = records.sample();
  const Bounds& bounds = records.bounds();
  double sum = 0;
  for (const PointMass& point : records.masses()) sum += point.mass;
  const double before =
      sample.conditional ? Law(estimate.parameters, bounds).probability(sample.x[0]) : 0;
  const double rest = continuous_weight(records);
  const double factor = rest == 0 ? 1 / sum : (1 - before) / (1 - sum * before);
  for (const auto& [at, mass] : records.masses()) {
    add_mass({at, mass * factor}, bounds, estimate.atoms, estimate.refinement.heaps);
  }
  // The likelihood that is reported is that of the family and the masses on its bounds.
  const std::array<double, 3> counts{estimate.atoms[kLow] * sample.total,
                                     estimate.atoms[kHigh] * sample.total, rest};
  for (const double count : counts) {
    if (count > 0) estimate.distance -= count * std::log(count / (counts[0] + counts[1] + rest));
  }
}

Estimate centre_of(const Records& records, const Settings& settings, const Checkpoint& checkpoint) {
  const Method& method = find_method("auto");
  Estimate estimate = records.as_given() ? fit(records.sample(), method, settings, checkpoint)
                                         : fit(records.continuous(), method, settings, checkpoint);
  estimate.distance *= records.sample().design.effect;
  if (estimate.found()) add_masses(records, estimate);
  return estimate;
}

bool has_masses_of(const Estimate& estimate, const Records& records) {
  const std::vector<PointMass>& heaps = estimate.refinement.heaps;
  std::size_t found = 0;
  for (const PointMass& point : records.masses()) {
    if (!records.bounds().surround(point.at)) continue;
    if (found == heaps.size() || heaps[found++].at != point.at) return false;
  }
  return found == heaps.size();
}

// No cell is ruled out, so an outlier is unlikely but possible.
VectorXd probabilities(const Distribution& centre, const Knots& knots) {
  VectorXd result(knots.place.size() + 1);
  double before = -kInf;
  for (Index i = 0; i < result.size(); ++i) {
    const double odds = i + 1 < result.size() ? centre.level(knots.place[i]).odds() : kInf;
    result[i] = odds < 0 ? logistic(odds) - logistic(before) : logistic(-before) - logistic(-odds);
    before = odds;
  }
  result = result.cwiseMax(kLeastExpected / knots.size);
  return result / result.sum();
}

}  // namespace

Refiner::Refiner(const Records& records, const Settings& settings,
                 const std::optional<Estimate>& known, const Checkpoint& checkpoint)
    : records_(records), settings_(settings) {
  if (known && has_masses_of(*known, records)) {
    estimate_.parameters = known->parameters;
    estimate_.status = known->status;
    add_masses(records, estimate_);
  } else {
    estimate_ = centre_of(records, settings, checkpoint);
  }
  if (!estimate_.found()) return;

  const Bounds& bounds = records.bounds();
  const Distribution centre(estimate_.parameters);
  knots_.emplace(records, centre);
  cells_.emplace(records, View::kRest, *knots_);
  if (cells_->total == 0) cells_.emplace(records, View::kOutline, *knots_);
  cells_->count_beyond(*knots_, 0);
  find_walls();
  const VectorXd expected = probabilities(centre, *knots_);
  const Average average = average_tilt(*cells_, expected, *knots_, checkpoint);
  least_scales_ = spaced_scales(records, *knots_);
  const double doubt = records.sparse() ? 1 : logistic(average.evidence - kDoubt);
  for (double& scale : least_scales_) scale *= doubt;
  outline_ = learnt(average.probability);
  for (Flank& flank : outline_.flanks) {
    if (settings.errors) flank.index = std::max(flank.index, 0.0);
  }
  if (average.evidence > kLeastEvidence || !estimate_.refinement.heaps.empty() || settings.whole ||
      settings.errors || strays_in_mean()) {
    estimate_.refinement.curve = curve(outline_);
  }
  if (raise_mean() || estimate_.refinement.curve) {
    estimate_.freedom =
        estimate_.law(settings).inner_share() > 0 ? std::max(average.freedom, 0.0) : 0;
  } else {
    outline_ = {expected,
                {family_flank(centre, bounds, kLow, expected[0]),
                 family_flank(centre, bounds, kHigh, expected[expected.size() - 1])},
                knots_->place};
  }
}

void Refiner::find_walls() {
  const std::vector<PointMass>& masses = records_.masses();
  for (const Side side : kSides) {
    if (masses.empty() || knots_->outermost[side] == 0) continue;
    const double heap =
        records_.bounds().inward((side == kLow ? masses.front() : masses.back()).at);
    const double room = direction(side) * (heap - knots_->outer_place(side));
    if (room > 0) to_heap_[side] = room;
  }
  const Fixed& fixed = settings_.fixed;
  if (fixed.F0 == 0 && fixed.x0) {
    to_held_end_ = std::max(knots_->place.front() - *fixed.x0, kSmallestNormal);
  }
}

// Censored data have no mean of their own, but they have a least one. A law whose mean is below
// that is tilted by the exponential of the value, which changes it least, until it no longer is.
bool Refiner::raise_mean() {
  const Sample& sample = records_.sample();
  if (sample.intervals.empty() || !sample.entering.empty()) return false;
  double least = 0;
  sample.each_row([&](const Row& row) {
    const bool exact = row.kind < sample.size();
    const std::ptrdiff_t left = exact ? static_cast<std::ptrdiff_t>(row.kind)
                                      : sample.intervals[row.kind - sample.size()].left;
    const double x =
        std::max(left == Interval::kOpen ? -kInf : sample.x[left], settings_.bounds.lower);
    if (row.count > 0) least += row.count * row.weight / sample.total * x;
  });
  const auto suffices = [&] { return !(moment(estimate_.law(settings_), 1, false) < least); };
  if (least == -kInf || suffices()) return false;
  const std::vector<double>& x = knots_->x;
  const double top = std::max(knots_->reached[kHigh], x[1]);
  VectorXd value(x.size() + 1);
  for (std::size_t i = 0; i <= x.size(); ++i) {
    const double middle = x[i == 0 ? 0 : i - 1] / 2 + x[std::min(i, x.size() - 1)] / 2;
    value[static_cast<Index>(i)] = std::min(middle - top, 0.0) / (top - x.front());
  }
  const VectorXd start = outline_.probability;
  const auto suffices_at = [&](double rate) {
    outline_.probability = start.array() * (rate * value.array()).exp();
    outline_.probability /= outline_.probability.sum();
    estimate_.refinement.curve = curve(outline_);
    return suffices();
  };
  constexpr double kSteepest = 32;
  constexpr int kHalvings = 30;
  std::array<double, 2> rates{0, suffices_at(0) ? 0 : kSteepest};
  for (int i = 0; i < kHalvings && rates[kHigh] > 0; ++i) {
    const double rate = (rates[kLow] + rates[kHigh]) / 2;
    rates[suffices_at(rate) ? kHigh : kLow] = rate;
  }
  suffices_at(rates[kHigh]);
  return true;
}

// A sharp peak can give the family a tail that is far too heavy, and an outlier leave it one that
// is too light, at little cost in likelihood. Censored data bound the sample mean on each side.
bool Refiner::strays_in_mean() const {
  const bool meanless = std::any_of(kSides.begin(), kSides.end(), [&](Side side) {
    return !settings_.bounds.closes(side) && outline_.flanks[side].index > kMeanlessIndex;
  });
  if (meanless || records_.sample().conditional) return false;
  const double origin = records_.sample().quantile(0.5);
  std::array<double, 2> means{};
  double weights = 0;
  double sum = 0;
  double squares = 0;
  records_.each(View::kOutline, [&](const Record& record) {
    const double from = std::max(record.from, settings_.bounds.lower) - origin;
    const double to = std::min(record.to, settings_.bounds.upper) - origin;
    const double middle = std::isinf(from) ? to : std::isinf(to) ? from : from / 2 + to / 2;
    means[kLow] += record.weight * (record.censored ? from : middle);
    means[kHigh] += record.weight * (record.censored ? to : middle);
    weights += record.weight;
    sum += record.weight * middle;
    squares += record.weight * middle * middle;
  });
  const double room =
      kMeanErrors * std::sqrt((squares - sum * sum / weights) / weights / knots_->size);
  const double mean = moment(Law(estimate_.parameters, settings_.bounds), 1, false) - origin;
  return !(mean >= means[kLow] / weights - room && mean <= means[kHigh] / weights + room);
}

Outline Refiner::learnt(Eigen::VectorXd probability) const {
  const Distribution centre(estimate_.parameters);
  const Eigen::VectorXd counts = implied_counts(*cells_, probability);
  const auto flank = [&](Side side) {
    const double beyond = probability[side == kLow ? 0 : probability.size() - 1];
    const double level = std::clamp(beyond, kEpsilon, 0.5);
    // A family that is laid along a few point masses knows nothing of what lies beyond them.
    const double least = least_scales_[side];
    if (records_.sparse() && least > 0) return Flank{least, 0};
    return learnt_flank(centre, settings_.bounds, side, level, *knots_, counts, least);
  };
  const std::array<Flank, 2> flanks{flank(kLow), flank(kHigh)};
  return {std::move(probability), flanks, knots_->place};
}

Curve Refiner::curve(Outline outline, bool open) const {
  const Eigen::VectorXd& probability = outline.probability;
  std::vector<double> odds(probability.size() - 1);
  double sum = 0;
  for (std::size_t i = odds.size(); i-- > 0;) odds[i] = sum += probability[i + 1];
  sum = 0;
  for (std::size_t i = 0; i < odds.size(); ++i) odds[i] = (sum += probability[i]) / odds[i];
  simd::active().log(odds.data(), odds.data(), odds.size());
  for (std::size_t i = 1; i < odds.size(); ++i)
    odds[i] = std::max(odds[i], odds[i - 1] + kLeastRise);
  std::array<Flank, 2> flanks = outline.flanks;
  for (const Side side : kSides) {
    Flank& flank = flanks[side];
    if (!open) flank = walled(flank, to_heap_[side], settings_.bounds.logs(side));
    if (open && to_heap_[side] < kInf)
      flank = {std::max(flank.scale, to_heap_[side]), std::max(flank.index, 0.0)};
    if (side == kLow) flank = walled(flank, to_held_end_, settings_.bounds.logs(side));
  }
  return {std::move(odds), std::move(outline.place), flanks, settings_.bounds};
}

Estimate refined_fit(const Sample& sample, const Method& method, const Settings& settings,
                     const Checkpoint& checkpoint) {
  if (!settings.prior || sample.total == 0) return fit(sample, method, settings, checkpoint);
  if (on_levels(settings)) {
    return level_shares(level_weights(sample, settings.bounds), settings.bounds);
  }
  const Records records(sample, reading_of(settings));
  return settings.refine ? Refiner(records, settings, std::nullopt, checkpoint).estimate()
                         : centre_of(records, settings, checkpoint);
}

}  // namespace sdist
