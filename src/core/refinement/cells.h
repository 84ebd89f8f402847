// Records, counted in cells. Every kind of data becomes one kind here, and from here on the cost
// does not grow with the sample.
#ifndef SDIST_CORE_REFINEMENT_CELLS_H
#define SDIST_CORE_REFINEMENT_CELLS_H

#include <algorithm>
#include <array>
#include <vector>

#include <Eigen/Core>

#include "core/refinement/knots.h"
#include "core/refinement/locator.h"

namespace sdist {

// The log-likelihood is the sum of weight times log probability, over single cells and over ranges.
// The range in which an observation could have been seen has the opposite of its weight. Weights
// are scaled to the size of a plain sample that would say as much.
struct Cells {
  // With `View::kAll`, each point mass has a cell of its own among those between the knots.
  Cells(const Records& records, View view, const Knots& knots);

  // An outer knot lies on an observation, so the cell beyond is empty by design. This moves half of
  // that observation into the cell, or less if it is tied, and then raises the count to `least`.
  void count_beyond(const Knots& knots, double least);

  // The cell inside the outer knot on one side, and that beyond it.
  std::array<Eigen::Index, 2> outermost(Side side) const {
    const std::size_t last = between.size() - 1;
    return {between[side == kLow ? 1 : last - 1], between[side == kLow ? 0 : last]};
  }
  Eigen::Index size() const { return single.size(); }

  std::vector<Eigen::Index> between;  // the place of each cell that the knots make
  std::vector<Eigen::Index> points;   // and of each point mass
  Eigen::VectorXd single;
  std::vector<Range> ranges;
  // How much more variable sampling weights make the count in each cell than they make the average.
  Eigen::VectorXd dispersion;
  double total = 0;
};

// The elements at those places.
Eigen::VectorXd gathered(const Eigen::VectorXd& values, const std::vector<Eigen::Index>& places);

// The sum before each element, and then the whole.
Eigen::VectorXd running_sums(const Eigen::VectorXd& values);

// From the running sums of the probabilities. Rounding does not take it to 0.
inline double range_mass(const Eigen::VectorXd& sums, const Range& range) {
  return std::max(sums[range.end] - sums[range.first], kEpsilon);
}

}  // namespace sdist

#endif
