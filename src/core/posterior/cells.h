// A sample, counted in cells that are laid along a fitted member of the family. Every kind of data
// becomes one kind here, and from here on the cost does not grow with the sample.
#ifndef SDIST_CORE_POSTERIOR_CELLS_H
#define SDIST_CORE_POSTERIOR_CELLS_H

#include <vector>

#include <Eigen/Core>

#include "core/posterior/knots.h"

namespace sdist {

// The cells from `first` up to but not including `end`.
struct Range {
  Eigen::Index first;
  Eigen::Index end;
  double weight;
};

// The log-likelihood is the sum of weight times log probability, over single cells and over ranges.
// The range in which an observation could have been seen has the opposite of its weight. Weights
// are scaled to the size of a plain sample that would say as much.
struct Cells {
  Cells(const Records& records, const Distribution& centre);

  // An outer knot lies on an observation, so the cell beyond is empty by design. This moves
  // `moved` of that observation into the cell, and adds `added`.
  void count_beyond(double moved, double added);

  Eigen::Index size() const { return expected.size(); }

  Knots knots;               // between the cells; the outer two cells are open
  Eigen::VectorXd expected;  // the probability of each under the family
  Eigen::VectorXd single;
  std::vector<Range> ranges;
  // How much more variable sampling weights make the count in each cell than they make the average.
  Eigen::VectorXd dispersion;
  double total = 0;
};

}  // namespace sdist

#endif
