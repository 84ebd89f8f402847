// The table of fitting methods: the one entry point to estimation.
#ifndef SDIST_CORE_SEARCH_ESTIMATOR_H
#define SDIST_CORE_SEARCH_ESTIMATOR_H

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "core/law/law.h"
#include "core/numerics/cancellation.h"
#include "core/objectives/objective.h"

namespace sdist {

struct Settings {
  Fixed fixed;
  std::vector<Parameters> starts;
  Bounds bounds;
  // For the automatic fit alone.
  std::optional<Prior> prior = std::nullopt;
  double step = 0;
  bool refine = false;
  bool whole = false;  // whether the law is on whole numbers
  // Whether the sample is the errors of a trend. Those have no heaps, since a tie among them is
  // none of the response; and their tails do not end, since a new row has the error of the fit too.
  bool errors = false;
};

// R reads these by number.
enum class Status : std::uint8_t { kConverged, kNotConverged, kTooFewValues, kInfeasible };
enum class Edge : std::uint8_t { kNone, kSmallGap, kLargeGap, kExponent };
// How maximum likelihood kept clear of its singularity.
enum class Rule : std::uint8_t { kNone, kZeroExponent, kHeldEnd, kNoPowerTail, kHeldUpperEnd };

struct Estimate {
  Parameters parameters{kNaN, kNaN, kNaN, kNaN, kNaN, kNaN};
  Atoms atoms{};
  double distance = kNaN;
  Status status = Status::kInfeasible;
  Edge edge = Edge::kNone;
  Rule rule = Rule::kNone;
  Refinement refinement{};
  double freedom = 0;  // the effective number of parameters in its curve

  Law law(const Settings& settings) const {
    return Law(parameters, settings.bounds, atoms, refinement, settings.whole);
  }
  bool found() const { return status == Status::kConverged || status == Status::kNotConverged; }
};

struct Method {
  std::string_view name;
  Estimate (*estimate)(const Sample&, const Objective&, const Settings&, const Checkpoint&);
  const Objective* objective;  // what it minimises, or else what is reported for it
  bool on_bins;
};

// Throws std::invalid_argument for an unknown name.
const Method& find_method(std::string_view name);

Estimate fit(const Sample& sample, const Method& method, const Settings& settings,
             const Checkpoint& checkpoint);

// The distance of a distribution from the sample's nonparametric estimate of F, between the bounds.
double test_statistic(const Sample& sample, const Method& statistic, const Parameters& parameters,
                      const Bounds& bounds);

// Turns the end of a search into an estimate.
Estimate conclude(const Minimum& minimum, const Sample& sample, const Objective& objective,
                  const Fixed& fixed);

// The estimators that are more than one search.
Estimate maximum_likelihood(const Sample&, const Objective&, const Settings&, const Checkpoint&);
Estimate automatic(const Sample&, const Objective&, const Settings&, const Checkpoint&);
Estimate graphical(const Sample&, const Objective&, const Settings&, const Checkpoint&);
Estimate combined(const Sample&, const Objective&, const Settings&, const Checkpoint&);

}  // namespace sdist

#endif
