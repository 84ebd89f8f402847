// Stretches in which the data say how much probability lies, but not where.
#ifndef SDIST_CORE_DRAWS_BLIND_H
#define SDIST_CORE_DRAWS_BLIND_H

#include <cstddef>
#include <vector>

#include "core/refinement/refiner.h"

namespace sdist {

// The cells between knots from `first` up to but not including `end`. No change of their
// probabilities can take a quantile far from where the estimate has it, so a draw moves the knots.
struct Blind {
  // By `deviate` times the error: in the logit of the way from one end of the stretch to the other,
  // or in the logarithm of the distance from its only end.
  void shift(double deviate, Outline& outline) const;

  std::size_t first;
  std::size_t end;
  double error;
};

// `blocks` numbers the runs of cells that no observation tells apart. The error of each grows with
// its width in normal scores, and with the lack of observations that lie elsewhere.
std::vector<Blind> find_blinds(const Cells& cells, const std::vector<Eigen::Index>& blocks,
                               const Eigen::VectorXd& probability);

}  // namespace sdist

#endif
