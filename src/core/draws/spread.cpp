#include "core/draws/spread.h"

#include <algorithm>
#include <cmath>

#include "core/data/design.h"
#include "core/data/totals.h"
#include "core/refinement/constants.h"

namespace sdist {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// Adds the outer product of each column, to the lower triangle alone.
void add_squares(const MatrixXd& columns, double weight, MatrixXd& sum) {
  const Index size = sum.rows();
  for (Index k = 0; k < columns.cols(); ++k) {
    for (Index j = 0; j < size; ++j) {
      sum.col(j).tail(size - j) += weight * (columns(j, k) * columns.col(k).tail(size - j));
    }
  }
}

// No change of the common level matters, so it is taken out.
MatrixXd levelled(MatrixXd changes, const VectorXd& probability) {
  for (Index j = 0; j < changes.cols(); ++j) {
    changes.col(j).array() -= probability.dot(changes.col(j));
  }
  return changes;
}

// The common level is made to vary as the total of Poisson counts would. That leaves the cells
// nearly independent, so each can be scaled by its own sampling weights.
MatrixXd laplace(const Wide& wide) {
  const Index size = wide.cells.size();
  MatrixXd spread(size, size + 1);
  for (Index i = 0; i < size; ++i) {
    spread.row(i).head(size) = wide.mode.curvature.whiten(VectorXd(VectorXd::Unit(size, i)));
  }
  spread.leftCols(size) = levelled(spread.leftCols(size), wide.mode.probability);
  spread.col(size).setConstant(1 / std::sqrt(wide.cells.total));
  spread.array().colwise() *= wide.cells.dispersion.array().sqrt();
  return spread;
}

MatrixXd changes_for(MatrixXd scores, const Tilt& mode) {
  for (Index j = 0; j < scores.cols(); ++j) {
    scores.col(j) = mode.curvature.solve(VectorXd(scores.col(j)));
  }
  return levelled(std::move(scores), mode.probability);
}

// The score of a record is its weight, shared out over its cells, less the same over the cells in
// which it could have been seen. A run of cells is kept as a step up and a step down.
void add_clusters(const Refiner& refiner, const Wide& wide, Spread& spread) {
  const Records& records = refiner.records();
  const VectorXd& probability = wide.mode.probability;
  const Index size = probability.size();
  const VectorXd below = running_sums(probability);
  const Locator locator(refiner.knots().x, records, View::kAll);
  const Index steps = size;  // the row at which they begin
  Totals totals(records.sample().design, 2 * size + 1, kMostGroups);
  spread.shares = VectorXd::Zero(totals.groups());
  records.each(View::kAll, [&](const Record& record) {
    const auto add = [&](const Range& run) {
      if (run.end - run.first == 1) return totals.add(record.cluster, run.first, run.weight);
      const double step = run.weight / range_mass(below, run);
      totals.add(record.cluster, steps + run.first, step);
      totals.add(record.cluster, steps + run.end, -step);
    };
    const Range range = locator.range(record);
    add(range);
    add({locator.entry(record, range), size, -record.weight});
    spread.shares[totals.group(record.cluster)] += record.weight;
  });
  const MatrixXd sums = totals.centred() * (wide.seen.total / spread.shares.sum());
  spread.shares /= spread.shares.sum();
  MatrixXd scores = sums.topRows(size);
  // Where a part of an extreme observation was moved beyond its knot, its score goes with it.
  for (const Side side : kSides) {
    const auto [next, outer] = wide.cells.outermost(side);
    const double moved = 1 - wide.cells.single[next] / wide.seen.single[next];
    if (!(moved > 0)) continue;
    scores.row(outer) += moved * scores.row(next);
    scores.row(next) *= 1 - moved;
  }
  for (Index j = 0; j < scores.cols(); ++j) {
    double running = 0;
    for (Index i = 0; i < size; ++i)
      scores(i, j) += probability[i] * (running += sums(steps + i, j));
  }
  spread.keyed = changes_for(std::move(scores), wide.mode);
}

// From the prior, and from the observations that stand for what was not seen.
MatrixXd unkeyed(const Wide& wide) {
  VectorXd added = wide.cells.single - wide.seen.single;
  for (const Side side : kSides) {
    const auto [next, outer] = wide.cells.outermost(side);
    added[outer] += std::min(added[next], 0.0);
  }
  MatrixXd covariance = wide.precision;
  for (Index i = 0; i < added.size(); ++i) {
    if (!(added[i] > 0)) continue;
    const VectorXd score = VectorXd::Unit(added.size(), i) - wide.mode.probability;
    add_squares(score, added[i] * wide.cells.dispersion[i], covariance);
  }
  return changes_for(Cholesky(covariance).root(), wide.mode);
}

// The value that each cell stands for, less their mean.
VectorXd centred_values(const Refiner& refiner, const Law& law, const Wide& wide) {
  const std::vector<double>& x = refiner.knots().x;
  VectorXd values(wide.cells.size());
  for (std::size_t i = 0; i < wide.cells.between.size(); ++i) {
    values[wide.cells.between[i]] = (x[i > 0 ? i - 1 : 0] + x[std::min(i, x.size() - 1)]) / 2;
  }
  for (std::size_t i = 0; i < wide.cells.points.size(); ++i) {
    values[wide.cells.points[i]] = law.masses()[i].at;
  }
  return values.array() - wide.mode.probability.dot(values);
}

// Calibration, or a sample that is much of its population, can fix the mean far better than
// independent rows would. What no design decides then moves the mean less by as much.
void share_gain(const Wide& wide, MatrixXd& independent, Spread& spread) {
  const VectorXd& values = spread.values;
  const VectorXd slopes = values.cwiseProduct(wide.mode.probability);
  const auto means = [&](const MatrixXd& changes) {
    return VectorXd(changes.transpose().lazyProduct(slopes));
  };
  const double kept = means(spread.keyed).norm() / means(independent).norm();
  if (!(kept < 1)) return;
  spread.gain = kept;
  for (MatrixXd* changes : {&independent, &spread.own}) {
    *changes -= ((1 - kept) / slopes.dot(values) * values).lazyProduct(means(*changes).transpose());
  }
}

// The prior holds the cells back, so their mean can vary less than the survey says that it does.
void add_lacking(const Sample& sample, const VectorXd& values, const Wide& wide,
                 MatrixXd& covariance) {
  const std::optional<double> mean = exact_mean(sample);
  if (!mean) return;
  Totals totals(sample.design, 1);
  for (const Row& row : sample.rows) {
    totals.add(row.cluster, 0,
               row.count * row.weight * (sample.x[row.kind] - *mean) / sample.total);
  }
  const VectorXd slopes = values.cwiseProduct(wide.mode.probability);
  const MatrixXd whole = covariance.selfadjointView<Eigen::Lower>();
  const double lacking = totals.centred().squaredNorm() - slopes.dot(whole.lazyProduct(slopes));
  const double reach = slopes.dot(values);
  if (lacking > 0) add_squares(values, lacking / (reach * reach), covariance);
}

}  // namespace

Spread spread_of(const Refiner& refiner, const Law& law, const Wide& wide) {
  const Design& design = refiner.records().sample().design;
  if (!design.dependent()) return {laplace(wide), {}, {}};
  Spread spread{unkeyed(wide), {}, {}};
  add_clusters(refiner, wide, spread);
  MatrixXd independent = laplace(wide);
  if (design.loaded()) {
    spread.values = centred_values(refiner, law, wide);
    share_gain(wide, independent, spread);
  }
  if (design.pairing) return spread;
  // The level varies with the clusters, as their weights would. One square root then serves all.
  const Index size = spread.own.rows();
  if (design.loaded()) {
    spread.keyed.conservativeResize(Eigen::NoChange, spread.keyed.cols() + 1);
    spread.keyed.rightCols(1).setConstant(spread.gain / std::sqrt(wide.cells.total));
  } else {
    spread.keyed.rowwise() += spread.shares.transpose();
  }
  MatrixXd covariance = MatrixXd::Zero(size, size);
  add_squares(spread.own, 1, covariance);
  add_squares(spread.keyed, 1, covariance);
  // Few clusters show that covariance poorly, so it is drawn towards that of independent rows.
  const double drawn = kPriorClusters / (kPriorClusters + design.freedom);
  covariance *= 1 - drawn;
  add_squares(independent, drawn, covariance);
  if (design.loaded()) add_lacking(refiner.records().sample(), spread.values, wide, covariance);
  return {Cholesky(covariance).root(), {}, {}, spread.gain, spread.values};
}

}  // namespace sdist
