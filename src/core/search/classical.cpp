// The two estimators from the earlier literature that minimise nothing. They follow their
// definitions, so the support constraint does not bind them.
#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include <Eigen/Core>

#include "core/data/bins.h"
#include "core/numerics/simd.h"
#include "core/search/estimator.h"

namespace sdist {
namespace {

struct Root {
  double k;
  bool exact;
};

// The smallest root in the search range of k, or else the k that comes closest to one.
Root first_root(const std::function<double(double)>& equation) {
  constexpr int kRungs = 28;
  Root closest{kLeastGap, false};
  double least = kInf;
  double low = kLeastGap;
  double at_low = equation(low);
  for (int rung = 1; rung <= kRungs; ++rung) {
    if (std::abs(at_low) < least) {
      least = std::abs(at_low);
      closest.k = low;
    }
    double high = kLeastGap * std::pow(kMostGap / kLeastGap, static_cast<double>(rung) / kRungs);
    double at_high = equation(high);
    if (at_low * at_high <= 0) {
      // The Illinois form of false position.
      for (int i = 0; i < 100 && at_high != 0 && std::abs(high - low) > 1e-12 * high; ++i) {
        const double next = high - at_high * (high - low) / (at_high - at_low);
        const double at_next = equation(next);
        const bool crossed = at_next * at_high < 0;
        low = crossed ? high : low;
        at_low = crossed ? at_high : at_low / 2;
        high = next;
        at_high = at_next;
      }
      return {high, true};
    }
    low = high;
    at_low = at_high;
  }
  return std::abs(at_low) < least ? Root{kMostGap, false} : closest;
}

Estimate at_median(double median, const Fixed& fixed, double g, double k, double alpha) {
  Estimate estimate;
  Parameters& result = estimate.parameters;
  result = {g, fixed.h.value_or(g + k), 1, fixed.alpha.value_or(alpha), median, 0.5};
  if (!result.valid()) return estimate;
  result.x0 = fixed.x0.value_or(Distribution(result).quantile(Level::from_lower(fixed.F0)));
  result.F0 = fixed.F0;
  estimate.status = Status::kConverged;
  return estimate;
}

double highest_exponent(const Fixed& fixed) {
  return std::min(fixed.F0 == 0 ? kMostBoundedExponent : kMostExponent,
                  fixed.h.value_or(kInf) - kLeastGap);
}

// The median of the observations, as `stats::median` defines it.
double plain_median(const Sample& sample) {
  const std::size_t i =
      std::lower_bound(sample.upper.begin(), sample.upper.end(), 0.5) - sample.upper.begin();
  return sample.upper[i] == 0.5 ? sample.x[i] / 2 + sample.x[i + 1] / 2 : sample.x[i];
}

double standard_deviation(const Sample& sample, double centre) {
  const double range = sample.x.back() - sample.x.front();
  double mean = 0;
  for (std::size_t i = 0; i < sample.size(); ++i) mean += sample.weight[i] * (sample.x[i] - centre);
  mean /= sample.total;
  double squares = 0;
  for (std::size_t i = 0; i < sample.size(); ++i) {
    const double deviation = (sample.x[i] - centre - mean) / range;
    squares += sample.weight[i] * deviation * deviation;
  }
  return range * std::sqrt(squares / (sample.total - 1));
}

}  // namespace

// log f = log alpha + g log F while F is small; then the mode, where F^k = g / h, gives h.
Estimate graphical(const Sample& sample, const Objective& /*objective*/, const Settings& settings,
                   const Checkpoint& /*checkpoint*/) {
  constexpr double kLeftTail = 0.3;
  constexpr std::size_t kLeastPoints = 3;
  const Fixed& fixed = settings.fixed;
  std::vector<Bin> all = bins(sample);
  all.erase(std::remove_if(all.begin(), all.end(), [](const Bin& bin) { return bin.height == 0; }),
            all.end());
  if (all.size() < 2) return {};
  std::size_t used = std::min(kLeastPoints, all.size());
  while (used < all.size() && all[used].probability <= kLeftTail) ++used;
  Eigen::ArrayXd log_lower(used);
  Eigen::ArrayXd log_height(used);
  for (Eigen::Index i = 0; i < log_lower.size(); ++i) {
    log_lower[i] = std::log(all[i].probability);
    log_height[i] = std::log(all[i].height);
  }
  const Eigen::ArrayXd run = log_lower - (fixed.alpha ? 0 : log_lower.mean());
  const Eigen::ArrayXd rise =
      log_height - (fixed.alpha ? std::log(*fixed.alpha) : log_height.mean());
  const double slope = std::max((run * rise).sum() / run.square().sum(), -kMostExponent);
  const double g = fixed.g.value_or(std::min(slope, highest_exponent(fixed)));
  const double alpha = fixed.alpha.value_or(std::exp(log_height.mean() - g * log_lower.mean()));

  // The mode is where three neighbouring bins are highest together.
  std::size_t mode = 0;
  double highest = 0;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const double height = all[i == 0 ? 0 : i - 1].height + 2 * all[i].height +
                          all[std::min(i + 1, all.size() - 1)].height;
    if (height > highest * (1 + 1e-9)) {
      highest = height;
      mode = i;
    }
  }
  Root root{kNaN, false};
  if (g > 0 && mode > 0) {
    root = first_root(
        [&](double k) { return std::log1p(k / g) / k + std::log(all[mode].probability); });
  }
  // Where no h gives that mode, h makes the mean of log f that of the histogram.
  if (!root.exact) {
    root = first_root([&](double k) {
      double excess = 0;
      for (const Bin& bin : all) {
        excess += std::log(alpha / bin.height) +
                  Shape{g, k}.log_density(Level::from_lower(bin.probability));
      }
      return excess;
    });
  }
  return at_median(sample.quantile(0.5), fixed, g, root.k, alpha);
}

// The median, 1 / sd, and Voit's approximate likelihood equations for g and h. The largest
// observation, where the empirical F is 1, adds 0 to their sums.
Estimate combined(const Sample& sample, const Objective& /*objective*/, const Settings& settings,
                  const Checkpoint& checkpoint) {
  const Fixed& fixed = settings.fixed;
  const auto size = static_cast<Eigen::Index>(sample.size() - 1);
  const Eigen::Map<const Eigen::ArrayXd> weight(sample.weight.data(), size);
  const Eigen::ArrayXd w = -Eigen::Map<const Eigen::ArrayXd>(sample.upper.data(), size).log();
  const double mean_w = (weight * w).sum() / sample.total;
  Eigen::ArrayXd odds(size);
  const auto exponent = [&](double k) {
    // 1 / (g + 1) + 1 / (g + k + 1) = mean_w, unless something fixed settles g.
    const double solved = (2 - mean_w * k + std::hypot(2.0, mean_w * k)) / (2 * mean_w) - 1;
    return fixed.g.value_or(fixed.h ? *fixed.h - k : std::min(solved, highest_exponent(fixed)));
  };
  Root root{kInf, true};
  double g = fixed.g.value_or(1 / mean_w - 1);
  if (!(fixed.h && (fixed.g || *fixed.h == kInf))) {
    root = first_root([&](double k) {
      checkpoint();
      odds = k * w;
      simd::active().expm1(odds.data(), odds.data(), odds.size());
      const double shared = (weight * w / odds).sum() / sample.total - 1 / k;
      const double at = exponent(k);
      if (at <= -1 || at > highest_exponent(fixed) + kLeastGap / 2) return kNaN;
      return fixed.h ? 1 / (at + 1) - mean_w - shared : 1 / (at + k + 1) + shared;
    });
    g = exponent(root.k);
  }
  if (!fixed.g) g = std::min(g, highest_exponent(fixed));
  const double median = plain_median(sample);
  Estimate estimate = at_median(median, fixed, g, root.k, 1 / standard_deviation(sample, median));
  // Both sides of the equation vanish as k grows, so that end of its range is a solution too.
  if (estimate.found() && !root.exact && root.k < kMostGap) estimate.status = Status::kNotConverged;
  return estimate;
}

}  // namespace sdist
