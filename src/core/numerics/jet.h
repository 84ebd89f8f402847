// A value with its first and second derivatives in N variables.
#ifndef SDIST_CORE_NUMERICS_JET_H
#define SDIST_CORE_NUMERICS_JET_H

#include <array>

namespace sdist {

// Plain loops of a known length let the compiler drop the derivatives that nothing uses.
template <int N>
struct Jet {
  // A function of one of the variables, with its two derivatives.
  static Jet along(int variable, double value, double slope, double bend) {
    Jet result{value};
    result.first[variable] = slope;
    result.second[variable][variable] = bend;
    return result;
  }

  // A function of this, given its value and its two derivatives here.
  Jet chain(double outer, double slope, double bend) const {
    return from(
        outer, [&](int a) { return slope * first[a]; },
        [&](int a, int b) { return slope * second[a][b] + bend * first[a] * first[b]; });
  }

  Jet plus(const Jet& other, double sign) const {
    return from(
        value + sign * other.value, [&](int a) { return first[a] + sign * other.first[a]; },
        [&](int a, int b) { return second[a][b] + sign * other.second[a][b]; });
  }
  Jet operator+(const Jet& other) const { return plus(other, 1); }
  Jet operator-(const Jet& other) const { return plus(other, -1); }

  Jet operator*(const Jet& other) const {
    return from(
        value * other.value, [&](int a) { return value * other.first[a] + other.value * first[a]; },
        [&](int a, int b) {
          return value * other.second[a][b] + other.value * second[a][b] +
                 first[a] * other.first[b] + first[b] * other.first[a];
        });
  }

  template <typename First, typename Second>
  static Jet from(double value, const First& first, const Second& second) {
    Jet result{value};
#pragma GCC unroll 4
    for (int a = 0; a < N; ++a) {
      result.first[a] = first(a);
#pragma GCC unroll 4
      for (int b = 0; b <= a; ++b) result.second[a][b] = second(a, b);
    }
    return result;
  }

  double value = 0;
  std::array<double, N> first{};
  std::array<std::array<double, N>, N> second{};  // its lower triangle
};

}  // namespace sdist

#endif
