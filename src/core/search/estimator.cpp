#include "core/search/estimator.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <string>

#include "core/data/bins.h"
#include "core/search/search.h"

namespace sdist {
namespace {

Estimate minimised(const Sample& sample, const Objective& objective, const Settings& settings,
                   const Checkpoint& checkpoint) {
  Space space(sample, settings.fixed);
  // f against F says nothing of the location, which is held at the sample median.
  if (&objective == &kDensitySquares && !settings.fixed.x0) space.location = 0;
  return conclude(search(sample, objective, space, leads_from(settings.starts, space), checkpoint),
                  sample, objective, settings.fixed);
}

const std::array<Method, 13> kMethods{{
    {"auto", automatic, &kPenalised, false},
    {"cvm", minimised, &kCramerVonMises, false},
    {"watson", minimised, &kWatson, false},
    {"ks", minimised, &kKolmogorovSmirnov, false},
    {"kuiper", minimised, &kKuiper, false},
    {"ad", minimised, &kAndersonDarling, false},
    {"mle", maximum_likelihood, &kLikelihood, false},
    {"mps", minimised, &kSpacings, false},
    {"quantile", minimised, &kQuantileSquares, false},
    {"regression_cdf", minimised, &kCramerVonMises, true},
    {"regression_density", minimised, &kDensitySquares, true},
    {"graphical", graphical, &kCramerVonMises, true},
    {"combined", combined, &kCramerVonMises, false},
}};

Edge edge_of(const Parameters& found, const Fixed& fixed) {
  constexpr double kSlack = 1 + 1e-6;
  const double k = found.h - found.g;
  if (!(fixed.h && (fixed.g || k == kInf))) {
    if (k < kLeastGap * kSlack) return Edge::kSmallGap;
    if (k * kSlack > kMostGap) return Edge::kLargeGap;
  }
  const double highest = fixed.F0 == 0 ? kMostBoundedExponent : kMostExponent;
  const bool by_g = !fixed.g && (found.g * kSlack > highest || -found.g * kSlack > kMostExponent);
  const bool by_gamma = !fixed.gamma && std::abs(found.gamma) * kSlack > kMostGamma;
  return by_g || by_gamma ? Edge::kExponent : Edge::kNone;
}

Estimate fit_prepared(const Sample& sample, const Method& method, const Settings& settings,
                      const Checkpoint& checkpoint) {
  const Fixed& fixed = settings.fixed;
  Estimate estimate;
  if (fixed.free() == 0) {
    estimate.parameters = {*fixed.g, *fixed.h, *fixed.gamma, *fixed.alpha, *fixed.x0, fixed.F0};
    const Distribution held(estimate.parameters);
    if (held.quantile(kLowerEnd) <= sample.floor &&
        (*fixed.gamma >= 1 || held.quantile(kUpperEnd) >= sample.ceiling)) {
      estimate.status = Status::kConverged;
    }
  } else {
    estimate = method.estimate(sample, *method.objective, settings, checkpoint);
  }
  if (!estimate.found() || !estimate.parameters.valid()) return {};
  // The penalised fit reports its plain likelihood, which means the same for every prior.
  estimate.distance =
      measure(sample, settings.prior ? kLikelihood : *method.objective, estimate.parameters);
  estimate.edge = edge_of(estimate.parameters, fixed);
  return estimate;
}

// The S family lies within the generalised one, so its best fit is a start and a bound.
Estimate fit_nested(const Sample& sample, const Method& method, Settings settings,
                    const Checkpoint& checkpoint) {
  if (settings.fixed.gamma || settings.prior)
    return fit_prepared(sample, method, settings, checkpoint);
  Settings plain{settings.fixed, {}, {}};
  plain.fixed.gamma = 1;
  const Estimate nested = fit_prepared(sample, method, plain, checkpoint);
  if (nested.found()) settings.starts.push_back(nested.parameters);
  const Estimate wider = fit_prepared(sample, method, settings, checkpoint);
  return nested.found() && !(wider.distance <= nested.distance) ? nested : wider;
}

bool reads_intervals(const Method& method) {
  return method.objective == &kLikelihood || method.objective == &kPenalised;
}

Estimate fit_unbounded(const Sample& sample, const Method& method, const Settings& settings,
                       const Checkpoint& checkpoint) {
  const auto needed =
      static_cast<std::size_t>(std::max(2, settings.prior ? 0 : settings.fixed.free()));
  if (sample.distinct() < needed || sample.size() < 2 || sample.floor == kInf) {
    Estimate estimate;
    estimate.status = Status::kTooFewValues;
    return estimate;
  }
  if (method.on_bins) return fit_nested(bin_edges(sample), method, settings, checkpoint);
  // Only the likelihood reads intervals. A distance is taken from their nonparametric estimate.
  if (!sample.plain() && !reads_intervals(method)) {
    return fit_nested(as_curve(sample), method, settings, checkpoint);
  }
  return fit_nested(sample, method, settings, checkpoint);
}

// What the change of scale and the point masses add to the log-likelihood.
double log_likelihood_of_bounds(const Sample& sample, const Interior& inside,
                                const Bounds& bounds) {
  double sum = 0;
  for (const double share :
       {inside.atoms[0], inside.atoms[1], inside.sample.total / sample.total}) {
    if (share > 0) sum += sample.total * share * std::log(share);
  }
  for (std::size_t i = 0; i < inside.sample.size(); ++i) {
    sum += inside.sample.weight[i] * bounds.log_slope(inside.sample.x[i]);
  }
  return sum;
}

}  // namespace

const Method& find_method(std::string_view name) {
  for (const Method& method : kMethods) {
    if (method.name == name) return method;
  }
  throw std::invalid_argument("unknown method " + std::string(name));
}

Estimate conclude(const Minimum& minimum, const Sample& sample, const Objective& objective,
                  const Fixed& fixed) {
  Estimate estimate;
  if (minimum.value == kInf) return estimate;
  Space space(sample, fixed);
  space.barrier = objective.barrier;
  estimate.parameters = space.parameters(minimum.candidate, fixed);
  estimate.status = minimum.converged ? Status::kConverged : Status::kNotConverged;
  return estimate;
}

Estimate fit(const Sample& sample, const Method& method, const Settings& settings,
             const Checkpoint& checkpoint) {
  if (!settings.bounds.any() || sample.total == 0)
    return fit_unbounded(sample, method, settings, checkpoint);
  const Interior inside = interior(sample, settings.bounds);
  Estimate estimate = fit_unbounded(inside.sample, method, settings, checkpoint);
  estimate.atoms = inside.atoms;
  if (!estimate.found()) return estimate;
  const auto original = [&](double limit) {
    return *std::partition_point(sample.x.begin(), sample.x.end() - 1,
                                 [&](double x) { return settings.bounds.inward(x) < limit; });
  };
  restore_support(estimate.parameters, settings.fixed, settings.bounds,
                  {original(inside.sample.floor), original(inside.sample.ceiling)});
  if (reads_intervals(method)) {
    estimate.distance -= log_likelihood_of_bounds(sample, inside, settings.bounds);
  }
  return estimate;
}

double test_statistic(const Sample& sample, const Method& statistic, const Parameters& parameters,
                      const Bounds& bounds) {
  const auto unbounded = [&](const Sample& inner) {
    return inner.plain() ? measure(inner, *statistic.objective, parameters)
                         : measure(as_curve(inner), *statistic.objective, parameters);
  };
  return bounds.any() ? unbounded(interior(sample, bounds).sample) : unbounded(sample);
}

}  // namespace sdist
