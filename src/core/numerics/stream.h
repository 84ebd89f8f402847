// Random numbers that depend only on a seed and an index, and are the same on every platform.
#ifndef SDIST_CORE_NUMERICS_STREAM_H
#define SDIST_CORE_NUMERICS_STREAM_H

#include <cstddef>
#include <cstdint>
#include <vector>

namespace sdist {

// A SplitMix64 sequence, started at a hash of the seed and the index.
class Stream {
 public:
  Stream(std::uint64_t seed, std::uint64_t index) : state_(mix(mix(seed + kIncrement) + index)) {}

  // Strictly between 0 and 1.
  double uniform() {
    state_ += kIncrement;
    return (static_cast<double>(mix(state_) >> 12) + 0.5) * 0x1p-52;
  }

  double normal();
  // Many, for a third of the price of each. `out` needs room for an even number of them.
  void normals(double* out, std::size_t size);

  // The sum of `weights` need not be 1. The time grows with their number, not with `draws`.
  std::vector<double> multinomial(double draws, const std::vector<double>& weights);

  // Draws as many observations as there are, with replacement, and returns the new counts.
  std::vector<double> redraw(const std::vector<double>& counts);

 private:
  static constexpr std::uint64_t kIncrement = 0x9e3779b97f4a7c15;

  static std::uint64_t mix(std::uint64_t z) {
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }

  double gamma(double shape);
  double binomial(double draws, double probability);

  std::uint64_t state_;
};

}  // namespace sdist

#endif
