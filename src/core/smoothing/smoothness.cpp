#include "core/smoothing/smoothness.h"

#include <algorithm>
#include <utility>

#include "core/numerics/constants.h"

namespace sdist::smoothing {
namespace {

using Eigen::VectorXd;

// What has not settled in so many rounds is probably oscillating, and goes on more gently.
constexpr int kBoldRounds = 6;
constexpr int kStepsAhead = 12;
// The quadratic model of the likelihood is of use while no coefficient moves by more than this.
constexpr double kTrustedMove = 0.3;

VectorXd by_predictor(const VectorXd& freedom, const Terms& terms) {
  VectorXd sums = VectorXd::Zero(terms.count());
  for (Eigen::Index j = 0; j < freedom.size(); ++j) sums[terms.owner(j)] += freedom[j];
  return sums;
}

double largest(const VectorXd& change) { return change.cwiseAbs().maxCoeff(); }

// Steps of the smoothing parameters on the quadratic model of the likelihood at a fit, which need
// no pass over the rows. Returns the mode of that model.
VectorXd step_ahead(const Smoother& smoother, SmoothFit& fit, Arrow covariance, int steps) {
  constexpr double kStill = 0.01;
  const Penalties& penalties = smoother.penalties;
  const Arrow& information = fit.mode.information;
  const VectorXd score = (information + penalties.matrix(fit.lambdas)) * fit.mode.point;
  VectorXd point = fit.mode.point;
  VectorXd freedom = by_predictor(fit.freedom, smoother.likelihood.terms);
  for (int step = 0; step < steps; ++step) {
    smoother.likelihood.checkpoint();
    const VectorXd trial = penalties.improved(fit.lambdas, point, covariance);
    const ArrowFactor factor(information + penalties.matrix(trial));
    const VectorXd moved = factor.solve(score);
    const bool trusted = factor.definite() && largest(moved - fit.mode.point) < kTrustedMove;
    if (step == 0 || trusted) fit.lambdas = trial;
    if (!trusted) break;
    point = moved;
    covariance = factor.inverse();
    const VectorXd before = std::exchange(
        freedom, by_predictor(penalties.freedom(trial, covariance), smoother.likelihood.terms));
    if (largest(freedom - before) < kStill) break;
  }
  return point;
}

// Descends from a guess, and failing that from where the fit is. Returns the new covariance.
Arrow refit(const Smoother& smoother, SmoothFit& fit, const VectorXd& guess, double tolerance) {
  const Penalty penalty{smoother.penalties.matrix(fit.lambdas), fit.correction};
  Mode found =
      smoother.descend(smoother.likelihood, penalty, {guess, fit.mode.information}, tolerance);
  if (found.outcome != Outcome::kConverged && guess != fit.mode.point) {
    found = smoother.descend(smoother.likelihood, penalty, fit.mode, tolerance);
  }
  fit.mode = std::move(found);
  if (!fit.mode.has_information()) return Arrow();
  Arrow covariance = ArrowFactor(fit.mode.information + penalty.matrix).inverse();
  fit.freedom = smoother.penalties.freedom(fit.lambdas, covariance);
  return covariance;
}

}  // namespace

SmoothFit Smoother::fit(SmoothFit start, const Effort& effort) const {
  SmoothFit found = std::move(start);
  const double thousands = std::max(likelihood.weights.sum() / 1000, 1.0);
  VectorXd guess = found.mode.point;
  VectorXd freedom = VectorXd::Constant(likelihood.terms.count(), kInf);
  for (int round = 1; round <= effort.rounds; ++round) {
    const double gain = found.mode.has_information() ? effort.gain : effort.first_gain;
    Arrow covariance = refit(*this, found, guess, gain / thousands);
    if (!found.mode.has_information()) return found;
    const VectorXd before = std::exchange(freedom, by_predictor(found.freedom, likelihood.terms));
    if (largest(freedom - before) < effort.settled || round == effort.rounds) break;
    const bool bold = round <= kBoldRounds;
    if (correct) {
      const VectorXd last = std::exchange(found.correction, correct(likelihood, found, covariance));
      if (!bold && last.size() == found.correction.size()) {
        found.correction = (found.correction + last) / 2;
      }
    }
    guess = step_ahead(*this, found, std::move(covariance), bold ? kStepsAhead : 1);
  }
  if (effort.tolerance > 0) refit(*this, found, VectorXd(found.mode.point), effort.tolerance);
  return found;
}

}  // namespace sdist::smoothing
