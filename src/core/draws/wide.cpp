#include "core/draws/wide.h"

#include <algorithm>
#include <cmath>

#include "core/refinement/constants.h"

namespace sdist {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

Index middle_cell(const VectorXd& masses) {
  const double half =
      (0.5 - 1e-9) * masses.sum();  // a knot can lie on the median, but for rounding
  Index middle = 0;
  for (double below = masses[0]; below < half && middle + 1 < masses.size();) {
    below += masses[++middle];
  }
  return middle;
}

// The probabilities of all the cells under the estimate. Its continuous part gets at least `least`.
VectorXd fitted_cells(const Cells& cells, const Refiner& refiner, const Law& law, double least) {
  VectorXd result(cells.size());
  const VectorXd inner = std::max(law.inner_share(), least) * refiner.outline().probability;
  for (Index i = 0; i < inner.size(); ++i) result[cells.between[i]] = inner[i];
  for (std::size_t i = 0; i < cells.points.size(); ++i) {
    result[cells.points[i]] = law.masses()[i].mass;
  }
  return result / result.sum();
}

// A continuous part that the estimate lacks is given the share of one observation.
VectorXd base_of(const Cells& cells, const Refiner& refiner, const Law& law) {
  return fitted_cells(cells, refiner, law, 1 / (cells.total + 1));
}

// Beside the counts beyond the extremes, one observation is shared among the point masses.
Cells with_unseen(Cells cells, const Knots& knots) {
  cells.count_beyond(knots, kCountBeyond);
  for (const Index point : cells.points) {
    const double added = cells.dispersion[point] / static_cast<double>(cells.points.size());
    cells.single[point] += added;
    cells.ranges.push_back({0, cells.size(), -added});
  }
  return cells;
}

MatrixXd wide_precision(const Cells& cells, const Knots& knots, const VectorXd& base) {
  constexpr double kFlat = 1e-3;  // for the log of a point mass, and as good as none
  const VectorXd counts = cells.total * gathered(base, cells.between);
  const Index size = counts.size();
  const Index middle = middle_cell(counts);
  const VectorXd score = VectorXd::LinSpaced(size, -middle, size - 1 - middle) * knots.spacing;
  const VectorXd line = kLinear * score;
  const VectorXd square = kQuadratic * score.cwiseAbs2();
  MatrixXd covariance = kernel(knots, Process::kRough) + line.lazyProduct(line.transpose()) +
                        square.lazyProduct(square.transpose());
  covariance.diagonal().array() += kSparseVariance / (1 + (2 * counts.array()).square());
  const MatrixXd inner = Cholesky(covariance).inverse();
  MatrixXd precision = kFlat * MatrixXd::Identity(cells.size(), cells.size());
  for (Index j = 0; j < size; ++j) {
    for (Index i = 0; i < size; ++i) precision(cells.between[i], cells.between[j]) = inner(i, j);
  }
  return precision;
}

// Tails that are longer, do not end, and on an open side fall as a power of the distance from the
// median. A few point masses show nothing of that.
std::array<Flank, 2> cautious_flanks(const Refiner& refiner, const VectorXd& masses) {
  const Knots& knots = refiner.knots();
  const Bounds& bounds = refiner.records().bounds();
  std::array<Flank, 2> flanks = refiner.learnt(masses / masses.sum()).flanks;
  const double middle = knots.place[std::min(middle_cell(masses), masses.size() - 2)];
  for (const Side side : kSides) {
    if (refiner.records().sparse() && knots.outermost[side] > 0) continue;
    Flank& flank = flanks[side];
    const double far = std::abs(knots.outer_place(side) - middle);
    const double power = flank.scale / (bounds.logs(side) ? -std::expm1(-far) : far);
    flank.index = std::max(flank.index, bounds.closes(side) ? 0 : std::min(power, kMostIndex));
    flank.scale *= 1 + kLengthening * knots.size / (knots.size + kLengtheningSize);
  }
  return flanks;
}

}  // namespace

Wide::Wide(const Refiner& refiner, const Law& law)
    : seen(refiner.records(), View::kAll, refiner.knots()),
      cells(with_unseen(seen, refiner.knots())),
      precision(wide_precision(cells, refiner.knots(), base_of(cells, refiner, law))),
      mode(cells, base_of(cells, refiner, law), precision, VectorXd::Zero(cells.size())),
      fitted{fitted_cells(cells, refiner, law, kEpsilon), refiner.outline().flanks},
      cautious{mode.probability,
               cautious_flanks(refiner, gathered(mode.probability, cells.between))} {}

}  // namespace sdist
