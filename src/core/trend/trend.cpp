#include "core/trend/trend.h"

#include <algorithm>

#include "core/solvers/smooth.h"

namespace sdist {

TrendEstimate fit_trend(const TrendTerms& design, const std::vector<Response>& rows,
                        const double* weights, const Eigen::VectorXd& start, double tolerance,
                        const Checkpoint& checkpoint) {
  constexpr int kMostSteps = 300;
  // A heavy penalty swells the diagonal, so the usual first damping would hold back the rest.
  constexpr double kFirstDamping = 1e-9;
  TrendLikelihood problem(design, rows, weights, checkpoint);
  const bool resampled = std::find(weights, weights + rows.size(), 0.0) != weights + rows.size();
  if (resampled && !problem.is_determined()) return {start, {}, kInf, Status::kTooFewValues};
  const Stopping stopping{tolerance, kMostSteps, kMostSteps, kFirstDamping};
  const Outcome outcome = SmoothSolver<Eigen::Dynamic>(stopping).minimise(problem, start);
  if (outcome == Outcome::kInfeasible) return {start, {}, kInf, Status::kInfeasible};
  return {problem.point(), problem.hessian(), problem.value(),
          outcome == Outcome::kConverged ? Status::kConverged : Status::kNotConverged};
}

}  // namespace sdist
