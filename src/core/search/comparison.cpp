#include "core/search/comparison.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/law/law.h"

namespace sdist {

Comparison::Comparison(Sample sample, const double* log_odds, const double* jumps)
    : curve_(sample.plain() ? std::move(sample) : as_curve(sample)) {
  constexpr double kRemote = 1e100;
  curve_.conditional = false;
  double highest = -kRemote;
  for (std::size_t i = 0; i < curve_.size(); ++i) {
    // Where the distribution jumps too, only the difference of the two jumps counts.
    if (jumps != nullptr) curve_.lower[i] += jumps[i];
    defined_ = defined_ && !std::isnan(log_odds[i]);
    supported_ = supported_ && std::isfinite(log_odds[i]);
    curve_.x[i] = highest = std::clamp(log_odds[i], highest, kRemote);
  }
}

double Comparison::distance(const Objective& objective) const {
  if (!defined_) return kNaN;
  return objective.barrier && !supported_ ? kInf : measure(curve_, objective, kLogistic);
}

}  // namespace sdist
