#include "core/resampling/resample.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/draws/scatter.h"
#include "core/numerics/simd.h"

namespace sdist {
namespace {

Sample simulated_bins(const Sample& sample, const Law& law, Stream& stream) {
  std::vector<double> chances(sample.size(), 0);
  for (const auto& [left, right, weight] : sample.intervals) {
    chances.push_back(
        std::max(0.0, (right == Interval::kOpen ? 1 : law.probability(sample.x[right])) -
                          (left == Interval::kOpen ? 0 : law.probability(sample.x[left]))));
  }
  return recounted(sample, stream.multinomial(sample.total, chances));
}

double rounded(double value, double origin, double step, const Bounds& bounds) {
  constexpr double kOnBound = 1e-6;  // in steps
  if (value == bounds.lower || value == bounds.upper) return value;
  const double least = std::ceil((bounds.lower - origin) / step + kOnBound);
  const double most = std::floor((bounds.upper - origin) / step - kOnBound);
  return origin + step * std::clamp(std::round((value - origin) / step), least, most);
}

// The edge of a rounding step. The step next to a bound takes in everything up to that bound.
double step_edge(double edge, double step, const Bounds& bounds) {
  constexpr double kHalf = 0.5001;
  if (edge - bounds.lower <= kHalf * step) return bounds.lower;
  return bounds.upper - edge <= kHalf * step ? std::nextafter(bounds.upper, -kInf) : edge;
}

Sample reweighed(const Sample& sample, Stream& stream) {
  const Design& design = sample.design;
  std::vector<double> normals(design.loadings[0].size());
  for (double& normal : normals) normal = stream.normal();
  std::vector<double> factors;
  for (const std::vector<double>& own : design.loadings) {
    factors.push_back(positive(std::inner_product(own.begin(), own.end(), normals.begin(), 1.0)));
  }
  Sample weighted = sample;
  std::vector<double> counts;
  for (Row& row : weighted.rows) {
    row.weight *= factors[design.key[row.cluster]];
    counts.push_back(row.count);
  }
  return recounted(weighted, counts);
}

}  // namespace

Sample simulated(const Sample& sample, const Law& law, double resolution, Stream& stream) {
  if (sample.binned) return simulated_bins(sample, law, stream);
  // Running sums of exponential variables, over their total, are sorted uniform ones.
  std::vector<double> p(static_cast<std::size_t>(sample.total));
  for (double& value : p) value = stream.uniform();
  simd::active().log(p.data(), p.data(), p.size());
  double sum = 0;
  for (double& value : p) value = sum -= value;
  sum -= std::log(stream.uniform());
  for (double& value : p) value = std::min(value / sum, 1 - 0x1p-53);
  std::vector<double> x(p.size());
  // Saved bootstraps rebuild their resamples, so the route for each length must stay as it is.
  constexpr std::size_t kLeastTabulated = 4096;
  if (p.size() >= kLeastTabulated) {
    evaluate_all(law, Function::kQuantile, {}, p.data(), x.data(), p.size());
  } else {
    std::transform(p.begin(), p.end(), x.begin(), [&](double u) { return law.quantile(u); });
  }
  if (resolution > 0) {
    for (double& value : x) value = rounded(value, sample.x.front(), resolution, law.bounds());
  }
  return tabulate(std::move(x));
}

std::vector<double> leave_out(std::vector<double> counts, std::size_t index, std::size_t groups) {
  if (groups == 0) {
    --counts[index];
    return counts;
  }
  // Each kind deals its observations round the groups, from a random first one.
  Stream stream(0, 0);
  const auto many = static_cast<double>(groups);
  for (double& count : counts) {
    const double turn =
        std::fmod(static_cast<double>(index) + std::floor(stream.uniform() * many), many);
    count -= std::ceil((count - turn) / many);
  }
  return counts;
}

Sample redrawn_clusters(const Sample& sample, Stream& stream) {
  if (sample.design.loaded()) return reweighed(sample, stream);
  const std::vector<std::size_t>& stratum = sample.design.stratum;
  std::vector<std::vector<std::size_t>> members(*std::max_element(stratum.begin(), stratum.end()) +
                                                1);
  for (std::size_t i = 0; i < stratum.size(); ++i) members[stratum[i]].push_back(i);
  const std::size_t fewer = members.size() > 1 ? 1 : 0;
  std::vector<double> times(stratum.size(), 0);
  for (const std::vector<std::size_t>& own : members) {
    for (std::size_t i = fewer; i < own.size(); ++i) {
      ++times[own[static_cast<std::size_t>(stream.uniform() * static_cast<double>(own.size()))]];
    }
  }
  Sample weighted = sample;
  std::vector<double> counts;
  for (Row& row : weighted.rows) {
    const std::size_t size = members[stratum[row.cluster]].size();
    row.weight *= static_cast<double>(size) / static_cast<double>(size - fewer);
    counts.push_back(row.count * times[row.cluster]);
  }
  return recounted(weighted, counts);
}

Sample without_clusters(const Sample& sample, std::size_t index, std::size_t groups) {
  std::vector<double> counts;
  for (const Row& row : sample.rows) {
    counts.push_back((groups == 0 ? row.cluster : row.cluster % groups) == index ? 0 : row.count);
  }
  return recounted(sample, counts);
}

Centring::Centring(const Sample& sample, const Law& law, double resolution)
    : offset_(as_curve(sample)) {
  const double before = sample.conditional ? law.probability(sample.x.front()) : 0;
  const auto probability = [&](double x) { return (law.probability(x) - before) / (1 - before); };
  for (std::size_t i = 0; i < sample.size(); ++i) {
    const double half = sample.weight[i] > 0 ? resolution / 2 : 0;
    offset_.lower[i] =
        probability(step_edge(sample.x[i] - half, 2 * half, law.bounds())) - sample.lower[i];
    offset_.upper[i] =
        probability(step_edge(sample.x[i] + half, 2 * half, law.bounds())) - sample.upper[i];
  }
}

Sample Centring::operator()(const Sample& resample) const {
  Sample curve = offset_;
  for (std::size_t i = 0; i < curve.size(); ++i) {
    curve.lower[i] += resample.lower[i];
    curve.upper[i] += resample.upper[i];
  }
  return curve;
}

}  // namespace sdist
