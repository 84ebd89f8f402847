// Maximum likelihood, and the rule that keeps it from a spike on the smallest observation.
//
// For g < 0, and for g = 0 as k shrinks, the density is infinite at the lower end, so the
// likelihood grows without bound as that end nears an exact observation. It is therefore maximised
// over g >= 0 first, and a maximum that is a spike is thrown out. If none is left, or it lies at
// g = 0, the lower end is held and any g is allowed. It is held where maximum product of spacings
// puts it, or under ties by half a gap. The upper end, where gamma rules, is treated likewise.
// A fit that collapses on one value is made again with lighter tails.
#include <algorithm>
#include <cmath>

#include "core/family/inverse.h"
#include "core/search/estimator.h"
#include "core/search/search.h"

namespace sdist {
namespace {

// Between 0 and this, g is not searched: the likelihood has a cusp at 0, which is tried by itself.
constexpr double kLeastPositiveExponent = 0.005;
// Above this g, the cusp is too far away to be the higher maximum.
constexpr double kCuspRange = 0.45;
// The clearance at g = 0, relative to the spread. The density is finite at the lower end there.
constexpr double kTouching = 1e-10;
// A spike has a density at the smallest observation this many times that at the level of its rank.
constexpr double kSpike = 2;
// A collapse puts this much of the mass within this share of the last gap around the largest value.
constexpr double kCollapsedMass = 0.05;
constexpr double kCollapse = 1e-3;

// With fewer distinct observations than this, the likelihood has too many maxima to skip a start.
constexpr double kFewObservations = 40;

// The weight of exact values on the sample's floor or ceiling.
double weight_at_limit(const Sample& sample, Side side) {
  const std::size_t i = sample.index_of(sample.limit(side));
  return sample.x[i] == sample.limit(side) ? sample.weight[i] : 0;
}

bool is_spike(const Candidate& candidate, const Sample& sample, Side side) {
  const Shape& shape = candidate.shape;
  if (!has_end(shape, side)) return false;
  const double z = -direction(side) * candidate.alpha * candidate.clearance[side];
  const Level actual = level_at(shape, end_level(side), z);
  const double share = weight_at_limit(sample, side) / 2 / sample.total;
  const Level rank = side == kLow ? Level::from_lower(share) : Level::from_upper(share);
  return (side == kLow ? actual.left_of(rank) : rank.left_of(actual)) &&
         shape.log_density(actual) - shape.log_density(rank) > std::log(kSpike);
}

// The rules make many searches in spaces that differ little. With gamma free only the first
// explores, and each later one goes on from the minima found so far.
class Searches {
 public:
  Searches(const Settings& settings, const Space& space, const Checkpoint& checkpoint)
      : leads_(leads_from(settings.starts, space)), checkpoint_(checkpoint) {}

  Minimum run(const Sample& sample, const Space& space) {
    const Minimum found = search(sample, kLikelihood, space, leads_, checkpoint_);
    if (!space.gamma && found.value < kInf && leads_.explore && sample.total >= kFewObservations) {
      leads_.starts.insert(leads_.starts.begin(), found.candidate);
      leads_.explore = false;
    }
    return found;
  }

  // One descent, in a space whose neighbourhood has been explored, for a maximum to beat `bar`.
  Minimum glance(const Sample& sample, const Space& space, double bar) {
    if (static_cast<double>(sample.size()) < kFewObservations || !leads_.starts.empty())
      return run(sample, space);
    return search(sample, kLikelihood, space, {{}, false, bar}, checkpoint_);
  }

  void explore_again() { leads_.explore = true; }

 private:
  Leads leads_;
  const Checkpoint& checkpoint_;
};

// The rule for the lower end.
class Likelihood {
 public:
  Likelihood(const Sample& sample, const Settings& settings, const Space& space, Searches& searches,
             const Checkpoint& checkpoint)
      : sample_(sample),
        settings_(settings),
        searches_(searches),
        checkpoint_(checkpoint),
        space_(space) {}

  Estimate maximise() {
    const Fixed& fixed = settings_.fixed;
    if (!can_spike() || (fixed.g && *fixed.g > 0)) {
      best_ = searches_.run(sample_, space_);
      try_interval_ends();
    } else {
      if (!fixed.g) try_positive();
      if (best_.value == kInf || best_.candidate.shape.g < kCuspRange) try_zero();
      if (best_.value == kInf || (!fixed.g && (spiked_ || best_.candidate.shape.g == 0)))
        try_held_end();
      if (best_.value == kInf) try_half_gap();
    }
    Estimate estimate = conclude(best_, sample_, kLikelihood, fixed);
    estimate.rule = rule_;
    return estimate;
  }

 private:
  bool can_spike() const {
    const std::optional<double>& x0 = settings_.fixed.x0;
    return weight_at_limit(sample_, kLow) > 0 && !space_.ends[kLow].clearance &&
           !(x0 && *x0 <= sample_.floor);
  }

  bool spikes(const Candidate& candidate) const {
    return can_spike() && is_spike(candidate, sample_, kLow);
  }

  void keep(const Minimum& found, Rule rule) {
    const double g = found.candidate.shape.g;
    // A descent that has slid down to the least positive g was heading for the cusp, or past it.
    const bool slid = !space_.g && can_spike() && g > 0 && g < 2 * kLeastPositiveExponent;
    if (found.value < best_.value && rule != Rule::kHeldEnd && (slid || spikes(found.candidate))) {
      spiked_ = true;
    } else if (found.value < best_.value) {
      best_ = found;
      rule_ = rule;
    }
  }

  void consider(const Space& space, Rule rule) { keep(searches_.run(sample_, space), rule); }

  void try_positive() {
    if (space_.h && *space_.h < kLeastPositiveExponent + kLeastGap) return;
    Space space = space_;
    space.ends[kLow].lowest_exponent = kLeastPositiveExponent;
    consider(space, Rule::kNone);
  }

  void try_zero() {
    if ((space_.g && *space_.g != 0) || (space_.h && *space_.h <= 0)) return;
    Space space = space_;
    space.g = 0;
    const Rule rule = space_.g ? Rule::kNone : Rule::kZeroExponent;
    // With x0 fixed the lower end cannot move freely, and may do best away from the data.
    if (space.location) consider(space, rule);
    space.ends[kLow].clearance =
        kTouching * std::max(space.centre - sample_.floor, sample_.x[1] - sample_.x[0]);
    const bool explored = best_.value < kInf && !spiked_;
    keep(explored ? searches_.glance(sample_, space, best_.value) : searches_.run(sample_, space),
         rule);
  }

  void try_held_end() {
    const Minimum spaced = search(as_curve(sample_), kSpacings, space_, {}, checkpoint_);
    if (spaced.value == kInf) return;
    const bool has_end = spaced.candidate.shape.has_lower_end();
    Space space = space_;
    Minimum held = spaced;
    if (has_end && weight_at_limit(sample_, kLow) == 1) {
      space.ends[kLow].clearance = spaced.candidate.clearance[kLow];
      held = polish(sample_, kLikelihood, space, spaced.candidate, checkpoint_);
      keep(held, Rule::kHeldEnd);
    } else if (has_end) {
      held = try_half_gap();
    }
    // A spike may have hidden a proper maximum.
    if (held.value < kInf && held.candidate.shape.g > kLeastPositiveExponent) {
      space.ends[kLow].clearance.reset();
      space.ends[kLow].lowest_exponent = kLeastPositiveExponent;
      keep(search(sample_, kLikelihood, space, {{held.candidate}, false, best_.value}, checkpoint_),
           Rule::kNone);
    }
  }

  // Where the end would be if the values were rounded, as ties at the smallest suggest.
  Minimum try_half_gap() {
    Space space = space_;
    space.ends[kLow].clearance = (sample_.x[1] - sample_.x[0]) / 2;
    const Minimum held = searches_.run(sample_, space);
    keep(held, Rule::kHeldEnd);
    return held;
  }

  // For small g the likelihood has a corner where the lower end meets the left end of an interval.
  void try_interval_ends() {
    if (space_.ends[kLow].clearance || best_.value == kInf || best_.candidate.shape.g > kCuspRange)
      return;
    const Candidate start = best_.candidate;
    double nearest = kInf;
    for (std::size_t i = 0; sample_.x[i] < sample_.floor; ++i) {
      const double clearance = sample_.floor - sample_.x[i];
      if (std::abs(clearance - start.clearance[kLow]) < std::abs(nearest - start.clearance[kLow]))
        nearest = clearance;
    }
    if (nearest == kInf) return;
    Space space = space_;
    space.ends[kLow].clearance = nearest;
    // A search that stalled in the corner ends within rounding of this one, which is converged.
    best_.value += 1e-7;
    keep(polish(sample_, kLikelihood, space, start, checkpoint_), Rule::kNone);
  }

  const Sample& sample_;
  const Settings& settings_;
  Searches& searches_;
  const Checkpoint& checkpoint_;
  const Space space_;
  Minimum best_;
  Rule rule_ = Rule::kNone;
  bool spiked_ = false;
};

// The rule for the upper end: gamma is kept above 0, unless the end is held.
Estimate with_upper_rule(const Sample& sample, const Settings& settings, const Space& space,
                         const Checkpoint& checkpoint) {
  Searches searches(settings, space, checkpoint);
  const auto maximise = [&](const Space& within) {
    Estimate estimate = Likelihood(sample, settings, within, searches, checkpoint).maximise();
    if (estimate.found()) estimate.distance = measure(sample, kLikelihood, estimate.parameters);
    return estimate;
  };
  const double weight = weight_at_limit(sample, kHigh);
  if (weight == 0 || space.gamma.value_or(0) > 0) {
    return Likelihood(sample, settings, space, searches, checkpoint).maximise();
  }
  Estimate best;
  if (!space.gamma) {
    Space positive = space;
    positive.ends[kHigh].lowest_exponent = kLeastPositiveExponent;
    best = maximise(positive);
    if (best.found() && is_spike(space.candidate(best.parameters), sample, kHigh)) best = {};
    if (best.found() && best.parameters.gamma > 2 * kLeastPositiveExponent) return best;
  }
  double clearance = (sample.x.back() - sample.x[sample.size() - 2]) / 2;
  if (weight == 1) {
    const Minimum spaced = search(as_curve(sample), kSpacings, space, {}, checkpoint);
    if (spaced.value < kInf && spaced.candidate.from_end[kHigh]) {
      clearance = spaced.candidate.clearance[kHigh];
    }
  }
  searches.explore_again();
  Space held = space;
  held.ends[kHigh].clearance = clearance;
  const Estimate other = maximise(held);
  if (!best.found() || other.distance < best.distance) best = other;
  best.rule = Rule::kHeldUpperEnd;
  return best;
}

// Whether a power tail has let the rest of the mass gather on one value: the largest, or with a
// power tail on the right also the one next to the median or the smallest.
bool has_collapsed(const Estimate& estimate, const Sample& sample) {
  const Parameters& found = estimate.parameters;
  if (!estimate.found() || (found.g <= 1 && found.gamma <= 1)) return false;
  const Distribution distribution(found);
  const std::vector<double>& x = sample.x;
  const std::size_t last = x.size() - 1;
  const auto gathers = [&](std::size_t i) {
    const double gap = std::min(i > 0 ? x[i] - x[i - 1] : kInf, i < last ? x[i + 1] - x[i] : kInf);
    return sample.weight[i] > 0 && distribution.level(x[i] + gap * kCollapse).lower() -
                                           distribution.level(x[i] - gap * kCollapse).lower() >
                                       kCollapsedMass;
  };
  if (found.gamma <= 1) return gathers(last);
  const std::size_t above =
      std::lower_bound(x.begin(), x.end() - 1, distribution.quantile(kMedian)) - x.begin();
  const std::size_t heaviest =
      std::max_element(sample.weight.begin(), sample.weight.end()) - sample.weight.begin();
  return gathers(0) || gathers(last) || gathers(above) || (above > 0 && gathers(above - 1)) ||
         gathers(heaviest);
}

void limit_exponents(Space& space, double cap) {
  for (Space::End& end : space.ends) end.highest_exponent = std::min(end.highest_exponent, cap);
}

}  // namespace

Estimate maximum_likelihood(const Sample& sample, const Objective& /*objective*/,
                            const Settings& settings, const Checkpoint& checkpoint) {
  Space space(sample, settings.fixed);
  if (!space.gamma) {
    // With m of n values tied, the likelihood is unbounded from an exponent of n / m on.
    const double ties = *std::max_element(sample.weight.begin(), sample.weight.end());
    limit_exponents(space, (1 + sample.total / ties) / 2);
  }
  Estimate estimate = with_upper_rule(sample, settings, space, checkpoint);
  for (const double cap : {2.0, 1.0}) {
    const bool can_lighten = !space.gamma || (!space.g && cap == 1);
    if (!can_lighten || !has_collapsed(estimate, sample)) continue;
    limit_exponents(space, cap);
    estimate = with_upper_rule(sample, settings, space, checkpoint);
    if (estimate.rule == Rule::kNone) estimate.rule = Rule::kNoPowerTail;
  }
  return estimate;
}

}  // namespace sdist
