#include "core/search/search.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/coordinates/starts.h"
#include "core/search/scout.h"

namespace sdist {
namespace {

constexpr int kNever = 1000000;
// A pilot only has to find the valley.
constexpr Effort kPilot{{5e-2, 30, kNever}, 2.5};
constexpr Effort kFinal{{1e-11, 300, 12}, 1};
// Outer products of scores can mislead, so sums of logarithms finish with Newton's method. They
// are more sensitive to the grid too, and a finer one places their minimum to 1e-6.
constexpr Effort kFinalNewton{{1e-11, 300, 0, 1e-5}, 0.8};
// The grid's own error limits how well a largest error can be placed.
constexpr Effort kFinalMinimax{{1e-9, 300, kNever}, 1};

// In a long sum, gains below this share for each point are not worth another pass.
constexpr double kTolerancePerPoint = 1e-14;
constexpr int kRestarts = 4;
constexpr double kFlat = 1e-6;
// Far more than polishing can gain on a sum of logarithms.
constexpr double kClearlyAbove = 0.5;

// Larger samples are explored through a summary of about this many points.
constexpr std::size_t kSummarySize = 2500;
// Much larger ones go on to one point in this many, which saves passes over them all.
constexpr std::size_t kLastThinning = 32;
// Minima differ mainly in k, so the starts are spread over it.
constexpr double kFirstGap = 1.5;
constexpr std::array<double, 5> kGapLadder{kLeastGap, 3, 10, 50, kMostGap};
constexpr std::array<Tails, 3> kTailStarts{{{0.5, 0.6}, {12, 4}, {30, -1}}};
constexpr std::array<Tails, 4> kRuggedTailStarts{
    {{kLeastGap, -1}, {kLeastGap, 2.5}, {4, -3}, {3, 6}}};
// With fewer observations than this, or a larger root mean square error in F, there are more
// minima, and they differ in skewness too. bench/search.R measures what the search misses.
constexpr double kFewObservations = 40;
constexpr double kPoorFit = 0.05;

class Exploration {
 public:
  // `curve` is the sample, or for one with intervals its nonparametric estimate.
  Exploration(const Sample& sample, const Sample& curve, const Objective& objective,
              const Space& space, const Checkpoint& checkpoint)
      : curve_(curve),
        objective_(objective),
        space_(space),
        checkpoint_(checkpoint),
        observed_(landmarks(curve, space)),
        scout_(sample, objective, space, checkpoint) {}

  Minimum run(const Leads& leads) {
    // With gamma free, the first lead is the best S distribution, which is footing enough.
    const bool led = (!space_.gamma || !leads.explore) && !leads.starts.empty();
    if (led) follow(leads);
    if ((scout_.best().value < kInf || find_footing()) && leads.explore) {
      const bool hard = curve_.total < kFewObservations ||
                        static_cast<double>(curve_.size()) < kFewObservations / 2 ||
                        misfit() > kPoorFit;
      const bool rugged = objective_.rugged || hard;
      if (space_.gap_is_free() && (space_.gamma || rugged)) {
        vary_gap(rugged ? Patience::kUntilCovered : Patience::kUntilGapCovered);
      }
      if (!space_.gamma) vary_gamma(rugged);
      if (!space_.g && (space_.gamma ? rugged || scout_.minima() > 2 : hard)) vary_skew();
      if (!space_.g && objective_.rugged) try_neighbours();
      if (!space_.ends[kLow].clearance) leave_floor();
    }
    if (!led) follow(leads);
    return scout_.best();
  }

 private:
  void follow(const Leads& leads) {
    for (const Candidate& start : leads.starts) scout_.visit(start, Patience::kEndless);
  }

  Candidate best() const { return scout_.best().candidate; }
  Landmarks fitted() const { return landmarks(observed_, space_, best()); }

  // With the gamma of the best point so far, or 1 if there is none or it does not suit this k.
  Tails with_gap(double k) const {
    const bool found = scout_.best().value < kInf;
    return {k, found && within_factor(1 + k, 1 + best().shape.k, 4) ? best().shape.gamma : 1};
  }

  Candidate tilted(Landmarks marks, double change, double k) const {
    marks.skew += change;
    return through(marks, space_, with_gap(k));
  }

  bool find_footing() {
    Candidate first = through(observed_, space_, with_gap(kFirstGap));
    if (objective_.pilot != &objective_) {
      first = Descent(curve_, *objective_.pilot, space_, checkpoint_).run(first, kPilot).candidate;
      if (objective_.barrier)
        first = through(landmarks(observed_, space_, first), space_,
                        {first.shape.k, first.shape.gamma});
    }
    scout_.visit(first);
    if (scout_.best().value < kInf) return true;
    for (const double change : {0.0, 1.5, -1.5, 5.0}) {
      for (const double k : {kFirstGap, 0.01, 100.0}) scout_.visit(tilted(observed_, change, k));
    }
    return scout_.best().value < kInf;
  }

  // The root mean square error in F, beyond what ties cause.
  double misfit() const {
    Grids grid;
    const Placement placement{best(), {}};
    Local squares;
    kCramerVonMises.smooth(Model(curve_, space_, placement, grid, 0.5), squares);
    return std::sqrt(squares.scale / curve_.total);
  }

  // Outward from the k found first, so that each descent can stop where the last began.
  void vary_gap(Patience patience) {
    const double found = best().shape.k;
    const Landmarks marks = fitted();
    for (const double k : kGapLadder) {
      if (k > found * 1.5) scout_.visit(tilted(marks, 0, k), patience);
    }
    for (auto k = kGapLadder.rbegin(); k != kGapLadder.rend(); ++k) {
      if (*k < found / 1.5) scout_.visit(tilted(marks, 0, *k), patience);
    }
  }

  // A short and a long right tail can each have a minimum of their own.
  void vary_gamma(bool rugged) {
    const Landmarks marks = fitted();
    for (const Tails tails : kTailStarts) {
      // Logarithms come down slowly from a spike at the upper end, and seldom find anything there.
      if (tails.gamma > 0 || !objective_.barrier || rugged)
        scout_.visit(through(marks, space_, tails));
    }
    if (!rugged) return;
    for (const Tails tails : kRuggedTailStarts) scout_.visit(through(marks, space_, tails));
  }

  void vary_skew() {
    const Landmarks marks = fitted();
    for (const double k : {kLeastGap, 4.0, kMostGap}) {
      for (const double change : {-0.7, 0.7}) scout_.visit(tilted(marks, change, k));
    }
    for (const double k : {kLeastGap, kMostGap}) {
      for (const double skew : {-1.5, 1.8})
        scout_.visit(tilted(observed_, skew - observed_.skew, k));
    }
  }

  // A distance that ignores a shift in F has minima side by side, in skew and in location.
  void try_neighbours() {
    const double k = best().shape.k;
    const Landmarks marks = fitted();
    for (const double change : {-0.15, 0.15, 0.4}) {
      scout_.visit(tilted(marks, change, k), Patience::kEndless);
    }
    for (const double share : {-0.05, 0.05}) {
      Landmarks shifted = marks;
      shifted.location += share * marks.spread;
      scout_.visit(tilted(shifted, -2 * share, k), Patience::kEndless);
    }
  }

  // F at the floor is flat in the clearance at 0, which can hide a lower minimum just inside.
  void leave_floor() {
    // From this g on, a longer tail is a smaller change than a shift.
    constexpr double kDistantEnd = 0.8;
    const Candidate found = best();
    if (!found.from_end[kLow]) return;
    const Candidate inside = with_floor_at(found, observed_.floor_probability);
    if (found.clearance[kLow] > 1e-3 * inside.clearance[kLow]) return;
    scout_.visit(found.shape.g < kDistantEnd ? inside : tilted(fitted(), 0.3, found.shape.k));
  }

  const Sample& curve_;
  const Objective& objective_;
  const Space& space_;
  const Checkpoint& checkpoint_;
  const Landmarks observed_;
  Scout scout_;
};

Minimum explore(const Sample& sample, const Objective& objective, Space space, const Leads& leads,
                const Checkpoint& checkpoint) {
  space.barrier = objective.barrier;
  const Sample curve = sample.plain() ? Sample() : as_curve(sample);
  return Exploration(sample, sample.plain() ? sample : curve, objective, space, checkpoint)
      .run(leads);
}

// A fixed k beyond the search range makes a corner in F, which is approached in stages.
Minimum raise_gap(const Sample& sample, const Objective& objective, Space space, Minimum best,
                  const Checkpoint& checkpoint) {
  constexpr double kStage = 10;
  constexpr double kLastStage = 1e8;
  const double wanted = *space.h - space.g.value_or(0);
  while (space.gap_cap < std::min(wanted, kLastStage)) {
    space.gap_cap = std::min(wanted, space.gap_cap * kStage);
    Candidate start = best.candidate;
    start.shape.k = space.gap_cap;
    const Minimum next = polish(sample, objective, space, start, checkpoint);
    if (next.value == kInf) break;
    best = next;
  }
  return best;
}

}  // namespace

Leads leads_from(const std::vector<Parameters>& starts, const Space& space) {
  Leads leads;
  for (const Parameters& start : starts) leads.starts.push_back(space.candidate(start));
  return leads;
}

Minimum polish(const Sample& sample, const Objective& objective, const Space& space,
               const Candidate& start, const Checkpoint& checkpoint) {
  Effort effort = objective.smooth == nullptr ? kFinalMinimax
                  : objective.barrier         ? kFinalNewton
                                              : kFinal;
  effort.stopping.tolerance =
      std::max(effort.stopping.tolerance, kTolerancePerPoint * static_cast<double>(sample.size()));
  Descent descent(sample, objective, space, checkpoint);
  Minimum best = descent.run(start, effort);
  // Fresh damping often frees a descent that has run out of steps. If a whole further descent gains
  // next to nothing, the minimum is a flat ridge, and any point on it will do.
  for (int round = 0; round < kRestarts && !best.converged && best.value < kInf; ++round) {
    Minimum next = descent.run(best.candidate, effort);
    if (next.value == kInf) break;
    next.converged = next.converged || best.value - next.value < kFlat * std::abs(best.value);
    best = next;
  }
  return best;
}

Minimum search(const Sample& sample, const Objective& objective, const Space& space,
               const Leads& leads, const Checkpoint& checkpoint) {
  const bool large = sample.size() > 2 * kSummarySize && sample.plain();
  const Sample summary = large ? thinned(sample, kSummarySize) : Sample();
  Minimum best = explore(large ? summary : sample, objective, space, leads, checkpoint);
  if (best.value == kInf || (!large && best.value > leads.bar + kClearlyAbove)) return best;
  if (large) best = polish(summary, objective, space, best.candidate, checkpoint);
  if (large && sample.size() > kLastThinning * 4 * kSummarySize) {
    const Sample finer = thinned(sample, sample.size() / kLastThinning);
    best = polish(finer, objective, space, best.candidate, checkpoint);
  }
  best = polish(sample, objective, space, best.candidate, checkpoint);
  return space.gap_is_free() ? best : raise_gap(sample, objective, space, best, checkpoint);
}

}  // namespace sdist
