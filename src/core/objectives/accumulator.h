// What an objective is written with: its model, and a sum of terms with their derivatives.
#ifndef SDIST_CORE_OBJECTIVES_ACCUMULATOR_H
#define SDIST_CORE_OBJECTIVES_ACCUMULATOR_H

#include <array>

#include "core/numerics/four.h"
#include "core/objectives/model.h"
#include "core/objectives/objective.h"
#include "core/solvers/problem.h"

namespace sdist {

// Sums terms in local variables, which is much faster than adding into the result.
class alignas(32) Accumulator {
 public:
  // Adds a term whose gradient is `rate` times `slope`, with curvature `weight` along `slope`.
  void add(double value, double rate, double weight, const Gradient& slope) {
    value_ += value;
    const simd::Four head{slope[0], slope[1], slope[2], slope[3]};
    const simd::Four weighted = weight * head;
    gradient_ += rate * head;
    columns_[0] += weighted * slope[0];
    columns_[1] += weighted * slope[1];
    columns_[2] += weighted * slope[2];
    columns_[3] += weighted * slope[3];
    if (slope[kTail] == 0) return;  // as it is throughout the S family
    columns_[kTail] += weighted * slope[kTail];
    tail_gradient_ += rate * slope[kTail];
    tail_curvature_ += weight * slope[kTail] * slope[kTail];
  }

  // Adds the negative log of a density or probability that occurs `count` times. The outer product
  // of scores stands in for the Hessian, but grows only linearly with a wild score, as the true
  // curvature does.
  void add_log(double count, double log_value, const Gradient& score) {
    constexpr double kWild = 10;
    const double size = score.cwiseAbs().maxCoeff();
    add(-count * log_value, -count, size > kWild ? count * kWild / size : count, score);
  }

  void flush(Local& sum) const {
    sum.value += value_;
    for (int i = 0; i < kTail; ++i) {
      sum.gradient[i] += gradient_[i];
      for (int j = i; j < kCoordinates; ++j)
        sum.hessian(j, i) = sum.hessian(i, j) += columns_[j][i];
    }
    sum.gradient[kTail] += tail_gradient_;
    sum.hessian(kTail, kTail) += tail_curvature_;
  }

 private:
  // The coordinates before the tail fill one vector.
  static_assert(kTail == 4 && kCoordinates == 5);
  simd::Four gradient_{};
  std::array<simd::Four, kCoordinates> columns_{};
  double value_ = 0;
  double tail_gradient_ = 0;
  double tail_curvature_ = 0;
};

// The scale of a sum of `count` logarithms: 1, unless rounding in the sum is larger than that
// allows.
inline double log_sum_scale(double count) { return 1 + 1e-3 * count; }

}  // namespace sdist

#endif
