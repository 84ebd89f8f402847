#include "core/refinement/tilt.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/refinement/constants.h"

namespace sdist {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// The standard deviations of the process that are tried.
constexpr std::array<double, 5> kAmplitudes{0.1, 0.3, 0.8, 2, 5};
// Larger amplitudes are not tried once the log evidence has fallen this far.
constexpr double kHopeless = 4;

constexpr int kMostSteps = 60;
constexpr double kLongestStep = 4;
// Newton's method stops once it would gain less than this in the log posterior.
constexpr double kLeastGain = 1e-4;

double log_likelihood(const Cells& cells, const VectorXd& probability) {
  const VectorXd sums = running_sums(probability);
  double value = 0;
  for (Index i = 0; i < cells.size(); ++i) {
    if (cells.single[i] > 0) value += cells.single[i] * std::log(probability[i]);
  }
  for (const Range& range : cells.ranges) value += range.weight * std::log(range_mass(sums, range));
  return value;
}

// The gradient of the log-likelihood in s.
VectorXd score(const Cells& cells, const VectorXd& probability) {
  const VectorXd sums = running_sums(probability);
  VectorXd changes = VectorXd::Zero(cells.size() + 1);
  for (const Range& range : cells.ranges) {
    changes[range.first] += range.weight / range_mass(sums, range);
    changes[range.end] -= range.weight / range_mass(sums, range);
  }
  return cells.single + probability.cwiseProduct(running_sums(changes).segment(1, cells.size()));
}

// Adds the lower triangle of the observed information.
void add_information(const Cells& cells, const VectorXd& probability, const VectorXd& gradient,
                     MatrixXd& sum) {
  const Index size = cells.size();
  const VectorXd sums = running_sums(probability);
  // By the last cell and the first; then summed over the ranges that hold both of two cells.
  MatrixXd both = MatrixXd::Zero(size, size);
  for (const Range& range : cells.ranges) {
    both(range.end - 1, range.first) += range.weight / std::pow(range_mass(sums, range), 2);
  }
  VectorXd holding = VectorXd::Zero(size);
  for (Index j = 0; j < size; ++j) {
    double later = 0;
    for (Index i = size - 1; i >= j; --i) {
      later += both(i, j);
      holding[i] += later;
      sum(i, j) += holding[i] * probability[i] * probability[j];
    }
  }
  sum.diagonal() += cells.single - gradient;
}

}  // namespace

MatrixXd kernel(const Knots& knots, Process process) {
  const bool smooth = process == Process::kSmooth;
  const auto size = static_cast<Index>(knots.x.size() + 1);
  MatrixXd result(size, size);
  if (process == Process::kJagged) return result.setIdentity();
  for (Index lag = 0; lag < size; ++lag) {
    const double far = (smooth ? std::sqrt(3.0) : 1) * lag * knots.spacing;
    const double correlation = (smooth ? 1 + far : 1) * std::exp(-far);
    result.diagonal(lag).setConstant(correlation);
    result.diagonal(-lag).setConstant(correlation);
  }
  return result;
}

Tilt::Tilt(const Cells& cells, const VectorXd& base, const MatrixXd& precision, VectorXd start)
    : s(std::move(start)) {
  const auto evaluate = [&](const VectorXd& at, VectorXd& masses) {
    masses = base.array() * (at.array() - at.maxCoeff()).exp();
    masses /= masses.sum();
    return log_likelihood(cells, masses) - at.dot(precision.lazyProduct(at)) / 2;
  };
  value = evaluate(s, probability);
  for (int i = 0; i < kMostSteps; ++i) {
    const VectorXd gradient = score(cells, probability);
    MatrixXd hessian = precision;
    add_information(cells, probability, gradient, hessian);
    // Censoring can make the log-likelihood convex in places, where the step is then damped.
    curvature = Cholesky(hessian);
    for (int round = 0; !curvature.exists() && round < kMostSteps; ++round) {
      hessian.diagonal().array() += std::ldexp(0.5, round) * (gradient.array().abs() + 1e-6);
      curvature = Cholesky(hessian);
    }
    const VectorXd rise = gradient - precision.lazyProduct(s);
    VectorXd step = curvature.solve(rise);
    if (!(step.dot(rise) / 2 > kLeastGain + 16 * kEpsilon * std::abs(value))) return;
    step *= std::min(1.0, kLongestStep / step.cwiseAbs().maxCoeff());
    VectorXd masses;
    double reached = evaluate(s + step, masses);
    for (int round = 0; !(reached > value); ++round) {
      if (round == kMostSteps / 4) return;
      reached = evaluate(s + (step /= 2), masses);
    }
    s += step;
    value = reached;
    probability = masses;
  }
}

VectorXd implied_counts(const Cells& cells, const VectorXd& probability) {
  return (cells.total * probability + score(cells, probability)).cwiseMax(0);
}

Average average_tilt(const Cells& cells, const VectorXd& expected, const Knots& knots,
                     const Checkpoint& checkpoint) {
  const auto log_determinant = [](const Cholesky<MatrixXd>& factor) {
    return 2 * factor.root().diagonal().array().log().sum();
  };
  const double untilted = log_likelihood(cells, expected);
  const auto size = static_cast<double>(cells.size());
  Average result{VectorXd::Zero(cells.size()), -kInf, 0};
  double highest = -kInf;
  MatrixXd likeliest;
  Cholesky<MatrixXd> curvature{MatrixXd()};
  for (const Process process : {Process::kSmooth, Process::kRough, Process::kJagged}) {
    if (process == Process::kJagged && !knots.stepped) continue;
    MatrixXd covariance = kernel(knots, process);
    covariance(0, 0) += kOuterVariance;
    covariance(cells.size() - 1, cells.size() - 1) += kOuterVariance;
    const Cholesky factor(covariance);
    const MatrixXd unit = factor.inverse();
    const double volume = log_determinant(factor);
    VectorXd start = VectorXd::Zero(cells.size());
    double best = -kInf;
    for (const double amplitude : kAmplitudes) {
      const double log_weight = (process == Process::kRough ? 0 : kSmoothOdds) -
                                std::pow(std::log(amplitude / kUsualAmplitude), 2) / 2;
      checkpoint();
      const MatrixXd precision = unit / (amplitude * amplitude);
      const Tilt tilt(cells, expected, precision, start);
      const double evidence = tilt.value - untilted - size * std::log(amplitude) -
                              (volume + log_determinant(tilt.curvature)) / 2;
      if (evidence + log_weight > highest) {
        result.probability *= std::exp(highest - evidence - log_weight);
        highest = evidence + log_weight;
        likeliest = precision;
        curvature = tilt.curvature;
      }
      result.probability += std::exp(evidence + log_weight - highest) * tilt.probability;
      result.evidence = std::max(result.evidence, evidence);
      best = std::max(best, evidence);
      if (evidence < best - kHopeless) break;
      start = tilt.s;
    }
  }
  result.probability /= result.probability.sum();
  result.freedom =
      static_cast<double>(likeliest.cols()) - curvature.inverse().cwiseProduct(likeliest).sum();
  return result;
}

}  // namespace sdist
