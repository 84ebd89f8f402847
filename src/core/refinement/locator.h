// Which cells a record lies in.
#ifndef SDIST_CORE_REFINEMENT_LOCATOR_H
#define SDIST_CORE_REFINEMENT_LOCATOR_H

#include <cstddef>
#include <vector>

#include "core/data/records.h"

namespace sdist {

// The cells from `first` up to but not including `end`.
struct Range {
  std::ptrdiff_t first;
  std::ptrdiff_t end;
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
  std::ptrdiff_t entry(const Record& record, const Range& range) const {
    return std::min(above(record.entry), range.first);
  }

  std::vector<std::ptrdiff_t> between;  // the place of each cell that the knots make
  std::vector<std::ptrdiff_t> points;   // and of each point mass

 private:
  std::ptrdiff_t last() const { return static_cast<std::ptrdiff_t>(knots_.size()); }
  // Among the cells that the knots make. An observation on an outer knot is inside it.
  std::ptrdiff_t cell(double x) const;
  // The number of those below a limit, and the same among all the cells.
  std::ptrdiff_t boundary(double x) const;
  std::ptrdiff_t place(std::ptrdiff_t boundary, double x) const;
  std::ptrdiff_t above(double x) const {
    return x == -kInf ? 0 : place(std::min(boundary(x), last()), x);
  }
  std::size_t masses_to(double x) const;

  const std::vector<double>& knots_;
  std::vector<double> at_;
  // The number of cells between knots that come before each mass.
  std::vector<std::ptrdiff_t> slots_;
};

}  // namespace sdist

#endif
