// The kernels, written once for any vector width. Each instruction set compiles this file under
// its own target, so everything here has internal linkage.
#ifndef SDIST_CORE_NUMERICS_LANES_H
#define SDIST_CORE_NUMERICS_LANES_H

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "core/numerics/constants.h"

#ifndef SDIST_LANES
#define SDIST_LANES 2
#endif

namespace sdist::simd::lanes {

constexpr std::size_t kLanes = SDIST_LANES;
using Doubles = double __attribute__((vector_size(8 * SDIST_LANES)));
using Bits = std::uint64_t __attribute__((vector_size(8 * SDIST_LANES)));

// log 2 in two parts; the first has 32 bits, so that its product with an exponent is exact.
constexpr double kLog2High = 0x1.62e42fee00000p-1;
constexpr double kLog2Low = 0x1.a39ef35793c76p-33;
// Adding this rounds to a whole number and leaves it in the low bits.
constexpr double kRounder = 0x1.8p52;
constexpr std::uint64_t kExponentBias = 1023;

static inline Bits bits(Doubles x) { return reinterpret_cast<Bits>(x); }
static inline Doubles doubles(Bits x) { return reinterpret_cast<Doubles>(x); }

// NaN passes through.
static inline Doubles clamp(Doubles x, double low, double high) {
  const Bits below = reinterpret_cast<Bits>(x < low);
  const Bits above = reinterpret_cast<Bits>(x > high);
  return doubles((bits(x) & ~(below | above)) | (bits(Doubles{} + low) & below) |
                 (bits(Doubles{} + high) & above));
}

static inline Doubles nearest_whole(Doubles x) { return (x + kRounder) - kRounder; }

static inline Doubles power_of_two(Doubles whole) {
  return doubles((bits(whole + kRounder) + kExponentBias) << 52);
}

// expm1(x - whole log 2), for a difference within log(2) / 2, by Taylor's series to degree 13.
static inline Doubles reduced_expm1(Doubles x, Doubles whole) {
  const Doubles r = (x - whole * kLog2High) - whole * kLog2Low;
  const Doubles r2 = r * r;
  const Doubles r4 = r2 * r2;
  const Doubles low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
  const Doubles middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
  const Doubles high =
      (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600 + r * (1.0 / 6227020800));
  return r + r2 * (low + r4 * (middle + r4 * high));
}

static inline Doubles exp(Doubles x) {
  x = clamp(x, -746, 710);
  const Doubles whole = nearest_whole(x * (1 / kLog2));
  // Two factors, so that overflow and gradual underflow round as they should.
  const Doubles half = nearest_whole(whole * 0.5);
  return (1.0 + reduced_expm1(x, whole)) * power_of_two(half) * power_of_two(whole - half);
}

static inline Doubles expm1(Doubles x) {
  x = clamp(x, -50, 710);
  const Doubles whole = nearest_whole(x * (1 / kLog2));
  const Doubles half_scale = power_of_two(whole - 1.0);
  return 2.0 * ((half_scale - 0.5) + half_scale * reduced_expm1(x, whole));
}

static inline Doubles log(Doubles x) {
  constexpr std::uint64_t kRootHalfBits = 0x3fe6a09e667f3bcd;
  constexpr std::uint64_t kOneBits = kExponentBias << 52;
  // x = 2^whole (1 + f), with 1 + f between sqrt(1/2) and sqrt(2).
  const Bits biased = (bits(x) + (kOneBits - kRootHalfBits)) >> 52;
  const Doubles whole = doubles(biased | bits(Doubles{} + kRounder)) - (kRounder + 1023);
  const Doubles f = doubles(bits(x) - (biased << 52) + kOneBits) - 1.0;
  // log(1 + f) = 2 atanh(s) = f - s (f - series).
  const Doubles s = f / (2.0 + f);
  const Doubles s2 = s * s;
  const Doubles s4 = s2 * s2;
  const Doubles odd =
      2.0 / 3 + s4 * (2.0 / 7 + s4 * (2.0 / 11 + s4 * (2.0 / 15 + s4 * (2.0 / 19))));
  const Doubles even =
      2.0 / 5 + s4 * (2.0 / 9 + s4 * (2.0 / 13 + s4 * (2.0 / 17 + s4 * (2.0 / 21))));
  Doubles result = whole * kLog2High + (f - (s * (f - (s2 * odd + s4 * even)) - whole * kLog2Low));
  for (std::size_t i = 0; i < kLanes; ++i) {
    if (!(x[i] >= kSmallestNormal && x[i] <= kLargest)) result[i] = std::log(x[i]);
  }
  return result;
}

template <Doubles (*Function)(Doubles)>
static void over_array(const double* in, double* out, std::size_t size) {
  std::size_t i = 0;
  for (; i + kLanes <= size; i += kLanes) {
    Doubles x;
    std::memcpy(&x, in + i, sizeof x);
    x = Function(x);
    std::memcpy(out + i, &x, sizeof x);
  }
  if (i == size) return;
  Doubles rest = Doubles{} + in[i];
  for (std::size_t j = 1; i + j < size; ++j) rest[j] = in[i + j];
  rest = Function(rest);
  for (std::size_t j = 0; i + j < size; ++j) out[i + j] = rest[j];
}

}  // namespace sdist::simd::lanes

#endif
