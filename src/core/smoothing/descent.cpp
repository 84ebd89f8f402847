#include "core/smoothing/descent.h"

#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "core/numerics/constants.h"
#include "core/solvers/smooth.h"

namespace sdist::smoothing {
namespace {

using Eigen::VectorXd;

constexpr int kMostSteps = 300;
// In one coefficient, whose term has a mean square of 1.
constexpr double kLongestMove = 1.5;

// Evaluates with the observed information where that leaves the penalised one positive definite,
// and elsewhere with the stand-in. Null if the point is impossible.
std::unique_ptr<ArrowFactor> evaluate_curved(const Likelihood& likelihood, const Penalty& penalty,
                                             const VectorXd& point, Local& local) {
  std::unique_ptr<ArrowFactor> factor;
  for (const Curvature curvature : {Curvature::kObserved, Curvature::kPositive}) {
    if (!likelihood.evaluate(point, curvature, local)) return nullptr;
    factor = std::make_unique<ArrowFactor>(local.information + penalty.matrix);
    if (factor->definite()) break;
  }
  penalty.add(point, local.value, local.gradient);
  return factor;
}

class QuasiNewton {
 public:
  QuasiNewton(const Likelihood& likelihood, const Penalty& penalty, double least_gain)
      : likelihood_(likelihood), penalty_(penalty), least_gain_(least_gain) {}

  Mode minimise(const Mode& start) {
    point_ = start.point;
    // Far from the mode the observed information would send a step too far.
    const Curvature first = start.has_information() ? Curvature::kNone : Curvature::kPositive;
    if (!evaluate(point_, first, here_)) return {point_, Arrow(), kInf, Outcome::kInfeasible};
    factor_ = std::make_unique<ArrowFactor>(
        (start.has_information() ? start.information : here_.information) + penalty_.matrix);
    // A new information is taken after so many steps, or when they gain well under what is asked.
    constexpr std::size_t kMemory = 8;
    constexpr double kMargin = 0.5;
    bool converged = false;
    for (int round = 0; round < kMostSteps / 4 && !converged; ++round) {
      while (history_.size() < kMemory && advance(kMargin * least_gain_)) {
      }
      factor_ = evaluate_curved(likelihood_, penalty_, point_, here_);
      if (!factor_) return {point_, Arrow(), kInf, Outcome::kInfeasible};
      history_.clear();
      scaling_ = 1;
      converged = !advance(least_gain_);
    }
    return {point_, here_.information, here_.value,
            converged ? Outcome::kConverged : Outcome::kOutOfSteps};
  }

 private:
  struct Secant {
    VectorXd step;
    VectorXd change;  // in the gradient
    double product;
  };

  bool evaluate(const VectorXd& point, Curvature curvature, Local& local) const {
    if (!likelihood_.evaluate(point, curvature, local)) return false;
    penalty_.add(point, local.value, local.gradient);
    return true;
  }

  VectorXd direction() const {
    VectorXd result = -here_.gradient;
    std::vector<double> shares(history_.size());
    for (std::size_t i = history_.size(); i-- > 0;) {
      shares[i] = history_[i].step.dot(result) / history_[i].product;
      result -= shares[i] * history_[i].change;
    }
    result = scaling_ * factor_->solve(result);
    for (std::size_t i = 0; i < history_.size(); ++i) {
      const Secant& own = history_[i];
      result += (shares[i] - own.change.dot(result) / own.product) * own.step;
    }
    return result;
  }

  // A coefficient may double, since a location can lie far from its start.
  VectorXd shortened(const VectorXd& step) const {
    const VectorXd longest = point_.cwiseAbs().array() + kLongestMove;
    const VectorXd cut = step.cwiseMin(longest).cwiseMax(-longest);
    const VectorXd scaled = step / std::max(step.cwiseAbs().cwiseQuotient(longest).maxCoeff(), 1.0);
    return here_.gradient.dot(cut - scaled) < 0 ? cut : scaled;
  }

  // False if no step is expected to gain as much as `least`.
  bool advance(double least) {
    constexpr double kSufficient = 0.1;
    Local there;
    for (VectorXd step = shortened(direction());; step /= 3) {
      const double slope = -here_.gradient.dot(step);
      if (!(slope / 2 > least)) return false;
      if (!evaluate(point_ + step, Curvature::kNone, there)) continue;
      if (here_.value - there.value < kSufficient * slope) continue;
      VectorXd change = there.gradient - here_.gradient;
      // A step along which the function is not convex tells nothing, and is left out by this.
      const double product = step.dot(change) > 0 ? step.dot(change) : kInf;
      if (product < kInf) scaling_ = product / change.dot(factor_->solve(change));
      point_ += step;
      history_.push_back({std::move(step), std::move(change), product});
      here_.value = there.value;
      here_.gradient = std::move(there.gradient);
      return true;
    }
  }

  const Likelihood& likelihood_;
  const Penalty& penalty_;
  double least_gain_;
  VectorXd point_;
  Local here_;
  std::unique_ptr<ArrowFactor> factor_;
  double scaling_ = 1;  // of the inverse of that, as the last step found it
  std::vector<Secant> history_;
};

class Damped final : public Problem<Eigen::Dynamic, Quadratic<Eigen::Dynamic>> {
 public:
  Damped(const Likelihood& likelihood, const Penalty& penalty, const VectorXd& start)
      : accepted{start, Arrow(), kInf}, likelihood_(likelihood), penalty_(penalty) {}

  bool evaluate(Vector& point, Quadratic<Eigen::Dynamic>& result) override {
    if (!evaluate_curved(likelihood_, penalty_, point, local_)) return false;
    point_ = point;
    result.reset(point.size());
    result.value = local_.value;
    result.scale = likelihood_.scale();
    result.gradient = local_.gradient;
    local_.information.add_to(result.hessian);
    penalty_.matrix.add_to(result.hessian);
    return true;
  }

  Box<Eigen::Dynamic> steps(const Vector& point) const override {
    const Vector longest = Vector::Constant(point.size(), kLongestMove);
    return {-longest, longest};
  }

  bool accept(double value) override {
    accepted = {point_, local_.information, value};
    return true;
  }

  Mode accepted;

 private:
  const Likelihood& likelihood_;
  const Penalty& penalty_;
  VectorXd point_;
  Local local_;
};

}  // namespace

void Penalty::add(const VectorXd& point, double& value, VectorXd& gradient) const {
  const VectorXd pull = matrix * point;
  value += point.dot(pull) / 2;
  gradient += pull;
  if (correction.size() == 0) return;
  value += point.dot(correction);
  gradient += correction;
}

Mode quasi_newton(const Likelihood& likelihood, const Penalty& penalty, const Mode& start,
                  double tolerance) {
  return QuasiNewton(likelihood, penalty, tolerance * likelihood.scale()).minimise(start);
}

Mode damped_newton(const Likelihood& likelihood, const Penalty& penalty, const Mode& start,
                   double tolerance) {
  // A heavy penalty swells the diagonal, so the usual first damping would hold back the rest.
  constexpr double kFirstDamping = 1e-9;
  Damped problem(likelihood, penalty, start.point);
  const Outcome outcome =
      SmoothSolver<Eigen::Dynamic>({tolerance, kMostSteps, kMostSteps, kFirstDamping})
          .minimise(problem, start.point);
  problem.accepted.outcome = outcome;
  return problem.accepted;
}

}  // namespace sdist::smoothing
