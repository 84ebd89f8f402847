#include "core/search/descent.h"

#include <algorithm>
#include <type_traits>

#include "core/coordinates/chart.h"
#include "core/solvers/minimax.h"
#include "core/solvers/smooth.h"

namespace sdist {
namespace {

// A larger sample resolves smaller errors in F, and also pays for a finer grid.
double spacing_for(const Sample& sample) {
  return sample.total <= 300    ? 0.2
         : sample.total <= 3000 ? 0.12
         : sample.total <= 1e5  ? 0.07
                                : kFinestSpacing;
}

// A large k ends the density in a cliff, which logarithms keep just beyond the largest value.
// Anchoring the location there straightens the narrow valley that this makes.
Space anchored(Space space, const Candidate& candidate, const Sample& sample) {
  constexpr double kCliffGap = 30;
  if (space.barrier && !space.location && candidate.shape.k >= kCliffGap) {
    space.anchor = Level::from_w(std::min(1 / candidate.shape.k, 1 / sample.total));
  }
  return space;
}

Candidate moved(Candidate candidate, const Space& from, const Space& to) {
  candidate.location += width(candidate.shape, from.anchor, to.anchor) / candidate.alpha;
  return candidate;
}

}  // namespace

template <typename Near>
class Descent::Charted final : public Problem<kCoordinates, Near> {
 public:
  Charted(Descent& descent, Minimum& best, const Abandon& abandon)
      : descent_(descent),
        space_(anchored(descent.space_, best.candidate, descent.sample_)),
        chart_(space_, moved(best.candidate, descent.space_, space_)),
        best_(best),
        abandon_(abandon) {}

  const Gradient& start() const { return chart_.start(); }
  bool abandoned() const { return abandoned_; }

  bool evaluate(Gradient& point, Near& local) override {
    descent_.checkpoint_();
    if (!chart_.place(point, placement_)) return false;
    const Model model(descent_.sample_, space_, placement_, descent_.grids_, descent_.spacing_);
    if constexpr (std::is_same_v<Near, Errors>) {
      return descent_.objective_.supremum(model, local);
    } else {
      return descent_.objective_.smooth(model, local);
    }
  }

  Box<kCoordinates> steps(const Gradient& point) const override { return chart_.steps(point); }

  bool accept(double value) override {
    best_ = {moved(placement_.candidate, space_, descent_.space_), value, false};
    abandoned_ = abandon_ && abandon_(best_);
    return chart_.follow(placement_) && !abandoned_;
  }

 private:
  Descent& descent_;
  Space space_;
  Chart chart_;
  Minimum& best_;
  const Abandon& abandon_;
  Placement placement_{};
  bool abandoned_ = false;
};

Descent::Descent(const Sample& sample, const Objective& objective, const Space& space,
                 const Checkpoint& checkpoint)
    : sample_(sample), objective_(objective), space_(space), checkpoint_(checkpoint) {
  space_.barrier = objective.barrier;
}

Minimum Descent::run(const Candidate& start, const Effort& effort, const Abandon& abandon) {
  spacing_ = effort.coarseness * spacing_for(sample_);
  Minimum best{start};
  const auto descend = [&](auto solver, auto local) {
    Outcome outcome = Outcome::kPaused;
    while (outcome == Outcome::kPaused) {
      Charted<decltype(local)> problem(*this, best, abandon);
      outcome = solver.minimise(problem, problem.start());
      if (problem.abandoned()) break;
    }
    best.converged = outcome == Outcome::kConverged;
  };
  if (objective_.smooth != nullptr) {
    descend(SmoothSolver<kCoordinates>(effort.stopping), Local{});
  } else {
    descend(MinimaxSolver<kCoordinates>(effort.stopping), Errors{});
  }
  return best;
}

}  // namespace sdist
