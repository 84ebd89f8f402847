#include "core/numerics/stream.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>

#include "core/numerics/simd.h"

namespace sdist {

// Box and Muller's method.
double Stream::normal() {
  constexpr double kTwoPi = 6.283185307179586;
  const double radius = std::sqrt(-2 * std::log(uniform()));
  return radius * std::cos(kTwoPi * uniform());
}

// Marsaglia's polar method.
void Stream::normals(double* out, std::size_t size) {
  constexpr std::size_t kBlock = 32;
  std::array<double, kBlock> squares;
  std::array<double, kBlock> logs;
  for (std::size_t pairs = (size + 1) / 2; pairs > 0; out += 2 * kBlock) {
    const std::size_t count = std::min(pairs, kBlock);
    // A point outside the circle is written over, since a branch would mispredict.
    for (std::size_t i = 0; i < count; i += squares[i] < 1 ? 1 : 0) {
      const double x = out[2 * i] = 2 * uniform() - 1;
      const double y = out[2 * i + 1] = 2 * uniform() - 1;
      squares[i] = x * x + y * y;
    }
    simd::active().log(squares.data(), logs.data(), count);
    for (std::size_t i = 0; i < count; ++i) {
      const double factor = std::sqrt(-2 * logs[i] / squares[i]);
      out[2 * i] *= factor;
      out[2 * i + 1] *= factor;
    }
    if ((pairs -= count) == 0) break;
  }
}

// Marsaglia and Tsang's method, for a shape of at least 1.
double Stream::gamma(double shape) {
  const double d = shape - 1.0 / 3;
  while (true) {
    const double z = normal();
    const double step = z / std::sqrt(9 * d);
    if (step <= -1) continue;
    const double cube_less_one = step * (3 + step * (3 + step));
    if (std::log(uniform()) < z * z / 2 + d * (3 * std::log1p(step) - cube_less_one)) {
      return d * (1 + cube_less_one);
    }
  }
}

// Halves the problem by drawing the middle one of the sorted uniforms, which is a beta variable.
double Stream::binomial(double draws, double probability) {
  constexpr double kFew = 24;
  double successes = 0;
  while (draws > kFew) {
    const double rank = std::floor((draws + 1) / 2);
    const double below = gamma(rank);
    const double middle = below / (below + gamma(draws + 1 - rank));
    if (middle < probability) {
      successes += rank;
      draws -= rank;
      probability = (probability - middle) / (1 - middle);
    } else {
      draws = rank - 1;
      probability /= middle;
    }
  }
  for (int i = 0; i < draws; ++i) successes += uniform() < probability ? 1 : 0;
  return successes;
}

std::vector<double> Stream::multinomial(double draws, const std::vector<double>& weights) {
  std::vector<double> rest(weights.size());
  std::partial_sum(weights.rbegin(), weights.rend(), rest.rbegin());
  std::vector<double> counts(weights.size(), 0);
  for (std::size_t i = 0; i < weights.size() && draws > 0; ++i) {
    if (weights[i] == 0) continue;
    counts[i] = weights[i] == rest[i] ? draws : binomial(draws, weights[i] / rest[i]);
    draws -= counts[i];
  }
  return counts;
}

std::vector<double> Stream::redraw(const std::vector<double>& counts) {
  // Up to this many observations for each value, drawing them one by one is faster.
  constexpr double kFewTies = 8;
  const double total = std::accumulate(counts.begin(), counts.end(), 0.0);
  if (total > kFewTies * static_cast<double>(counts.size())) return multinomial(total, counts);
  std::vector<std::uint32_t> owner;
  owner.reserve(static_cast<std::size_t>(total));
  for (std::uint32_t i = 0; i < counts.size(); ++i) {
    owner.insert(owner.end(), static_cast<std::size_t>(counts[i]), i);
  }
  std::vector<double> result(counts.size(), 0);
  for (std::size_t i = 0; i < owner.size(); ++i) {
    ++result[owner[std::min(static_cast<std::size_t>(uniform() * total), owner.size() - 1)]];
  }
  return result;
}

}  // namespace sdist
