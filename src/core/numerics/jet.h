// A value with its first and second derivatives in N variables.
#ifndef SDIST_CORE_NUMERICS_JET_H
#define SDIST_CORE_NUMERICS_JET_H

#include <array>
#include <cmath>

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

  Jet operator+(double x) const { return chain(value + x, 1, 0); }
  Jet operator*(double x) const { return chain(value * x, x, 0); }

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

template <int N>
Jet<N> exp(const Jet<N>& x) {
  const double value = std::exp(x.value);
  return x.chain(value, value, value);
}

template <int N>
Jet<N> log1p(const Jet<N>& x) {
  const double slope = 1 / (1 + x.value);
  return x.chain(std::log1p(x.value), slope, -slope * slope);
}

template <int N>
Jet<N> reciprocal(const Jet<N>& x) {
  const double value = 1 / x.value;
  return x.chain(value, -value * value, 2 * value * value * value);
}

inline double reciprocal(double x) { return 1 / x; }

// log(1 - exp(x)), for x below 0.
template <int N>
Jet<N> log_rest(const Jet<N>& x) {
  const double rest = -std::expm1(x.value);
  const double slope = -std::exp(x.value) / rest;
  return x.chain(std::log(rest), slope, slope / rest);
}

// The logarithm of the logistic distribution function.
template <int N>
Jet<N> log_logistic(const Jet<N>& x) {
  const double ratio = std::exp(-std::abs(x.value));
  const double larger = 1 / (1 + ratio);
  return x.chain(std::fmin(x.value, 0) - std::log1p(ratio), x.value < 0 ? larger : ratio * larger,
                 -ratio * larger * larger);
}

// log(exp(a) + exp(b)). A term of minus infinity adds nothing, whatever its derivatives.
template <int N>
Jet<N> log_sum(const Jet<N>& a, const Jet<N>& b) {
  if (!(b.value > -HUGE_VAL)) return a;
  if (!(a.value > -HUGE_VAL)) return b;
  return a.value > b.value ? a - log_logistic(a - b) : b - log_logistic(b - a);
}

}  // namespace sdist

#endif
