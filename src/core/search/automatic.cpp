// The automatic fit: the mode of the penalised likelihood, from the shapes that the prior favours.
#include "core/search/automatic.h"

#include <algorithm>
#include <array>

#include "core/coordinates/starts.h"
#include "core/search/search.h"

namespace sdist {

Space penalised_space(const Sample& sample, const Settings& settings) {
  Space space(sample, settings.fixed);
  space.prior = settings.prior->for_spread(landmarks(sample, space).spread);
  return space;
}

Estimate automatic(const Sample& sample, const Objective& objective, const Settings& settings,
                   const Checkpoint& checkpoint) {
  // From this many observations on, the data can outweigh the prior and have a minimum elsewhere.
  constexpr double kManyObservations = 200;
  Space space = penalised_space(sample, settings);
  // A heavier tail than an exponential one on the log scale would leave the variable no mean. Where
  // censoring hides the median, it would let all the hidden share gather just beyond the limit.
  const std::array<bool, 2> alone{sample.upper.back() < 0.5,
                                  sample.weight.front() == 0 && sample.upper.front() > 0.5};
  for (const Side side : kSides) {
    double& highest = space.ends[side].highest_exponent;
    if (settings.bounds.logs(side) || alone[side]) highest = std::min(highest, 1.0);
  }
  Space barred = space;
  barred.barrier = true;
  const Landmarks marks = landmarks(sample, space);
  const Shape likeliest = space.prior->likeliest();
  Leads leads = leads_from(settings.starts, space);
  leads.explore = false;
  leads.starts.push_back(through(marks, barred, {likeliest.k, likeliest.gamma}));
  if (sample.total >= kManyObservations) leads.starts.push_back(through(marks, barred, {12, 1}));
  return conclude(search(sample, objective, space, leads, checkpoint), sample, objective,
                  settings.fixed);
}

}  // namespace sdist
