// Which cells a record lies in.
#ifndef SDIST_CORE_REFINEMENT_LOCATOR_H
#define SDIST_CORE_REFINEMENT_LOCATOR_H

#include <cstddef>
#include <vector>

#include <Eigen/Core>

#include "core/data/records.h"

namespace sdist {

// The cells from `first` up to but not including `end`.
struct Range {
  Eigen::Index first;
  Eigen::Index end;
  double weight;
};

// A limit or a point mass counts as lying on the nearest knot, but the two keep their order.
class Locator {
 public:
  // With `View::kAll`, each point mass has a cell of its own among those that the knots make.
  // `knots` must outlive the object.
  Locator(const std::vector<double>& knots, const Records& records, View view);

  Range range(const Record& record) const;
  // The first of the cells in which a record that lies in `range` could have been seen.
  Eigen::Index entry(const Record& record, const Range& range) const {
    return std::min(above(record.entry), range.first);
  }

  std::vector<Eigen::Index> between;  // the place of each cell that the knots make
  std::vector<Eigen::Index> points;   // and of each point mass

 private:
  Eigen::Index last() const { return static_cast<Eigen::Index>(knots_.size()); }
  // Among the cells that the knots make. An observation on an outer knot is inside it.
  Eigen::Index cell(double x) const;
  // The number of those below a limit, and the same among all the cells.
  Eigen::Index boundary(double x) const;
  Eigen::Index place(Eigen::Index boundary, double x) const;
  Eigen::Index above(double x) const {
    return x == -kInf ? 0 : place(std::min(boundary(x), last()), x);
  }
  std::size_t masses_to(double x) const;

  const std::vector<double>& knots_;
  std::vector<double> at_;
  std::vector<Eigen::Index> slots_;  // the number of cells between knots that come before each mass
};

}  // namespace sdist

#endif
