#include "core/family/tabulated.h"

#include <algorithm>
#include <cmath>

#include <Eigen/Core>

#include "core/numerics/simd.h"

namespace sdist {
namespace {

using Block = std::array<double, Pieces::kBlock>;

auto view(double* values, std::size_t size) {
  return Eigen::Map<Eigen::ArrayXd>(values, static_cast<Eigen::Index>(size));
}

// From log p to log(1 - p). Where 1 - p is close to 1, what rounding took from it is put back.
void log_complements(double* values, std::size_t size) {
  const simd::Kernels& kernels = simd::active();
  Block p;
  Block rest;
  kernels.exp(values, p.data(), size);
  kernels.expm1(values, rest.data(), size);
  view(rest.data(), size) *= -1;
  kernels.log(rest.data(), values, size);
  for (std::size_t i = 0; i < size; ++i) {
    values[i] += static_cast<double>(p[i] < 0.5) * (((1 - rest[i]) - p[i]) / rest[i]);
  }
}

Pieces::Settings settings_for(const Distribution& distribution, Function function, Tail tail,
                              std::size_t total) {
  // Deep in a power tail, F taken from its rounded logarithm would lose digits that x determines.
  constexpr double kDeepest = 8;
  const bool loses =
      function == Function::kProbability && distribution.shape().g > 1 && tail.lower != tail.log;

  return {distribution.shape(), distribution.origin(), function != Function::kQuantile,
          loses ? kDeepest : kInf, total};
}

}  // namespace

double evaluate(const Distribution& distribution, Function function, Tail tail, double value) {
  if (std::isnan(value)) return value;
  if (function == Function::kProbability) return tail.probability(distribution.level(value));
  if (function == Function::kQuantile) {
    return tail.holds(value) ? distribution.quantile(tail.level(value)) : kNaN;
  }
  const double log_density = distribution.log_density(value);
  return tail.log ? log_density : std::exp(log_density);
}

Tabulated::Tabulated(const Distribution& distribution, Function function, Tail tail,
                     std::size_t total)
    : distribution_(distribution),
      function_(function),
      tail_(tail),
      pieces_(settings_for(distribution, function, tail, total)) {
  if (function == Function::kQuantile) return;
  const Shape& shape = distribution.shape();
  for (const Side side : kSides) {
    if (!(side == kLow ? shape.has_lower_end() : shape.has_upper_end())) continue;
    const double end = distribution.quantile(end_level(side));
    const double margin =
        std::isinf(end) ? 0 : 16 * kEpsilon * (std::abs(end) + std::abs(distribution.x0()));
    inside_[side] = end - direction(side) * margin;
    outside_[side] = end + direction(side) * margin;
  }
}

void Tabulated::quantiles(const double* in, double* out, std::size_t size) {
  if (tail_.log) {
    std::copy_n(in, size, out);
    if (!tail_.lower) log_complements(out, size);
  } else if (tail_.lower) {
    simd::active().log(in, out, size);
  } else {
    // log(1 - p), with what the subtraction rounded away put back.
    for (std::size_t i = 0; i < size; ++i) out[i] = 1 - in[i];
    simd::active().log(out, out, size);
    for (std::size_t i = 0; i < size; ++i) out[i] += ((1 - (1 - in[i])) - in[i]) / (1 - in[i]);
  }
  pieces_(out, out, size);
  view(out, size) = distribution_.x0() + view(out, size) / distribution_.alpha();
}

void Tabulated::log_probabilities(const double* in, double* out, std::size_t size) {
  const double x0 = distribution_.x0();
  const double alpha = distribution_.alpha();
  const auto [lowest, highest] = inside_;
  for (std::size_t i = 0; i < size; ++i) {
    out[i] = in[i] > lowest && in[i] < highest ? alpha * (in[i] - x0) : kNaN;
  }
  pieces_(out, out, size);
}

void Tabulated::to_probabilities(double* values, std::size_t size) const {
  if (tail_.lower) {
    if (!tail_.log) simd::active().exp(values, values, size);
  } else if (tail_.log) {
    log_complements(values, size);
  } else {
    simd::active().expm1(values, values, size);
    view(values, size) *= -1;
  }
}

void Tabulated::to_densities(double* values, std::size_t size) const {
  const simd::Kernels& kernels = simd::active();
  const auto [g, k, gamma] = distribution_.shape();
  const double alpha = distribution_.alpha();
  // Within this factor of 1, alpha can multiply a density with no risk of an early underflow.
  constexpr double kModerate = 1e20;
  Block gap;  // F^k - 1
  view(gap.data(), size) = k * view(values, size);
  kernels.expm1(gap.data(), gap.data(), size);
  if (gamma == 1 && !tail_.log && alpha < kModerate && alpha > 1 / kModerate) {
    view(values, size) *= g;
    kernels.exp(values, values, size);
    view(values, size) *= -alpha * view(gap.data(), size);
    return;
  }
  view(gap.data(), size) *= -1;
  kernels.log(gap.data(), gap.data(), size);
  const double log_alpha = std::log(alpha);
  view(values, size) = log_alpha + (g * view(values, size) + gamma * view(gap.data(), size));
  if (!tail_.log) kernels.exp(values, values, size);
}

double Tabulated::directly(double value) const {
  // Whatever lies beyond an end has the answer of infinity, which needs no integral.
  const double place = value < outside_[kLow] ? -kInf : value > outside_[kHigh] ? kInf : value;
  return evaluate(distribution_, function_, tail_, place);
}

void Tabulated::operator()(const double* in, double* out, std::size_t size) {
  for (std::size_t first = 0; first < size; first += Pieces::kBlock) {
    const std::size_t count = std::min(Pieces::kBlock, size - first);
    if (function_ == Function::kQuantile) {
      quantiles(in + first, out + first, count);
    } else {
      log_probabilities(in + first, out + first, count);
      function_ == Function::kDensity ? to_densities(out + first, count)
                                      : to_probabilities(out + first, count);
    }
    if (std::isfinite(view(out + first, count).sum())) continue;
    for (std::size_t i = first; i < first + count; ++i) {
      if (!std::isfinite(out[i])) out[i] = directly(in[i]);
    }
  }
}

}  // namespace sdist
