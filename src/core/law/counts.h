// Counts about a given mean: Poisson's law, its mixtures with a gamma law, and a more regular one.
#ifndef SDIST_CORE_LAW_COUNTS_H
#define SDIST_CORE_LAW_COUNTS_H

#include <cmath>

#include "core/law/law.h"
#include "core/numerics/jet.h"

namespace sdist {

// log(Gamma(size + k) / (Gamma(size) size^k)), for a number or a jet. It keeps its digits as the
// size grows, which a difference of log gammas does not.
template <typename T>
T log_rising(const T& inverse_size, double size, double k) {
  using std::log1p;
  // From here on, three terms of Stirling's series leave an error under 1e-10.
  constexpr int kLarge = 10;
  T sum = inverse_size * 0.0;
  if (k < kLarge && k == std::floor(k)) {
    for (int j = 1; j < k; ++j) sum = sum + log1p(inverse_size * j);
    return sum;
  }
  const int shift = size < kLarge ? kLarge : 0;
  for (int j = 0; j < shift; ++j) {
    sum = sum + log1p(inverse_size * j) - log1p(inverse_size * (j + k));
  }
  const T shifted = reciprocal(inverse_size) + shift;
  const auto series = [](const T& x) {
    const T square = x * x;
    return x * (square * (square * (1.0 / 1260) + -1.0 / 360) + 1.0 / 12);
  };
  const T inverse = reciprocal(shifted);
  return sum + log1p(inverse_size * shift) * k + (shifted + (k - 0.5)) * log1p(inverse * k) + -k +
         series(reciprocal(shifted + k)) - series(inverse);
}

inline double log_factorial(double k) { return log_rising(1.0, 1, k); }

// For counts whose variance is mean (1 + exp(log_dispersion) (mean / typical)^(power - 1)).
template <typename T>
T log_inverse_size(const T& log_mean, const T& log_dispersion, const T& power, double log_typical) {
  return log_dispersion + (power + -1.0) * (log_mean + -log_typical) - log_mean;
}

// A dispersion below this is Poisson's law to all purposes.
inline constexpr double kLeastDispersion = 1e-15;

struct Counts {
  double log_mean;
  // The variance of the negative binomial law is mean + dispersion mean^2.
  double dispersion = kLeastDispersion;
  // Above 1, the law is Conway and Maxwell's, with a variance of about the mean over this.
  double regularity = 1;
  // The share of rows that are 0 whatever the mean. The other fields describe the rest.
  double zeros = 0;

  // Its zeros are a point mass, and the other counts lie along a curve. That is exact wherever one
  // count is a sixteenth of the spread or more, and within about 1e-5 elsewhere.
  Law law() const;
  // That of the law. Where the mean is small it costs only a short sum.
  double quantile(double p) const;
};

}  // namespace sdist

#endif
