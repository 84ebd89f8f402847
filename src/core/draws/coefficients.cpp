#include "core/draws/coefficients.h"

#include <cmath>

#include "core/draws/metropolis.h"
#include "core/objectives/model.h"
#include "core/refinement/refined.h"
#include "core/search/automatic.h"

namespace sdist {
namespace {

// F to about 1e-5, which no interval can tell from exact.
constexpr double kSpacing = 0.4;
// A larger sample is summarised by about this many points.
constexpr std::size_t kMostPoints = 600;

// Every so many observations in turn, with the weight of those that they stand for.
Sample summarised(const Sample& sample) {
  if (sample.size() <= 2 * kMostPoints) return sample;
  if (sample.plain()) return thinned(sample, kMostPoints / 2);
  std::vector<double> counts = sample.counts();
  const double stride = sample.total / kMostPoints;
  double passed = stride / 2;
  for (double& count : counts) {
    const double before = std::floor(passed / stride);
    passed += count;
    count = stride * (std::floor(passed / stride) - before);
  }
  Sample summary = compacted(recounted(sample, counts));
  summary.floor = sample.floor;
  summary.ceiling = sample.ceiling;
  return summary;
}

// The negative log posterior, which is flat in the location and the log of the scale.
class Target {
 public:
  Target(const Sample& sample, const Space& space, const Candidate& mode)
      : sample_(sample), space_(space), coordinates_(space, mode) {}

  Gradient point(const Candidate& candidate) const { return coordinates_.point(candidate); }

  bool is_free(int j) const {
    return coordinates_.is_free(j) && !(j == kLocation && space_.ends[kLow].clearance);
  }

  // False outside the range of the shapes, or if an observation is outside the support.
  bool place(const Gradient& point, Placement& at) const {
    Gradient allowed = point;
    at = coordinates_.place(allowed);
    Candidate& candidate = at.candidate;
    if (const auto held = space_.ends[kLow].clearance) {
      const double move = candidate.clearance[kLow] - *held;
      candidate.location += move;
      candidate.clearance = {*held, candidate.clearance[kHigh] + move};
    }
    for (const Side side : kSides) candidate.from_end[side] = space_.near_end(candidate, side);
    return (allowed - point).cwiseAbs().maxCoeff() < 1e-9 && std::isfinite(candidate.location) &&
           candidate.clearance[kLow] >= 0 && candidate.clearance[kHigh] >= 0;
  }

  bool evaluate(const Gradient& point, Local& local) {
    Placement at;
    return place(point, at) &&
           kPenalised.smooth(Model(sample_, space_, at, grids_, kSpacing), local) &&
           std::isfinite(local.value);
  }

 private:
  const Sample& sample_;
  const Space& space_;
  Coordinates coordinates_;
  Grids grids_;
};

}  // namespace

std::vector<Parameters> draw_coefficients(const Sample& sample, const Settings& settings,
                                          const Parameters& mode, std::size_t count,
                                          const Checkpoint& checkpoint) {
  const Sample whole =
      interior(Records(sample, reading_of(settings)).continuous(), settings.bounds).sample;
  const double inflation = weighed(sample).inflation();
  const Sample summary = summarised(whole);
  Space space = penalised_space(whole, settings);
  space.barrier = true;
  const Candidate centre = space.candidate(mode);
  Target target(summary, space, centre);
  const Gradient start = target.point(centre);
  Local local;
  if (settings.fixed.free() == 0 || !target.evaluate(start, local)) return {count, mode};
  Gradient freedom;
  for (int j = 0; j < kCoordinates; ++j) freedom[j] = target.is_free(j) ? 1 : 0;
  Metropolis<kCoordinates> chain(
      start, local.hessian / inflation, freedom, [&](const Gradient& point) {
        checkpoint();
        return target.evaluate(point, local) ? local.value / inflation : kInf;
      });
  std::vector<Parameters> draws;
  for (const Gradient& point : chain.draw(count)) {
    Placement at;
    target.place(point, at);
    draws.push_back(space.parameters(at.candidate, settings.fixed));
  }
  return draws;
}

}  // namespace sdist
