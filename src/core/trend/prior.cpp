#include "core/trend/prior.h"

#include <array>
#include <cmath>

namespace sdist {
namespace {

// The centre of the prior, which is close to both exponents of the normal distribution.
constexpr double kUsualExponent = 0.85;
// A k far above this ends the density in a cliff, which the prior holds off as it does an end.
constexpr double kGentleGap = 4;
constexpr double kCliffWeight = 0.25;
// The information is that of data in classes with these edges, which is finite for every shape.
constexpr std::array<double, 7> kEdges{0.01, 0.06, 0.22, 0.5, 0.78, 0.94, 0.99};

LogTerm squared_departure(const LinkedShape& linked) {
  const double left = linked.shape.g - kUsualExponent;
  const double right = linked.shape.gamma - kUsualExponent;
  const double cliff = kCliffWeight * std::log1p(linked.shape.k / kGentleGap);
  const double cliff_by_k = kCliffWeight / (kGentleGap + linked.shape.k);
  return {left * left + right * right + cliff * cliff,
          2 * (left * linked.chain.g + right * linked.chain.gamma +
               cliff * cliff_by_k * linked.chain.k)};
}

// In units in which the density at the median is 1.
LogTerm log_information(const LinkedShape& linked) {
  const auto density_at = [&](const Level& level) {
    return log_density(linked.shape, linked.chain, {level, Gradient::Zero()});
  };
  const LogTerm median = density_at(kMedian);
  LogTerm sum{0, Gradient::Zero()};
  LogTerm last = sum;
  double last_edge = 0;
  const auto add = [&](double edge, const LogTerm& density) {
    const double slope = (density.value - last.value) / (edge - last_edge);
    sum.value += slope * (density.value - last.value);
    sum.score += 2 * slope * (density.score - last.score);
    last = density;
    last_edge = edge;
  };
  for (const double edge : kEdges) {
    const LogTerm here = density_at(Level::from_lower(edge));
    const double density = std::exp(here.value - median.value);
    add(edge, {density, density * (here.score - median.score)});
  }
  add(1, {0, Gradient::Zero()});
  return {std::log(sum.value), sum.score / sum.value};
}

}  // namespace

LogTerm ShapePrior::operator()(const LinkedShape& linked) const {
  LogTerm term{0, Gradient::Zero()};
  const auto subtract = [&](double weight, const LogTerm& cost) {
    term.value -= weight * cost.value / 2;
    term.score -= weight * cost.score / 2;
  };
  if (pull > 0) subtract(pull, squared_departure(linked));
  if (leverage > 0) subtract(leverage, log_information(linked));
  return term;
}

}  // namespace sdist
